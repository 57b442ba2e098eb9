//! Eight lanes: narrow digits on AVX-512F, wide ones on AVX-512 IFMA.

use std::arch::asm;
use std::arch::x86_64::*;

use super::simd::{Simd, intrinsics};
use crate::kernel::choice::Kernel;

#[derive(Clone, Copy)]
pub(super) struct Avx512<const IFMA: bool>(());

impl<const IFMA: bool> Avx512<IFMA> {
    pub(super) fn detect() -> Option<Self> {
        (Kernel::detected() >= if IFMA { Kernel::Ifma } else { Kernel::Avx512 }).then_some(Self(()))
    }
}

#[target_feature(enable = "avx512f,bmi2")]
fn with_foundation<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[target_feature(enable = "avx512f,avx512dq,avx512ifma,bmi2")]
fn with_ifma<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[inline]
#[target_feature(enable = "avx512f")]
fn opaque(mut v: __m512i) -> __m512i {
    // SAFETY: the template is a comment; no instruction runs.
    unsafe { asm!("/* {0} */", inout(zmm_reg) v, options(pure, nomem, nostack, preserves_flags)) };
    v
}

/// `sum + a·b`. Given the intrinsics, the compiler regroups long sums until they spill, and makes three
/// multiplications of one whose operand it has moved out of a loop.
#[inline]
#[target_feature(enable = "avx512f")]
fn mul_add(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
    let result;
    // SAFETY: touches only the registers named.
    unsafe {
        asm!(
            "vpmuludq {0}, {1}, {2}", "vpaddq {0}, {0}, {3}",
            out(zmm_reg) result, in(zmm_reg) a, in(zmm_reg) b, in(zmm_reg) sum,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    result
}

type V = __m512i;

impl<const IFMA: bool> Simd for Avx512<IFMA> {
    type Vector = V;
    const LANES: usize = 8;
    const BITS: u32 = if IFMA { 52 } else { 28 };

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe {
            if IFMA {
                with_ifma(work)
            } else {
                with_foundation(work)
            }
        }
    }

    intrinsics! {
        fn splat(word: u64) -> V { _mm512_set1_epi64(word as i64) }
        fn load(words: &[u64]) -> V { _mm512_loadu_si512(words[..8].as_ptr().cast()) }
        fn store(words: &mut [u64], v: V) -> () { _mm512_storeu_si512(words[..8].as_mut_ptr().cast(), v) }
        fn add(a: V, b: V) -> V { _mm512_add_epi64(a, b) }
        fn sub(a: V, b: V) -> V { _mm512_sub_epi64(a, b) }
        fn and(a: V, b: V) -> V { _mm512_and_si512(a, b) }
        fn or(a: V, b: V) -> V { _mm512_or_si512(a, b) }
        fn shift_right(v: V, count: u32) -> V { _mm512_srlv_epi64(v, _mm512_set1_epi64(count.into())) }
        fn equal(a: V, b: V) -> V { opaque(_mm512_maskz_set1_epi64(_mm512_cmpeq_epi64_mask(a, b), -1)) }

        fn mul_low(sum: V, a: V, b: V) -> V {
            if IFMA { _mm512_madd52lo_epu64(sum, a, b) } else { mul_add(sum, a, b) }
        }
        fn mul_high(sum: V, a: V, b: V) -> V { if IFMA { _mm512_madd52hi_epu64(sum, a, b) } else { sum } }

        fn repeat<W>(words: &[u64]) -> V {
            match W {
                1 => _mm512_set1_epi64(words[0] as i64),
                _ => _mm512_broadcast_i32x4(_mm_loadu_si128(words[..2].as_ptr().cast())),
            }
        }
        fn spread<W>(v: V) -> V {
            if W == 1 { _mm512_broadcastq_epi64(_mm512_castsi512_si128(v)) } else { _mm512_shuffle_i64x2(v, v, 0) }
        }
        fn down<W>(v: V, above: V) -> V {
            if W == 1 { _mm512_alignr_epi64(above, v, 1) } else { _mm512_alignr_epi64(above, v, 2) }
        }
        fn up<W>(below: V, v: V) -> V {
            if W == 1 { _mm512_alignr_epi64(v, below, 7) } else { _mm512_alignr_epi64(v, below, 6) }
        }

        fn lanes_above(v: V, bound: u64) -> u64 { _mm512_cmpgt_epu64_mask(v, _mm512_set1_epi64(bound as i64)).into() }
        fn increment(v: V, lanes: u64) -> V { _mm512_mask_sub_epi64(v, lanes as u8, v, _mm512_set1_epi64(-1)) }
    }
}
