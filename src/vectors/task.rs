//! What a case asks for.
//!
//! A [`Task`] names the check that judges a case, and says which fields make up the question and
//! which the answer. A [`Job`] is a case together with its task, ready to run.

use super::case::{AnswerFields, Case, Check};
use super::check::primitive::{self, Primitive};
use super::check::{arithmetic, encryption, module_encryption, primality, signature};
use super::dialect::Dialect;
use super::keygen;
use super::outcome::{CaseOutcome, CheckError, CheckResult};
use crate::echo;

/// The fields of a private key.
const KEY_FIELDS: &[&str] = &["n", "e", "d", "p", "q"];
/// The fields that key generation starts from.
const KEYGEN_INPUTS: &[&str] = &[
    "e", "seed", "bitlens", "bitlen1", "bitlen2", "bitlen3", "bitlen4", "xP", "xP1", "xP2", "xQ",
    "xQ1", "xQ2",
];
/// The fields that key generation produces.
const KEYGEN_RESULTS: &[&str] = &["p", "q", "n", "d", "dP", "dQ", "qInv"];

/// The most field names that are listed when a case is skipped for having no known task.
const MAX_LISTED_FIELDS: usize = 12;

/// The kind of test that a case is.
#[derive(Clone, Copy)]
pub enum Task {
    /// Any test in a format that has no separate file of answers, so that the case always holds its
    /// own answer.
    SelfContained(Check),
    /// Decide whether a signature is valid.
    Verify,
    /// Sign a message.
    Sign,
    /// Decrypt a padded ciphertext, or reject it.
    Decrypt,
    /// Pad and encrypt a message, or reject it.
    Encrypt,
    /// Decide whether a number is prime.
    TestPrimality,
    /// Apply the signature primitive, RSASP1.
    SignaturePrimitive,
    /// Apply the decryption primitive, RSADP.
    DecryptionPrimitive,
    /// Apply RSADP to each of a list of ciphertexts, with keys that the answer chooses.
    DecryptionPrimitiveList,
    /// Decide whether two given numbers would be accepted as the primes of a key.
    TestPrimeCandidates,
    /// Generate a key from the inputs in the question, as far as it has any.
    GenerateKey,
    /// Generate a key from inputs that the answer chooses.
    GenerateAnyKey,
}

impl Task {
    /// Infers the task of a case from its field names, for a file that does not say what it tests.
    pub fn from_fields(case: &Case) -> Option<Self> {
        if let Some(check) = arithmetic::check_for(case).or_else(|| primality::check_for(case)) {
            return Some(Self::SelfContained(check));
        }

        // The first row whose fields are all present wins.
        let rows: [(&[&str], Self); 7] = [
            (&["n", "CT"], Self::SelfContained(encryption::check)),
            (&["n", "Msg", "Result"], Self::Verify),
            (&["n", "Msg"], Self::Sign),
            (&["n", "EM"], Self::SignaturePrimitive),
            (&["n", "c"], Self::DecryptionPrimitive),
            (&["n", "p", "q", "d"], Self::GenerateKey),
            (&["prandom"], Self::TestPrimeCandidates),
        ];
        for (names, task) in rows {
            if names.iter().all(|name| case.has(name)) {
                return Some(task);
            }
        }
        None
    }

    /// Whether the task is to make or to verify a padded signature.
    pub fn is_signature(self) -> bool {
        matches!(self, Self::Sign | Self::Verify)
    }

    /// Whether the task is to generate a key.
    pub fn is_key_generation(self) -> bool {
        matches!(self, Self::GenerateKey | Self::GenerateAnyKey)
    }

    /// Returns the field that every question of this kind has, and a bare answer lacks.
    pub fn question_field(self) -> Option<&'static str> {
        match self {
            Self::SelfContained(_) => None,
            Self::Verify | Self::Sign => Some("Msg"),
            Self::SignaturePrimitive => Some("EM"),
            Self::Decrypt | Self::DecryptionPrimitive | Self::DecryptionPrimitiveList => Some("c"),
            Self::Encrypt => Some("k"),
            Self::TestPrimality => Some("candidate"),
            Self::TestPrimeCandidates => Some("prandom"),
            Self::GenerateKey | Self::GenerateAnyKey => Some("mod"),
        }
    }

    /// Returns the fields that an answer in a second file may supply.
    pub fn answer_fields(self) -> AnswerFields {
        let none = AnswerFields::default();
        match self {
            Self::SelfContained(_) => none,
            Self::Verify => AnswerFields {
                results: &["Result"],
                inputs: &["n", "e", "S"],
                ..none
            },
            Self::Sign => AnswerFields {
                results: &["S"],
                choices: &["n", "e", "d", "p", "q", "SaltVal"],
                ..none
            },
            Self::Decrypt => AnswerFields {
                results: &["Result", "k"],
                ..none
            },
            Self::Encrypt => AnswerFields {
                results: &["Result", "c"],
                ..none
            },
            Self::TestPrimality => AnswerFields {
                results: &["Result"],
                ..none
            },
            Self::SignaturePrimitive => AnswerFields {
                results: &["Result", "S"],
                ..none
            },
            Self::DecryptionPrimitive => AnswerFields {
                results: &["Result", "k"],
                inputs: KEY_FIELDS,
                ..none
            },
            Self::DecryptionPrimitiveList => AnswerFields {
                results: &["Result", "k"],
                choices: KEY_FIELDS,
                ..none
            },
            Self::TestPrimeCandidates => AnswerFields {
                results: &["Result"],
                inputs: &["e"],
                ..none
            },
            Self::GenerateKey => AnswerFields {
                results: KEYGEN_RESULTS,
                inputs: KEYGEN_INPUTS,
                ..none
            },
            Self::GenerateAnyKey => AnswerFields {
                results: KEYGEN_RESULTS,
                choices: KEYGEN_INPUTS,
                ..none
            },
        }
    }

    /// Runs the check of this task on `case`.
    fn check(self, case: &Case) -> CheckResult {
        match self {
            Self::SelfContained(check) => check(case),
            Self::Verify => signature::check_verification(case),
            Self::Sign => signature::check_generation(case),
            Self::Decrypt => module_encryption::check_decryption(case),
            Self::Encrypt => module_encryption::check_encryption(case),
            Self::TestPrimality => primality::check_verdict(case),
            Self::SignaturePrimitive => Primitive::Signature.check(case),
            Self::DecryptionPrimitive => Primitive::Decryption.check(case),
            Self::DecryptionPrimitiveList => primitive::check_decryption_list(case),
            Self::TestPrimeCandidates => keygen::check_prime_candidates(case),
            Self::GenerateKey | Self::GenerateAnyKey => keygen::check_key(case),
        }
    }
}

