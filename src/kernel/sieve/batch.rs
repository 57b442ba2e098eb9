//! The hits that the vector code has collected, and has yet to add to the sieve.
//!
//! A loop over the hits of one prime would end after a count that the CPU cannot predict. So all
//! the primes of a row step together, as often as the smallest of them needs. Their hits are packed
//! into a *batch* without a branch, and each batch is then added in one long loop.

use std::mem::MaybeUninit;

use super::row::PRIMES_PER_ROW;

/// The number of hits that are collected before they are added to the sieve. It is small because
/// the batch shares the first-level cache with the sieve.
pub(super) const BATCH_LEN: usize = 256;

/// The room for a batch and for the step that can overfill it. A step adds at most one hit for each
/// of the two roots of a row's primes.
pub(super) const BATCH_CAPACITY: usize = BATCH_LEN + 2 * PRIMES_PER_ROW;

/// Adds `log` to the byte of `sieve` at each of the `positions`.
///
/// # Safety
/// Every entry of `positions` must be initialised, and less than `sieve.len()`.
#[inline(always)]
pub(super) unsafe fn add_log_at(sieve: &mut [u8], positions: &[MaybeUninit<u32>], log: u8) {
    let mut add_at = |position: &MaybeUninit<u32>| {
        // SAFETY: the caller promises that the position is initialised and in range.
        let byte = unsafe { sieve.get_unchecked_mut(position.assume_init() as usize) };
        *byte = byte.wrapping_add(log);
    };

    // Groups of eight make the compiler unroll the loop.
    let (groups, rest) = positions.as_chunks::<8>();
    for group in groups {
        group.iter().for_each(&mut add_at);
    }
    rest.iter().for_each(add_at);
}
