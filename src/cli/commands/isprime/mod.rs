//! `totient isprime`: tests a list of numbers for primality.
//!
//! Answers are printed in the order of the numbers. Each number takes one of three paths:
//!
//! - With the default method and no JSON, a number of up to 64 bits is tested on the spot.
//! - With `--prove`, any other number is proved and answered before the next is read.
//! - Otherwise the number joins a batch, so that several can be tested in parallel.

use std::fmt::Write;
use std::num::NonZeroUsize;

use clap::ValueEnum;
use rand::rngs::SysRng;

use super::prove;
use crate::calc::Limit;
use crate::cli::args::method::MethodName;
use crate::cli::args::reduction::ReductionArgs;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::{output, progress, terminal};
use crate::cli::numbers::argument::Argument;
use crate::cli::numbers::list::{Consumer, ListArgs};
use crate::num::{BigInt, BigUint};
use crate::prime::{self, Evidence, Method, Test, Verdict};
use crate::proof::{self, Prover};

/// The most numbers that are tested in one batch.
const MAX_BATCH_LEN: usize = 1024;

/// A number of more bits than this is slow to test, so it does not wait for its batch to fill.
const MAX_WAITING_BITS: u64 = 1 << 14;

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
    /// "factor" or the "witness" (a base on which the test failed), if the test found one.
    #[arg(long, conflicts_with = "quiet")]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    Prime,
    Composite,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        let mut tester = Tester {
            args: self,
            test: self.configure_test()?.threads(threads),
            prover: self.prove.then(|| Prover::new().threads(threads)),
            batch: Vec::new(),
            output: String::new(),
            summary: Summary::default(),
        };

        // The numbers so far are answered even if the reading fails.
        let read_result = self.list.read("isprime", &mut tester);
        let flush_result = tester.flush();
        match read_result.and(flush_result) {
            Ok(()) => self.final_answer(tester.summary),
            Err(error) if error.is_closed_pipe() => Ok(self.partial_answer(tester.summary)),
            Err(error) => Err(error),
        }
    }

    /// Returns the exit code once all the numbers have been answered.
    fn final_answer(&self, summary: Summary) -> CliResult {
        if summary.any_unreadable {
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

        if matches!(method, Method::Lucas | Method::Bpsw) {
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

/// The answer for one number. It is like a [`Verdict`], except that a composite need not come with
/// evidence: the 64-bit test and the prover say only yes or no.
#[derive(Clone, Copy)]
enum Primality<'a> {
    Prime,
    ProbablePrime,
    Composite(Option<&'a Evidence>),
    BelowTwo,
}

impl<'a> From<&'a Verdict> for Primality<'a> {
    fn from(verdict: &'a Verdict) -> Self {
        match verdict {
            Verdict::Prime => Self::Prime,
            Verdict::ProbablePrime => Self::ProbablePrime,
            Verdict::Composite(evidence) => Self::Composite(Some(evidence)),
            Verdict::BelowTwo => Self::BelowTwo,
        }
    }
}

impl Primality<'_> {
    /// Returns the value of `--only` that selects such a number.
    fn kind(self) -> Option<Kind> {
        match self {
            Self::Prime | Self::ProbablePrime => Some(Kind::Prime),
            Self::Composite(_) => Some(Kind::Composite),
            Self::BelowTwo => None,
        }
    }

    /// Returns all that follows the number on its line. It is one string, so that a long list needs
    /// only one copy for it.
    fn line_ending(self) -> &'static str {
        match self {
            Self::Prime => ": prime\n",
            Self::ProbablePrime => ": probable prime\n",
            Self::Composite(_) => ": composite\n",
            Self::BelowTwo => ": not prime\n",
        }
    }

    /// Returns the value of the JSON member `verdict`.
    fn json_value(self) -> &'static str {
        match self {
            Self::Prime => "prime",
            Self::ProbablePrime => "probable prime",
            Self::Composite(_) => "composite",
            Self::BelowTwo => "not prime",
        }
    }
}

/// What the exit code depends on.
#[derive(Clone, Copy, Default)]
struct Summary {
    any_tested: bool,
    any_not_prime: bool,
    /// Whether any number was of the kind that `--only` asks for.
    any_selected: bool,
    /// Whether any number could not be read, or could not be proved.
    any_unreadable: bool,
}

/// A number that waits in the batch.
struct BatchEntry {
    typed: String,
    n: BigInt,
}

/// Tests the numbers of one run of the command, and prints the answers.
struct Tester<'a> {
    args: &'a Args,
    test: Test,
    /// The prover, if `--prove` was given.
    prover: Option<Prover>,
    /// The numbers that wait to be tested together.
    batch: Vec<BatchEntry>,
    /// The answers that wait to be written.
    output: String,
    summary: Summary,
}

