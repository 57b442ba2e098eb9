//! Helpers for the calculator's unit tests.

use super::error::LocatedError;
use super::session::Session;
use super::value::Value;
use crate::num::BigUint;

/// The number of decimal places to which [`run`] rounds a real result.
const PLACES: u32 = 40;

/// Runs `text` in `session`, and returns the results with a space between them. An exact result is
/// written as an integer or `p/q`, and a real one with [`PLACES`] places.
pub fn run(session: &mut Session, text: &str) -> Result<String, LocatedError> {
    let mut results = Vec::new();
    session.run(text, |arithmetic, value| {
        if let Value::Exact(fraction) = value {
            results.push(fraction.to_string());
            return Ok(());
        }
        let scale = BigUint::from(10u32).pow(PLACES);
        let scaled = arithmetic.decide(value, scale.bits(), |x| x.round_scaled(&scale))?;
        results.push(scaled.to_str_with_point(PLACES, 10).unwrap());
        Ok(())
    })?;
    Ok(results.join(" "))
}

/// Checks that each text gives the result next to it, in a new session.
#[track_caller]
pub fn assert_results(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        match run(&mut Session::default(), text) {
            Ok(result) => assert_eq!(result, *expected, "{text}"),
            Err(error) => panic!("{text}: {error:?}"),
        }
    }
}

/// Returns the error that `text` gives in a new session.
#[track_caller]
pub fn error_of(text: &str) -> LocatedError {
    run(&mut Session::default(), text).expect_err(text)
}

/// Checks that each text fails, at the given byte offset and with the given words in the message.
#[track_caller]
pub fn assert_errors(cases: &[(&str, usize, &str)]) {
    for (text, offset, words) in cases {
        let located = error_of(text);
        assert!(located.error.message.contains(words), "{text}: {located:?}");
        assert_eq!(located.offset, *offset, "{text}: {located:?}");
    }
}
