//! Arithmetic modulo four primes at once, on integers that are held in floats.
//!
//! AVX2 multiplies `f64` values of 53 bits, but integers of only 32. So a residue modulo a
//! 49-bit prime p is kept in a float, as an integer of either sign that is not fully reduced.
//!
//! The *size* of a residue is its magnitude in units of p. Sums and differences are not reduced, so
//! their sizes add up. [`Field::mul`] and [`Field::reduce`] bring a size down again.

use std::array::from_fn;
use std::ops::{Add, Sub};

/// The four greatest primes below 2⁴⁹ that are 1 modulo 2²⁵, and so have roots of unity of order
/// 2²⁵.
pub(crate) const PRIMES: [u64; 4] = [
    0x1_ffff_e600_0001,
    0x1_ffff_d800_0001,
    0x1_ffff_c000_0001,
    0x1_ffff_b400_0001,
];

/// Adding and then subtracting this rounds a number below 2⁵¹ in magnitude to the nearest integer.
/// The sum lies between 2⁵² and 2⁵³, where an `f64` has no bits left for a fraction.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// One number modulo four primes, with one *lane* for each. The compiler makes a vector of it.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Residues(pub(crate) [f64; 4]);

impl Residues {
    /// Puts `word`, which must fit a float exactly, in every lane.
    #[inline(always)]
    pub(super) fn splat(word: u64) -> Self {
        // Through `i64`, because a signed conversion is a single instruction.
        Self([word as i64 as f64; 4])
    }

    /// Puts `residue(i)`, which is below `primes[i]`, in lane i, and moves it into the range from
    /// −p/2 to p/2.
    pub(crate) fn centred(primes: [u64; 4], residue: impl Fn(usize) -> u64) -> Self {
        Self(from_fn(|i| {
            let value = residue(i);
            if value > primes[i] / 2 {
                value as f64 - primes[i] as f64
            } else {
                value as f64
            }
        }))
    }

    /// Computes each lane in straight-line code, which the compiler merges into vector
    /// instructions.
    #[inline(always)]
    fn from_lanes(lane: impl Fn(usize) -> f64) -> Self {
        Self([lane(0), lane(1), lane(2), lane(3)])
    }
}

impl Add for Residues {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_lanes(
            #[inline(always)]
            |i| self.0[i] + other.0[i],
        )
    }
}

impl Sub for Residues {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_lanes(
            #[inline(always)]
            |i| self.0[i] - other.0[i],
        )
    }
}

/// Multiplication and reduction modulo the four [`PRIMES`].
pub(crate) trait Field {
    /// Returns a residue of `a·b`.
    ///
    /// The product k of the two sizes must be below 4. The result has a size of at most
    /// 1/2 + 3k/16, where the second term comes from the rounding errors in the quotient.
    fn mul(a: Residues, b: Residues) -> Residues;

    /// Brings a size of up to 8 down to 1/2.
    fn reduce(a: Residues) -> Residues;
}

/// The [`Field`] that uses fused multiply-add, which gives the exact error of a rounded product.
pub(super) struct Fused;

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

/// Does [`Field::mul`] modulo any four primes just below 2⁴⁹.
///
/// Use this only inside [`run`](super::run), and only where [`has_fma`](super::has_fma) holds.
/// Elsewhere each fused multiply-add may be a slow library call.
#[inline(always)]
pub(crate) fn fused_mul(a: Residues, b: Residues, primes: [u64; 4]) -> Residues {
    Residues::from_lanes(
        #[inline(always)]
        |i| {
            // a·b is exactly `rounded + error`, and the error is too small to need reducing.
            let rounded = a.0[i] * b.0[i];
            let reduced = fused_remainder(rounded, primes[i]);
            let error = a.0[i].mul_add(b.0[i], -rounded);
            reduced + error
        },
    )
}

/// Does [`Field::reduce`] modulo any four primes just below 2⁴⁹, with the same caveat as
/// [`fused_mul`].
#[inline(always)]
pub(crate) fn fused_reduce(a: Residues, primes: [u64; 4]) -> Residues {
    Residues::from_lanes(
        #[inline(always)]
        |i| fused_remainder(a.0[i], primes[i]),
    )
}

/// Returns `x` minus the nearest multiple of `prime`. The result is small, so it is exact.
#[inline(always)]
fn fused_remainder(x: f64, prime: u64) -> f64 {
    let prime = prime as f64;
    let quotient = x.mul_add(1.0 / prime, ROUNDER) - ROUNDER;
    quotient.mul_add(-prime, x)
}

/// The [`Field`] for CPUs without fused multiply-add.
pub(super) struct Portable;

impl Field for Portable {
    /// Estimates the quotient in floats, and computes the remainder in integers. The remainder is
    /// small, so it is right although the products wrap around.
    #[inline(always)]
    fn mul(a: Residues, b: Residues) -> Residues {
        Residues::from_lanes(
            #[inline(always)]
            |i| {
                let quotient = round_to_integer(a.0[i] * b.0[i] * (1.0 / PRIMES[i] as f64));
                let product = (a.0[i] as i64).wrapping_mul(b.0[i] as i64);
                let multiple = quotient.wrapping_mul(PRIMES[i] as i64);
                product.wrapping_sub(multiple) as f64
            },
        )
    }

    #[inline(always)]
    fn reduce(a: Residues) -> Residues {
        Residues::from_lanes(
            #[inline(always)]
            |i| {
                // The quotient has four bits and the prime 49, so their product is exact.
                let prime = PRIMES[i] as f64;
                let quotient = (a.0[i] * (1.0 / prime) + ROUNDER) - ROUNDER;
                a.0[i] - quotient * prime
            },
        )
    }
}

/// Returns the integer nearest to `x`, which is below 2⁵¹ in magnitude.
#[inline(always)]
fn round_to_integer(x: f64) -> i64 {
    // The bits of the sum are those of `ROUNDER` plus that integer.
    (x + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}
