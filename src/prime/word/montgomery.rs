//! Montgomery arithmetic modulo an odd number n that fits a `u64` or a `u128`.
//!
//! Let R be 2⁶⁴ or 2¹²⁸. The Montgomery product of a and b is a·b/R mod n, which needs no division.
//! A number x is in *Montgomery form* when it is stored as x·R mod n. Sums, differences and
//! Montgomery products of numbers in that form are in that form again.
//!
//! Every operand must be below n, and so is every result. None of this is constant time: it avoids
//! branches only because the CPU could not predict them.

use std::hint::select_unpredictable;

use crate::limbs::word::inverse;

/// Defines the arithmetic for one width of integer.
macro_rules! montgomery {
    ($Name:ident, $Word:ty) => {
        #[doc = concat!("An odd `", stringify!($Word), "` modulus, prepared for multiplication.")]
        #[derive(Clone, Copy)]
        pub(crate) struct $Name {
            n: $Word,
            /// n⁻¹ mod R.
            n_inverse: $Word,
        }

        impl $Name {
            /// Prepares the modulus `n`, which is odd and above 1.
            #[inline]
            pub(crate) fn new(n: $Word) -> Self {
                let mut n_inverse = <$Word>::from(inverse(n as u64));
                if <$Word>::BITS > 64 {
                    // One more step of Newton's iteration doubles the 64 bits that are right.
                    let correction = <$Word>::wrapping_sub(2, n.wrapping_mul(n_inverse));
                    n_inverse = n_inverse.wrapping_mul(correction);
                }
                Self { n, n_inverse }
            }

            #[inline(always)]
            pub(crate) fn modulus(&self) -> $Word {
                self.n
            }

            /// Returns 1 in Montgomery form, which is R mod n.
            #[inline(always)]
            pub(crate) fn one(&self) -> $Word {
                // R does not fit, but R − n does.
                self.n.wrapping_neg() % self.n
            }

            /// Returns a + b mod n.
            #[inline(always)]
            pub(crate) fn sum(&self, a: $Word, b: $Word) -> $Word {
                // Adding b could overflow, and subtracting n − b cannot.
                self.difference(a, self.n - b)
            }

            /// Returns a − b mod n.
            #[inline(always)]
            pub(crate) fn difference(&self, a: $Word, b: $Word) -> $Word {
                let difference = a.wrapping_sub(b);
                select_unpredictable(a < b, difference.wrapping_add(self.n), difference)
            }

            /// Returns the Montgomery product a·b/R mod n.
            #[inline(always)]
            pub(crate) fn product(&self, a: $Word, b: $Word) -> $Word {
                // The multiple q·n has the same low half as a·b, so (a·b − q·n)/R is the difference
                // of the two high halves.
                let (low, high) = a.carrying_mul(b, 0);
                let q = low.wrapping_mul(self.n_inverse);
                let (_, multiple_high) = q.carrying_mul(self.n, 0);
                self.difference(high, multiple_high)
            }

            /// Returns whether 2ⁿ ≡ 2 (mod n), as it is for every prime n (Fermat's test).
            pub(crate) fn passes_fermat(&self) -> bool {
                let one = self.one();
                let two = self.sum(one, one);

                // Square and multiply from the top bit of n. Multiplying by 2 is an addition.
                let mut power = two;
                for bit in (0..self.n.ilog2()).rev() {
                    let square = self.product(power, power);
                    let is_set = (self.n >> bit) & 1 == 1;
                    power = select_unpredictable(is_set, self.sum(square, square), square);
                }
                power == two
            }
        }
    };
}

montgomery!(Montgomery64, u64);
montgomery!(Montgomery128, u128);

impl Montgomery64 {
    /// Converts `x` to Montgomery form.
    #[inline(always)]
    pub(crate) fn form_of(&self, x: u64) -> u64 {
        ((u128::from(x) << 64) % u128::from(self.n)) as u64
    }
}
