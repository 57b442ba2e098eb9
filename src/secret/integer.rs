//! The fixed-width integer and its basic arithmetic.

use std::fmt;

use zeroize::Zeroizing;

use crate::kernel::{classify, declassify_word, scalar};
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::limbs::{add, bytes, compare, shift};

/// An unsigned integer whose width in limbs is public and whose value is not. It keeps its leading
/// zeros, and is wiped on drop.
#[derive(Clone)]
pub(crate) struct Secret(Buffer);

impl Secret {
    pub(crate) fn zero(width: usize) -> Self {
        Self(Buffer::zeroed(width))
    }

    /// The value of `limbs` modulo B^`width`.
    pub(crate) fn new(limbs: &[u64], width: usize) -> Self {
        Self(Buffer::resized(limbs, width))
    }

    pub(crate) fn from_limbs(limbs: &[u64]) -> Self {
        Self(Buffer::copy_of(limbs))
    }

    /// As wide as `bytes`, and at least one limb.
    pub(crate) fn from_be_bytes(bytes: &[u8]) -> Self {
        let mut secret = Self::zero(bytes.len().div_ceil(8).max(1));
        bytes::read_be(&mut secret.0, bytes);
        classify(&mut secret.0);
        secret
    }

    /// The low `len` bytes, most significant first.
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

    pub(crate) fn width(&self) -> usize {
        self.0.len()
    }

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

    /// Makes the length in bits public, and nothing else about the value.
    pub(crate) fn declassify_bits(&self, reason: &'static str) -> u64 {
        let (mut top, mut bits) = (0, 0);
        for (&limb, i) in self.0.iter().zip(0..) {
            let zero = Mask::is_zero(limb);
            (top, bits) = (zero.select(top, limb), zero.select(bits, 64 * i));
        }
        for position in 0..64 {
            bits += (!Mask::is_zero(top >> position)).keep(1);
        }
        declassify_word(bits, reason)
    }

    /// The sum, modulo the width of `self`. `other` is no wider.
    pub(crate) fn plus(mut self, other: &[u64]) -> Self {
        add::add(&mut self.0, other);
        self
    }

    /// The difference, modulo the width of `self`. `other` is no wider.
    pub(crate) fn minus(mut self, other: &[u64]) -> Self {
        add::sub(&mut self.0, other);
        self
    }

    /// The product, as wide as both together.
    pub(crate) fn times(&self, other: &[u64]) -> Self {
        let mut product = Self::zero(self.width() + other.len());
        scalar::mul(&mut product.0, &self.0, other);
        product
    }

    /// Half the value, rounded down.
    pub(crate) fn halved(&self) -> Self {
        let mut half = self.clone();
        shift::shift_right(&mut half.0, 1);
        half
    }

    /// The distance to `other`, which has the same width.
    pub(crate) fn abs_diff(&self, other: &Self) -> Self {
        let mut distance = self.clone().minus(&other.0);
        self.is_below(&other.0)
            .copy(&mut distance.0, &other.clone().minus(&self.0).0);
        distance
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Secret({} limbs)", self.width())
    }
}
