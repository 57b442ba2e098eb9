//! Runs files of test vectors through the same library calls that the commands make.
//!
//! The formats are those of NIST's Cryptographic Algorithm Validation Program (CAVP, `Name = value`
//! text) and Automated Cryptographic Validation Protocol (ACVP, JSON), RSA Laboratories' PKCS #1
//! examples, the files of OpenSSL, Botan and Wycheproof, and BoringSSL's big-number tests, whose
//! format the built-in cases share.
//!
//! A *case* is one test: a set of named fields. It has a *question*, such as a message to sign, and
//! an *answer*, such as the signature. NIST often keeps the answers in a second file. They may come
//! from a *module*, which is NIST's word for an implementation under test.
//!
//! - `suite` is the entry point. It recognises the format of a file and runs the cases.
//! - `format` has the readers, which turn text into cases, one at a time.
//! - `case` holds the fields of one case, and parses and compares their values.
//! - `dialect` translates field names, so that a check calls every field by its name in CAVP and
//!   need not know the format.
//! - `task` says which check a case needs, and which of its fields are the answer.
//! - `answers` joins each question to its answer in a second file.
//! - `check` and `keygen` have the checks.
//! - `explain` finds the step of a standard that a failed case breaks.
//! - `outcome` has the types that report the result of a case.
//! - `generate` makes questions for a module.
//! - `resemblance` tells whether a file that cannot be run looks like vectors.

mod answers;
mod case;
mod check;
mod dialect;
mod explain;
mod format;
pub mod generate;
mod keygen;
mod outcome;
pub mod resemblance;
mod suite;
mod task;
#[cfg(test)]
mod testing;

pub use answers::Author;
pub use outcome::{CaseOutcome, CheckError, FileRole, Mismatch};
pub use suite::{Suite, SuiteError};

/// The project's own vector files, each as its name and its text.
pub const BUILT_IN: [(&str, &str); 3] = [
    (
        "arithmetic.txt",
        include_str!("../../vectors/arithmetic.txt"),
    ),
    ("primes.txt", include_str!("../../vectors/primes.txt")),
    ("rsa.txt", include_str!("../../vectors/rsa.txt")),
];
