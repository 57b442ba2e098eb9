//! Showing where in a text a problem lies.

use crate::calc::Problem;
use crate::cli::failure::Failure;
use crate::cli::io::terminal::printable;
use crate::echo;

/// Stands in for an error that would quote the input, once too many have.
pub const ALSO_UNREADABLE: &str = "this cannot be read as a number either";

/// The failure, pointing into `text`. That starts at line `first_line` of `source`, if it has lines.
pub fn locate(problem: Problem, text: &str, source: &str, first_line: Option<u64>) -> Failure {
    let (before, after) = text.split_at(problem.offset);
    let breaks = before.matches('\n').count() as u64;
    let line = first_line
        .or((breaks > 0).then_some(1))
        .map(|first| format!(", line {}", first + breaks));
    let (before, after) = (
        before.rsplit('\n').next().unwrap_or(""),
        after.lines().next().unwrap_or(""),
    );
    let column = before.chars().count();

    let shown = |text: &str| printable(&echo::shorten(text).replace('\t', " "));
    let left = shown(before);
    let right = shown(after);
    let excerpt = [
        format!("{left}{right}"),
        format!("{}^", " ".repeat(left.chars().count())),
    ];
    let place = format!(
        "{source}{}, column {}",
        line.unwrap_or_default(),
        column + 1
    );
    Failure {
        excerpt: Some(Box::new(excerpt)),
        ..Failure::from(problem.error)
            .without_quotes(ALSO_UNREADABLE)
            .at(place)
    }
}
