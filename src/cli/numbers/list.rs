//! The numbers of a command that takes any count of them, such as `isprime` and `factor`.
//!
//! The numbers are the command's arguments, or a list on standard input. [`ListArgs::read`]
//! evaluates them one by one and passes each to the command's [`Consumer`]. A number that cannot be
//! read is reported, and those after it are still answered.

use std::path::Path;

use super::argument::{self, Argument};
use super::place::{ALSO_UNREADABLE, locate, with_flag_hint};
use crate::calc::list::{Sink, Splitter};
use crate::calc::{self, Limit, Session, spelling};
use crate::cli::error::{CliError, CliResult};
use crate::cli::io::input::Input;
use crate::cli::io::lines::TextReader;
use crate::cli::io::terminal;
use crate::echo;
use crate::num::BigInt;

/// The most digits that are passed on without going through the calculator.
const MAX_PLAIN_DIGITS: usize = 2000;

/// The digits of the greatest `u64`.
const MAX_WORD_DIGITS: usize = u64::MAX.ilog10() as usize + 1;

/// Converts the text that [`Consumer::digits`] receives.
pub fn value_of_digits(digits: &str) -> BigInt {
    digits.parse().expect("there are only digits")
}

/// What a command does with its numbers.
///
/// Each number comes with the text that was `typed` for it, which is safe to print on a terminal.
/// An error from any method ends the reading.
pub trait Consumer {
    /// Whether every blank in a list separates. See [`Sink::BLANKS_SEPARATE`].
    const BLANKS_SEPARATE: bool = false;

    /// Receives plain digits that fit in 64 bits. This is the fast path for long lists.
    fn small_number(&mut self, typed: &str, n: u64) -> CliResult<()>;

    /// Receives longer plain digits, up to [`MAX_PLAIN_DIGITS`] of them.
    fn digits(&mut self, digits: &str) -> CliResult<()> {
        self.number(digits, value_of_digits(digits))
    }

    /// Receives any other number.
    fn number(&mut self, typed: &str, n: BigInt) -> CliResult<()>;

    /// Receives the error for a number that cannot be read.
    fn unreadable(&mut self, error: &CliError) -> CliResult<()>;

    /// Whether the consumer gains from more numbers before it answers those that it has. It is then
    /// not flushed for as long as more input has arrived already, so it must limit what it holds.
    fn is_gathering(&self) -> bool {
        false
    }

    /// Answers for all numbers so far, because the next may take a long time to arrive.
    fn flush(&mut self) -> CliResult<()>;
}

#[derive(clap::Args)]
pub struct ListArgs {
    /// The numbers to work on [default: a list on standard input]
    ///
    /// Each argument is one number of up to 2^20 bits. It may be an expression such as '2^127-1',
    /// or @FILE to read one number from a file.
    ///
    /// With no argument, or with `-`, the command reads a list from standard input. Line ends,
    /// spaces, tabs, commas or semicolons separate the numbers, and # starts a comment. If a number
    /// cannot be read, the command reports it and goes on with the rest.
    #[arg(value_name = "N")]
    numbers: Vec<Argument>,
    /// Skip the header line of a list on standard input.
    ///
    /// The header is the first line that is neither blank nor a comment, such as the column name in
    /// a CSV file.
    #[arg(long, display_order = 800)]
    skip_header: bool,
}

impl ListArgs {
    /// Passes every number to `consumer`. `command` is the command's name, for use in hints.
    ///
    /// The caller must flush `consumer` afterwards.
    pub fn read(&self, command: &str, consumer: &mut impl Consumer) -> CliResult<()> {
        argument::refuse_unquoted_expression(command, &self.numbers)?;
        if self.numbers.is_empty() {
            return self.read_standard_input(consumer);
        }
        if self.skip_header && !self.numbers.iter().any(Argument::is_dash) {
            let hint = "remove the arguments and redirect the list with < FILE, or leave out \
                        --skip-header";
            return Err(CliError::new("--skip-header is for a list on standard input").hint(hint));
        }

        for (argument, position) in self.numbers.iter().zip(1..) {
            if argument.is_dash() {
                self.read_standard_input(consumer)?;
                continue;
            }
            match argument.integer(&format!("argument {position}"), Limit::Modular) {
                Ok(n) => consumer.number(&terminal::printable(&argument.typed()), n)?,
                Err(error) => {
                    let error = self.suggest_list(error, command, argument);
                    consumer.unreadable(&error)?;
                }
            }
        }
        Ok(())
    }

