//! The real binary, as its users run it.

#![cfg(all(feature = "cli", unix))]

mod calc;
mod envelope;
mod files;
mod keys;
mod limits;
mod manage;
mod manual;
mod numbers;
mod openssl;
#[path = "../common/operands.rs"]
mod operands;
mod rsa;
mod shell;
mod stored;
mod vectors;
