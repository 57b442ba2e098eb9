//! `totient factor`.

mod interrupt;
mod job;
mod line;

use std::num::NonZeroUsize;
use std::time::Duration;

use job::Ending;
use line::{Lines, Style};

use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::terminal;
use crate::cli::numbers::list::{Consumer, ListArgs};
use crate::echo;
use crate::factor::{self, Deadline, Effort};
use crate::num::{BigInt, BigUint};

/// Up to here a number takes milliseconds, and needs no watching.
const QUICK_BITS: u64 = 128;

/// Print the prime factors of numbers
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
#[command(
    after_help = "Exit code: 0 if all are factored, 2 if one is unreadable or unfinished.\n\
                        Sixty digits take about a second, and eighty take minutes. Ctrl-C prints what is found.\n\n\
                        Example:\n  totient factor 360 '2^128+1'"
)]
pub struct Args {
    #[command(flatten)]
    list: ListArgs,
    /// Print a repeated factor once, as p^e
    #[arg(short = 'h', long)]
    exponents: bool,
    /// Give up on each number after this long, and print what is left of it in parentheses
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Print an object a line
    #[arg(long)]
    json: bool,
    /// Print help
    #[arg(long, action = clap::ArgAction::Help, display_order = 1000)]
    help: Option<bool>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds: &f64| seconds > 0.0 && seconds.is_finite());
    let seconds = seconds.ok_or("give a number of seconds above zero, such as 30 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> Outcome {
        let style = match (self.json, self.exponents) {
            (true, _) => Style::Json,
            (_, true) => Style::Exponents,
            _ => Style::Repeated,
        };
        let mut run = Run {
            timeout: self.timeout,
            threads,
            lines: Lines::new(style),
            answer: Answer::Yes,
        };
        let ended = self.list.read("factor", &mut run);
        match ended.and(run.flush()) {
            Err(failure) if !failure.is_closed_pipe() => Err(failure),
            _ => Ok(run.answer),
        }
    }
}

struct Run {
    timeout: Option<Duration>,
    threads: NonZeroUsize,
    lines: Lines,
    answer: Answer,
}

impl Run {
    fn long(&mut self, n: &BigUint) -> Outcome<()> {
        self.flush()?;
        let (factors, ending) = job::run(n, self.threads, self.timeout)?;
        self.lines.number(n, &factors);
        let written = self.flush();
        match ending {
            Ending::Interrupted => interrupt::obey(),
            _ if factors.unfactored().is_empty() => written,
            _ => written.and_then(|()| self.unreadable(&self.unfinished())),
        }
    }

    fn unfinished(&self) -> Failure {
        let seconds = self.timeout.unwrap_or_default().as_secs_f64();
        Failure::new(format!(
            "the number is not fully factored after {seconds} s"
        ))
        .hint("a longer --timeout may find more")
    }
}

impl Consumer for Run {
    const BLANKS_SEPARATE: bool = true;

    #[inline]
    fn word(&mut self, _: &str, n: u64) -> Outcome<()> {
        self.lines.word(n);
        Ok(())
    }

    fn number(&mut self, typed: &str, n: BigInt) -> Outcome<()> {
        let Ok(n) = BigUint::try_from(n) else {
            let shown = echo::shorten(typed);
            return self.unreadable(
                &Failure::new(format!("{shown} is negative")).hint("leave out the sign"),
            );
        };
        match n.bits() {
            ..=64 => self.lines.word(n.low_word()),
            65..=QUICK_BITS => {
                self.lines.number(
                    &n,
                    &factor::factor_watched(&n, self.threads, Effort::FULL, &Deadline(None)),
                );
            }
            _ => return self.long(&n),
        }
        if self.lines.is_due() {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn unreadable(&mut self, failure: &Failure) -> Outcome<()> {
        self.answer = Answer::Unknown;
        self.flush().map(|()| terminal::report(failure))
    }

    fn flush(&mut self) -> Outcome<()> {
        self.lines.flush()
    }
}
