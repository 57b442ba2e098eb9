//! Reading the calculator's lines from standard input.
//!
//! At a terminal there is a prompt, with editing and history, and each line runs in a [`Worker`] so
//! that Ctrl-C can stop it. In a pipe there is no prompt. In both cases a line that ends in `\`, or
//! in the colon of a hex dump, is joined to the next.

use std::fmt::Display;
use std::io::{IsTerminal, stdin, stdout};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::worker::{Ending, Worker};
use crate::calc::{Limit, spelling};
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::input::Input;
use crate::cli::io::lines::{self, TextReader};
use crate::cli::io::terminal;

/// What to do after a line.
#[derive(PartialEq)]
pub enum Next {
    Continue,
    Quit,
}

/// Calls `run_line` with each line and its number, until the input ends or a line asks to quit.
///
/// A line that fails is reported, and the later lines still run. In a pipe, the worst failure
/// decides the exit code. At a terminal, the user has seen the errors, and they do not affect it.
pub fn for_each_line(mut run_line: impl FnMut(&str, u64) -> CliResult<Next>) -> CliResult {
    let mut worst = Answer::Yes;
    // Returns whether to read another line. It fails only if standard output has been closed.
    let mut run_and_report = |line: &str, number: u64| match run_line(line, number) {
        Ok(next) => Ok(next == Next::Continue),
        Err(error) if error.is_closed_pipe() => Err(error),
        Err(error) => {
            terminal::report(&error);
            worst = worst.max(error.answer);
            Ok(true)
        }
    };

    if stdin().is_terminal() && stdout().is_terminal() {
        interact(|line, number| run_and_report(line, number).unwrap_or(false))?;
        return Ok(Answer::Yes);
    }

    let reader = TextReader::of_numbers(Input::open(None)?);
    let max_len = Limit::General.max_text_len();
    reader.each_line(max_len, spelling::continues_on_next_line, run_and_report)?;
    Ok(worst)
}

/// Runs a session at the terminal. `run_line` returns whether the session goes on.
fn interact(run_line: impl FnMut(&str, u64) -> bool) -> CliResult<()> {
    let mut worker = Worker::start(run_line).map_err(terminal_error)?;
    let mut editor = DefaultEditor::new().map_err(terminal_error)?;
    // The text so far of a line that is being continued.
    let mut line = String::new();
    let mut line_number = 0;

    loop {
        let prompt = if line.is_empty() { "> " } else { "… " };
        let entry = match editor.readline(prompt) {
            Ok(entry) => lines::decode_numbers(entry.as_bytes()),
            // Ctrl-C at the prompt discards the line, and Ctrl-D ends the session.
            Err(ReadlineError::Interrupted) => {
                line.clear();
                continue;
            }
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(terminal_error(error)),
        };
        editor
            .add_history_entry(entry.trim_end())
            .map_err(terminal_error)?;

        // Some terminals hand over all the lines of a paste as one entry.
        for typed in entry.strip_suffix('\n').unwrap_or(&entry).split('\n') {
            line.push_str(typed);
            if spelling::continues_on_next_line(typed) {
                line.push('\n');
                continue;
            }

            line_number += 1;
            let ending = worker.run(&line, line_number).map_err(terminal_error)?;
            line.clear();
            match ending {
                Ending::Done => {}
                Ending::Quit => return Ok(()),
                Ending::Undone => {
                    terminal::clear_line();
                    terminal::note(
                        "the line was stopped, and the session is as it was before that line",
                    );
                    // Lines that were pasted after the stopped one may depend on it, so they are
                    // dropped: both the rest of this entry, and what the editor has read ahead.
                    editor = without_pending_input(&editor).map_err(terminal_error)?;
                    break;
                }
            }
        }
    }
}

/// Returns a new editor with the history of `old`, but without the input that `old` has read ahead.
fn without_pending_input(old: &DefaultEditor) -> rustyline::Result<DefaultEditor> {
    let mut editor = DefaultEditor::new()?;
    for entry in old.history() {
        editor.add_history_entry(entry)?;
    }
    Ok(editor)
}

fn terminal_error(error: impl Display) -> CliError {
    CliError::new(format!(
        "cannot continue the session at the terminal: {error}"
    ))
    .hint("pipe the lines into `totient calc` instead")
}
