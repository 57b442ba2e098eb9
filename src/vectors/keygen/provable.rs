//! Constructs provable primes from a seed: by Shawe-Taylor's method (FIPS 186-4, C.6), and as the
//! primes of a key (C.10).
//!
//! Both routines first make a prime p₀ of a little over half the length. They then step through
//! numbers that are 1 modulo 2·p₀, draw a base for each from the seed, and stop when Pocklington's
//! test proves a number prime.
//!
//! No composite passes that test, so this code drops the composites first, by quicker means. It
//! then advances the seed past the bases that they would have drawn, and so gets the same results.

use super::search::{Progression, drop_composites, suits_exponent};
use crate::num::BigUint;
use crate::prime::is_prime_u64;
use crate::rsa::Hash;

/// The lengths that tell C.10 to use no auxiliary primes. The "prime" of length 1 is the number 1.
pub const NO_AUXILIARY_PRIMES: [u64; 2] = [1, 1];

/// C.6 finds primes of up to this many bits directly, without a smaller prime.
const MAX_SMALL_PRIME_BITS: u64 = 32;

/// Returns ⌊√2·2^(bits − 1)⌋. Two numbers of `bits` bits that are above this bound have a product
/// of twice their length.
pub fn key_prime_lower_bound(bits: u64) -> BigUint {
    (BigUint::one() << (2 * bits - 1)).sqrt()
}

/// A source of pseudorandom numbers: a counter, each value of which is hashed.
#[derive(Clone)]
pub struct Seed {
    hash: Hash,
    /// The counter in big-endian bytes. It keeps its length, and wraps around.
    counter: Vec<u8>,
}

/// The parameters in which the searches of C.6 and C.10 differ.
struct PrimeSearch<'a> {
    /// The length of the prime.
    bits: u64,
    /// A number that the prime must exceed.
    lower_bound: BigUint,
    /// The prime of about half the length on which the proof rests.
    p0: BigUint,
    /// The candidates, all of which are 1 modulo 2·p₀.
    progression: Progression,
    /// The number of candidates after which the search fails.
    max_candidates: u64,
    /// The public exponent, if the prime is for a key.
    e: Option<&'a BigUint>,
}

impl Seed {
    pub fn new(hash: Hash, counter: Vec<u8>) -> Self {
        Self { hash, counter }
    }

    /// Adds `amount` to the counter.
    fn advance(&mut self, amount: u64) {
        let mut carry = amount;
        for byte in self.counter.iter_mut().rev() {
            let sum = carry + u64::from(*byte);
            *byte = sum as u8;
            carry = sum >> 8;
        }
    }

    /// Returns the number of digests that it takes to fill `bits` bits.
    fn digests_for(&self, bits: u64) -> u64 {
        bits.div_ceil(8 * self.hash.size() as u64)
    }

    /// Draws a number made of enough whole digests to fill `bits` bits. Each digest is a big-endian
    /// number, and the first digest is the least significant.
    fn draw(&mut self, bits: u64) -> BigUint {
        let mut little_endian = Vec::new();
        for _ in 0..self.digests_for(bits) {
            let digest = self.hash.digest(&self.counter);
            little_endian.extend(digest.into_iter().rev());
            self.advance(1);
        }
        BigUint::from_le_bytes(&little_endian)
    }

    /// Constructs a prime of `bits` bits, at least 2, by C.6. Returns `None` where C.6 fails.
    pub fn shawe_taylor_prime(&mut self, bits: u64) -> Option<BigUint> {
        debug_assert!(bits >= 2);
        if bits <= MAX_SMALL_PRIME_BITS {
            return self.small_prime(bits);
        }

        let p0 = self.shawe_taylor_prime(bits.div_ceil(2) + 1)?; // steps 14 and 15
        self.find_prime(&PrimeSearch {
            bits,
            lower_bound: BigUint::one() << (bits - 1),
            progression: Progression::new(&p0, &BigUint::one())?,
            p0,
            max_candidates: 4 * bits, // step 32
            e: None,
        })
    }

    /// Draws numbers of `bits` bits until one is prime: C.6, steps 3 to 13.
    fn small_prime(&mut self, bits: u64) -> Option<BigUint> {
        let top_bit = 1 << (bits - 1);

        // Step 12 gives up once more than 4·bits candidates have failed.
        for _ in 0..=4 * bits {
            let random = self.draw(bits).low_word() ^ self.draw(bits).low_word(); // step 5
            let candidate = top_bit | (random % top_bit) | 1; // steps 6 and 7
            if is_prime_u64(candidate) {
                return Some(candidate.into()); // step 11
            }
        }
        None
    }

