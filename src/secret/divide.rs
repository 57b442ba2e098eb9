//! Division without a division instruction, whose time depends on its operands on most CPUs.

use super::integer::Secret;
use crate::kernel::scalar;
use crate::limbs::add::add_if;
use crate::limbs::mask::Mask;
use crate::limbs::shift::shift_left;
use crate::limbs::word;

/// ⌊top/divisor⌋, or B − 1 if that is less, a bit at a time.
fn estimate(mut top: u128, divisor: u64) -> u64 {
    let mut quotient = 0;
    for position in (0..64).rev() {
        let (difference, borrow) = top.overflowing_sub(u128::from(divisor) << position);
        let fits = !Mask::carry(borrow);
        top = word::join(
            fits.select((difference >> 64) as u64, (top >> 64) as u64),
            fits.select(difference as u64, top as u64),
        );
        quotient |= fits.keep(1 << position);
    }
    quotient
}

impl Secret {
    /// ⌊(B²ⁿ − 1)/self⌋ in n + 1 limbs, for a value of exactly `bits` bits in no more than n limbs.
    ///
    /// This is Knuth's algorithm D. With the divisor's top bit set, an estimate from the top limbs is at
    /// most 2 too large, so two masked corrections follow every one.
    pub(crate) fn reciprocal(&self, bits: u64) -> Self {
        let (n, shift) = (self.width(), (bits.wrapping_neg() & 63) as u32);
        let (mut divisor, mut rest) = (
            self.resized(n + 1),
            Self::new(&vec![u64::MAX; 2 * n], 2 * n + 1),
        );
        shift_left(divisor.limbs_mut(), shift);
        shift_left(rest.limbs_mut(), shift);
        let mut quotient = Self::zero(n + 1);
        for (i, q) in quotient.limbs_mut().iter_mut().enumerate().rev() {
            let (t, divisor) = (&mut rest.limbs_mut()[i..=i + n], divisor.limbs());
            *q = estimate(word::join(t[n], t[n - 1]), divisor[n - 1]);
            let mut negative = Mask::low_bit(scalar::sub_mul(t, divisor, *q));
            for _ in 0..2 {
                *q -= negative.keep(1);
                negative = negative & !Mask::carry(add_if(negative, t, divisor));
            }
        }
        quotient
    }

    /// The quotient by an odd `divisor` that is known to divide `self`.
    ///
    /// Hensel's division finds it from the low end, where each limb is one product and needs no
    /// correction.
    pub(crate) fn divided_exactly(mut self, divisor: &[u64]) -> Self {
        let inverse = word::inverse(divisor[0]);
        let divisor = Self::new(divisor, self.width());
        for i in 0..self.width() {
            let rest = &mut self.limbs_mut()[i..];
            let q = rest[0].wrapping_mul(inverse);
            scalar::sub_mul(rest, &divisor.limbs()[..rest.len()], q);
            rest[0] = q;
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Operands, oracle};

    #[test]
    #[allow(clippy::integer_division_remainder_used, reason = "the oracle divides")]
    fn reciprocals_of_patterned_numbers() {
        let mut operands = Operands::new(6);
        for n in (1..7).flat_map(|n| [n; 2000]) {
            let d = operands.full_limbs(n);
            let reciprocal = Secret::from_limbs(&d).reciprocal(oracle(&d).bits());
            assert_eq!(
                oracle(reciprocal.limbs()),
                oracle(&vec![u64::MAX; 2 * n]) / oracle(&d),
                "{d:x?}"
            );
        }
    }
}
