//! Cornacchia's algorithm: if 4N = W² + |D|·V² has a solution, W is the first remainder below 2√N in Euclid's
//! algorithm on 2N and a square root of D.

use crate::limbs::compare::{bits_vartime, trimmed_vartime};
use crate::limbs::lehmer::Steps;
use crate::num::BigUint;

/// Each |W| for which some curve of discriminant −`size` has N + 1 ± W points. `root` is that of the
/// discriminant modulo N, and `limit` is ⌊2√N⌋.
pub(super) fn traces(n: &BigUint, limit: &BigUint, size: u32, root: BigUint) -> Vec<BigUint> {
    let root = if root.is_odd() == (size % 2 == 1) {
        root
    } else {
        n - root
    };
    let w = first_remainder(n * 2, root, limit);
    let (square, remainder) = (n * 4 - &w * &w).divided_by(&size.into());
    let Some(v) = remainder
        .is_zero()
        .then(|| square.sqrt())
        .filter(|v| v * v == square)
    else {
        return Vec::new();
    };
    // These two have more units than ±1, and a twist for each.
    match size {
        3 => vec![(&w + &v * 3) >> 1, w.abs_diff(&(v * 3)) >> 1, w],
        4 => vec![v * 2, w],
        _ => vec![w],
    }
}

fn first_remainder(mut a: BigUint, mut b: BigUint, limit: &BigUint) -> BigUint {
    while b > *limit {
        (a, b) = skip_ahead(&a, &b, limit.bits());
        (b, a) = (a % &b, b);
    }
    b
}

/// Takes Lehmer's steps on a ≥ b while they leave both above 2^`floor`. Returns the greater first.
fn skip_ahead(a: &BigUint, b: &BigUint, floor: u64) -> (BigUint, BigUint) {
    let (mut a, mut b) = (a.limbs().to_vec(), b.limbs().to_vec());
    loop {
        let len = trimmed_vartime(&a).len().max(trimmed_vartime(&b).len());
        a.resize(len, 0);
        b.resize(len, 0);
        let position = bits_vartime(&a)
            .max(bits_vartime(&b))
            .saturating_sub(128)
            .max(floor.saturating_sub(64));
        let Some(steps) = Steps::find(&a, &b, position) else {
            break;
        };
        steps.reduce(&mut a, &mut b);
    }
    let [a, b] = [a, b].map(BigUint::from_limbs);
    if a < b { (b, a) } else { (a, b) }
}
