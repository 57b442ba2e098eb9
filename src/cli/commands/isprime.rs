//! `totient isprime`.

use std::fmt::Write;
use std::num::NonZeroUsize;

use clap::ValueEnum;
use rand::rngs::SysRng;

use super::prove;
use crate::calc::Limit;
use crate::cli::args::method::MethodName;
use crate::cli::args::reduction::ReductionArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::{output, progress, terminal};
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::list::{Consumer, ListArgs};
use crate::num::{BigInt, BigUint};
use crate::prime::{self, Evidence, Method, Test, Verdict};
use crate::proof::Prover;

/// Test numbers for primality
#[derive(clap::Args)]
#[command(
    after_help = "Exit code: 0 if all pass, 1 if one does not, 2 if one is unreadable.\n\n\
                        Example:\n  totient isprime 97 '2^127-1'"
)]
pub struct Args {
    #[command(flatten)]
    list: ListArgs,
    /// The test. Any but auto runs alone, without trial division
    #[arg(long, value_name = "M", default_value = "auto", ignore_case = true)]
    method: MethodName,
    /// Rounds on random bases [default: 8 for auto, 128 for solovay-strassen, else 64]
    #[arg(long, value_name = "K")]
    rounds: Option<NonZeroUsize>,
    /// Use these bases in place of random ones
    #[arg(
        long,
        value_name = "A,B,…",
        value_delimiter = ',',
        conflicts_with = "rounds"
    )]
    bases: Vec<Argument>,
    #[command(flatten)]
    reduction: ReductionArgs,
    /// Prove each answer, so that none is "probable prime"
    #[arg(long, conflicts_with_all = ["method", "rounds", "bases", "reduction"])]
    prove: bool,
    /// Print just the numbers of one kind, and exit 0 if there is any
    #[arg(long, value_name = "KIND", ignore_case = true)]
    only: Option<Kind>,
    /// Print nothing; the exit code is the answer
    #[arg(short, long)]
    quiet: bool,
    /// Print an object a line, with the factor or witness that was found
    #[arg(long, conflicts_with = "quiet")]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    Prime,
    Composite,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> Outcome {
        let mut run = Run {
            args: self,
            test: self.test()?.threads(threads),
            prover: self.prove.then(|| Prover::new().threads(threads)),
            queue: Vec::new(),
            out: String::new(),
            seen: Seen::default(),
        };
        let ended = self.list.read("isprime", &mut run);
        match (ended.and(run.flush()), run.seen) {
            // With the reader gone, one failure settles the answer and any number of passes does not.
            (
                Err(closed),
                Seen {
                    selected, failed, ..
                },
            ) if closed.is_closed_pipe() => match self.only {
                Some(_) => Ok(selected.into()),
                None => Ok(if failed { Answer::No } else { Answer::Unknown }),
            },
            (Err(failure), _) => Err(failure),
            (
                _,
                Seen {
                    unreadable: true, ..
                },
            ) => Ok(Answer::Unknown),
            (_, Seen { any: false, .. }) => Err(Failure::new("there is no number to test")
                .hint("give numbers as arguments or on standard input")),
            (_, seen) => Ok(if self.only.is_some() {
                seen.selected
            } else {
                !seen.failed
            }
            .into()),
        }
    }

    fn test(&self) -> Outcome<Test> {
        let method = self.method.into();
        let test = Test::new(method).reduction(self.reduction.reduction());
        let base = |argument: &Argument| match argument.natural("--bases", Limit::Power)? {
            base if base.bits() < 2 => Err(Failure::new(format!(
                "--bases: {base} tells nothing about any number"
            ))
            .hint("a base is 2 or more")),
            base => Ok(base),
        };
        match (self.rounds, &self.bases[..]) {
            (None, []) => Ok(test),
            _ if matches!(method, Method::Lucas | Method::Bpsw) => {
                Err(Failure::new("this --method has no rounds or bases")
                    .hint("leave out --rounds and --bases, or choose miller-rabin"))
            }
            (Some(rounds), _) => Ok(test.rounds(rounds)),
            (None, bases) => Ok(test.bases(bases.iter().map(base).collect::<Outcome<_>>()?)),
        }
    }
}

/// Only JSON shows the evidence. Where none is looked for, a kind that shows nothing stands in.
const COMPOSITE: &Verdict = &Verdict::Composite(Evidence::Lucas);

#[derive(Clone, Copy, Default)]
struct Seen {
    any: bool,
    failed: bool,
    selected: bool,
    unreadable: bool,
}

