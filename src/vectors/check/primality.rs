//! A number with the tests that it must pass and those that it must fail, or with one Miller-Rabin base.

use rand::rngs::SysRng;

use super::arithmetic::{REDUCTIONS, admit_to_power};
use crate::echo;
use crate::num::BigUint;
use crate::prime::{Method, Test};
use crate::vectors::case::{Case, Check};
use crate::vectors::outcome::{Checked, Miss};

/// As `isprime --method` names them.
const METHODS: [(&str, Method); 6] = [
    ("auto", Method::Auto),
    ("miller-rabin", Method::MillerRabin),
    ("fermat", Method::Fermat),
    ("solovay-strassen", Method::SolovayStrassen),
    ("lucas", Method::Lucas),
    ("bpsw", Method::Bpsw),
];

pub fn check(case: &Case) -> Option<Check> {
    if case.has("W") && case.has("B") {
        return Some(witness);
    }
    case.has("Candidate").then_some(|case| {
        if !case.has("Passes") && !case.has("Fails") {
            return Err(Miss::Skipped("it names no test".into()));
        }
        methods(case, "Passes", true).and(methods(case, "Fails", false))
    })
}

/// Whether `n`, which stands in field `name`, passes `test`.
pub fn passes(case: &Case, name: &str, test: &Test, n: &BigUint) -> Checked<bool> {
    admit_to_power(n)?;
    Ok(test
        .run(n, &mut SysRng)
        .map_err(|error| case.failure(name, "a verdict", error))?
        .passed())
}

fn bases(case: &Case) -> Checked<Vec<BigUint>> {
    case.read("Bases", "numbers in hex", |list| {
        list.split(',')
            .map(|digits| BigUint::from_str_radix(digits, 16).ok())
            .collect()
    })
}

fn methods(case: &Case, list: &str, expected: bool) -> Checked {
    let n = case.natural("Candidate")?;
    for name in case.text(list).unwrap_or_default().split_whitespace() {
        let known = METHODS
            .into_iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name));
        let (_, method) =
            known.ok_or_else(|| case.failure(list, "the name of a method", echo::shorten(name)))?;
        for reduction in REDUCTIONS {
            let test = Test::new(method).reduction(reduction);
            let test = if case.has("Bases") {
                test.bases(bases(case)?)
            } else {
                test
            };
            if passes(case, list, &test, &n)? != expected {
                return Err(case.failure(
                    list,
                    format!("that it {} {name}", list.to_lowercase()),
                    "the opposite",
                ));
            }
        }
    }
    Ok(())
}

/// BoringSSL's form: whether the base `B` shows `W` to be composite.
fn witness(case: &Case) -> Checked {
    const VERDICTS: [&str; 2] = ["Composite", "PossiblyPrime"];
    let stated = case.read("Result", "PossiblyPrime or Composite", |text| {
        VERDICTS
            .into_iter()
            .find(|verdict| verdict.eq_ignore_ascii_case(text))
    })?;
    let (w, b) = (case.natural("W")?, case.natural("B")?);
    if !w.is_odd() || b.is_zero() || b >= w {
        return Err(Miss::Skipped(
            "a round of Miller-Rabin needs an odd W, and B from 1 to W − 1".into(),
        ));
    }
    for reduction in REDUCTIONS {
        let test = Test::new(Method::MillerRabin)
            .reduction(reduction)
            .bases(vec![b.clone()]);
        let computed = VERDICTS[usize::from(passes(case, "Result", &test, &w)?)];
        if computed != stated {
            return Err(case.disagreement("Result", stated, computed));
        }
    }
    Ok(())
}
