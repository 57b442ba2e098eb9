//! Tests of what the generated questions cover. That their verdicts are right is tested against
//! other implementations, in `tests/cli/vectors/modules.rs`.

use std::collections::BTreeSet;

use super::*;
use crate::vectors::testing::outcomes;
use crate::vectors::{Author, CheckError};

fn generate(mode: Mode, bits: u64, seed: &[u8]) -> Value {
    questions(&[mode], &[bits], seed, NonZeroUsize::MIN)
}

fn groups(questions: &Value) -> &[Value] {
    questions[0]["testGroups"].as_array().unwrap()
}

/// Answers "valid" to every question. Returns the cause for each question that is not valid, and
/// `None` for each that is.
fn causes_of_acceptance(questions: &Value) -> Vec<Option<String>> {
    let mut answers = questions.clone();
    for group in answers[0]["testGroups"].as_array_mut().unwrap() {
        for test in group["tests"].as_array_mut().unwrap() {
            test["testPassed"] = json!(true);
        }
    }

    let answers = answers.to_string();
    outcomes(&questions.to_string(), Some((&answers, Author::Module)))
        .into_iter()
        .map(|outcome| match outcome.result {
            Ok(()) => None,
            Err(CheckError::Failed(mismatch)) => Some(mismatch.cause.unwrap().to_string()),
            Err(other) => panic!("{other:?}"),
        })
        .collect()
}

#[test]
fn a_signature_breaks_each_step_of_a_verifier() {
    let causes = causes_of_acceptance(&generate(Mode::SigVer, 1024, b"1"));
    let causes: BTreeSet<String> = causes.into_iter().flatten().collect();
    for step in [
        "5.2.2, step 1",
        "8.2.2, step 1",
        "8.2.2, step 3",
        "8.2.2, step 4",
        "8.1.2, step 1",
        "8.1.2, step 2.c",
        "9.1.2, step 3",
        "9.1.2, step 4",
        "9.1.2, step 6",
        "9.1.2, step 10",
        "9.1.2, step 14",
    ] {
        let ending = format!("{step})");
        assert!(
            causes.iter().any(|cause| cause.ends_with(&ending)),
            "{step}"
        );
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_lucas_test_alone_is_fooled_even_after_trial_division() {
    let questions = generate(Mode::Primality, 1024, b"1");
    let tests = groups(&questions)[0]["tests"].as_array().unwrap();

    let mut large_pseudoprimes = 0;
    for (test, cause) in tests.iter().zip(causes_of_acceptance(&questions)) {
        let is_large = test["candidate"].as_str().unwrap().len() >= 16;
        if is_large && cause.is_some_and(|cause| cause.contains("Lucas")) {
            large_pseudoprimes += 1;
        }
    }
    assert_eq!(large_pseudoprimes, 2);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn the_place_of_a_question_does_not_tell_its_answer() {
    let validity = |seed: &[u8]| -> Vec<bool> {
        let causes = causes_of_acceptance(&generate(Mode::Primality, 1024, seed));
        causes.iter().map(Option::is_none).collect()
    };
    let first = validity(b"1");
    let second = validity(b"2");

    // About half of the numbers are prime, and so about half of the places agree by chance.
    let agreeing = first.iter().zip(&second).filter(|(a, b)| a == b).count();
    assert!((first.len() / 4..3 * first.len() / 4).contains(&agreeing));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_question_holds_nothing_but_its_inputs() {
    for (mode, expected) in [
        (Mode::SigVer, &["message", "signature", "tcId"][..]),
        (Mode::Decrypt, &["ct", "tcId"]),
        (Mode::Primality, &["candidate", "tcId"]),
    ] {
        for group in groups(&generate(mode, 1024, b"1")) {
            for test in group["tests"].as_array().unwrap() {
                let names: Vec<&String> = test.as_object().unwrap().keys().collect();
                assert_eq!(names, expected);
            }
        }
    }
}

#[test]
fn the_questions_of_a_mode_do_not_depend_on_the_other_modes_or_the_threads() {
    let threads = NonZeroUsize::new(3).unwrap();
    let together = questions(&[Mode::Encrypt, Mode::Decrypt], &[1024], b"1", threads);
    assert_eq!(together[1], generate(Mode::Decrypt, 1024, b"1")[0]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn every_remainder_of_the_key_size_works() {
    for bits in 1025..1032 {
        for mode in [Mode::SigGen, Mode::Decrypt, Mode::Encrypt] {
            assert_eq!(groups(&generate(mode, bits, b"1"))[0]["modulo"], bits);
        }
        let causes = causes_of_acceptance(&generate(Mode::SigVer, bits, b"1"));
        assert!(causes.contains(&None), "{bits}");
    }
}
