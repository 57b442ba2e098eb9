//! Showing where in a text a problem lies.

use crate::calc::Problem;
use crate::cli::failure::Failure;
use crate::cli::io::terminal::printable;

/// Characters shown on either side of the place.
const CONTEXT: usize = 36;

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

    let shown = |text: String| printable(&text.replace('\t', " "));
    let cut = |was_cut: bool| if was_cut { "…" } else { "" };
    let left = shown(
        before
            .chars()
            .skip(column.saturating_sub(CONTEXT))
            .collect(),
    );
    let left = format!("{}{left}", cut(column > CONTEXT));
    let right = shown(after.chars().take(CONTEXT).collect());
    let right = format!("{right}{}", cut(after.chars().nth(CONTEXT).is_some()));
    let excerpt = vec![
        format!("{left}{right}"),
        format!("{}^", " ".repeat(left.chars().count())),
    ];
    let place = format!(
        "{source}{}, column {}",
        line.unwrap_or_default(),
        column + 1
    );
    Failure {
        excerpt,
        ..Failure::from(problem.error).at(place)
    }
}
