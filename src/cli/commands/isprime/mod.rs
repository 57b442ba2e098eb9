//! `totient isprime`: tests a list of numbers for primality.
//!
//! Answers are printed in the order of the numbers. Each number takes one of three paths:
//!
//! - With the default method and no JSON, a number of up to 64 bits is tested on the spot.
//! - With `--prove` or `--steps`, a number is answered before the next is read.
//! - Otherwise the number joins a [`batch`], so that many can be tested at once.
//!
//! All three record their results in [`answers`].

mod answers;
mod batch;

use std::borrow::Cow;
use std::num::NonZeroUsize;

use answers::{Answers, Kind, Primality, Style, Summary};
use batch::Batch;

use super::prove;
use crate::calc::Limit;
use crate::cli::args::method::MethodName;
use crate::cli::args::random::CommandRng;
use crate::cli::args::reduction::ReductionArgs;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::{progress, terminal};
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::list::{self, Consumer, ListArgs};
use crate::cli::steps;
use crate::num::{BigInt, BigUint};
use crate::prime::{self, Evidence, Method, Test, Verdict};
use crate::proof::{self, Prover};
use crate::random::Seed;

/// The longest text by which an error names a number. A longer number is named by its size.
const MAX_NAME_LEN: usize = 60;

/// Test whether numbers are prime.
///
/// The command prints each number with one of four answers. "prime" and "composite" are certain.
/// "probable prime" means that the number passed the test but has not been proved prime. "not
/// prime" is the answer for a number below 2.
#[derive(clap::Args)]
#[command(
    after_help = "The exit code is 0 if every number is prime or a probable prime, 1 if any is \
                  not, and 2 if any cannot be read or proved.\n\n\
                  Example:\n  totient isprime 97 '2^127-1'"
)]
pub struct Args {
    #[command(flatten)]
    list: ListArgs,
    /// Choose the primality test.
    ///
    /// Every test other than auto runs alone, without trial division, so you can see which
    /// composites pass it. A prime passes every test.
    #[arg(
        long,
        value_name = "METHOD",
        default_value = "auto",
        ignore_case = true
    )]
    method: MethodName,
    /// Run this many rounds of the test, each on a random base.
    ///
    /// More rounds make it less likely that a composite passes. The default is 8 for auto, 128 for
    /// solovay-strassen, and 64 for miller-rabin and fermat. The methods lucas and bpsw have no
    /// rounds.
    #[arg(long, value_name = "COUNT")]
    rounds: Option<NonZeroUsize>,
    /// Test with these bases instead of random ones.
    ///
    /// Separate the bases with commas. Each must be at least 2. Do not rely on fixed bases for a
    /// number that someone else chose, because a composite can be built to pass them. This flag
    /// cannot be used with --rounds, or with the methods lucas and bpsw.
    #[arg(
        long,
        value_name = "A,B,…",
        value_delimiter = ',',
        conflicts_with = "rounds"
    )]
    bases: Vec<Argument>,
    /// Derive the random bases from this seed, so that a run can be repeated.
    ///
    /// The seed is any number of hex digits. The bases of a number then depend only on the seed,
    /// the number and its position in the list. Do not use a known seed on a number that someone
    /// else chose. This flag cannot be used with --bases or --prove, or with the methods lucas and
    /// bpsw.
    #[arg(long, value_name = "HEX", conflicts_with_all = ["bases", "prove"])]
    seed: Option<String>,
    /// Show the working before each answer.
    ///
    /// Each round is printed with its base, its powers and its outcome. With --bases, the rounds go
    /// on after the first witness, so that you can compare the bases. A number may have up to 512
    /// bits. This flag cannot be used with --prove, --only, --quiet or --json.
    #[arg(long, conflicts_with_all = ["prove", "only", "quiet", "json"])]
    steps: bool,
    #[command(flatten)]
    reduction: ReductionArgs,
    /// Prove each answer, so that none is "probable prime".
    ///
    /// A proof takes much longer than a test. It works for any prime of up to 8192 bits, and for
    /// longer primes of special forms such as 2^p-1. To get a certificate that others can check,
    /// use `totient prove`. This flag cannot be used with --method, --rounds, --bases or
    /// --reduction.
    #[arg(long, conflicts_with_all = ["method", "rounds", "bases", "reduction"])]
    prove: bool,
    /// Print only the prime numbers, or only the composite ones.
    ///
    /// The numbers are printed without their answers, and probable primes count as prime. As with
    /// grep, the exit code is then 0 if any number matches, and 1 if none does.
    #[arg(long, value_name = "KIND", ignore_case = true)]
    only: Option<Kind>,
    /// Print no answers, and give the result only as the exit code.
    ///
    /// Errors and warnings are still printed.
    #[arg(short, long)]
    quiet: bool,
    /// Print one line of JSON for each number.
    ///
    /// Each object has the members "n", "verdict" and "method". For a composite, it also has the
    /// "factor" or the "witness" (a base on which the test failed), if the test found one. If
    /// the witness shares a factor with the number, it has both.
    #[arg(long, conflicts_with = "quiet")]
    json: bool,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        let test = self.configure_test()?.threads(threads);
        let seed = test.draw_seed(&mut self.rng()?)?;
        let is_plain_filter = self.method == MethodName::Auto && !self.json && !self.steps;
        let mut tester = Tester {
            args: self,
            test: &test,
            seed: &seed,
            prover: self.prove.then(|| Prover::new().threads(threads)),
            numbers_read: 0,
            batch: Batch::new(&test, &seed, is_plain_filter),
            answers: Answers::new(self.style(), self.only),
        };

        // The numbers so far are answered even if the reading fails.
        let read_result = self.list.read("isprime", &mut tester);
        let flush_result = tester.flush();
        match read_result.and(flush_result) {
            Ok(()) => self.final_answer(tester.answers.summary),
            Err(error) if error.is_closed_pipe() => Ok(self.partial_answer(tester.answers.summary)),
            Err(error) => Err(error),
        }
    }

    fn style(&self) -> Style {
        if self.quiet {
            Style::Quiet
        } else if self.json {
            Style::Json(self.method)
        } else {
            Style::Text
        }
    }

    /// Returns the source of the random bases.
    fn rng(&self) -> CliResult<CommandRng> {
        let Some(seed) = &self.seed else {
            return Ok(CommandRng::System);
        };
        if !Method::from(self.method).has_rounds() {
            let hint = "leave out --seed, because this method gives the same answer in every run";
            return Err(CliError::new("this --method has no random bases").hint(hint));
        }
        CommandRng::seeded(seed)
    }

    /// Returns the exit code once all the numbers have been answered.
    fn final_answer(&self, summary: Summary) -> CliResult {
        if summary.any_unanswered {
            return Ok(Answer::Unknown);
        }
        if !summary.any_tested {
            let hint = "give numbers as arguments or on standard input";
            return Err(CliError::new("there is no number to test").hint(hint));
        }
        if self.only.is_some() {
            return Ok(Answer::from(summary.any_selected));
        }
        Ok(Answer::from(!summary.any_not_prime))
    }

    /// Returns the exit code when the output was closed before the list ended, as `head` closes it.
    ///
    /// One number that is not prime settles the question, but no count of primes does.
    fn partial_answer(&self, summary: Summary) -> Answer {
        if self.only.is_some() {
            Answer::from(summary.any_selected)
        } else if summary.any_not_prime {
            Answer::No
        } else {
            Answer::Unknown
        }
    }

    /// Builds the test that `--method`, `--reduction`, `--rounds` and `--bases` describe.
    fn configure_test(&self) -> CliResult<Test> {
        let method = Method::from(self.method);
        let test = Test::new(method).reduction(self.reduction.reduction());
        if self.rounds.is_none() && self.bases.is_empty() {
            return Ok(test);
        }

        if !method.has_rounds() {
            let hint = "leave out --rounds and --bases, or choose --method miller-rabin";
            return Err(CliError::new("this --method has no rounds or bases").hint(hint));
        }
        if let Some(rounds) = self.rounds {
            return Ok(test.rounds(rounds));
        }
        let bases = self.bases.iter().map(read_base).collect::<CliResult<_>>()?;
        Ok(test.bases(bases))
    }
}

