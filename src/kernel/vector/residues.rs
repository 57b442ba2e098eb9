//! Chooses the arithmetic for residues in lanes: modulo a number that is being factored, or modulo
//! several numbers that are being tested.

use super::lanes::{LaneArithmetic, SeparateModuli};
use super::short_limbs;
#[cfg(target_arch = "x86_64")]
use super::{
    avx2::{Avx2, Avx2Digits},
    integers,
    lanewise::USUAL_STRIP,
    multiplier::digits_for,
};
use crate::kernel::choice::Kernel;

/// Returns the fastest arithmetic that the active kernel has for the odd modulus `m`, which has
/// `bits` bits. `inverse` is m⁻¹ mod 2⁶⁴.
///
/// Returns `None` if the kernel has no vectors, or if `m` is too long for them.
pub(crate) fn lane_arithmetic(
    m: &[u64],
    bits: u64,
    inverse: u64,
) -> Option<Box<dyn LaneArithmetic>> {
    #[cfg(target_arch = "x86_64")]
    if Kernel::active() == Kernel::Avx2
        && let Some(floats) = super::floats::for_modulus(Avx2::detect()?, m, bits, inverse)
    {
        return Some(floats);
    }
    Some(with_one_modulus(on_vectors(bits)?, m, inverse))
}

/// Gives every lane of `arithmetic` the odd modulus `m`. `inverse` is m⁻¹ mod 2⁶⁴.
fn with_one_modulus(
    mut arithmetic: Box<dyn SeparateModuli>,
    m: &[u64],
    inverse: u64,
) -> Box<dyn LaneArithmetic> {
    let shape = arithmetic.shape();
    let mut moduli = shape.zero();
    for lane in 0..shape.lanes {
        shape.set_lane(&mut moduli, lane, m);
    }
    arithmetic.set_moduli(&moduli, &vec![inverse; shape.lanes]);
    arithmetic
}

/// Returns the fastest arithmetic that the active kernel has for a different modulus of up to
/// `bits` bits in each lane, or `None` if it has none for that length.
pub(crate) fn separate_moduli(bits: u64) -> Option<Box<dyn SeparateModuli>> {
    on_vectors(bits).or_else(|| short_limbs::for_length(bits))
}

/// Returns the active kernel's vector arithmetic on integer digits, for moduli of up to `bits`
/// bits.
fn on_vectors(bits: u64) -> Option<Box<dyn SeparateModuli>> {
    match Kernel::active() {
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Ifma => integers::for_length(super::avx512::Avx512Ifma::detect()?, bits),
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Avx512 => integers::for_length(super::avx512::Avx512F::detect()?, bits),
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => on_avx2(bits),
        _ => None,
    }
}

/// Chooses the digits and the strips that waste the least. With only four lanes, every spare digit
/// counts.
#[cfg(target_arch = "x86_64")]
fn on_avx2(bits: u64) -> Option<Box<dyn SeparateModuli>> {
    let simd = Avx2Digits::<29>::detect()?;
    let digits = digits_for(bits, 29);
    let with_29_bits = integers::short(simd, bits).or_else(|| {
        if digits.next_multiple_of(6) <= digits.next_multiple_of(5) {
            integers::long::<_, 6>(simd, bits)
        } else {
            integers::long::<_, 5>(simd, bits)
        }
    });
    with_29_bits.or_else(|| integers::long::<_, USUAL_STRIP>(Avx2::detect()?, bits))
}
