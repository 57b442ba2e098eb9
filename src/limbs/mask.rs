//! Truth values that are used without being branched on.

use std::ops::{BitAnd, BitOr, Not};

use crate::kernel::{declassify_word, opaque};

/// A word of all ones for true, of all zeros for false.
#[derive(Clone, Copy)]
pub(crate) struct Mask(u64);

impl Mask {
    pub(crate) const TRUE: Self = Self(u64::MAX);
    pub(crate) const FALSE: Self = Self(0);

    /// The lowest bit of `word`.
    #[inline]
    pub(crate) fn low_bit(word: u64) -> Self {
        Self(opaque((word & 1).wrapping_neg()))
    }

    /// A carry or a borrow.
    #[inline]
    pub(crate) fn carry(carry: bool) -> Self {
        Self::low_bit(carry.into())
    }

    #[inline]
    pub(crate) fn is_zero(word: u64) -> Self {
        Self::low_bit((!word & word.wrapping_sub(1)) >> 63)
    }

    #[inline]
    pub(crate) fn equal(a: impl Into<u64>, b: impl Into<u64>) -> Self {
        Self::is_zero(a.into() ^ b.into())
    }

    #[inline]
    pub(crate) fn less(a: u64, b: u64) -> Self {
        Self::carry(a.overflowing_sub(b).1)
    }

    /// Whether two slices of the same length hold the same values.
    pub(crate) fn all_equal<T: Copy + Into<u64>>(a: &[T], b: &[T]) -> Self {
        assert_eq!(a.len(), b.len());
        Self::is_zero(
            a.iter()
                .zip(b)
                .fold(0, |bits, (&a, &b)| bits | (a.into() ^ b.into())),
        )
    }

    /// `word` if true, else zero.
    #[inline]
    pub(crate) fn keep(self, word: u64) -> u64 {
        self.0 & word
    }

    #[inline]
    pub(crate) fn select(self, if_true: u64, if_false: u64) -> u64 {
        if_false ^ self.keep(if_true ^ if_false)
    }

    /// Copies `source` over `target` if true.
    #[inline]
    pub(crate) fn copy(self, target: &mut [u64], source: &[u64]) {
        assert_eq!(target.len(), source.len());
        for (target, &source) in target.iter_mut().zip(source) {
            *target = self.select(source, *target);
        }
    }

    /// Exchanges `a` and `b` if true.
    #[inline]
    pub(crate) fn swap(self, a: &mut [u64], b: &mut [u64]) {
        assert_eq!(a.len(), b.len());
        for (a, b) in a.iter_mut().zip(b) {
            let difference = self.keep(*a ^ *b);
            (*a, *b) = (*a ^ difference, *b ^ difference);
        }
    }

    /// The one way from a mask to a branch. `reason` says why the answer may be known.
    #[inline]
    pub(crate) fn declassify(self, reason: &'static str) -> bool {
        declassify_word(self.0, reason) != 0
    }
}

impl BitAnd for Mask {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Mask {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Mask {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}
