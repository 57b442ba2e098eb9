//! Atkin and Morain's proof by elliptic curves, in its fast form (Morain, 2007).
//!
//! If 4N = W² + |D|·V², some curve with complex multiplication by D has N + 1 − W points modulo N. So the
//! orders are known before the curves are. The *descent* looks for an order that is a small S times a probable
//! prime R, and goes on from R. Only for the orders that it keeps is a curve built: its invariant is a root of
//! the class polynomial of D, and one of its twists has that order.
//!
//! The descent is a chain, and keeps several threads busy only in bursts. The invariants are independent, so
//! the other threads work on those as they come, and join the descent when there are none.

mod class_polynomial;
mod complex;
mod cornacchia;
mod descent;
mod discriminants;
mod polynomial;
mod square_roots;
mod smooth;
mod twists;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use descent::{Descent, Link, SHARED_BITS};

use super::certificate::Row;
use super::progress::Advance;
use crate::num::BigUint;

/// The steps for a probable prime above 2⁶⁴, each of which the checker has accepted.
pub(super) fn prove(n: &BigUint, threads: NonZeroUsize, advance: Advance) -> Option<Vec<Row>> {
    let threads = if n.bits() < SHARED_BITS {
        NonZeroUsize::MIN
    } else {
        threads
    };
    // The first number has nowhere to go back to, and a rare one needs more discriminants.
    let links = [1, 2, 4, 8]
        .into_iter()
        .find_map(|effort| descend(n, effort, threads, advance))?;
    twists::choose(&links, threads)
}

fn descend(
    n: &BigUint,
    effort: u64,
    threads: NonZeroUsize,
    advance: Advance,
) -> Option<Vec<Arc<Link>>> {
    let descent = Descent::new(n.bits(), effort, threads);
    let (sender, receiver) = mpsc::channel::<Arc<Link>>();
    let (receiver, unfinished) = (Mutex::new(receiver), AtomicUsize::new(0));
    let next = || receiver.lock().ok()?.recv().ok();
    let find_invariants = || {
        while let Some(link) = next() {
            link.invariant();
            unfinished.fetch_sub(1, Relaxed);
        }
    };
    let idle = || NonZeroUsize::new(threads.get().saturating_sub(unfinished.load(Relaxed)));
    thread::scope(|scope| {
        for _ in 1..threads.get() {
            let _ = thread::Builder::new().spawn_scoped(scope, find_invariants);
        }
        let mut least = n.bits();
        let links = descent.run(n, &|| idle().unwrap_or(NonZeroUsize::MIN), |link| {
            advance(least.saturating_sub(link.r.bits()));
            least = least.min(link.r.bits());
            unfinished.fetch_add(1, Relaxed);
            let _ = sender.send(Arc::clone(link));
        });
        drop(sender);
        find_invariants();
        links
    })
}
