//! `totient vectors`.

mod acvp;
mod cavp;
mod fixtures;
mod plain;
mod reports;
