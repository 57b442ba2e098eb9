//! Montgomery multiplication on SIMD registers.
//!
//! A vector has four or eight *lanes* of 64 bits. A number is cut into *digits* that are narrower
//! than a lane, so a lane can sum many products before any carry has to move. With n digits of b
//! bits, Montgomery's radix R is 2ⁿᵇ. The *Montgomery product* of x and y modulo an odd m is
//! `(x·y + q·m)/R`, where the *quotient* q makes the division exact. It is congruent to `x·y/R`.
//!
//! A [`Kernel`] is the level of CPU features that the process uses. Three of them have vectors:
//! AVX2 has four lanes of 28-bit digits, AVX-512F has eight, and AVX-512 IFMA has eight lanes of
//! 52-bit digits. AVX2 can also hold digits of up to 47 bits in floats, as [`float_digits`]
//! explains.
//!
//! There are seven data layouts, behind two traits.
//!
//! [`Multiplier`] runs in constant time. It serves modular exponentiation in `modular/`, and the
//! primality proofs. It can hold several moduli at once, each in a *slot*. The functions in this
//! file choose among five layouts:
//!
//! | layout | what a vector holds | slots | kernels |
//! | --- | --- | --- | --- |
//! | [`interleaved`] | neighbouring digits, summed in registers | 1 or 2 | AVX-512F, IFMA |
//! | [`streamed`] | neighbouring digits, summed in memory | 1, for long numbers | IFMA |
//! | [`lanewise`] | one digit of a different number in each lane | 4 or 8 | AVX2 and up |
//! | [`folded`] | the same, in floats, for moduli of 417 to 5832 bits | 4 | AVX2 |
//! | [`long_floats`] | neighbouring digits, in floats; only for long public numbers | 1 | AVX2, AVX-512F |
//!
//! [`lanes::LaneArithmetic`] serves factoring, and the primality tests on lists. Its moduli are
//! public, it has a different residue in each lane, and it can also add and subtract. [`residues`]
//! chooses between two layouts, and for primality tests it falls back on the scalar
//! [`short_limbs`]:
//!
//! | layout | digits | kernels |
//! | --- | --- | --- |
//! | [`integers`] | as in `lanewise`, but on AVX2 29 bits wide for moduli of up to 1736 bits | AVX2 and up |
//! | `floats` | signed 47-bit digits in `f64`, for moduli of 138 to 513 bits | AVX2 |
//!
//! All but `floats` are written once, over the trait [`Simd`] or its extension for floats. The
//! files `avx2` and `avx512` implement that trait with intrinsics, and `emulated` implements it in
//! plain Rust for testing. [`carry`] propagates carries across lanes for the interleaved layout.

#![allow(
    clippy::needless_range_loop,
    reason = "counted loops over registers unroll where iterators may not"
)]
#![cfg_attr(
    not(target_arch = "x86_64"),
    allow(dead_code, unused_macros, unused_variables)
)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
mod avx512;
mod carry;
#[cfg(any(test, totient_taint))]
mod emulated;
mod float_digits;
#[cfg(target_arch = "x86_64")]
mod floats;
mod folded;
mod integers;
mod interleaved;
pub(crate) mod lanes;
mod lanewise;
mod long_floats;
mod multiplier;
pub(crate) mod residues;
mod short_limbs;
mod simd;
mod streamed;
#[cfg(test)]
mod tests;

use interleaved::Interleaved;
use lanewise::{Lanewise, USUAL_STRIP};
use multiplier::digits_for;
pub(crate) use multiplier::{Layout, Moduli, Multiplier};
use simd::Simd;
use streamed::Streamed;

use super::choice::Kernel;

/// The lengths of one modulus at which [`long_floats`] is fastest. It gains little over the scalar
/// kernel on shorter ones, and number-theoretic transforms overtake it on longer ones.
const LONG_FLOAT_BITS: std::ops::RangeInclusive<u64> = 4096..=15_360;

/// Returns whether [`multiplier()`] uses floats for several moduli, where their length allows it.
pub(crate) fn multiplies_in_floats() -> bool {
    Kernel::active() == Kernel::Avx2
}

/// Returns a multiplier for `slots` moduli of up to `bits` bits, or `None` if the active kernel has
/// no vector code that beats its scalar code at that size.
///
/// The multiplier may have more slots than were asked for.
pub(crate) fn multiplier(slots: usize, bits: u64) -> Option<Box<dyn Multiplier>> {
    // Floats beat the scalar kernel even with one of the four lanes empty.
    #[cfg(target_arch = "x86_64")]
    if multiplies_in_floats()
        && (3..=4).contains(&slots)
        && let Some(folded) = folded::Folded::boxed(avx2::Avx2::detect()?, bits)
    {
        return Some(folded);
    }
    integer_multiplier(slots, bits)
}

