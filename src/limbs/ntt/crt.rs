//! The Chinese remainder theorem for four primes just below 2⁴⁹, whose product P is above 15·2¹⁹².
//!
//! x = Σ yᵢ·(P/pᵢ) − k·P, where yᵢ is x·(P/pᵢ)⁻¹ modulo pᵢ.

use std::array::from_fn;

use crate::kernel::ntt::{Residues, power};
use crate::limbs::add::negate;
use crate::limbs::word::{scale, widening_mul};

pub(crate) struct Basis {
    /// Each prime plus 2⁵². Added to that, a residue is positive, and the low bits of its float.
    offsets: Residues,
    /// (P/pᵢ)⁻¹ mod pᵢ.
    pub(crate) inverses: [u64; 4],
    /// Each P/pᵢ, then −P, modulo 2¹⁹².
    multiples: [[u64; 3]; 5],
}

impl Basis {
    pub(crate) fn new(primes: [u64; 4]) -> Self {
        let others = |i: usize| primes.into_iter().filter(move |p| Some(p) != primes.get(i));
        let mut multiples = [[1, 0, 0]; 5];
        for (i, product) in multiples.iter_mut().enumerate() {
            others(i).for_each(|p| _ = scale(product, p, 0));
        }
        negate(&mut multiples[4]);
        let residue =
            |i: usize| others(i).fold(1, |x, p| x * u128::from(p) % u128::from(primes[i])) as u64;
        Self {
            offsets: Residues(primes.map(|p| (p + (1 << 52)) as f64)),
            inverses: from_fn(|i| power(residue(i), primes[i] - 2, primes[i])),
            multiples,
        }
    }

    /// The number whose yᵢ these are, each between −pᵢ and pᵢ, plus `carry`. The sum is below 2¹⁹².
    #[inline(always)]
    pub(crate) fn combine(&self, y: Residues, carry: u128) -> [u64; 3] {
        let y = (y + self.offsets).0.map(|y| y.to_bits() & ((1 << 52) - 1));
        // Σ yᵢ/pᵢ is k + x/P, with x/P below 1/15. Each prime is 2⁴⁹ to four digits, so this rounds to k.
        let k = (y[0] + y[1] + y[2] + y[3] + (1 << 48)) >> 49;
        // The factors have 50 bits, so no column overflows.
        let mut columns = [u128::from(carry as u64), carry >> 64, 0];
        for (multiple, factor) in self.multiples.iter().zip([y[0], y[1], y[2], y[3], k]) {
            for i in 0..3 {
                columns[i] += widening_mul(multiple[i], factor);
            }
        }
        let middle = columns[1] + (columns[0] >> 64);
        [
            columns[0] as u64,
            middle as u64,
            (columns[2] + (middle >> 64)) as u64,
        ]
    }
}
