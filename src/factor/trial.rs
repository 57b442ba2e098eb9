//! Trial division of a word, of two words, and of a long number.
//!
//! None of it uses a division instruction. A word is tested against a whole row of the table in
//! [`small_primes`](crate::prime::word::small_primes) at once. Longer numbers use Hensel division,
//! which works up from the lowest limb and multiplies by the divisor's inverse modulo 2⁶⁴.

use std::ops::Range;

use crate::kernel::with_widest_vectors;
use crate::limbs::word::{inverse, join, widening_mul};
use crate::num::BigUint;
use crate::prime::primes_in;
use crate::prime::word::small_primes::ROWS;

/// The base-2 logarithm of [`BOUND`].
pub(super) const BOUND_BITS: u32 = 12;

/// Every prime below this bound is tried on every number. The table of primes ends just past it.
pub(super) const BOUND: u32 = 1 << BOUND_BITS;

/// The greatest bound of [`extended_range`].
const MAX_EXTENDED_BOUND: u64 = 1 << 20;

/// Divides the table's primes out of the odd word `n`, and calls `found` with each, in rising order
/// and as often as it divides `n`.
///
/// Returns the rest, which is 1 or a prime if it is below the square of [`BOUND`].
#[inline(always)]
pub(super) fn divide_word(mut n: u64, found: &mut impl FnMut(u64)) -> u64 {
    with_widest_vectors(
        #[inline(always)]
        move || {
            for row in &ROWS {
                if u64::from(row.primes[0]).pow(2) > n {
                    break;
                }
                let mut divisors = row.divisor_bits(n);
                while divisors != 0 {
                    let i = divisors.trailing_zeros() as usize;
                    // The prime is known to divide n at least once.
                    loop {
                        n = n.wrapping_mul(row.inverse(i));
                        found(row.primes[i].into());
                        if !row.divides(i, n) {
                            break;
                        }
                    }
                    // Clear the lowest set bit.
                    divisors &= divisors - 1;
                }
            }
            n
        },
    )
}

/// Does what [`divide_word`] does for a number of two words, but stops as soon as the rest fits one
/// word. Such a rest may still have small primes.
pub(super) fn divide_two_words(n: u128, mut found: impl FnMut(u64)) -> u128 {
    let mut limbs = [n as u64, (n >> 64) as u64];
    for row in &ROWS {
        for (i, &p) in row.primes.iter().enumerate() {
            if limbs[1] == 0 {
                return limbs[0].into();
            }
            for _ in 0..divide_out(&mut limbs, p.into(), row.inverse(i)) {
                found(p.into());
            }
        }
    }
    join(limbs[1], limbs[0])
}

/// Divides the primes in `range`, which must not hold 2, out of the positive `n`. Adds each prime
/// that divides `n` to `found` with its exponent, and returns the rest.
pub(super) fn divide_long(
    n: &BigUint,
    range: Range<u32>,
    found: &mut Vec<(BigUint, u64)>,
) -> BigUint {
    let mut limbs = n.limbs().to_vec();
    for p in primes_in(range).map(u64::from) {
        if !is_multiple(&limbs, p, inverse(p)) {
            continue;
        }

        // In case the exponent is high, begin with the greatest power of p that fits a word.
        let word_exponent = u64::MAX.ilog(p);
        let word_power = p.pow(word_exponent);
        let mut word_powers = 0;
        if is_multiple(&limbs, word_power, inverse(word_power)) {
            let rest;
            (rest, word_powers) =
                divide_out_by_squares(BigUint::from_limbs(limbs), &word_power.into());
            limbs = rest.limbs().to_vec();
        }
        let singles = divide_out(&mut limbs, p, inverse(p));
        found.push((p.into(), word_powers * u64::from(word_exponent) + singles));

        while limbs.last() == Some(&0) {
            limbs.pop();
        }
    }
    BigUint::from_limbs(limbs)
}

/// Divides the positive `n` by `divisor` as often as that is exact, and returns the rest and the
/// count. Dividing by the square first keeps a high exponent from taking quadratic time.
fn divide_out_by_squares(n: BigUint, divisor: &BigUint) -> (BigUint, u64) {
    let (quotient, remainder) = n.div_rem_nonzero(divisor);
    if !remainder.is_zero() {
        return (n, 0);
    }

    // The square leaves at most one more factor.
    let (rest, squares) = divide_out_by_squares(quotient, &(divisor * divisor));
    let (quotient, remainder) = rest.div_rem_nonzero(divisor);
    if remainder.is_zero() {
        (quotient, 2 * squares + 2)
    } else {
        (rest, 2 * squares + 1)
    }
}

/// Returns the range of primes beyond [`BOUND`] that are worth trying on `n`, which may be empty.
///
/// A long number is tried further, because each factor that is left to the other methods costs a
/// primality test of the rest.
pub(super) fn extended_range(n: &BigUint) -> Range<u32> {
    let bytes = n.bits() / 8;
    let end = bytes
        .saturating_pow(2)
        .clamp(BOUND.into(), MAX_EXTENDED_BOUND);
    BOUND..end as u32
}

/// Divides the positive number in `limbs` by `divisor` as often as that is exact, and returns how
/// often. `divisor` is odd and above 1, and `inverse` is its inverse modulo 2⁶⁴.
#[inline]
pub(super) fn divide_out(limbs: &mut [u64], divisor: u64, inverse: u64) -> u64 {
    let mut count = 0;
    while is_multiple(limbs, divisor, inverse) {
        let mut carry = 0;
        for limb in limbs.iter_mut() {
            *limb = hensel_step(*limb, &mut carry, divisor, inverse);
        }
        count += 1;
    }
    count
}

/// Returns whether `divisor` divides the number in `limbs`, which it does exactly when Hensel
/// division leaves no carry.
#[inline(always)]
fn is_multiple(limbs: &[u64], divisor: u64, inverse: u64) -> bool {
    let mut carry = 0;
    for &limb in limbs {
        hensel_step(limb, &mut carry, divisor, inverse);
    }
    carry == 0
}

/// Returns one limb of a Hensel quotient: the multiplier of `divisor` that clears `limb` less the
/// incoming `carry`. Leaves in `carry` what remains to be subtracted from the next limb.
#[inline(always)]
fn hensel_step(limb: u64, carry: &mut u64, divisor: u64, inverse: u64) -> u64 {
    let (low, borrow) = limb.overflowing_sub(*carry);
    let quotient = low.wrapping_mul(inverse);
    let high = (widening_mul(quotient, divisor) >> 64) as u64;
    *carry = high + u64::from(borrow);
    quotient
}
