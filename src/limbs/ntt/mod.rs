//! Multiplication of very long numbers by number-theoretic transforms (NTT). Variable time.
//!
//! Each operand is cut into pieces of 84 to 94 bits, which are taken as the coefficients of a
//! polynomial. `kernel::ntt` multiplies the polynomials modulo four primes. The Chinese remainder
//! theorem then recovers each coefficient of the product, and carrying from one coefficient to the
//! next turns them back into a number.
//!
//! - [`plan`] chooses the size of the pieces, cuts numbers up and puts them together again.
//! - [`crt`] recovers a coefficient from its four residues.
//! - [`wrapped`] multiplies on a transform that is slightly too short, and recovers the limbs that
//!   wrap around.
//! - [`precomputed`] keeps the transform of a number that is used in many products.

mod crt;
mod plan;
mod precomputed;
mod wrapped;

pub(crate) use crt::CrtBasis;
use plan::{MIN_COEFFICIENT_BITS, Plan};
pub(crate) use precomputed::{TransformedDivisor, TransformedFactor};
use wrapped::WrappedPlan;

/// The most limbs that a product may have, so that its coefficients fit the longest transform. One
/// bit of each coefficient is left as a margin, since each operand is rounded up to a whole number
/// of coefficients.
pub(super) const MAX_LIMBS: usize =
    crate::kernel::ntt::MAX_LEN / 64 * (MIN_COEFFICIENT_BITS as usize - 1);

/// Computes `out = a·b`, where `out` is as long as `a` and `b` together, and has at most
/// [`MAX_LIMBS`] limbs. Neither factor may be empty.
///
/// If `a` and `b` are the same slice, it is transformed only once.
pub(super) fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    let is_square = std::ptr::eq(a, b);
    if let Some(plan) = WrappedPlan::for_product(a.len(), b.len()) {
        let factor = (!is_square).then(|| plan.factor(b));
        let product = plan.multiply(a, factor.as_ref());
        drop(factor);
        out.copy_from_slice(&product.into_limbs()[..out.len()]);
        return;
    }

    let plan = Plan::for_product(a.len(), b.len());
    let transform = (!is_square).then(|| plan.transform(b));
    plan.multiply(out, a, transform.as_deref());
}

#[cfg(test)]
mod tests {
    use crate::kernel::scalar;
    use crate::testing::Operands;

    /// Returns every short length, and then lengths close enough together to meet every length of
    /// transform.
    fn operand_lengths() -> Vec<usize> {
        let mut lengths: Vec<_> = (1..80).collect();
        let mut n = 80;
        while n < 9000 {
            lengths.push(n);
            n += n / 12;
        }
        lengths
    }

    fn check_product(a: &[u64], b: &[u64]) {
        // The outputs start different, so a limb that is never written shows.
        let mut product = vec![1; a.len() + b.len()];
        let mut expected = vec![2; a.len() + b.len()];
        super::mul(&mut product, a, b);
        scalar::mul(&mut expected, a, b);
        assert!(product == expected, "{} by {} limbs", a.len(), b.len());
    }

    #[test]
    fn agrees_with_the_schoolbook_product_at_every_length_of_transform() {
        let mut operands = Operands::new(5);
        for n in operand_lengths() {
            let shorter = 1 + operands.below(n);
            for (a, b) in [
                (operands.limbs(n), operands.limbs(shorter)),
                (operands.random_limbs(n), operands.random_limbs(n)),
                (vec![u64::MAX; n], vec![u64::MAX; n]),
            ] {
                check_product(&a, &b);
                check_product(&a, &a);
            }
        }
    }
}
