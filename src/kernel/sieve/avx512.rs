//! The sieve's loops on AVX-512F, a row to a register.
//!
//! A loop over the hits of one prime ends after a count that cannot be predicted. So the hits of a row are
//! packed into a list, without a branch, and the list is then made in one long loop.

use std::arch::x86_64::*;
use std::mem::{MaybeUninit, transmute};

use super::row::{Divisors, Roots, Row, WIDTH};

/// Hits that are listed before they are made. The list shares the first-level cache with the sieve.
const LIST: usize = 256;

#[inline(always)]
fn load(row: &Row) -> __m512i {
    // SAFETY: both are 64 bytes, of which every pattern is valid.
    unsafe { transmute(row.0) }
}

#[inline(always)]
fn row(vector: __m512i) -> Row {
    // SAFETY: as for `load`.
    Row(unsafe { transmute::<__m512i, [u32; WIDTH]>(vector) })
}

/// # Safety
/// Every entry of `places` is set, and is an index of `sieve`.
#[inline(always)]
unsafe fn add(sieve: &mut [u8], places: &[MaybeUninit<u32>], log: u8) {
    let mut add = |place: &MaybeUninit<u32>| {
        // SAFETY: the caller's promise.
        let byte = unsafe { sieve.get_unchecked_mut(place.assume_init() as usize) };
        *byte = byte.wrapping_add(log);
    };
    let (groups, rest) = places.as_chunks::<8>();
    groups
        .iter()
        .for_each(|group| group.iter().for_each(&mut add));
    rest.iter().for_each(add);
}

#[target_feature(enable = "avx512f,popcnt")]
pub(super) fn strike<const CARRY: bool>(
    sieve: &mut [u8],
    primes: &[Row],
    roots: &mut [Roots],
    log: u8,
) {
    let len = sieve.len() as u32;
    let end = _mm512_set1_epi32(len as i32);
    let (mut list, mut count) = ([MaybeUninit::<u32>::uninit(); LIST + 2 * WIDTH], 0);
    for (primes, roots) in primes.iter().zip(roots) {
        let (step, mut places, mut reach) = (load(primes), [load(&roots[0]), load(&roots[1])], 0);
        while reach < len {
            for place in &mut places {
                let inside = _mm512_cmplt_epu32_mask(*place, end);
                let packed = _mm512_mask_compress_epi32(*place, inside, *place);
                // SAFETY: `count` was below `LIST` before this round, which adds two rows at most.
                unsafe { _mm512_storeu_si512(list.as_mut_ptr().add(count).cast(), packed) };
                count += inside.count_ones() as usize;
                *place = _mm512_mask_add_epi32(*place, inside, *place, step);
            }
            if count >= LIST {
                // SAFETY: `count` covers just the places that were stored and compared below `len`.
                unsafe { add(sieve, &list[..std::mem::take(&mut count)], log) };
            }
            reach += primes.0[0];
        }
        if CARRY {
            *roots = [
                row(_mm512_sub_epi32(places[0], end)),
                row(_mm512_sub_epi32(places[1], end)),
            ];
        }
    }
    // SAFETY: as above.
    unsafe { add(sieve, &list[..count], log) };
}

#[target_feature(enable = "avx512f")]
pub(super) fn shift<const UP: bool>(roots: &mut [Roots], shifts: &[Row], primes: &[Row]) {
    for ((roots, shifts), primes) in roots.iter_mut().zip(shifts).zip(primes) {
        let down = if UP {
            _mm512_sub_epi32(load(primes), load(shifts))
        } else {
            load(shifts)
        };
        for root in roots {
            let moved = _mm512_sub_epi32(load(root), down);
            *root = row(_mm512_min_epu32(
                moved,
                _mm512_add_epi32(moved, load(primes)),
            ));
        }
    }
}

#[inline(always)]
fn list(first: usize, mut hits: __mmask16, found: &mut Vec<u32>) {
    while hits != 0 {
        found.push(first as u32 + hits.trailing_zeros());
        hits &= hits - 1;
    }
}

#[target_feature(enable = "avx512f")]
pub(super) fn striking(place: u32, divisors: &[Divisors], roots: &[Roots], found: &mut Vec<u32>) {
    let place = _mm512_set1_epi32(place as i32);
    for (i, (row, [a, b])) in divisors.iter().zip(roots).enumerate() {
        let above = _mm512_add_epi32(place, load(&row.primes));
        let quotient =
            |root| _mm512_mullo_epi32(_mm512_sub_epi32(above, load(root)), load(&row.inverses));
        let least = _mm512_min_epu32(quotient(a), quotient(b));
        list(
            i * WIDTH,
            _mm512_cmple_epu32_mask(least, load(&row.greatest)),
            found,
        );
    }
}

#[target_feature(enable = "avx512f")]
pub(super) fn rooted_at(place: u32, roots: &[Roots], first: u32, found: &mut Vec<u32>) {
    let place = _mm512_set1_epi32(place as i32);
    for (i, [a, b]) in roots.iter().enumerate() {
        let hits =
            _mm512_cmpeq_epi32_mask(load(a), place) | _mm512_cmpeq_epi32_mask(load(b), place);
        list(first as usize + i * WIDTH, hits, found);
    }
}