/// A case that is ready to run.
#[derive(Clone)]
pub struct Job<'a> {
    pub case: Case<'a>,
    /// The task, or the error that the case is already known to end in.
    pub task: CheckResult<Task>,
}

impl<'a> Job<'a> {
    /// Pairs a case with its task. A case without a task will be skipped.
    pub fn new(case: Case<'a>, task: Option<Task>) -> Self {
        let task = task.ok_or_else(|| no_known_task(&case));
        Self { case, task }
    }

    /// Runs the case.
    pub fn run(&self) -> CaseOutcome {
        let result = match &self.task {
            Ok(task) => task.check(&self.case),
            Err(error) => Err(error.clone()),
        };
        CaseOutcome {
            location: self.case.location,
            name: case_name(&self.case),
            result,
        }
    }
}

/// Returns the skip for a case whose fields fit no task.
fn no_known_task(case: &Case) -> CheckError {
    let mut names = Vec::new();
    for field in case.fields.iter().take(MAX_LISTED_FIELDS) {
        names.push(echo::shorten(field.name));
    }
    if case.fields.len() > MAX_LISTED_FIELDS {
        names.push("…".into());
    }
    CheckError::Skipped(format!(
        "no check is known for the fields {}",
        names.join(", ")
    ))
}

/// Returns the name of a case in a report, if its line number is not enough.
///
/// The JSON formats number their cases. A CAVP answer in a second file is named after the line of
/// its question.
fn case_name(case: &Case) -> Option<String> {
    let mut parts = Vec::new();
    if case.dialect == Dialect::Acvp {
        for name in ["vsId", "tgId", "tcId"] {
            parts.extend(name_and_value(case, name));
        }
    } else if case.answer.is_some() {
        parts.push(format!("question on line {}", case.location.line));
        parts.extend(name_and_value(case, "COUNT"));
    } else {
        parts.extend(name_and_value(case, "tcId"));
    }

    if parts.is_empty() {
        return None;
    }
    Some(parts.join(", "))
}

/// Formats field `name` as in `tcId 7`, if the case has it.
fn name_and_value(case: &Case, name: &str) -> Option<String> {
    let field = case.field(name)?;
    Some(format!("{name} {}", echo::shorten(&field.value)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::case;

    fn task_for(names: &[&str]) -> Option<Task> {
        let fields: Vec<_> = names.iter().map(|&name| (name, "1")).collect();
        Task::from_fields(&case(Dialect::Plain, &[&fields]))
    }

    #[test]
    fn the_field_names_imply_the_task() {
        assert!(matches!(
            task_for(&["Sum", "A", "B"]),
            Some(Task::SelfContained(_))
        ));
        assert!(matches!(
            task_for(&["n", "Msg", "CT"]),
            Some(Task::SelfContained(_))
        ));
        assert!(matches!(
            task_for(&["n", "Msg", "Result"]),
            Some(Task::Verify)
        ));
        assert!(matches!(task_for(&["n", "Msg"]), Some(Task::Sign)));
        assert!(matches!(
            task_for(&["n", "EM"]),
            Some(Task::SignaturePrimitive)
        ));
        assert!(matches!(
            task_for(&["n", "c"]),
            Some(Task::DecryptionPrimitive)
        ));
        assert!(matches!(
            task_for(&["n", "p", "q", "d"]),
            Some(Task::GenerateKey)
        ));
        assert!(matches!(
            task_for(&["prandom"]),
            Some(Task::TestPrimeCandidates)
        ));
        assert!(task_for(&["Msg", "S"]).is_none());
    }

    #[test]
    fn a_case_without_a_task_is_skipped() {
        let job = Job::new(case(Dialect::Plain, &[&[("Colour", "red")]]), None);
        let outcome = job.run();
        assert!(
            matches!(outcome.result, Err(CheckError::Skipped(reason)) if reason.contains("Colour"))
        );
        assert_eq!(outcome.name, None);
    }

    #[test]
    fn an_acvp_case_is_named_by_its_numbers() {
        let case = case(
            Dialect::Acvp,
            &[&[("tcId", "3"), ("tgId", "2"), ("vsId", "1")]],
        );
        assert_eq!(case_name(&case).unwrap(), "vsId 1, tgId 2, tcId 3");
    }
}
