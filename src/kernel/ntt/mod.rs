//! Number-theoretic transforms (NTT), for products of very long public numbers. Variable time.
//!
//! An NTT is a fast Fourier transform modulo a prime. It evaluates a polynomial at roots of unity.
//! So two polynomials can be multiplied by transforming both, multiplying their values pointwise,
//! and transforming back.
//!
//! Each transform here runs modulo four primes at once, one in each lane of a vector, and no lane
//! ever reads another. The caller, `limbs::ntt`, cuts numbers into coefficients, and recombines the
//! four residues of each result.
//!
//! - [`residues`] has the arithmetic modulo the four primes, with and without fused multiply-add.
//! - [`roots`] has the tables of roots of unity.
//! - [`transform`] has the forward and the inverse transform.
//!
//! This file has the entry points, which choose the arithmetic that suits the CPU.

mod residues;
mod roots;
mod transform;

pub(crate) use residues::{Field, PRIMES, Residues, fused_mul, fused_reduce};
use residues::{Fused, Portable};
pub(crate) use roots::{MAX_LEN, pow_mod};

use super::barrier::fence;
use super::choice::Kernel;

/// The shortest transform has three quarters of this length.
const MIN_FULL_LEN: usize = 16;

/// A computation that is written once over [`Field`], and compiled for each implementation.
///
/// This is a trait because a closure cannot be generic. Mark `run` with `#[inline(always)]`, so
/// that it is compiled with the CPU features that [`run`] enables.
pub(crate) trait FieldTask {
    fn run<F: Field>(self);
}

/// Whether transforms can use vectors with fused multiply-add. They then beat other methods of
/// multiplication from a much smaller size.
pub(crate) fn has_fma() -> bool {
    cfg!(target_arch = "aarch64") || Kernel::active() >= Kernel::Avx2
}

/// Runs `task` with the fastest [`Field`] that the active kernel allows.
pub(crate) fn run(task: impl FieldTask) {
    if !has_fma() {
        return task.run::<Portable>();
    }

    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi2,fma")]
        fn with_fma(task: impl FieldTask) {
            task.run::<Fused>();
        }
        // SAFETY: the active kernel is AVX2 or higher, so the CPU has AVX2, BMI2 and FMA.
        unsafe { with_fma(task) };
    }
    // On AArch64, fused multiply-add is part of the baseline.
    #[cfg(not(target_arch = "x86_64"))]
    task.run::<Fused>();
}

/// Returns the length of the shortest transform that holds so many `coefficients`. A length is a
/// power of two, or three quarters of one.
pub(crate) fn transform_len(coefficients: usize) -> usize {
    let full = coefficients.max(MIN_FULL_LEN).next_power_of_two();
    let three_quarters = full / 4 * 3;
    if coefficients <= three_quarters {
        three_quarters
    } else {
        full
    }
}

/// A coefficient in two parts that each fit a float exactly. Both are below 2⁴⁸.
pub(crate) struct Coefficient {
    pub(crate) high: u64,
    pub(crate) low: u64,
}

/// Returns the transform of length `len` of a polynomial. Its coefficients come lowest first, and
/// each has the value `high·2^low_bits + low`.
pub(crate) fn forward(
    coefficients: impl Iterator<Item = Coefficient>,
    low_bits: u32,
    len: usize,
) -> Vec<Residues> {
    let mut values = crate::sys::pages::with_capacity(len);
    run(Forward {
        coefficients,
        low_bits,
        values: &mut values,
        len,
    });
    values
}

/// The arguments of [`forward`], and the empty vector that receives its result.
struct Forward<'a, I> {
    coefficients: I,
    low_bits: u32,
    values: &'a mut Vec<Residues>,
    len: usize,
}

impl<I: Iterator<Item = Coefficient>> FieldTask for Forward<'_, I> {
    #[inline(always)]
    fn run<F: Field>(self) {
        let high_weight = Residues::splat(1 << self.low_bits);
        for Coefficient { high, low } in self.coefficients {
            let residues = F::mul(Residues::splat(high), high_weight) + Residues::splat(low);
            self.values.push(residues);
        }
        transform::forward::<F>(self.values, self.len);
    }
}

/// Multiplies the transform in `values` pointwise by `other`, or by itself if that is `None`, and
/// transforms it back.
///
/// Each coefficient of the result is also multiplied by `factors`, lane by lane. It lies between −p
/// and p for the prime p of its lane.
pub(crate) fn multiply_and_invert(
    values: &mut [Residues],
    other: Option<&[Residues]>,
    factors: Residues,
) {
    run(MultiplyAndInvert {
        values,
        other,
        factors,
    });
}

/// The arguments of [`multiply_and_invert`].
struct MultiplyAndInvert<'a> {
    values: &'a mut [Residues],
    other: Option<&'a [Residues]>,
    factors: Residues,
}

impl FieldTask for MultiplyAndInvert<'_> {
    #[inline(always)]
    fn run<F: Field>(self) {
        let values = self.values;
        for i in 0..values.len() {
            // Each value is a vector already, so keep the compiler from vectorising across them.
            fence();
            let multiplier = match self.other {
                Some(other) => other[i],
                None => values[i],
            };
            values[i] = F::mul(values[i], multiplier);
        }
        transform::inverse::<F>(values, self.factors);
    }
}
