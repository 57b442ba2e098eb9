//! The fixed-width secret integer and its basic arithmetic.
//!
//! A number is a slice of 64-bit *limbs*, least significant first, and its *width* is the number
//! of limbs. B stands for 2⁶⁴. A comparison returns a [`Mask`] instead of a `bool`, so that the
//! caller cannot branch on the answer by accident.

use std::fmt;

use zeroize::Zeroizing;

use crate::kernel::{classify, declassify_word, scalar};
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::limbs::{add, bytes, compare, shift};

/// An unsigned integer whose width is public and whose value is not.
///
/// A `Secret` keeps its leading zeros, because trimming them would leak its size. It is wiped on
/// drop.
#[derive(Clone)]
pub(crate) struct Secret(Buffer);

impl Secret {
    /// Returns zero, in `width` limbs.
    pub(crate) fn zero(width: usize) -> Self {
        Self(Buffer::zeroed(width))
    }

    /// Copies `limbs` into exactly `width` limbs, padding with zeros or dropping the top limbs.
    pub(crate) fn new(limbs: &[u64], width: usize) -> Self {
        Self(Buffer::resized(limbs, width))
    }

    /// Copies `limbs`, keeping their width.
    pub(crate) fn from_limbs(limbs: &[u64]) -> Self {
        Self(Buffer::copy_of(limbs))
    }

    /// Reads a big-endian number into as many limbs as its bytes need, and at least one.
    pub(crate) fn from_be_bytes(bytes: &[u8]) -> Self {
        let width = bytes.len().div_ceil(8).max(1);
        let mut secret = Self::zero(width);
        bytes::read_be(&mut secret.0, bytes);
        // From here on, the taint check reports any branch or address that depends on the value.
        classify(&mut secret.0);
        secret
    }

    /// Returns the low `len` bytes, most significant first.
    pub(crate) fn to_be_bytes(&self, len: usize) -> Zeroizing<Vec<u8>> {
        let mut out = Zeroizing::new(vec![0; len]);
        bytes::write_be(&mut out, &self.0);
        out
    }

    pub(crate) fn limbs(&self) -> &[u64] {
        &self.0
    }

    pub(crate) fn limbs_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }

    /// Returns the number of limbs, leading zeros included.
    pub(crate) fn width(&self) -> usize {
        self.0.len()
    }

    /// Returns a copy in `width` limbs, padded with zeros or without its top limbs.
    pub(crate) fn resized(&self, width: usize) -> Self {
        Self::new(&self.0, width)
    }

    pub(crate) fn is_odd(&self) -> Mask {
        Mask::low_bit(self.0[0])
    }

    pub(crate) fn equals(&self, other: &[u64]) -> Mask {
        compare::equal(&self.0, other)
    }

    pub(crate) fn is_below(&self, other: &[u64]) -> Mask {
        compare::less(&self.0, other)
    }

    /// Returns the length in bits, which becomes public. Nothing else about the value leaks.
    ///
    /// `reason` says why the length may be known.
    pub(crate) fn declassify_bits(&self, reason: &'static str) -> u64 {
        // Find the highest limb that is not zero, and count the bits below that limb.
        let mut top_limb = 0;
        let mut bits = 0;
        for (&limb, index) in self.0.iter().zip(0..) {
            let is_zero = Mask::is_zero(limb);
            top_limb = is_zero.select(top_limb, limb);
            bits = is_zero.select(bits, 64 * index);
        }

        // The length of that limb is the number of shifts that leave something of it.
        for position in 0..64 {
            let has_bits_left = !Mask::is_zero(top_limb >> position);
            bits += has_bits_left.keep(1);
        }
        declassify_word(bits, reason)
    }

    /// Returns `self + other`, wrapped to the width of `self`. `other` must be no wider.
    pub(crate) fn plus(mut self, other: &[u64]) -> Self {
        add::add(&mut self.0, other);
        self
    }

    /// Returns `self − other`, wrapped to the width of `self`. `other` must be no wider.
    pub(crate) fn minus(mut self, other: &[u64]) -> Self {
        add::sub(&mut self.0, other);
        self
    }

    /// Returns the full product, whose width is the sum of the operands' widths.
    pub(crate) fn times(&self, other: &[u64]) -> Self {
        let mut product = Self::zero(self.width() + other.len());
        scalar::mul(&mut product.0, &self.0, other);
        product
    }

    /// Returns half the value, rounded down.
    pub(crate) fn halved(&self) -> Self {
        let mut half = self.clone();
        shift::shift_right(&mut half.0, 1);
        half
    }

    /// Returns `|self − other|`. The operands must have the same width.
    pub(crate) fn abs_diff(&self, other: &Self) -> Self {
        // Subtract both ways, and keep the difference that did not wrap.
        let mut distance = self.clone().minus(&other.0);
        let has_wrapped = self.is_below(&other.0);
        let reversed = other.clone().minus(&self.0);
        has_wrapped.copy(&mut distance.0, &reversed.0);
        distance
    }
}

/// Shows only the width, so that a secret cannot reach a log.
impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Secret({} limbs)", self.width())
    }
}
