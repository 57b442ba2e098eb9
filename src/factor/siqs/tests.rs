//! Tests the sieve by itself, on numbers that cheaper methods would otherwise split first.

use std::num::NonZeroUsize;

use super::factor_base::FactorBase;
use super::parameters::Parameters;
use super::{split, split_with};
use crate::factor::progress::Deadline;
use crate::num::BigUint;
use crate::prime::{PrimeGenerator, is_prime_u64};
use crate::testing::rng;

/// Returns a random prime of each of the `lengths` in bits, in rising order.
fn random_primes(seed: u64, lengths: &[u64]) -> Vec<BigUint> {
    let mut rng = rng(seed);
    let mut primes = Vec::new();
    for &bits in lengths {
        primes.push(PrimeGenerator::new(bits).generate(&mut rng).unwrap());
    }
    primes.sort();
    primes
}

/// Splits `n` with the usual parameters, and returns the pieces in rising order.
fn sorted_pieces(n: &BigUint) -> Option<Vec<BigUint>> {
    let mut pieces = split(n, NonZeroUsize::new(2).unwrap(), &Deadline(None))?;
    pieces.sort();
    Some(pieces)
}

#[test]
fn the_smallest_sizes_split() {
    for bits in 65..=104 {
        for trial in 0..3 {
            let primes = random_primes(3 * bits + trial, &[bits / 2, bits - bits / 2]);
            assert_eq!(sorted_pieces(&primes.iter().product()), Some(primes));
        }
    }
}

#[test]
fn three_or_four_primes_of_one_length_come_apart_at_once() {
    for primes in [
        random_primes(1, &[30; 3]),
        random_primes(2, &[40; 3]),
        random_primes(3, &[28; 4]),
    ] {
        assert_eq!(sorted_pieces(&primes.iter().product()), Some(primes));
    }
}

#[test]
fn a_factor_among_the_multipliers_the_base_or_the_large_primes_is_found() {
    let other = random_primes(4, &[100]).remove(0);
    let base = FactorBase::new(&other, Parameters::for_bits(112).factor_base_len).unwrap();
    let large_prime = (2 * base.greatest_prime()..)
        .find(|&p| is_prime_u64(p))
        .unwrap();

    for p in [3, 5, 7, 17, 41, 73, 397, 1009, large_prime] {
        let expected = vec![p.into(), other.clone()];
        assert_eq!(sorted_pieces(&(&other * p)), Some(expected));
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_prime_or_its_power_ends_the_search() {
    for (bits, exponent) in [(80, 1), (40, 2), (50, 2), (30, 3)] {
        let n = random_primes(5, &[bits])[0].pow(exponent);
        if let Some(pieces) = sorted_pieces(&n) {
            assert!(pieces.len() > 1);
            assert_eq!(pieces.iter().product::<BigUint>(), n);
        }
    }

    // The sieve separates different primes, and leaves a square whole.
    let primes = random_primes(6, &[34, 36]);
    let square = primes[0].pow(2);
    let other = primes[1].clone();
    assert_eq!(
        sorted_pieces(&(&square * &other)),
        Some(vec![other, square])
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn blocks_and_two_large_primes_work_on_a_short_number() {
    let primes = random_primes(7, &[70, 70]);
    let n = primes.iter().product();
    for (factor_base_len, interval_kib) in [(600, 96), (4000, 40), (2000, 4)] {
        let parameters = Parameters {
            factor_base_len,
            interval_len: interval_kib * 1024,
            large_prime_multiplier: 100,
            cofactor_exponent: 1.8,
            ..Parameters::for_bits(140)
        };
        let mut pieces = split_with(&n, parameters, NonZeroUsize::MIN, &Deadline(None)).unwrap();
        pieces.sort();
        assert_eq!(pieces, primes);
    }
}
