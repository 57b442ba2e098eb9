//! Rounding a fraction: to an integer, to a number of places, or to a budget of bits.

use super::int::BigInt;
use super::rational::BigRational;
use super::uint::BigUint;

/// `numerator/denominator` to the nearest integer, ties to even.
pub(super) fn nearest(numerator: &BigUint, denominator: &BigUint) -> BigUint {
    let (quotient, remainder) = numerator.divided_by(denominator);
    let up = (remainder << 1) + u64::from(quotient.is_odd()) > *denominator;
    quotient + u64::from(up)
}

impl BigInt {
    /// Its digits, with the last `places` of them after a point. `None` unless `radix` is from 2 to 36.
    pub(crate) fn with_point(&self, places: u32, radix: u32) -> Option<String> {
        let (digits, places) = (self.magnitude().to_str_radix(radix)?, places as usize);
        let mut text = String::from(if self.is_negative() { "-" } else { "" });
        text.extend(std::iter::repeat_n(
            '0',
            (places + 1).saturating_sub(digits.len()),
        ));
        text.push_str(&digits);
        if places > 0 {
            text.insert(text.len() - places, '.');
        }
        Some(text)
    }
}

impl BigRational {
    /// The greatest integer that is not above the number.
    pub fn floor(&self) -> BigInt {
        let (quotient, remainder) = self
            .numerator()
            .divided_by(&self.denominator().clone().into());
        quotient - i64::from(remainder.is_negative())
    }

    /// The least integer that is not below the number.
    pub fn ceil(&self) -> BigInt {
        -(-self).floor()
    }

    /// The nearest integer, and of two the even one.
    pub fn round(&self) -> BigInt {
        BigInt::signed(
            self.is_negative(),
            nearest(self.numerator().magnitude(), self.denominator()),
        )
    }

    /// The number with `places` digits after the point, rounded to nearest with ties to even, or `None`
    /// unless `radix` is from 2 to 36. What rounds to zero has no sign.
    pub fn to_fixed(&self, places: u32, radix: u32) -> Option<String> {
        let scale = (2..=36)
            .contains(&radix)
            .then(|| BigUint::from(radix).pow(places))?;
        self.round_times(&scale).with_point(places, radix)
    }

    /// The integer that is nearest to the number times `scale`, and of two the even one.
    pub(crate) fn round_times(&self, scale: &BigUint) -> BigInt {
        BigInt::signed(
            self.is_negative(),
            nearest(&(self.numerator().magnitude() * scale), self.denominator()),
        )
    }

    /// Floating-slash rounding: the nearest fraction whose numerator and denominator together have at
    /// most `bits` bits, and of two the simpler. `None` for 0 bits, since even 0/1 takes one.
    pub fn approximate(&self, bits: u64) -> Option<Self> {
        type Fraction = [BigUint; 2];
        let fits = |[p, q]: &Fraction| p.bits() + q.bits() <= bits;
        let signed = |[p, q]: Fraction| Self::reduced(BigInt::signed(self.is_negative(), p), q);
        let [mut a, mut b] = [
            self.numerator().magnitude().clone(),
            self.denominator().clone(),
        ];
        if bits == 0 || a.bits() + b.bits() <= bits {
            return (bits > 0).then(|| self.clone());
        }
        // Two successive convergents lie on either side of the number, and so do `last` and each
        // `before + t·last`. A fraction between those two has greater parts than the next t gives.
        let (mut before, mut last) = (
            [BigUint::ZERO, BigUint::one()],
            [BigUint::one(), BigUint::ZERO],
        );
        let step = |before: &Fraction, last: &Fraction, t: &BigUint| {
            [0, 1].map(|i| &last[i] * t + &before[i])
        };
        let quotient = loop {
            let (quotient, remainder) = a.divided_by(&b);
            let next = step(&before, &last, &quotient);
            if !fits(&next) {
                break quotient;
            }
            (before, last, a, b) = (last, next, b, remainder);
        };
        let mut t = BigUint::ZERO;
        for position in (0..quotient.bits().min(bits)).rev() {
            t.set_bit(position, true);
            t.set_bit(position, fits(&step(&before, &last, &t)));
        }
        let beyond = step(&before, &last, &t);
        let finite = [last, beyond].into_iter().filter(|[_, q]| !q.is_zero());
        finite
            .map(signed)
            .min_by_key(|candidate| (candidate - self).abs())
    }
}
