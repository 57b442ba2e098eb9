//! How much is proved, and how much is read.

/// The longest number that is proved by curves. The time grows with the fourth power of the length.
pub(super) const MAX_CURVE_BITS: u64 = 8192;

/// The most bytes, steps, and bits in a number, of a certificate that is read.
pub(crate) const MAX_TEXT: usize = 32 << 20;
pub(super) const MAX_STEPS: usize = 8192;
pub(super) const MAX_BITS: u64 = 32768;
