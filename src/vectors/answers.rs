//! Joins each question to its answer in a second file.
//!
//! The reader of a format gives each question and each answer a [`CaseId`]. [`join`] indexes the
//! answers by that id, and copies the fields of each answer into its question, so that a check sees
//! one complete case.
//!
//! Neither file may speak for the other. An answer cannot change what was asked, and a sample
//! answer among the questions cannot stand in for an answer that is missing.

use std::collections::{BTreeMap, BTreeSet};

use super::case::{AnswerFields, Case, MAX_KEY_DIGITS, MergedAnswer};
use super::outcome::{Cause, CheckError, CheckResult, Mismatch};
use super::task::{Job, Task};
use crate::echo;
use crate::rsa::Hash;

/// Who wrote a file of answers, which decides whose work is being tested.
#[derive(Clone, Copy, PartialEq)]
pub enum Author {
    /// The answers were published with the questions, and they test this library.
    Publisher,
    /// The answers come from another implementation, and this library tests them.
    Module,
}

/// The key on which a question and its answer are joined: a digest of values that both files hold.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct CaseId([u8; 16]);

impl CaseId {
    /// Hashes `values`, each in its [`canonical`] form.
    pub fn from_values<'v>(values: impl IntoIterator<Item = &'v str>) -> Self {
        let mut hasher = Hash::Sha256.hasher();
        for value in values {
            let mut line: Vec<u8> = canonical(value).collect();
            line.push(b'\n');
            hasher.update(&line);
        }
        let digest = hasher.finish();
        Self(*digest.first_chunk().expect("SHA-256 gives 32 bytes"))
    }
}

/// Returns a value without what a module may change as it copies the value: letter case,
/// punctuation and leading zeros. Only the start of an overlong value is read.
fn canonical(value: &str) -> impl Iterator<Item = u8> {
    value
        .bytes()
        .take(MAX_KEY_DIGITS)
        .filter(u8::is_ascii_alphanumeric)
        .map(|byte| byte.to_ascii_lowercase())
        .skip_while(|&byte| byte == b'0')
}

/// The answers that no question has taken yet.
#[derive(Default)]
struct AnswerIndex<'a> {
    /// The key is the id of an answer and its position in the file. Several answers may have one
    /// id.
    answers: BTreeMap<(CaseId, usize), Case<'a>>,
}

impl<'a> AnswerIndex<'a> {
    fn new(answers: impl Iterator<Item = (CaseId, Case<'a>)>) -> Self {
        let mut index = Self::default();
        for (position, (id, mut answer)) in answers.enumerate() {
            // All the answers are in memory at once.
            answer.fields.shrink_to_fit();
            index.answers.insert((id, position), answer);
        }
        index
    }

    /// Removes and returns the earliest answer with this id.
    fn take(&mut self, id: CaseId) -> Option<Case<'a>> {
        let (&earliest, _) = self.answers.range((id, 0)..=(id, usize::MAX)).next()?;
        self.answers.remove(&earliest)
    }

    /// Returns the remaining answers in the order of their file.
    fn into_leftovers(self) -> impl Iterator<Item = Case<'a>> {
        let mut entries: Vec<_> = self.answers.into_iter().collect();
        entries.sort_unstable_by_key(|((_, position), _)| *position);
        entries.into_iter().map(|(_, answer)| answer)
    }
}

/// Returns a job for each question, and then a failing job for each answer that is left over.
pub fn join<'a>(
    questions: impl Iterator<Item = (CaseId, Job<'a>)>,
    answers: impl Iterator<Item = (CaseId, Case<'a>)>,
    author: Author,
) -> impl Iterator<Item = Job<'a>> {
    let mut questions = questions.fuse();
    let mut index = AnswerIndex::new(answers);
    let mut seen_values = BTreeSet::new();
    let mut leftovers = None;

    std::iter::from_fn(move || {
        if let Some((id, mut job)) = questions.next() {
            // Even a question that will be skipped takes its answer, which is then not left over.
            let answer = index.take(id);
            if let Ok(task) = job.task
                && let Err(error) =
                    attach_answer(&mut job.case, task, answer, author, &mut seen_values)
            {
                job.task = Err(error);
            }
            return Some(job);
        }

        let leftovers =
            leftovers.get_or_insert_with(|| std::mem::take(&mut index).into_leftovers());
        leftovers.next().map(leftover_job)
    })
}

