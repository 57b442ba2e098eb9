//! The Jacobi symbol.

use super::int::BigInt;
use super::uint::BigUint;

impl BigUint {
    /// The Jacobi symbol (`self`/`n`): −1, 0 or 1, or `None` unless `n` is odd.
    pub fn jacobi(&self, n: &Self) -> Option<i8> {
        let (mut a, mut n) = (n.is_odd().then(|| self % n)?, n.clone());
        let mut symbol = 1;
        while let Some(twos) = a.trailing_zeros() {
            a >>= twos;
            // (2/n) is −1 for n ≡ ±3 (mod 8), and reciprocity flips the sign if both are 3 mod 4.
            let by_twos = twos % 2 == 1 && matches!(n.low_word() % 8, 3 | 5);
            if by_twos != (a.bit(1) && n.bit(1)) {
                symbol = -symbol;
            }
            (a, n) = (n % &a, a);
        }
        Some(if n.is_one() { symbol } else { 0 })
    }
}

impl BigInt {
    /// The Jacobi symbol (`self`/`n`): −1, 0 or 1, or `None` unless `n` is odd.
    pub fn jacobi(&self, n: &BigUint) -> Option<i8> {
        // (−1/n) is −1 for n ≡ 3 (mod 4).
        let sign = if self.is_negative() && n.bit(1) {
            -1
        } else {
            1
        };
        Some(sign * self.magnitude().jacobi(n)?)
    }
}
