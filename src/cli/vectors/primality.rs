//! A number, with the tests that it must pass and those that it must fail.

use getrandom::SysRng;

use super::arithmetic::REDUCTIONS;
use super::case::{Case, Check, Checked, Miss};
use crate::cli::args::method::MethodName;
use crate::prime::Test;

pub fn check(case: &Case) -> Option<Check> {
    case.has("Candidate").then_some(|case| {
        if !case.has("Passes") && !case.has("Fails") {
            return Err(Miss::Skipped("it names no test".into()));
        }
        methods(case, "Passes", true).and(methods(case, "Fails", false))
    })
}

fn methods(case: &Case, list: &str, expected: bool) -> Checked {
    let n = case.natural("Candidate")?;
    for name in case.text(list).unwrap_or_default().split_whitespace() {
        let method: MethodName = clap::ValueEnum::from_str(name, true)
            .map_err(|_| case.failure(list, "the name of a method", name))?;
        for reduction in REDUCTIONS {
            let test = Test::new(method.into()).reduction(reduction);
            let test = if case.has("Bases") { test.bases(case.naturals("Bases")?) } else { test };
            let verdict =
                test.run(&n, &mut SysRng).map_err(|error| case.failure(list, "a verdict", error))?;
            if verdict.passed() != expected {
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