    /// Constructs a prime p of `bits` bits for a key with the exponent `e`, by C.10. Returns `None`
    /// where C.10 fails.
    ///
    /// `auxiliary_bits` are the lengths of the auxiliary primes: p₁, which will divide p − 1, and
    /// p₂, which will divide p + 1.
    pub fn key_prime(
        &mut self,
        bits: u64,
        auxiliary_bits: [u64; 2],
        e: &BigUint,
    ) -> Option<BigUint> {
        // Step 1: the auxiliary primes must leave room for p₀.
        let [p1_bits, p2_bits] = auxiliary_bits;
        if p1_bits + p2_bits + 4 > bits / 2 {
            return None;
        }

        let p1 = self.auxiliary_prime(p1_bits)?; // steps 2 and 3
        let p2 = self.auxiliary_prime(p2_bits)?; // steps 4 and 5
        let p0 = self.shawe_taylor_prime(bits.div_ceil(2) + 1)?; // step 6
        self.find_prime(&PrimeSearch {
            bits,
            lower_bound: key_prime_lower_bound(bits),
            progression: Progression::new(&(&p0 * p1), &p2)?, // steps 13 and 14
            p0,
            max_candidates: 5 * bits, // step 20
            e: Some(e),
        })
    }

    fn auxiliary_prime(&mut self, bits: u64) -> Option<BigUint> {
        if bits == 1 {
            return Some(BigUint::one());
        }
        self.shawe_taylor_prime(bits)
    }

    /// Returns the first candidate that Pocklington's test proves prime: C.6, steps 16 to 34, and
    /// C.10, steps 7 to 22. The comments give the step of C.6 and then that of C.10.
    fn find_prime(&mut self, search: &PrimeSearch) -> Option<BigUint> {
        let bits = search.bits;

        // Steps 21 and 12: the search starts at a pseudorandom x between the bound and 2^bits.
        let range_len = (BigUint::one() << bits) - &search.lower_bound;
        let x = &search.lower_bound + self.draw(bits) % range_len;

        for (position, candidate) in drop_composites(search.candidates_above(x)) {
            // Every earlier candidate would have drawn a base, including those that were dropped.
            let mut seed = self.clone();
            seed.advance(position as u64 * self.digests_for(bits));

            let base = seed.draw(bits) % (&candidate - 3) + 2; // steps 29 and 19.4
            if passes_pocklington(&candidate, &search.p0, &base) {
                *self = seed;
                return Some(candidate);
            }
        }
        None
    }
}

impl PrimeSearch<'_> {
    /// Returns the candidates for which the standard draws a base, starting with the first above
    /// `x`. C.10, step 19, draws none for a candidate that does not suit the exponent.
    fn candidates_above(&self, x: BigUint) -> impl Iterator<Item = BigUint> {
        let first = self.wrap_around(self.progression.first_at_or_above(&(x + 1)));
        let members = std::iter::successors(Some(first), |candidate| {
            Some(self.wrap_around(candidate + &self.progression.step))
        });
        members
            .take(self.max_candidates as usize)
            .filter(|candidate| self.e.is_none_or(|e| suits_exponent(candidate, e)))
    }

    /// Replaces a candidate that has grown too long with the first candidate above the lower bound:
    /// C.6, step 23, and C.10, step 16.
    fn wrap_around(&self, candidate: BigUint) -> BigUint {
        if candidate.bits() <= self.bits {
            return candidate;
        }
        self.progression.first_at_or_above(&(&self.lower_bound + 1))
    }
}

/// Whether `base` proves `n` prime by Pocklington's theorem: C.6, steps 30 and 31, and C.10, steps
/// 19.5 and 19.6. `p0` is a prime above √n that divides n − 1.
fn passes_pocklington(n: &BigUint, p0: &BigUint, base: &BigUint) -> bool {
    let cofactor = (n - 1) / p0;
    let z = base.mod_pow(&cofactor, n).expect("n is not zero");

    // `abs_diff` gives z − 1 without a panic if z is 0.
    if !z.abs_diff(&BigUint::one()).gcd(n).is_one() {
        return false;
    }
    z.mod_pow(p0, n).expect("n is not zero").is_one()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the seed whose bytes are 1 to 20, with SHA-256.
    fn seed() -> Seed {
        Seed::new(Hash::Sha256, (1..=20).collect())
    }

    #[test]
    fn the_counter_carries_and_wraps_around() {
        let mut seed = Seed::new(Hash::Sha256, vec![0x00, 0xff]);
        seed.advance(0x102);
        assert_eq!(seed.counter, [0x02, 0x01]);
        seed.advance(0xfe00);
        assert_eq!(seed.counter, [0x00, 0x01]);
    }

    #[test]
    fn shawe_taylor_primes_match_a_plain_implementation() {
        for (bits, expected) in [
            (20, "a5f71"),
            (33, "111174349"),
            (100, "e74e9c2b53fa1134bdca11e31"),
        ] {
            let prime = seed().shawe_taylor_prime(bits).unwrap();
            assert_eq!(format!("{prime:x}"), expected);
        }
    }

    #[test]
    fn auxiliary_primes_must_leave_room() {
        assert_eq!(
            seed().key_prime(256, [62, 63], &BigUint::from(65537u32)),
            None
        );
    }

    #[test]
    fn the_lower_bound_is_a_multiple_of_the_root_of_two() {
        assert_eq!(key_prime_lower_bound(16), BigUint::from(46340u32));
    }
}
