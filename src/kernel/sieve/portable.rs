//! The sieve's loops in plain Rust.

use super::row::{Divisors, Roots, Row, WIDTH};

/// Hits that are listed before they are made.
const LIST: usize = 256;

#[inline(always)]
pub(super) fn strike<const CARRY: bool>(
    sieve: &mut [u8],
    primes: &[Row],
    roots: &mut [Roots],
    log: u8,
) {
    let len = sieve.len() as u32;
    let mut add = |places: &[u32]| {
        places
            .iter()
            .for_each(|&place| sieve[place as usize] = sieve[place as usize].wrapping_add(log));
    };
    // Each place is listed, and one that is past the end is then written over, so no branch depends on a root.
    let (mut list, mut count) = ([0; 2 * LIST], 0);
    for (primes, roots) in primes.iter().zip(roots) {
        for root in roots {
            let (mut places, mut reach) = (root.0, 0);
            while reach < len {
                for place in places {
                    list[count % (2 * LIST)] = place;
                    count += usize::from(place < len);
                }
                for (place, p) in places.iter_mut().zip(primes.0) {
                    *place += if *place < len { p } else { 0 };
                }
                if count >= LIST {
                    add(&list[..std::mem::take(&mut count)]);
                }
                reach += primes.0[0];
            }
            if CARRY {
                root.0 = places.map(|place| place - len);
            }
        }
    }
    add(&list[..count]);
}

#[inline(always)]
pub(super) fn shift<const UP: bool>(roots: &mut [Roots], shifts: &[Row], primes: &[Row]) {
    for ((roots, &Row(shifts)), &Row(primes)) in roots.iter_mut().zip(shifts).zip(primes) {
        for Row(root) in roots {
            for i in 0..WIDTH {
                // Of a difference and the same plus p, the one that has not wrapped is the lesser.
                let moved = root[i].wrapping_sub(if UP {
                    primes[i].wrapping_sub(shifts[i])
                } else {
                    shifts[i]
                });
                root[i] = moved.min(moved.wrapping_add(primes[i]));
            }
        }
        // This keeps the compiler to vectors along a row. Across rows they would need gathers.
        std::hint::black_box(());
    }
}

/// The row is first judged whole, which the compiler does on vectors.
#[inline(always)]
fn list(first: u32, is_hit: impl Fn(usize) -> bool, found: &mut Vec<u32>) {
    let mut any = false;
    for i in 0..WIDTH {
        any |= is_hit(i);
    }
    if any {
        found.extend((0..WIDTH).filter(|&i| is_hit(i)).map(|i| first + i as u32));
    }
}

#[inline(always)]
pub(super) fn striking(place: u32, divisors: &[Divisors], roots: &[Roots], found: &mut Vec<u32>) {
    for ((row, [a, b]), first) in divisors.iter().zip(roots).zip((0..).step_by(WIDTH)) {
        let divides = |root: &Row, i: usize| {
            let distance = place.wrapping_add(row.primes.0[i]).wrapping_sub(root.0[i]);
            distance.wrapping_mul(row.inverses.0[i]) <= row.greatest.0[i]
        };
        list(first, |i| divides(a, i) | divides(b, i), found);
    }
}

#[inline(always)]
pub(super) fn rooted_at(place: u32, roots: &[Roots], first: u32, found: &mut Vec<u32>) {
    for ([a, b], first) in roots.iter().zip((first..).step_by(WIDTH)) {
        list(first, |i| (a.0[i] == place) | (b.0[i] == place), found);
    }
}