    /// Adds a hint to `failure`, if `argument` looks like a list or names a file that may hold one.
    fn suggest_list(&self, mut error: CliError, command: &str, argument: &Argument) -> CliError {
        let typed = argument.typed();

        if let Some(file) = argument.existing_file() {
            // For a name without `@`, this hint replaces the one to add it. Reading a file as a
            // list works for one number too, whereas `@FILE` fails for several.
            if file == typed {
                error.hints.clear();
            }
            let flag = if self.skip_header {
                " --skip-header"
            } else {
                ""
            };
            let path = terminal::path_word(Path::new(file));
            return error.hint(format!(
                "to read that file as a list: totient {command}{flag} < {path}"
            ));
        }

        let has_list_comma = typed.contains(", ") && !typed.contains('(');
        let looks_like_list = typed.starts_with(['[', '{']) || has_list_comma;
        if looks_like_list && echo::is_shown_whole(&typed) {
            let list = terminal::shell_word(&typed);
            return error.hint(format!(
                "to read the argument as a list: echo {list} | totient {command}"
            ));
        }
        error
    }

    /// Reads standard input as a list, and has the numbers answered as they arrive.
    fn read_standard_input(&self, consumer: &mut impl Consumer) -> CliResult<()> {
        let mut reader = TextReader::of_numbers(Input::open(None)?);
        let mut splitter = Splitter::new(self.skip_header);
        let mut evaluator = ItemEvaluator {
            consumer,
            has_warned: false,
        };
        loop {
            let is_last = !reader.fill()?;
            let used_len = splitter.split(&reader.text, is_last, &mut evaluator)?;
            reader.text.drain(..used_len);
            if is_last {
                return evaluator.consumer.flush();
            }
            if !(evaluator.consumer.is_gathering() && reader.has_arrived()) {
                evaluator.consumer.flush()?;
            }
        }
    }
}

/// Evaluates the items of a list, and passes the numbers to a [`Consumer`].
struct ItemEvaluator<'a, C> {
    consumer: &'a mut C,
    /// Whether a doubtful spelling has been warned of. A column that is rounded or grouped is so
    /// throughout, so one warning is enough.
    has_warned: bool,
}

impl<C: Consumer> ItemEvaluator<'_, C> {
    /// Evaluates an item that is more than the digits of a small number.
    fn evaluate(&mut self, typed: &str, line: u64) -> CliResult<()> {
        let text = spelling::normalise(typed);
        let n = match Session::integer(&text, Limit::Modular) {
            Ok(n) => n,
            Err(error) => {
                let cli_error = locate(error, &text, "standard input", Some(line));
                return self.consumer.unreadable(&cli_error);
            }
        };

        if let Some(warning) = spelling::misreading_warning(&text) {
            self.warning(warning, line);
        }
        let shown = terminal::printable(&typed.replace('\t', " "));
        self.consumer.number(&shown, n)
    }
}

impl<C: Consumer> Sink for ItemEvaluator<'_, C> {
    type FatalError = CliError;
    const BLANKS_SEPARATE: bool = C::BLANKS_SEPARATE;

    #[inline]
    fn item(&mut self, text: &str, line: u64) -> CliResult<()> {
        if text.len() <= MAX_WORD_DIGITS
            && let Ok(n) = text.parse::<u64>()
        {
            return self.consumer.small_number(text, n);
        }
        if text.len() <= MAX_PLAIN_DIGITS && spelling::leading_digits(text) == text.len() {
            return self.consumer.digits(text);
        }
        self.evaluate(text, line)
    }

    fn unreadable(&mut self, error: calc::Error, line: u64) -> CliResult<()> {
        let cli_error = with_flag_hint(error)
            .without_quotes(ALSO_UNREADABLE)
            .at(line_name(line));
        self.consumer.unreadable(&cli_error)
    }

    fn warning(&mut self, warning: String, line: u64) {
        if !self.has_warned {
            terminal::warn(format!("{}: {warning}", line_name(line)));
            self.has_warned = true;
        }
    }

    /// Warns if the skipped line holds only numbers, since the list then probably has no header.
    fn header(&mut self, text: &str, line: u64) {
        let mut cells = text
            .split([',', ';', '\t', ' '])
            .filter(|cell| !cell.is_empty());
        if is_number(text) || cells.all(is_number) {
            let line = line_name(line);
            terminal::warn(format!(
                "{line}: --skip-header has skipped a number; leave out the flag if the list has \
                 no header"
            ));
        }
    }
}

fn is_number(text: &str) -> bool {
    Session::integer(&spelling::normalise(text), Limit::Modular).is_ok()
}

/// Returns how a message names a line of the list.
fn line_name(line: u64) -> String {
    format!("standard input, line {line}")
}
