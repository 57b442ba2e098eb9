//! `totient calc --accumulator`: a calculator that holds one integer.
//!
//! Each line is a one-character command, perhaps with an integer after it, such as `* 12`. Blanks
//! may stand anywhere. The value is shown at the start and after each command. An empty line
//! repeats the last command, and a command that fails leaves the value as it was.

use super::prompt::{self, Next};
use crate::calc::{self, Limit, Session, spelling};
use crate::cli::error::{CliError, CliResult};
use crate::cli::io::{output, progress};
use crate::echo;
use crate::num::BigInt;

const COMMANDS: &str = "the commands are +i -i *i /i %i =i, c (clear), n (negate), ! (factorial), \
                        f (table of factorials), h (hailstone sequence) and q (quit)";

pub fn run() -> CliResult {
    let mut accumulator = Accumulator::default();
    accumulator.show()?;
    prompt::for_each_line(|line, number| accumulator.run_line(line, number))
}

#[derive(Default)]
struct Accumulator {
    value: BigInt,
    /// The text of the command that an empty line repeats, without its blanks.
    last_command: Option<String>,
}

impl Accumulator {
    fn show(&self) -> CliResult<()> {
        output::print(format!("Accumulator: {:+}", self.value))
    }

    fn run_line(&mut self, line: &str, line_number: u64) -> CliResult<Next> {
        let joined = spelling::plain(line).replace("\\\n", "");
        let typed: String = joined.split_whitespace().collect();
        if typed.eq_ignore_ascii_case("q") {
            return Ok(Next::Quit);
        }
        if typed == "help" || typed == "?" {
            output::print(COMMANDS)?;
            return Ok(Next::Continue);
        }

        if !typed.is_empty() {
            self.last_command = Some(typed);
        }
        let result = match &self.last_command {
            Some(text) => Command::parse(text).and_then(|command| self.execute(command)),
            None => Ok(()),
        };

        // The value is shown after a failure too.
        self.show()?;
        result.map_err(|error| error.at(format!("line {line_number}")))?;
        Ok(Next::Continue)
    }

    fn execute(&mut self, command: Command) -> CliResult<()> {
        let value = &self.value;
        self.value = match command {
            Command::Add(operand) => value + operand,
            Command::Subtract(operand) => value - operand,
            Command::Multiply(operand) => {
                Limit::General.check(value.magnitude().bits() + operand.magnitude().bits())?;
                value * operand
            }
            Command::Divide(operand) => value.checked_div(&operand).ok_or_else(division_by_zero)?,
            Command::Remainder(operand) => {
                value.checked_rem(&operand).ok_or_else(division_by_zero)?
            }
            Command::Set(operand) => operand,
            Command::Negate => -value,
            Command::Factorial => {
                progress::during("computing", || calc::factorial(value, Limit::General))?.into()
            }
            Command::ListFactorials => return list_factorials(value),
            Command::ListHailstones => return list_hailstones(value),
        };
        Ok(())
    }
}

/// A command that acts on the accumulator's value.
enum Command {
    Add(BigInt),
    Subtract(BigInt),
    Multiply(BigInt),
    /// Division that rounds towards zero, unlike the `//` of expressions.
    Divide(BigInt),
    /// The remainder of [`Self::Divide`], which has the sign of the value.
    Remainder(BigInt),
    Set(BigInt),
    Negate,
    Factorial,
    ListFactorials,
    ListHailstones,
}

impl Command {
    /// Parses a line from which the blanks have been removed.
    fn parse(text: &str) -> CliResult<Self> {
        let mut characters = text.chars();
        let letter = characters.next().unwrap_or_default().to_ascii_lowercase();
        let rest = characters.as_str();

        if rest.is_empty() {
            return match letter {
                'c' => Ok(Self::Set(BigInt::ZERO)),
                'n' => Ok(Self::Negate),
                '!' => Ok(Self::Factorial),
                'f' => Ok(Self::ListFactorials),
                'h' => Ok(Self::ListHailstones),
                _ => Err(not_a_command(text)),
            };
        }

        let with_operand = match letter {
            '+' => Self::Add,
            '-' | '−' => Self::Subtract,
            '*' => Self::Multiply,
            '/' => Self::Divide,
            '%' => Self::Remainder,
            '=' => Self::Set,
            _ => return Err(not_a_command(text)),
        };
        if !is_decimal_integer(rest) {
            return Err(not_a_command(text));
        }
        let operand = Session::integer(rest, Limit::General).map_err(|located| located.error)?;
        Ok(with_operand(operand))
    }
}

/// Whether `text` is decimal digits with at most one sign. An operand may not be an expression.
fn is_decimal_integer(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

fn not_a_command(text: &str) -> CliError {
    CliError::new(format!("'{}' is not a command", echo::shorten(text)))
        .without_quotes("this is not a command either")
        .hint(COMMANDS)
}

fn division_by_zero() -> CliError {
    CliError::new("division by zero")
        .hint("give a divisor other than zero; the accumulator keeps its value")
}

/// Prints n! for each n from 1 to `last`.
fn list_factorials(last: &BigInt) -> CliResult<()> {
    let last = calc::factorial_argument(last, Limit::General)?;
    let mut factorial = BigInt::one();
    for n in 1..=last {
        factorial *= i64::from(n);
        output::print(format!("{n:+}! = {factorial:+}"))?;
    }
    Ok(())
}

/// Prints the hailstone (3n + 1) sequence from `start` to 1, and then its length.
fn list_hailstones(start: &BigInt) -> CliResult<()> {
    let mut length = 0u64;
    let mut next = Some(start.clone());
    while let Some(term) = next {
        // The step comes first, so that a start below 1 is refused before it is printed.
        next = calc::hailstone_step(&term)?;
        output::print(format!("> {term:+}"))?;
        length += 1;
    }
    output::print(format!(
        "length of the hailstone({start:+}) sequence: {length:+}"
    ))
}
