//! Counts or lists the primes of a range on several threads.
//!
//! The work goes in rounds. First each thread sieves one window, and then all the threads share the
//! batches of those windows.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::batch::{Batch, Sieved};
use super::plan::Plan;
use super::wheel::NUMBERS_PER_WORD;
use crate::num::BigUint;
use crate::parallel;

/// What a thread has made of a window that is to be counted.
enum Counted {
    Total(u64),
    NeedsTests(Sieved),
}

/// Counts the primes from `first` to `last`. `advance` is called with about how many further
/// numbers have been dealt with.
pub(crate) fn count_primes(
    first: BigUint,
    last: BigUint,
    threads: NonZeroUsize,
    advance: impl Fn(u64) + Sync,
) -> u128 {
    let mut plan = Plan::new(first, Some(last), threads).without_early_results();
    let mut total = 0;
    loop {
        let spans = plan.next_round();
        if spans.is_empty() {
            return total;
        }

        // A window that needs no tests is counted while it is in the cache.
        let results = parallel::map(threads, &spans, |span| {
            let sieved = Sieved::new(span);
            let Some(count) = sieved.quick_count() else {
                return Counted::NeedsTests(sieved);
            };
            advance(span.len);
            Counted::Total(count)
        });
        let mut to_be_tested = Vec::new();
        for result in results {
            match result {
                Counted::Total(count) => total += u128::from(count),
                Counted::NeedsTests(sieved) => to_be_tested.push(sieved),
            }
        }

        let counts = parallel::map(threads, &batches_of(&to_be_tested), |(sieved, words)| {
            let batch = sieved.batch(words.clone());
            advance(NUMBERS_PER_WORD * words.len() as u64);
            batch.offsets.len() as u128
        });
        total += counts.iter().sum::<u128>();
    }
}

/// Lists the primes from `first` to `last`. Each batch of them goes to `prepare` on any thread, and
/// the results of that go to `consume` in order. An error from `consume` ends the work.
pub(crate) fn list_primes<T: Send, E: Send>(
    first: BigUint,
    last: BigUint,
    threads: NonZeroUsize,
    prepare: impl Fn(&Batch) -> T + Sync,
    mut consume: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let mut plan = Plan::new(first, Some(last), threads);
    loop {
        let spans = plan.next_round();
        if spans.is_empty() {
            return Ok(());
        }

        let windows = parallel::map(threads, &spans, Sieved::new);
        parallel::for_each_in_order(
            threads,
            &batches_of(&windows),
            |(sieved, words)| prepare(&sieved.batch(words.clone())),
            &mut consume,
        )?;
    }
}

/// Returns each batch of `windows` in order, as its window and its words.
fn batches_of(windows: &[Sieved]) -> Vec<(&Sieved, Range<usize>)> {
    let mut batches = Vec::new();
    for sieved in windows {
        batches.extend(sieved.batch_ranges().map(|words| (sieved, words)));
    }
    batches
}
