//! `totient factor`: prints the prime factors of a list of numbers, as GNU `factor` does.
//!
//! A number of up to 128 bits is factored on the spot. A longer one may take any time, so it is
//! factored on another thread, and can be cut short by `--timeout` or Ctrl-C.
//!
//! - [`mod@line`] formats the line for each number.
//! - [`job`] runs the factoring of a long number, and shows its progress.

mod job;
mod line;

use std::num::NonZeroUsize;
use std::time::Duration;

use line::{LineBuffer, Style};

use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::terminal;
use crate::cli::numbers::list::{Consumer, ListArgs};
use crate::echo;
use crate::factor::{self, Deadline, Effort};
use crate::num::{BigInt, BigUint};
use crate::sys::interrupt;

/// A number of up to this many bits takes milliseconds, so it needs no progress line or timeout.
const QUICK_BITS: u64 = 128;

/// Print the prime factors of numbers.
///
/// Each line of output has a number, a colon, and the prime factors in ascending order, as GNU
/// factor prints them.
///
/// The hardest numbers of 60 digits take about a second, and each ten more digits take about ten
/// times as long. A number of over 100 digits can be factored only in special cases, as when all
/// but one of its primes are small. Press Ctrl-C to stop and print the factors found so far.
#[derive(clap::Args)]
// `-h` means `--exponents`, as it does for GNU `factor`, so `--help` is declared by hand.
#[command(disable_help_flag = true)]
#[command(
    after_help = "The exit code is 0 if every number is fully factored, and 2 if any is \
                  negative, cannot be read or runs out of time.\n\n\
                  Example:\n  totient factor 360 '2^128+1'"
)]
pub struct Args {
    #[command(flatten)]
    list: ListArgs,
    /// Print a repeated factor once, with its exponent.
    ///
    /// For example, the factors of 360 are printed as 2^3 3^2 5. The short form is -h, as in GNU
    /// factor, so -h does not print help for this command.
    #[arg(short = 'h', long)]
    exponents: bool,
    /// Give up on a number after this many seconds.
    ///
    /// The limit applies to each number separately, and may be a fraction such as 0.5. When the
    /// time runs out, the command prints the primes that it has found, then each unfactored part in
    /// parentheses, and goes on to the next number. By default there is no limit.
    #[arg(long, value_name = "SECONDS", value_parser = parse_timeout, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Print one line of JSON for each number.
    ///
    /// Each object has the number as "n", its primes and their exponents as "factors", and any
    /// parts that are left after a timeout as "unfactored".
    #[arg(long)]
    json: bool,
    /// Print help
    #[arg(long, action = clap::ArgAction::Help, display_order = 1000)]
    help: Option<bool>,
}

/// Parses the value of `--timeout`. A time too long for a `Duration` becomes the longest one.
fn parse_timeout(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 && seconds.is_finite() => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("give a number of seconds above zero, such as 30 or 0.5"),
    }
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        let mut factorer = Factorer {
            timeout: self.timeout,
            threads,
            lines: LineBuffer::new(self.style()),
            answer: Answer::Yes,
        };

        // The lines so far are printed even if the reading fails.
        let read_result = self.list.read("factor", &mut factorer);
        let flush_result = factorer.flush();
        if let Err(error) = read_result.and(flush_result)
            && !error.is_closed_pipe()
        {
            return Err(error);
        }
        Ok(factorer.answer)
    }

    fn style(&self) -> Style {
        if self.json {
            Style::Json
        } else if self.exponents {
            Style::Exponents
        } else {
            Style::Repeated
        }
    }
}

/// Factors the numbers of one run of the command, and prints their lines.
struct Factorer {
    timeout: Option<Duration>,
    threads: NonZeroUsize,
    lines: LineBuffer,
    /// The exit code so far.
    answer: Answer,
}

impl Factorer {
    /// Factors a number that may take long, and prints what is known when the work ends or is
    /// stopped.
    fn factor_long(&mut self, n: &BigUint) -> CliResult<()> {
        // The earlier lines should not have to wait for this number.
        self.flush()?;
        let report = job::run(n, self.threads, self.timeout)?;

        self.lines.push_factorisation(n, &report.factors);
        let write_result = self.flush();
        if report.was_interrupted {
            interrupt::exit_as_interrupted();
        }
        write_result?;

        if !report.factors.unfactored().is_empty() {
            self.report_error(&self.timed_out(report.factors.unfactored()))?;
        }
        Ok(())
    }

    fn timed_out(&self, unfactored: &[(BigUint, u64)]) -> CliError {
        let seconds = self.timeout.unwrap_or_default().as_secs_f64();
        let message = format!("the number is not fully factored after {seconds} s");
        let error =
            CliError::new(message).hint("give a longer --timeout to search for more factors");

        let beyond_sieve = BigUint::from(10u8).pow(factor::MAX_SIEVE_DIGITS);
        if unfactored.iter().any(|(part, _)| *part >= beyond_sieve) {
            return error.hint(job::number_field_sieve_hint());
        }
        error
    }

    /// Prints the error for one number after the lines before it, and lets the command go on.
    fn report_error(&mut self, error: &CliError) -> CliResult<()> {
        self.answer = Answer::Unknown;
        self.flush()?;
        terminal::report(error);
        Ok(())
    }
}

impl Consumer for Factorer {
    // GNU `factor` reads `1 000` as two numbers, and so does this command.
    const BLANKS_SEPARATE: bool = true;

    #[inline]
    fn small_number(&mut self, _typed: &str, n: u64) -> CliResult<()> {
        self.lines.factor_and_push(n);
        Ok(())
    }

    fn number(&mut self, typed: &str, n: BigInt) -> CliResult<()> {
        let Ok(n) = BigUint::try_from(n) else {
            let message = format!("{} is negative", echo::shorten(typed));
            return self.report_error(&CliError::new(message).hint("leave out the minus sign"));
        };
        if n.bits() > QUICK_BITS {
            return self.factor_long(&n);
        }

        if let Ok(word) = u64::try_from(&n) {
            self.lines.factor_and_push(word);
        } else {
            let factors = factor::factor_monitored(&n, self.threads, Effort::FULL, &Deadline(None));
            self.lines.push_factorisation(&n, &factors);
        }
        if self.lines.is_flush_due() {
            self.flush()?;
        }
        Ok(())
    }

    fn unreadable(&mut self, error: &CliError) -> CliResult<()> {
        self.report_error(error)
    }

    fn flush(&mut self) -> CliResult<()> {
        self.lines.flush()
    }
}
