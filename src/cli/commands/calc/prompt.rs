//! Lines from standard input: with editing and history on a terminal, silently in a pipe.

use std::fmt::Display;
use std::io::{IsTerminal, stdin, stdout};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::worker::{Ending, Worker};
use crate::calc::{Limit, spelling};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::lines::{self, TextReader};
use crate::cli::io::terminal;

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
    if stdin().is_terminal() && stdout().is_terminal() {
        return converse(|line, number| visit(line, number).unwrap_or(false)).map(|()| Answer::Yes);
    }
    let reader = TextReader::of_numbers(Input::open(None)?);
    reader.each_line(Limit::Computed.text_len(), spelling::goes_on, visit)?;
    Ok(worst)
}

fn broken(error: impl Display) -> Failure {
    Failure::new(format!("cannot go on at the terminal: {error}"))
        .hint("give the lines through a pipe")
}

fn converse(obey: impl FnMut(&str, u64) -> bool) -> Outcome<()> {
    let mut worker = Worker::start(obey).map_err(broken)?;
    let mut editor = DefaultEditor::new().map_err(broken)?;
    let (mut line, mut number) = (String::new(), 0);
    'session: loop {
        let entry = match editor.readline(if line.is_empty() { "> " } else { "… " }) {
            Err(ReadlineError::Interrupted) => {
                line.clear();
                continue;
            }
            Err(ReadlineError::Eof) => return Ok(()),
            entry => lines::decode_numbers(entry.map_err(broken)?.as_bytes()),
        };
        editor.add_history_entry(entry.trim_end()).map_err(broken)?;
        // Some terminals hand over all that is pasted as one entry.
        for typed in entry.strip_suffix('\n').unwrap_or(&entry).split('\n') {
            line.push_str(typed);
            if spelling::goes_on(typed) {
                line.push('\n');
                continue;
            }
            number += 1;
            match worker
                .run(&std::mem::take(&mut line), number)
                .map_err(broken)?
            {
                Ending::Done => {}
                Ending::Quit => return Ok(()),
                Ending::Undone => {
                    terminal::clear_line();
                    terminal::note("the line was stopped, and all is as it was before it");
                    editor = without_pending_input(&editor).map_err(broken)?;
                    continue 'session;
                }
            }
        }
    }
}

/// Lines that were pasted after one that is stopped may depend on it. An editor keeps them, so this is a
/// new one with the same history.
fn without_pending_input(old: &DefaultEditor) -> rustyline::Result<DefaultEditor> {
    let mut editor = DefaultEditor::new()?;
    old.history()
        .into_iter()
        .try_for_each(|entry| editor.add_history_entry(entry).map(drop))?;
    Ok(editor)
}
