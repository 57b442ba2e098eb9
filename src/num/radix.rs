//! Conversion between limbs and digits.

use super::uint::BigUint;
use crate::limbs::compare::trimmed_vartime;
use crate::limbs::divide::WordDivisor;
use crate::limbs::shift::field;
use crate::limbs::word::scale;

const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";

/// A radix from 2 to 36. Digits are handled in chunks, as many as fit a limb.
pub(super) struct Radix {
    radix: u64,
    chunk_len: usize,
    /// `radix` to the power `chunk_len`.
    chunk_base: u64,
}

impl Radix {
    pub(super) fn new(radix: u32) -> Option<Self> {
        let radix = u64::from(Some(radix).filter(|radix| (2..=36).contains(radix))?);
        let chunk_len = u64::MAX.ilog(radix);
        Some(Self { radix, chunk_len: chunk_len as usize, chunk_base: radix.pow(chunk_len) })
    }

    /// The value of ASCII digits that are all valid in this radix.
    pub(super) fn read(&self, digits: &[u8]) -> BigUint {
        let mut limbs = Vec::with_capacity(digits.len() / self.chunk_len + 1);
        for chunk in digits.rchunks(self.chunk_len).rev() {
            let carry = scale(&mut limbs, self.chunk_base, self.read_chunk(chunk));
            limbs.push(carry);
        }
        BigUint::from_limbs(limbs)
    }

    fn read_chunk(&self, digits: &[u8]) -> u64 {
        let value = |digit: u8| if digit <= b'9' { digit - b'0' } else { (digit | 0x20) - b'a' + 10 };
        digits.iter().fold(0, |chunk, &digit| chunk * self.radix + u64::from(value(digit)))
    }

    pub(super) fn write(&self, number: &BigUint) -> String {
        let width = self.radix.ilog2();
        let mut digits = vec![b'0'; (number.bits() / u64::from(width) + 1) as usize];
        if self.radix.is_power_of_two() {
            for (digit, i) in digits.iter_mut().rev().zip(0..) {
                *digit = DIGITS[field(number.limbs(), i * u64::from(width), width) as usize];
            }
        } else {
            let (divisor, mut limbs) = (WordDivisor::new(self.chunk_base), number.limbs().to_vec());
            for chunk in digits.rchunks_mut(self.chunk_len) {
                let mut value = divisor.divide(&mut limbs);
                limbs.truncate(trimmed_vartime(&limbs).len());
                for digit in chunk.iter_mut().rev() {
                    (*digit, value) = (DIGITS[(value % self.radix) as usize], value / self.radix);
                }
            }
        }
        digits.drain(..digits.iter().position(|&digit| digit != b'0').unwrap_or(digits.len() - 1));
        String::from_utf8(digits).expect("digits are ASCII")
    }
}
