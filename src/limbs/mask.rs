//! Truth values for constant-time code, which must not branch on a secret.
//!
//! A comparison of secrets returns a [`Mask`] instead of a `bool`. Code then computes both
//! outcomes, and picks one with bitwise operations.

use std::ops::{BitAnd, BitOr, Not};

use crate::kernel::{declassify_word, opaque};

/// A truth value that may be secret: a word of all ones for true, and of all zeros for false.
///
/// Every mask that is computed from a value passes through an optimiser barrier. So the compiler
/// does not know that it has only two values, and cannot turn its uses into branches.
#[derive(Clone, Copy)]
pub(crate) struct Mask(u64);

impl Mask {
    pub(crate) const TRUE: Self = Self(u64::MAX);
    pub(crate) const FALSE: Self = Self(0);

    /// Whether the lowest bit of `word` is set.
    #[inline]
    pub(crate) fn low_bit(word: u64) -> Self {
        Self(opaque((word & 1).wrapping_neg()))
    }

    /// Converts a `bool` that was computed without a branch, such as a carry or a borrow.
    #[inline]
    pub(crate) fn from_bool(carry: bool) -> Self {
        Self::low_bit(carry.into())
    }

    /// Whether `word` is zero.
    #[inline]
    pub(crate) fn is_zero(word: u64) -> Self {
        // Only zero has its top bit clear, and set after subtracting one.
        Self::low_bit((!word & word.wrapping_sub(1)) >> 63)
    }

    /// Whether `a == b`.
    #[inline]
    pub(crate) fn equal(a: impl Into<u64>, b: impl Into<u64>) -> Self {
        Self::is_zero(a.into() ^ b.into())
    }

    /// Whether `a < b`.
    #[inline]
    pub(crate) fn less(a: u64, b: u64) -> Self {
        let (_, borrow) = a.overflowing_sub(b);
        Self::from_bool(borrow)
    }

    /// Whether two slices of the same length hold the same values.
    pub(crate) fn all_equal<T: Copy + Into<u64>>(a: &[T], b: &[T]) -> Self {
        assert_eq!(a.len(), b.len());
        let mut differing_bits = 0;
        for (&a, &b) in a.iter().zip(b) {
            differing_bits |= a.into() ^ b.into();
        }
        Self::is_zero(differing_bits)
    }

    /// Returns `word` if the mask is true, and zero otherwise.
    #[inline]
    pub(crate) fn keep(self, word: u64) -> u64 {
        self.0 & word
    }

    /// Returns `if_true` if the mask is true, and `if_false` otherwise.
    #[inline]
    pub(crate) fn select(self, if_true: u64, if_false: u64) -> u64 {
        if_false ^ self.keep(if_true ^ if_false)
    }

    /// Copies `source` over `target` if the mask is true. The lengths are equal.
    #[inline]
    pub(crate) fn copy(self, target: &mut [u64], source: &[u64]) {
        assert_eq!(target.len(), source.len());
        for (target, &source) in target.iter_mut().zip(source) {
            *target = self.select(source, *target);
        }
    }

    /// Exchanges the contents of `a` and `b` if the mask is true. The lengths are equal.
    #[inline]
    pub(crate) fn swap(self, a: &mut [u64], b: &mut [u64]) {
        assert_eq!(a.len(), b.len());
        for (a, b) in a.iter_mut().zip(b) {
            let difference = self.keep(*a ^ *b);
            *a ^= difference;
            *b ^= difference;
        }
    }

    /// Makes the truth value public, which is the only way to branch on a mask.
    ///
    /// `reason` tells the reader of the call why the answer may be known.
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
