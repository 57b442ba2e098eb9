//! [`Simd`] for AVX2: four lanes of narrow digits.

use std::arch::asm;
use std::arch::x86_64::*;

use super::simd::{FloatSimd, Simd, intrinsics};
use crate::kernel::choice::Kernel;

/// A token that proves that the CPU has AVX2, FMA and BMI2.
///
/// Digits have `BITS` bits. With 29 a number needs fewer of them, but a column fills sooner.
#[derive(Clone, Copy)]
pub(super) struct Avx2Digits<const BITS: u32>(());

/// Four lanes of 28-bit digits.
pub(super) type Avx2 = Avx2Digits<28>;

impl<const BITS: u32> Avx2Digits<BITS> {
    /// Returns the token if the CPU has those features, whatever `TOTIENT_KERNEL` says.
    pub(super) fn detect() -> Option<Self> {
        (Kernel::detected() >= Kernel::Avx2).then_some(Self(()))
    }
}

#[target_feature(enable = "avx2,bmi2,fma")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Returns `v`, and hides from the optimiser whatever it knew about the value.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut v: __m256i) -> __m256i {
    // SAFETY: the template is a comment, so no instruction runs.
    unsafe { asm!("/* {0} */", inout(ymm_reg) v, options(pure, nomem, nostack, preserves_flags)) };
    v
}

/// Returns the upper two lanes of `low`, followed by the lower two lanes of `high`.
#[inline]
#[target_feature(enable = "avx2")]
fn middle_lanes(low: __m256i, high: __m256i) -> __m256i {
    _mm256_permute2x128_si256(low, high, 0x21)
}

/// Returns `sum + a·b`, where the product reads the low 32 bits of each lane.
///
/// This is assembly because the compiler mishandles the intrinsics. It regroups long sums until
/// they spill to memory, and it turns one multiplication into three if it has moved an operand out
/// of a loop.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_add(sum: __m256i, a: __m256i, b: __m256i) -> __m256i {
    let result;
    // SAFETY: both instructions are AVX2, and they touch only the registers named.
    unsafe {
        asm!(
            "vpmuludq {result}, {a}, {b}",
            "vpaddq {result}, {result}, {sum}",
            result = out(ymm_reg) result,
            a = in(ymm_reg) a,
            b = in(ymm_reg) b,
            sum = in(ymm_reg) sum,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    result
}

/// Does the steps of [`add_split_product`](super::simd::add_split_product).
///
/// This is assembly because the compiler interleaves the products of a row, and then runs out of
/// registers.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn add_split_product(high: &mut __m256i, low: &mut __m256i, a: __m256i, b: __m256i) {
    // SAFETY: the instructions are AVX and FMA. They touch only the registers named and the flag
    // for an inexact result, which is why the flags are not said to be preserved.
    unsafe {
        asm!(
            "vmovapd {lost}, {high}",
            "vfmadd231pd {high}, {a}, {b}",
            "vsubpd {lost}, {lost}, {high}",
            "vfmadd231pd {lost}, {a}, {b}",
            "vaddpd {low}, {low}, {lost}",
            high = inout(ymm_reg) *high,
            low = inout(ymm_reg) *low,
            lost = out(ymm_reg) _,
            a = in(ymm_reg) a,
            b = in(ymm_reg) b,
            options(nomem, nostack),
        );
    }
}

impl<const BITS: u32> Simd for Avx2Digits<BITS> {
    type Vector = __m256i;
    const LANES: usize = 4;
    const DIGIT_BITS: u32 = BITS;

