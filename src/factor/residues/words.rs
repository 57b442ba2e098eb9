//! Moduli of one word and of two, without allocating.

use super::ring::{Gcd, Residues};
use crate::limbs::word::inverse;

macro_rules! ring {
    ($Ring:ident, $Word:ty) => {
        /// Elements are fully reduced.
        #[derive(Clone, Copy)]
        pub(crate) struct $Ring {
            n: $Word,
            inverse: $Word,
        }

        impl $Ring {
            /// For odd `n` above 1.
            pub(crate) fn new(n: $Word) -> Self {
                // One more step of Newton's iteration doubles the 64 bits that are right.
                let low = <$Word>::from(inverse(n as u64));
                Self {
                    n,
                    inverse: low.wrapping_mul(n.wrapping_mul(low).wrapping_neg().wrapping_add(2)),
                }
            }

            #[inline(always)]
            fn minus(&self, a: $Word, b: $Word) -> $Word {
                let difference = a.wrapping_sub(b);
                std::hint::select_unpredictable(a < b, difference.wrapping_add(self.n), difference)
            }

            #[inline(always)]
            fn times(&self, a: $Word, b: $Word) -> $Word {
                let (low, high) = a.carrying_mul(b, 0);
                self.minus(
                    high,
                    low.wrapping_mul(self.inverse).carrying_mul(self.n, 0).1,
                )
            }

            /// Whether 2ⁿ ≡ 2, as it is for every prime.
            pub(crate) fn passes_fermat(&self) -> bool {
                let double = |x| self.minus(x, self.n - x);
                let two = double(self.n.wrapping_neg() % self.n);
                let step = |x, bit: u32| {
                    let square = self.times(x, x);
                    std::hint::select_unpredictable(self.n >> bit & 1 == 1, double(square), square)
                };
                (0..self.n.ilog2()).rev().fold(two, step) == two
            }
        }

        impl Residues for $Ring {
            type Element = $Word;
            type Number = $Word;

            #[inline(always)]
            fn element(&self, value: impl Fn(usize) -> u64) -> $Word {
                let value = <$Word>::from(value(0));
                if value < self.n {
                    value
                } else {
                    value % self.n
                }
            }

            #[inline(always)]
            fn mul(&mut self, out: &mut $Word, a: &$Word, b: &$Word) {
                *out = self.times(*a, *b);
            }

            #[inline(always)]
            fn add(&self, out: &mut $Word, a: &$Word, b: &$Word) {
                *out = self.minus(*a, self.n - b);
            }

            #[inline(always)]
            fn sub(&self, out: &mut $Word, a: &$Word, b: &$Word) {
                *out = self.minus(*a, *b);
            }

            fn gcd(&self, x: &$Word) -> Gcd<$Word> {
                if *x == 0 {
                    return Gcd::All;
                }
                let (mut a, mut b) = (x >> x.trailing_zeros(), self.n);
                while a != b {
                    (a, b) = (
                        a.abs_diff(b) >> a.wrapping_sub(b).trailing_zeros(),
                        a.min(b),
                    );
                }
                if a == 1 { Gcd::One } else { Gcd::Proper(a) }
            }
        }
    };
}

ring!(OneWord, u64);
ring!(TwoWords, u128);

/// Two lanes of one word. A product takes three times as long to finish as to start, and these fill the gap.
pub(crate) struct Pair(pub(crate) OneWord);

impl Residues for Pair {
    type Element = [u64; 2];
    type Number = u64;

    fn lanes(&self) -> usize {
        2
    }

    #[inline(always)]
    fn element(&self, value: impl Fn(usize) -> u64) -> [u64; 2] {
        [self.0.element(|_| value(0)), self.0.element(|_| value(1))]
    }

    #[inline(always)]
    fn mul(&mut self, out: &mut [u64; 2], a: &[u64; 2], b: &[u64; 2]) {
        *out = [self.0.times(a[0], b[0]), self.0.times(a[1], b[1])];
    }

    #[inline(always)]
    fn add(&self, out: &mut [u64; 2], a: &[u64; 2], b: &[u64; 2]) {
        self.sub(out, a, &[self.0.n - b[0], self.0.n - b[1]]);
    }

    #[inline(always)]
    fn sub(&self, out: &mut [u64; 2], a: &[u64; 2], b: &[u64; 2]) {
        *out = [self.0.minus(a[0], b[0]), self.0.minus(a[1], b[1])];
    }

    fn gcd(&self, x: &[u64; 2]) -> Gcd<u64> {
        match self.0.gcd(&self.0.times(x[0], x[1])) {
            Gcd::All => x
                .iter()
                .find_map(|x| self.0.gcd(x).proper())
                .map_or(Gcd::All, Gcd::Proper),
            gcd => gcd,
        }
    }
}
