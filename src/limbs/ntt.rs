//! Multiplication as a convolution: numbers to coefficients and back. Variable time.
//!
//! The transforms give each coefficient of the product modulo four primes, whose product P is just
//! under 2¹⁹⁶. Coefficients are as wide as keeps a sum of their products below 2¹⁹².

use std::sync::LazyLock;

use super::shift::field;
use super::word::scale;
use crate::kernel::ntt::{self, PRIMES, Residues};

/// The most limbs that a product may have. Coefficients have at least 84 bits.
pub(super) const MAX_LIMBS: usize = ntt::MAX_LEN / 64 * 83;

/// The Chinese remainder theorem: x = Σ yᵢ·(P/pᵢ) − k·P, where yᵢ is x·(P/pᵢ)⁻¹ modulo pᵢ.
struct Basis {
    /// (P/pᵢ)⁻¹ mod pᵢ.
    inverses: Residues,
    /// Each P/pᵢ, then −P, modulo 2¹⁹².
    multiples: [[u64; 3]; 5],
}

static BASIS: LazyLock<Basis> = LazyLock::new(|| {
    let others = |i: usize| PRIMES.into_iter().filter(move |&p| Some(&p) != PRIMES.get(i));
    let mut multiples = std::array::from_fn(|i| {
        let mut product = [1, 0, 0];
        others(i).for_each(|p| _ = scale(&mut product, p, 0));
        product
    });
    super::add::negate(&mut multiples[4]);
    let residue = |i: usize| others(i).fold(1, |x, p| x * u128::from(p) % u128::from(PRIMES[i])) as u64;
    Basis { inverses: Residues::from_fn(|i| ntt::power(residue(i), PRIMES[i] - 2, PRIMES[i])), multiples }
});

impl Basis {
    /// The number below 2¹⁹² whose yᵢ these are.
    #[inline]
    fn combine(&self, Residues(y): Residues) -> [u64; 3] {
        // Made positive, and added to 2⁵², an integer is the low bits of its float.
        const OFFSET: f64 = (1u64 << 52) as f64;
        let y: [u64; 4] =
            std::array::from_fn(|i| (y[i] + (PRIMES[i] as f64 + OFFSET)).to_bits() - OFFSET.to_bits());
        // Σ yᵢ/pᵢ is k + x/P, with x/P below 1/15. Each prime is 2⁴⁹ to five digits, so this rounds to k.
        let k = (y.iter().sum::<u64>() + (1 << 48)) >> 49;
        let mut x = [0; 3];
        for (multiple, factor) in self.multiples.iter().zip([y[0], y[1], y[2], y[3], k]) {
            let mut carry = 0;
            for (x, limb) in x.iter_mut().zip(multiple) {
                (*x, carry) = limb.carrying_mul_add(factor, *x, carry);
            }
        }
        x
    }
}

/// `out = a·b`, where `out` is as long as both together. With the same slice twice, it squares.
pub(super) fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    let count = |limbs: &[u64], bits: u32| (64 * limbs.len() as u64).div_ceil(bits.into()) as usize;
    let terms = count(a, 84).min(count(b, 84));
    let bits = ((192 - terms.next_power_of_two().ilog2()) / 2).min(94);
    let (coefficients, low_bits) = (count(a, bits) + count(b, bits) - 1, bits / 2);
    let transform = |limbs: &[u64]| {
        let starts = (0..count(limbs, bits) as u64).map(|i| i * u64::from(bits));
        let parts = starts
            .map(|at| [field(limbs, at + u64::from(low_bits), bits - low_bits), field(limbs, at, low_bits)]);
        ntt::forward(parts, low_bits, ntt::length(coefficients))
    };
    let (mut values, basis) = (transform(a), &*BASIS);
    let other = (!std::ptr::eq(a, b)).then(|| transform(b));
    ntt::multiply_and_invert(&mut values, other.as_deref(), basis.inverses);
    drop(other);

    // `sum` is what stands from limb `done` up. It gains below 2¹⁹² at an offset below 64, and loses a limb
    // or two, so four limbs hold it.
    let (mut sum, mut done, mut offset) = ([0u64; 4], 0, 0);
    for &value in &values[..coefficients] {
        let (x, mut carry) = (basis.combine(value), 0);
        for i in 0..3 {
            (sum[i], carry) = x[i].carrying_mul_add(1 << offset, sum[i], carry);
        }
        (sum[3], offset) = (sum[3] + carry, offset + bits);
        while offset >= 64 && done < out.len() {
            (out[done], sum, done, offset) = (sum[0], [sum[1], sum[2], sum[3], 0], done + 1, offset - 64);
        }
    }
    out[done..]
        .iter_mut()
        .zip(sum.into_iter().chain(std::iter::repeat(0)))
        .for_each(|(limb, rest)| *limb = rest);
}

#[cfg(test)]
mod tests {
    use crate::kernel::scalar;
    use crate::testing::Operands;

    #[test]
    fn agrees_with_the_schoolbook_product_at_every_length_of_transform() {
        let mut operands = Operands::new(5);
        let sizes =
            (1..80).chain(std::iter::successors(Some(80), |n| Some(n + n / 7)).take_while(|&n| n < 9000));
        for n in sizes {
            let short = 1 + operands.below(n);
            for (a, b) in [
                (operands.limbs(n), operands.limbs(short)),
                (operands.random_limbs(n), operands.random_limbs(n)),
                (vec![u64::MAX; n], vec![u64::MAX; n]),
            ] {
                for b in [&b, &a] {
                    let [mut ours, mut expected] = [1, 2].map(|fill| vec![fill; n + b.len()]);
                    super::mul(&mut ours, &a, b);
                    scalar::mul(&mut expected, &a, b);
                    assert!(ours == expected, "{n} by {} limbs", b.len());
                }
            }
        }
    }
}
