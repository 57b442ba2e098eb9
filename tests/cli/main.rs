//! The real binary, as its users run it.

#![cfg(all(feature = "cli", unix))]

mod calc;
mod envelope;
mod files;
mod keys;
mod manage;
mod numbers;
mod openssl;
#[path = "../common/operands.rs"]
mod operands;
mod rsa;
mod shell;
mod vectors;
