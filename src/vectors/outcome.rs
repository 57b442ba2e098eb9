//! What came of a case.

/// One of the two files of a run. A file that holds its own answers counts as the questions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum File {
    #[default]
    Questions,
    Answers,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub file: File,
    pub line: u32,
}

#[derive(Clone, Debug)]
pub struct Difference {
    pub place: Place,
    pub field: String,
    pub expected: String,
    pub actual: String,
}

/// How a case fell short of a full pass.
#[derive(Clone, Debug)]
pub enum Miss {
    Failed(Difference),
    Skipped(String),
    /// It passed every check that it allows. The text says which those were.
    Partial(String),
}

pub type Checked<T = ()> = Result<T, Miss>;

#[derive(Debug)]
pub struct Outcome {
    /// Where the case starts.
    pub place: Place,
    /// What else tells it from the others, such as its `tcId`.
    pub name: Option<String>,
    pub result: Checked,
}
