//! An error with its place in a text.

use std::fmt::Display;

use crate::cli::failure::Failure;
use crate::cli::io::terminal::printable;

/// Characters shown on either side of the place.
const CONTEXT: usize = 36;

pub struct Problem {
    /// In bytes.
    pub offset: usize,
    pub failure: Failure,
}

impl Problem {
    pub fn new(offset: usize, message: impl Display, hint: impl Display) -> Self {
        Self { offset, failure: Failure::new(message).hint(hint) }
    }

    /// The failure, pointing into `text`. That starts at line `first_line` of `source`, if it has lines.
    pub fn locate(self, text: &str, source: &str, first_line: Option<u64>) -> Failure {
        let (before, after) = text.split_at(self.offset);
        let breaks = before.matches('\n').count() as u64;
        let line = first_line.or((breaks > 0).then_some(1)).map(|first| format!(", line {}", first + breaks));
        let (before, after) = (before.rsplit('\n').next().unwrap_or(""), after.lines().next().unwrap_or(""));
        let column = before.chars().count();

        let shown = |text: String| printable(&text.replace('\t', " "));
        let cut = |was_cut: bool| if was_cut { "…" } else { "" };
        let left = format!(
            "{}{}",
            cut(column > CONTEXT),
            shown(before.chars().skip(column.saturating_sub(CONTEXT)).collect())
        );
        let right = format!(
            "{}{}",
            shown(after.chars().take(CONTEXT).collect()),
            cut(after.chars().nth(CONTEXT).is_some())
        );
        let excerpt = vec![format!("{left}{right}"), format!("{}^", " ".repeat(left.chars().count()))];
        Failure {
            excerpt,
            ..self.failure.at(format!("{source}{}, column {}", line.unwrap_or_default(), column + 1))
        }
    }
}
