//! Floor 1: work spread over threads.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// Runs `work` on `threads` threads at once, the caller's among them, and returns each result.
/// If the system refuses a thread, the others go on without it.
pub(crate) fn run<T: Send>(threads: NonZeroUsize, work: impl Fn() -> T + Sync) -> Vec<T> {
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, &work).ok();
        let helpers: Vec<_> = (1..threads.get()).map_while(spawn).collect();
        let mut results = vec![work()];
        for helper in helpers {
            results.push(
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    })
}

/// `work` on each of `items`, in their order, on up to `threads` threads.
pub(crate) fn map<T: Sync, U: Send>(
    threads: NonZeroUsize,
    items: &[T],
    work: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    let Some(threads) =
        NonZeroUsize::new(items.len().min(threads.get())).filter(|threads| threads.get() > 1)
    else {
        return items.iter().map(work).collect();
    };
    let next = AtomicUsize::new(0);
    let share = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        indices
            .map_while(|i| Some((i, work(items.get(i)?))))
            .collect::<Vec<_>>()
    };
    let mut results: Vec<_> = run(threads, share).into_iter().flatten().collect();
    results.sort_by_key(|(i, _)| *i);
    results.into_iter().map(|(_, result)| result).collect()
}
