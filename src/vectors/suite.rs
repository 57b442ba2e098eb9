//! The entry point: recognises the format of a vector file, and runs its cases.
//!
//! The cases of a file are never all in memory. Instead the text is read twice: [`Suite::open`]
//! surveys it, so that an unusable file is rejected before any result is given, and [`Suite::run`]
//! reads it again, a batch of cases at a time.

use std::fmt;
use std::num::NonZeroUsize;

use super::answers::{self, Author};
use super::case::Case;
use super::dialect::Dialect;
use super::format::json::{self, Document};
use super::format::{acvp, botan, name_value, openssl, rsa_labs, wycheproof};
use super::outcome::{CaseOutcome, FileRole};
use super::task::{Job, Task};
use crate::parallel;

/// The number of cases that are run in parallel at a time. It is large enough that threads seldom
/// wait for the last case of a batch, and small enough to take little memory.
const BATCH_SIZE: usize = 2048;

/// Why a file cannot be run.
#[derive(Debug)]
pub enum SuiteError {
    /// The file has no case of any known kind.
    UnknownFormat,
    /// The file is meant to be ACVP or Wycheproof, but is not valid JSON.
    InvalidJson(FileRole, serde_json::Error),
    /// A CAVP signature case starts on this line, and nothing says which padding it has.
    UnknownScheme { line: u32 },
    /// The file holds only questions, and no file of answers came with it.
    NoAnswers,
    /// The file holds only answers.
    NoQuestions,
    /// A file of answers came with a file that has no CAVP or ACVP questions.
    TakesNoAnswers,
    /// The file of answers to ACVP questions is empty.
    EmptyAnswers,
    /// The answers are not in the format of the questions.
    FormatMismatch { questions: NistFormat },
}

/// A format in which the answers can be a file of their own.
#[derive(Clone, Copy, Debug)]
pub enum NistFormat {
    Cavp,
    Acvp,
}

impl fmt::Display for NistFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cavp => "CAVP",
            Self::Acvp => "ACVP",
        })
    }
}

/// A file of cases that can be run, with its file of answers if it has one.
pub struct Suite<'a> {
    files: Files<'a>,
    question_count: u64,
}

impl<'a> Suite<'a> {
    /// Recognises the format of `text`, and checks that it can be run, with `answers` if given.
    pub fn open(text: &'a str, answers: Option<(&'a str, Author)>) -> Result<Self, SuiteError> {
        let mut files = Files::recognise(text)?;

        let mut survey = Survey::default();
        for job in files.jobs() {
            survey.add(&job)?;
        }
        if files.has_distinctive_format() && survey.case_count > 0 {
            // Even if no case can be run, the report should say why each was skipped.
            survey.has_known_task = true;
            survey.has_question = true;
            survey.has_answer = true;
        }
        if !survey.has_known_task {
            return Err(SuiteError::UnknownFormat);
        }
        if !survey.has_question {
            return Err(SuiteError::NoQuestions);
        }

        if let Some((answers, author)) = answers {
            if !survey.has_nist_test {
                return Err(SuiteError::TakesNoAnswers);
            }
            files.set_answers(answers, author)?;
        } else if !survey.has_answer {
            return Err(SuiteError::NoAnswers);
        }

        Ok(Self {
            files,
            question_count: survey.case_count,
        })
    }

    /// Whether `text` is in a format that has private keys in PEM, or is broken JSON that may be.
    pub fn may_hold_private_keys(text: &str) -> bool {
        matches!(
            Files::recognise(text),
            Ok(Files::OpenSsl(_) | Files::Wycheproof(_)) | Err(SuiteError::InvalidJson(..))
        )
    }

    /// Returns the number of questions. A run gives an outcome for each, and one more for each
    /// answer that was not asked for.
    pub fn question_count(&self) -> u64 {
        self.question_count
    }

    /// Runs the cases, and returns their outcomes in the order of the file. The thread that runs a
    /// case calls `on_case_done` afterwards.
    pub fn run(
        &self,
        threads: NonZeroUsize,
        on_case_done: impl Fn() + Sync,
    ) -> impl Iterator<Item = CaseOutcome> {
        let mut jobs = self.files.jobs();
        let batches = std::iter::from_fn(move || {
            let batch: Vec<Job> = jobs.by_ref().take(BATCH_SIZE).collect();
            if batch.is_empty() {
                return None;
            }
            Some(parallel::map(threads, &batch, |job: &Job| {
                let outcome = job.run();
                on_case_done();
                outcome
            }))
        });
        batches.flatten()
    }
}

