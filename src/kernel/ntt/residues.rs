//! Residues modulo four primes, held in floats.
//!
//! A residue is an integer of either sign, and is not fully reduced. Sizes below are in units of its
//! prime p. A product of size k·p², for k < 4, comes back as at most 1/2 + 3k/16.

use std::array::from_fn;
use std::ops::{Add, Sub};

/// The four greatest primes below 2⁴⁹ that are 1 modulo 2²⁵.
pub(crate) const PRIMES: [u64; 4] = [
    0x1_ffff_e600_0001,
    0x1_ffff_d800_0001,
    0x1_ffff_c000_0001,
    0x1_ffff_b400_0001,
];

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Residues(pub(crate) [f64; 4]);

impl Residues {
    #[inline(always)]
    pub(super) fn splat(word: u64) -> Self {
        Self([word as i64 as f64; 4])
    }

    /// `f(i)` in lane i, in the range from −p/2 to p/2 for its prime p.
    pub(crate) fn centred(primes: [u64; 4], f: impl Fn(usize) -> u64) -> Self {
        Self(from_fn(|i| {
            f(i) as f64
                - if f(i) > primes[i] / 2 {
                    primes[i] as f64
                } else {
                    0.0
                }
        }))
    }
}

impl Add for Residues {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        lanes(
            #[inline(always)]
            |i| self.0[i] + other.0[i],
        )
    }
}

impl Sub for Residues {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        lanes(
            #[inline(always)]
            |i| self.0[i] - other.0[i],
        )
    }
}

#[inline(always)]
fn lanes(f: impl Fn(usize) -> f64) -> Residues {
    Residues([f(0), f(1), f(2), f(3)])
}

/// Adding this leaves no bits for a fraction, so it rounds any number below 2⁵¹ to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

pub(crate) trait Field {
    fn mul(a: Residues, b: Residues) -> Residues;
    /// Brings a size of up to 8 down to 1/2.
    fn reduce(a: Residues) -> Residues;
}

/// On fused multiply-add, which gives the exact error of a rounded product.
pub(super) struct Fused;

/// `x` less its nearest multiple of `prime`. The result is small, so it is exact.
#[inline(always)]
fn remainder(x: f64, prime: u64) -> f64 {
    (x.mul_add(1.0 / prime as f64, ROUNDER) - ROUNDER).mul_add(-(prime as f64), x)
}

/// [`Field::mul`] modulo any four primes just below 2⁴⁹. Only where [`is_fast`](super::is_fast).
#[inline(always)]
pub(crate) fn fused_mul(a: Residues, b: Residues, primes: [u64; 4]) -> Residues {
    lanes(
        #[inline(always)]
        |i| {
            let rounded = a.0[i] * b.0[i];
            remainder(rounded, primes[i]) + a.0[i].mul_add(b.0[i], -rounded)
        },
    )
}

/// [`Field::reduce`], likewise.
#[inline(always)]
pub(crate) fn fused_reduce(a: Residues, primes: [u64; 4]) -> Residues {
    lanes(
        #[inline(always)]
        |i| remainder(a.0[i], primes[i]),
    )
}

impl Field for Fused {
    #[inline(always)]
    fn mul(a: Residues, b: Residues) -> Residues {
        fused_mul(a, b, PRIMES)
    }

    #[inline(always)]
    fn reduce(a: Residues) -> Residues {
        fused_reduce(a, PRIMES)
    }
}

/// The portable twin. Floats estimate the quotient, and integers that may wrap give the remainder.
pub(super) struct Plain;

impl Field for Plain {
    #[inline(always)]
    fn mul(a: Residues, b: Residues) -> Residues {
        // The bits of a rounded number's sum with ROUNDER are those of ROUNDER plus that number.
        let integer = |x: f64| (x + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
        lanes(
            #[inline(always)]
            |i| {
                let quotient = integer(a.0[i] * b.0[i] * (1.0 / PRIMES[i] as f64));
                (a.0[i] as i64)
                    .wrapping_mul(b.0[i] as i64)
                    .wrapping_sub(quotient.wrapping_mul(PRIMES[i]) as i64) as f64
            },
        )
    }

    #[inline(always)]
    fn reduce(a: Residues) -> Residues {
        // The quotient has four bits, so its product with the prime is exact.
        lanes(
            #[inline(always)]
            |i| a.0[i] - (a.0[i] * (1.0 / PRIMES[i] as f64) + ROUNDER - ROUNDER) * PRIMES[i] as f64,
        )
    }
}
