//! The numbers of a command that takes any count of them: its arguments, or a list on standard input.

use std::path::Path;

use super::argument::{self, Argument};
use super::place::{ALSO_UNREADABLE, locate};
use crate::calc::list::{Sink, Splitter};
use crate::calc::{self, Limit, Session, spelling};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::lines::TextReader;
use crate::cli::io::terminal;
use crate::echo;
use crate::num::BigInt;

/// What a command does with its numbers. Each comes with its text, which is safe to show.
pub trait Consumer {
    /// Whether a list reads as it does for programs that know no expressions and no digits in groups.
    const BLANKS_SEPARATE: bool = false;

    /// For plain digits that fit a word, which is the case where speed shows.
    fn word(&mut self, typed: &str, n: u64) -> Outcome<()>;
    fn number(&mut self, typed: &str, n: BigInt) -> Outcome<()>;
    /// The numbers after this one still come.
    fn unreadable(&mut self, failure: &Failure) -> Outcome<()>;
    /// The next number may be long in coming, so those so far should be answered.
    fn flush(&mut self) -> Outcome<()>;
}

#[derive(clap::Args)]
pub struct ListArgs {
    /// Numbers, expressions or @FILE [default: a list on standard input]
    #[arg(value_name = "N")]
    numbers: Vec<Argument>,
    /// Pass over the title row of the list
    #[arg(long, display_order = 800)]
    skip_header: bool,
}

impl ListArgs {
    /// `command` is the name of the one that reads, for its hints.
    pub fn read(&self, command: &str, consumer: &mut impl Consumer) -> Outcome<()> {
        argument::refuse_scattered(command, &self.numbers)?;
        if self.numbers.is_empty() {
            return self.read_list(consumer);
        }
        if self.skip_header && !self.numbers.iter().any(Argument::is_dash) {
            return Err(
                Failure::new("--skip-header is for a list on standard input")
                    .hint("put < before the name of a file, in place of the arguments"),
            );
        }
        for (argument, position) in self.numbers.iter().zip(1..) {
            if argument.is_dash() {
                self.read_list(consumer)?;
                continue;
            }
            match argument.integer(&format!("argument {position}"), Limit::Power) {
                Ok(n) => consumer.number(&terminal::printable(&argument.typed()), n)?,
                Err(mut failure) => {
                    // A file of one number reads as a list too, and a list does not read as @FILE.
                    if argument.existing_file() == Some(&argument.typed()) {
                        failure.hints.clear();
                    }
                    consumer.unreadable(&failure.hints(self.list_hint(command, argument)))?
                }
            }
        }
        Ok(())
    }

    fn list_hint(&self, command: &str, argument: &Argument) -> Option<String> {
        let typed = argument.typed();
        if let Some(file) = argument.existing_file() {
            let flag = if self.skip_header {
                " --skip-header"
            } else {
                ""
            };
            return Some(format!(
                "to read that file as a list: totient {command}{flag} < {}",
                terminal::path_word(Path::new(file))
            ));
        }
        let is_list = typed.starts_with(['[', '{']) || typed.contains(", ") && !typed.contains('(');
        (is_list && echo::is_shown_whole(&typed)).then(|| {
            format!(
                "to read it as a list: echo {} | totient {command}",
                terminal::shell_word(&typed)
            )
        })
    }

    fn read_list(&self, consumer: &mut impl Consumer) -> Outcome<()> {
        let mut reader = TextReader::of_numbers(Input::open(None)?);
        let (mut splitter, mut items) = (
            Splitter::new(self.skip_header),
            Items {
                consumer,
                doubted: false,
            },
        );
        loop {
            let more = reader.fill()?;
            let used = splitter.split(&reader.text, !more, &mut items)?;
            reader.text.drain(..used);
            items.consumer.flush()?;
            if !more {
                return Ok(());
            }
        }
    }
}

/// Turns the items of a list into numbers.
struct Items<'a, C> {
    consumer: &'a mut C,
    /// A column that is rounded or grouped has been so throughout, and one warning says it.
    doubted: bool,
}

fn place(line: u64) -> String {
    format!("standard input, line {line}")
}

impl<C: Consumer> Items<'_, C> {
    fn expression(&mut self, typed: &str, line: u64) -> Outcome<()> {
        let text = spelling::normalise(typed);
        let n = match Session::integer(&text, Limit::Power) {
            Ok(n) => n,
            Err(problem) => {
                return self.consumer.unreadable(&locate(
                    problem,
                    &text,
                    "standard input",
                    Some(line),
                ));
            }
        };
        if let Some(doubt) = spelling::doubt(&text) {
            self.doubt(doubt, line);
        }
        self.consumer
            .number(&terminal::printable(&typed.replace('\t', " ")), n)
    }
}

impl<C: Consumer> Sink for Items<'_, C> {
    type Stop = Failure;
    const BLANKS_SEPARATE: bool = C::BLANKS_SEPARATE;

    #[inline]
    fn item(&mut self, text: &str, line: u64) -> Outcome<()> {
        match text.parse() {
            Ok(n) => self.consumer.word(text, n),
            Err(_) => self.expression(text, line),
        }
    }

    fn unreadable(&mut self, error: calc::Error, line: u64) -> Outcome<()> {
        let failure = Failure::from(error).without_quotes(ALSO_UNREADABLE);
        self.consumer.unreadable(&failure.at(place(line)))
    }

    fn doubt(&mut self, doubt: String, line: u64) {
        if !std::mem::replace(&mut self.doubted, true) {
            terminal::warn(format!("{}: {doubt}", place(line)));
        }
    }

    fn header(&mut self, text: &str, line: u64) {
        let is_number =
            |text: &str| Session::integer(&spelling::normalise(text), Limit::Power).is_ok();
        let mut cells = text
            .split([',', ';', '\t', ' '])
            .filter(|cell| !cell.is_empty());
        if is_number(text) || cells.all(is_number) {
            terminal::warn(format!(
                "{}: --skip-header has passed over a number",
                place(line)
            ));
        }
    }
}
