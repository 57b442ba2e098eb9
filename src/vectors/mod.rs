//! Floor 8: known-answer files, run through the same library calls that the commands make.
//!
//! A reader in `format` turns text into cases, one at a time, and gives each its `task`. With a second
//! file, `answers` joins every case to its answer. The task's function in `check` or `keygen` then has
//! the last word, and knows no format: `dialect` lets it call every field by its name in CAVP.

mod answers;
mod case;
mod check;
mod dialect;
mod format;
mod keygen;
mod outcome;
mod suite;
mod task;

pub use answers::Author;
pub use outcome::{Difference, File, Miss, Outcome};
pub use suite::{Refusal, Suite};

/// The project's own cases, by name.
pub const BUILT_IN: [(&str, &str); 3] = [
    (
        "arithmetic.txt",
        include_str!("../../vectors/arithmetic.txt"),
    ),
    ("primes.txt", include_str!("../../vectors/primes.txt")),
    ("rsa.txt", include_str!("../../vectors/rsa.txt")),
];
