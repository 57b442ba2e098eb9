//! Fermat's factoring method, as a test for a modulus with two close factors.
//!
//! If a² − n is a square b², then n = (a − b)·(a + b). The method tries a = ⌊√n⌋ + 1 + step, for
//! step = 0, 1, 2 and so on. The closer the two factors are, the sooner it succeeds.
//!
//! A square is also a square modulo any m. A sieve over a few small m therefore rules out nearly
//! every step, without a square root of a large number.

#![allow(
    clippy::integer_division_remainder_used,
    reason = "the modulus is public"
)]

use crate::num::BigUint;

/// How many values of a are tried. This is a multiple of 64.
const STEPS: u32 = 4096;

/// The moduli of the sieve. Together they pass about one number in a million. None is above 64, so
/// a set of residues fits in the bits of a `u64`.
const SIEVE_MODULI: [u32; 16] = [
    64, 63, 55, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61,
];

/// Whether Fermat's method factors `n` within [`STEPS`] steps.
///
/// `n` must be as long as an RSA modulus, or 1·n could count as its factors. A square is not found
/// here, since the test for perfect powers reports it.
pub(super) fn has_close_factors(n: &BigUint) -> bool {
    let start = n.sqrt() + 1;

    // Bit i of word w is set while step 64w + i has passed every modulus so far.
    let mut surviving_steps = [u64::MAX; STEPS as usize / 64];
    for m in SIEVE_MODULI {
        let pattern = repeat(possible_steps(n, &start, m), m);
        for (word, first_step) in surviving_steps.iter_mut().zip((0..).step_by(64)) {
            *word &= (pattern >> (first_step % m)) as u64;
        }
    }

    for (word, first_step) in surviving_steps.into_iter().zip((0..).step_by(64)) {
        if word == 0 {
            continue;
        }
        for bit in (0..64).filter(|&bit| has_bit(word, bit)) {
            let a = &start + u64::from(first_step + bit);
            if (a.pow(2) - n).exact_sqrt().is_some() {
                return true;
            }
        }
    }
    false
}

/// Repeats the lowest `period` bits of `set` to fill 128 bits.
fn repeat(set: u64, period: u32) -> u128 {
    let mut repeated = 0;
    for position in (0..128).step_by(period as usize) {
        repeated |= u128::from(set) << position;
    }
    repeated
}

/// Returns the steps, modulo `m`, that pass the sieve for `m`. Bit i is set if (start + i)² − n is
/// a square modulo `m`.
fn possible_steps(n: &BigUint, start: &BigUint, m: u32) -> u64 {
    let n = (n % u64::from(m)).low_word() as u32;
    let start = (start % u64::from(m)).low_word() as u32;

    let mut squares = 0u64;
    for x in 0..m {
        squares |= 1 << (x * x % m);
    }

    let mut possible = 0u64;
    for step in 0..m {
        // Adding m keeps the difference from going below zero.
        let difference = ((start + step).pow(2) + m - n) % m;
        if has_bit(squares, difference) {
            possible |= 1 << step;
        }
    }
    possible
}

fn has_bit(set: u64, index: u32) -> bool {
    (set >> index) & 1 == 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Operands;

    #[test]
    fn the_sieve_loses_no_step() {
        let mut operands = Operands::new(16);
        for step in (0..STEPS).step_by(13).chain([STEPS - 1, STEPS]) {
            // With b² just over 2a·step, √(a² − b²) is just under a − step.
            let a = BigUint::from_limbs(operands.random_limbs(8));
            let b = (&a * u64::from(2 * step + 1)).sqrt();
            let n = a.pow(2) - b.pow(2);
            assert_eq!(has_close_factors(&n), step < STEPS, "step {step}");
        }
    }
}
