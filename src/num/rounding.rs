//! Rounds a fraction: to an integer, to a fixed number of places, or to a shorter fraction.

use std::cmp::Ordering;
use std::mem::take;

use super::euclid::{self, Euclid};
use super::int::BigInt;
use super::radix::RADIX_RANGE;
use super::rational::BigRational;
use super::uint::BigUint;

/// Returns `numerator/denominator` rounded to the nearest integer, with ties to even.
pub(super) fn div_nearest(numerator: &BigUint, denominator: &BigUint) -> BigUint {
    let (quotient, remainder) = numerator.div_rem_nonzero(denominator);
    let rounds_up = match (remainder << 1).cmp(denominator) {
        Ordering::Less => false,
        Ordering::Equal => quotient.is_odd(),
        Ordering::Greater => true,
    };
    if rounds_up { quotient + 1 } else { quotient }
}

impl BigInt {
    /// Formats the number with a point before its last `places` digits, so that 5 with two places
    /// is `0.05`. Returns `None` unless `radix` is from 2 to 36.
    pub(crate) fn to_str_with_point(&self, places: u32, radix: u32) -> Option<String> {
        let digits = self.magnitude().to_str_radix(radix)?;
        let places = places as usize;
        // At least one digit stands before the point.
        let leading_zeros = (places + 1).saturating_sub(digits.len());

        let mut text = String::new();
        if self.is_negative() {
            text.push('-');
        }
        text.extend(std::iter::repeat_n('0', leading_zeros));
        text.push_str(&digits);
        if places > 0 {
            text.insert(text.len() - places, '.');
        }
        Some(text)
    }
}

impl BigRational {
    /// Returns the greatest integer that is not above the number.
    pub fn floor(&self) -> BigInt {
        let denominator = BigInt::from(self.denominator().clone());
        let (toward_zero, remainder) = self.numerator().div_rem_nonzero(&denominator);
        if remainder.is_negative() {
            toward_zero - 1
        } else {
            toward_zero
        }
    }

    /// Returns the least integer that is not below the number.
    pub fn ceil(&self) -> BigInt {
        -(-self).floor()
    }

    /// Returns the nearest integer. A tie goes to the even integer.
    pub fn round(&self) -> BigInt {
        let magnitude = div_nearest(self.numerator().magnitude(), self.denominator());
        BigInt::from_parts(self.is_negative(), magnitude)
    }

    /// Formats the number with `places` digits after the point, rounded to nearest with ties to
    /// even. A number that rounds to zero has no sign. Returns `None` unless `radix` is from 2 to
    /// 36.
    pub fn to_fixed(&self, places: u32, radix: u32) -> Option<String> {
        if !RADIX_RANGE.contains(&radix) {
            return None;
        }
        let scale = BigUint::from(radix).pow(places);
        self.round_scaled(&scale).to_str_with_point(places, radix)
    }

    /// Returns the integer that is nearest to `self · scale`. A tie goes to the even integer.
    pub(crate) fn round_scaled(&self, scale: &BigUint) -> BigInt {
        let scaled_numerator = self.numerator().magnitude() * scale;
        let magnitude = div_nearest(&scaled_numerator, self.denominator());
        BigInt::from_parts(self.is_negative(), magnitude)
    }

    /// Returns the nearest fraction whose numerator and denominator together have at most `bits`
    /// bits. A tie goes to the simpler fraction. This is known as floating-slash rounding.
    ///
    /// Returns `None` if `bits` is 0, because even 0/1 takes one bit.
    pub fn approximate(&self, bits: u64) -> Option<Self> {
        if bits == 0 {
            return None;
        }
        let magnitude = self.numerator().magnitude();
        if magnitude.bits() + self.denominator().bits() <= bits {
            return Some(self.clone());
        }

        // The simpler candidate comes first, and `min_by_key` keeps the first of two that tie.
        neighbours_within(magnitude, self.denominator(), bits)
            .into_iter()
            .filter(|neighbour| !neighbour.denominator.is_zero())
            .map(|neighbour| neighbour.with_sign(self.is_negative()))
            .min_by_key(|candidate| (candidate - self).abs())
    }
}

/// An unsigned fraction in lowest terms. Unlike a [`BigRational`], it can be 1/0, for infinity.
struct Fraction {
    numerator: BigUint,
    denominator: BigUint,
}

impl Fraction {
    /// Returns the length of the numerator and the denominator together.
    fn bits(&self) -> u64 {
        self.numerator.bits() + self.denominator.bits()
    }

