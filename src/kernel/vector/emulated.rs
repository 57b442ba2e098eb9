//! [`Simd`] in plain Rust: an emulation of AVX-512's eight lanes, for testing.
//!
//! It is slower than the scalar kernel, so no release contains it. It has two uses:
//!
//! - Unit tests run every layout on it, on any CPU. Its sums are checked for overflow there, so the
//!   tests also confirm the bounds on columns.
//! - The taint check, in which Valgrind looks for timing leaks, runs the source of the AVX-512
//!   kernels on it, since Valgrind has no AVX-512. So this code too must not branch on the value of
//!   a lane.

use std::array::from_fn;

use super::simd::Simd;
#[cfg(test)]
use super::simd::{FloatSimd, add_split_product};
use crate::kernel::barrier::opaque;

/// Eight emulated lanes, with digits of 28 bits as on AVX-512F or of 52 bits as on IFMA.
#[derive(Clone, Copy)]
pub(super) struct Emulated<const DIGIT_BITS: u32>;

type Vector = [u64; 8];

impl<const DIGIT_BITS: u32> Emulated<DIGIT_BITS> {
    /// Multiplies those bits of `a` and `b` that the real instruction reads.
    fn product(a: u64, b: u64) -> u128 {
        let bits_read = if Self::WIDE {
            Self::DIGIT_MASK
        } else {
            u32::MAX.into()
        };
        u128::from(a & bits_read) * u128::from(b & bits_read)
    }
}

// The larger methods are never inlined, or the unrolled kernels would take minutes to compile.
impl<const DIGIT_BITS: u32> Simd for Emulated<DIGIT_BITS> {
    type Vector = Vector;
    const LANES: usize = 8;
    const DIGIT_BITS: u32 = DIGIT_BITS;

    fn with_features<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(totient_taint)]
        crate::kernel::valgrind::record_run(if Self::WIDE {
            crate::kernel::choice::Kernel::Ifma
        } else {
            crate::kernel::choice::Kernel::Avx512
        });
        work()
    }

    fn splat(self, word: u64) -> Vector {
        [word; 8]
    }

    #[inline(never)]
    fn load(self, words: &[u64]) -> Vector {
        from_fn(|i| words[i])
    }

    fn store(self, words: &mut [u64], v: Vector) {
        words[..8].copy_from_slice(&v);
    }

    #[inline(never)]
    fn add(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| a[i] + b[i])
    }

    #[inline(never)]
    fn sub(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| a[i] - b[i])
    }

    fn and(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| a[i] & b[i])
    }

    fn or(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| a[i] | b[i])
    }

    #[inline(never)]
    fn shift_right(self, v: Vector, count: u32) -> Vector {
        v.map(|lane| lane >> count)
    }

    fn equal_mask(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| opaque(u64::from(a[i] == b[i]).wrapping_neg()))
    }

    #[inline(never)]
    fn mul_low(self, sum: Vector, a: Vector, b: Vector) -> Vector {
        let low_bits = if Self::WIDE {
            Self::DIGIT_MASK
        } else {
            u64::MAX
        };
        from_fn(|i| sum[i] + (Self::product(a[i], b[i]) as u64 & low_bits))
    }

    #[inline(never)]
    fn mul_high(self, sum: Vector, a: Vector, b: Vector) -> Vector {
        if !Self::WIDE {
            return sum;
        }
        from_fn(|i| sum[i] + (Self::product(a[i], b[i]) >> DIGIT_BITS) as u64)
    }

    #[inline(never)]
    fn load_repeated<const N: usize>(self, words: &[u64]) -> Vector {
        from_fn(|i| words[i % N])
    }

    fn repeat_lowest<const N: usize>(self, v: Vector) -> Vector {
        self.load_repeated::<N>(&v)
    }

    #[inline(never)]
    fn move_down<const N: usize>(self, v: Vector, above: Vector) -> Vector {
        self.load(&[v, above].as_flattened()[N..])
    }

    #[inline(never)]
    fn move_up<const N: usize>(self, below: Vector, v: Vector) -> Vector {
        self.load(&[below, v].as_flattened()[8 - N..])
    }

    #[inline(never)]
    fn lanes_above(self, v: Vector, bound: u64) -> u64 {
        // Both sides are below 2⁶³, so the top bit of their difference is its sign.
        (0..8)
            .map(|i| opaque(bound.wrapping_sub(v[i]) >> 63) << i)
            .sum()
    }

    #[inline(never)]
    fn increment_lanes(self, v: Vector, lanes: u64) -> Vector {
        from_fn(|i| v[i] + ((lanes >> i) & 1))
    }
}

/// Floats in plain Rust. Only the unit tests need them, since Valgrind can run AVX2's own.
#[cfg(test)]
impl FloatSimd for Emulated<28> {
    #[inline(never)]
    fn add_floats(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| exact_sum(f64::from_bits(a[i]), f64::from_bits(b[i])))
    }

    #[inline(never)]
    fn sub_floats(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| exact_sum(f64::from_bits(a[i]), -f64::from_bits(b[i])))
    }

    #[inline(never)]
    fn mul_add_floats(self, a: Vector, b: Vector, c: Vector) -> Vector {
        from_fn(|i| {
            let [a, b, c] = [a[i], b[i], c[i]].map(f64::from_bits);
            let result = a.mul_add(b, c);
            assert_eq!(result.fract(), 0.0);
            result.to_bits()
        })
    }

    #[inline(never)]
    fn add_split_product_in_place(self, high: &mut Vector, low: &mut Vector, a: Vector, b: Vector) {
        let sign_and_exponent = |word: u64| word >> 52;
        let before = high.map(sign_and_exponent);
        add_split_product(self, high, low, a, b);
        assert_eq!(high.map(sign_and_exponent), before);
    }
}

/// Returns the bits of `a + b`, and asserts that both are integers and that the sum is not rounded.
#[cfg(test)]
fn exact_sum(a: f64, b: f64) -> u64 {
    let sum = a + b;
    assert!(a.fract() == 0.0 && b.fract() == 0.0);
    assert_eq!(sum as i128, a as i128 + b as i128);
    sum.to_bits()
}
