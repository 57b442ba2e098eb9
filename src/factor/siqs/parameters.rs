//! The quadratic sieve's parameters for each length of number.
//!
//! They were found by timing up to 280 bits, and are extrapolated from there.

/// The most decimal digits that the sieve takes.
pub(crate) const MAX_SIEVE_DIGITS: u32 = 100;

/// The same limit in bits.
pub(crate) const MAX_BITS: u64 = 333;

/// The sizes and bounds for one run of the sieve.
#[derive(Clone, Copy)]
pub(super) struct Parameters {
    /// The number of primes in the factor base.
    pub(super) factor_base_len: usize,
    /// The number of values that are sieved for each polynomial. With half of this as M, the
    /// variable x runs from −M to M − 1.
    pub(super) interval_len: usize,
    /// How many of the smallest primes are left out of sieving, in *rows* of sixteen primes. These
    /// primes divide the most values and tell the least about them.
    pub(super) skipped_rows: usize,
    /// The most bits of a value that those skipped primes are assumed to make up.
    pub(super) skipped_bits: f64,
    /// The bound on a large prime, as a multiple of the greatest prime of the factor base.
    pub(super) large_prime_multiplier: u64,
    /// The bound on a value's *cofactor*, as a power of the bound on one large prime. The cofactor
    /// is what remains once the factor base is divided out. An exponent of 1 allows only one large
    /// prime.
    pub(super) cofactor_exponent: f64,
}

/// The parameters for numbers of one length.
struct Line {
    bits: u64,
    parameters: Parameters,
}

const fn line(
    bits: u64,
    factor_base_len: usize,
    interval_kib: usize,
    skipped_rows: usize,
    skipped_bits: f64,
    large_prime_multiplier: u64,
    cofactor_exponent: f64,
) -> Line {
    let parameters = Parameters {
        factor_base_len,
        interval_len: interval_kib * 1024,
        skipped_rows,
        skipped_bits,
        large_prime_multiplier,
        cofactor_exponent,
    };
    Line { bits, parameters }
}

/// The columns are the arguments of [`line()`]: bits of n, primes in the factor base, interval in
/// KiB, skipped rows, skipped bits, large prime multiplier and cofactor exponent.
const TABLE: [Line; 14] = [
    line(64, 64, 4, 1, 14.0, 10, 1.0),
    line(100, 160, 8, 1, 14.0, 30, 1.0),
    line(128, 450, 16, 1, 15.0, 50, 1.0),
    line(160, 1_500, 32, 2, 23.0, 120, 1.0),
    line(180, 3_000, 32, 4, 28.0, 120, 1.0),
    line(200, 6_000, 32, 6, 32.0, 120, 1.0),
    line(215, 9_500, 32, 6, 32.0, 120, 1.0),
    line(230, 17_000, 64, 6, 33.0, 150, 1.0),
    line(250, 28_000, 96, 10, 38.0, 150, 1.0),
    line(260, 35_000, 96, 10, 39.0, 200, 1.0),
    line(270, 38_000, 96, 10, 28.0, 100, 1.8),
    line(283, 48_000, 128, 10, 28.0, 100, 1.8),
    line(300, 64_000, 192, 10, 28.0, 110, 1.82),
    line(MAX_BITS, 110_000, 384, 10, 28.0, 150, 1.85),
];

impl Parameters {
    /// Returns the parameters of the table's nearest line. Only the size of the factor base is
    /// interpolated, geometrically, between the lines on either side.
    pub(super) fn for_bits(bits: u64) -> Self {
        let index = TABLE
            .partition_point(|line| line.bits < bits)
            .clamp(1, TABLE.len() - 1);
        let below = &TABLE[index - 1];
        let above = &TABLE[index];
        let fraction = bits.saturating_sub(below.bits) as f64 / (above.bits - below.bits) as f64;

        let len_below = below.parameters.factor_base_len as f64;
        let len_above = above.parameters.factor_base_len as f64;
        let nearest = if fraction < 0.5 { below } else { above };
        Self {
            factor_base_len: (len_below * (len_above / len_below).powf(fraction)) as usize,
            ..nearest.parameters
        }
    }

    /// Returns M, half the length of the interval.
    pub(super) fn half_interval(&self) -> usize {
        self.interval_len / 2
    }

    pub(super) fn allows_two_large_primes(&self) -> bool {
        self.cofactor_exponent > 1.0
    }

    /// Returns the bound on one large prime, given the greatest prime of the factor base.
    pub(super) fn max_large_prime(&self, greatest_prime: u64) -> u64 {
        greatest_prime * self.large_prime_multiplier
    }

    /// Returns the bound on a cofactor, given the greatest prime of the factor base.
    pub(super) fn max_cofactor(&self, greatest_prime: u64) -> f64 {
        (self.max_large_prime(greatest_prime) as f64).powf(self.cofactor_exponent)
    }
}
