//! Division by one or two limbs through a precomputed reciprocal, after Möller and Granlund,
//! "Improved division by invariant integers" (2011). Variable time.

use crate::limbs::word::{join, widening_mul};

/// A non-zero divisor of one limb.
#[derive(Clone, Copy)]
pub(crate) struct WordDivisor {
    /// The divisor, shifted until its top bit is set.
    d: u64,
    shift: u32,
    /// ⌊(B² − 1)/d⌋ − B.
    reciprocal: u64,
}

impl WordDivisor {
    pub(crate) const fn new(divisor: u64) -> Self {
        let shift = divisor.leading_zeros();
        let d = divisor << shift;
        Self {
            d,
            shift,
            reciprocal: (join(!d, u64::MAX) / d as u128) as u64,
        }
    }

    /// Replaces `t` with the quotient; returns the remainder.
    #[inline]
    pub(crate) fn divide(&self, t: &mut [u64]) -> u64 {
        let mut remainder = 0;
        for limb in t.iter_mut().rev() {
            (*limb, remainder) = self.step(remainder, *limb);
        }
        remainder >> self.shift
    }

    /// Divides the shifted remainder so far, followed by `limb`.
    #[inline]
    fn step(&self, remainder: u64, limb: u64) -> (u64, u64) {
        let shifted = u128::from(limb) << (self.shift & 63);
        let (high, low) = (remainder | (shifted >> 64) as u64, shifted as u64);
        let estimate = widening_mul(self.reciprocal, high).wrapping_add(join(high, low));
        let q = ((estimate >> 64) as u64).wrapping_add(1);
        let r = low.wrapping_sub(q.wrapping_mul(self.d));
        // One too many about half the time, one too few very rarely.
        let over = r > estimate as u64;
        let (q, r) = (
            q.wrapping_sub(over.into()),
            std::hint::select_unpredictable(over, r.wrapping_add(self.d), r),
        );
        if r >= self.d {
            std::hint::cold_path();
            return (q + 1, r - self.d);
        }
        (q, r)
    }
}

/// The top two limbs of a divisor whose top bit is set.
pub(super) struct TopLimbs {
    pub(super) d: u128,
    /// ⌊(B³ − 1)/d⌋ − B.
    reciprocal: u64,
}

impl TopLimbs {
    pub(super) fn new(high: u64, low: u64) -> Self {
        // The reciprocal of the high limb is never too small. Lower it until (B + v)·d < B³, which
        // is when v·d + B·d does not carry out of three limbs.
        let d = join(high, low);
        let mut v = WordDivisor::new(high).reciprocal;
        while (widening_mul(v, high) + (widening_mul(v, low) >> 64))
            .checked_add(d)
            .is_none()
        {
            v -= 1;
        }
        Self { d, reciprocal: v }
    }

    /// Divides the three limbs `top`, `low`, for `top < d`.
    #[inline]
    pub(super) fn divide(&self, top: u128, low: u64) -> (u64, u128) {
        let estimate = widening_mul(self.reciprocal, (top >> 64) as u64).wrapping_add(top);
        let q = (estimate >> 64) as u64;
        let r = join(top as u64, low)
            .wrapping_sub(self.d)
            .wrapping_sub(self.d.wrapping_mul(q.into()));
        let over = (r >> 64) as u64 >= estimate as u64;
        let (q, r) = (
            q.wrapping_add((!over).into()),
            std::hint::select_unpredictable(over, r.wrapping_add(self.d), r),
        );
        if r >= self.d {
            std::hint::cold_path();
            return (q + 1, r - self.d);
        }
        (q, r)
    }
}
