//! Primality and prime generation against a sieve and the definitions.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use totient::prime::{self, Error, Evidence, Method, PrimeGenerator, Test, Verdict};
use totient::{BigUint, Reduction};

use crate::operands::rng;

fn by_division(n: u64) -> bool {
    n >= 2 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d))
}

/// Fermat's test on three bases, by the oracle crate. That will do for numbers that nobody chose.
fn by_oracle(n: &BigUint) -> bool {
    let n = num_bigint::BigUint::from_bytes_be(&n.to_be_bytes());
    [2u8, 3, 5]
        .into_iter()
        .all(|base| num_bigint::BigUint::from(base).modpow(&(&n - 1u8), &n) == 1u8.into())
}

#[test]
fn words_around_each_change_of_method() {
    for n in [1u64 << 20, 1031 * 1031, 1 << 32, 4_759_123_141, 1 << 40]
        .into_iter()
        .flat_map(|edge| edge - 300..edge + 300)
    {
        assert_eq!(prime::is_prime_u64(n), by_division(n), "{n}");
    }
    let top: Vec<u64> = (0..200)
        .filter(|&below| prime::is_prime_u64(u64::MAX - below))
        .map(|below| below + 1)
        .collect();
    assert_eq!(top, [59, 83, 95, 179, 189]);
}

#[test]
fn every_method_on_a_mixed_list() {
    // The Mersenne numbers of these exponents are prime, and those between are not.
    let prime_exponents = [2, 3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127, 521];
    let exponents: Vec<u64> = (0..130).chain(515..525).rev().collect();
    let numbers: Vec<_> = exponents
        .iter()
        .map(|&bits| (BigUint::one() << bits) - 1)
        .collect();
    let expected: Vec<_> = exponents
        .iter()
        .map(|bits| prime_exponents.contains(bits))
        .collect();
    for method in [
        Method::Auto,
        Method::MillerRabin,
        Method::Fermat,
        Method::SolovayStrassen,
        Method::Lucas,
        Method::Bpsw,
    ] {
        for (reduction, threads) in [(Reduction::Barrett, 1), (Reduction::Montgomery, 3)] {
            let test = Test::new(method)
                .reduction(reduction)
                .threads(NonZeroUsize::new(threads).unwrap());
            let verdicts = test.run_all(&numbers, &mut rng(1)).unwrap();
            assert_eq!(
                verdicts.iter().map(Verdict::passed).collect::<Vec<_>>(),
                expected,
                "{method:?}"
            );
            for (n, verdict) in numbers.iter().zip(verdicts) {
                match verdict {
                    Verdict::Composite(Evidence::Factor(factor)) => {
                        assert!((n % &factor).is_zero() && factor < *n && !factor.is_one())
                    }
                    verdict => assert!(verdict != Verdict::Prime || n.bits() <= 64),
                }
            }
        }
    }
}

#[test]
fn a_base_that_the_number_divides_is_passed_over() {
    let test = Test::new(Method::MillerRabin).bases([7u8, 14, 2].map(BigUint::from).into());
    assert_eq!(
        test.run(&7u8.into(), &mut rng(1)),
        Ok(Verdict::ProbablePrime)
    );
    assert!(
        !Test::new(Method::MillerRabin)
            .bases(Vec::new())
            .run(&9u8.into(), &mut rng(1))
            .unwrap()
            .passed()
    );
}

#[test]
fn primes_of_every_length() {
    for (bits, safe) in (2..=140)
        .chain([511, 512, 1025])
        .map(|bits| (bits, false))
        .chain((3..=70).chain([129, 300]).map(|bits| (bits, true)))
    {
        let generator = PrimeGenerator::new(bits).safe(safe);
        let p = generator.generate(&mut rng(bits)).unwrap();
        let is_prime = |n: &BigUint| {
            if n.bits() < 33 {
                by_division(n.try_into().unwrap())
            } else {
                by_oracle(n)
            }
        };
        assert!(
            p.bits() == bits && is_prime(&p) && (!safe || is_prime(&(&p >> 1))),
            "{p}"
        );
        assert_eq!(
            generator
                .threads(NonZeroUsize::new(3).unwrap())
                .generate(&mut rng(bits)),
            Ok(p)
        );
    }
    assert_eq!(
        PrimeGenerator::new(1).generate(&mut rng(1)),
        Err(Error::NoSuchNumber)
    );
    assert_eq!(
        PrimeGenerator::new(2).safe(true).generate(&mut rng(1)),
        Err(Error::NoSuchNumber)
    );
}

fn all_drawn(mut draw: impl FnMut() -> Result<BigUint, Error>) -> Vec<u8> {
    (0..200)
        .map(|_| u8::try_from(&draw().unwrap()).unwrap())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

#[test]
fn every_small_prime_and_coprime_can_come_up() {
    let rng = &mut rng(2);
    assert_eq!(all_drawn(|| PrimeGenerator::new(2).generate(rng)), [2, 3]);
    assert_eq!(
        all_drawn(|| PrimeGenerator::new(5).generate(rng)),
        [17, 19, 23, 29, 31]
    );
    assert_eq!(
        all_drawn(|| PrimeGenerator::new(3).safe(true).generate(rng)),
        [5, 7]
    );
    assert_eq!(
        all_drawn(|| prime::random_coprime(&30u8.into(), rng)),
        [1, 7, 11, 13, 17, 19, 23, 29]
    );
    assert_eq!(all_drawn(|| prime::random_coprime(&1u8.into(), rng)), [1]);
    assert_eq!(
        all_drawn(|| prime::random_coprime_of_bits(&6u8.into(), 4, rng)),
        [11, 13]
    );
    for (n, bits) in [(6u8, 2), (0, 80), (5, 0)] {
        assert_eq!(
            prime::random_coprime_of_bits(&n.into(), bits, rng),
            Err(Error::NoSuchNumber)
        );
    }
}

#[test]
fn neighbouring_primes() {
    let rng = &mut rng(3);
    for n in 0..300u64 {
        assert_eq!(
            prime::next_prime(&n.into(), rng).ok(),
            (n + 1..).find(|&n| by_division(n)).map(BigUint::from)
        );
        assert_eq!(
            prime::previous_prime(&n.into(), rng).unwrap(),
            (0..n).rfind(|&n| by_division(n)).map(BigUint::from)
        );
    }
    // The distances from a power of two: OEIS A013597 and A013603.
    for (bits, above, below) in [
        (64, 13, 59),
        (128, 51, 159),
        (256, 297, 189),
        (1024, 643, 105),
    ] {
        let power = BigUint::one() << bits;
        assert_eq!(
            (
                prime::next_prime(&power, rng),
                prime::previous_prime(&power, rng)
            ),
            (Ok(&power + above), Ok(Some(&power - below)))
        );
    }
}

/// 974! − 1 is among the factorial primes (OEIS A002982). Powers of 2 double where others multiply.
#[test]
fn a_prime_of_middling_length_passes_to_base_two() {
    let p = BigUint::factorial(974) - BigUint::one();
    for reduction in [Reduction::Auto, Reduction::Montgomery] {
        let test = Test::new(Method::MillerRabin)
            .reduction(reduction)
            .bases(vec![2u8.into()]);
        assert!(test.run(&p, &mut rng(1)).unwrap().passed());
    }
}