    #[inline(always)]
    fn with_features<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(totient_taint)]
        crate::kernel::valgrind::record_run(Kernel::Avx2);
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { with_avx2(work) }
    }

    intrinsics! {
        fn splat(word: u64) -> __m256i {
            _mm256_set1_epi64x(word as i64)
        }

        fn load(words: &[u64]) -> __m256i {
            _mm256_loadu_si256(words[..4].as_ptr().cast())
        }

        fn store(words: &mut [u64], v: __m256i) {
            _mm256_storeu_si256(words[..4].as_mut_ptr().cast(), v)
        }

        fn add(a: __m256i, b: __m256i) -> __m256i {
            _mm256_add_epi64(a, b)
        }

        fn sub(a: __m256i, b: __m256i) -> __m256i {
            _mm256_sub_epi64(a, b)
        }

        fn and(a: __m256i, b: __m256i) -> __m256i {
            _mm256_and_si256(a, b)
        }

        fn or(a: __m256i, b: __m256i) -> __m256i {
            _mm256_or_si256(a, b)
        }

        fn shift_right(v: __m256i, count: u32) -> __m256i {
            _mm256_srlv_epi64(v, _mm256_set1_epi64x(count.into()))
        }

        fn equal_mask(a: __m256i, b: __m256i) -> __m256i {
            opaque(_mm256_cmpeq_epi64(a, b))
        }

        fn mul_low(sum: __m256i, a: __m256i, b: __m256i) -> __m256i {
            mul_add(sum, a, b)
        }

        fn load_repeated<N>(words: &[u64]) -> __m256i {
            if N == 1 {
                _mm256_set1_epi64x(words[0] as i64)
            } else {
                _mm256_broadcastsi128_si256(_mm_loadu_si128(words[..2].as_ptr().cast()))
            }
        }

        fn repeat_lowest<N>(v: __m256i) -> __m256i {
            // Each pair of bits names the lane to copy, with the lowest lane on the right.
            if N == 1 {
                _mm256_permute4x64_epi64(v, 0b00_00_00_00)
            } else {
                _mm256_permute4x64_epi64(v, 0b01_00_01_00)
            }
        }

        // `alignr` moves bytes only within each 128-bit half, so a move by one lane takes the lanes
        // that cross a boundary from a copy that is moved by two.
        fn move_down<N>(v: __m256i, above: __m256i) -> __m256i {
            let by_two = middle_lanes(v, above);
            if N == 1 { _mm256_alignr_epi8(by_two, v, 8) } else { by_two }
        }

        fn move_up<N>(below: __m256i, v: __m256i) -> __m256i {
            let by_two = middle_lanes(below, v);
            if N == 1 { _mm256_alignr_epi8(v, by_two, 8) } else { by_two }
        }

        fn lanes_above(v: __m256i, bound: u64) -> u64 {
            // The comparison is signed, which is why both sides must be below 2⁶³.
            let above = _mm256_cmpgt_epi64(v, _mm256_set1_epi64x(bound as i64));
            _mm256_movemask_pd(_mm256_castsi256_pd(above)) as u64
        }

        fn increment_lanes(v: __m256i, lanes: u64) -> __m256i {
            let copies = _mm256_set1_epi64x(lanes as i64);
            let shifted = _mm256_srlv_epi64(copies, _mm256_setr_epi64x(0, 1, 2, 3));
            _mm256_add_epi64(v, _mm256_and_si256(shifted, _mm256_set1_epi64x(1)))
        }
    }
}

impl FloatSimd for Avx2 {
    intrinsics! {
        fn add_floats(a: __m256i, b: __m256i) -> __m256i {
            _mm256_castpd_si256(_mm256_add_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b)))
        }

        fn sub_floats(a: __m256i, b: __m256i) -> __m256i {
            _mm256_castpd_si256(_mm256_sub_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b)))
        }

        fn mul_add_floats(a: __m256i, b: __m256i, c: __m256i) -> __m256i {
            let a = _mm256_castsi256_pd(a);
            let b = _mm256_castsi256_pd(b);
            _mm256_castpd_si256(_mm256_fmadd_pd(a, b, _mm256_castsi256_pd(c)))
        }

        fn add_split_product_in_place(
            high: &mut __m256i,
            low: &mut __m256i,
            a: __m256i,
            b: __m256i
        ) {
            add_split_product(high, low, a, b)
        }
    }
}
