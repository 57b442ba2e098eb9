//! The first promise: code that was written against a release still compiles.
//!
//! Each module uses every item that its release made public. There is nothing to run.

#![allow(
    unused,
    unreachable_patterns,
    forgetting_copy_types,
    forgetting_references,
    clippy::all
)]

#[rustfmt::skip]
mod release_0_1;
#[rustfmt::skip]
mod release_0_2;
