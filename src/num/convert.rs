//! Converts big integers to and from each other, Rust's primitive integers, and bytes.

use super::int::BigInt;
use super::uint::BigUint;
use crate::limbs::bytes::{read_be, write_be};
use crate::limbs::word::join;

/// The error when a number does not fit the type to which it is converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the number is out of range for the type")]
#[non_exhaustive]
pub struct OutOfRange;

impl From<BigUint> for BigInt {
    fn from(magnitude: BigUint) -> Self {
        Self::from_parts(false, magnitude)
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

/// Converts to the widest primitive type, through which all the narrower conversions go.
fn to_u128(number: &BigUint) -> Result<u128, OutOfRange> {
    match *number.limbs() {
        [] | [_] => Ok(number.low_word().into()),
        [low, high] => Ok(join(high, low)),
        _ => Err(OutOfRange),
    }
}

/// Implements `TryFrom<&BigUint>` and `TryFrom<&BigInt>` for a primitive type.
macro_rules! impl_try_from_big {
    ($Primitive:ty) => {
        impl TryFrom<&BigUint> for $Primitive {
            type Error = OutOfRange;
            fn try_from(number: &BigUint) -> Result<Self, OutOfRange> {
                to_u128(number)?.try_into().map_err(|_| OutOfRange)
            }
        }

        impl TryFrom<&BigInt> for $Primitive {
            type Error = OutOfRange;
            fn try_from(number: &BigInt) -> Result<Self, OutOfRange> {
                if !number.is_negative() {
                    return number.magnitude().try_into();
                }
                // Subtracting from zero reaches `i128::MIN`, whose magnitude is not an `i128`.
                let magnitude = to_u128(number.magnitude())?;
                let value = 0i128.checked_sub_unsigned(magnitude).ok_or(OutOfRange)?;
                value.try_into().map_err(|_| OutOfRange)
            }
        }
    };
}

/// Implements the conversions in both directions for the two primitive types of one width.
macro_rules! impl_primitive_conversions {
    ($Unsigned:ty, $Signed:ty) => {
        impl From<$Unsigned> for BigUint {
            fn from(value: $Unsigned) -> Self {
                let low = value as u64;
                let high = (value as u128 >> 64) as u64;
                Self::from_limbs([low, high])
            }
        }

        impl From<$Unsigned> for BigInt {
            fn from(value: $Unsigned) -> Self {
                Self::from_parts(false, value.into())
            }
        }

        impl From<$Signed> for BigInt {
            fn from(value: $Signed) -> Self {
                Self::from_parts(value < 0, value.unsigned_abs().into())
            }
        }

        impl_try_from_big!($Unsigned);
        impl_try_from_big!($Signed);
    };
}

impl_primitive_conversions!(u8, i8);
impl_primitive_conversions!(u16, i16);
impl_primitive_conversions!(u32, i32);
impl_primitive_conversions!(u64, i64);
impl_primitive_conversions!(u128, i128);
impl_primitive_conversions!(usize, isize);

fn reversed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.reverse();
    bytes
}

impl BigUint {
    /// Reads a number from bytes, most significant first. An empty slice gives 0.
    pub fn from_be_bytes(bytes: &[u8]) -> Self {
        let mut limbs = vec![0; bytes.len().div_ceil(8)];
        read_be(&mut limbs, bytes);
        Self::from_limbs(limbs)
    }

    /// Reads a number from bytes, least significant first. An empty slice gives 0.
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        Self::from_be_bytes(&reversed(bytes.to_vec()))
    }

    /// Returns the number as bytes, most significant first and without leading zeros. Zero gives a
    /// single zero byte.
    pub fn to_be_bytes(&self) -> Vec<u8> {
        let len = self.bits().div_ceil(8).max(1) as usize;
        let mut bytes = vec![0; len];
        write_be(&mut bytes, self.limbs());
        bytes
    }

    /// Returns the same bytes as [`to_be_bytes`](Self::to_be_bytes), least significant first.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        reversed(self.to_be_bytes())
    }
}

impl BigInt {
    /// Reads a number in two's complement, most significant byte first. An empty slice gives 0.
    pub fn from_be_bytes(bytes: &[u8]) -> Self {
        let unsigned = Self::from(BigUint::from_be_bytes(bytes));
        let has_sign_bit = bytes.first().is_some_and(|&first| first >= 0x80);
        if !has_sign_bit {
            return unsigned;
        }
        let modulus = Self::one().shifted_left(8 * bytes.len() as u64);
        unsigned.minus(&modulus)
    }

    /// Reads a number in two's complement, least significant byte first. An empty slice gives 0.
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        Self::from_be_bytes(&reversed(bytes.to_vec()))
    }

    /// Returns the number in two's complement, most significant byte first, in the fewest bytes
    /// that leave room for the sign bit.
    pub fn to_be_bytes(&self) -> Vec<u8> {
        // Besides the sign bit, −n takes as many bits as n − 1 does: −128 fits where 127 fits.
        let value_bits = if self.is_negative() {
            (self.magnitude() - 1).bits()
        } else {
            self.magnitude().bits()
        };

        let limbs = self.twos_complement(self.magnitude().limbs().len() + 1);
        let mut bytes = vec![0; value_bits as usize / 8 + 1];
        write_be(&mut bytes, &limbs);
        bytes
    }

    /// Returns the same bytes as [`to_be_bytes`](Self::to_be_bytes), least significant first.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        reversed(self.to_be_bytes())
    }
}
