//! Montgomery multiplication on the vector unit: two layouts, each written once over [`Simd`], and
//! the choice of where each is used.

#![allow(clippy::needless_range_loop, reason = "counted loops over registers unroll where iterators may not")]
#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code, unused_macros, unused_variables))]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod carry;
#[cfg(any(test, totient_audit))]
mod emulated;
mod interleaved;
mod lanewise;
mod multiplier;
mod simd;
#[cfg(test)]
mod tests;

use interleaved::Interleaved;
use lanewise::Lanewise;
use multiplier::HEADROOM;
pub(crate) use multiplier::{Layout, Moduli, Multiplier};
use simd::Simd;

use super::choice::Kernel;

type Choice = Option<Box<dyn Multiplier>>;

/// The smallest of these register counts that holds the digits.
macro_rules! interleaved {
    ($simd:expr, $digits:expr, $ways:literal, [$($regs:literal),*]) => {
        None$(.or_else(|| Interleaved::<_, $ways, $regs>::boxed($simd, $digits)))*
    };
}

fn digits<S: Simd>(bits: u64) -> usize {
    (bits + HEADROOM).div_ceil(S::BITS.into()) as usize
}

fn lanewise<S: Simd>(simd: S, ways: usize, bits: u64) -> Choice {
    Lanewise::boxed(simd, digits::<S>(bits)).filter(|_| ways <= S::LANES)
}

fn on_ifma<S: Simd>(simd: S, ways: usize, bits: u64) -> Choice {
    match (ways, bits) {
        (1, 700..) => interleaved!(simd, digits::<S>(bits), 1, [3, 5, 8, 10, 15, 20]),
        (2, 300..) => interleaved!(simd, digits::<S>(bits), 2, [3, 5, 8, 10, 15, 20]),
        (3.., _) => lanewise(simd, ways, bits),
        _ => None,
    }
}

fn on_avx512<S: Simd>(simd: S, ways: usize, bits: u64) -> Choice {
    match (ways, bits) {
        (1, 1800..) => interleaved!(simd, digits::<S>(bits), 1, [10, 14]),
        (2, 900..) => interleaved!(simd, digits::<S>(bits), 2, [10, 14, 19]),
        (4.., _) => lanewise(simd, ways, bits),
        _ => None,
    }
}

fn on_avx2<S: Simd>(simd: S, ways: usize, bits: u64) -> Choice {
    match (ways, bits) {
        (2, 900..) => interleaved!(simd, digits::<S>(bits), 2, [19, 28, 37]),
        (3.., _) => lanewise(simd, ways, bits),
        _ => None,
    }
}

/// The multiplier for `ways` moduli of up to `bits` bits, where one beats the scalar kernel. It may
/// have ways to spare.
pub(crate) fn multiplier(ways: usize, bits: u64) -> Choice {
    match Kernel::active() {
        #[cfg(target_arch = "x86_64")]
        Kernel::Ifma => on_ifma(avx512::Avx512::<true>::detect()?, ways, bits),
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx512 => on_avx512(avx512::Avx512::<false>::detect()?, ways, bits),
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => on_avx2(avx2::Avx2::detect()?, ways, bits),
        _ => None,
    }
}
