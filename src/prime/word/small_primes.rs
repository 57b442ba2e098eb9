//! The first odd primes, prepared for trial division of a word without a division instruction.
//!
//! Multiplying by p⁻¹ modulo 2ʷ permutes the w-bit words, and sends each multiple of p to its
//! quotient. So the multiples of p are exactly the words that land at or below the greatest
//! quotient, ⌊(2ʷ − 1)/p⌋. That test is one product and one comparison, which the compiler can run
//! for a whole [`PrimeRow`] at once on the vector unit.

use crate::limbs::word::inverse;

/// The number of primes in a row.
pub(crate) const ROW_LEN: usize = 16;

/// The number of rows. The last is the first that reaches past 2¹².
const ROW_COUNT: usize = 36;

/// The first odd primes, in rising order.
pub(in crate::prime) const PRIMES: [u32; ROW_COUNT * ROW_LEN] = first_odd_primes();

/// The same primes in rows.
pub(crate) static ROWS: [PrimeRow; ROW_COUNT] = prepare_rows();

/// Consecutive primes, each with its constants for testing 32-bit and 64-bit numbers.
///
/// The alignment keeps each vector load within one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct PrimeRow {
    pub(crate) primes: [u32; ROW_LEN],
    /// p⁻¹ mod 2³².
    inverses_32: [u32; ROW_LEN],
    /// ⌊(2³² − 1)/p⌋.
    max_quotients_32: [u32; ROW_LEN],
    /// p⁻¹ mod 2⁶⁴.
    inverses_64: [u64; ROW_LEN],
    /// ⌊(2⁶⁴ − 1)/p⌋.
    max_quotients_64: [u64; ROW_LEN],
}

impl PrimeRow {
    /// Returns whether prime `i` of the row divides `n`.
    #[inline(always)]
    fn divides_32(&self, i: usize, n: u32) -> bool {
        n.wrapping_mul(self.inverses_32[i]) <= self.max_quotients_32[i]
    }

    /// Returns whether prime `i` of the row divides `n`.
    #[inline(always)]
    pub(crate) fn divides(&self, i: usize, n: u64) -> bool {
        n.wrapping_mul(self.inverses_64[i]) <= self.max_quotients_64[i]
    }

    /// Returns p⁻¹ mod 2⁶⁴ for prime `i` of the row. Multiplying a multiple of p by this divides it
    /// by p.
    #[inline(always)]
    pub(crate) fn inverse(&self, i: usize) -> u64 {
        self.inverses_64[i]
    }

    /// Returns whether any of the first `count` primes of the row divides `n`.
    #[inline(always)]
    pub(super) fn any_divides(&self, n: u32, count: usize) -> bool {
        // An early exit would keep this loop off the vector unit.
        let mut any = false;
        for i in 0..count {
            any |= self.divides_32(i, n);
        }
        any
    }

    /// Returns a bit set in which bit i says whether prime i of the row divides `n`.
    #[inline(always)]
    pub(crate) fn divisor_bits(&self, n: u64) -> u32 {
        // A vector holds twice as many 32-bit products as 64-bit ones.
        match u32::try_from(n) {
            Ok(n) => collect_bits(|i| self.divides_32(i, n)),
            Err(_) => collect_bits(|i| self.divides(i, n)),
        }
    }
}

/// Returns the bit set in which bit i is `is_set(i)`, for each position of a row.
#[inline(always)]
fn collect_bits(is_set: impl Fn(usize) -> bool) -> u32 {
    // The compiler vectorises this loop only if it cannot see that the weights are single bits.
    static WEIGHTS: [u32; ROW_LEN] = [
        1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768,
    ];
    let weights = std::hint::black_box(&WEIGHTS);

    let mut bits = 0;
    #[allow(
        clippy::needless_range_loop,
        reason = "an iterator's fold may be left out of line, on narrow vectors"
    )]
    for i in 0..ROW_LEN {
        let all_ones_if_set = u32::from(is_set(i)).wrapping_neg();
        bits |= weights[i] & all_ones_if_set;
    }
    bits
}

/// Finds the first `N` odd primes at compile time.
const fn first_odd_primes<const N: usize>() -> [u32; N] {
    let mut primes = [0; N];
    let mut count = 0;
    let mut candidate: u32 = 3;
    while count < N {
        let mut divisor = 3;
        while divisor * divisor <= candidate && !candidate.is_multiple_of(divisor) {
            divisor += 2;
        }
        let is_prime = divisor * divisor > candidate;
        if is_prime {
            primes[count] = candidate;
            count += 1;
        }
        candidate += 2;
    }
    primes
}

/// Computes the constants of each of the [`PRIMES`] at compile time.
const fn prepare_rows() -> [PrimeRow; ROW_COUNT] {
    let mut rows = [PrimeRow {
        primes: [0; ROW_LEN],
        inverses_32: [0; ROW_LEN],
        max_quotients_32: [0; ROW_LEN],
        inverses_64: [0; ROW_LEN],
        max_quotients_64: [0; ROW_LEN],
    }; ROW_COUNT];

    let mut index = 0;
    while index < PRIMES.len() {
        let p = PRIMES[index];
        let p_inverse = inverse(p as u64);
        let row = &mut rows[index / ROW_LEN];
        let i = index % ROW_LEN;
        row.primes[i] = p;
        row.inverses_32[i] = p_inverse as u32;
        row.max_quotients_32[i] = u32::MAX / p;
        row.inverses_64[i] = p_inverse;
        row.max_quotients_64[i] = u64::MAX / p as u64;
        index += 1;
    }
    rows
}
