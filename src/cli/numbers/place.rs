//! Reporting the calculator's errors: where in the input they are, and which flag would help.
//!
//! ```text
//! error: argument 1, column 7: division by zero
//!     1 + 2 / (3 - 3)
//!           ^
//! ```

use crate::calc::{self, Cause, LocatedError};
use crate::cli::error::CliError;
use crate::cli::io::terminal::printable;
use crate::echo;

/// The message that replaces one which quotes the input, once too many have been shown. The input
/// may be a private key, and many short quotes would add up to all of it.
pub const ALSO_UNREADABLE: &str = "this cannot be read as a number either";

/// Converts an error of the calculator, and adds the hint for its [`Cause`] if it has one.
pub fn with_flag_hint(error: calc::Error) -> CliError {
    let Some(cause) = error.cause else {
        return CliError::from(error);
    };
    let hint = match cause {
        Cause::UnknownOperator => "run `totient calc --help` to list the operators",
        Cause::InvalidCall => "run `totient calc --help` to list the functions",
        Cause::EvenMontgomeryModulus => "leave out --reduction, or choose barrett",
        Cause::Heading => {
            "use --skip-header to skip a header line, or start the line with # to make it a comment"
        }
    };
    CliError::from(error).hint(hint)
}

/// Converts an error in the expression `text`, and adds its position and an excerpt.
///
/// `source` names the argument or file that the text came from. `first_line` is the line of that
/// file at which the text starts, or `None` for an argument.
pub fn locate(
    located: LocatedError,
    text: &str,
    source: &str,
    first_line: Option<u64>,
) -> CliError {
    let (before, after) = text.split_at(located.offset);
    let line_start = before.rsplit('\n').next().unwrap_or("");
    let line_end = after.lines().next().unwrap_or("");

    let earlier_lines = before.matches('\n').count() as u64;
    let column = line_start.chars().count() + 1;
    let position = if first_line.is_none() && earlier_lines == 0 {
        format!("{source}, column {column}")
    } else {
        let line = first_line.unwrap_or(1) + earlier_lines;
        format!("{source}, line {line}, column {column}")
    };

    let mut cli_error = with_flag_hint(located.error)
        .without_quotes(ALSO_UNREADABLE)
        .at(position);
    cli_error.excerpt = Some(Box::new(excerpt(line_start, line_end)));
    cli_error
}

/// Returns the line of the input, and a second line with a caret under the start of `line_end`.
fn excerpt(line_start: &str, line_end: &str) -> [String; 2] {
    let left = for_display(line_start);
    let right = for_display(line_end);
    let indent = " ".repeat(left.chars().count());
    [format!("{left}{right}"), format!("{indent}^")]
}

/// Shortens `text` and makes it safe for a terminal. A tab would put the caret out of line.
fn for_display(text: &str) -> String {
    printable(&echo::shorten(text).replace('\t', " "))
}
