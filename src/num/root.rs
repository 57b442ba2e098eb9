//! Integer roots: square roots by Zimmermann's method (the "Karatsuba square root"), and higher
//! roots by Newton's iteration.
//!
//! Both methods find the upper half of the root by recursion on the upper half of the number, and
//! then get the lower half from one division.

use super::int::BigInt;
use super::uint::BigUint;

impl BigUint {
    /// Returns the square root, rounded down.
    pub fn sqrt(&self) -> Self {
        let (root, _) = self.sqrt_rem();
        root
    }

    /// Returns the square root, if that is an integer.
    pub(crate) fn exact_sqrt(&self) -> Option<Self> {
        let (root, remainder) = self.sqrt_rem();
        remainder.is_zero().then_some(root)
    }

    /// Returns the square root s, rounded down, and the remainder `self` − s².
    fn sqrt_rem(&self) -> (Self, Self) {
        if let Ok(n) = u128::try_from(self) {
            let root = n.isqrt();
            return (root.into(), (n - root * root).into());
        }

        // With B = 2^quarter, write the number as upper·B² + a₁·B + a₀, and its root as s·B + q.
        // Then s is the root of `upper`.
        let quarter = self.bits() / 4;
        let (s, upper_remainder) = (self >> (2 * quarter)).sqrt_rem();

        // (s·B + q)² is s²·B² + 2·s·q·B + q². Leaving q² aside, q is a quotient by 2·s.
        let a1 = self.low_bits(2 * quarter) >> quarter;
        let dividend = (upper_remainder << quarter) + a1;
        let (q, division_remainder) = dividend.div_rem_nonzero(&(&s << 1));
        let root = (s << quarter) + &q;

        // `rest` − q² is the number minus root².
        let a0 = self.low_bits(quarter);
        let rest = (division_remainder << quarter) + a0;
        let q_squared = &q * &q;
        if q_squared <= rest {
            return (root, rest - q_squared);
        }

        // `upper` is at least half of the number's length, so the root is too great by just 1.
        // Lowering it adds root² − (root − 1)² = 2·root − 1 to the remainder.
        let corrected_root = &root - 1;
        let remainder = rest + (root << 1) - 1 - q_squared;
        (corrected_root, remainder)
    }

    /// Returns the root of the given degree, rounded down, or `None` for degree 0.
    pub fn nth_root(&self, degree: u32) -> Option<Self> {
        match degree {
            0 => None,
            1 => Some(self.clone()),
            2 => Some(self.sqrt()),
            _ => Some(self.root_by_newton(degree)),
        }
    }

    /// Returns the root of a degree of 3 or more, rounded down.
    fn root_by_newton(&self, degree: u32) -> Self {
        let k = u64::from(degree);
        let root_bits = self.bits().div_ceil(k);

        // Newton's step squares the relative error and multiplies it by about k/2. So one step
        // completes a root of which the upper half is known, and a margin of a few bits more.
        let margin = u64::from(k.ilog2()) + 3;
        let unknown_bits = root_bits.saturating_sub(margin) / 2;
        if unknown_bits == 0 {
            return self.root_bit_by_bit(degree, root_bits);
        }

        // Adding 1 to the upper part makes x an overestimate.
        let upper_part = (self >> (unknown_bits * k)).root_by_newton(degree);
        let x = (upper_part + 1) << unknown_bits;

        // From above, the step never passes the root, and here it ends less than 1 over it.
        let mut root = (self / x.pow(degree - 1) + x * (k - 1)) / k;
        while root.pow(degree) > *self {
            root -= 1;
        }
        root
    }

    /// Finds a short root, of at most `root_bits` bits, by trying each bit from the top.
    fn root_bit_by_bit(&self, degree: u32, root_bits: u64) -> Self {
        let mut root = Self::ZERO;
        for position in (0..root_bits).rev() {
            root.set_bit(position, true);
            if root.pow(degree) > *self {
                root.set_bit(position, false);
            }
        }
        root
    }
}

impl BigInt {
    /// Returns the root of the given degree, rounded toward zero. Returns `None` for degree 0, and
    /// for an even root of a negative number.
    pub fn nth_root(&self, degree: u32) -> Option<Self> {
        if self.is_negative() && degree.is_multiple_of(2) {
            return None;
        }
        let magnitude = self.magnitude().nth_root(degree)?;
        Some(Self::from_parts(self.is_negative(), magnitude))
    }
}
