//! Products of known primes, in every shape and around every change of method, come back whole.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use totient::BigUint;
use totient::factor::Factorizer;
use totient::prime::{PrimeGenerator, next_prime};

use crate::operands::{Operands, rng};

fn prime(bits: u64, seed: u64) -> BigUint {
    PrimeGenerator::new(bits).generate(&mut rng(seed)).unwrap()
}

#[track_caller]
fn check(powers: impl IntoIterator<Item = (BigUint, u32)>) {
    let (mut n, mut expected) = (BigUint::one(), BTreeMap::new());
    for (prime, exponent) in powers {
        n *= prime.pow(exponent);
        *expected.entry(prime).or_insert(0) += u64::from(exponent);
    }
    let threads = NonZeroUsize::new(1 + n.count_ones() as usize % 3).unwrap();
    // The timeout turns an endless search into a failure.
    let factors = Factorizer::default()
        .threads(threads)
        .timeout(Duration::from_secs(100))
        .factor(&n)
        .unwrap();
    assert_eq!(
        (factors.primes(), factors.unfactored()),
        (&Vec::from_iter(expected)[..], &[][..]),
        "{n}"
    );
}

/// Bits and an exponent for each prime.
#[track_caller]
fn check_shape(shape: &[(u64, u32)], seed: u64) {
    check(
        shape
            .iter()
            .zip(1000 * seed..)
            .map(|(&(bits, exponent), seed)| (prime(bits, seed), exponent)),
    );
}

#[test]
fn zero_has_no_factorization_and_one_an_empty_one() {
    assert_eq!(Factorizer::default().factor(&BigUint::ZERO), None);
    check([]);
}

#[test]
fn two_primes_of_every_length_up_to_the_sieve_and_into_it() {
    for bits in (4..=132).chain([144, 160]) {
        check_shape(&[(bits / 2, 1), (bits - bits / 2, 1)], bits);
    }
}

#[test]
fn powers_and_equal_primes() {
    for bits in [11, 12, 13, 16, 21, 22, 31, 32, 33, 42, 43] {
        for exponents in [&[2][..], &[3], &[35], &[1, 1, 1], &[2, 1], &[2, 2], &[6, 4]] {
            check_shape(
                &exponents
                    .iter()
                    .map(|&exponent| (bits, exponent))
                    .collect::<Vec<_>>(),
                bits,
            );
        }
    }
    for (bits, exponent) in [(64, 2), (65, 2), (100, 3), (300, 2), (200, 15)] {
        check_shape(&[(bits, exponent), (5, 2), (30, 1)], bits);
    }
}

#[test]
fn the_primes_at_the_end_of_trial_division() {
    let primes = [4091u32, 4093, 4099, 4111, 4211, 4217, 4219, 4229].map(BigUint::from);
    for (i, p) in primes.iter().enumerate() {
        (1..12).for_each(|exponent| check([(p.clone(), exponent)]));
        (1..=primes.len() - i)
            .for_each(|count| check(primes[i..][..count].iter().map(|p| (p.clone(), 1))));
        check([(p.clone(), 2), (prime(200, 1), 1)]);
    }
}

#[test]
fn random_shapes() {
    let mut operands = Operands::new(16);
    for seed in 0..120 {
        let count = 1 + operands.below(6);
        let mut shape: Vec<_> = (0..count)
            .map(|_| {
                (
                    2 + operands.below(34) as u64,
                    1 + operands.below(5) as u32 / 3,
                )
            })
            .collect();
        shape.extend((seed % 3 == 0).then(|| (40 + operands.below(300) as u64, 1)));
        check_shape(&shape, seed);
    }
}

#[test]
fn beyond_the_sieve_small_close_and_smooth_factors_are_found() {
    check_shape(&[(40, 1), (600, 1)], 1);
    check_shape(&[(24, 1); 40], 2);
    let p = prime(512, 3);
    for distance in [0, 200, 262] {
        check([
            (
                next_prime(&(&p + (BigUint::one() << distance)), &mut rng(0)).unwrap(),
                1,
            ),
            (p.clone(), 1),
        ]);
    }
    // 27! + 1 is a prime of 29 digits, which the curves would take minutes over.
    check([(BigUint::factorial(27) + 1, 1), (prime(300, 4), 1)]);
}

#[test]
fn a_timeout_leaves_what_was_found() {
    let hard = prime(300, 1) * prime(310, 2);
    let factors = Factorizer::default()
        .timeout(Duration::from_millis(50))
        .factor(&(hard.pow(2) * 12))
        .unwrap();
    assert_eq!(factors.primes(), [(2u8.into(), 2), (3u8.into(), 1)]);
    assert_eq!(factors.unfactored(), [(hard, 2)]);
}
