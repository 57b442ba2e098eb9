//! The sieve by itself, on the numbers that the ladder would never let reach it.

use std::num::NonZeroUsize;

use super::factor_base::Base;
use super::parameters::Sizes;
use super::{split, split_with};
use crate::factor::progress::Deadline;
use crate::num::BigUint;
use crate::prime::PrimeGenerator;
use crate::testing::rng;

fn primes(seed: u64, lengths: &[u64]) -> Vec<BigUint> {
    let mut rng = rng(seed);
    let mut primes: Vec<_> = lengths
        .iter()
        .map(|&bits| PrimeGenerator::new(bits).generate(&mut rng).unwrap())
        .collect();
    primes.sort();
    primes
}

fn pieces(n: &BigUint) -> Option<Vec<BigUint>> {
    let mut pieces = split(n, NonZeroUsize::new(2).unwrap(), &Deadline(None))?;
    pieces.sort();
    Some(pieces)
}

#[test]
fn the_smallest_sizes_split() {
    for (bits, seed) in (65..=104).flat_map(|bits| (0..3).map(move |seed| (bits, 3 * bits + seed)))
    {
        let primes = primes(seed, &[bits / 2, bits - bits / 2]);
        assert_eq!(pieces(&primes.iter().product()), Some(primes));
    }
}

#[test]
fn three_or_four_equal_primes_come_apart_at_once() {
    for primes in [
        primes(1, &[30; 3]),
        primes(2, &[40; 3]),
        primes(3, &[28; 4]),
    ] {
        assert_eq!(pieces(&primes.iter().product()), Some(primes));
    }
}

#[test]
fn a_factor_among_the_multipliers_the_base_or_the_large_primes_is_found() {
    let other = primes(4, &[100]).remove(0);
    let greatest = Base::new(&other, Sizes::of(112).primes).unwrap().greatest();
    let beyond = (2 * greatest..)
        .find(|&p| crate::prime::is_prime_u64(p))
        .unwrap();
    for p in [3, 5, 7, 17, 41, 73, 397, 1009, beyond] {
        assert_eq!(pieces(&(&other * p)), Some(vec![p.into(), other.clone()]));
    }
}

#[test]
fn a_prime_or_its_power_ends_the_search() {
    for (bits, exponent) in [(80, 1), (40, 2), (50, 2), (30, 3)] {
        let n = primes(5, &[bits])[0].pow(exponent);
        assert!(
            pieces(&n)
                .is_none_or(|pieces| pieces.len() > 1 && pieces.iter().product::<BigUint>() == n)
        );
    }
    let [p, q] = &primes(6, &[34, 36])[..] else {
        unreachable!()
    };
    assert_eq!(pieces(&(p * p * q)), Some(vec![q.clone(), p * p]));
}

#[test]
fn the_means_of_long_numbers_work_on_a_short_one() {
    let primes = primes(7, &[70, 70]);
    for (count, interval) in [(600, 96 << 10), (4000, 40 << 10), (2000, 4 << 10)] {
        let sizes = Sizes {
            primes: count,
            interval,
            large: 100,
            double: 1.8,
            ..Sizes::of(140)
        };
        let mut pieces = split_with(
            &primes.iter().product(),
            sizes,
            NonZeroUsize::MIN,
            &Deadline(None),
        )
        .unwrap();
        pieces.sort();
        assert_eq!(pieces, primes);
    }
}
