//! Floor 1: work spread over threads.

use std::num::NonZeroUsize;
use std::thread;

/// Runs `work` on `threads` threads at once, the caller's among them, and returns each result.
/// If the system refuses a thread, the others go on without it.
pub(crate) fn run<T: Send>(threads: NonZeroUsize, work: impl Fn() -> T + Sync) -> Vec<T> {
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, &work).ok();
        let helpers: Vec<_> = (1..threads.get()).map_while(spawn).collect();
        let mut results = vec![work()];
        for helper in helpers {
            results.push(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    })
}
