//! Factoring numbers of one word or two.
//!
//! A word is factored completely, by trial division, Pollard's rho and the elliptic curve method
//! (ECM). A number of two words gets trial division and a short run of rho, and the caller deals
//! with what is left. A *small* prime is one below [`trial::BOUND`].
//!
//! Apart from the ECM plans, which are made once, nothing here allocates.

use std::sync::LazyLock;

use super::ecm::{self, Plan, Point};
use super::residues::WordPair;
use super::{rho, trial};
use crate::prime::is_prime_u64;
use crate::prime::word::montgomery::{Montgomery64, Montgomery128};

/// A number above 1 that has no small primes, and is below this, is prime.
const PRIME_BELOW: u64 = (trial::BOUND as u64).pow(2);

/// The most primes that a word without small primes can have, since six would pass 2⁷².
const MAX_LARGE_PRIMES: usize = 5;

/// Composites from this size go to ECM. Smaller ones are left to rho.
const MIN_FOR_ECM: u64 = 1 << 40;

/// The longest cycle that rho looks for in a word before ECM takes over.
const SHORT_RHO_CYCLE: u64 = 128;

/// The longest cycle that rho looks for in a number of two words.
const TWO_WORD_RHO_CYCLE: u64 = 4 * SHORT_RHO_CYCLE;

/// The longest cycle that rho looks for when it has to finish, before it tries another walk.
const LONG_RHO_CYCLE: u64 = 1 << 24;

/// The stage 1 bound B1 of each pair of curves in turn. All later pairs use the last.
const B1_BY_PAIR: [u32; 4] = [47, 85, 125, 165];

/// The ratio of the stage 2 bound B2 to B1.
const B2_PER_B1: u32 = 25;

/// Enough points for stage 2 to hold all the baby steps and giant steps of any of those plans.
const WORKSPACE_LEN: usize = 56;

/// The pairs of curves after which rho takes over, as it must where every curve catches all the
/// primes at once.
const MAX_PAIRS: u64 = 50;

/// Calls `found` with each prime of the positive word `n`, in rising order and as often as the
/// prime divides `n`.
///
/// # Panics
/// Panics if the primes do not multiply to `n`, which would be a fault of this program or of the
/// machine.
#[inline]
pub(crate) fn factor_word(n: u64, mut found: impl FnMut(u64)) {
    let mut product = 1u64;
    for_each_prime(
        n,
        #[inline(always)]
        |prime| {
            // An overflow leaves zero, which fails the check below.
            product = product.checked_mul(prime).unwrap_or(0);
            found(prime);
        },
    );
    assert!(product == n, "the factors do not multiply back");
}

/// Does the work of [`factor_word`], without its check.
#[inline(always)]
fn for_each_prime(n: u64, mut found: impl FnMut(u64)) {
    let twos = n.trailing_zeros();
    for _ in 0..twos {
        found(2);
    }

    let rest = trial::divide_word(n >> twos, &mut found);
    if rest == 1 {
        return;
    }
    if rest < PRIME_BELOW {
        found(rest);
        return;
    }
    for factor in large_primes(rest) {
        if factor > 1 {
            found(factor);
        }
    }
}

/// Returns the primes of `n`, which has no small primes, in rising order. Ones fill the unused
/// places at the start.
fn large_primes(n: u64) -> [u64; MAX_LARGE_PRIMES] {
    // The first `count` parts multiply to n, and the first `settled` of them are prime.
    let mut parts = [1; MAX_LARGE_PRIMES];
    parts[0] = n;
    let mut count = 1;
    let mut settled = 0;
    while settled < count {
        let part = parts[settled];
        if part < PRIME_BELOW || is_prime_u64(part) {
            settled += 1;
        } else {
            let divisor = divisor(part);
            parts[settled] = divisor;
            parts[count] = part / divisor;
            count += 1;
        }
    }
    parts.sort_unstable();
    parts
}

/// Returns a proper divisor of `n`, a composite that has no small primes.
fn divisor(n: u64) -> u64 {
    let root = n.isqrt();
    if root * root == n {
        return root;
    }

    let mut ring = Montgomery64::new(n);
    if n >= MIN_FOR_ECM {
        if let Some(divisor) = rho::divisor(&mut ring, 1, SHORT_RHO_CYCLE) {
            return divisor;
        }
        if let Some(divisor) = ecm_divisor(ring, 0) {
            return divisor;
        }
    }
    (1..)
        .find_map(|c| rho::divisor(&mut ring, c, LONG_RHO_CYCLE))
        .expect("walks never run out")
}

/// Returns a proper divisor of the composite `n`, whose primes are known to be too large for a
/// short run of rho. This also skips the pair of curves with the lowest bounds.
pub(super) fn divisor_of_large_primes(n: u64) -> u64 {
    if n >= MIN_FOR_ECM
        && let Some(divisor) = ecm_divisor(Montgomery64::new(n), 1)
    {
        return divisor;
    }
    divisor(n)
}

/// Looks for a proper divisor of the ring's modulus with two curves at a time, from pair number
/// `first_pair` on.
fn ecm_divisor(ring: Montgomery64, first_pair: u64) -> Option<u64> {
    static PLANS: LazyLock<[Plan; B1_BY_PAIR.len()]> =
        LazyLock::new(|| B1_BY_PAIR.map(|b1| Plan::new(b1, B2_PER_B1 * b1)));

    let mut ring = WordPair(ring);
    let mut workspace = [Point::default(); WORKSPACE_LEN];
    for pair in first_pair..MAX_PAIRS {
        let plan = &PLANS[(pair as usize).min(B1_BY_PAIR.len() - 1)];
        let sigma = ecm::FIRST_SIGMA + 2 * pair;
        if let Some(divisor) = ecm::try_curves(&mut ring, sigma, plan, &mut workspace, &|| true) {
            return Some(divisor);
        }
    }
    None
}

/// Calls `found` with those primes of the positive `n` that come cheaply, in any order and as often
/// as each is divided out.
///
/// Returns what is left. That is either 1, or a number above 2⁶⁴ that has no small primes.
pub(super) fn factor_two_words(n: u128, mut found: impl FnMut(u64)) -> u128 {
    let twos = n.trailing_zeros();
    for _ in 0..twos {
        found(2);
    }

    let mut rest = trial::divide_two_words(n >> twos, &mut found);
    while rest > u64::MAX.into() {
        let mut ring = Montgomery128::new(rest);
        // Rho would be wasted on a probable prime.
        if ring.passes_fermat() {
            return rest;
        }
        let Some(divisor) = rho::divisor(&mut ring, 1, TWO_WORD_RHO_CYCLE) else {
            return rest;
        };

        // The lesser of the two pieces always fits a word.
        let cofactor = rest / divisor;
        factor_word(divisor.min(cofactor) as u64, &mut found);
        rest = divisor.max(cofactor);
    }
    factor_word(rest as u64, found);
    1
}
