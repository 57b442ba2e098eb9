//! The portable twin of the instruction sets: eight lanes in plain Rust.
//!
//! It is slower than the scalar kernel, so no release runs it. Tests hold the real instances against
//! it, and since its sums are checked for overflow, it holds the kernels to their bounds. It is also
//! how Valgrind, which has no AVX-512, gets to run those kernels' source.

use std::array::from_fn;

use super::simd::Simd;
use crate::kernel::barrier::opaque;

#[derive(Clone, Copy)]
pub(super) struct Emulated<const BITS: u32>;

type V = [u64; 8];

impl<const BITS: u32> Emulated<BITS> {
    fn product(a: u64, b: u64) -> u128 {
        let used = if Self::WIDE {
            Self::MASK
        } else {
            u32::MAX.into()
        };
        u128::from(a & used) * u128::from(b & used)
    }
}

// Inlined into the unrolled kernels, these would take minutes to compile.
impl<const BITS: u32> Simd for Emulated<BITS> {
    type Vector = V;
    const LANES: usize = 8;
    const BITS: u32 = BITS;

    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(totient_taint)]
        crate::kernel::valgrind::note(if Self::WIDE {
            crate::kernel::choice::Kernel::Ifma
        } else {
            crate::kernel::choice::Kernel::Avx512
        });
        work()
    }
    fn splat(self, word: u64) -> V {
        [word; 8]
    }
    #[inline(never)]
    fn load(self, words: &[u64]) -> V {
        from_fn(|i| words[i])
    }
    fn store(self, words: &mut [u64], v: V) {
        words[..8].copy_from_slice(&v);
    }
    #[inline(never)]
    fn add(self, a: V, b: V) -> V {
        from_fn(|i| a[i] + b[i])
    }
    #[inline(never)]
    fn sub(self, a: V, b: V) -> V {
        from_fn(|i| a[i] - b[i])
    }
    fn and(self, a: V, b: V) -> V {
        from_fn(|i| a[i] & b[i])
    }
    fn or(self, a: V, b: V) -> V {
        from_fn(|i| a[i] | b[i])
    }
    #[inline(never)]
    fn shift_right(self, v: V, count: u32) -> V {
        v.map(|lane| lane >> count)
    }
    fn equal(self, a: V, b: V) -> V {
        from_fn(|i| opaque(u64::from(a[i] == b[i]).wrapping_neg()))
    }
    #[inline(never)]
    fn mul_low(self, sum: V, a: V, b: V) -> V {
        from_fn(|i| {
            sum[i]
                + (Self::product(a[i], b[i]) as u64
                    & if Self::WIDE { Self::MASK } else { u64::MAX })
        })
    }
    #[inline(never)]
    fn mul_high(self, sum: V, a: V, b: V) -> V {
        from_fn(|i| {
            sum[i]
                + if Self::WIDE {
                    (Self::product(a[i], b[i]) >> BITS) as u64
                } else {
                    0
                }
        })
    }
    #[inline(never)]
    fn repeat<const W: usize>(self, words: &[u64]) -> V {
        from_fn(|i| words[i % W])
    }
    fn spread<const W: usize>(self, v: V) -> V {
        self.repeat::<W>(&v)
    }
    #[inline(never)]
    fn down<const W: usize>(self, v: V, above: V) -> V {
        self.load(&[v, above].as_flattened()[W..])
    }
    #[inline(never)]
    fn up<const W: usize>(self, below: V, v: V) -> V {
        self.load(&[below, v].as_flattened()[8 - W..])
    }
    #[inline(never)]
    fn lanes_above(self, v: V, bound: u64) -> u64 {
        (0..8)
            .map(|i| opaque(bound.wrapping_sub(v[i]) >> 63) << i)
            .sum()
    }
    #[inline(never)]
    fn increment(self, v: V, lanes: u64) -> V {
        from_fn(|i| v[i] + (lanes >> i & 1))
    }
}