/// Returns the failing job for an answer that no question took.
fn leftover_job(answer: Case) -> Job {
    let error = pairing_failure(&answer, "none, as no question is left for it", "an answer");
    Job {
        case: answer,
        task: Err(error),
    }
}

/// Returns the failure for a question without an answer, or for an answer without a question.
fn pairing_failure(case: &Case, expected: &str, actual: &str) -> CheckError {
    CheckError::Failed(Mismatch {
        location: case.location,
        field: Mismatch::WHOLE_ANSWER.to_owned(),
        expected: expected.to_owned(),
        actual: actual.to_owned(),
        cause: None,
    })
}

/// Completes `question` with its answer, and makes the checks that need more than the merged case.
fn attach_answer<'a>(
    question: &mut Case<'a>,
    task: Task,
    answer: Option<Case<'a>>,
    author: Author,
    seen_values: &mut BTreeSet<CaseId>,
) -> CheckResult {
    let Some(answer) = answer else {
        return Err(pairing_failure(question, "an answer", "none"));
    };
    require_no_error(&answer, task)?;
    merge(question, answer, task.answer_fields(), author)?;

    if task.is_key_generation() {
        require_new_primes(question, seen_values)?;
    }
    if matches!(task, Task::Encrypt) {
        require_new_ciphertext(question, seen_values)?;
    }
    Ok(())
}

/// Fails an answer that reports an error in place of a result, if the task has no wrong inputs.
fn require_no_error(answer: &Case, task: Task) -> CheckResult {
    let results = task.answer_fields().results;
    let reports_error = answer.stated_verdict().is_ok_and(|passed| !passed);
    let has_result = results.iter().any(|name| answer.has(name));
    if reports_error && !has_result {
        return Err(answer.failure("Result", "a result", "an error from the module"));
    }
    Ok(())
}

/// Copies into `question` those of `fields` that `answer` has, and does the same for each subcase.
fn merge<'a>(
    question: &mut Case<'a>,
    answer: Case<'a>,
    fields: AnswerFields,
    author: Author,
) -> CheckResult {
    question.answer = Some(MergedAnswer {
        location: answer.location,
        required: fields,
        is_under_test: author == Author::Module,
    });

    // Drop any sample answer that the question holds.
    for name in fields.results.iter().chain(fields.choices) {
        question
            .fields
            .retain(|field| !answer.is_spelling_of(name, field.name));
    }

    for name in fields
        .results
        .iter()
        .chain(fields.choices)
        .chain(fields.inputs)
    {
        copy_or_compare_field(question, &answer, name)?;
    }

    let asked = question.subcases.len();
    let given = answer.subcases.len();
    if asked != given {
        return Err(answer.failure("resultsArray", format!("{asked} results"), given));
    }
    for (subquestion, subanswer) in question.subcases.iter_mut().zip(answer.subcases) {
        merge(subquestion, subanswer, fields, author)?;
    }
    Ok(())
}

/// Copies field `name` from `answer` to `question`. If both have the field, the values must agree.
fn copy_or_compare_field<'a>(
    question: &mut Case<'a>,
    answer: &Case<'a>,
    name: &str,
) -> CheckResult {
    let Some(given) = answer.field(name) else {
        return Ok(());
    };
    let Some(asked) = question.field(name) else {
        question.fields.push(given.clone());
        return Ok(());
    };

    if canonical(&asked.value).eq(canonical(&given.value)) {
        return Ok(());
    }
    let expected = format!("{}, as in the question", echo::shorten(&asked.value));
    Err(answer.failure(name, expected, echo::shorten(&given.value)))
}

/// Fails a key for which a module has used a prime again, which shows that its random generator is
/// stuck. `seen_values` holds a digest of each prime so far, and gains those of this key.
fn require_new_primes(case: &Case, seen_values: &mut BTreeSet<CaseId>) -> CheckResult {
    // If the question dictates the inputs, the module has no choice of primes.
    let is_dictated = |name| case.has(name) && !case.is_under_test(name);
    if is_dictated("seed") || is_dictated("xP") {
        return Ok(());
    }

    for name in ["p", "q"] {
        if !case.is_under_test(name) {
            continue;
        }
        let is_new = seen_values.insert(CaseId::from_values([case.text(name)?]));
        if !is_new {
            let failure = case.failure(name, "a new prime", "one that has come before");
            let finding = "the primes are not drawn at random";
            return Err(failure.because(Cause::new("FIPS 186-5, A.1.1", finding)));
        }
    }
    Ok(())
}

