//! The ways of writing numbers ("spellings") that every number command accepts.
//!
//! A number must be read as it was meant or be refused. It must never be read as another number.
//! Most tests use `isprime --json`, because that prints each value it read in decimal.

mod lists;
mod random;
mod single;

use crate::shell::Run;

/// Returns the values that a run of `isprime --json` read, in decimal.
fn values_read(run: &Run) -> Vec<&str> {
    // Each line starts with `{"n":"VALUE"`.
    run.out
        .lines()
        .map(|line| line.split('"').nth(3).unwrap())
        .collect()
}
