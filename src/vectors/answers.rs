//! Joins each question to its answer in a second file.
//!
//! Neither side may speak for the other. An answer cannot change what was asked, and a sample answer
//! among the questions cannot stand in for one that is missing.

use std::collections::{BTreeMap, BTreeSet};

use super::case::{Case, MAX_KEY_PART, Reply};
use super::outcome::{Checked, Difference, Miss};
use super::task::{Job, Task};
use crate::echo;
use crate::rsa::Hash;

/// Whose the answers are.
#[derive(Clone, Copy, PartialEq)]
pub enum Author {
    /// They came with the questions, and test us.
    Publisher,
    /// They are another implementation's, and we test them.
    Module,
}

/// What a question and its answer have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity([u8; 16]);

impl Identity {
    pub fn of<'v>(values: impl IntoIterator<Item = &'v str>) -> Self {
        let mut hasher = Hash::Sha256.hasher();
        for value in values {
            hasher.update(&canonical(value).chain([b'\n']).collect::<Vec<_>>());
        }
        Self(
            *hasher
                .finish()
                .first_chunk()
                .expect("SHA-256 gives 32 bytes"),
        )
    }
}

/// A value without what a module may change as it copies: letter case, punctuation and leading zeros.
fn canonical(value: &str) -> impl Iterator<Item = u8> {
    let plain = value
        .bytes()
        .take(MAX_KEY_PART)
        .filter(u8::is_ascii_alphanumeric);
    plain
        .map(|byte| byte.to_ascii_lowercase())
        .skip_while(|&byte| byte == b'0')
}

/// The answers that no question has taken yet. Those of one identity leave in the order of the file.
struct Pool<'a>(BTreeMap<(Identity, usize), Case<'a>>);

impl<'a> Pool<'a> {
    fn take(&mut self, identity: Identity) -> Option<Case<'a>> {
        let (&first, _) = self
            .0
            .range((identity, 0)..=(identity, usize::MAX))
            .next()?;
        self.0.remove(&first)
    }

    fn into_rest(self) -> impl Iterator<Item = Case<'a>> {
        let mut rest: Vec<_> = self.0.into_iter().collect();
        rest.sort_unstable_by_key(|((_, position), _)| *position);
        rest.into_iter().map(|(_, answer)| answer)
    }
}

/// A job for each question, and then a failure for each answer that is left over.
pub fn join<'a>(
    mut questions: impl Iterator<Item = (Identity, Job<'a>)>,
    answers: impl Iterator<Item = (Identity, Case<'a>)>,
    author: Author,
) -> impl Iterator<Item = Job<'a>> {
    let mut pool = Pool(BTreeMap::new());
    for (position, (identity, mut answer)) in answers.enumerate() {
        answer.fields.shrink_to_fit();
        pool.0.insert((identity, position), answer);
    }
    let (mut pool, mut rest, mut primes) = (Some(pool), None, BTreeSet::new());
    std::iter::from_fn(move || {
        if let Some(open) = &mut pool
            && let Some((identity, question)) = questions.next()
        {
            return Some(fresh(
                answered(question, open.take(identity), author),
                &mut primes,
            ));
        }
        rest = pool.take().map(Pool::into_rest).or(rest.take());
        let case = rest.as_mut()?.next()?;
        Some(Job {
            task: Err(failure(
                &case,
                "none, as no question is left for it",
                "an answer",
            )),
            case,
        })
    })
}

fn failure(case: &Case, expected: &str, actual: &str) -> Miss {
    let [field, expected, actual] = ["answer", expected, actual].map(str::to_owned);
    Miss::Failed(Difference {
        place: case.place,
        field,
        expected,
        actual,
    })
}

fn answered<'a>(
    Job { mut case, task }: Job<'a>,
    answer: Option<Case<'a>>,
    author: Author,
) -> Job<'a> {
    let task = task.and_then(|task| {
        let answer = answer.ok_or_else(|| failure(&case, "an answer", "none"))?;
        merge(&mut case, answer, &task, author).map(|()| task)
    });
    Job { case, task }
}

/// Fails a key that a module made with one of its earlier `primes`: its generator is stuck.
fn fresh<'a>(Job { case, task }: Job<'a>, primes: &mut BTreeSet<Identity>) -> Job<'a> {
    let is_asked = |name: &&str| case.has(name) && !case.is_judged(name);
    let task = task.and_then(|task| {
        if task.subject != Task::MAKE_KEY.subject || ["seed", "xP"].iter().any(is_asked) {
            return Ok(task);
        }
        for name in ["p", "q"].into_iter().filter(|name| case.is_judged(name)) {
            if !primes.insert(Identity::of([case.text(name)?])) {
                return Err(case.failure(name, "a new prime", "one that has come before"));
            }
        }
        Ok(task)
    });
    Job { case, task }
}

fn merge<'a>(
    question: &mut Case<'a>,
    mut answer: Case<'a>,
    task: &Task,
    author: Author,
) -> Checked {
    let owed = [task.results, task.choices, task.inputs];
    question.reply = Some(Reply {
        place: answer.place,
        owed,
        judged: author == Author::Module,
    });

    let theirs = || task.results.iter().chain(task.choices);
    question
        .fields
        .retain(|field| !theirs().any(|name| answer.spells(name, field.name)));
    for name in theirs().chain(task.inputs) {
        match (question.field(name), answer.field(name)) {
            (None, Some(given)) => question.fields.push(given.clone()),
            (Some(asked), Some(given)) if !canonical(&asked.value).eq(canonical(&given.value)) => {
                let expected = format!("{}, as in the question", echo::shorten(&asked.value));
                return Err(answer.failure(name, expected, echo::shorten(&given.value)));
            }
            _ => {}
        }
    }

    let (asked, given) = (question.parts.len(), answer.parts.len());
    if asked != given {
        return Err(answer.failure("resultsArray", format!("{asked} results"), given));
    }
    let mut parts = question.parts.iter_mut().zip(answer.parts.drain(..));
    parts.try_for_each(|(question, answer)| merge(question, answer, task, author))
}
