//! `totient calc`.

mod accumulator;
mod prompt;
mod worker;

use crate::calc::{self, Arithmetic, Limit, Session, Value, spelling};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::output;
use crate::cli::io::progress::{Measure, Progress};
use crate::cli::numbers::argument::{self, Argument};
use crate::cli::numbers::place::locate;
use crate::num::{BigInt, BigUint};

fn reference() -> String {
    let functions: Vec<_> = calc::names().collect();
    let lines: Vec<_> = functions.chunks(11).map(|names| names.join(" ")).collect();
    format!(
        "Operators, loosest first:\n  < <= > >= == !=   |   &   << >>   + -   * / // %   - ~ (prefix)   ^ **   ! # (postfix)\n  \
         x = … names a value, ; separates, ans is the last result, pi is built in\n\n\
         Functions:\n  {}",
        lines.join("\n  ")
    )
}

const EXAMPLE: &str = "Example:\n  totient calc '1/3 + 1/6' 'sqrt(2)' '2^127 - 1'";
const KEYS: &str = "Ctrl-C ends the line that is running. quit or Ctrl-D ends the session.";

/// Calculate exactly, with integers and fractions of any size
#[derive(clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLE}", reference()))]
pub struct Args {
    /// Expressions, or @FILE [default: lines from standard input]
    #[arg(value_name = "EXPR")]
    expressions: Vec<Argument>,
    /// Print fractions with this many places; approximate results have 50 by default
    #[arg(long, value_name = "D")]
    digits: Option<u32>,
    /// Print in this base, from 2 to 36, without a prefix
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u32).range(2..=36), group = "notation")]
    radix: Option<u32>,
    /// Print results as 0x…
    #[arg(long, group = "notation")]
    hex: bool,
    /// Print integers as a sign and bytes, least significant first
    #[arg(long, group = "notation", conflicts_with = "digits")]
    byte_list: bool,
    /// Work on one integer, with a one-character command a line
    #[arg(long, conflicts_with_all = ["expressions", "digits", "notation"])]
    accumulator: bool,
}

impl Args {
    pub fn run(&self) -> Outcome {
        if self.accumulator {
            return accumulator::run();
        }
        Limit::Computed
            .check(self.bits_for(self.digits.unwrap_or(0)))
            .map_err(|error| Failure::from(error).at("--digits"))?;
        let mut session = Session::default();
        argument::refuse_scattered("calc", &self.expressions)?;
        if self.expressions.iter().all(Argument::is_dash) {
            return prompt::each_line(|line, number| self.obey(&mut session, line, number));
        }
        for (expression, position) in self.expressions.iter().zip(1..) {
            let source = expression.source(&format!("argument {position}"), Limit::Computed)?;
            if source.text.trim().is_empty() {
                return Err(Failure::new(format!("argument {position} is empty"))
                    .hint("write an expression, such as 2^127-1"));
            }
            self.evaluate(&mut session, &source.text, |problem| source.locate(problem))?;
        }
        Ok(Answer::Yes)
    }

    /// Runs a line of standard input, and returns whether to read another.
    fn obey(&self, session: &mut Session, line: &str, number: u64) -> Outcome<bool> {
        match line.trim() {
            "quit" | "exit" => return Ok(false),
            word @ ("help" | "?") if !session.knows(word) => {
                output::print(format!("{}\n\n{KEYS}", reference()))?
            }
            _ => {
                // Here, unlike in an argument, `Modulus=3233` names a value.
                let names = line.split_once('=').is_some_and(|(_, value)| {
                    value.trim().bytes().all(|byte| byte.is_ascii_digit())
                });
                let text = if names {
                    spelling::plain(line)
                } else {
                    spelling::normalise(line)
                };
                self.evaluate(session, &text, |problem| {
                    locate(problem, &text, "standard input", Some(number))
                })?;
            }
        }
        Ok(true)
    }

    fn evaluate(
        &self,
        session: &mut Session,
        text: &str,
        locate: impl FnOnce(calc::Problem) -> Failure,
    ) -> Outcome<()> {
        let (mut results, progress) = (Vec::new(), Progress::start("computing", Measure::Time));
        let ended = session.run(text, |arithmetic, value| {
            self.format(arithmetic, value)
                .map(|result| results.push(result))
        });
        drop(progress);
        results.iter().try_for_each(output::print)?;
        ended.map_err(locate)
    }

    fn radix(&self) -> u32 {
        self.radix.unwrap_or(if self.hex { 16 } else { 10 })
    }

    fn bits_for(&self, places: u32) -> u64 {
        (f64::from(places) * f64::from(self.radix()).log2()) as u64
    }

    fn format(&self, arithmetic: &mut Arithmetic, value: &Value) -> Result<String, calc::Error> {
        if self.byte_list {
            let integer = value.integer()?;
            let bytes: String = integer
                .magnitude()
                .to_le_bytes()
                .iter()
                .map(|byte| format!(", {byte}"))
                .collect();
            return Ok(format!(
                "{{{}{bytes}}}",
                if integer.is_negative() { '-' } else { '+' }
            ));
        }
        let prefixed = |mut digits: String| {
            digits.insert_str(
                usize::from(digits.starts_with('-')),
                if self.hex { "0x" } else { "" },
            );
            digits
        };
        let integer = |n: &BigInt| prefixed(n.to_str_radix(self.radix()).unwrap_or_default());
        Ok(match (value, self.digits) {
            (Value::Exact(x), _) if x.as_integer().is_some() => integer(x.numerator()),
            (Value::Exact(x), None) => {
                format!(
                    "{}/{}",
                    integer(x.numerator()),
                    integer(&x.denominator().clone().into())
                )
            }
            (_, digits) => {
                let places = digits.unwrap_or(50);
                let scale = BigUint::from(self.radix()).pow(places);
                let scaled =
                    arithmetic.settle(value, self.bits_for(places), |x| x.round_times(&scale))?;
                prefixed(scaled.with_point(places, self.radix()).unwrap_or_default())
            }
        })
    }
}
