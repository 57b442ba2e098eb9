//! How a long proof is followed.

/// Told how many more of a number's bits a proof has dealt with.
pub(crate) type Advance<'a> = &'a dyn Fn(u64);
