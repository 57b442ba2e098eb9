//! The inner loops of the quadratic sieve, sixteen primes at a time.
//!
//! Each function is specified by its twin in [`portable`].

#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
mod avx512;
mod portable;
mod row;

pub(crate) use row::{Divisors, Roots, Row, WIDTH};

/// Calls a function of the active kernel.
macro_rules! dispatch {
    ($($call:tt)*) => {{
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        if super::choice::Kernel::active() >= super::choice::Kernel::Avx512 {
            // SAFETY: the active kernel is one that the CPU supports.
            return unsafe { avx512::$($call)* };
        }
        super::widest::widest(#[inline(always)] || portable::$($call)*)
    }};
}

/// Adds `log` to the bytes at each root and at every multiple of its prime further on. With `CARRY`, leaves
/// the roots as they are for a stretch that follows this one.
pub(crate) fn strike<const CARRY: bool>(
    sieve: &mut [u8],
    primes: &[Row],
    roots: &mut [Roots],
    log: u8,
) {
    dispatch!(strike::<CARRY>(sieve, primes, roots, log))
}

/// Moves the roots `UP` or down by their `shifts`, modulo their primes.
pub(crate) fn shift<const UP: bool>(roots: &mut [Roots], shifts: &[Row], primes: &[Row]) {
    dispatch!(shift::<UP>(roots, shifts, primes))
}

/// Lists the indices of the primes that strike `place`.
pub(crate) fn striking(place: u32, divisors: &[Divisors], roots: &[Roots], found: &mut Vec<u32>) {
    dispatch!(striking(place, divisors, roots, found))
}

/// The same for primes above `place`, of which the first has the index `first`.
pub(crate) fn rooted_at(place: u32, roots: &[Roots], first: u32, found: &mut Vec<u32>) {
    dispatch!(rooted_at(place, roots, first, found))
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;
    use crate::limbs::word::inverse;
    use crate::testing::Operands;

    #[test]
    fn each_place_gets_the_primes_that_divide_its_distance_from_a_root() {
        let (mut operands, len) = (Operands::new(16), 3000);
        let primes: Vec<_> = (0..40)
            .map(|row| Row(from_fn(|i| 3 + 8 * (row * WIDTH + i) as u32)))
            .collect();
        let mut root = |row: &Row| Row(row.0.map(|p| operands.below(p as usize) as u32));
        let roots: Vec<Roots> = primes.iter().map(|row| [root(row), root(row)]).collect();
        let divisors = |&primes: &Row| Divisors {
            primes,
            inverses: Row(primes.0.map(|p| inverse(p.into()) as u32)),
            greatest: Row(primes.0.map(|p| u32::MAX / p)),
        };
        let divisors: Vec<_> = primes.iter().map(divisors).collect();

        let (mut whole, mut in_parts, mut carried) = (vec![0; len], vec![0; len], roots.clone());
        strike::<false>(&mut whole, &primes, &mut roots.clone(), 3);
        in_parts
            .chunks_mut(700)
            .for_each(|part| strike::<true>(part, &primes, &mut carried, 3));
        assert_eq!(whole, in_parts);
        for (place, &sum) in (0..).zip(&whole) {
            let hits = |i: usize| {
                let (row, lane) = (i / WIDTH, i % WIDTH);
                roots[row]
                    .iter()
                    .filter(|root| place % primes[row].0[lane] == root.0[lane])
                    .count()
            };
            assert_eq!(
                usize::from(sum),
                3 * (0..40 * WIDTH).map(hits).sum::<usize>()
            );
            let mut found = Vec::new();
            striking(place, &divisors[..30], &roots, &mut found);
            rooted_at(place, &roots[30..], 30 * WIDTH as u32, &mut found);
            assert!(
                found
                    .into_iter()
                    .map(|i| i as usize)
                    .eq((0..40 * WIDTH).filter(|&i| hits(i) > 0))
            );
        }
    }
}
