//! Provable primes from a seed: Shawe-Taylor's (FIPS 186-4, C.6), and a key's factors (C.10).
//!
//! Both grow a prime from one of half its length, p₀. They walk along numbers that are 1 modulo 2·p₀,
//! draw a base for each, and stop when Pocklington's test proves one prime. No composite passes that test,
//! so the composites are sifted out first, and the seed is moved on past the bases that they would have drawn.

use super::search::{Progression, sift};
use crate::num::BigUint;
use crate::prime::is_prime_u64;
use crate::rsa::Hash;

/// ⌊√2·2^(bits−1)⌋. Two factors above this have a product of twice their length.
pub fn least_factor(bits: u64) -> BigUint {
    (BigUint::one() << (2 * bits - 1)).sqrt()
}

/// A counter, each value of which is hashed.
#[derive(Clone)]
pub struct Seed {
    hash: Hash,
    /// Big-endian, and as long as it was given.
    counter: Vec<u8>,
}

/// Where a prime of `bits` bits is looked for.
struct Walk<'a> {
    bits: u64,
    floor: BigUint,
    progression: Progression,
    tries: u64,
    /// What must be coprime to one less than the prime.
    e: &'a BigUint,
}

impl Seed {
    pub fn new(hash: Hash, bytes: &[u8]) -> Self {
        Self {
            hash,
            counter: bytes.to_vec(),
        }
    }

    fn advance(&mut self, mut carry: u64) {
        for byte in self.counter.iter_mut().rev() {
            carry += u64::from(*byte);
            (*byte, carry) = (carry as u8, carry >> 8);
        }
    }

    fn digests_for(&self, bits: u64) -> u64 {
        bits.div_ceil(8 * self.hash.size() as u64)
    }

    /// A number of whole digests and at least `bits` bits. The first digest is the lowest.
    fn draw(&mut self, bits: u64) -> BigUint {
        let mut bytes = Vec::new();
        for _ in 0..self.digests_for(bits) {
            bytes.extend(self.hash.digest(&self.counter).into_iter().rev());
            self.advance(1);
        }
        BigUint::from_le_bytes(&bytes)
    }

    /// C.6, for two bits or more.
    pub fn prime(&mut self, bits: u64) -> Option<BigUint> {
        if bits < 33 {
            return self.small_prime(bits);
        }
        let p0 = self.prime(bits.div_ceil(2) + 1)?; // 14
        let (one, progression) = (BigUint::one(), Progression::new(&p0, &BigUint::one())?);
        self.grow(
            &p0,
            Walk {
                bits,
                floor: &one << (bits - 1),
                progression,
                tries: 4 * bits,
                e: &one,
            },
        )
    }

    /// C.6, steps 3 to 13.
    fn small_prime(&mut self, bits: u64) -> Option<BigUint> {
        let top = 1 << (bits - 1);
        let candidate = |_| top | ((self.draw(1).low_word() ^ self.draw(1).low_word()) % top) | 1;
        (0..=4 * bits)
            .map(candidate)
            .find(|&c| is_prime_u64(c))
            .map(BigUint::from)
    }

    /// C.10. An auxiliary prime of length 1 is left out.
    pub fn factor(&mut self, bits: u64, lengths: [u64; 2], e: &BigUint) -> Option<BigUint> {
        if lengths[0] + lengths[1] + 4 > bits / 2 {
            return None; // 1
        }
        let [p1, p2] = lengths.map(|bits| {
            if bits == 1 {
                Some(BigUint::one())
            } else {
                self.prime(bits)
            }
        }); // 2 to 5
        let p0 = self.prime(bits.div_ceil(2) + 1)?; // 6
        let progression = Progression::new(&(&p0 * p1?), &p2?)?; // 13, 14
        self.grow(
            &p0,
            Walk {
                bits,
                floor: least_factor(bits),
                progression,
                tries: 5 * bits,
                e,
            },
        )
    }

    /// C.6, steps 16 to 34, and C.10, steps 7 to 22.
    fn grow(
        &mut self,
        p0: &BigUint,
        Walk {
            bits,
            floor,
            progression,
            tries,
            e,
        }: Walk,
    ) -> Option<BigUint> {
        let x = &floor + self.draw(bits) % ((BigUint::one() << bits) - &floor);
        let wrapped = |c: BigUint| {
            if c.bits() > bits {
                progression.first_from(&(&floor + 1))
            } else {
                c
            }
        };
        let first = wrapped(progression.first_from(&(x + 1)));
        let members = std::iter::successors(Some(first), |c| Some(wrapped(c + &progression.step)));
        let candidates = members
            .take(tries as usize)
            .filter(|c| e.is_one() || (c - 1).gcd(e).is_one());

        for (candidate, earlier) in sift(candidates.zip(0u64..)) {
            let mut seed = self.clone();
            seed.advance(earlier * self.digests_for(bits));
            let base = seed.draw(bits) % (&candidate - 3) + 2;
            let z = base.mod_pow(&((&candidate - 1) / p0), &candidate)?;
            if z.abs_diff(&BigUint::one()).gcd(&candidate).is_one()
                && z.mod_pow(p0, &candidate)?.is_one()
            {
                *self = seed;
                return Some(candidate);
            }
        }
        None
    }
}
