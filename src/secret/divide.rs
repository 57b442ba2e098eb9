//! Division without a division instruction, whose time depends on its operands on most CPUs.

use super::integer::Secret;
use crate::kernel::scalar;
use crate::limbs::add::{add_if, sub};
use crate::limbs::mask::Mask;
use crate::limbs::shift::shift_left;
use crate::limbs::word;

impl Secret {
    /// ⌊(B²ⁿ − 1)/self⌋ in n + 1 limbs, for a value of n limbs whose top limb is not zero.
    ///
    /// Long division in base 2: slow, and done once for a modulus.
    pub(crate) fn reciprocal(&self) -> Self {
        let n = self.width();
        let divisor = self.resized(n + 1);
        let mut quotient = Self::zero(n + 1);
        // The top n − 1 limbs of the dividend are below the divisor. Every bit brought down is a one.
        let mut remainder = Self::new(&vec![u64::MAX; n - 1], n + 1);
        for limb in quotient.limbs_mut().iter_mut().rev() {
            for _ in 0..64 {
                let remainder = remainder.limbs_mut();
                shift_left(remainder, 1);
                remainder[0] |= 1;
                let too_small = Mask::carry(sub(remainder, divisor.limbs()));
                add_if(too_small, remainder, divisor.limbs());
                *limb = *limb << 1 | (!too_small).keep(1);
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
