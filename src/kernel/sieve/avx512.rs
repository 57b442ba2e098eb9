//! The inner loops of the quadratic sieve for AVX-512F, with a row of sixteen primes in a register.
//!
//! Each function computes the same as its namesake in [`portable`](super::portable). A *hit* of a
//! prime p is a position in the sieve that is one of its two roots plus a multiple of p.

use std::arch::x86_64::*;
use std::mem::{MaybeUninit, transmute};

use super::batch::{BATCH_CAPACITY, BATCH_LEN, add_log_at};
use super::row::{Divisors, PRIMES_PER_ROW, Roots, Row};

#[inline(always)]
fn to_vector(row: &Row) -> __m512i {
    // SAFETY: both types are 64 bytes, and every bit pattern is valid in both.
    unsafe { transmute(row.0) }
}

#[inline(always)]
fn to_row(vector: __m512i) -> Row {
    // SAFETY: both types are 64 bytes, and every bit pattern is valid in both.
    Row(unsafe { transmute::<__m512i, [u32; PRIMES_PER_ROW]>(vector) })
}

/// Adds `log` to `sieve` at every hit. With `ADVANCE_ROOTS`, also moves the roots on to the block
/// that follows `sieve`.
#[target_feature(enable = "avx512f,popcnt")]
pub(super) fn add_logs<const ADVANCE_ROOTS: bool>(
    sieve: &mut [u8],
    primes: &[Row],
    roots: &mut [Roots],
    log: u8,
) {
    let len = sieve.len() as u32;
    let end = _mm512_set1_epi32(len as i32);

    // The first `count` entries of the batch are always initialised, and below `len`.
    let mut batch = [MaybeUninit::<u32>::uninit(); BATCH_CAPACITY];
    let mut count = 0;

    for (primes, roots) in primes.iter().zip(roots) {
        let steps = to_vector(primes);
        let mut both_positions = [to_vector(&roots[0]), to_vector(&roots[1])];

        // Every hit below this position has been collected.
        let mut covered = 0;
        while covered < len {
            for positions in &mut both_positions {
                // Move the positions that are inside the sieve to the lowest lanes. All sixteen
                // lanes are stored, but only those are counted.
                let inside = _mm512_cmplt_epu32_mask(*positions, end);
                let packed = _mm512_mask_compress_epi32(*positions, inside, *positions);
                // SAFETY: `count` was below `BATCH_LEN` before this loop, whose two iterations
                // store a row each, so the store ends within `BATCH_CAPACITY`.
                unsafe { _mm512_storeu_si512(batch.as_mut_ptr().add(count).cast(), packed) };
                count += inside.count_ones() as usize;

                *positions = _mm512_mask_add_epi32(*positions, inside, *positions, steps);
            }

            if count >= BATCH_LEN {
                // SAFETY: the first `count` entries were stored above, and compared below `len`.
                unsafe { add_log_at(sieve, &batch[..count], log) };
                count = 0;
            }
            covered += primes.0[0];
        }

        if ADVANCE_ROOTS {
            *roots = [
                to_row(_mm512_sub_epi32(both_positions[0], end)),
                to_row(_mm512_sub_epi32(both_positions[1], end)),
            ];
        }
    }

    // SAFETY: the first `count` entries were stored above, and compared below `len`.
    unsafe { add_log_at(sieve, &batch[..count], log) };
}

/// Adds the `shifts` to both roots if `UP`, and otherwise subtracts them, modulo the `primes`.
#[target_feature(enable = "avx512f")]
pub(super) fn shift_roots<const UP: bool>(roots: &mut [Roots], shifts: &[Row], primes: &[Row]) {
    for ((roots, shifts), primes) in roots.iter_mut().zip(shifts).zip(primes) {
        // Modulo p, adding a shift is subtracting p minus the shift.
        let subtrahends = if UP {
            _mm512_sub_epi32(to_vector(primes), to_vector(shifts))
        } else {
            to_vector(shifts)
        };

        for root in roots {
            // A negative difference wraps to a huge number, and adding p wraps it back. So the
            // lesser of the two candidates is the reduced one.
            let difference = _mm512_sub_epi32(to_vector(root), subtrahends);
            let plus_prime = _mm512_add_epi32(difference, to_vector(primes));
            *root = to_row(_mm512_min_epu32(difference, plus_prime));
        }
    }
}

/// Appends to `found` the index of each prime that hits `position`.
#[target_feature(enable = "avx512f")]
pub(super) fn find_primes_hitting(
    position: u32,
    divisors: &[Divisors],
    roots: &[Roots],
    found: &mut Vec<u32>,
) {
    let position = _mm512_set1_epi32(position as i32);
    for (row, (divisors, [first, second])) in divisors.iter().zip(roots).enumerate() {
        // Adding p keeps the distance from a root positive. See `Divisors` for the test.
        let position_plus_prime = _mm512_add_epi32(position, to_vector(&divisors.primes));
        let quotient = |root| {
            let distance = _mm512_sub_epi32(position_plus_prime, to_vector(root));
            _mm512_mullo_epi32(distance, to_vector(&divisors.inverses))
        };

        let least_quotient = _mm512_min_epu32(quotient(first), quotient(second));
        let matches = _mm512_cmple_epu32_mask(least_quotient, to_vector(&divisors.max_quotients));
        push_matches(row * PRIMES_PER_ROW, matches, found);
    }
}

/// Appends to `found` the index of each prime that has a root equal to `position`. The first prime
/// has the index `first_index`.
#[target_feature(enable = "avx512f")]
pub(super) fn find_primes_with_root(
    position: u32,
    roots: &[Roots],
    first_index: u32,
    found: &mut Vec<u32>,
) {
    let position = _mm512_set1_epi32(position as i32);
    for (row, [first, second]) in roots.iter().enumerate() {
        let first_matches = _mm512_cmpeq_epi32_mask(to_vector(first), position);
        let second_matches = _mm512_cmpeq_epi32_mask(to_vector(second), position);
        let row_start = first_index as usize + row * PRIMES_PER_ROW;
        push_matches(row_start, first_matches | second_matches, found);
    }
}

/// Appends `row_start + i` to `found` for each set bit i of `matches`.
#[inline(always)]
fn push_matches(row_start: usize, mut matches: __mmask16, found: &mut Vec<u32>) {
    while matches != 0 {
        found.push(row_start as u32 + matches.trailing_zeros());
        // Clear the lowest set bit.
        matches &= matches - 1;
    }
}
