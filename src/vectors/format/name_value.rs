//! Reads files of `Name = value` lines: NIST's CAVP files, BoringSSL's big-number tests and this
//! project's own.
//!
//! `blocks` groups the lines into cases. This module gives each case its task and, where the
//! answers are in a second file, the id on which questions and answers are joined.
//!
//! A *key request* is a CAVP question such as `N = 25`, which asks a module for that many keys of
//! its own choice. It becomes one job for each key.

use std::collections::BTreeSet;

use super::blocks::{CaseReader, SECTION_NAMES};
use super::header::{CavpTest, Header};
use crate::vectors::answers::CaseId;
use crate::vectors::case::Case;
use crate::vectors::outcome::{CheckResult, FileRole};
use crate::vectors::task::{Job, Task};

/// The fields that tell which question an answer belongs to. CAVP does not number its cases, but a
/// response repeats these fields.
const IDENTIFYING_FIELDS: [&str; 9] = [
    "SHAAlg", "Msg", "EM", "c", "prandom", "qrandom", "seed", "xP", "xQ",
];
/// The most keys that one key request may ask for. NIST asks for some tens.
const MAX_REQUESTED_KEYS: u64 = 1000;

/// Returns a job for each case in `text`.
pub fn jobs(text: &str) -> impl Iterator<Item = Job<'_>> {
    let mut reader = CaseReader::new(text, FileRole::Questions, Header::default());
    let jobs = std::iter::from_fn(move || {
        let case = reader.next()?;
        let task = task_from_header(&reader.header, &case).or_else(|| Task::from_fields(&case));
        Some(Job::new(case, task))
    });
    jobs.flat_map(expand_key_request)
}

/// Returns the jobs of `text`, each with the id that its answer will have.
pub fn questions(text: &str) -> impl Iterator<Item = (CaseId, Job<'_>)> {
    jobs(text).map(|job| {
        let id = if is_key_request(&job) {
            section_id(&job.case)
        } else {
            case_id(&job.case)
        };
        (id, job)
    })
}

