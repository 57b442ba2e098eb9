//! Montgomery multiplication on the vector unit: three layouts, each written once over [`Simd`], and
//! the choice of where each is used.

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
#[cfg(target_arch = "x86_64")]
mod floats;
mod interleaved;
pub(crate) mod lanes;
mod lanewise;
mod multiplier;
pub(crate) mod residues;
mod simd;
mod streamed;
#[cfg(test)]
mod tests;

use interleaved::Interleaved;
use lanewise::Lanewise;
use multiplier::HEADROOM;
pub(crate) use multiplier::{Layout, Moduli, Multiplier};
use simd::Simd;
use streamed::Streamed;

use super::choice::Kernel;

type Choice = Option<Box<dyn Multiplier>>;

fn digits<S: Simd>(bits: u64) -> usize {
    (bits + HEADROOM).div_ceil(S::BITS.into()) as usize
}

fn lanewise<S: Simd>(simd: S, ways: usize, bits: u64) -> Choice {
    Lanewise::boxed(simd, digits::<S>(bits)).filter(|_| ways <= S::LANES)
}

/// The interleaved layout in `REGS` registers, for one way or two.
fn interleaved<S: Simd, const REGS: usize>(simd: S, ways: usize, bits: u64) -> Choice {
    match ways {
        1 => Interleaved::<S, 1, REGS>::boxed(simd, digits::<S>(bits)),
        _ => Interleaved::<S, 2, REGS>::boxed(simd, digits::<S>(bits)),
    }
}

/// Registers that the interleaved layout fills.
fn registers<S: Simd>(ways: usize, bits: u64) -> usize {
    (ways * digits::<S>(bits)).div_ceil(S::LANES)
}

fn on_ifma<S: Simd>(simd: S, ways: usize, bits: u64) -> Choice {
    match (ways, registers::<S>(ways, bits)) {
        (3.., _) => lanewise(simd, ways, bits),
        (_, 3..=5) => interleaved::<S, 5>(simd, ways, bits),
        (_, 6..=8) => interleaved::<S, 8>(simd, ways, bits),
        (_, 9..=10) => interleaved::<S, 10>(simd, ways, bits),
        (_, 11..=15) => interleaved::<S, 15>(simd, ways, bits),
        (_, 16..=20) => interleaved::<S, 20>(simd, ways, bits),
        // Beyond that, transforms win.
        (1, 21..=90) => Streamed::boxed(simd, digits::<S>(bits)),
        _ => None,
    }
}

/// Narrow digits win by little, so only where the lanes are nearly full.
fn on_avx512<S: Simd>(simd: S, ways: usize, bits: u64) -> Choice {
    match (ways, registers::<S>(ways, bits)) {
        (5.., _) => lanewise(simd, ways, bits),
        (..=2, 9..=10) => interleaved::<S, 10>(simd, ways, bits),
        (..=2, 13..=14) => interleaved::<S, 14>(simd, ways, bits),
        (2, 17..=19) => Interleaved::<S, 2, 19>::boxed(simd, digits::<S>(bits)),
        _ => None,
    }
}

/// The interleaved sum does not fit AVX2's sixteen registers, and loses to the scalar kernel.
fn on_avx2<S: Simd>(simd: S, ways: usize, bits: u64) -> Choice {
    lanewise(simd, ways, bits).filter(|_| ways == S::LANES)
}

/// The multiplier for `ways` moduli of up to `bits` bits, where one beats the scalar kernel. It may
/// have ways to spare.
pub(crate) fn multiplier(ways: usize, bits: u64) -> Choice {
    match Kernel::active() {
        #[cfg(totient_taint)]
        Kernel::Ifma => on_ifma(emulated::Emulated::<52>, ways, bits),
        #[cfg(totient_taint)]
        Kernel::Avx512 => on_avx512(emulated::Emulated::<28>, ways, bits),
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Ifma => on_ifma(avx512::Avx512::<true>::detect()?, ways, bits),
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Avx512 => on_avx512(avx512::Avx512::<false>::detect()?, ways, bits),
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => on_avx2(avx2::Avx2::detect()?, ways, bits),
        _ => None,
    }
}
