//! Multiplication as a convolution. Variable time.

mod crt;
mod plan;
mod precomputed;

pub(crate) use crt::Basis;
use plan::Cut;
pub(crate) use precomputed::{Multiplicand, Subtrahend};

/// The most limbs that a product may have. Coefficients have at least 84 bits.
pub(super) const MAX_LIMBS: usize = crate::kernel::ntt::MAX_LEN / 64 * 83;

/// `out = a·b`, where `out` is as long as both together. With the same slice twice, it squares.
pub(super) fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    let cut = Cut::for_product(a.len(), b.len());
    let other = (!std::ptr::eq(a, b)).then(|| cut.transform(b));
    cut.multiply(out, a, other.as_deref());
}

#[cfg(test)]
mod tests {
    use crate::kernel::scalar;
    use crate::testing::Operands;

    #[test]
    fn agrees_with_the_schoolbook_product_at_every_length_of_transform() {
        let mut operands = Operands::new(5);
        let sizes = (1..80)
            .chain(std::iter::successors(Some(80), |n| Some(n + n / 7)).take_while(|&n| n < 9000));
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
