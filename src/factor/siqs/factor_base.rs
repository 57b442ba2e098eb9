//! The multiplier k and the factor base.
//!
//! A prime can divide a value of y² − kn only if kn is a square modulo that prime. The *factor
//! base* is the first odd primes of that kind. The multiplier is chosen, by the Knuth-Schroeppel
//! function, so that many small primes qualify. It also makes kn ≡ 1 (mod 8), so that 8 divides
//! y² − kn for every odd y.

use std::array::from_fn;
use std::ops::Range;

use crate::kernel::sieve::{Divisors, PRIMES_PER_ROW, Row};
use crate::limbs::word::inverse;
use crate::num::BigUint;
use crate::prime::primes_in;
use crate::prime::sqrt::sqrt_mod_u64;

/// The multipliers that are considered.
const MULTIPLIERS: Range<u64> = 1..400;

/// The primes by which a multiplier is scored.
const SCORING_PRIMES: Range<u32> = 3..400;

/// The primes over which relations are factored. Elsewhere a prime goes by its index here.
pub(super) struct FactorBase {
    /// The number to be split, times the multiplier.
    pub(super) kn: BigUint,
    /// Odd primes in rising order, enough to fill whole rows.
    pub(super) primes: Vec<u32>,
    /// A square root of kn modulo each prime. It is 0 for the primes of k.
    pub(super) kn_roots: Vec<u32>,
    /// The same primes in *rows* of [`PRIMES_PER_ROW`], which the kernel handles together.
    pub(super) rows: Vec<Row>,
    /// Each row's constants for testing divisibility.
    pub(super) divisors: Vec<Divisors>,
}

/// A prime that turned out to divide n, so that no sieve is needed.
#[derive(Debug)]
pub(super) struct SmallFactor(pub(super) u32);

impl FactorBase {
    /// Builds a factor base of at least `min_len` primes, for an odd `n` that exceeds them all.
    pub(super) fn new(n: &BigUint, min_len: usize) -> Result<Self, SmallFactor> {
        let k = choose_multiplier(n);
        let len = min_len.next_multiple_of(PRIMES_PER_ROW);

        // Candidates are listed a range at a time. Half of all primes qualify, so the first range
        // is nearly always enough.
        let range_len = 32 * len as u32;
        let mut candidates = (0..).flat_map(|i| {
            let start = (i * range_len).max(3);
            primes_in(start..(i + 1) * range_len)
        });

        let mut primes = Vec::new();
        let mut kn_roots = Vec::new();
        while primes.len() < len {
            let p = candidates.next().expect("the ranges never end");
            let residue = remainder(n, p);
            if residue == 0 {
                return Err(SmallFactor(p));
            }
            if let Some(root) = sqrt_mod_u64(k * residue, p.into()) {
                primes.push(p);
                kn_roots.push(root as u32);
            }
        }

        let rows: Vec<_> = primes
            .chunks(PRIMES_PER_ROW)
            .map(|row| Row(from_fn(|i| row[i])))
            .collect();
        let divisors = rows.iter().copied().map(prepare_divisors).collect();
        Ok(Self {
            kn: n * k,
            primes,
            kn_roots,
            rows,
            divisors,
        })
    }

    pub(super) fn greatest_prime(&self) -> u64 {
        self.primes[self.primes.len() - 1].into()
    }

    /// Counts the rows whose least prime is below `bound`.
    pub(super) fn rows_starting_below(&self, bound: usize) -> usize {
        self.rows
            .partition_point(|Row(primes)| (primes[0] as usize) < bound)
    }
}

/// Computes p⁻¹ mod 2³² and ⌊(2³² − 1)/p⌋ for each prime p.
fn prepare_divisors(primes: Row) -> Divisors {
    Divisors {
        primes,
        inverses: Row(primes.0.map(|p| inverse(p.into()) as u32)),
        max_quotients: Row(primes.0.map(|p| u32::MAX / p)),
    }
}

/// Chooses the multiplier k with the best Knuth-Schroeppel score. The score is the logarithm that
/// small primes are expected to make up of a value, less the ½·ln k by which k enlarges the values.
fn choose_multiplier(n: &BigUint) -> u64 {
    struct Scored {
        k: u64,
        score: f64,
    }

    let mut multipliers = Vec::new();
    for k in MULTIPLIERS {
        if k.wrapping_mul(n.low_word()) % 8 == 1 && is_squarefree(k) {
            let score = -0.5 * (k as f64).ln();
            multipliers.push(Scored { k, score });
        }
    }

    for p in primes_in(SCORING_PRIMES) {
        let contributions = expected_contributions(p);
        let n_residue = remainder(n, p);
        for multiplier in &mut multipliers {
            let kn_residue = multiplier.k * n_residue % u64::from(p);
            multiplier.score += contributions[kn_residue as usize];
        }
    }

    let best = multipliers
        .iter()
        .max_by(|a, b| a.score.total_cmp(&b.score));
    best.expect("n is odd").k
}

/// Returns whether no square divides `k`, which is odd and one of the [`MULTIPLIERS`].
fn is_squarefree(k: u64) -> bool {
    (3..MULTIPLIERS.end.isqrt()).all(|d| !k.is_multiple_of(d * d))
}

/// Returns the logarithm that the prime `p` is expected to make up of a value, for each residue
/// that kn could have modulo `p`.
fn expected_contributions(p: u32) -> [f64; SCORING_PRIMES.end as usize] {
    let log = f64::from(p).ln();

    // Where kn is not a square, p never divides a value.
    let mut contributions = [0.0; SCORING_PRIMES.end as usize];
    // Where kn is a square it has two roots, modulo p and modulo every power of p.
    for x in 1..=p / 2 {
        contributions[(x * x % p) as usize] = 2.0 * log / f64::from(p - 1);
    }
    // Where p divides k, it divides one value in p, and only once.
    contributions[0] = log / f64::from(p);
    contributions
}

/// Computes `n` mod `p`, half a limb at a time so that every division fits 64 bits.
pub(super) fn remainder(n: &BigUint, p: u32) -> u64 {
    let mut remainder = 0;
    for &limb in n.limbs().iter().rev() {
        for half in [limb >> 32, limb & 0xffff_ffff] {
            remainder = (remainder << 32 | half) % u64::from(p);
        }
    }
    remainder
}

/// Approximates `n` well enough for choosing sizes. No number that the sieve takes can overflow.
pub(super) fn to_float(n: &BigUint) -> f64 {
    let mut float = 0.0;
    for &limb in n.limbs().iter().rev() {
        float = float * 2f64.powi(64) + limb as f64;
    }
    float
}
