//! Atkin and Morain's elliptic curve primality proving (ECPP), in its fast form (Morain, 2007).
//!
//! A step of the proof needs a curve modulo N whose order is a small S times a probable prime R. If
//! R is prime and above (⁴√N + 1)², a point of order R shows that N is prime too (Goldwasser and
//! Kilian's theorem). The next step is then about R.
//!
//! Counting the points of random curves would be slow, so ECPP starts from the order. If
//! 4N = W² + |D|·V² for a negative *discriminant* D, then some curve with complex multiplication by
//! D has N + 1 − W points modulo N. The proof has three stages:
//!
//! 1. The *descent* finds such an order S·R for N, then one for R, and so on down to 2⁶⁴. Each is a
//!    *link* in the chain from N to a prime that is small enough to test exactly.
//! 2. For each link, a root of the class polynomial of D modulo N gives the j-invariant of the
//!    curve.
//! 3. Among the *twists*, the curves with that j-invariant, one has the order that was found.
//!
//! Stage 1 is in `descent`. That takes its discriminants from `discriminants`, their square roots
//! modulo N from `square_roots`, each W from `cornacchia`, and each R from `smooth`. Stage 2 is in
//! `class_polynomial`, which evaluates j with `complex`, and in `polynomial`, which finds the root.
//! Stage 3 is in `twists`.
//!
//! The descent is a chain, so it keeps several threads busy only in bursts. But the j-invariants
//! are independent of each other. So the other threads work on those as the descent yields them,
//! and the descent spreads out over as many threads as have no j-invariant to find.

mod class_polynomial;
mod complex;
mod cornacchia;
mod descent;
mod discriminants;
mod polynomial;
mod smooth;
mod square_roots;
mod twists;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use descent::{Descent, Link, MIN_PARALLEL_BITS};

use super::certificate::CurveStep;
use super::work::ProgressCallback;
use crate::num::BigUint;

/// The efforts with which the descent is tried, in turn. More effort means more discriminants.
///
/// When a later number of the chain runs out of discriminants, the descent backtracks. The first
/// number has nothing to backtrack to, and once in a while it needs a longer list.
const EFFORTS: [u64; 4] = [1, 2, 4, 8];

/// Finds the steps that prove a probable prime `n` above 2⁶⁴. Each has already passed the
/// certificate checker, `proof::check`.
///
/// Returns `None` if the search fails, as it does for a composite.
pub(super) fn prove(
    n: &BigUint,
    threads: NonZeroUsize,
    progress: ProgressCallback,
) -> Option<Vec<CurveStep>> {
    let threads = if n.bits() < MIN_PARALLEL_BITS {
        NonZeroUsize::MIN
    } else {
        threads
    };
    let links = EFFORTS
        .into_iter()
        .find_map(|effort| find_links(n, effort, threads, progress))?;
    twists::choose_curves(&links, threads)
}

/// Runs the descent from `n` on this thread, while other threads find the links' j-invariants.
fn find_links(
    n: &BigUint,
    effort: u64,
    threads: NonZeroUsize,
    progress: ProgressCallback,
) -> Option<Vec<Arc<Link>>> {
    let descent = Descent::new(n.bits(), effort, threads);
    let (sender, receiver) = mpsc::channel();
    let queue = InvariantQueue {
        receiver: Mutex::new(receiver),
        unfinished: AtomicUsize::new(0),
    };

    thread::scope(|scope| {
        for _ in 1..threads.get() {
            // If the system refuses a thread, this one does the work at the end.
            let _ = thread::Builder::new().spawn_scoped(scope, || queue.work());
        }

        // The descent may backtrack, so only a number that is shorter than any before is progress.
        let mut fewest_bits = n.bits();
        let links = descent.run(n, &|| queue.idle_threads(threads), |link| {
            progress(fewest_bits.saturating_sub(link.r.bits()));
            fewest_bits = fewest_bits.min(link.r.bits());

            queue.unfinished.fetch_add(1, Relaxed);
            let _ = sender.send(Arc::clone(link));
        });

        // Closing the channel lets the workers stop once it is empty. Help them to empty it.
        drop(sender);
        queue.work();
        links
    })
}

/// The links whose j-invariants are still to be found, shared between the threads.
struct InvariantQueue {
    receiver: Mutex<mpsc::Receiver<Arc<Link>>>,
    /// The number of links that are waiting or being worked on.
    unfinished: AtomicUsize,
}

impl InvariantQueue {
    /// Finds j-invariants until the channel is both closed and empty.
    fn work(&self) {
        while let Some(link) = self.next_link() {
            // The link keeps the result.
            link.j_invariant();
            self.unfinished.fetch_sub(1, Relaxed);
        }
    }

    /// Waits for a link. The lock is released on return, before any work on the link starts.
    fn next_link(&self) -> Option<Arc<Link>> {
        let receiver = self.receiver.lock().ok()?;
        receiver.recv().ok()
    }

    /// Returns how many of `threads` have no link to work on, and at least one.
    fn idle_threads(&self, threads: NonZeroUsize) -> NonZeroUsize {
        let busy = self.unfinished.load(Relaxed);
        NonZeroUsize::new(threads.get().saturating_sub(busy)).unwrap_or(NonZeroUsize::MIN)
    }
}
