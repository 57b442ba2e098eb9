//! `totient primes`: lists or counts the primes of a range.

use std::fmt::Write;
use std::num::NonZeroUsize;

use crate::calc::Limit;
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::progress::{Measure, Progress};
use crate::cli::io::{output, terminal};
use crate::cli::numbers::argument::{self, Argument};
use crate::num::{BigInt, BigUint};
use crate::prime::range::{self, Batch};

/// The advice for a range that is written as one word, such as `1-100` or `1..100`.
const TWO_ENDS_HINT: &str =
    "give the ends of a range as two arguments, as in `totient primes 50 65`";

/// List the primes in a range.
///
/// The command prints the primes from FROM to TO, both included, one on each line and in rising
/// order. It prints them as it finds them, so the range may be far too long to finish.
///
/// Below 2^64 the list is exact. From there up it has the numbers that pass the Baillie-PSW test,
/// as every prime and no known composite does.
#[derive(clap::Args)]
#[command(
    override_usage = "totient primes [OPTIONS] [FROM] <TO>",
    after_help = "The exit code is 0 even if the range holds no prime.\n\n\
                  Example:\n  totient primes 100\n  totient primes 1e20 1e20+200"
)]
pub struct Args {
    /// The ends of the range, FROM and TO [default for FROM: 2]
    ///
    /// Each may be an expression such as '2^64+1000', @FILE to read it from a file, or `-` to read
    /// it from standard input. FROM may have up to 2^20 bits.
    #[arg(value_name = "TO", required = true)]
    ends: Vec<Argument>,
    /// Print only how many primes there are.
    ///
    /// The primes are still found one by one, so the time grows with the length of the range.
    #[arg(long)]
    total: bool,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        let (from, to) = self.read_ends()?;
        if from > to && self.ends.len() == 2 {
            terminal::note("the range is empty, because FROM is above TO");
        } else if to.is_negative() {
            terminal::note(format!(
                "the range is empty, because TO is negative; {TWO_ENDS_HINT}"
            ));
        }

        // No negative number is prime, and neither is zero.
        let first = BigUint::try_from(from).unwrap_or_default();
        let last = BigUint::try_from(to).unwrap_or_default();
        if last.bits() > 64 && first <= last {
            terminal::note("the numbers above 2^64 are probable primes, by the Baillie-PSW test");
        }

        if self.total {
            output::print(count(first, last, threads))?;
        } else {
            range::list_primes(first, last, threads, lines_of, |lines| {
                output::print_bytes(&lines)
            })?;
        }
        Ok(Answer::Yes)
    }

    fn read_ends(&self) -> CliResult<(BigInt, BigInt)> {
        argument::refuse_unquoted_expression("primes", &self.ends)?;
        match &self.ends[..] {
            [to] => Ok((2.into(), read_only_end(to)?)),
            [from, to] => Ok((
                from.integer("FROM", Limit::Modular)?,
                to.integer("TO", Limit::General)?,
            )),
            _ => Err(
                CliError::new("primes takes at most two numbers, FROM and TO")
                    .hint("to pick the primes out of a list, run `totient isprime --only prime`"),
            ),
        }
    }
}

/// Evaluates a TO that comes without FROM.
fn read_only_end(to: &Argument) -> CliResult<BigInt> {
    to.integer("TO", Limit::General).map_err(|mut error| {
        if to.typed().contains("..") && to.existing_file().is_none() {
            error.hints = vec![TWO_ENDS_HINT.to_owned()];
        }
        error
    })
}

/// Counts the primes from `first` to `last`, under a progress bar.
fn count(first: BigUint, last: BigUint, threads: NonZeroUsize) -> u128 {
    let len = (&last + 1).checked_sub(&first).unwrap_or_default();
    let measure = u64::try_from(&len).map_or(Measure::Time, Measure::Items);
    let progress = Progress::start("counting", measure);
    range::count_primes(first, last, threads, |numbers| progress.advance(numbers))
}

/// Writes each prime of `batch` on a line.
fn lines_of(batch: &Batch) -> Vec<u8> {
    if let Ok(start) = u64::try_from(&batch.start)
        && start >= LOW_MODULUS.into()
    {
        return lines_of_words(start, &batch.offsets);
    }

    let mut lines = String::new();
    for &offset in &batch.offsets {
        // Writing to a `String` cannot fail.
        let _ = writeln!(lines, "{}", &batch.start + u64::from(offset));
    }
    lines.into_bytes()
}

/// The last digits of a line, which differ from prime to prime. The others seldom change.
const LOW_DIGITS: usize = 4;
const LOW_MODULUS: u32 = 10u32.pow(LOW_DIGITS as u32);

/// The digits of every number below [`LOW_MODULUS`], with leading zeros.
static LOW_TEXTS: [[u8; LOW_DIGITS]; LOW_MODULUS as usize] = {
    let mut texts = [[0; LOW_DIGITS]; LOW_MODULUS as usize];
    let mut n = 0;
    while n < texts.len() {
        let digits = [n / 1000, n / 100 % 10, n / 10 % 10, n % 10];
        let mut i = 0;
        while i < LOW_DIGITS {
            texts[n][i] = b'0' + digits[i] as u8;
            i += 1;
        }
        n += 1;
    }
    texts
};

/// Does the work of [`lines_of`] for a `start` of at least [`LOW_MODULUS`] that fits a word.
fn lines_of_words(start: u64, offsets: &[u32]) -> Vec<u8> {
    /// A line is copied as this many bytes, which is faster than copying its exact length. The next
    /// line overwrites the surplus.
    const COPY_LEN: usize = 32;

    // A batch that starts below 2⁶⁴ may still end above it.
    let value = |offset: u32| u128::from(start) + u128::from(offset);
    let max_line_len = value(offsets.last().copied().unwrap_or(0)).ilog10() as usize + 2;
    let mut lines = vec![0; offsets.len() * max_line_len + COPY_LEN];
    let mut len = 0;

    let mut rest = offsets;
    while let Some(&first) = rest.first() {
        // Take the run of primes that share all but their low digits with this one.
        let first_low = (value(first) % u128::from(LOW_MODULUS)) as u32;
        let run_len = rest.partition_point(|&offset| offset - first < LOW_MODULUS - first_low);
        let run;
        (run, rest) = rest.split_at(run_len);

        let mut template = [0; COPY_LEN];
        let first_line = format!("{}\n", value(first));
        let line_len = first_line.len();
        template[..line_len].copy_from_slice(first_line.as_bytes());

        let low_start = line_len - 1 - LOW_DIGITS;
        for &offset in run {
            let line = &mut lines[len..len + COPY_LEN];
            line.copy_from_slice(&template);
            let low = &LOW_TEXTS[(first_low + (offset - first)) as usize];
            line[low_start..low_start + LOW_DIGITS].copy_from_slice(low);
            len += line_len;
        }
    }
    lines.truncate(len);
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_right_where_the_digits_roll_over() {
        let offsets: Vec<u32> = (0..40_000).step_by(7).collect();
        let powers_of_ten = (5..20).map(|exponent| 10u64.pow(exponent) - 20_001);
        for start in powers_of_ten.chain([0, 9_999, 10_000, u64::MAX - 15]) {
            let line = |&offset| format!("{}\n", u128::from(start) + u128::from(offset));
            let expected: String = offsets.iter().map(line).collect();

            let batch = Batch {
                start: start.into(),
                offsets: offsets.clone(),
            };
            assert!(lines_of(&batch) == expected.as_bytes(), "{start}");
        }
    }
}
