//! An exact primality test for numbers below 2⁶⁴.
//!
//! Trial division settles every number below 2²⁰. A larger number gets a shorter trial division,
//! and then the Miller-Rabin test on a set of bases that no composite of its size passes.

use std::hint::select_unpredictable;

use super::montgomery::Montgomery64;
use super::small_primes::{PRIMES, ROW_LEN, ROWS};
use crate::prime::verdict::{Evidence, Verdict};

/// Trial division alone decides the numbers below this bound.
const TRIAL_DIVISION_BOUND: u32 = 1 << 20;

/// The rows of primes that those numbers need. They reach past 2¹⁰, the square root of the bound.
const DECIDING_ROWS: usize = 11;

/// The primes of those rows.
const DECIDING_PRIMES: &[u32] = PRIMES.split_at(DECIDING_ROWS * ROW_LEN).0;

/// The rows of primes that are tried on the other 32-bit numbers before Miller-Rabin.
const FILTERING_ROWS: usize = 4;

/// The product of as many of the first odd primes as fit 32 bits. Each of them divides a number
/// exactly when it divides that number's remainder by this product.
const PRIMORIAL: u64 = 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29;

/// The number of primes in [`PRIMORIAL`].
const PRIMORIAL_PRIMES: usize = 9;

/// No composite below 4,759,123,141 passes Miller-Rabin to base 2 and these (Jaeschke, 1993).
const BASES_32: [u64; 2] = [7, 61];

/// No composite below 2⁶⁴ passes Miller-Rabin to base 2 and these (Sinclair, 2011). They are used
/// only on numbers from 2³², which exceed them all.
const BASES_64: [u64; 6] = [325, 9375, 28178, 450_775, 9_780_504, 1_795_265_022];

/// What shows a word to be composite. Unlike [`Evidence`], this needs no big integer.
enum WordEvidence {
    /// Either 2 or one of the [`DECIDING_PRIMES`] divides the number. Finding out which takes
    /// longer, and [`is_prime_u64`] does not need to know.
    SmallFactor,
    /// The number fails Miller-Rabin to this base.
    Witness(u64),
}

/// Returns whether `n` is prime. The answer is exact.
///
/// ```
/// assert!(totient::prime::is_prime_u64((1 << 61) - 1));
/// assert!(!totient::prime::is_prime_u64(2_007_193_456_621));
/// ```
pub fn is_prime_u64(n: u64) -> bool {
    n >= 2 && evidence(n).is_none()
}

/// Tests `n` as [`is_prime_u64`] does, and gives the evidence if `n` is composite.
pub(crate) fn verdict(n: u64) -> Verdict {
    if n < 2 {
        return Verdict::BelowTwo;
    }
    match evidence(n) {
        None => Verdict::Prime,
        Some(WordEvidence::SmallFactor) => {
            Verdict::Composite(Evidence::Factor(least_small_factor(n).into()))
        }
        Some(WordEvidence::Witness(base)) => Verdict::Composite(Evidence::Witness(base.into())),
    }
}

/// Returns the bases on which `n` is tested, in their order, if it has no small factor. There are
/// none for a number that trial division decides.
#[cfg(feature = "cli")]
pub(crate) fn deciding_bases(n: u64) -> Vec<u64> {
    if n < TRIAL_DIVISION_BOUND.into() {
        Vec::new()
    } else if n <= u32::MAX.into() {
        [&[2][..], &BASES_32].concat()
    } else {
        [&[2][..], &BASES_64].concat()
    }
}

/// Returns the least prime factor of a number that showed [`WordEvidence::SmallFactor`].
fn least_small_factor(n: u64) -> u32 {
    if n.is_multiple_of(2) {
        return 2;
    }
    let factor = DECIDING_PRIMES
        .iter()
        .find(|&&p| n.is_multiple_of(p.into()));
    *factor.expect("trial division found a factor")
}

/// Returns what shows `n` to be composite, or `None` if `n` is prime. `n` is at least 2.
fn evidence(n: u64) -> Option<WordEvidence> {
    if has_small_factor(n) {
        return Some(WordEvidence::SmallFactor);
    }
    if n < TRIAL_DIVISION_BOUND.into() {
        return None;
    }

    // Nearly every composite fails to base 2, so that base goes first and alone.
    if let Some(base) = first_witness(n, [2]) {
        return Some(WordEvidence::Witness(base));
    }
    let witness = if n <= u32::MAX.into() {
        first_witness(n, BASES_32)
    } else {
        first_witness(n, BASES_64)
    };
    witness.map(WordEvidence::Witness)
}

/// Returns whether trial division finds a proper factor of `n`, which is at least 2. Below
/// [`TRIAL_DIVISION_BOUND`], it finds a factor of every composite.
#[inline(always)]
fn has_small_factor(n: u64) -> bool {
    if n.is_multiple_of(2) {
        return n != 2;
    }
    // A prime of the table divides itself, so numbers within the table are looked up instead.
    if n <= DECIDING_PRIMES[DECIDING_PRIMES.len() - 1].into() {
        return DECIDING_PRIMES.binary_search(&(n as u32)).is_err();
    }

    match u32::try_from(n) {
        Ok(n) if n < TRIAL_DIVISION_BOUND => any_row_divides::<DECIDING_ROWS>(n),
        Ok(n) => any_row_divides::<FILTERING_ROWS>(n),
        Err(_) => ROWS[0].any_divides((n % PRIMORIAL) as u32, PRIMORIAL_PRIMES),
    }
}

/// Returns whether a prime in the first `COUNT` rows divides `n`.
#[inline(always)]
fn any_row_divides<const COUNT: usize>(n: u32) -> bool {
    ROWS[..COUNT].iter().any(|row| row.any_divides(n, ROW_LEN))
}

/// Returns the first of `bases` to which `n` fails Miller-Rabin. `n` is odd and above every base.
fn first_witness<const N: usize>(n: u64, bases: [u64; N]) -> Option<u64> {
    let modulus = Montgomery64::new(n);
    let one = modulus.one();

    // Write n − 1 = d·2ˢ with d odd, and raise each base to d, from the lowest bit of d up. The
    // bases go side by side, so that no product has to wait for the one before.
    let s = (n - 1).trailing_zeros();
    let mut exponent = (n - 1) >> s;
    let mut powers = [one; N];
    let mut squares = bases.map(|base| modulus.form_of(base));
    while exponent > 0 {
        for (power, square) in powers.iter_mut().zip(&mut squares) {
            let factor = select_unpredictable(exponent & 1 == 1, *square, one);
            *power = modulus.product(*power, factor);
            *square = modulus.product(*square, *square);
        }
        exponent >>= 1;
    }

    // Modulo a prime, the power is 1, or else squaring leads to −1 within s terms.
    let minus_one = n - one;
    for (base, power) in bases.into_iter().zip(powers) {
        if power != one && !squares_reach(minus_one, power, s, &modulus) {
            return Some(base);
        }
    }
    None
}

/// Returns whether `target` is among the first `count` terms of x, x², x⁴ and so on.
#[inline(always)]
fn squares_reach(target: u64, mut x: u64, count: u32, modulus: &Montgomery64) -> bool {
    for _ in 0..count {
        if x == target {
            return true;
        }
        x = modulus.product(x, x);
    }
    false
}
