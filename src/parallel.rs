//! Work spread over scoped threads.
//!
//! [`run`] runs one closure on several threads, and [`map`] shares out the items of a slice. Both
//! are instantiated once for every caller, so they only gather results. The code that starts and
//! joins threads takes `&dyn Fn` and is compiled once.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// Runs `work` on `threads` threads at once, the caller's among them, and returns the results in
/// the order in which the threads finish.
///
/// If the system refuses to start a thread, the others go on without it.
pub(crate) fn run<T: Send>(threads: NonZeroUsize, work: impl Fn() -> T + Sync) -> Vec<T> {
    let results = Mutex::new(Vec::new());
    run_on_threads(threads.get(), &|| {
        let result = work();
        lock(&results).push(result);
    });
    results.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Applies `work` to each of `items` on up to `threads` threads, and returns the results in the
/// order of the items.
pub(crate) fn map<T: Sync, U: Send>(
    threads: NonZeroUsize,
    items: &[T],
    work: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    let mut results = Vec::with_capacity(items.len());
    let threads = threads.get().min(items.len());
    if threads <= 1 {
        for item in items {
            results.push(work(item));
        }
        return results;
    }

    // Each result goes straight into the slot of its item, so nothing has to be sorted. Only one
    // thread ever locks a given slot.
    let mut slots = Vec::with_capacity(items.len());
    for _ in items {
        slots.push(Mutex::new(None));
    }
    for_each_index(threads, items.len(), &|index| {
        let result = work(&items[index]);
        *lock(&slots[index]) = Some(result);
    });

    for slot in &slots {
        results.push(lock(slot).take().expect("every index was visited"));
    }
    results
}

/// Applies `work` to each of `items` on up to `threads` threads, and passes the results to
/// `consume` in the order of the items, each as soon as those before it have been passed.
///
/// An error from `consume` ends the work, and is returned.
#[cfg(feature = "cli")]
pub(crate) fn for_each_in_order<T: Sync, U: Send, E: Send>(
    threads: NonZeroUsize,
    items: &[T],
    work: impl Fn(&T) -> U + Sync,
    consume: impl FnMut(U) -> Result<(), E> + Send,
) -> Result<(), E> {
    use std::collections::HashMap;

    struct Shared<U, E, C> {
        /// The results that are waiting for an earlier one, by the index of their item.
        early: HashMap<usize, U>,
        consumed: usize,
        consume: C,
        outcome: Result<(), E>,
    }
    let shared = Mutex::new(Shared {
        early: HashMap::new(),
        consumed: 0,
        consume,
        outcome: Ok(()),
    });

    // While `consume` waits for a slow reader, it holds the lock. So the other threads wait too,
    // and the results do not pile up. They do behind a slow item, so the items should be alike.
    for_each_index(threads.get().min(items.len()), items.len(), &|index| {
        if lock(&shared).outcome.is_err() {
            return;
        }
        let result = work(&items[index]);

        let shared = &mut *lock(&shared);
        shared.early.insert(index, result);
        while shared.outcome.is_ok()
            && let Some(next) = shared.early.remove(&shared.consumed)
        {
            shared.outcome = (shared.consume)(next);
            shared.consumed += 1;
        }
    });
    let shared = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    shared.outcome
}

/// Cuts `range` into pieces of `len`, of which the last may be shorter.
pub(crate) fn pieces(range: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    let starts = range.step_by(len);
    starts.map(move |start| start..end.min(start + len))
}

/// Locks `mutex` even if it is poisoned.
///
/// This suits data that the threads of [`run`] or [`map`] share, because those functions pass a
/// thread's panic on to their caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `work` once with each index below `count`. A thread takes the next index as soon as it is
/// free, which balances items of uneven cost.
fn for_each_index(threads: usize, count: usize, work: &(dyn Fn(usize) + Sync)) {
    let next_index = AtomicUsize::new(0);
    run_on_threads(threads, &|| {
        loop {
            let index = next_index.fetch_add(1, Relaxed);
            if index >= count {
                return;
            }
            work(index);
        }
    });
}

/// Runs `work` on the calling thread and on up to `threads - 1` new ones, and waits for them all.
/// A panic on any thread is resumed on the calling thread.
fn run_on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    thread::scope(|scope| {
        let mut handles = Vec::new();
        for _ in 1..threads {
            let Ok(handle) = thread::Builder::new().spawn_scoped(scope, work) else {
                break;
            };
            handles.push(handle);
        }

        work();

        for handle in handles {
            if let Err(panic) = handle.join() {
                std::panic::resume_unwind(panic);
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn map_keeps_the_order_of_the_items() {
        for threads in [1, 2, 5] {
            let threads = NonZeroUsize::new(threads).unwrap();
            for len in [0, 1, 2, 1000] {
                let items: Vec<usize> = (0..len).collect();
                let results = map(threads, &items, |&item| {
                    thread::yield_now();
                    item
                });
                assert_eq!(results, items);
            }
        }
    }

    #[cfg(feature = "cli")]
    #[test]
    fn results_are_consumed_in_order_until_an_error() {
        let items: Vec<usize> = (0..1000).collect();
        for threads in [1, 2, 5] {
            let work = |&item: &usize| {
                thread::yield_now();
                item
            };
            let mut consumed = Vec::new();
            let consume = |item| {
                consumed.push(item);
                if item == 900 { Err("enough") } else { Ok(()) }
            };

            let threads = NonZeroUsize::new(threads).unwrap();
            let outcome = for_each_in_order(threads, &items, work, consume);
            assert_eq!(outcome, Err("enough"));
            assert_eq!(consumed, items[..=900]);
        }
    }

    #[test]
    fn run_returns_a_result_from_each_thread() {
        assert_eq!(run(NonZeroUsize::new(3).unwrap(), || 7), [7; 3]);
    }
}
