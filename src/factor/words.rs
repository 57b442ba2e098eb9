//! The ladder for one word and for two. Past its tables, which are made once, it does not allocate.

use std::sync::LazyLock;

use super::ecm::{self, Plan, Point};
use super::residues::{OneWord, Pair, TwoWords};
use super::{rho, trial};
use crate::prime::is_prime_u64;

/// Below this, rho is left to finish. Above, it has a short try before the curves.
const RHO_ALONE: u64 = 1 << 40;
const SHORT_CYCLE: u64 = 128;

/// The first bound of each pair of curves in turn. The last goes on.
const BOUNDS: [u32; 4] = [47, 85, 125, 165];
/// Pairs after which rho takes over, as it must where they catch every prime at once.
const PAIRS: u64 = 50;

/// Hands `found` the primes of the positive word `n`, in rising order and as often as they divide it.
///
/// # Panics
/// If they do not multiply back, which would be a fault of this program or of the machine.
#[inline]
pub(crate) fn factor_word(n: u64, mut found: impl FnMut(u64)) {
    let mut product = 1u64;
    hand_over(
        n,
        #[inline(always)]
        |prime| {
            product = product.checked_mul(prime).unwrap_or(0);
            found(prime);
        },
    );
    assert!(product == n, "the factors do not multiply back");
}

#[inline(always)]
fn hand_over(n: u64, mut found: impl FnMut(u64)) {
    (0..n.trailing_zeros()).for_each(|_| found(2));
    match trial::word(n >> n.trailing_zeros(), &mut found) {
        1 => {}
        prime if prime >> (2 * trial::BITS) == 0 => found(prime),
        rest => large_primes(rest)
            .into_iter()
            .filter(|&prime| prime > 1)
            .for_each(found),
    }
}

/// The primes of a word that has no small ones, and so five at most, in rising order after ones.
fn large_primes(n: u64) -> [u64; 5] {
    let (mut parts, mut count, mut settled) = ([n, 1, 1, 1, 1], 1, 0);
    while settled < count {
        let part = parts[settled];
        if part >> (2 * trial::BITS) == 0 || is_prime_u64(part) {
            settled += 1;
        } else {
            let divisor = divisor(part);
            (parts[settled], parts[count], count) = (divisor, part / divisor, count + 1);
        }
    }
    parts.sort_unstable();
    parts
}

/// A proper divisor of a composite that has no small primes.
pub(super) fn divisor(n: u64) -> u64 {
    let (mut ring, root) = (OneWord::new(n), n.isqrt());
    if root * root == n {
        return root;
    }
    let quick = (n >= RHO_ALONE)
        .then(|| rho::divisor(&mut ring, 1, SHORT_CYCLE).or_else(|| by_curves(ring, 0)));
    quick
        .flatten()
        .or_else(|| (1..).find_map(|c| rho::divisor(&mut ring, c, 1 << 24)))
        .expect("walks never run out")
}

/// The same, where the primes are known to be too large for rho to be worth a try.
pub(super) fn divisor_of_rough(n: u64) -> u64 {
    (n >= RHO_ALONE)
        .then(|| by_curves(OneWord::new(n), 1))
        .flatten()
        .unwrap_or_else(|| divisor(n))
}

fn by_curves(ring: OneWord, first: u64) -> Option<u64> {
    static PLANS: LazyLock<[Plan; BOUNDS.len()]> =
        LazyLock::new(|| BOUNDS.map(|bound| Plan::new(bound, 25 * bound)));
    let mut room = [Point::default(); 56];
    (first..PAIRS).find_map(|pair| {
        let plan = &PLANS[(pair as usize).min(BOUNDS.len() - 1)];
        ecm::try_curves(
            &mut Pair(ring),
            ecm::FIRST_CURVE + 2 * pair,
            plan,
            &mut room,
            &|| true,
        )
    })
}

/// Hands `found` those primes of the positive `n` that come cheaply, in any order. Returns what is left, which is
/// 1 or takes two words and has no small primes.
pub(super) fn factor_two_words(n: u128, mut found: impl FnMut(u64)) -> u128 {
    (0..n.trailing_zeros()).for_each(|_| found(2));
    let mut rest = trial::two_words(n >> n.trailing_zeros(), &mut found);
    while rest > u64::MAX.into() {
        let mut ring = TwoWords::new(rest);
        let divisor = (!ring.passes_fermat()).then(|| rho::divisor(&mut ring, 1, 4 * SHORT_CYCLE));
        let Some(divisor) = divisor.flatten() else {
            return rest;
        };
        // The lesser of two parts always fits a word.
        factor_word(divisor.min(rest / divisor) as u64, &mut found);
        rest = divisor.max(rest / divisor);
    }
    factor_word(rest as u64, found);
    1
}
