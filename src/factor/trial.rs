//! Trial division, without dividing.
//!
//! Multiplying by p⁻¹ modulo a power of two permutes the words and sends each multiple of p to its quotient. So
//! the multiples are the words that land at or below the greatest quotient, and a row of primes is tried at once.

use std::array::from_fn;
use std::ops::Range;
use std::sync::LazyLock;

use crate::kernel::widest;
use crate::limbs::word::{inverse, widening_mul};
use crate::num::BigUint;
use crate::prime::primes_in;

/// Every prime of up to this many bits is tried on every number.
pub(super) const BITS: u32 = 12;

const WIDTH: usize = 16;

struct Row {
    primes: [u32; WIDTH],
    /// The lower halves of the two that follow, for numbers that need no more.
    short_inverses: [u32; WIDTH],
    short_greatest: [u32; WIDTH],
    inverses: [u64; WIDTH],
    greatest: [u64; WIDTH],
}

/// The last row ends just past 2¹².
static ROWS: LazyLock<[Row; 36]> = LazyLock::new(|| {
    let mut all = primes_in(3..(1 << BITS) + 200);
    from_fn(|_| {
        let primes: [u32; WIDTH] = from_fn(|_| all.next().expect("the range has primes enough"));
        let inverses = primes.map(|p| inverse(p.into()));
        let (short_greatest, greatest) = (
            primes.map(|p| u32::MAX / p),
            primes.map(|p| u64::MAX / u64::from(p)),
        );
        Row {
            primes,
            short_inverses: inverses.map(|x| x as u32),
            short_greatest,
            inverses,
            greatest,
        }
    })
});

impl Row {
    /// A bit for each prime that divides `n`.
    #[inline(always)]
    fn dividing(&self, n: u64) -> u32 {
        match u32::try_from(n) {
            Ok(n) => bits(|i| n.wrapping_mul(self.short_inverses[i]) <= self.short_greatest[i]),
            Err(_) => bits(|i| n.wrapping_mul(self.inverses[i]) <= self.greatest[i]),
        }
    }
}

#[inline(always)]
fn bits(is_hit: impl Fn(usize) -> bool) -> u32 {
    // The compiler puts this on vectors only if it cannot see that the weights are single bits.
    static WEIGHTS: [u32; WIDTH] = [
        1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768,
    ];
    let (weights, mut bits) = (std::hint::black_box(&WEIGHTS), 0);
    #[allow(
        clippy::needless_range_loop,
        reason = "an iterator's fold may be left out of line, on narrow vectors"
    )]
    for i in 0..WIDTH {
        bits |= weights[i] & u32::from(is_hit(i)).wrapping_neg();
    }
    bits
}

/// Hands `found` the small odd primes of `n`, in rising order and as often as they divide it. Returns the rest,
/// which is 1 or a prime if it is below 2²⁴.
#[inline(always)]
pub(super) fn word(mut n: u64, found: &mut impl FnMut(u64)) -> u64 {
    let rows = &*ROWS;
    widest(
        #[inline(always)]
        move || {
            for row in rows {
                if u64::from(row.primes[0]).pow(2) > n {
                    break;
                }
                let mut hits = row.dividing(n);
                while hits != 0 {
                    let i = hits.trailing_zeros() as usize;
                    while n.wrapping_mul(row.inverses[i]) <= row.greatest[i] {
                        n = n.wrapping_mul(row.inverses[i]);
                        found(row.primes[i].into());
                    }
                    hits &= hits - 1;
                }
            }
            n
        },
    )
}

/// Hensel's division of `limbs` by the odd `divisor`. Hands `quotient` each limb, and returns whether it is exact.
#[inline(always)]
fn divide(limbs: &mut [u64], divisor: u64, inverse: u64, quotient: impl Fn(&mut u64, u64)) -> bool {
    let mut carry = 0;
    for limb in limbs {
        let (low, borrow) = limb.overflowing_sub(carry);
        quotient(limb, low.wrapping_mul(inverse));
        carry = (widening_mul(low.wrapping_mul(inverse), divisor) >> 64) as u64 + u64::from(borrow);
    }
    carry == 0
}

/// Divides a positive number by an odd one above 1 as often as it goes, and returns how often that is.
#[inline]
pub(super) fn divide_out(limbs: &mut [u64], divisor: u64, inverse: u64) -> u64 {
    let mut count = 0;
    while divide(limbs, divisor, inverse, |_, _| {}) {
        divide(limbs, divisor, inverse, |limb, quotient| *limb = quotient);
        count += 1;
    }
    count
}

/// As [`word`], for two of them. A rest that has come down to one word may still have small primes.
pub(super) fn two_words(n: u128, mut found: impl FnMut(u64)) -> u128 {
    let mut limbs = [n as u64, (n >> 64) as u64];
    for (&p, &inverse) in ROWS
        .iter()
        .flat_map(|row| row.primes.iter().zip(&row.inverses))
    {
        if limbs[1] == 0 {
            break;
        }
        (0..divide_out(&mut limbs, p.into(), inverse)).for_each(|_| found(p.into()));
    }
    u128::from(limbs[1]) << 64 | u128::from(limbs[0])
}

/// The primes that are worth trying on `n` beyond those of [`BITS`]. A long number is tried further, since each
/// factor that is left to the other methods costs a test of primality.
pub(super) fn further(n: &BigUint) -> Range<u32> {
    1 << BITS..(n.bits() / 8).saturating_pow(2).clamp(1 << BITS, 1 << 20) as u32
}

/// Hands `found` the primes of `n` in a range of odd ones, with their exponents, and returns the rest.
pub(super) fn long(n: &BigUint, range: Range<u32>, mut found: impl FnMut(u64, u64)) -> BigUint {
    let mut limbs = n.limbs().to_vec();
    for p in primes_in(range).map(u64::from) {
        if divide(&mut limbs, p, inverse(p), |_, _| {}) {
            // A high power goes a word at a time.
            let (most, power) = (u64::from(u64::MAX.ilog(p)), p.pow(u64::MAX.ilog(p)));
            found(
                p,
                most * divide_out(&mut limbs, power, inverse(power))
                    + divide_out(&mut limbs, p, inverse(p)),
            );
            limbs.truncate(
                limbs
                    .iter()
                    .rposition(|&limb| limb != 0)
                    .map_or(0, |top| top + 1),
            );
        }
    }
    BigUint::from_limbs(limbs)
}
