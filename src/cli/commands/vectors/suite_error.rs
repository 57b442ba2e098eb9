//! Turns the reason why a file cannot be run into a message and a hint.

use super::files::FileNames;
use crate::cli::error::CliError;
use crate::vectors::{FileRole, SuiteError};

/// The hint for input in which no vectors were found.
pub const FORMATS_HINT: &str = "run `totient vectors --help` to see the supported formats";

/// Whether the file is clearly a vector file, but a broken one. That is an error even if the file
/// was only found in a folder.
pub fn is_broken_vector_file(error: &SuiteError) -> bool {
    matches!(
        error,
        SuiteError::InvalidJson(..)
            | SuiteError::UnknownScheme { .. }
            | SuiteError::EmptyAnswers
            | SuiteError::FormatMismatch { .. }
    )
}

/// Returns the message and the hint for `error`, which arose in the files called `names`.
pub fn explain(error: &SuiteError, names: &FileNames) -> CliError {
    let questions = names.for_message(FileRole::Questions);
    let answers = names.for_message(FileRole::Answers);

    let (message, hint) = match error {
        SuiteError::UnknownFormat => (
            format!("{questions} is in no known vector format"),
            FORMATS_HINT,
        ),
        SuiteError::InvalidJson(file, cause) => (
            format!("{} is not valid JSON: {cause}", names.for_message(*file)),
            "correct the JSON at that position, or get a fresh copy of the file",
        ),
        SuiteError::UnknownScheme { line } => (
            format!("{questions}:{line}: the header does not tell which scheme this signature has"),
            "name the scheme at the top of the file: `# PKCS#1 Ver 1.5`, `# RSASSA-PSS` or \
             `# X9.31`",
        ),
        SuiteError::NoAnswers => (
            format!("{questions} has questions and no answers"),
            "name a module's response with --answers, or put an expectedResults.json beside a \
             prompt.json",
        ),
        SuiteError::NoQuestions => (
            format!("{questions} has answers and no questions"),
            "name the file of questions first, and give this file after --answers",
        ),
        SuiteError::TakesNoAnswers => (
            format!("{questions} has no CAVP or ACVP questions"),
            "leave out --answers, which works only with questions from --generate, CAVP or ACVP",
        ),
        SuiteError::EmptyAnswers => (
            format!("{answers} is empty"),
            "check that the program which writes the answers ran to its end",
        ),
        SuiteError::FormatMismatch { questions: format } => (
            format!("{answers} is not in the format of {questions}, which is {format}"),
            "check that the file of answers is the response to these questions",
        ),
    };
    CliError::new(message).hint(hint)
}
