//! `totient vectors`, which runs files of test vectors and checks other implementations' answers.
//!
//! In NIST's terms, the implementation whose answers are checked is a "module".

mod acvp;
mod cavp;
mod fixtures;
mod modules;
mod peers;
mod plain;
mod reports;
