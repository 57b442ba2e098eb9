//! Fermat's method, which looks for n = a² − b² from a = √n up. It soon ends if two factors are close.

#![allow(
    clippy::integer_division_remainder_used,
    reason = "the modulus is public"
)]

use crate::num::BigUint;

const STEPS: u32 = 4096;
/// A square is one modulo each of these. Together they pass about one number in a million.
const SIEVE: [u32; 16] = [
    64, 63, 55, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61,
];

/// Whether the method factors `n` within [`STEPS`] steps.
pub(super) fn splits(n: &BigUint) -> bool {
    let start = n.sqrt() + 1;
    let mut steps: Vec<u32> = (0..STEPS).collect();
    for m in SIEVE {
        let open = open_steps(n, &start, m);
        steps.retain(|step| open >> (step % m) & 1 == 1);
    }
    steps.into_iter().any(|step| {
        let excess = (&start + u64::from(step)).pow(2) - n;
        excess.sqrt().pow(2) == excess
    })
}

/// Bit i tells whether (start + i)² − n is a square modulo `m`.
fn open_steps(n: &BigUint, start: &BigUint, m: u32) -> u64 {
    let [n, start] = [n, start].map(|x| (x % u64::from(m)).low_word() as u32);
    let squares = (0..m).fold(0u64, |squares, x| squares | 1 << (x * x % m));
    (0..m).fold(0, |open, i| {
        open | (squares >> (((start + i).pow(2) + m - n) % m) & 1) << i
    })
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
            assert_eq!(splits(&(a.pow(2) - b.pow(2))), step < STEPS, "step {step}");
        }
    }
}