struct Run<'a> {
    args: &'a Args,
    test: Test,
    prover: Option<Prover>,
    /// Numbers, as typed and as read, that wait to be tested together.
    queue: Vec<(String, BigInt)>,
    /// Answers that wait to be written.
    out: String,
    seen: Seen,
}

impl Run<'_> {
    #[inline(always)]
    fn answer(&mut self, typed: &str, verdict: &Verdict, decimal: impl FnOnce() -> String) {
        let (kind, ending) = match verdict {
            Verdict::Prime => (Some(Kind::Prime), ": prime\n"),
            Verdict::ProbablePrime => (Some(Kind::Prime), ": probable prime\n"),
            Verdict::Composite(_) => (Some(Kind::Composite), ": composite\n"),
            Verdict::BelowTwo => (None, ": not prime\n"),
        };
        let selected = self.args.only.is_none() || self.args.only == kind;
        self.seen.any = true;
        self.seen.failed |= kind != Some(Kind::Prime);
        self.seen.selected |= selected;
        if !selected || self.args.quiet {
        } else if self.args.json {
            self.write_json(&decimal(), ending[2..].trim_end(), verdict);
        } else {
            self.out.push_str(typed);
            self.out.push_str(if self.args.only.is_some() {
                "\n"
            } else {
                ending
            });
        }
    }

    /// Answers for one number, and at once, since the next may take long.
    fn prove(&mut self, prover: &Prover, typed: &str, n: &BigInt) -> Outcome<()> {
        let natural = BigUint::try_from(n.clone()).unwrap_or_default();
        let verdict = match prove::watch(&natural, |advance| {
            prover.is_prime_watched(&natural, advance)
        }) {
            Ok(true) => Verdict::Prime,
            Ok(false) if natural.bits() < 2 => Verdict::BelowTwo,
            Ok(false) if self.args.json => {
                let tested = progress::during("testing", || self.test.run(&natural, &mut SysRng))?;
                if tested.passed() {
                    COMPOSITE.clone()
                } else {
                    tested
                }
            }
            Ok(false) => COMPOSITE.clone(),
            Err(error) => {
                let name = if typed.len() <= 60 {
                    typed
                } else {
                    &format!("a number of {} bits", natural.bits())
                };
                return self.unreadable(
                    &Failure::new(error)
                        .at(name)
                        .hint("leave out --prove to test it"),
                );
            }
        };
        self.answer(typed, &verdict, || n.to_string());
        self.flush()
    }

    fn write_json(&mut self, n: &str, words: &str, verdict: &Verdict) {
        let method = self.args.method.to_possible_value().unwrap_or_default();
        let evidence = match verdict {
            Verdict::Composite(Evidence::Factor(factor)) => format!(r#","factor":"{factor}""#),
            Verdict::Composite(Evidence::Witness(base)) => format!(r#","witness":"{base}""#),
            _ => String::new(),
        };
        let _ = writeln!(
            self.out,
            r#"{{"n":"{n}","verdict":"{words}","method":"{}"{evidence}}}"#,
            method.get_name()
        );
    }
}

impl Consumer for Run<'_> {
    #[inline]
    fn word(&mut self, typed: &str, n: u64) -> Outcome<()> {
        let plain =
            self.args.method == MethodName::Auto && !self.args.json && self.queue.is_empty();
        if !plain || n < 2 {
            return self.number(typed, n.into());
        }
        self.answer(
            typed,
            if prime::is_prime_u64(n) {
                &Verdict::Prime
            } else {
                COMPOSITE
            },
            String::new,
        );
        Ok(())
    }

    fn number(&mut self, typed: &str, n: BigInt) -> Outcome<()> {
        if let Some(prover) = self.prover.clone() {
            return self.prove(&prover, typed, &n);
        }
        let long = n.magnitude().bits() > 1 << 14;
        self.queue.push((typed.to_owned(), n));
        if long || self.queue.len() >= 1024 {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn unreadable(&mut self, failure: &Failure) -> Outcome<()> {
        self.seen.unreadable = true;
        self.flush().map(|()| terminal::report(failure))
    }

    fn flush(&mut self) -> Outcome<()> {
        if !self.queue.is_empty() {
            let queue = std::mem::take(&mut self.queue);
            let numbers: Vec<BigUint> = queue
                .iter()
                .map(|(_, n)| n.clone().try_into().unwrap_or_default())
                .collect();
            let verdicts =
                progress::during("testing", || self.test.run_all(&numbers, &mut SysRng))?;
            for ((typed, n), verdict) in queue.iter().zip(&verdicts) {
                self.answer(typed, verdict, || n.to_string());
            }
        }
        let written = output::print_text(&self.out);
        self.out.clear();
        written
    }
}
