//! The allocator, and the few system calls that have no safe form.
//!
//! This module and `kernel` are the only ones that use `unsafe`. Everything that this module offers is safe to
//! call.

#![allow(unsafe_code)]

#[cfg(feature = "cli")]
pub(crate) mod allocator;
pub(crate) mod pages;
#[cfg(all(feature = "cli", unix))]
pub(crate) mod process;
