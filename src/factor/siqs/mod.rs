//! The self-initialising quadratic sieve, with up to two large primes.
//!
//! It looks for many y at which y² − kn has only the primes of a [`factor_base`]. They are values of a [`family`] of
//! polynomials, and a [`siever`] finds them. Those with a larger prime or two are joined into cycles of
//! [`relations`]. With more cycles than primes, the [`matrix`] of their exponents gives products that are
//! [`squares`], and those split n. The time depends on the length of n alone.

mod collect;
mod draws;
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

use collect::Gatherer;
use factor_base::Base;
pub(super) use parameters::MAX_BITS;
pub(crate) use parameters::REACH_DIGITS;
use parameters::Sizes;

use super::progress::{Stage, Watch};
use crate::num::BigUint;

/// Below this, threads take longer to start than they save.
const THREADS_FROM_BITS: u64 = 110;
/// Times that the matrix is tried, each with more cycles. Only a prime or its power should come to the end of them.
const ATTEMPTS: usize = 12;

/// Two or more pieces of an odd `n` of 64 bits or more. `None` if `watch` says to stop, or if `n` will not split.
pub(super) fn split(n: &BigUint, threads: NonZeroUsize, watch: &dyn Watch) -> Option<Vec<BigUint>> {
    split_with(n, Sizes::of(n.bits()), threads, watch)
}

fn split_with(
    n: &BigUint,
    sizes: Sizes,
    threads: NonZeroUsize,
    watch: &dyn Watch,
) -> Option<Vec<BigUint>> {
    let base = match Base::new(n, sizes.primes) {
        Ok(base) => base,
        Err(prime) => return Some(vec![n / u64::from(prime), prime.into()]),
    };
    let threads = if n.bits() < THREADS_FROM_BITS {
        NonZeroUsize::MIN
    } else {
        threads
    };
    let (gatherer, rows) = (
        Gatherer::new(&base, sizes),
        squares::FIRST_ROWS + base.primes.len(),
    );
    for attempt in 0..ATTEMPTS {
        // Some primes turn up in no cycle or in one, so a little fewer cycles than primes are usually enough.
        let wanted = rows - rows / 64 + 32 + attempt * (rows / 64 + 16);
        let relations = gatherer.gather(wanted, threads, watch)?;
        let proceed = || watch.proceed(Stage::Solving);
        proceed().then_some(())?;
        let cycles = relations.cycles();
        let columns: Vec<_> = cycles
            .iter()
            .map(|cycle| squares::column(cycle, &relations))
            .collect();
        let Some(sets) = matrix::dependencies(&columns, rows, proceed) else {
            continue;
        };
        let pieces = squares::pieces(n, &base, &relations, &cycles, &sets);
        if pieces.len() > 1 {
            return Some(pieces);
        }
    }
    None
}
