//! The search for the first prime in an arithmetic progression, which every method comes down to.

use rand::rngs::SysRng;

use crate::num::BigUint;
use crate::prime::{Method, Test, small_factor};

/// The number of candidates that are tested together, which is as many as the vector unit has
/// lanes.
const BATCH_SIZE: usize = 8;

/// Trial division uses only primes of up to this many bits.
const MAX_TRIAL_DIVISOR_BITS: u64 = 16;

/// The odd numbers that are 1 modulo r₁ and −1 modulo r₂.
pub struct Progression {
    /// The least member.
    residue: BigUint,
    /// The distance between members, 2·r₁·r₂.
    pub step: BigUint,
}

impl Progression {
    /// Returns the progression for odd `r1` and `r2`, or `None` if they are not coprime.
    pub fn new(r1: &BigUint, r2: &BigUint) -> Option<Self> {
        let r1_inverse = if r2.is_one() {
            BigUint::ZERO
        } else {
            r1.mod_inverse(r2)?
        };

        // 1 − 2·r₁·r₁⁻¹ is 1 modulo 2·r₁, and 1 − 2 modulo r₂. Adding a step keeps it positive.
        let step = r1 * r2 * 2;
        let residue = (&step + 1 - r1 * r1_inverse * 2) % &step;
        Some(Self { residue, step })
    }

    /// Returns the least member that is at least `x`.
    pub fn first_at_or_above(&self, x: &BigUint) -> BigUint {
        let distance = (&self.residue + &self.step - x % &self.step) % &self.step;
        x + distance
    }
}

/// Whether `prime` − 1 is coprime to `e`, as it must be in a key with the public exponent `e`.
pub fn suits_exponent(prime: &BigUint, e: &BigUint) -> bool {
    (prime - 1).gcd(e).is_one()
}

/// Drops nearly all composites from `candidates`, and no prime. Returns each survivor after its
/// position among the candidates.
///
/// Trial division comes first, and then one round of Miller-Rabin to the base 2, in batches.
pub fn drop_composites(
    candidates: impl Iterator<Item = BigUint>,
) -> impl Iterator<Item = (usize, BigUint)> {
    let mut remaining = candidates
        .enumerate()
        .filter(|(_, n)| !has_small_factor(n))
        .fuse();
    let test = Test::new(Method::MillerRabin).bases(vec![2u8.into()]);

    let batches = std::iter::from_fn(move || {
        let (positions, numbers): (Vec<_>, Vec<_>) = remaining.by_ref().take(BATCH_SIZE).unzip();
        if numbers.is_empty() {
            return None;
        }
        let verdicts = test
            .run_all(&numbers, &mut SysRng)
            .expect("chosen bases need no randomness");

        let mut survivors = Vec::new();
        for (candidate, verdict) in positions.into_iter().zip(numbers).zip(verdicts) {
            if verdict.passed() {
                survivors.push(candidate);
            }
        }
        Some(survivors)
    });
    batches.flatten()
}

/// Whether trial division shows `n` to be composite.
fn has_small_factor(n: &BigUint) -> bool {
    // A short prime would be found as its own factor.
    if n.bits() <= MAX_TRIAL_DIVISOR_BITS {
        return false;
    }
    // The longer the number, the more a test costs, and the more divisions are worth trying first.
    let limit = n.bits().pow(2) / 32;
    small_factor(n, limit).is_some()
}

/// Returns the first of `candidates` that passes the Baillie-PSW test.
pub fn first_prime(candidates: impl Iterator<Item = BigUint>) -> Option<BigUint> {
    let test = Test::new(Method::Bpsw);
    for (_, candidate) in drop_composites(candidates) {
        let verdict = test
            .run(&candidate, &mut SysRng)
            .expect("Baillie-PSW needs no randomness");
        if verdict.passed() {
            return Some(candidate);
        }
    }
    None
}

/// Returns the least odd prime that is at least `x`.
pub fn next_prime(x: &BigUint) -> Option<BigUint> {
    let first_odd = if x.is_odd() { x.clone() } else { x + 1 };
    first_prime(std::iter::successors(Some(first_odd), |n| Some(n + 2)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(n: u128) -> BigUint {
        n.into()
    }

    #[test]
    fn a_progression_has_both_residues() {
        // The odd numbers that are 1 modulo 5 and −1 modulo 7 are 41, 111, 181 and so on.
        let progression = Progression::new(&number(5), &number(7)).unwrap();
        assert_eq!(progression.first_at_or_above(&number(0)), number(41));
        assert_eq!(progression.first_at_or_above(&number(111)), number(111));
        assert_eq!(progression.first_at_or_above(&number(112)), number(181));

        assert!(Progression::new(&number(15), &number(21)).is_none());
    }

    #[test]
    fn survivors_keep_their_positions() {
        let candidates = (91..=113).step_by(2).map(number);
        let positions: Vec<usize> = drop_composites(candidates)
            .map(|(position, _)| position)
            .collect();
        // The primes are 97, 101, 103, 107, 109 and 113.
        assert_eq!(positions, [3, 5, 6, 8, 9, 11]);
    }

    #[test]
    fn the_next_prime_may_be_the_start_but_no_pseudoprime() {
        assert_eq!(next_prime(&number(97)), Some(number(97)));
        assert_eq!(next_prime(&number(1 << 64)), Some(number((1 << 64) + 13)));
        // 2047 = 23·89 passes Miller-Rabin to the base 2.
        assert_eq!(next_prime(&number(2046)), Some(number(2053)));
    }
}
