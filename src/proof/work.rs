//! How much work a proof may take on, and how it reports its progress.

/// The greatest length, in bits, of a number that is proved with elliptic curves. The time grows
/// with the fourth power of the length.
pub(super) const MAX_CURVE_BITS: u64 = 8192;

/// A callback that is told how many more of the number's bits a proof has dealt with.
pub(crate) type ProgressCallback<'a> = &'a dyn Fn(u64);
