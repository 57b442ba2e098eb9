//! To and from Rust's own integers, and bytes.

use super::int::BigInt;
use super::uint::BigUint;
use crate::limbs::bytes::{read_be, write_be};
use crate::limbs::word::join;

/// A number does not fit the type that it was to be converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the number is out of range for the type")]
#[non_exhaustive]
pub struct OutOfRange;

impl From<BigUint> for BigInt {
    fn from(magnitude: BigUint) -> Self {
        Self::signed(false, magnitude)
    }
}

impl TryFrom<BigInt> for BigUint {
    type Error = OutOfRange;
    fn try_from(number: BigInt) -> Result<Self, OutOfRange> {
        if number.is_negative() {
            Err(OutOfRange)
        } else {
            Ok(number.into_magnitude())
        }
    }
}

fn to_u128(number: &BigUint) -> Result<u128, OutOfRange> {
    match *number.limbs() {
        [] | [_] => Ok(number.low_word().into()),
        [low, high] => Ok(join(high, low)),
        _ => Err(OutOfRange),
    }
}

macro_rules! primitives {
    ($($unsigned:ty, $signed:ty;)*) => {$(
        impl From<$unsigned> for BigUint {
            fn from(value: $unsigned) -> Self {
                Self::from_limbs([value as u64, (value as u128 >> 64) as u64])
            }
        }

        impl From<$unsigned> for BigInt {
            fn from(value: $unsigned) -> Self {
                Self::signed(false, value.into())
            }
        }

        impl From<$signed> for BigInt {
            fn from(value: $signed) -> Self {
                Self::signed(value < 0, value.unsigned_abs().into())
            }
        }

        primitives!(@back $unsigned);
        primitives!(@back $signed);
    )*};
    (@back $T:ty) => {
        impl TryFrom<&BigUint> for $T {
            type Error = OutOfRange;
            fn try_from(number: &BigUint) -> Result<Self, OutOfRange> {
                to_u128(number)?.try_into().ok().ok_or(OutOfRange)
            }
        }

        impl TryFrom<&BigInt> for $T {
            type Error = OutOfRange;
            fn try_from(number: &BigInt) -> Result<Self, OutOfRange> {
                if !number.is_negative() {
                    return number.magnitude().try_into();
                }
                let value = 0i128.checked_sub_unsigned(to_u128(number.magnitude())?);
                value.and_then(|value| value.try_into().ok()).ok_or(OutOfRange)
            }
        }
    };
}

primitives!(u8, i8; u16, i16; u32, i32; u64, i64; u128, i128; usize, isize;);

fn reversed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.reverse();
    bytes
}

impl BigUint {
    /// The number with these base-256 digits, most significant first.
    pub fn from_be_bytes(bytes: &[u8]) -> Self {
        let mut limbs = vec![0; bytes.len().div_ceil(8)];
        read_be(&mut limbs, bytes);
        Self::from_limbs(limbs)
    }

    /// The number with these base-256 digits, least significant first.
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        Self::from_be_bytes(&reversed(bytes.to_vec()))
    }

    /// The base-256 digits, most significant first: as few as will do, and one for zero.
    pub fn to_be_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.bits().div_ceil(8).max(1) as usize];
        write_be(&mut bytes, self.limbs());
        bytes
    }

    /// [`Self::to_be_bytes`] in the other order.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        reversed(self.to_be_bytes())
    }
}

impl BigInt {
    /// The number in two's complement, most significant byte first. No bytes are zero.
    pub fn from_be_bytes(bytes: &[u8]) -> Self {
        let unsigned = Self::from(BigUint::from_be_bytes(bytes));
        match bytes.first() {
            Some(0x80..) => unsigned.minus(&Self::one().shifted_left(8 * bytes.len() as u64)),
            _ => unsigned,
        }
    }

    /// The number in two's complement, least significant byte first.
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        Self::from_be_bytes(&reversed(bytes.to_vec()))
    }

    /// Two's complement, most significant byte first, in as few bytes as keep the sign.
    pub fn to_be_bytes(&self) -> Vec<u8> {
        let value_bits = self
            .clone()
            .plus(&Self::from(u8::from(self.is_negative())))
            .magnitude()
            .bits();
        let mut bytes = vec![0; value_bits as usize / 8 + 1];
        write_be(
            &mut bytes,
            &self.twos_complement(self.magnitude().limbs().len() + 1),
        );
        bytes
    }

    /// [`Self::to_be_bytes`] in the other order.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        reversed(self.to_be_bytes())
    }
}
