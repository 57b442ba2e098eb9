//! The sieve's parameters for each length of number, found by timing up to 266 bits and continued from there.

/// The sieve takes numbers of up to this many digits.
pub(crate) const REACH_DIGITS: u32 = 100;
pub(crate) const MAX_BITS: u64 = 333;

#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// Primes in the factor base.
    pub(super) primes: usize,
    /// Values of each polynomial that are sieved.
    pub(super) interval: usize,
    /// Rows of the smallest primes, which strike most often and tell least, and so are not sieved with.
    pub(super) skipped_rows: usize,
    /// Bits that those primes are taken to make up at most.
    pub(super) skipped_bits: f64,
    /// The bound on a large prime, over the greatest of the factor base.
    pub(super) large: u64,
    /// The bound on a product of two large primes, as a power of the bound on one. With 1 there are none.
    pub(super) double: f64,
}

/// Bits, then the fields of [`Sizes`], with the interval in KiB.
const TABLE: [(u64, usize, usize, usize, f64, u64, f64); 13] = [
    (64, 64, 4, 1, 14.0, 10, 1.0),
    (100, 160, 8, 1, 14.0, 30, 1.0),
    (128, 450, 16, 1, 15.0, 50, 1.0),
    (160, 1_500, 32, 2, 23.0, 120, 1.0),
    (180, 3_000, 32, 2, 23.0, 120, 1.0),
    (200, 6_000, 32, 2, 23.0, 120, 1.0),
    (215, 9_500, 32, 2, 24.0, 120, 1.0),
    (230, 14_500, 32, 2, 24.0, 150, 1.0),
    (250, 28_000, 128, 2, 24.0, 150, 1.0),
    (266, 40_000, 128, 2, 24.0, 200, 1.0),
    (283, 48_000, 192, 2, 14.0, 100, 1.8),
    (300, 64_000, 256, 2, 14.0, 110, 1.82),
    (MAX_BITS, 110_000, 384, 2, 14.0, 150, 1.85),
];

impl Sizes {
    /// Those of the nearest line, with the count of primes in proportion between the two around it.
    pub(super) fn of(bits: u64) -> Self {
        let above = TABLE
            .partition_point(|line| line.0 < bits)
            .clamp(1, TABLE.len() - 1);
        let (low, high) = (TABLE[above - 1], TABLE[above]);
        let share = bits.saturating_sub(low.0) as f64 / (high.0 - low.0) as f64;
        let primes = (low.1 as f64 * (high.1 as f64 / low.1 as f64).powf(share)) as usize;
        let (_, _, kib, skipped_rows, skipped_bits, large, double) =
            if share < 0.5 { low } else { high };
        Self {
            primes,
            interval: kib << 10,
            skipped_rows,
            skipped_bits,
            large,
            double,
        }
    }
}
