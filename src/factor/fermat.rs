//! Fermat's method, for two factors that lie close to the square root.
//!
//! n = (a − b)(a + b) where a² − n = b², and a is tried upward from √n. The first step finds factors that agree in
//! their upper half, at any length. Each further bit takes four times the steps.

use crate::num::BigUint;

/// Few residues of these are squares: together they pass one number in about 3,000.
const MODULI: [u64; 8] = [64, 63, 55, 13, 17, 19, 23, 29];

/// A proper divisor of the odd composite `n`.
pub(super) fn divisor(n: &BigUint, steps: u64) -> Option<BigUint> {
    let first = (n - 1).sqrt() + 1;
    // For each modulus, a bit for each residue of the step at which a² − n can be a square.
    let allowed = MODULI.map(|m| {
        let squares = (0..m).fold(0u64, |squares, x| squares | 1 << (x * x % m));
        let (a, n) = ((&first % m).low_word(), (n % m).low_word());
        (0..m).fold(0, |bits, step| {
            bits | (squares >> (((a + step).pow(2) + m - n) % m) & 1) << step
        })
    });
    let is_allowed = |step: &u64| {
        MODULI
            .iter()
            .zip(allowed)
            .all(|(m, bits)| bits >> (step % m) & 1 == 1)
    };
    (0..steps).filter(is_allowed).find_map(|step| {
        let a = &first + step;
        let square = a.pow(2) - n;
        let b = square.sqrt();
        (b.pow(2) == square)
            .then(|| a - b)
            .filter(|divisor| !divisor.is_one())
    })
}
