//! Factorials, computed as an odd part and a power of two.
//!
//! The even factors of n! are twice the factors of ⌊n/2⌋!. So the odd part of n! is the product of
//! the odd numbers up to n, times the odd part of ⌊n/2⌋!. Unrolled, it is the product over all k of
//! the odd numbers up to n/2ᵏ.

use super::uint::BigUint;

impl BigUint {
    /// Returns `n!`, the product of the numbers from 1 to `n`. 0! is 1.
    pub fn factorial(n: u32) -> Self {
        let mut odd_part = Self::one();

        // The product of the first `odds_count` odd numbers. As k falls, each round extends it.
        let mut odds_product = Self::one();
        let mut odds_count = 0;
        for k in (0..u32::BITS).rev() {
            let new_count = u64::from(n >> k).div_ceil(2);
            odds_product *= product_of_odds(odds_count, new_count);
            odds_count = new_count;

            odd_part *= &odds_product;
        }

        // Legendre's formula gives the number of times that 2 divides n!.
        let twos = n - n.count_ones();
        odd_part << u64::from(twos)
    }
}

/// Returns the product of the odd numbers 2i + 1 for i in `start..end`. The range is split in
/// halves, so that the long multiplications are few and balanced.
fn product_of_odds(start: u64, end: u64) -> BigUint {
    // Each factor is below 2³², so two fit a word.
    if end - start <= 2 {
        let product: u64 = (start..end).map(|i| 2 * i + 1).product();
        return product.into();
    }
    let middle = start.midpoint(end);
    product_of_odds(start, middle) * product_of_odds(middle, end)
}
