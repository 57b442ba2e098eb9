//! The inner loops of the quadratic sieve in plain Rust, written so that the compiler vectorises
//! them along a row of primes.
//!
//! A *hit* of a prime p is a position in the sieve that is one of its two roots plus a multiple of
//! p.

use std::hint::black_box;

use super::row::{Divisors, PRIMES_PER_ROW, Roots, Row};

/// The number of hits that are collected before they are added to the sieve.
const BATCH_LEN: usize = 256;
/// The room for a batch and for the two rows that can overfill it. A power of two, so that an index
/// can be kept in range by a mask instead of a bounds check.
const BATCH_CAPACITY: usize = 2 * BATCH_LEN;

/// Adds `log` to `sieve` at every hit. With `ADVANCE_ROOTS`, also moves the roots on to the block
/// that follows `sieve`.
///
/// A loop over the hits of one prime would end after a count that the CPU cannot predict. So all
/// the primes of a row step together, as often as the smallest of them needs, and their hits are
/// collected without a branch.
#[inline(always)]
pub(super) fn add_logs<const ADVANCE_ROOTS: bool>(
    sieve: &mut [u8],
    primes: &[Row],
    roots: &mut [Roots],
    log: u8,
) {
    let len = sieve.len() as u32;
    let mut batch = [0; BATCH_CAPACITY];
    let mut count = 0;

    for (Row(primes), roots) in primes.iter().zip(roots) {
        let mut both_positions = *roots;
        // Every hit below this position has been collected.
        let mut covered = 0;
        while covered < len {
            // The two barriers keep the positions in memory. The first loop then reads them one by
            // one, and the second becomes vector code. Without the barriers, the compiler picks one
            // form for both loops, and converting between the two costs more.
            black_box(&mut both_positions);
            for Row(positions) in &both_positions {
                // Every position is written. One that is past the end is not counted, so the next
                // overwrites it.
                for &position in positions {
                    batch[count % BATCH_CAPACITY] = position;
                    count += usize::from(position < len);
                }
            }

            black_box(&mut both_positions);
            for Row(positions) in &mut both_positions {
                for (position, prime) in positions.iter_mut().zip(*primes) {
                    *position += if *position < len { prime } else { 0 };
                }
            }

            if count >= BATCH_LEN {
                add_log_at(sieve, &batch[..count], log);
                count = 0;
            }
            covered += primes[0];
        }

        if ADVANCE_ROOTS {
            for (Row(root), Row(positions)) in roots.iter_mut().zip(&both_positions) {
                for i in 0..PRIMES_PER_ROW {
                    root[i] = positions[i] - len;
                }
            }
        }
    }
    add_log_at(sieve, &batch[..count], log);
}

#[inline(always)]
fn add_log_at(sieve: &mut [u8], positions: &[u32], log: u8) {
    for &position in positions {
        let byte = &mut sieve[position as usize];
        *byte = byte.wrapping_add(log);
    }
}

/// Adds the `shifts` to both roots if `UP`, and otherwise subtracts them, modulo the `primes`.
#[inline(always)]
pub(super) fn shift_roots<const UP: bool>(roots: &mut [Roots], shifts: &[Row], primes: &[Row]) {
    for ((roots, &Row(shifts)), &Row(primes)) in roots.iter_mut().zip(shifts).zip(primes) {
        for Row(root) in roots {
            for i in 0..PRIMES_PER_ROW {
                // Modulo p, adding a shift is subtracting p minus the shift.
                let subtrahend = if UP {
                    primes[i].wrapping_sub(shifts[i])
                } else {
                    shifts[i]
                };

                // A negative difference wraps to a huge number, and adding p wraps it back. So the
                // lesser of the two candidates is the reduced one.
                let difference = root[i].wrapping_sub(subtrahend);
                root[i] = difference.min(difference.wrapping_add(primes[i]));
            }
        }
        // This keeps the compiler to vectors along a row. Vectors across rows would need gathers.
        black_box(());
    }
}

/// Appends to `found` the index of each prime that hits `position`.
#[inline(always)]
pub(super) fn find_primes_hitting(
    position: u32,
    divisors: &[Divisors],
    roots: &[Roots],
    found: &mut Vec<u32>,
) {
    let row_starts = (0..).step_by(PRIMES_PER_ROW);
    for ((divisors, [first, second]), row_start) in divisors.iter().zip(roots).zip(row_starts) {
        // Whether prime i divides the distance from the root. Adding p keeps that positive.
        let hits = |root: &Row, i: usize| {
            let distance = position
                .wrapping_add(divisors.primes.0[i])
                .wrapping_sub(root.0[i]);
            distance.wrapping_mul(divisors.inverses.0[i]) <= divisors.max_quotients.0[i]
        };
        push_matches(row_start, |i| hits(first, i) | hits(second, i), found);
    }
}

/// Appends to `found` the index of each prime that has a root equal to `position`. The first prime
/// has the index `first_index`.
#[inline(always)]
pub(super) fn find_primes_with_root(
    position: u32,
    roots: &[Roots],
    first_index: u32,
    found: &mut Vec<u32>,
) {
    let row_starts = (first_index..).step_by(PRIMES_PER_ROW);
    for ([Row(first), Row(second)], row_start) in roots.iter().zip(row_starts) {
        let has_root = |i: usize| (first[i] == position) | (second[i] == position);
        push_matches(row_start, has_root, found);
    }
}

/// Appends `row_start + i` to `found` for each lane i of a row for which `is_match(i)` holds.
#[inline(always)]
fn push_matches(row_start: u32, is_match: impl Fn(usize) -> bool, found: &mut Vec<u32>) {
    // Most rows have no match. A test of the whole row without an early exit becomes vector code.
    let mut any_match = false;
    for i in 0..PRIMES_PER_ROW {
        any_match |= is_match(i);
    }

    if any_match {
        let lanes = (0..PRIMES_PER_ROW).filter(|&i| is_match(i));
        found.extend(lanes.map(|i| row_start + i as u32));
    }
}
