//! The result of running one case, and the locations that a report points to.

use std::fmt;

/// One of the two files of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum FileRole {
    /// The file of questions, or the only file if it holds its own answers.
    #[default]
    Questions,
    /// The separate file of answers.
    Answers,
}

/// A line in one of the files of a run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Location {
    pub file: FileRole,
    /// The line number, counted from 1.
    pub line: u32,
}

/// The description of a failure: which field is wrong, and how.
#[derive(Clone, Debug)]
pub struct Mismatch {
    /// Where the field stands, or where its case starts if the field is missing.
    pub location: Location,
    /// The name of the field, as the file spells it.
    pub field: String,
    pub expected: String,
    pub actual: String,
    /// The rule of a standard that was broken, if the check could establish one.
    pub cause: Option<Box<Cause>>,
}

impl Mismatch {
    /// The `field` of a question that has no answer, or of an answer that has no question.
    pub const WHOLE_ANSWER: &str = "answer";
}

/// A fact about a failed case, with the clause of a standard that deals with it.
#[derive(Clone, Debug)]
pub struct Cause {
    /// The standard and the place in it, such as `RFC 8017, 9.1.2, step 4`.
    pub clause: &'static str,
    /// What was found, such as "the trailer byte is not bc".
    pub finding: String,
}

impl Cause {
    pub fn new(clause: &'static str, finding: impl Into<String>) -> Self {
        Self {
            clause,
            finding: finding.into(),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.finding, self.clause)
    }
}

/// Why a case did not pass in full.
#[derive(Clone, Debug)]
pub enum CheckError {
    /// A value is wrong or cannot be read.
    Failed(Mismatch),
    /// The case cannot be run, for this reason.
    Skipped(String),
    /// The case passed every check that its fields allow, but they do not allow all. It counts as a
    /// pass. The text says what was checked.
    PartlyChecked(String),
}

impl CheckError {
    /// Adds a cause to a failure. Anything else is returned unchanged.
    pub fn because(mut self, cause: impl Into<Option<Cause>>) -> Self {
        if let Self::Failed(mismatch) = &mut self {
            mismatch.cause = cause.into().map(Box::new);
        }
        self
    }

    /// Returns the skip for a case that fails under a default scheme, but fits `actual_scheme`.
    pub fn scheme_not_stated(actual_scheme: &str) -> Self {
        Self::Skipped(format!(
            "the file does not state its whole scheme, which seems to be {actual_scheme}"
        ))
    }

    /// Returns the skip for a case that may be wrong, or may have a padding that is not supported.
    pub fn padding_not_stated() -> Self {
        Self::Skipped("its title states no known scheme, and it fits none that was tried".into())
    }
}

/// The result of a check, or of a step within a check.
pub type CheckResult<T = ()> = Result<T, CheckError>;

/// The result of one case, with what a report needs to identify the case.
#[derive(Debug)]
pub struct CaseOutcome {
    /// Where the case starts.
    pub location: Location,
    /// A name that tells the case from the others, such as its `tcId` in ACVP.
    pub name: Option<String>,
    pub result: CheckResult,
}
