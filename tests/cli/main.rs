//! The real binary, as its users run it.

#![cfg(all(feature = "cli", unix))]

mod calc;
mod files;
mod numbers;
mod openssl;
#[path = "../common/operands.rs"]
mod operands;
mod rsa;
mod shell;
mod vectors;
