//! Cornacchia's algorithm, which solves 4N = W² + |D|·V² for a prime N and a discriminant D < 0.
//!
//! Run Euclid's algorithm on 2N and a square root of D modulo 4N. If the equation has a solution,
//! then W is the first remainder that is not above 2√N.

use crate::limbs::compare::{bits_vartime, trimmed_vartime};
use crate::limbs::lehmer::LehmerMatrix;
use crate::num::BigUint;

/// Returns every |W| for which curves of the discriminant D = −`magnitude` have N + 1 ± W points
/// modulo N. The list is empty if the equation has no solution.
///
/// `root` is a square root of D modulo N, and `hasse_bound` is ⌊2√N⌋.
pub(super) fn traces(
    n: &BigUint,
    hasse_bound: &BigUint,
    magnitude: u32,
    root: BigUint,
) -> Vec<BigUint> {
    // Of the two roots modulo N, the one with the parity of D is also a root modulo 4N.
    let d_is_odd = magnitude % 2 == 1;
    let root = if root.is_odd() == d_is_odd {
        root
    } else {
        n - root
    };

    let w = first_remainder_within(n * 2, root, hasse_bound);
    let Some(v) = solve_for_v(n, &w, magnitude) else {
        return Vec::new();
    };

    // The fields of D = −3 and D = −4 have more units than ±1. Each unit gives another solution,
    // which belongs to another twist of the curve.
    match magnitude {
        3 => {
            let three_v = v * 3;
            vec![(&w + &three_v) >> 1, w.abs_diff(&three_v) >> 1, w]
        }
        4 => vec![v * 2, w],
        _ => vec![w],
    }
}

/// Returns the V for which 4N = W² + `magnitude`·V², if that is an integer.
fn solve_for_v(n: &BigUint, w: &BigUint, magnitude: u32) -> Option<BigUint> {
    let (v_squared, remainder) = (n * 4 - w * w).div_rem_nonzero(&magnitude.into());
    if !remainder.is_zero() {
        return None;
    }
    v_squared.exact_sqrt()
}

/// Runs Euclid's algorithm on a ≥ b, and returns the first remainder that is at most `bound`.
fn first_remainder_within(mut a: BigUint, mut b: BigUint, bound: &BigUint) -> BigUint {
    while b > *bound {
        // Lehmer's steps stop short of the bound, so only a plain step can cross it.
        let (greater, lesser) = lehmer_steps(&a, &b, bound.bits());
        b = greater % &lesser;
        a = lesser;
    }
    b
}

/// Takes many steps of Euclid's algorithm on a ≥ b by Lehmer's method, which works them out from
/// the leading bits alone. Both numbers stay above 2^`min_bits`, and the greater is returned first.
fn lehmer_steps(a: &BigUint, b: &BigUint, min_bits: u64) -> (BigUint, BigUint) {
    let mut a = a.limbs().to_vec();
    let mut b = b.limbs().to_vec();
    loop {
        let len = trimmed_vartime(&a).len().max(trimmed_vartime(&b).len());
        a.resize(len, 0);
        b.resize(len, 0);

        // The steps are found from the 128 bits at `position`, and keep both numbers above
        // 2^(position + 64).
        let bits = bits_vartime(&a).max(bits_vartime(&b));
        let position = bits.saturating_sub(128).max(min_bits.saturating_sub(64));
        let Some(steps) = LehmerMatrix::find(&a, &b, position, |_, _| {}) else {
            break;
        };
        steps.reduce(&mut a, &mut b);
    }

    let a = BigUint::from_limbs(a);
    let b = BigUint::from_limbs(b);
    if a < b { (b, a) } else { (a, b) }
}