    /// Adds `t` times the numerator of `other` to the numerator, and likewise for the denominator.
    fn add_parts(&self, t: &BigUint, other: &Self) -> Self {
        Self {
            numerator: &other.numerator * t + &self.numerator,
            denominator: &other.denominator * t + &self.denominator,
        }
    }

    /// Converts a finite fraction to a signed fraction.
    fn with_sign(self, negative: bool) -> BigRational {
        let numerator = BigInt::from_parts(negative, self.numerator);
        BigRational::from_lowest_terms(numerator, self.denominator)
    }
}

/// Returns the nearest fraction of at most `bits` bits on each side of `numerator/denominator`,
/// which must itself be longer than that. Either may be 1/0.
///
/// The *convergents* of a number are the values of its continued fraction, cut off after each term.
/// They lie on alternate sides of the number, and each is made from the two before it, as
/// `previous.add_parts(term, last)`. A multiplier t below the term gives a *semiconvergent*, which
/// lies on the side of `previous`. Any fraction between that and `last` has parts at least as large
/// as those that t + 1 gives. So the neighbours are the last convergent that fits, and the last
/// semiconvergent after it that fits.
fn neighbours_within(numerator: &BigUint, denominator: &BigUint, bits: u64) -> [Fraction; 2] {
    let Expansion {
        mut previous,
        mut last,
        mut dividend,
        mut divisor,
    } = Expansion::skip_ahead(numerator, denominator, bits);

    // The terms are the quotients of Euclid's algorithm. The final convergent is the number itself,
    // which does not fit, so the loop ends before it could divide by zero.
    loop {
        let (term, remainder) = dividend.div_rem_nonzero(&divisor);
        let next = previous.add_parts(&term, &last);
        if next.bits() > bits {
            break;
        }
        previous = last;
        last = next;
        dividend = divisor;
        divisor = remainder;
    }

    let t = greatest_multiplier(&previous, &last, bits);
    let semiconvergent = previous.add_parts(&t, &last);
    [last, semiconvergent]
}

/// A continued fraction that has been expanded in part. The number's numerator is
/// `last.numerator·dividend + previous.numerator·divisor`, and likewise for its denominator.
struct Expansion {
    previous: Fraction,
    last: Fraction,
    dividend: BigUint,
    divisor: BigUint,
}

impl Expansion {
    /// Expands `numerator/denominator` by the half-gcd, to within a few terms of the first
    /// convergent that has more than `bits` bits. One term at a time would take quadratic time.
    ///
    /// The half-gcd may stop partway through a term, so the next term can be 0.
    fn skip_ahead(numerator: &BigUint, denominator: &BigUint, bits: u64) -> Self {
        let mut euclid = Euclid::new(numerator.clone(), denominator.clone());
        euclid.rows = euclid::identity();

        // While the dividend and the divisor are at least 2ᵏ, each part of either fraction is at
        // least k bits shorter than that part of the number.
        let k = (numerator.bits() + denominator.bits() - bits).div_ceil(2);
        if numerator.bits().min(denominator.bits()) > k + 64 {
            euclid.reduce_to_bound(k);
        }

        // The columns of the matrix of the steps are the two fractions.
        let mut column = |index: usize| Fraction {
            numerator: take(&mut euclid.rows[0][index]),
            denominator: take(&mut euclid.rows[1][index]),
        };
        let last = column(0);
        let previous = column(1);
        let [dividend, divisor] = euclid.pair;
        Self {
            previous,
            last,
            dividend,
            divisor,
        }
    }
}

/// Returns the greatest t for which `previous.add_parts(t, last)` has at most `bits` bits, as
/// `previous` itself has.
fn greatest_multiplier(previous: &Fraction, last: &Fraction, bits: u64) -> BigUint {
    // The greatest t that keeps one part within `len` bits. A part that t does not change sets no
    // bound, so it gets one that the other part never reaches.
    let bound = |start: &BigUint, step: &BigUint, len: u64| {
        let room = (BigUint::one() << len) - 1 - start;
        room.checked_div(step)
            .unwrap_or_else(|| BigUint::one() << bits)
    };

    // Search for the best share of the bits for the numerator. The more it has, the higher is its
    // bound on t, and the lower is the denominator's.
    let mut best = BigUint::ZERO;
    let mut shares = previous.numerator.bits()..bits - previous.denominator.bits() + 1;
    while !shares.is_empty() {
        let share = shares.start.midpoint(shares.end - 1);
        let by_numerator = bound(&previous.numerator, &last.numerator, share);
        let by_denominator = bound(&previous.denominator, &last.denominator, bits - share);
        if by_numerator < by_denominator {
            best = best.max(by_numerator);
            shares.start = share + 1;
        } else {
            best = best.max(by_denominator);
            shares.end = share;
        }
    }
    best
}
