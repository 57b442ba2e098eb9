//! Why a file gives no verdict, in words.

use super::files::Names;
use crate::cli::failure::Failure;
use crate::vectors::{File, Refusal};

pub const FORMATS: &str = "`totient vectors --help` names the formats";

/// Whether the file is one of ours that cannot be run. That is an error even within a folder.
pub fn is_damage(refusal: &Refusal) -> bool {
    matches!(
        refusal,
        Refusal::Syntax(..) | Refusal::UnknownScheme(_) | Refusal::OtherFormat(_)
    )
}

pub fn explain(refusal: &Refusal, names: &Names) -> Failure {
    let questions = names.shown(File::Questions);
    let answers = names.shown(File::Answers);
    match refusal {
        Refusal::UnknownFormat => {
            Failure::new(format!("{questions} is in no known vector format")).hint(FORMATS)
        }
        Refusal::Syntax(file, error) => {
            Failure::new(format!("{} is not valid JSON: {error}", names.shown(*file)))
                .hint("mend it there, or get the file again")
        }
        Refusal::UnknownScheme(line) => Failure::new(format!(
            "{questions}:{line}: the header does not tell which scheme this signature has"
        ))
        .hint("name one at the top of the file: `# PKCS#1 Ver 1.5`, `# RSASSA-PSS` or `# X9.31`"),
        Refusal::NoAnswers => Failure::new(format!("{questions} has questions and no answers")).hint(
            "name a module's response with --answers, or put an expectedResults.json beside a prompt.json",
        ),
        Refusal::NoQuestions => Failure::new(format!("{questions} has answers and no questions"))
            .hint("name the file of questions first, and this one after --answers"),
        Refusal::TakesNoAnswers => Failure::new(format!("{questions} has no CAVP or ACVP questions"))
            .hint("leave out --answers: a file of this kind holds its own"),
        Refusal::OtherFormat(format) => {
            Failure::new(format!("{answers} is not in the format of {questions}, which is {format}"))
                .hint("check that it is the response to these questions")
        }
    }
}