/// The contents of the files of a suite, by format.
enum Files<'a> {
    /// RSA Laboratories' PKCS #1 examples.
    RsaLabs(&'a str),
    /// A file for OpenSSL's `evp_test`.
    OpenSsl(&'a str),
    /// One of Botan's `.vec` files.
    Botan(&'a str),
    Wycheproof(Document<'a>),
    /// CAVP, or another file of `Name = value` lines.
    NameValue {
        questions: &'a str,
        answers: Option<(&'a str, Author)>,
    },
    Acvp {
        questions: Document<'a>,
        answers: Option<(Document<'a>, Author)>,
    },
}

impl<'a> Files<'a> {
    /// Decides which reader `text` is for. Any text can be read as `Name = value` lines, so that
    /// format comes last.
    fn recognise(text: &'a str) -> Result<Self, SuiteError> {
        if json::looks_like_json(text) {
            return match Document::parse(text, FileRole::Questions) {
                Ok(document) if wycheproof::is_wycheproof(&document) => {
                    Ok(Self::Wycheproof(document))
                }
                Ok(questions) => Ok(Self::Acvp {
                    questions,
                    answers: None,
                }),
                Err(error) if text.contains("\"testGroups\"") => {
                    Err(SuiteError::InvalidJson(FileRole::Questions, error))
                }
                Err(_) => Err(SuiteError::UnknownFormat),
            };
        }
        if rsa_labs::jobs(text).next().is_some() {
            return Ok(Self::RsaLabs(text));
        }
        if openssl::is_evp_test(text) && !has_name_value_case(text) {
            return Ok(Self::OpenSsl(text));
        }
        if botan::is_vec_file(text) && !has_name_value_case(text) {
            return Ok(Self::Botan(text));
        }
        Ok(Self::NameValue {
            questions: text,
            answers: None,
        })
    }

    /// Whether the format is certain even if the file has no case that can be run.
    fn has_distinctive_format(&self) -> bool {
        matches!(
            self,
            Self::OpenSsl(_) | Self::Botan(_) | Self::Wycheproof(_)
        )
    }

    /// Adds the file of answers, which must be in the format of the questions.
    fn set_answers(&mut self, text: &'a str, author: Author) -> Result<(), SuiteError> {
        match self {
            Self::RsaLabs(_) | Self::OpenSsl(_) | Self::Botan(_) | Self::Wycheproof(_) => {
                return Err(SuiteError::TakesNoAnswers);
            }
            Self::NameValue { answers, .. } => {
                if json::looks_like_json(text) {
                    return Err(SuiteError::FormatMismatch {
                        questions: NistFormat::Cavp,
                    });
                }
                *answers = Some((text, author));
            }
            Self::Acvp { answers, .. } => {
                if text.trim().is_empty() {
                    return Err(SuiteError::EmptyAnswers);
                }
                if !json::looks_like_json(text) {
                    return Err(SuiteError::FormatMismatch {
                        questions: NistFormat::Acvp,
                    });
                }
                let document = Document::parse(text, FileRole::Answers)
                    .map_err(|error| SuiteError::InvalidJson(FileRole::Answers, error))?;
                *answers = Some((document, author));
            }
        }
        Ok(())
    }

    /// Reads the cases from the start, each joined to its answer if there is a file of answers.
    fn jobs(&self) -> Box<dyn Iterator<Item = Job<'_>> + '_> {
        match self {
            Self::RsaLabs(text) => Box::new(rsa_labs::jobs(text)),
            Self::OpenSsl(text) => Box::new(openssl::jobs(text)),
            Self::Botan(text) => Box::new(botan::jobs(text)),
            Self::Wycheproof(document) => Box::new(wycheproof::jobs(document)),
            Self::NameValue { questions, answers } => match answers {
                None => Box::new(name_value::jobs(questions)),
                Some((response, author)) => Box::new(answers::join(
                    name_value::questions(questions),
                    name_value::answers(response, questions),
                    *author,
                )),
            },
            Self::Acvp { questions, answers } => match answers {
                None => Box::new(acvp::jobs(questions)),
                Some((response, author)) => Box::new(answers::join(
                    acvp::questions(questions),
                    acvp::answers(response, questions),
                    *author,
                )),
            },
        }
    }
}

/// Whether `text` has a case with the field names of CAVP or BoringSSL. OpenSSL's and Botan's files
/// have `Name = value` lines too, but never such a case.
fn has_name_value_case(text: &str) -> bool {
    name_value::jobs(text).any(|job| Task::from_fields(&job.case).is_some())
}

/// A summary of the cases of a file. Each flag is set if it holds for at least one case.
#[derive(Default)]
struct Survey {
    case_count: u64,
    has_known_task: bool,
    has_question: bool,
    has_answer: bool,
    /// Whether a case is one of NIST's tests, whose answer can come from a second file.
    has_nist_test: bool,
}

impl Survey {
    /// Adds one case to the summary.
    fn add(&mut self, job: &Job) -> Result<(), SuiteError> {
        self.case_count += 1;
        let Ok(task) = job.task else {
            return Ok(());
        };
        let case = &job.case;

        if case.dialect == Dialect::Cavp && task.is_signature() && !case.has("Padding") {
            return Err(SuiteError::UnknownScheme {
                line: case.location.line,
            });
        }

        let is_nist_test =
            case.dialect != Dialect::Plain && !matches!(task, Task::SelfContained(_));
        self.has_known_task = true;
        self.has_nist_test |= is_nist_test;
        self.has_question |= holds_question(case, task);
        self.has_answer |= !is_nist_test || holds_result(case, task);
        Ok(())
    }
}

/// Whether `case` holds a question. Only in ACVP does an answer not repeat its question.
fn holds_question(case: &Case, task: Task) -> bool {
    match task.question_field() {
        Some(name) if case.dialect == Dialect::Acvp => has_field_anywhere(case, name),
        _ => true,
    }
}

/// Whether `case` holds any of the results of `task`.
fn holds_result(case: &Case, task: Task) -> bool {
    let results = task.answer_fields().results;
    results.iter().any(|name| has_field_anywhere(case, name))
}

/// Whether `case` or one of its subcases has field `name`.
fn has_field_anywhere(case: &Case, name: &str) -> bool {
    case.has(name) || case.subcases.iter().any(|subcase| subcase.has(name))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::vectors::testing::Status::{Passed, Skipped};
    use crate::vectors::testing::{failed, run};

    const SUM: &str = "Sum = 3\nA = 1\nB = 2\n\n";
    const CAVP_QUESTION: &str = "# SigGen PKCS#1 Ver 1.5\n[mod = 512]\nSHAAlg = SHA256\nMsg = 00\n";
    const ACVP_QUESTION: &str =
        r#"{"mode": "sigGen", "testGroups": [{"tests": [{"tcId": 1, "message": "00"}]}]}"#;
    const ACVP_ANSWER: &str = r#"{"testGroups": [{"tests": [{"tcId": 1, "signature": "00"}]}]}"#;

    fn error(text: &str, answers: Option<&str>) -> SuiteError {
        let answers = answers.map(|answers| (answers, Author::Module));
        Suite::open(text, answers)
            .err()
            .expect("the file should be rejected")
    }

    #[test]
    fn every_case_has_an_outcome() {
        let text = format!("{SUM}Sum = 4\nA = 1\nB = 2\n\nColour = red\n");
        assert_eq!(run(&text), [Passed, failed("Sum"), Skipped]);
    }

    #[test]
    fn outcomes_keep_their_order_across_threads_and_batches() {
        let count = BATCH_SIZE + 3;
        let text = SUM.repeat(count);
        let suite = Suite::open(&text, None).unwrap();
        let done = AtomicUsize::new(0);

        let outcomes = suite.run(NonZeroUsize::new(2).unwrap(), || {
            done.fetch_add(1, Ordering::Relaxed);
        });
        let lines: Vec<u32> = outcomes.map(|outcome| outcome.location.line).collect();

        let expected: Vec<u32> = (1..).step_by(4).take(count).collect();
        assert_eq!(lines, expected);
        assert_eq!(done.into_inner(), count);
        assert_eq!(suite.question_count(), count as u64);
    }

    #[test]
    fn a_file_without_a_known_case_has_an_unknown_format() {
        for text in [
            "",
            "some prose",
            "Colour = red",
            r#"{"a": 1}"#,
            "{ not JSON",
        ] {
            assert!(
                matches!(error(text, None), SuiteError::UnknownFormat),
                "{text}"
            );
        }
    }

    #[test]
    fn a_plain_case_keeps_a_file_in_its_format() {
        let text = format!("{SUM}[Prime]\nX = 4\n");
        assert_eq!(run(&text), [Passed, Skipped]);
    }

    #[test]
    fn invalid_json_is_blamed_on_its_file() {
        assert!(matches!(
            error(r#"{"testGroups": ["#, None),
            SuiteError::InvalidJson(FileRole::Questions, _)
        ));
        assert!(matches!(
            error(ACVP_QUESTION, Some("{")),
            SuiteError::InvalidJson(FileRole::Answers, _)
        ));
    }

    #[test]
    fn a_cavp_signature_needs_a_padding() {
        let text = "# CAVS 1\n# SigGen\nSHAAlg = SHA256\nMsg = 00\nS = 00\n";
        assert!(matches!(
            error(text, None),
            SuiteError::UnknownScheme { line: 3 }
        ));
    }

    #[test]
    fn questions_and_answers_need_each_other() {
        assert!(matches!(error(CAVP_QUESTION, None), SuiteError::NoAnswers));
        assert!(matches!(error(ACVP_QUESTION, None), SuiteError::NoAnswers));
        assert!(matches!(error(ACVP_ANSWER, None), SuiteError::NoQuestions));
    }

    #[test]
    fn answers_must_suit_the_questions() {
        assert!(matches!(error(SUM, Some(SUM)), SuiteError::TakesNoAnswers));
        assert!(matches!(
            error(CAVP_QUESTION, Some(ACVP_ANSWER)),
            SuiteError::FormatMismatch {
                questions: NistFormat::Cavp
            }
        ));
        assert!(matches!(
            error(ACVP_QUESTION, Some(CAVP_QUESTION)),
            SuiteError::FormatMismatch {
                questions: NistFormat::Acvp
            }
        ));
    }
}
