//! The `Name = value` formats: NIST's CAVP files, BoringSSL's big-number tests and our own.

use std::collections::BTreeSet;

use super::blocks::{Blocks, SECTIONS};
use super::header::{Header, Test};
use crate::vectors::answers::Identity;
use crate::vectors::case::Case;
use crate::vectors::outcome::File;
use crate::vectors::task::{Job, Task};

/// CAVP does not number its cases. A response repeats these, and they tell which case it answers.
const MARKS: [&str; 9] = [
    "SHAAlg", "Msg", "EM", "c", "prandom", "qrandom", "seed", "xP", "xQ",
];
/// The most keys that one `N` may ask for. NIST asks for some tens.
const MAX_KEYS: u64 = 1000;

pub fn jobs(text: &str) -> impl Iterator<Item = Job<'_>> {
    let mut blocks = Blocks::new(text, File::Questions, Header::default());
    let jobs = std::iter::from_fn(move || {
        let case = blocks.next()?;
        let task = by_title(&blocks.header, &case).or_else(|| Task::by_fields(&case));
        Some(Job::new(case, task))
    });
    jobs.flat_map(one_for_each_key)
}

/// The task that the header names, if the case is one of RSA. DSA's and ECDSA's files have the same titles.
fn by_title(header: &Header, case: &Case) -> Option<Task> {
    let is_signature = case.has("Msg") && (case.has("SHAAlg") || case.has("n")) && !case.has("CT");
    match header.test.filter(|_| header.is_cavp)? {
        Test::SigGen if is_signature && !case.has("Result") => Some(Task::SIGN),
        Test::SigGen | Test::SigVer if is_signature => Some(Task::VERIFY),
        Test::Rsasp1 if case.has("EM") => Some(Task::SIGN_RAW),
        Test::Rsadp if case.has("c") => Some(Task::DECRYPT_RAW),
        Test::KeyGen if case.has("prandom") => Some(Task::JUDGE_PRIMES),
        Test::KeyGen if ["N", "e", "p"].iter().any(|name| case.has(name)) => Some(Task::MAKE_KEY),
        _ => None,
    }
}

/// Whether it is `N = 25`, which asks for that many keys of the module's choice.
fn is_order(job: &Job) -> bool {
    job.task
        .as_ref()
        .is_ok_and(|task| task.subject == Task::MAKE_KEY.subject)
        && job.case.has("N")
        && !job.case.has("p")
}

fn one_for_each_key(mut job: Job) -> impl Iterator<Item = Job> {
    let count = is_order(&job).then(|| job.case.decimal("N"));
    let count = match count {
        None => 1,
        Some(Ok(count @ 1..=MAX_KEYS)) => count,
        Some(other) => {
            let out_of_range = |count| {
                job.case
                    .failure("N", format!("1 to {MAX_KEYS} keys"), count)
            };
            job.task = Err(other.map_or_else(|miss| miss, out_of_range));
            1
        }
    };
    std::iter::repeat_n(job, count as usize)
        .zip(0..)
        .map(move |(mut job, number): (Job, u64)| {
            if count > 1 {
                job.case.add("COUNT", number.to_string(), job.case.place);
            }
            job
        })
}

fn identity(case: &Case, marks: &[&str]) -> Identity {
    Identity::of(
        SECTIONS
            .iter()
            .chain(marks)
            .map(|name| case.field(name).map_or("", |field| &field.value)),
    )
}

pub fn questions(text: &str) -> impl Iterator<Item = (Identity, Job<'_>)> {
    jobs(text).map(|job| {
        (
            identity(&job.case, if is_order(&job) { &[] } else { &MARKS }),
            job,
        )
    })
}

/// The cases of a response. It need not repeat the header of its `questions`.
pub fn answers<'a>(
    text: &'a str,
    questions: &str,
) -> impl Iterator<Item = (Identity, Case<'a>)> + use<'a> {
    let orders: BTreeSet<_> = jobs(questions)
        .filter(is_order)
        .map(|job| identity(&job.case, &[]))
        .collect();
    let mut asked = Blocks::new(questions, File::Questions, Header::default());
    asked.next();
    Blocks::new(text, File::Answers, asked.header).map(move |case| {
        let section = identity(&case, &[]);
        (
            if orders.contains(&section) {
                section
            } else {
                identity(&case, &MARKS)
            },
            case,
        )
    })
}
