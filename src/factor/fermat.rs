//! Fermat's method, which finds two factors that lie close to the square root.
//!
//! If a² − n is a square b², then n = (a − b)(a + b). The method tries each a upward from √n. At
//! any length, the first step finds factors that agree in the upper half of their bits. Each
//! further bit in which they differ takes four times as many steps.

use crate::num::BigUint;

/// Moduli that have few squares. Together they let through about one number in 3,000. None exceeds
/// 64, so a set of residues fits the bits of a word.
const FILTER_MODULI: [u64; 8] = [64, 63, 55, 13, 17, 19, 23, 29];

/// Looks for a proper divisor of the odd composite `n` among the first `steps` values of a.
pub(super) fn divisor(n: &BigUint, steps: u64) -> Option<BigUint> {
    // This is √n, rounded up.
    let first_a = (n - 1).sqrt() + 1;
    let filters = FILTER_MODULI.map(|modulus| possible_steps(n, &first_a, modulus));

    for step in 0..steps {
        let may_be_square = FILTER_MODULI
            .iter()
            .zip(filters)
            .all(|(modulus, possible)| has_bit(possible, step % modulus));
        if !may_be_square {
            continue;
        }

        let a = &first_a + step;
        let b_squared = a.pow(2) - n;
        if let Some(b) = b_squared.exact_sqrt() {
            let divisor = a - b;
            if !divisor.is_one() {
                return Some(divisor);
            }
        }
    }
    None
}

/// Returns the bit set of the steps, modulo `modulus`, at which (`first_a` + step)² − n is a square
/// modulo `modulus`.
fn possible_steps(n: &BigUint, first_a: &BigUint, modulus: u64) -> u64 {
    let mut squares = 0;
    for x in 0..modulus {
        squares |= 1 << (x * x % modulus);
    }

    let first_a = (first_a % modulus).low_word();
    let n = (n % modulus).low_word();
    let mut possible = 0;
    for step in 0..modulus {
        let value = ((first_a + step).pow(2) + modulus - n) % modulus;
        if has_bit(squares, value) {
            possible |= 1 << step;
        }
    }
    possible
}

#[inline]
fn has_bit(set: u64, position: u64) -> bool {
    (set >> position) & 1 == 1
}