/// Evaluates one of the `--bases`, which must be at least 2.
fn read_base(argument: &Argument) -> CliResult<BigUint> {
    let base = argument.natural("--bases", Limit::Modular)?;
    if base.bits() < 2 {
        let message =
            format!("--bases: a test with the base {base} tells nothing about any number");
        return Err(CliError::new(message).hint("give bases of 2 or more"));
    }
    Ok(base)
}

/// Tests the numbers of one run of the command, and prints the answers.
struct Tester<'a> {
    args: &'a Args,
    test: &'a Test,
    /// The seed of the random bases.
    seed: &'a Seed,
    /// The prover, if `--prove` was given.
    prover: Option<Prover>,
    /// The count of numbers so far. A number's position selects its random bases.
    numbers_read: u64,
    batch: Batch<'a>,
    answers: Answers,
}

impl Tester<'_> {
    /// Runs the test on the newest number alone.
    fn test_newest(&self, n: &BigUint) -> Verdict {
        let numbers = std::slice::from_ref(n);
        let run = || {
            self.test
                .run_list(numbers, self.seed, self.numbers_read - 1)
        };
        progress::during("testing", run).remove(0)
    }

    /// Prints the working of the test on `n`, and then its answer.
    fn show_steps(&mut self, name: &str, n: &BigUint) -> CliResult<()> {
        if let Err(error) = steps::check_length(n) {
            return self.unreadable(&error.at(short_name(name, n)));
        }

        // The answer is recorded first, so that it counts even if the output is closed early.
        let verdict = self.test_newest(n);
        self.answers.record(name, (&verdict).into());

        let working = steps::primality::Working {
            n,
            test: self.test,
            method: self.args.method.into(),
            has_chosen_bases: !self.args.bases.is_empty(),
            seed: self.seed,
            position: self.numbers_read - 1,
        };
        let passed = working.print()?;
        assert_eq!(passed, verdict.passed(), "the working contradicts the test");
        self.flush()
    }

    /// Proves whether `n` is prime. Prints the answer at once, since the next proof may take long.
    fn prove(&mut self, prover: &Prover, typed: &str, name: &str, n: &BigUint) -> CliResult<()> {
        let result =
            prove::with_progress_bar(n, |advance| prover.is_prime_with_progress(n, advance));
        let is_prime = match result {
            Ok(is_prime) => is_prime,
            Err(error) => return self.unreadable(&explain_no_proof(error, typed, n)),
        };

        if is_prime {
            self.answers.record(name, Primality::Prime);
        } else if n.bits() < 2 {
            self.answers.record(name, Primality::BelowTwo);
        } else {
            let evidence = self.find_evidence(n);
            let primality = Primality::Composite(evidence.as_ref());
            self.answers.record(name, primality);
        }
        self.flush()
    }

    /// Looks for a factor or a witness of a number that has been proved composite. Only JSON shows
    /// the evidence, so none is sought for other output.
    fn find_evidence(&self, composite: &BigUint) -> Option<Evidence> {
        if !self.args.json {
            return None;
        }
        match self.test_newest(composite) {
            Verdict::Composite(evidence) => Some(evidence),
            _ => None,
        }
    }

    fn flush_if_full(&mut self) -> CliResult<()> {
        if self.batch.is_full() {
            self.flush()?;
        }
        Ok(())
    }
}

