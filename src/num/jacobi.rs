//! The Jacobi symbol, computed by quadratic reciprocity.
//!
//! For an odd prime n, the symbol (a/n) is 1 if a is a nonzero square modulo n, −1 if a is not a
//! square, and 0 if n divides a. For any other odd n it is the product of the symbols for the prime
//! factors of n.

use super::int::BigInt;
use super::uint::BigUint;

impl BigUint {
    /// Returns the Jacobi symbol (`self`/`n`), which is −1, 0 or 1. Returns `None` if `n` is even.
    pub fn jacobi(&self, n: &Self) -> Option<i8> {
        if !n.is_odd() {
            return None;
        }

        // Throughout the loop, the result is sign·(a/n). The loop ends when a is zero.
        let mut a = self % n;
        let mut n = n.clone();
        let mut sign = 1;
        while let Some(twos) = a.trailing_zeros() {
            // Take out the factors of two. (2/n) is −1 for n ≡ ±3 (mod 8), and otherwise 1.
            a >>= twos;
            if twos % 2 == 1 && matches!(n.low_word() % 8, 3 | 5) {
                sign = -sign;
            }

            // By reciprocity (a/n) is (n/a), except that the sign changes if both are 3 modulo 4.
            if a.low_word() % 4 == 3 && n.low_word() % 4 == 3 {
                sign = -sign;
            }
            let remainder = n % &a;
            n = a;
            a = remainder;
        }

        // As in Euclid's algorithm, n has become the greatest common divisor.
        if n.is_one() { Some(sign) } else { Some(0) }
    }
}

impl BigInt {
    /// Returns the Jacobi symbol (`self`/`n`), which is −1, 0 or 1. Returns `None` if `n` is even.
    pub fn jacobi(&self, n: &BigUint) -> Option<i8> {
        let symbol = self.magnitude().jacobi(n)?;

        // (−1/n) is −1 for n ≡ 3 (mod 4), and otherwise 1.
        if self.is_negative() && n.low_word() % 4 == 3 {
            Some(-symbol)
        } else {
            Some(symbol)
        }
    }
}
