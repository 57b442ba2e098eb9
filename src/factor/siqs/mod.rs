//! The self-initialising quadratic sieve (SIQS), with up to two large primes.
//!
//! The aim is a congruence of squares, x² ≡ z² (mod n), from which gcd(x − z, n) splits n. The time
//! depends on the length of n alone, and not on its factors.
//!
//! 1. Choose a small multiplier k and a *factor base* of small primes ([`factor_base`]). All sizes
//!    come from [`parameters`].
//! 2. Collect *relations*: numbers y for which y² − kn is a product of primes of the factor base,
//!    and perhaps of one or two *large primes* beyond it. [`collect`] runs this step on every
//!    thread:
//!    - [`leading_coefficient`] chooses an A, and [`family`] makes the polynomials that share it,
//!      with the help of the vector arithmetic in [`field`];
//!    - [`siever`] finds the values of a polynomial that many primes divide;
//!    - [`candidates`] filters those with an [`estimate`] of their size, and factors the rest.
//! 3. Join the relations into *cycles*, in which every large prime occurs an even number of times
//!    ([`relations`], which keeps them in a [`store`]).
//! 4. Once there are more cycles than primes that occur in them, linear algebra on the exponents
//!    modulo 2 finds sets of cycles whose product is a square ([`matrix`]).
//! 5. In each such set, the values y² − kn multiply to z² and the y multiply to x. Compute x, z and
//!    the gcd ([`squares`]).

mod candidates;
mod collect;
mod estimate;
mod factor_base;
mod family;
mod field;
mod leading_coefficient;
mod matrix;
mod parameters;
mod relations;
mod siever;
mod squares;
mod store;
#[cfg(test)]
mod tests;

use std::num::NonZeroUsize;

use collect::Collector;
use factor_base::{FactorBase, SmallFactor};
pub(super) use parameters::MAX_BITS;
pub(crate) use parameters::MAX_SIEVE_DIGITS;
use parameters::Parameters;

use super::progress::{ProgressMonitor, Stage};
use crate::num::BigUint;

/// Below this length, threads take longer to start than they save.
const MIN_BITS_FOR_THREADS: u64 = 110;

/// How often the matrix is tried, each time with more cycles. Only a prime or a power of a prime
/// should use up all the attempts.
const MAX_ATTEMPTS: usize = 12;

/// Splits the odd number `n`, of at least 64 bits, into two or more pieces.
///
/// Returns `None` if `monitor` says to stop, if the polynomials run out, or if `n` will not split.
pub(super) fn split(
    n: &BigUint,
    threads: NonZeroUsize,
    monitor: &dyn ProgressMonitor,
) -> Option<Vec<BigUint>> {
    split_with(n, Parameters::for_bits(n.bits()), threads, monitor)
}

/// Does what [`split`] does, with the given parameters.
fn split_with(
    n: &BigUint,
    parameters: Parameters,
    threads: NonZeroUsize,
    monitor: &dyn ProgressMonitor,
) -> Option<Vec<BigUint>> {
    let base = match FactorBase::new(n, parameters.factor_base_len) {
        Ok(base) => base,
        Err(SmallFactor(prime)) => return Some(vec![n / u64::from(prime), prime.into()]),
    };
    let threads = if n.bits() < MIN_BITS_FOR_THREADS {
        NonZeroUsize::MIN
    } else {
        threads
    };

    let collector = Collector::new(&base, parameters);
    let matrix_rows = squares::row_count(&base);
    for attempt in 0..MAX_ATTEMPTS {
        let wanted = cycles_wanted(matrix_rows, attempt);
        let relations = collector.collect(wanted, threads, monitor)?;

        let proceed = || monitor.proceed(Stage::Solving);
        if !proceed() {
            return None;
        }
        let cycles = relations.cycles();
        let columns: Vec<_> = cycles
            .iter()
            .map(|cycle| squares::column(cycle, &relations))
            .collect();
        let Some(dependencies) = matrix::dependencies(&columns, matrix_rows, &proceed) else {
            continue;
        };

        let pieces = squares::split(n, &base, &relations, &cycles, &dependencies);
        if pieces.len() > 1 {
            return Some(pieces);
        }
    }
    None
}

/// Returns how many cycles to collect for one attempt at a matrix of `rows` rows.
fn cycles_wanted(rows: usize, attempt: usize) -> usize {
    // Some primes occur in one cycle or in none, and drop out of the matrix. So slightly fewer
    // cycles than rows are usually enough, apart from a small surplus.
    let first_attempt = rows - rows / 64 + 32;
    let increment = rows / 64 + 16;
    first_attempt + attempt * increment
}
