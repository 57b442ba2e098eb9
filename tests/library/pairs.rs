//! Numbers that are held twice, in this library's type and in the oracle's, so that a test can make
//! the same calculation with both.

use num_integer::Integer;
use totient::{BigInt, BigUint};

use crate::operands::{Operands, oracle};

/// The unsigned integer of the oracle.
pub type OracleUint = num_bigint::BigUint;

/// The signed integer of the oracle.
pub type OracleInt = num_bigint::BigInt;

/// One number in both types. By default the number is an unsigned integer.
pub struct Pair<Ours = BigUint, Oracle = OracleUint> {
    pub ours: Ours,
    pub oracle: Oracle,
}

/// A signed integer in both types.
pub type SignedPair = Pair<BigInt, OracleInt>;

/// Converts an unsigned integer of the oracle to this library's type.
pub fn ours(number: &OracleUint) -> BigUint {
    BigUint::from_le_bytes(&number.to_bytes_le())
}

/// Converts a signed integer of the oracle to this library's type.
pub fn ours_signed(number: &OracleInt) -> BigInt {
    BigInt::from_le_bytes(&number.to_signed_bytes_le())
}

/// Pairs `number` with the same number in this library's type.
pub fn pair(number: OracleUint) -> Pair {
    Pair {
        ours: ours(&number),
        oracle: number,
    }
}

/// Returns 2^`exponent` in the oracle's type.
pub fn oracle_power_of_two(exponent: usize) -> OracleUint {
    OracleUint::from(1u8) << exponent
}

/// Returns 2^`exponent` in this library's type.
pub fn power_of_two(exponent: u64) -> BigUint {
    BigUint::one() << exponent
}

impl Operands {
    /// Draws a number of exactly `len` limbs.
    pub fn number(&mut self, len: usize) -> Pair {
        pair(oracle(&self.full_limbs(len)))
    }

    /// Draws a number of fewer than `bound` limbs. The number may be zero.
    pub fn shorter_than(&mut self, bound: usize) -> Pair {
        let len = self.below(bound);
        self.number(len)
    }

    /// Draws a number of either sign and of fewer than `bound` limbs.
    pub fn signed_shorter_than(&mut self, bound: usize) -> SignedPair {
        let magnitude = self.shorter_than(bound);
        let mut ours = BigInt::from(magnitude.ours);
        let mut oracle = OracleInt::from(magnitude.oracle);
        if self.below(2) == 0 {
            ours = -ours;
            oracle = -oracle;
        }
        Pair { ours, oracle }
    }
}

/// Asserts that the library and the oracle give the same quotient and remainder.
#[track_caller]
pub fn check_division(dividend: &Pair, divisor: &Pair) {
    let (quotient, remainder) = dividend.oracle.div_rem(&divisor.oracle);
    let expected = Some((ours(&quotient), ours(&remainder)));
    let found = dividend.ours.div_rem(&divisor.ours);
    assert!(
        found == expected,
        "{:#x} / {:#x}",
        dividend.ours,
        divisor.ours
    );
}
