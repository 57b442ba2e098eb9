//! Residues modulo a number of one word or two, without allocating.
//!
//! The arithmetic is that of [`Montgomery64`] and [`Montgomery128`]. Elements are fully reduced.

use super::ring::{Gcd, Residues};
use crate::prime::word::montgomery::{Montgomery64, Montgomery128};

/// Implements [`Residues`] with one lane, for one width of integer.
macro_rules! impl_residues {
    ($Ring:ident, $Word:ty) => {
        impl Residues for $Ring {
            type Element = $Word;
            type Number = $Word;

            #[inline(always)]
            fn element(&self, value: impl Fn(usize) -> u64) -> $Word {
                // The value is nearly always reduced already, which spares a division.
                let value = <$Word>::from(value(0));
                if value < self.modulus() {
                    value
                } else {
                    value % self.modulus()
                }
            }

            #[inline(always)]
            fn mul(&mut self, out: &mut $Word, a: &$Word, b: &$Word) {
                *out = self.product(*a, *b);
            }

            #[inline(always)]
            fn add(&self, out: &mut $Word, a: &$Word, b: &$Word) {
                *out = self.sum(*a, *b);
            }

            #[inline(always)]
            fn sub(&self, out: &mut $Word, a: &$Word, b: &$Word) {
                *out = self.difference(*a, *b);
            }

            fn gcd(&self, x: &$Word) -> Gcd<$Word> {
                if *x == 0 {
                    return Gcd::Modulus;
                }

                // The binary gcd, on two odd numbers. The wrapped difference has the same trailing
                // zeros as the absolute difference, and is ready sooner.
                let mut a = x >> x.trailing_zeros();
                let mut b = self.modulus();
                while a != b {
                    let twos = a.wrapping_sub(b).trailing_zeros();
                    let odd_difference = a.abs_diff(b) >> twos;
                    b = a.min(b);
                    a = odd_difference;
                }
                if a == 1 { Gcd::One } else { Gcd::Proper(a) }
            }
        }
    };
}

impl_residues!(Montgomery64, u64);
impl_residues!(Montgomery128, u128);

/// Two lanes modulo one word, on the scalar unit.
///
/// The CPU can start a multiplication about three times as often as it can finish a dependent one.
/// A second, independent lane makes use of that idle time.
pub(crate) struct WordPair(pub(crate) Montgomery64);

impl Residues for WordPair {
    type Element = [u64; 2];
    type Number = u64;

    fn lanes(&self) -> usize {
        2
    }

    #[inline(always)]
    fn element(&self, value: impl Fn(usize) -> u64) -> [u64; 2] {
        [self.0.constant(value(0)), self.0.constant(value(1))]
    }

    #[inline(always)]
    fn mul(&mut self, out: &mut [u64; 2], a: &[u64; 2], b: &[u64; 2]) {
        *out = [self.0.product(a[0], b[0]), self.0.product(a[1], b[1])];
    }

    #[inline(always)]
    fn add(&self, out: &mut [u64; 2], a: &[u64; 2], b: &[u64; 2]) {
        *out = [self.0.sum(a[0], b[0]), self.0.sum(a[1], b[1])];
    }

    #[inline(always)]
    fn sub(&self, out: &mut [u64; 2], a: &[u64; 2], b: &[u64; 2]) {
        *out = [self.0.difference(a[0], b[0]), self.0.difference(a[1], b[1])];
    }

    fn gcd(&self, x: &[u64; 2]) -> Gcd<u64> {
        let gcd = self.0.gcd(&self.0.product(x[0], x[1]));
        if gcd != Gcd::Modulus {
            return gcd;
        }

        // The lanes caught every prime between them, but one lane alone may have caught only some.
        for lane in x {
            if let Gcd::Proper(divisor) = self.0.gcd(lane) {
                return Gcd::Proper(divisor);
            }
        }
        Gcd::Modulus
    }
}
