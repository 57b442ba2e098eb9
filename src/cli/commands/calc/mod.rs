//! `totient calc`.

mod accumulator;
mod prompt;

use crate::cli::expr::{self, Arithmetic, Limit, Session, Value};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::output;
use crate::cli::io::progress::{Measure, Progress};
use crate::cli::numbers::argument::Argument;
use crate::num::{BigInt, BigRational};

fn reference() -> String {
    let functions: Vec<_> = expr::names().collect();
    let lines: Vec<_> = functions.chunks(11).map(|names| names.join(" ")).collect();
    format!(
        "Operators, loosest first:\n  < <= > >= == !=   |   &   << >>   + -   * / // %   - ~ (prefix)   ^ **   ! (postfix)\n  \
         x = … names a value, ; separates, ans is the last result, pi is built in\n\n\
         Functions:\n  {}\n\nExample:\n  totient calc '1/3 + 1/6' 'sqrt(2)' '2^127 - 1'",
        lines.join("\n  ")
    )
}

/// Calculate exactly, with integers and fractions of any size
#[derive(clap::Args)]
#[command(after_help = reference())]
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
            .map_err(|failure| failure.at("--digits"))?;
        let mut session = Session::default();
        if self.expressions.is_empty() {
            return prompt::each_line(|line, number| match line.trim() {
                "quit" | "exit" => Ok(false),
                _ => self
                    .evaluate(&mut session, line, |problem| {
                        problem.locate(line, "standard input", Some(number))
                    })
                    .map(|()| true),
            });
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

    fn evaluate(
        &self,
        session: &mut Session,
        text: &str,
        locate: impl FnOnce(expr::Problem) -> Failure,
    ) -> Outcome<()> {
        let (mut results, progress) = (Vec::new(), Progress::start("computing", Measure::Time));
        let ended = session
            .run(text, |arithmetic, value| self.format(arithmetic, value).map(|result| results.push(result)));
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

    fn format(&self, arithmetic: &mut Arithmetic, value: &Value) -> Outcome<String> {
        if self.byte_list {
            let integer = value.integer()?;
            let bytes: String =
                integer.magnitude().to_le_bytes().iter().map(|byte| format!(", {byte}")).collect();
            return Ok(format!("{{{}{bytes}}}", if integer.is_negative() { '-' } else { '+' }));
        }
        let prefixed = |mut digits: String| {
            digits.insert_str(usize::from(digits.starts_with('-')), if self.hex { "0x" } else { "" });
            digits
        };
        let integer = |n: &BigInt| prefixed(n.to_str_radix(self.radix()).unwrap_or_default());
        Ok(match (value, self.digits) {
            (Value::Exact(x), _) if x.as_integer().is_some() => integer(x.numerator()),
            (Value::Exact(x), None) => {
                format!("{}/{}", integer(x.numerator()), integer(&x.denominator().clone().into()))
            }
            (_, digits) => {
                let places = digits.unwrap_or(50);
                let fixed = |x: &BigRational| x.to_fixed(places, self.radix()).unwrap_or_default();
                prefixed(arithmetic.settle(value, self.bits_for(places), fixed)?)
            }
        })
    }
}
