//! Checks the verdicts of primality tests. There are three kinds of case:
//!
//! - This project's own has a `Candidate`, the methods that it `Passes` and those that it `Fails`,
//!   and perhaps the `Bases` to use.
//! - A question in the mode `primality` has a `Candidate`, and its `Result` says if that is prime.
//! - BoringSSL's has a number `W`, one Miller-Rabin base `B`, and the `Result` of that round.

use rand::rngs::SysRng;

use super::arithmetic::{REDUCTIONS, skip_if_too_long_for_power};
use crate::echo;
use crate::num::BigUint;
use crate::prime::{Method, Test};
use crate::vectors::case::{Case, Check};
use crate::vectors::explain::primality::{wrongly_accepted, wrongly_rejected};
use crate::vectors::outcome::{CheckError, CheckResult};

/// The names by which `Passes` and `Fails` list the methods.
const METHOD_NAMES: [(&str, Method); 6] = [
    ("auto", Method::Auto),
    ("miller-rabin", Method::MillerRabin),
    ("fermat", Method::Fermat),
    ("solovay-strassen", Method::SolovayStrassen),
    ("lucas", Method::Lucas),
    ("bpsw", Method::Bpsw),
];

/// The two values of `Result` in BoringSSL's cases.
const POSSIBLY_PRIME: &str = "PossiblyPrime";
const COMPOSITE: &str = "Composite";

/// Returns the check for `case`, if the case is about primality.
pub fn check_for(case: &Case) -> Option<Check> {
    if case.has("W") && case.has("B") {
        Some(check_miller_rabin_round)
    } else if case.has("Candidate") {
        Some(check_candidate)
    } else {
        None
    }
}

/// Returns whether `n` passes `test`. If the test gives no verdict, field `name` takes the failure.
pub fn passes_test(case: &Case, name: &str, test: &Test, n: &BigUint) -> CheckResult<bool> {
    skip_if_too_long_for_power(n)?;
    match test.run(n, &mut SysRng) {
        Ok(verdict) => Ok(verdict.passed()),
        Err(error) => Err(case.failure(name, "a verdict", error)),
    }
}

/// Checks that the `Result` says whether the `Candidate` is prime.
pub fn check_verdict(case: &Case) -> CheckResult {
    let candidate = case.key_number("candidate")?;
    let is_prime = passes_test(case, "candidate", &Test::default(), &candidate)?;
    if case.stated_verdict()? == is_prime {
        return Ok(());
    }

    let cause = if is_prime {
        wrongly_rejected(&candidate)
    } else {
        wrongly_accepted(&candidate)
    };
    case.expect_verdict(is_prime)
        .map_err(|failure| failure.because(cause))
}

/// Checks that the `Candidate` passes and fails the methods that the case lists.
fn check_candidate(case: &Case) -> CheckResult {
    if !case.has("Passes") && !case.has("Fails") {
        return Err(CheckError::Skipped("it names no test".into()));
    }

    let candidate = case.unsigned("Candidate")?;
    for (list, should_pass) in [("Passes", true), ("Fails", false)] {
        for method_name in case.text(list).unwrap_or_default().split_whitespace() {
            check_method(case, &candidate, list, method_name, should_pass)?;
        }
    }
    Ok(())
}

/// Checks the verdict of one method, which the field called `list` names, with each reduction.
fn check_method(
    case: &Case,
    candidate: &BigUint,
    list: &str,
    method_name: &str,
    should_pass: bool,
) -> CheckResult {
    let Some(method) = method_by_name(method_name) else {
        return Err(case.failure(list, "the name of a method", echo::shorten(method_name)));
    };

    for reduction in REDUCTIONS {
        let mut test = Test::new(method).reduction(reduction);
        if case.has("Bases") {
            test = test.bases(read_bases(case)?);
        }
        if passes_test(case, list, &test, candidate)? != should_pass {
            let verb = if should_pass { "passes" } else { "fails" };
            let expected = format!("that it {verb} {method_name}");
            return Err(case.failure(list, expected, "the opposite"));
        }
    }
    Ok(())
}

fn method_by_name(name: &str) -> Option<Method> {
    let (_, method) = METHOD_NAMES
        .into_iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Some(method)
}

/// Parses `Bases`, a list of numbers in hex with commas between them.
fn read_bases(case: &Case) -> CheckResult<Vec<BigUint>> {
    case.parse("Bases", "numbers in hex", |list| {
        list.split(',')
            .map(|digits| BigUint::from_str_radix(digits, 16).ok())
            .collect()
    })
}

/// Checks whether one round of Miller-Rabin to the base `B` shows `W` to be composite.
fn check_miller_rabin_round(case: &Case) -> CheckResult {
    let stated = case.parse("Result", "PossiblyPrime or Composite", |text| {
        [COMPOSITE, POSSIBLY_PRIME]
            .into_iter()
            .find(|verdict| verdict.eq_ignore_ascii_case(text))
    })?;
    let number = case.unsigned("W")?;
    let base = case.unsigned("B")?;
    if !number.is_odd() || base.is_zero() || base >= number {
        return Err(CheckError::Skipped(
            "a round of Miller-Rabin needs an odd W, and B from 1 to W − 1".into(),
        ));
    }

    for reduction in REDUCTIONS {
        let test = Test::new(Method::MillerRabin)
            .reduction(reduction)
            .bases(vec![base.clone()]);
        let computed = if passes_test(case, "Result", &test, &number)? {
            POSSIBLY_PRIME
        } else {
            COMPOSITE
        };
        if computed != stated {
            return Err(case.disagreement("Result", stated, computed));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::vectors::testing::Status::{Passed, Skipped};
    use crate::vectors::testing::{failed, run};

    // 0x7ff is 2047 = 23·89, a strong pseudoprime to the base 2 but not to the base 3.

    #[test]
    fn each_listed_method_must_give_its_verdict() {
        let candidate = "Candidate = 7ff\nBases = 2";
        assert_eq!(
            run(&format!("{candidate}\nPasses = fermat Miller-Rabin")),
            [Passed]
        );
        assert_eq!(
            run(&format!("{candidate}\nFails = fermat")),
            [failed("Fails")]
        );
        assert_eq!(run("Candidate = 7ff\nPasses = bpsw"), [failed("Passes")]);
        assert_eq!(
            run("Candidate = 7ff\nBases = 2, 3\nFails = miller-rabin"),
            [Passed]
        );
    }

    #[test]
    fn a_candidate_needs_a_known_method() {
        assert_eq!(run("Candidate = 7"), [Skipped]);
        assert_eq!(run("Candidate = 7\nPasses = guessing"), [failed("Passes")]);
    }

    #[test]
    fn one_round_of_miller_rabin_depends_on_its_base() {
        assert_eq!(run("W = 7ff\nB = 2\nResult = PossiblyPrime"), [Passed]);
        assert_eq!(run("W = 7ff\nB = 3\nResult = Composite"), [Passed]);
        assert_eq!(
            run("W = 7ff\nB = 2\nResult = Composite"),
            [failed("Result")]
        );
        assert_eq!(run("W = 7fe\nB = 3\nResult = Composite"), [Skipped]);
        assert_eq!(run("W = 7ff\nB = 7ff\nResult = Composite"), [Skipped]);
    }
}
