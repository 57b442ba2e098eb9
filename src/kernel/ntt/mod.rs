//! Number-theoretic transforms on the vector unit, for products of very long public numbers.
//!
//! A transform runs modulo four primes at once, one to a lane, so no lane ever looks at another.

mod residues;
mod roots;
mod transform;

pub(crate) use residues::{Field, PRIMES, Residues, fused_mul, fused_reduce};
use residues::{Fused, Plain};
pub(crate) use roots::{MAX_LEN, power};

/// Work that is written once over [`Field`], and compiled for each.
pub(crate) trait Work {
    fn run<F: Field>(self);
}

/// Whether the transforms run on the vector unit, and so pay from a much smaller size.
pub(crate) fn is_fast() -> bool {
    cfg!(target_arch = "aarch64") || super::choice::Kernel::active() >= super::choice::Kernel::Avx2
}

pub(crate) fn run(work: impl Work) {
    #[cfg(target_arch = "x86_64")]
    if is_fast() {
        #[target_feature(enable = "avx2,bmi2,fma")]
        fn with_fma(work: impl Work) {
            work.run::<Fused>();
        }
        // SAFETY: the active kernel is one that the CPU supports.
        return unsafe { with_fma(work) };
    }
    if is_fast() {
        work.run::<Fused>()
    } else {
        work.run::<Plain>()
    }
}

/// The length of a transform that holds `coefficients`: a power of two, or three quarters of one.
pub(crate) fn length(coefficients: usize) -> usize {
    let power = coefficients.max(16).next_power_of_two();
    if coefficients <= power / 4 * 3 {
        power / 4 * 3
    } else {
        power
    }
}

/// Takes coefficients of the form `high·2^shift + low`, with both parts below 2⁴⁸, to their transform.
pub(crate) fn forward(
    coefficients: impl Iterator<Item = [u64; 2]>,
    shift: u32,
    len: usize,
) -> Vec<Residues> {
    struct Forward<'a, I>(I, u32, &'a mut Vec<Residues>, usize);
    impl<I: Iterator<Item = [u64; 2]>> Work for Forward<'_, I> {
        #[inline(always)]
        fn run<F: Field>(self) {
            let Self(coefficients, shift, values, len) = self;
            let weight = Residues::splat(1 << shift);
            for [high, low] in coefficients {
                values.push(F::mul(Residues::splat(high), weight) + Residues::splat(low));
            }
            transform::forward::<F>(values, len);
        }
    }
    let mut values = crate::sys::pages::with_capacity(len);
    run(Forward(coefficients, shift, &mut values, len));
    values
}

/// Multiplies two transforms, or without `other` squares one, and transforms back. Each coefficient is
/// left multiplied by `factors`, lane by lane, and lies between −p and p.
pub(crate) fn multiply_and_invert(
    values: &mut [Residues],
    other: Option<&[Residues]>,
    factors: Residues,
) {
    struct Invert<'a>(&'a mut [Residues], Option<&'a [Residues]>, Residues);
    impl Work for Invert<'_> {
        #[inline(always)]
        fn run<F: Field>(self) {
            let Self(values, other, factors) = self;
            for i in 0..values.len() {
                super::barrier::fence();
                values[i] = F::mul(values[i], other.map_or(values[i], |other| other[i]));
            }
            transform::inverse::<F>(values, factors);
        }
    }
    run(Invert(values, other, factors));
}
