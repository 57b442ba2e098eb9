//! `totient calc`: evaluates expressions from the arguments or from standard input.
//!
//! The language itself is in [`crate::calc`]. This file feeds text to a session.
//!
//! - [`notation`] formats the results.
//! - [`prompt`] reads lines from a pipe, or from a terminal with editing and history.
//! - [`worker`] runs a line at a terminal so that Ctrl-C can stop it.
//! - [`accumulator`] is the separate, simpler calculator of `--accumulator`.

mod accumulator;
mod notation;
mod prompt;
mod worker;

use notation::Notation;
use prompt::Next;

use crate::calc::{self, Limit, LocatedError, Session, spelling};
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::{output, progress, terminal};
use crate::cli::numbers::argument::{self, Argument};
use crate::cli::numbers::place::locate;

const OPERATORS: &str = "Operators, from the lowest precedence to the highest:
  < <= > >= == !=  comparisons, which give 1 or 0
  mod              arithmetic modulo the right side, as in 17^-1 mod 3120
  |                bitwise or
  &                bitwise and
  << >>            shifts
  + -              addition and subtraction
  * / // %         multiplication, exact division, floor division and remainder
  - ~              negation and bitwise not, written before a number
  ^ **             power
  ! #              factorial and primorial, written after a number

Write x = … to set a variable, and put ; between statements.
The name ans holds the last result, and the constant pi is built in.";
const EXAMPLE: &str = "Example:\n  totient calc '1/3 + 1/6' 'sqrt(2)' '2^127 - 1'";
const KEYS: &str = "Ctrl-C ends the line that is running. quit or Ctrl-D ends the session.";

/// Returns the list of operators and functions that `--help` and the `help` command show.
fn language_reference() -> String {
    let signature_lengths = calc::all_functions().map(|function| function.signature().len());
    let width = signature_lengths.max().unwrap_or(0);

    let mut text = format!("{OPERATORS}\n\nFunctions:");
    for function in calc::all_functions() {
        text += &format!("\n  {:width$}  {}", function.signature(), function.summary);
    }
    text
}

/// Calculate exactly, with integers and fractions of any size.
///
/// Each result is printed on its own line, as an integer or as a fraction in lowest terms. A result
/// that is not rational, such as sqrt(2), is correctly rounded to 50 places, or to the number of
/// places that --digits gives.
#[derive(clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLE}", language_reference()))]
pub struct Args {
    /// The expressions to evaluate [default: lines from standard input]
    ///
    /// Quote each expression, so that the shell passes it as one argument. Write @FILE to read
    /// expressions from a file. A variable that one argument sets can be used in the next.
    ///
    /// With no expression, the command reads standard input line by line, and goes on after a line
    /// that fails. At a terminal it shows a prompt, where `help` lists the operators and functions
    /// and `quit` ends the session.
    #[arg(value_name = "EXPRESSION")]
    expressions: Vec<Argument>,
    /// Print this many digits after the point.
    ///
    /// By default, a fraction is printed as p/q, and an approximate result has 50 places. With this
    /// flag, both are rounded to the nearest, with ties to even. An integer is always printed
    /// without a point.
    #[arg(long, value_name = "PLACES")]
    digits: Option<u32>,
    /// Print results in this base, from 2 to 36.
    ///
    /// The digits have no prefix. The flag does not affect input: to write a number in another
    /// base, put the base and # before it, as in 36#z. It cannot be used with --hex or --byte-list.
    #[arg(
        long,
        value_name = "BASE",
        value_parser = clap::value_parser!(u32).range(2..=36),
        group = "notation"
    )]
    radix: Option<u32>,
    /// Print results in hexadecimal, with the prefix 0x.
    ///
    /// This flag cannot be used with --radix or --byte-list.
    #[arg(long, group = "notation")]
    hex: bool,
    /// Print each integer as a sign and a list of bytes.
    ///
    /// The least significant byte comes first, so 513 is printed as {+, 1, 2}. Expressions accept
    /// this form too. A result that is not an integer is an error.
    #[arg(long, group = "notation", conflicts_with = "digits")]
    byte_list: bool,
    /// Run a simpler calculator that holds a single integer.
    ///
    /// Each line of standard input is one command, and the integer is printed after each. The
    /// commands +N, -N, *N, /N and %N apply that operation with the integer N, and =N sets the
    /// value. Division rounds towards zero.
    ///
    /// The command c clears the value, n negates it, and ! replaces it with its factorial. The
    /// command f lists the factorials up to the value, h lists its hailstone (3n+1) sequence, and q
    /// quits. An empty line repeats the last command.
    ///
    /// This flag cannot be used with expressions, or with the flags that format results.
    #[arg(long, conflicts_with_all = ["expressions", "digits", "notation"])]
    accumulator: bool,
}

