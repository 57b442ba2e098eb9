//! The real binary, as its users run it.

#![cfg(all(feature = "cli", unix))]

mod files;
mod openssl;
mod rsa;
mod shell;