/// Fails a ciphertext that a module has given before, which shows that its padding is not random.
/// `seen_values` holds a digest of each ciphertext so far, and gains this one.
fn require_new_ciphertext(case: &Case, seen_values: &mut BTreeSet<CaseId>) -> CheckResult {
    // Beside a refusal, the field may hold any placeholder.
    let is_refusal = case.stated_verdict().is_ok_and(|passed| !passed);
    if is_refusal || !case.is_under_test("c") {
        return Ok(());
    }
    if seen_values.insert(CaseId::from_values([case.text("c")?])) {
        return Ok(());
    }

    let clause = match case.keyword("Padding")?.as_str() {
        "oaep" => "RFC 8017, 7.1.1, step 2.d",
        _ => "RFC 8017, 7.2.1, step 2.a",
    };
    let failure = case.failure("c", "a new ciphertext", "one that has come before");
    Err(failure.because(Cause::new(clause, "the padding is not random")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::Status::{PartlyChecked, Passed};
    use crate::vectors::testing::{D, E, MESSAGE, N, P, PKCS1_SIGNATURE, Q, failed, judge};

    /// Returns a CAVP request for a signature of the sample message.
    fn signing_question() -> String {
        format!("# SigGen PKCS#1 Ver 1.5\n[mod = 512]\nSHAAlg = SHA256\nMsg = {MESSAGE}\n")
    }

    /// Returns a response with the sample key, and a signature for each message in `messages`.
    fn signing_response(messages: &[&str]) -> String {
        let mut response = format!("[mod = 512]\nn = {N}\ne = {E}\n");
        for message in messages {
            response += &format!("\nSHAAlg = SHA256\nMsg = {message}\nS = {PKCS1_SIGNATURE}\n");
        }
        response
    }

    #[test]
    fn an_id_ignores_letter_case_punctuation_and_leading_zeros() {
        let id = CaseId::from_values(["SHA-256", "00ab"]);
        assert!(id == CaseId::from_values(["sha256", "AB"]));
        assert!(id != CaseId::from_values(["sha256", "ab00"]));
        assert!(id != CaseId::from_values(["sha256a", "b"]));
    }

    #[test]
    fn a_right_answer_passes() {
        assert_eq!(
            judge(&signing_question(), &signing_response(&[MESSAGE])),
            [Passed]
        );
    }

    #[test]
    fn a_repeated_answer_fails() {
        let response = signing_response(&[MESSAGE, MESSAGE]);
        assert_eq!(
            judge(&signing_question(), &response),
            [Passed, failed("answer")]
        );
    }

    #[test]
    fn an_answer_to_another_question_is_both_missing_and_left_over() {
        let response = signing_response(&["ff"]);
        assert_eq!(
            judge(&signing_question(), &response),
            [failed("answer"), failed("answer")]
        );
    }

    #[test]
    fn a_sample_among_the_questions_is_no_answer() {
        let question = format!("{}S = {PKCS1_SIGNATURE}\n", signing_question());
        let response = signing_response(&[MESSAGE]).replace("S = ", "Other = ");
        assert_eq!(judge(&question, &response), [failed("S")]);
    }

    #[test]
    fn an_answer_cannot_change_the_question() {
        let question = format!(
            "# SigVer PKCS#1 Ver 1.5\n[mod = 512]\nn = {N}\ne = {E}\n\n\
             SHAAlg = SHA256\nMsg = {MESSAGE}\nS = 01\n"
        );
        let honest = format!("{question}Result = F\n");
        assert_eq!(judge(&question, &honest), [Passed]);

        let with_a_valid_signature = format!("{}Result = P\n", signing_response(&[MESSAGE]));
        assert_eq!(judge(&question, &with_a_valid_signature), [failed("S")]);
    }

    #[test]
    fn a_module_may_not_use_a_prime_twice() {
        let question = "# CAVS 1\n# KeyGen\n[mod = 512]\nN = 2\n";
        let key = format!("e = {E}\np = {P}\nq = {Q}\nn = {N}\nd = {D}\n\n");
        let response = format!("[mod = 512]\n{key}{key}");
        assert_eq!(judge(question, &response), [PartlyChecked, failed("p")]);
    }
}
