//! The Chinese remainder theorem (CRT) for four primes pᵢ just below 2⁴⁹. Variable time.
//!
//! Their product P is above 15·2¹⁹². A number x below 2¹⁹² is recovered from its residues as
//!
//! ```text
//! x = Σ yᵢ·(P/pᵢ) − k·P,    where yᵢ ≡ x·(P/pᵢ)⁻¹ (mod pᵢ)
//! ```
//!
//! and k is a small integer that can be estimated from the yᵢ. Since x fits in three limbs, the
//! whole formula is computed modulo 2¹⁹².

use std::array::from_fn;

use crate::kernel::ntt::{Residues, pow_mod};
use crate::limbs::add::negate;
use crate::limbs::word::{scale, widening_mul};

/// Each prime is just below 2 to this power.
const PRIME_BITS: u32 = 49;

/// The number of fraction bits in an `f64`. A float from 2⁵² to 2⁵³ is 2⁵² plus the integer that
/// those bits spell.
const FRACTION_BITS: u32 = 52;
const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;

/// The constants of the formula above, for one set of four primes.
pub(crate) struct CrtBasis {
    /// pᵢ + 2⁵². Adding this makes a residue positive, and puts it in the fraction bits of a float.
    offsets: Residues,
    /// (P/pᵢ)⁻¹ mod pᵢ. The caller multiplies the residues of x by these to get the yᵢ.
    pub(crate) inverses: [u64; 4],
    /// The four numbers P/pᵢ and then −P, each modulo 2¹⁹² in three limbs.
    terms: [[u64; 3]; 5],
}

impl CrtBasis {
    pub(crate) fn new(primes: [u64; 4]) -> Self {
        let [p0, p1, p2, p3] = primes;
        let others = [[p1, p2, p3], [p0, p2, p3], [p0, p1, p3], [p0, p1, p2]];

        let mut minus_product = product_in_three_limbs(&primes);
        negate(&mut minus_product);
        let [c0, c1, c2, c3] = others.map(|others| product_in_three_limbs(&others));

        Self {
            offsets: Residues(primes.map(|p| (p + (1 << FRACTION_BITS)) as f64)),
            inverses: from_fn(|i| inverse_of_product(&others[i], primes[i])),
            terms: [c0, c1, c2, c3, minus_product],
        }
    }

    /// Returns the three limbs of `x + carry`, given the yᵢ of x, each between −pᵢ and pᵢ. The sum
    /// must be below 2¹⁹².
    #[inline(always)]
    pub(crate) fn combine(&self, y: Residues, carry: u128) -> [u64; 3] {
        // Convert to integers between 0 and 2pᵢ.
        let Residues(offset_y) = y + self.offsets;
        let [y0, y1, y2, y3] = offset_y.map(|float| float.to_bits() & FRACTION_MASK);

        // Σ yᵢ/pᵢ is k + x/P, and x/P is below 1/15. Each prime equals 2⁴⁹ to four decimal digits,
        // so dividing by 2⁴⁹ instead and rounding to the nearest integer still gives k.
        let half = 1 << (PRIME_BITS - 1);
        let k = (y0 + y1 + y2 + y3 + half) >> PRIME_BITS;

        // Sum the five terms limb by limb. The factors have 50 bits, so no column overflows.
        let mut columns = [u128::from(carry as u64), carry >> 64, 0];
        for (term, factor) in self.terms.iter().zip([y0, y1, y2, y3, k]) {
            for i in 0..3 {
                columns[i] += widening_mul(term[i], factor);
            }
        }

        let low = columns[0];
        let middle = columns[1] + (low >> 64);
        let high = columns[2] + (middle >> 64);
        [low as u64, middle as u64, high as u64]
    }
}

/// Returns the product of `factors` modulo 2¹⁹².
fn product_in_three_limbs(factors: &[u64]) -> [u64; 3] {
    let mut product = [1, 0, 0];
    for &factor in factors {
        scale(&mut product, factor, 0);
    }
    product
}

/// Returns the inverse modulo `prime` of the product of `factors`, by Fermat's little theorem.
fn inverse_of_product(factors: &[u64], prime: u64) -> u64 {
    let mut product = 1;
    for &factor in factors {
        product = (widening_mul(product, factor) % u128::from(prime)) as u64;
    }
    pow_mod(product, prime - 2, prime)
}
