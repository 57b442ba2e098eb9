//! Known-answer files, run through the same library calls that the commands make.
//!
//! Each format is read into [`Case`]s, and a case is recognised by the fields that it has.

mod arithmetic;
mod case;
mod fields;
mod pkcs1;
mod primality;
mod rsa;

pub use case::Miss;
use case::{Case, Check};

/// The project's own cases, by name.
pub const BUILT_IN: [(&str, &str); 3] = [
    ("arithmetic.txt", include_str!("../../../vectors/arithmetic.txt")),
    ("primes.txt", include_str!("../../../vectors/primes.txt")),
    ("rsa.txt", include_str!("../../../vectors/rsa.txt")),
];

/// The first line and the result of each case in `text`, or `None` if no case is of a known kind.
pub fn run(text: &str) -> Option<Vec<(u64, Result<(), Miss>)>> {
    let cases =
        Some(pkcs1::cases(text)).filter(|cases| !cases.is_empty()).unwrap_or_else(|| fields::cases(text));
    let checks: Vec<Option<Check>> = cases
        .iter()
        .map(|case| arithmetic::check(case).or(primality::check(case)).or(rsa::check(case)))
        .collect();
    let result = |(case, check): (&Case, &Option<Check>)| match check {
        Some(check) => (case.line, check(case)),
        None => (
            case.line,
            Err(Miss::Skipped(format!("no check is known for the fields {}", case.names().join(", ")))),
        ),
    };
    checks.iter().any(Option::is_some).then(|| cases.iter().zip(&checks).map(result).collect())
}
