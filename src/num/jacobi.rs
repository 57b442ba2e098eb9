//! The Jacobi symbol, computed by quadratic reciprocity.
//!
//! For an odd prime n, the symbol (a/n) is 1 if a is a nonzero square modulo n, −1 if a is not a
//! square, and 0 if n divides a. For any other odd n it is the product of the symbols for the prime
//! factors of n.

use super::euclid::Euclid;
use super::int::BigInt;
use super::reciprocity::Reciprocity;
use super::uint::BigUint;

/// Returns the Jacobi symbol (a/n) for an odd `n`.
pub(crate) fn jacobi_u64(a: u64, mut n: u64) -> i8 {
    // Throughout the loop, the result is sign·(a/n).
    let mut a = a % n;
    let mut sign = 1;
    while a != 0 {
        // Take out the factors of two. (2/n) is −1 for n ≡ ±3 (mod 8), and otherwise 1.
        let twos = a.trailing_zeros();
        a >>= twos;
        if twos % 2 == 1 && matches!(n % 8, 3 | 5) {
            sign = -sign;
        }

        // By reciprocity (a/n) is (n/a), except that the sign changes if both are 3 modulo 4.
        if a % 4 == 3 && n % 4 == 3 {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }

    // As in Euclid's algorithm, n has become the greatest common divisor.
    if n == 1 { sign } else { 0 }
}

impl BigUint {
    /// Returns the Jacobi symbol (`self`/`n`), which is −1, 0 or 1. Returns `None` if `n` is even.
    pub fn jacobi(&self, n: &Self) -> Option<i8> {
        if !n.is_odd() {
            return None;
        }
        let a = self % n;
        if let Ok(n) = u64::try_from(n) {
            return Some(jacobi_u64(a.low_word(), n));
        }
        if a.is_zero() {
            return Some(0);
        }

        let mut euclid = Euclid::new(a, n.clone());
        euclid.reciprocity = Some(Reciprocity::new(&euclid.pair));
        euclid.reduce_to_gcd();
        if !euclid.pair[0].is_one() {
            return Some(0);
        }
        // What is left of the symbol is (1/1), which is 1.
        euclid.reciprocity.map(Reciprocity::sign)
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
