//! How large a number may get. Sizes are estimated first, so a refusal is immediate.

use super::error::{Error, Outcome};
use crate::num::{BigRational, BigUint};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Limit {
    /// 2³⁰ bits.
    #[default]
    Computed,
    /// 2²⁰ bits, for primality and modular powers, whose cost grows with the cube of the length.
    Power,
}

impl Limit {
    pub fn bits(self) -> u64 {
        if self == Self::Power {
            1 << 20
        } else {
            1 << 30
        }
    }

    /// The most text that a number takes: its decimal digits, with room for separators and comments.
    pub fn text_len(self) -> usize {
        self.bits() as usize / 3 + (4 << 20)
    }

    pub fn exceeded(self) -> Error {
        match self {
            Self::Computed => Error::new("the number would be over the limit of 2^30 bits")
                .hint("ask for less; if it is a power modulo a number, modpow never builds it"),
            Self::Power => Error::new(
                "the number is over the limit of 2^20 bits for primality and modular powers",
            )
            .hint("use a smaller number"),
        }
    }

    pub fn check(self, bits: u64) -> Outcome<()> {
        if bits > self.bits() {
            Err(self.exceeded())
        } else {
            Ok(())
        }
    }

    /// For a step of a calculation, by the logarithm of its result. A step on the way to a number for
    /// [`Self::Power`] may be larger than that number, though not so large that it takes long.
    pub fn admit(self, log2: f64) -> Outcome<()> {
        let slack = if self == Self::Power { 16 } else { 1 };
        if log2 < (slack * self.bits()) as f64 {
            Ok(())
        } else {
            Err(self.exceeded())
        }
    }
}

/// log₂ n, and 0 for zero.
pub fn log2(n: &BigUint) -> f64 {
    let dropped = n.bits().saturating_sub(64);
    u64::try_from(&(n >> dropped)).map_or(0.0, |top| (top.max(1) as f64).log2()) + dropped as f64
}

/// log₂ of the numerator and of the denominator.
pub fn sizes(x: &BigRational) -> (f64, f64) {
    (log2(x.numerator().magnitude()), log2(x.denominator()))
}

/// `n` as a float, or infinity.
pub fn magnitude(n: &BigUint) -> f64 {
    u64::try_from(n).map_or(f64::INFINITY, |n| n as f64)
}