impl Consumer for Tester<'_> {
    #[inline]
    fn small_number(&mut self, typed: &str, n: u64) -> CliResult<()> {
        // The 64-bit test is exact but gives no evidence, and its answer must not overtake the
        // batch.
        if !self.batch.is_plain_filter || !self.batch.is_empty() {
            return self.number(typed, n.into());
        }

        let primality = if prime::is_prime_u64(n) {
            Primality::Prime
        } else if n < 2 {
            Primality::BelowTwo
        } else {
            Primality::Composite(None)
        };
        self.numbers_read += 1;
        self.answers.record(typed, primality);
        Ok(())
    }

    #[inline]
    fn digits(&mut self, digits: &str) -> CliResult<()> {
        if self.args.json || self.args.steps || self.args.prove {
            return self.number(digits, list::value_of_digits(digits));
        }
        self.numbers_read += 1;
        self.batch.push_digits(digits);
        self.flush_if_full()
    }

    fn number(&mut self, typed: &str, n: BigInt) -> CliResult<()> {
        let name = if self.args.json {
            Cow::Owned(n.to_string())
        } else {
            Cow::Borrowed(typed)
        };
        // A negative number gets the same answer as zero: "not prime".
        let n = BigUint::try_from(n).unwrap_or_default();

        self.numbers_read += 1;
        if let Some(prover) = self.prover.clone() {
            return self.prove(&prover, typed, &name, &n);
        }
        if self.args.steps {
            return self.show_steps(&name, &n);
        }
        self.batch.push(&name, &n);
        self.flush_if_full()
    }

    fn unreadable(&mut self, error: &CliError) -> CliResult<()> {
        self.answers.summary.any_unanswered = true;
        // The earlier answers go first, so that the error appears at its place among them.
        self.flush()?;
        terminal::report(error);
        Ok(())
    }

    fn is_gathering(&self) -> bool {
        !self.batch.is_empty()
    }

    fn flush(&mut self) -> CliResult<()> {
        if !self.batch.is_empty() {
            self.batch.test(self.numbers_read, &mut self.answers);
        }
        self.answers.flush()
    }
}

/// Returns how an error names a number: as it was `typed`, or by its size if that text is long.
fn short_name(typed: &str, n: &BigUint) -> String {
    if typed.len() <= MAX_NAME_LEN {
        typed.to_owned()
    } else {
        format!("a number of {} bits", n.bits())
    }
}

/// Makes the error for a number that the prover could not decide.
fn explain_no_proof(error: proof::Error, typed: &str, n: &BigUint) -> CliError {
    CliError::new(error)
        .at(short_name(typed, n))
        .hint("leave out --prove to test the number without a proof")
}