/// Returns the cases of a `response` to `questions`, each with the id of its question.
pub fn answers<'a>(
    response: &'a str,
    questions: &str,
) -> impl Iterator<Item = (CaseId, Case<'a>)> + use<'a> {
    let sections_with_key_requests: BTreeSet<CaseId> = jobs(questions)
        .filter(is_key_request)
        .map(|job| section_id(&job.case))
        .collect();

    // A response need not repeat the header of the questions.
    let reader = CaseReader::new(response, FileRole::Answers, first_header(questions));
    reader.map(move |case| {
        // A requested key has nothing in common with its question but the sections.
        let section = section_id(&case);
        let id = if sections_with_key_requests.contains(&section) {
            section
        } else {
            case_id(&case)
        };
        (id, case)
    })
}

/// Returns the header under which the first case of `text` stands.
fn first_header(text: &str) -> Header {
    let mut reader = CaseReader::new(text, FileRole::Questions, Header::default());
    reader.next();
    reader.header
}

/// Returns the task that a CAVP header names, provided that the case has the fields of an RSA test.
/// The files for DSA and ECDSA have the same titles.
fn task_from_header(header: &Header, case: &Case) -> Option<Task> {
    if !header.is_cavp {
        return None;
    }

    let is_signature = case.has("Msg") && (case.has("SHAAlg") || case.has("n")) && !case.has("CT");
    match header.test? {
        CavpTest::SigGen if is_signature && !case.has("Result") => Some(Task::Sign),
        CavpTest::SigGen | CavpTest::SigVer if is_signature => Some(Task::Verify),
        CavpTest::Rsasp1 if case.has("EM") => Some(Task::SignaturePrimitive),
        CavpTest::Rsadp if case.has("c") => Some(Task::DecryptionPrimitive),
        CavpTest::KeyGen if case.has("prandom") => Some(Task::TestPrimeCandidates),
        CavpTest::KeyGen if case.has("N") || case.has("e") || case.has("p") => {
            Some(Task::GenerateKey)
        }
        _ => None,
    }
}

fn is_key_request(job: &Job) -> bool {
    matches!(job.task, Ok(Task::GenerateKey)) && job.case.has("N") && !job.case.has("p")
}

/// Repeats a key request once for each key, and numbers the copies. Any other job is returned once.
fn expand_key_request(mut job: Job) -> impl Iterator<Item = Job> {
    let mut copies = 1;
    if is_key_request(&job) {
        match requested_key_count(&job.case) {
            Ok(count) => copies = count,
            Err(error) => job.task = Err(error),
        }
    }

    std::iter::repeat_n(job, copies)
        .enumerate()
        .map(move |(number, mut job)| {
            if copies > 1 {
                job.case.add("COUNT", number.to_string(), job.case.location);
            }
            job
        })
}

/// Parses the `N` of a key request.
fn requested_key_count(case: &Case) -> CheckResult<usize> {
    let count = case.decimal("N")?;
    if !(1..=MAX_REQUESTED_KEYS).contains(&count) {
        return Err(case.failure("N", format!("1 to {MAX_REQUESTED_KEYS} keys"), count));
    }
    Ok(count as usize)
}

/// Returns an id that all cases in the same sections share.
fn section_id(case: &Case) -> CaseId {
    CaseId::from_values(SECTION_NAMES.map(|name| value_or_empty(case, name)))
}

/// Returns an id made from the sections of a case and its identifying fields.
fn case_id(case: &Case) -> CaseId {
    let names = SECTION_NAMES.iter().chain(&IDENTIFYING_FIELDS);
    CaseId::from_values(names.map(|name| value_or_empty(case, name)))
}

fn value_or_empty<'c>(case: &'c Case, name: &str) -> &'c str {
    case.field(name).map_or("", |field| &field.value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::{failed, status, value};

    fn first_task(title: &str, fields: &str) -> Option<Task> {
        let text = format!("# CAVS 1\n# {title}\n{fields}");
        let job = jobs(&text).next().unwrap();
        job.task.ok()
    }

    fn key_request(count: &str) -> String {
        format!("# CAVS 1\n# KeyGen\n[mod = 512]\nN = {count}\n")
    }

    #[test]
    fn the_title_decides_the_task() {
        let signature = "SHAAlg = SHA1\nMsg = 00";
        assert!(matches!(first_task("SigGen", signature), Some(Task::Sign)));
        assert!(matches!(
            first_task("SigVer", signature),
            Some(Task::Verify)
        ));
        assert!(matches!(
            first_task("RSASP1", "EM = 1"),
            Some(Task::SignaturePrimitive)
        ));
        assert!(matches!(
            first_task("RSADP", "c = 1"),
            Some(Task::DecryptionPrimitive)
        ));
        assert!(matches!(
            first_task("KeyGen", "e = 3"),
            Some(Task::GenerateKey)
        ));
    }

    #[test]
    fn an_ecdsa_case_under_the_same_title_has_no_task() {
        assert!(first_task("SigGen", "Msg = 00\nQx = 1\nR = 2\nS = 3").is_none());
    }

    #[test]
    fn a_key_request_becomes_a_numbered_job_for_each_key() {
        let text = key_request("3");
        let jobs: Vec<Job> = jobs(&text).collect();
        let numbers: Vec<_> = jobs.iter().map(|job| value(&job.case, "COUNT")).collect();
        assert_eq!(numbers, [Some("0"), Some("1"), Some("2")]);
    }

    #[test]
    fn a_key_request_with_a_bad_count_fails_once() {
        for count in ["0", "1001", "many"] {
            let text = key_request(count);
            let results: Vec<_> = jobs(&text).map(|job| status(job.task)).collect();
            assert_eq!(results, [failed("N")], "{count}");
        }
    }
}
