//! Conversion between limbs and digits.
//!
//! A long number is cut in two by a power of the radix, and each half again, so that the work is in a few
//! long products or quotients. Only the short pieces take quadratic time.

use super::newton::{self, Divisor};
use super::uint::BigUint;
use crate::limbs::compare::trimmed_vartime;
use crate::limbs::divide::WordDivisor;
use crate::limbs::shift::field;
use crate::limbs::word::scale;

const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";

/// The most chunks in a piece that is not cut again. Reading a piece is much the cheaper.
const WRITE_PIECE: usize = 24;
const READ_PIECE: usize = 96;

/// A radix from 2 to 36. Digits are handled in chunks, as many as fit a limb.
pub(super) struct Radix {
    radix: u64,
    chunk_len: usize,
    /// `radix` to the power `chunk_len`.
    chunk_base: u64,
}

/// The radix to the power `digits`, as `odd`·2^`twos`. In decimal, that spares a third of its length.
struct Power {
    digits: usize,
    odd: BigUint,
    twos: u64,
}

impl Radix {
    pub(super) fn new(radix: u32) -> Option<Self> {
        let radix = u64::from(Some(radix).filter(|radix| (2..=36).contains(radix))?);
        let chunk_len = if radix == 10 {
            19
        } else {
            u64::MAX.ilog(radix)
        };
        Some(Self {
            radix,
            chunk_len: chunk_len as usize,
            chunk_base: radix.pow(chunk_len),
        })
    }

    /// The powers that cut `len` digits down to pieces of at most `piece` chunks, the least first.
    fn powers(&self, len: usize, piece: usize) -> Vec<Power> {
        let levels = len
            .div_ceil(piece * self.chunk_len)
            .next_power_of_two()
            .ilog2();
        let mut powers = Vec::<Power>::with_capacity(levels as usize);
        for level in 0..levels {
            let (digits, twos) = (
                len.div_ceil(1 << levels) << level,
                self.radix.trailing_zeros(),
            );
            let odd = powers.last().map_or_else(
                || BigUint::from(self.radix >> twos).pow(digits as u32),
                |last| &last.odd * &last.odd,
            );
            powers.push(Power {
                digits,
                odd,
                twos: digits as u64 * u64::from(twos),
            });
        }
        powers
    }

    /// The value of ASCII digits that are all valid in this radix.
    pub(super) fn read(&self, digits: &[u8]) -> BigUint {
        self.read_halves(digits, &self.powers(digits.len(), READ_PIECE))
    }

    fn read_halves(&self, digits: &[u8], powers: &[Power]) -> BigUint {
        let Some((power, smaller)) = powers.split_last() else {
            return self.read_piece(digits);
        };
        let (high, low) = digits.split_at(digits.len().saturating_sub(power.digits));
        ((self.read_halves(high, smaller) * &power.odd) << power.twos)
            + self.read_halves(low, smaller)
    }

    fn read_piece(&self, digits: &[u8]) -> BigUint {
        let value = |digit: u8| {
            u64::from(if digit <= b'9' {
                digit - b'0'
            } else {
                (digit | 0x20) - b'a' + 10
            })
        };
        let mut limbs = Vec::with_capacity(digits.len() / self.chunk_len + 1);
        for chunk in digits.rchunks(self.chunk_len).rev() {
            let carry = scale(
                &mut limbs,
                self.chunk_base,
                chunk
                    .iter()
                    .fold(0, |sum, &digit| sum * self.radix + value(digit)),
            );
            limbs.push(carry);
        }
        BigUint::from_limbs(limbs)
    }

    pub(super) fn write(&self, number: &BigUint) -> String {
        // One digit to spare covers the rounding of the estimate.
        let mut digits =
            vec![b'0'; (number.bits() as f64 / (self.radix as f64).log2()) as usize + 2];
        if self.radix.is_power_of_two() {
            let width = self.radix.ilog2();
            for (digit, i) in digits.iter_mut().rev().zip(0..) {
                *digit = DIGITS[field(number.limbs(), i * u64::from(width), width) as usize];
            }
        } else {
            // Level by level, so that one reciprocal serves all the pieces of a level.
            let powers = self.powers(digits.len(), WRITE_PIECE);
            let piece_len = powers.first().map_or(digits.len(), |least| least.digits);
            let pieces = powers.into_iter().rev().fold(vec![number.clone()], halves);
            let divisor = WordDivisor::new(self.chunk_base);
            for (piece, digits) in pieces.into_iter().zip(digits.rchunks_mut(piece_len)) {
                self.write_piece(piece.into_limbs(), digits, &divisor);
            }
        }
        digits.drain(
            ..digits
                .iter()
                .position(|&digit| digit != b'0')
                .unwrap_or(digits.len() - 1),
        );
        String::from_utf8(digits).expect("digits are ASCII")
    }

    fn write_piece(&self, mut limbs: Vec<u64>, digits: &mut [u8], divisor: &WordDivisor) {
        for chunk in digits.rchunks_mut(self.chunk_len) {
            // As a fraction of the chunk's base, rounded up, a chunk gives up a digit to each product.
            let mut fraction = [0, divisor.divide(&mut limbs)];
            limbs.truncate(trimmed_vartime(&limbs).len());
            divisor.divide(&mut fraction);
            let skipped = self.radix.pow((self.chunk_len - chunk.len()) as u32);
            let mut fraction = (fraction[0] + 1).wrapping_mul(skipped);
            for digit in chunk {
                let whole;
                (fraction, whole) = fraction.carrying_mul(self.radix, 0);
                *digit = DIGITS[whole as usize];
            }
        }
    }
}

/// Each piece cut in two by `power`, the low half first.
fn halves(pieces: Vec<BigUint>, Power { odd, twos, .. }: Power) -> Vec<BigUint> {
    let shared = pieces.len() > 1 && odd.bits() > newton::threshold() / 8;
    let divisor = shared.then(|| Divisor::new(odd.clone(), odd.bits() + twos));
    let mut halves = Vec::with_capacity(2 * pieces.len());
    for piece in pieces {
        let upper = &piece >> twos;
        let (high, rest) = divisor
            .as_ref()
            .map_or_else(|| upper.divided_by(&odd), |divisor| divisor.divide(&upper));
        halves.extend([(rest << twos) + piece.low_bits(twos), high]);
    }
    halves
}
