//! [`Simd`] for AVX-512: eight lanes, of narrow digits with AVX-512F or of wide digits with IFMA.
//!
//! IFMA is the extension that multiplies 52-bit integers and adds either half of the product to a
//! lane.

use std::arch::asm;
use std::arch::x86_64::*;

use super::simd::{Simd, intrinsics};
use crate::kernel::choice::Kernel;

/// A token that proves that the CPU has AVX-512F and BMI2, and with `IFMA` also AVX-512 IFMA and
/// AVX-512DQ.
#[derive(Clone, Copy)]
pub(super) struct Avx512<const IFMA: bool>(());

/// Eight lanes of 28-bit digits.
pub(super) type Avx512F = Avx512<false>;
/// Eight lanes of 52-bit digits.
pub(super) type Avx512Ifma = Avx512<true>;

impl<const IFMA: bool> Avx512<IFMA> {
    /// Returns the token if the CPU has those features, whatever `TOTIENT_KERNEL` says.
    pub(super) fn detect() -> Option<Self> {
        let needed = if IFMA { Kernel::Ifma } else { Kernel::Avx512 };
        (Kernel::detected() >= needed).then_some(Self(()))
    }
}

#[target_feature(enable = "avx512f,bmi2")]
fn with_avx512f<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[target_feature(enable = "avx512f,avx512dq,avx512ifma,bmi2")]
fn with_ifma<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Returns `v`, and hides from the optimiser whatever it knew about the value.
#[inline]
#[target_feature(enable = "avx512f")]
fn opaque(mut v: __m512i) -> __m512i {
    // SAFETY: the template is a comment, so no instruction runs.
    unsafe { asm!("/* {0} */", inout(zmm_reg) v, options(pure, nomem, nostack, preserves_flags)) };
    v
}

/// Returns `sum + a·b`, where the product reads the low 32 bits of each lane.
///
/// This is assembly because the compiler mishandles the intrinsics. It regroups long sums until
/// they spill to memory, and it turns one multiplication into three if it has moved an operand out
/// of a loop.
#[inline]
#[target_feature(enable = "avx512f")]
fn mul_add(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
    let result;
    // SAFETY: both instructions are AVX-512F, and they touch only the registers named.
    unsafe {
        asm!(
            "vpmuludq {result}, {a}, {b}",
            "vpaddq {result}, {result}, {sum}",
            result = out(zmm_reg) result,
            a = in(zmm_reg) a,
            b = in(zmm_reg) b,
            sum = in(zmm_reg) sum,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    result
}

impl<const IFMA: bool> Simd for Avx512<IFMA> {
    type Vector = __m512i;
    const LANES: usize = 8;
    const DIGIT_BITS: u32 = if IFMA { 52 } else { 28 };

    #[inline(always)]
    fn with_features<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe {
            if IFMA {
                with_ifma(work)
            } else {
                with_avx512f(work)
            }
        }
    }

    intrinsics! {
        fn splat(word: u64) -> __m512i {
            _mm512_set1_epi64(word as i64)
        }

        fn load(words: &[u64]) -> __m512i {
            _mm512_loadu_si512(words[..8].as_ptr().cast())
        }

        fn store(words: &mut [u64], v: __m512i) {
            _mm512_storeu_si512(words[..8].as_mut_ptr().cast(), v)
        }

        fn add(a: __m512i, b: __m512i) -> __m512i {
            _mm512_add_epi64(a, b)
        }

        fn sub(a: __m512i, b: __m512i) -> __m512i {
            _mm512_sub_epi64(a, b)
        }

        fn and(a: __m512i, b: __m512i) -> __m512i {
            _mm512_and_si512(a, b)
        }

        fn or(a: __m512i, b: __m512i) -> __m512i {
            _mm512_or_si512(a, b)
        }

        fn shift_right(v: __m512i, count: u32) -> __m512i {
            _mm512_srlv_epi64(v, _mm512_set1_epi64(count.into()))
        }

        fn equal_mask(a: __m512i, b: __m512i) -> __m512i {
            let equal_lanes = _mm512_cmpeq_epi64_mask(a, b);
            opaque(_mm512_maskz_set1_epi64(equal_lanes, -1))
        }

        fn mul_low(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
            if IFMA { _mm512_madd52lo_epu64(sum, a, b) } else { mul_add(sum, a, b) }
        }

        fn mul_high(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
            if IFMA { _mm512_madd52hi_epu64(sum, a, b) } else { sum }
        }

        fn load_repeated<N>(words: &[u64]) -> __m512i {
            if N == 1 {
                _mm512_set1_epi64(words[0] as i64)
            } else {
                _mm512_broadcast_i32x4(_mm_loadu_si128(words[..2].as_ptr().cast()))
            }
        }

        fn repeat_lowest<N>(v: __m512i) -> __m512i {
            if N == 1 {
                _mm512_broadcastq_epi64(_mm512_castsi512_si128(v))
            } else {
                _mm512_shuffle_i64x2(v, v, 0)
            }
        }

        // `alignr(high, low, n)` joins two vectors, and takes eight lanes from lane n up.
        fn move_down<N>(v: __m512i, above: __m512i) -> __m512i {
            if N == 1 {
                _mm512_alignr_epi64(above, v, 1)
            } else {
                _mm512_alignr_epi64(above, v, 2)
            }
        }

        fn move_up<N>(below: __m512i, v: __m512i) -> __m512i {
            if N == 1 {
                _mm512_alignr_epi64(v, below, 7)
            } else {
                _mm512_alignr_epi64(v, below, 6)
            }
        }

        fn lanes_above(v: __m512i, bound: u64) -> u64 {
            _mm512_cmpgt_epu64_mask(v, _mm512_set1_epi64(bound as i64)).into()
        }

        fn increment_lanes(v: __m512i, lanes: u64) -> __m512i {
            // Subtract −1 in the chosen lanes.
            _mm512_mask_sub_epi64(v, lanes as u8, v, _mm512_set1_epi64(-1))
        }
    }
}