impl Args {
    pub fn run(&self) -> CliResult {
        if self.accumulator {
            return accumulator::run();
        }
        let mut calculator = Calculator {
            session: Session::default(),
            notation: self.notation()?,
        };
        argument::refuse_unquoted_expression("calc", &self.expressions)?;

        // This holds too if there are no arguments.
        let reads_lines = self.expressions.iter().all(Argument::is_dash);
        if reads_lines {
            return prompt::for_each_line(|line, number| calculator.run_line(line, number));
        }
        for (argument, position) in self.expressions.iter().zip(1..) {
            calculator.run_argument(argument, &format!("argument {position}"))?;
        }
        Ok(Answer::Yes)
    }

    /// Returns the notation that the flags ask for, after checking that `--digits` is within the
    /// limit.
    fn notation(&self) -> CliResult<Notation> {
        if self.byte_list {
            return Ok(Notation::ByteList);
        }
        let positional = notation::Positional {
            radix: if self.hex {
                16
            } else {
                self.radix.unwrap_or(10)
            },
            prefix: if self.hex { "0x" } else { "" },
            places: self.digits,
        };
        if let Some(places) = self.digits
            && let Err(error) = Limit::General.check(positional.bits_in(places))
        {
            return Err(CliError::from(error).at("--digits"));
        }
        Ok(Notation::Positional(positional))
    }
}

/// A session that prints its results.
struct Calculator {
    session: Session,
    notation: Notation,
}

impl Calculator {
    /// Runs the statements of one argument, which messages call by its `role`.
    fn run_argument(&mut self, argument: &Argument, role: &str) -> CliResult<()> {
        let expression = argument.read(role, Limit::General)?;
        if expression.text.trim().is_empty() {
            let hint = "write an expression, such as 2^127-1";
            return Err(CliError::new(format!("{role} is empty")).hint(hint));
        }
        self.evaluate_and_print(&expression.text, |error| expression.locate(error))
    }

    /// Runs one line of standard input, which is either statements or a command such as `quit`.
    fn run_line(&mut self, line: &str, line_number: u64) -> CliResult<Next> {
        let word = line.trim();
        if matches!(word, "quit" | "exit") {
            return Ok(Next::Quit);
        }
        if matches!(word, "help" | "?") && !self.session.has_variable(word) {
            output::print(format!("{}\n\n{KEYS}", language_reference()))?;
            return Ok(Next::Continue);
        }

        // `normalise` would take `Modulus=3233` for OpenSSL's hex. On a line, it is an assignment.
        let text = if assigns_decimal_digits(line) {
            spelling::plain(line)
        } else {
            spelling::normalise(line)
        };
        self.evaluate_and_print(&text, |error| {
            locate(error, &text, "standard input", Some(line_number))
        })?;
        Ok(Next::Continue)
    }

    /// Runs the statements of `text` and prints their results. If one fails, the results before it
    /// are still printed, and `locate_error` converts its error.
    fn evaluate_and_print(
        &mut self,
        text: &str,
        locate_error: impl FnOnce(LocatedError) -> CliError,
    ) -> CliResult<()> {
        // Nothing may be printed while the spinner is shown, so the results are collected first.
        let mut results = Vec::new();
        let run_result = progress::during("computing", || {
            self.session.run(text, |arithmetic, value| {
                results.push(self.notation.format(arithmetic, value)?);
                Ok(())
            })
        });

        if let Some(warning) = self.session.take_warning() {
            terminal::warn(warning);
        }
        for result in &results {
            output::print(result)?;
        }
        run_result.map_err(locate_error)
    }
}

/// Whether `line` has an `=` with nothing but decimal digits after it.
fn assigns_decimal_digits(line: &str) -> bool {
    let Some((_, value)) = line.split_once('=') else {
        return false;
    };
    value.trim().bytes().all(|byte| byte.is_ascii_digit())
}
