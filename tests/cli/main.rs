//! The real binary, as its users run it.

#![cfg(all(feature = "cli", unix))]

mod audit;
mod calc;
mod certificates;
mod converting;
mod envelope;
mod factor;
mod files;
mod isprime;
mod jwt;
mod jwt_policy;
mod key_env;
mod key_sets;
mod key_wrap;
mod keys;
mod limits;
mod manage;
mod manifest;
mod manual;
mod numbers;
mod old_peers;
mod openssl;
#[path = "../common/operands.rs"]
mod operands;
mod primes;
mod prove;
mod pty;
mod released;
mod renewal;
mod replacing;
mod robustness;
mod rotation;
mod rsa;
mod secrets;
mod shell;
mod signer;
mod spellings;
mod steps;
mod stored;
mod subjects;
mod terminal;
mod vectors;
#[path = "../common/wrappers.rs"]
mod wrappers;
mod write_failures;
