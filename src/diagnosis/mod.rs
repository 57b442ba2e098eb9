//! Floor 8: what a file that should be a signature, a ciphertext or a digest really is.
//!
//! Everything that is looked at here is public, and a cause is named only if it has been seen.

pub(crate) mod block;
pub(crate) mod digest;
pub(crate) mod framing;
pub(crate) mod joined;
pub(crate) mod signature;
