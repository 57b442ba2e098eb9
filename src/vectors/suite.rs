//! A file of cases, alone or with its answers: what it is, whether it can be run, and the run.
//!
//! The text is read twice, and never held as cases: once to refuse it before any verdict is given, and
//! once to run it, a batch at a time.

use std::num::NonZeroUsize;

use super::answers::{self, Author};
use super::dialect::Dialect;
use super::format::json::{self, Document};
use super::format::{acvp, name_value, rsa_labs};
use super::outcome::{File, Outcome};
use super::task::{Job, Task};
use crate::parallel;

/// Enough cases that threads seldom wait for the last, and few enough to take little memory.
const BATCH: usize = 2048;

/// Why a file gives no verdict.
#[derive(Debug)]
pub enum Refusal {
    UnknownFormat,
    /// It is meant to be ACVP, and is not JSON.
    Syntax(File, serde_json::Error),
    /// A CAVP signature starts on this line, and nothing says how it is padded.
    UnknownScheme(u32),
    /// It holds questions alone.
    NoAnswers,
    /// It holds answers alone.
    NoQuestions,
    /// Answers came with a file that is neither CAVP nor ACVP.
    TakesNoAnswers,
    /// The answers are not in the format of the questions, which is this.
    OtherFormat(&'static str),
}

enum Source<'a> {
    Labelled(&'a str),
    Fields(&'a str, Option<(&'a str, Author)>),
    Acvp(Document<'a>, Option<(Document<'a>, Author)>),
}

pub struct Suite<'a> {
    source: Source<'a>,
    questions: u64,
}

impl<'a> Suite<'a> {
    pub fn open(text: &'a str, answers: Option<(&'a str, Author)>) -> Result<Self, Refusal> {
        let source = Source::of(text)?;
        let survey = Survey::of(source.jobs())?;
        let source = match answers {
            None if !survey.answered => return Err(Refusal::NoAnswers),
            None => source,
            Some(_) if !survey.nist => return Err(Refusal::TakesNoAnswers),
            Some((answers, author)) => source.with_answers(answers, author)?,
        };
        Ok(Self {
            source,
            questions: survey.cases,
        })
    }

    /// How many outcomes there will be, but for answers that were not asked for.
    pub fn questions(&self) -> u64 {
        self.questions
    }

    /// The outcome of each case, in the order of the file.
    pub fn run(
        &self,
        threads: NonZeroUsize,
        progress: impl Fn() + Sync,
    ) -> impl Iterator<Item = Outcome> {
        let mut jobs = self.source.jobs();
        let batches = std::iter::from_fn(move || {
            let batch: Vec<_> = jobs.by_ref().take(BATCH).collect();
            let run = |job: &Job| {
                let outcome = job.run();
                progress();
                outcome
            };
            (!batch.is_empty()).then(|| parallel::map(threads, &batch, run))
        });
        batches.flatten()
    }
}

impl<'a> Source<'a> {
    fn of(text: &'a str) -> Result<Self, Refusal> {
        if json::is_meant(text) {
            return match Document::parse(text, File::Questions) {
                Ok(document) => Ok(Self::Acvp(document, None)),
                Err(error) if text.contains("\"testGroups\"") => {
                    Err(Refusal::Syntax(File::Questions, error))
                }
                Err(_) => Err(Refusal::UnknownFormat),
            };
        }
        Ok(if rsa_labs::jobs(text).next().is_some() {
            Self::Labelled(text)
        } else {
            Self::Fields(text, None)
        })
    }

    fn with_answers(self, answers: &'a str, author: Author) -> Result<Self, Refusal> {
        match self {
            Self::Labelled(_) => Err(Refusal::TakesNoAnswers),
            Self::Fields(..) if json::is_meant(answers) => Err(Refusal::OtherFormat("CAVP")),
            Self::Fields(text, _) => Ok(Self::Fields(text, Some((answers, author)))),
            Self::Acvp(..) if !json::is_meant(answers) => Err(Refusal::OtherFormat("ACVP")),
            Self::Acvp(questions, _) => {
                let answers = Document::parse(answers, File::Answers);
                let answers = answers.map_err(|error| Refusal::Syntax(File::Answers, error))?;
                Ok(Self::Acvp(questions, Some((answers, author))))
            }
        }
    }

    fn jobs(&self) -> Box<dyn Iterator<Item = Job<'_>> + '_> {
        match self {
            Self::Labelled(text) => Box::new(rsa_labs::jobs(text)),
            Self::Fields(text, None) => Box::new(name_value::jobs(text)),
            Self::Fields(text, Some((given, author))) => Box::new(answers::join(
                name_value::questions(text),
                name_value::answers(given, text),
                *author,
            )),
            Self::Acvp(document, None) => Box::new(acvp::jobs(document)),
            Self::Acvp(document, Some((given, author))) => Box::new(answers::join(
                acvp::questions(document),
                acvp::answers(given, document),
                *author,
            )),
        }
    }
}

/// What the cases of a file hold between them.
#[derive(Default)]
struct Survey {
    cases: u64,
    known: bool,
    asked: bool,
    answered: bool,
    nist: bool,
}

impl Survey {
    fn of<'a>(jobs: impl Iterator<Item = Job<'a>>) -> Result<Self, Refusal> {
        let mut survey = Self::default();
        for Job { case, task } in jobs {
            survey.cases += 1;
            let Ok(task) = task else { continue };
            if case.dialect == Dialect::Cavp
                && task.subject == Task::SIGN.subject
                && !case.has("Padding")
            {
                return Err(Refusal::UnknownScheme(case.place.line));
            }
            let has = |name: &&str| case.has(name) || case.parts.iter().any(|part| part.has(name));
            let two_sided = case.dialect != Dialect::Plain && !task.results.is_empty();
            survey.known = true;
            survey.asked |= case.dialect != Dialect::Acvp || has(&task.subject);
            survey.answered |= !two_sided || task.results.iter().any(has);
            survey.nist |= two_sided;
        }
        match survey {
            Self { known: false, .. } => Err(Refusal::UnknownFormat),
            Self { asked: false, .. } => Err(Refusal::NoQuestions),
            _ => Ok(survey),
        }
    }
}