impl Tester<'_> {
    /// Counts the answer for one number, and adds its line to the output if it is to be printed.
    ///
    /// `decimal` gives the number's digits. It is called only for JSON, as the conversion is slow.
    #[inline(always)]
    fn record(&mut self, typed: &str, primality: Primality, decimal: impl FnOnce() -> String) {
        let kind = primality.kind();
        let is_selected = self.args.only.is_none() || self.args.only == kind;
        self.summary.any_tested = true;
        self.summary.any_not_prime |= kind != Some(Kind::Prime);
        self.summary.any_selected |= is_selected;

        if !is_selected || self.args.quiet {
            return;
        }
        if self.args.json {
            self.write_json(&decimal(), primality);
            return;
        }
        self.output.push_str(typed);
        if self.args.only.is_some() {
            self.output.push('\n');
        } else {
            self.output.push_str(primality.line_ending());
        }
    }

    fn write_json(&mut self, n: &str, primality: Primality) {
        let verdict = primality.json_value();
        let method_value = self.args.method.to_possible_value().unwrap_or_default();
        let method = method_value.get_name();
        let evidence = match primality {
            Primality::Composite(Some(Evidence::Factor(factor))) => {
                format!(r#","factor":"{factor}""#)
            }
            Primality::Composite(Some(Evidence::Witness(base))) => {
                format!(r#","witness":"{base}""#)
            }
            _ => String::new(),
        };
        // Writing to a `String` cannot fail.
        let _ = writeln!(
            self.output,
            r#"{{"n":"{n}","verdict":"{verdict}","method":"{method}"{evidence}}}"#
        );
    }

    /// Tests the numbers of the batch, and records their answers.
    fn test_batch(&mut self) -> CliResult<()> {
        let batch = std::mem::take(&mut self.batch);
        let numbers: Vec<_> = batch
            .iter()
            .map(|entry| negative_as_zero(&entry.n))
            .collect();
        let verdicts = progress::during("testing", || self.test.run_all(&numbers, &mut SysRng))?;

        for (entry, verdict) in batch.iter().zip(&verdicts) {
            self.record(&entry.typed, verdict.into(), || entry.n.to_string());
        }
        Ok(())
    }

    /// Proves whether `n` is prime. Prints the answer at once, since the next proof may take long.
    fn prove(&mut self, prover: &Prover, typed: &str, n: &BigInt) -> CliResult<()> {
        let candidate = negative_as_zero(n);
        let result = prove::with_progress_bar(&candidate, |advance| {
            prover.is_prime_with_progress(&candidate, advance)
        });
        let is_prime = match result {
            Ok(is_prime) => is_prime,
            Err(error) => return self.unreadable(&explain_no_proof(error, typed, &candidate)),
        };

        if is_prime {
            self.record(typed, Primality::Prime, || n.to_string());
        } else if candidate.bits() < 2 {
            self.record(typed, Primality::BelowTwo, || n.to_string());
        } else {
            let evidence = self.find_evidence(&candidate)?;
            let primality = Primality::Composite(evidence.as_ref());
            self.record(typed, primality, || n.to_string());
        }
        self.flush()
    }

    /// Looks for a factor or a witness of a number that has been proved composite. Only JSON shows
    /// the evidence, so none is sought for other output.
    fn find_evidence(&self, composite: &BigUint) -> CliResult<Option<Evidence>> {
        if !self.args.json {
            return Ok(None);
        }
        match progress::during("testing", || self.test.run(composite, &mut SysRng))? {
            Verdict::Composite(evidence) => Ok(Some(evidence)),
            _ => Ok(None),
        }
    }
}

impl Consumer for Tester<'_> {
    #[inline]
    fn small_number(&mut self, typed: &str, n: u64) -> CliResult<()> {
        // The 64-bit test is exact but gives no evidence, and its answer must not overtake the
        // batch.
        let can_answer_now =
            self.args.method == MethodName::Auto && !self.args.json && self.batch.is_empty();
        if !can_answer_now || n < 2 {
            return self.number(typed, n.into());
        }

        let primality = if prime::is_prime_u64(n) {
            Primality::Prime
        } else {
            Primality::Composite(None)
        };
        self.record(typed, primality, || n.to_string());
        Ok(())
    }

    fn number(&mut self, typed: &str, n: BigInt) -> CliResult<()> {
        if let Some(prover) = self.prover.clone() {
            return self.prove(&prover, typed, &n);
        }

        let is_slow = n.magnitude().bits() > MAX_WAITING_BITS;
        self.batch.push(BatchEntry {
            typed: typed.to_owned(),
            n,
        });
        if is_slow || self.batch.len() >= MAX_BATCH_LEN {
            self.flush()?;
        }
        Ok(())
    }

    fn unreadable(&mut self, error: &CliError) -> CliResult<()> {
        self.summary.any_unreadable = true;
        // The earlier answers go first, so that the error appears at its place among them.
        self.flush()?;
        terminal::report(error);
        Ok(())
    }

    fn flush(&mut self) -> CliResult<()> {
        if !self.batch.is_empty() {
            self.test_batch()?;
        }
        let write_result = output::print_text(&self.output);
        self.output.clear();
        write_result
    }
}

/// Converts `n` for a test. A negative number gets the same answer as zero: "not prime".
fn negative_as_zero(n: &BigInt) -> BigUint {
    BigUint::try_from(n.clone()).unwrap_or(BigUint::ZERO)
}

/// Makes the error for a number that the prover could not decide.
fn explain_no_proof(error: proof::Error, typed: &str, n: &BigUint) -> CliError {
    let name = if typed.len() <= MAX_NAME_LEN {
        typed.to_owned()
    } else {
        format!("a number of {} bits", n.bits())
    };
    CliError::new(error)
        .at(name)
        .hint("leave out --prove to test the number without a proof")
}
