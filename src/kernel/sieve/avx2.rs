//! The quadratic sieve's costliest loop for AVX2, with a row of sixteen primes in two registers.
//!
//! [`add_logs`] computes the same as the function in [`portable`](super::portable). The compiler
//! vectorises the other loops of that file well enough. A *hit* of a prime p is a position in the
//! sieve that is one of its two roots plus a multiple of p.

use std::arch::x86_64::*;
use std::mem::{MaybeUninit, transmute};

use super::batch::{BATCH_CAPACITY, BATCH_LEN, add_log_at};
use super::row::{PRIMES_PER_ROW, Roots, Row};

/// The number of 32-bit lanes in a register.
const LANES: usize = 8;

/// For each set of lanes, given as bits, the numbers of those lanes in rising order, one per byte.
///
/// A permutation by such an entry packs the set into the lowest lanes, which AVX2 has no
/// instruction for.
static LANES_OF_SET: [u64; 1 << LANES] = {
    let mut table = [0; 1 << LANES];
    let mut set = 1;
    while set < table.len() {
        // The lowest lane of the set comes first, and the others follow as they do without it.
        let without_lowest = set & (set - 1);
        table[set] = (table[without_lowest] << 8) | set.trailing_zeros() as u64;
        set += 1;
    }
    table
};

#[inline(always)]
fn to_vectors(row: &Row) -> [__m256i; 2] {
    // SAFETY: both types are 64 bytes, and every bit pattern is valid in both.
    unsafe { transmute(row.0) }
}

#[inline(always)]
fn to_row(vectors: [__m256i; 2]) -> Row {
    // SAFETY: both types are 64 bytes, and every bit pattern is valid in both.
    Row(unsafe { transmute::<[__m256i; 2], [u32; PRIMES_PER_ROW]>(vectors) })
}

/// Adds `log` to `sieve` at every hit. With `ADVANCE_ROOTS`, also moves the roots on to the block
/// that follows `sieve`.
#[target_feature(enable = "avx2,popcnt")]
pub(super) fn add_logs<const ADVANCE_ROOTS: bool>(
    sieve: &mut [u8],
    primes: &[Row],
    roots: &mut [Roots],
    log: u8,
) {
    let len = sieve.len() as u32;
    let end = _mm256_set1_epi32(len as i32);

    // The first `count` entries of the batch are always initialised, and below `len`.
    let mut batch = [MaybeUninit::<u32>::uninit(); BATCH_CAPACITY];
    let mut count = 0;

    for (primes, roots) in primes.iter().zip(roots) {
        let steps = to_vectors(primes);
        let mut both_positions = [to_vectors(&roots[0]), to_vectors(&roots[1])];

        // Every hit below this position has been collected.
        let mut covered = 0;
        while covered < len {
            for row in &mut both_positions {
                for (positions, steps) in row.iter_mut().zip(steps) {
                    // Move the positions that are inside the sieve to the lowest lanes. All eight
                    // lanes are stored, but only those are counted.
                    let is_inside = is_below(*positions, end);
                    let inside = _mm256_movemask_ps(_mm256_castsi256_ps(is_inside)) as u8;
                    let lanes = _mm_cvtsi64_si128(LANES_OF_SET[usize::from(inside)] as i64);
                    let packed =
                        _mm256_permutevar8x32_epi32(*positions, _mm256_cvtepu8_epi32(lanes));
                    // SAFETY: `count` was below `BATCH_LEN` before these two loops, which add at
                    // most two rows of hits, so the store ends within `BATCH_CAPACITY`.
                    unsafe { _mm256_storeu_si256(batch.as_mut_ptr().add(count).cast(), packed) };
                    count += inside.count_ones() as usize;

                    *positions = _mm256_add_epi32(*positions, _mm256_and_si256(is_inside, steps));
                }
            }

            if count >= BATCH_LEN {
                // SAFETY: the first `count` entries were stored above, and compared below `len`.
                unsafe { add_log_at(sieve, &batch[..count], log) };
                count = 0;
            }
            // The first prime is the smallest, so every lane has advanced at least this far.
            covered += primes.0[0];
        }

        if ADVANCE_ROOTS {
            for (root, [low, high]) in roots.iter_mut().zip(both_positions) {
                *root = to_row([_mm256_sub_epi32(low, end), _mm256_sub_epi32(high, end)]);
            }
        }
    }

    // SAFETY: the first `count` entries were stored above, and compared below `len`.
    unsafe { add_log_at(sieve, &batch[..count], log) };
}

/// Returns all ones in each lane where `a` is below `b`, as unsigned numbers.
///
/// AVX2 compares only signed numbers, so the top bit of both sides is flipped.
#[inline]
#[target_feature(enable = "avx2")]
fn is_below(a: __m256i, b: __m256i) -> __m256i {
    let top = _mm256_set1_epi32(i32::MIN);
    _mm256_cmpgt_epi32(_mm256_xor_si256(b, top), _mm256_xor_si256(a, top))
}
