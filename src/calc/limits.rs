//! Limits on the size of numbers, and the estimates of size that are checked against them.
//!
//! An operation estimates the size of its result before it computes anything. So `9^9^9^9` is
//! refused at once, and not after memory has run out.

use super::error::Error;
use crate::num::{BigRational, BigUint};

/// The room that a number's text may take for separators and comments, besides its digits.
const SPARE_TEXT_LEN: usize = 4 << 20;

/// How many times longer than the modular limit an intermediate result may be. This lets a large
/// value be reduced to a small one, but keeps every step quick.
const MODULAR_SLACK: u64 = 16;

/// The greatest length of a number, which depends on what the number is for.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Limit {
    /// 2³⁰ bits, for ordinary arithmetic.
    #[default]
    General,
    /// 2²⁰ bits, for primality tests and modular powers, whose cost grows with the cube of the
    /// length.
    Modular,
}

impl Limit {
    /// Returns the greatest allowed length in bits.
    pub fn bits(self) -> u64 {
        match self {
            Self::General => 1 << 30,
            Self::Modular => 1 << 20,
        }
    }

    /// Returns the greatest length in bytes of the text of one number.
    pub fn max_text_len(self) -> usize {
        // A decimal digit holds more than three bits.
        let max_digits = self.bits() as usize / 3;
        max_digits + SPARE_TEXT_LEN
    }

    /// Returns the error for a number that is over this limit.
    pub fn exceeded(self) -> Error {
        match self {
            Self::General => Error::new("the number would be over the limit of 2^30 bits").hint(
                "use smaller numbers; for a power modulo a number, use mod or modpow, which never \
                 compute the full power",
            ),
            Self::Modular => Error::new(
                "the number is over the limit of 2^20 bits for primality and modular powers",
            )
            .hint("use a smaller number"),
        }
    }

    /// Checks a length in bits against the limit.
    pub fn check(self, bits: u64) -> Result<(), Error> {
        if bits > self.bits() {
            return Err(self.exceeded());
        }
        Ok(())
    }

    /// Checks one step of a calculation before it runs, given an estimate of log₂ of its result.
    ///
    /// Under the modular limit a step may exceed the limit by [`MODULAR_SLACK`], so the caller must
    /// still [`check`](Self::check) the final result. An infinite or NaN estimate is refused.
    pub fn check_estimate(self, log2_result: f64) -> Result<(), Error> {
        let max_bits = match self {
            Self::General => self.bits(),
            Self::Modular => MODULAR_SLACK * self.bits(),
        };
        if log2_result < max_bits as f64 {
            Ok(())
        } else {
            Err(self.exceeded())
        }
    }
}

/// Estimates log₂ n from the top 64 bits of `n`. Returns 0 for zero.
pub fn log2(n: &BigUint) -> f64 {
    let dropped_bits = n.bits().saturating_sub(64);
    let top = (n >> dropped_bits).low_word();
    (top.max(1) as f64).log2() + dropped_bits as f64
}

/// The size of a fraction, as log₂ of the absolute value of each of its parts.
#[derive(Clone, Copy)]
pub struct FractionSize {
    pub numerator: f64,
    pub denominator: f64,
}

impl FractionSize {
    pub fn of(x: &BigRational) -> Self {
        Self {
            numerator: log2(x.numerator().magnitude()),
            denominator: log2(x.denominator()),
        }
    }

    /// Returns about how many bits the two parts have together.
    pub fn total(self) -> f64 {
        self.numerator + self.denominator
    }
}

/// Converts `n` to a float for an estimate. A number of over 64 bits becomes infinity.
pub fn saturating_f64(n: &BigUint) -> f64 {
    match u64::try_from(n) {
        Ok(word) => word as f64,
        Err(_) => f64::INFINITY,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calc::session::Session;
    use crate::calc::testing::{assert_errors, assert_results};

    #[test]
    fn a_huge_result_is_refused_before_it_is_computed() {
        assert_errors(&[
            ("2^2^30", 1, "2^30 bits"),
            ("2^10^30", 1, "2^30 bits"),
            ("1 << 2^30", 2, "2^30 bits"),
            ("1e99999999999", 0, "2^30 bits"),
            ("1e9!", 3, "2^30 bits"),
            ("1e9#", 3, "2^30 bits"),
            ("setbit(0, 10^30)", 0, "2^30 bits"),
            ("binomial(10^30, 10^20)", 0, "2^30 bits"),
            ("exp(10^10)", 0, "2^30 bits"),
            ("isprime(1 << 2^20)", 0, "2^20 bits"),
            ("modpow(2, 1 << 2^20, 3)", 0, "2^20 bits"),
        ]);
    }

    #[test]
    fn a_huge_count_is_allowed_if_the_result_is_small() {
        assert_results(&[("0 << 10^30; -1 >> 10^30; clearbit(5, 10^30)", "0 -1 5")]);
    }

    #[test]
    fn the_modular_limit_is_exact_for_the_result_and_looser_for_steps() {
        let is_accepted = |text| Session::integer(text, Limit::Modular).is_ok();
        assert!(is_accepted("(1 << 2^20) - 1"));
        assert!(!is_accepted("1 << 2^20"));
        assert!(is_accepted("1 << 2^23 >> 2^23"));
        assert!(!is_accepted("1 << 2^24 >> 2^24"));
    }

    #[test]
    fn an_estimate_must_be_a_number() {
        assert!(Limit::General.check_estimate(f64::NAN).is_err());
        assert!(Limit::General.check_estimate(f64::INFINITY).is_err());
    }

    #[test]
    fn log2_works_beyond_the_range_of_a_float() {
        assert_eq!(log2(&BigUint::ZERO), 0.0);
        assert_eq!(log2(&(BigUint::one() << 5000)), 5000.0);

        let estimate = log2(&BigUint::from(10u32).pow(1000));
        assert!((estimate - 1000.0 * std::f64::consts::LOG2_10).abs() < 1e-9);
    }
}
