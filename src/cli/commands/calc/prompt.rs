//! Lines from standard input: with editing and history on a terminal, silently in a pipe.

use std::io::{IsTerminal, stdin, stdout};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::cli::expr::Limit;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::lines::TextReader;
use crate::cli::io::terminal;
use crate::text;

/// Calls `obey` on each line and its number until it returns false. A line that fails is reported and
/// the rest still run. In a pipe, the worst failure is the answer.
pub fn each_line(mut obey: impl FnMut(&str, u64) -> Outcome<bool>) -> Outcome {
    let mut worst = Answer::Yes;
    let mut visit = |line: &str, number| match obey(line, number) {
        Err(failure) if !failure.is_closed_pipe() => {
            terminal::report(&failure);
            worst = worst.max(failure.answer);
            Ok(true)
        }
        other => other,
    };
    if !(stdin().is_terminal() && stdout().is_terminal()) {
        TextReader::new(Input::open(None)?).each_line(Limit::Computed.text_len(), visit)?;
        return Ok(worst);
    }
    let broken = |error| {
        Failure::new(format!("cannot read from the terminal: {error}")).hint("give the lines through a pipe")
    };
    let mut editor = DefaultEditor::new().map_err(broken)?;
    for number in 1.. {
        let line = match editor.readline("> ") {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            line => line.map_err(broken)?,
        };
        editor.add_history_entry(&line).map_err(broken)?;
        if !visit(&text::decode(line.as_bytes()), number)? {
            break;
        }
    }
    Ok(Answer::Yes)
}
