//! The multiplier and the factor base.
//!
//! Only a prime modulo which kn is a square can divide a value of y² − kn. The multiplier k is chosen so that many
//! small primes do, by the measure of Knuth and Schroeppel. It also makes kn ≡ 1 (mod 8), which lets every value
//! be divided by 8.

use std::array::from_fn;
use std::ops::Range;

use crate::kernel::sieve::{Divisors, Row, WIDTH};
use crate::limbs::word::inverse;
use crate::num::BigUint;
use crate::prime::primes_in;
use crate::prime::sqrt::sqrt_mod_u64;

const MULTIPLIERS: Range<u64> = 1..400;
/// Primes by which a multiplier is judged.
const JUDGES: Range<u32> = 3..400;

pub(super) struct Base {
    pub(super) kn: BigUint,
    /// Odd primes, in whole rows.
    pub(super) primes: Vec<u32>,
    /// A square root of kn modulo each, which is 0 for those of k.
    pub(super) roots: Vec<u32>,
    pub(super) rows: Vec<Row>,
    pub(super) divisors: Vec<Divisors>,
}

impl Base {
    /// With at least `count` primes, for an odd `n` above them all. The error is a prime that divides `n`.
    pub(super) fn new(n: &BigUint, count: usize) -> Result<Self, u32> {
        let (k, count) = (multiplier(n), count.next_multiple_of(WIDTH));
        let (mut primes, mut roots) = (Vec::new(), Vec::new());
        // Half of all primes serve, so a range seldom has too few.
        let step = 32 * count as u32;
        let mut candidates = (0..).flat_map(|i| primes_in((i * step).max(3)..(i + 1) * step));
        while primes.len() < count {
            let p = candidates.next().expect("the ranges never end");
            let residue = remainder(n, p);
            if residue == 0 {
                return Err(p);
            }
            if let Some(root) = sqrt_mod_u64(k * residue, p.into()) {
                primes.push(p);
                roots.push(root as u32);
            }
        }
        let rows: Vec<_> = primes
            .chunks(WIDTH)
            .map(|row| Row(from_fn(|i| row[i])))
            .collect();
        let divisors = |&primes: &Row| Divisors {
            primes,
            inverses: Row(primes.0.map(|p| inverse(p.into()) as u32)),
            greatest: Row(primes.0.map(|p| u32::MAX / p)),
        };
        Ok(Self {
            kn: n * k,
            primes,
            roots,
            divisors: rows.iter().map(divisors).collect(),
            rows,
        })
    }

    pub(super) fn greatest(&self) -> u64 {
        self.primes[self.primes.len() - 1].into()
    }
}

pub(super) fn remainder(n: &BigUint, p: u32) -> u64 {
    let halves = n
        .limbs()
        .iter()
        .rev()
        .flat_map(|limb| [limb >> 32, limb & 0xffff_ffff]);
    halves.fold(0, |remainder, half| (remainder << 32 | half) % u64::from(p))
}

/// Good enough for choosing sizes, and for a number within the sieve's reach.
pub(super) fn as_float(n: &BigUint) -> f64 {
    n.limbs()
        .iter()
        .rev()
        .fold(0.0, |float, &limb| float * 2f64.powi(64) + limb as f64)
}

/// The k for which small primes are expected to make up the most of a value, less what k adds to it.
fn multiplier(n: &BigUint) -> u64 {
    let is_squarefree = |k: &u64| (3..20).all(|d| !k.is_multiple_of(d * d));
    let candidates = MULTIPLIERS
        .filter(|k| k.wrapping_mul(n.low_word()) % 8 == 1)
        .filter(is_squarefree);
    let mut scores: Vec<_> = candidates.map(|k| (k, -0.5 * (k as f64).ln())).collect();
    for p in primes_in(JUDGES) {
        // What p is expected to give where kn has each residue.
        let (mut gains, log) = ([0.0; JUDGES.end as usize], f64::from(p).ln());
        (1..=p / 2).for_each(|x| gains[(x * x % p) as usize] = 2.0 * log / f64::from(p - 1));
        gains[0] = log / f64::from(p);
        let residue = remainder(n, p);
        scores
            .iter_mut()
            .for_each(|(k, score)| *score += gains[(*k * residue % u64::from(p)) as usize]);
    }
    scores
        .into_iter()
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .expect("n is odd")
        .0
}
