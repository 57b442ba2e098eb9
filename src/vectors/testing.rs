//! Helpers and sample values for the unit tests of the vector runner.
//!
//! No expected value in these tests comes from this crate. OpenSSL made the signatures and
//! ciphertexts for which it has the scheme. The Python code in the repository's `vectors/nist/`
//! made the other signatures, and the primes.

use std::num::NonZeroUsize;

use super::answers::Author;
use super::case::Case;
use super::dialect::Dialect;
use super::outcome::{CaseOutcome, CheckError, CheckResult, FileRole, Location, Mismatch};
use super::suite::Suite;

// A key of 512 bits that meets the criteria of FIPS 186-4, B.3.1, apart from its size.
pub const N: &str = "\
    a6a9eafdee939b5eb05b8eec6a7a7f145a69e30df61f042649bfe32740a70614\
    ddf0deba0055953a98163fa4d3ca4a3151fe3a5ef58d77951528b473be80afe3";
pub const E: &str = "010001";
pub const D: &str = "\
    1a945b12effe0ac226a66b719e7cf665b4bcfcb0e8d16dd427608565be04afce\
    2e88c55f743d314030bb3a1775628c9fa0ec61be5c237d5c14bc732e9007c339";
pub const P: &str = "\
    c6566a4c92403446fd41c6e85e1d84a82df8022d02803d61492867e77358283b";
pub const Q: &str = "\
    d71e2107c7b04eac9d8f151396478528aa1cd7d94d87914100215df341124479";
pub const DP: &str = "\
    7febaa61ba8e386974dca0caac3103a76906a5789c3d53d954530038f256f093";
pub const DQ: &str = "\
    292ff79b09bcd41370c7687dab945e067f2bae9848a3e047d5c28dbe798309e1";
pub const Q_INV: &str = "\
    1d452b52d6f6d5334d7087a5fb712216777d4159b189f6eb84de1ec9ce129bd1";

/// The fields of the sample key.
pub const PUBLIC_KEY: Fields = &[("n", N), ("e", E)];
pub const PRIVATE_KEY: Fields = &[("n", N), ("e", E), ("d", D), ("p", P), ("q", Q)];

/// The message "abc".
pub const MESSAGE: &str = "616263";
/// The signature of [`MESSAGE`] with PKCS #1 v1.5 and SHA-256.
pub const PKCS1_SIGNATURE: &str = "\
    5f486b2e6948dda0b11e3ce0f6c9ebd3c6063a6f9271c1af4446cc02353e1d51\
    478e95e9ddbc40bfb5aa24f65a47e72dc4caf736bf252ccc0e49858c179efc88";
/// The encryption of [`MESSAGE`] with OAEP and SHA-1, and the seed that went into it.
pub const OAEP_CIPHERTEXT: &str = "\
    1de238855b6c5ec6de7a770fe1259bebd71df15f619f10786ad39bb954bf3c76\
    aef0887da65738bb903764f345308eb286fc025ccf5fa698092d094d857d3ef2";
pub const OAEP_SEED: &str = "73b84c8fe07a6f3a3de99bc3e839d9c3877a46b8";

/// The names and values of some fields.
pub type Fields<'a> = &'a [(&'a str, &'a str)];

/// The result of a case, without the wording of its messages.
#[derive(Debug, PartialEq)]
pub enum Status {
    Passed,
    PartlyChecked,
    Skipped,
    /// The field with this name was wrong.
    Failed(String),
}

pub fn failed(field: &str) -> Status {
    Status::Failed(field.to_owned())
}

pub fn status<T>(result: CheckResult<T>) -> Status {
    match result {
        Ok(_) => Status::Passed,
        Err(CheckError::PartlyChecked(_)) => Status::PartlyChecked,
        Err(CheckError::Skipped(_)) => Status::Skipped,
        Err(CheckError::Failed(mismatch)) => Status::Failed(mismatch.field),
    }
}

/// Returns the description of a failure. Panics on any other result.
pub fn mismatch(result: CheckResult) -> Mismatch {
    match result {
        Err(CheckError::Failed(mismatch)) => mismatch,
        other => panic!("expected a failure, but got {other:?}"),
    }
}

/// Builds a case from several groups of fields, with one field on each line from line 1 on. Of two
/// fields with the same name, the earlier counts.
pub fn case<'a>(dialect: Dialect, groups: &[&[(&'a str, &'a str)]]) -> Case<'a> {
    let mut case = Case {
        dialect,
        ..Case::default()
    };
    for ((name, value), line) in groups.concat().into_iter().zip(1..) {
        let file = FileRole::Questions;
        case.add(name, value, Location { file, line });
    }
    case
}

/// Returns the value of field `name`, if the case has it.
pub fn value<'c>(case: &'c Case, name: &str) -> Option<&'c str> {
    case.text(name).ok()
}

/// Runs a file that must be usable, with its answers if they are given.
pub fn outcomes(text: &str, answers: Option<(&str, Author)>) -> Vec<CaseOutcome> {
    let suite = Suite::open(text, answers).unwrap();
    suite.run(NonZeroUsize::MIN, || ()).collect()
}

/// Runs a file that holds its own answers.
pub fn run(text: &str) -> Vec<Status> {
    statuses(outcomes(text, None))
}

/// Judges a module's `response` to `questions`.
pub fn judge(questions: &str, response: &str) -> Vec<Status> {
    statuses(outcomes(questions, Some((response, Author::Module))))
}

fn statuses(outcomes: Vec<CaseOutcome>) -> Vec<Status> {
    outcomes
        .into_iter()
        .map(|outcome| status(outcome.result))
        .collect()
}
