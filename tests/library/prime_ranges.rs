//! Tests of the iterators over the primes of a range.
//!
//! Expected values come from trial division, and from the tables of the OEIS. `tests/cli/primes.rs`
//! compares longer ranges with PARI/GP.

use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ops::RangeBounds;

use totient::BigUint;
use totient::prime::{primes, primes_u64};

use crate::pairs::power_of_two;
use crate::primes::is_prime_by_division;

#[test]
fn every_kind_of_bound_is_kept_on_short_ranges() {
    let ends = (0..13).chain([29, 30, 31, 49, 250, 251, 257, 289]);
    let bounds: Vec<_> = ends.flat_map(|n| [Included(n), Excluded(n)]).collect();

    for &start in bounds.iter().chain(&[Unbounded]) {
        for &end in &bounds {
            let is_expected = |n: &u64| (start, end).contains(n) && is_prime_by_division(*n);
            let expected: Vec<u64> = (0..300).filter(is_expected).collect();
            let found: Vec<_> = primes_u64((start, end)).collect();
            assert_eq!(found, expected, "{start:?} {end:?}");

            let long = primes((start.map(BigUint::from), end.map(BigUint::from)));
            assert!(long.eq(expected.into_iter().map(BigUint::from)));
        }
    }
}

#[test]
fn the_square_of_a_prime_is_left_out_at_either_end() {
    for p in [251u64, 257, 263, 1009, 16_381, 16_411, 65_537, 393_241] {
        let square = p * p;
        for range in [
            square..=square,
            square - 5000..=square,
            square..=square + 5000,
        ] {
            let mut found = primes_u64(range);
            assert!(found.all(|n| n != square), "{p}");
        }
    }
}

#[test]
fn the_counts_and_sums_below_powers_of_ten_are_those_of_the_oeis() {
    // A006880 and A046731.
    for (exponent, count, sum) in [
        (4, 1229, 5_736_396),
        (6, 78_498, 37_550_402_023),
        (7, 664_579, 3_203_324_994_356),
    ] {
        let below = || primes_u64(..10u64.pow(exponent));
        assert_eq!(below().count(), count);
        assert_eq!(below().sum::<u64>(), sum);
    }
}

#[test]
fn a_range_without_an_end_goes_on_past_a_word_only_for_long_numbers() {
    // A013603 and A013597 give the distances of the primes next to a power of two.
    let mut words = primes_u64(u64::MAX - 60..);
    assert_eq!(words.next(), Some(u64::MAX - 58));
    assert_eq!(words.next(), None);
    assert_eq!(words.next(), None);
    assert_eq!(primes_u64((Excluded(u64::MAX), Unbounded)).next(), None);

    for (bits, below, above) in [(64, 59, 13), (128, 159, 51), (512, 569, 75)] {
        let power = power_of_two(bits);
        let found: Vec<_> = primes(&power - below..).take(2).collect();
        assert_eq!(found, [&power - below, &power + above]);
    }
}
