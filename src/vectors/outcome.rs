//! The result of running one case, and the locations that a report points to.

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
