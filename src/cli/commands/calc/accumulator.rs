//! `totient calc --accumulator`: one integer, and a one-character command a line.

use super::prompt;
use crate::calc::{self, Limit, Session, spelling};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::{output, progress};
use crate::echo;
use crate::num::BigInt;

const COMMANDS: &str = "the commands are +i -i *i /i %i =i, c (clear), n (negate), ! (factorial), \
                        f (table of factorials), h (hailstone sequence) and q (quit)";

#[derive(Default)]
struct Accumulator {
    value: BigInt,
    /// Without its blanks.
    last_command: Option<String>,
}

pub fn run() -> Outcome {
    let mut accumulator = Accumulator::default();
    accumulator.show()?;
    prompt::each_line(|line, number| {
        let typed: String = spelling::plain(line)
            .replace("\\\n", "")
            .split_whitespace()
            .collect();
        let Some(command) = Some(typed)
            .filter(|typed| !typed.is_empty())
            .or(accumulator.last_command.clone())
        else {
            return accumulator.show().map(|()| true);
        };
        if command.eq_ignore_ascii_case("q") {
            return Ok(false);
        }
        if matches!(&*command, "help" | "?") {
            return output::print(COMMANDS).map(|()| true);
        }
        let result = accumulator
            .obey(&command)
            .map_err(|failure| failure.at(format!("line {number}")));
        accumulator.last_command = Some(command);
        accumulator.show().and(result).map(|()| true)
    })
}

impl Accumulator {
    fn show(&self) -> Outcome<()> {
        output::print(format!("Accumulator: {:+}", self.value))
    }

    fn obey(&mut self, command: &str) -> Outcome<()> {
        let (mut characters, a) = (command.chars(), &self.value);
        let (letter, rest) = (
            characters.next().unwrap_or_default().to_ascii_lowercase(),
            characters.as_str(),
        );
        let bad = || {
            Failure::new(format!("'{}' is not a command", echo::shorten(command)))
                .without_quotes("this is not a command either")
                .hint(COMMANDS)
        };
        let by_zero = || Failure::new("division by zero").hint("the accumulator keeps its value");
        let operand = || {
            let digits = rest.strip_prefix(['+', '-', '−']).unwrap_or(rest);
            let plain = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
            if plain {
                Session::integer(rest, Limit::Computed).map_err(|problem| problem.error.into())
            } else {
                Err(bad())
            }
        };
        self.value = match (letter, rest) {
            ('+', _) => a + operand()?,
            ('-' | '−', _) => a - operand()?,
            ('*', _) => {
                let factor = operand()?;
                Limit::Computed
                    .check(a.magnitude().bits() + factor.magnitude().bits())
                    .map(|()| a * factor)?
            }
            ('/', _) => a.checked_div(&operand()?).ok_or_else(by_zero)?,
            ('%', _) => a.checked_rem(&operand()?).ok_or_else(by_zero)?,
            ('=', _) => operand()?,
            ('c', "") => BigInt::ZERO,
            ('n', "") => -a,
            ('!', "") => {
                progress::during("computing", || calc::factorial(a, Limit::Computed))?.into()
            }
            ('f', "") => return list_factorials(a),
            ('h', "") => return list_hailstones(a),
            _ => return Err(bad()),
        };
        Ok(())
    }
}

fn list_factorials(last: &BigInt) -> Outcome<()> {
    let mut factorial = BigInt::one();
    (1..=calc::factorial_argument(last, Limit::Computed)?).try_for_each(|n| {
        factorial *= i64::from(n);
        output::print(format!("{n:+}! = {factorial:+}"))
    })
}

fn list_hailstones(start: &BigInt) -> Outcome<()> {
    let (mut next, mut length) = (Some(start.clone()), 0u64);
    while let Some(n) = next {
        (next, length) = (calc::hailstone_step(&n)?, length + 1);
        output::print(format!("> {n:+}"))?;
    }
    output::print(format!(
        "length of the hailstone({start:+}) sequence: {length:+}"
    ))
}
