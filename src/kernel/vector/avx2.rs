//! Four lanes of narrow digits.

use std::arch::asm;
use std::arch::x86_64::*;

use super::simd::{Simd, intrinsics};
use crate::kernel::choice::Kernel;

#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        (Kernel::detected() >= Kernel::Avx2).then_some(Self(()))
    }
}

#[target_feature(enable = "avx2,bmi2,fma")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut v: __m256i) -> __m256i {
    // SAFETY: the template is a comment; no instruction runs.
    unsafe { asm!("/* {0} */", inout(ymm_reg) v, options(pure, nomem, nostack, preserves_flags)) };
    v
}

/// The upper half of `low`, then the lower half of `high`.
#[inline]
#[target_feature(enable = "avx2")]
fn middle(low: __m256i, high: __m256i) -> __m256i {
    _mm256_permute2x128_si256(low, high, 0x21)
}

/// `sum + a·b`. Given the intrinsics, the compiler regroups long sums until they spill, and makes three
/// multiplications of one whose operand it has moved out of a loop.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_add(sum: __m256i, a: __m256i, b: __m256i) -> __m256i {
    let result;
    // SAFETY: touches only the registers named.
    unsafe {
        asm!(
            "vpmuludq {0}, {1}, {2}", "vpaddq {0}, {0}, {3}",
            out(ymm_reg) result, in(ymm_reg) a, in(ymm_reg) b, in(ymm_reg) sum,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    result
}

type V = __m256i;

impl Simd for Avx2 {
    type Vector = V;
    const LANES: usize = 4;
    const BITS: u32 = 28;

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(totient_taint)]
        crate::kernel::valgrind::note(Kernel::Avx2);
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { with_avx2(work) }
    }

    intrinsics! {
        fn splat(word: u64) -> V { _mm256_set1_epi64x(word as i64) }
        fn load(words: &[u64]) -> V { _mm256_loadu_si256(words[..4].as_ptr().cast()) }
        fn store(words: &mut [u64], v: V) -> () { _mm256_storeu_si256(words[..4].as_mut_ptr().cast(), v) }
        fn add(a: V, b: V) -> V { _mm256_add_epi64(a, b) }
        fn sub(a: V, b: V) -> V { _mm256_sub_epi64(a, b) }
        fn and(a: V, b: V) -> V { _mm256_and_si256(a, b) }
        fn or(a: V, b: V) -> V { _mm256_or_si256(a, b) }
        fn shift_right(v: V, count: u32) -> V { _mm256_srlv_epi64(v, _mm256_set1_epi64x(count.into())) }
        fn equal(a: V, b: V) -> V { opaque(_mm256_cmpeq_epi64(a, b)) }

                fn mul_low(sum: V, a: V, b: V) -> V { mul_add(sum, a, b) }

        fn repeat<W>(words: &[u64]) -> V {
            match W {
                1 => _mm256_set1_epi64x(words[0] as i64),
                _ => _mm256_broadcastsi128_si256(_mm_loadu_si128(words[..2].as_ptr().cast())),
            }
        }
        fn spread<W>(v: V) -> V { if W == 1 { _mm256_permute4x64_epi64(v, 0) } else { _mm256_permute4x64_epi64(v, 0x44) } }
        fn down<W>(v: V, above: V) -> V { if W == 1 { _mm256_alignr_epi8(middle(v, above), v, 8) } else { middle(v, above) } }
        fn up<W>(below: V, v: V) -> V { if W == 1 { _mm256_alignr_epi8(v, middle(below, v), 8) } else { middle(below, v) } }

        fn lanes_above(v: V, bound: u64) -> u64 {
            _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(v, _mm256_set1_epi64x(bound as i64)))) as u64
        }
        fn increment(v: V, lanes: u64) -> V {
            let bits = _mm256_srlv_epi64(_mm256_set1_epi64x(lanes as i64), _mm256_setr_epi64x(0, 1, 2, 3));
            _mm256_add_epi64(v, _mm256_and_si256(bits, _mm256_set1_epi64x(1)))
        }
    }
}
