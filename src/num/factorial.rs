//! Factorials.

use super::uint::BigUint;

/// The product of the odd numbers 2i + 1 for i in `low..high`, as a tree, so that the long
/// multiplications are few and balanced.
fn odd_product(low: u64, high: u64) -> BigUint {
    if high - low <= 2 {
        return (low..high).map(|i| 2 * i + 1).product::<u64>().into();
    }
    let middle = low.midpoint(high);
    odd_product(low, middle) * odd_product(middle, high)
}

impl BigUint {
    /// `n!`.
    pub fn factorial(n: u32) -> Self {
        // The even factors of n! are twice those of ⌊n/2⌋!. So its odd part is the product, over all
        // k, of the odd numbers up to n/2ᵏ, and each of those products extends the one before.
        let (mut odd_part, mut odds, mut count) = (Self::one(), Self::one(), 0);
        for limit in (0..32).rev().map(|k| u64::from(n >> k)) {
            odds *= odd_product(count, limit.div_ceil(2));
            odd_part *= &odds;
            count = limit.div_ceil(2);
        }
        odd_part << u64::from(n - n.count_ones())
    }
}