/// Returns a multiplier for one public modulus of `bits` bits, or `None` if the active kernel has
/// no vector code that beats both the scalar code and number-theoretic transforms at that size.
pub(crate) fn public_multiplier(bits: u64) -> Option<Box<dyn Multiplier>> {
    if let Some(multiplier) = multiplier(1, bits) {
        return Some(multiplier);
    }
    #[cfg(target_arch = "x86_64")]
    if Kernel::active() >= Kernel::Avx2 && LONG_FLOAT_BITS.contains(&bits) {
        return long_floats::LongFloats::boxed(avx2::Avx2::detect()?, bits);
    }
    None
}

/// Does what [`multiplier()`] does, but only with layouts whose digits are ordinary integers. A
/// caller can add those digits itself.
pub(crate) fn integer_multiplier(slots: usize, bits: u64) -> Option<Box<dyn Multiplier>> {
    match Kernel::active() {
        // `totient_taint` is the build in which Valgrind looks for timing leaks. Valgrind has no
        // AVX-512, so that build runs the same source on emulated lanes.
        #[cfg(totient_taint)]
        Kernel::Ifma => choose_for_ifma(emulated::Emulated::<52>, slots, bits),
        #[cfg(totient_taint)]
        Kernel::Avx512 => choose_for_avx512(emulated::Emulated::<28>, slots, bits),

        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Ifma => choose_for_ifma(avx512::Avx512Ifma::detect()?, slots, bits),
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Avx512 => choose_for_avx512(avx512::Avx512F::detect()?, slots, bits),
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => choose_for_avx2(avx2::Avx2::detect()?, slots, bits),
        _ => None,
    }
}

/// Chooses the layout for eight lanes of 52-bit digits.
///
/// The interleaved layout is compiled for a few numbers of registers only, and a size between two
/// of them takes the larger.
fn choose_for_ifma<S: Simd>(simd: S, slots: usize, bits: u64) -> Option<Box<dyn Multiplier>> {
    if slots >= 3 {
        return lanewise(simd, slots, bits);
    }
    match registers_needed::<S>(slots, bits) {
        3..=5 => interleaved::<S, 5>(simd, slots, bits),
        6..=8 => interleaved::<S, 8>(simd, slots, bits),
        9..=10 => interleaved::<S, 10>(simd, slots, bits),
        11..=15 => interleaved::<S, 15>(simd, slots, bits),
        16..=20 => interleaved::<S, 20>(simd, slots, bits),
        // For longer numbers than these, number-theoretic transforms are faster.
        21..=90 if slots == 1 => Streamed::boxed(simd, digits_for(bits, S::DIGIT_BITS)),
        _ => None,
    }
}

/// Chooses the layout for eight lanes of 28-bit digits.
///
/// Such short digits beat the scalar kernel by little, so they are used only at sizes where few
/// lanes are wasted.
fn choose_for_avx512<S: Simd>(simd: S, slots: usize, bits: u64) -> Option<Box<dyn Multiplier>> {
    if slots >= 5 {
        return lanewise(simd, slots, bits);
    }
    if slots > 2 {
        return None;
    }
    match registers_needed::<S>(slots, bits) {
        9..=10 => interleaved::<S, 10>(simd, slots, bits),
        13..=14 => interleaved::<S, 14>(simd, slots, bits),
        17..=19 if slots == 2 => {
            Interleaved::<S, 2, 19>::boxed(simd, digits_for(bits, S::DIGIT_BITS))
        }
        _ => None,
    }
}

/// Chooses the layout for four lanes of 28-bit digits, which are used only if all four are full.
///
/// The interleaved layout loses to the scalar kernel here, because its sum does not fit in AVX2's
/// sixteen registers.
fn choose_for_avx2<S: Simd>(simd: S, slots: usize, bits: u64) -> Option<Box<dyn Multiplier>> {
    if slots != S::LANES {
        return None;
    }
    lanewise(simd, slots, bits)
}

/// Returns how many vectors the digits of `slots` numbers fill in the interleaved layout.
fn registers_needed<S: Simd>(slots: usize, bits: u64) -> usize {
    (slots * digits_for(bits, S::DIGIT_BITS)).div_ceil(S::LANES)
}

/// Returns the interleaved multiplier with `REGS` registers, for one slot or two.
fn interleaved<S: Simd, const REGS: usize>(
    simd: S,
    slots: usize,
    bits: u64,
) -> Option<Box<dyn Multiplier>> {
    let digits = digits_for(bits, S::DIGIT_BITS);
    if slots == 1 {
        Interleaved::<S, 1, REGS>::boxed(simd, digits)
    } else {
        Interleaved::<S, 2, REGS>::boxed(simd, digits)
    }
}

/// Returns the lanewise multiplier, if there is a lane for each slot.
fn lanewise<S: Simd>(simd: S, slots: usize, bits: u64) -> Option<Box<dyn Multiplier>> {
    if slots > S::LANES {
        return None;
    }
    Lanewise::<S, USUAL_STRIP>::boxed(simd, digits_for(bits, S::DIGIT_BITS))
}
