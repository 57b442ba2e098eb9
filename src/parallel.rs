//! Work spread over scoped threads.
//!
//! [`run`] runs one closure on several threads, and [`map`] shares out the items of a slice. Both
//! are instantiated once for every caller, so they only gather results. The code that starts and
//! joins threads takes `&dyn Fn` and is compiled once.

use std::num::NonZeroUsize;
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

    #[test]
    fn run_returns_a_result_from_each_thread() {
        assert_eq!(run(NonZeroUsize::new(3).unwrap(), || 7), [7; 3]);
    }
}
