//! The primes of a range, by a segmented sieve of Eratosthenes. All numbers are public.
//!
//! A range is cut into *windows*. Each is sieved in memory, and its primes are then taken out in
//! *batches*:
//!
//! - [`plan`] chooses the windows, [`window`] sieves one, and [`batch`] takes out its primes.
//! - [`iter`] does that on demand for the library, and `bulk` on all threads for the program.
//!
//! A window has a bit for each number that is coprime to 30, as [`wheel`] describes. Crossing off
//! the multiples of a prime takes one of three methods, by the size of the prime:
//!
//! | primes | module | method |
//! | --- | --- | --- |
//! | up to 256 | [`patterns`] | Merges ready-made patterns of bits. |
//! | up to 2²² | [`cycles`] | Sets eight bits at a time, in a part of the window that is cached. |
//! | up to 2³² | [`scatter`] | Lists the multiples, for [`buckets`] to sort by their place. |
//!
//! [`start`] gives those three the remainders of the window's first number. Each of them cuts a
//! window into parts that suit a cache or the registers, and defines its own word for those.

mod batch;
mod buckets;
#[cfg(feature = "cli")]
mod bulk;
mod cycles;
mod iter;
mod patterns;
mod plan;
mod scatter;
mod start;
mod wheel;
mod window;

#[cfg(feature = "cli")]
pub(crate) use batch::Batch;
#[cfg(feature = "cli")]
pub(crate) use bulk::{count_primes, list_primes};
pub use iter::{Primes, PrimesU64, primes, primes_u64};
