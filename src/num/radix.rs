//! Converts between limbs and digits, in any radix from 2 to 36.
//!
//! A *chunk* is as many digits as fit one limb: 19 in decimal. A short number is converted one
//! chunk at a time, which takes quadratic time. A long number is converted by divide and conquer:
//! it is split in two at a power of the radix, and each half again, down to short *pieces*. Most of
//! the work is then in a few long products or quotients, for which there are fast algorithms.

use std::ops::RangeInclusive;

use super::newton::{self, BarrettDivisor};
use super::uint::BigUint;
use crate::limbs::compare::trimmed_vartime;
use crate::limbs::divide::WordDivisor;
use crate::limbs::shift::bit_field;
use crate::limbs::word::scale;

/// The radixes that the digits and the letters can write.
pub(super) const RADIX_RANGE: RangeInclusive<u32> = 2..=36;

const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";

/// The length of a chunk in decimal, the usual radix, for which it need not be computed each time.
const DECIMAL_CHUNK_LEN: u32 = u64::MAX.ilog10();

/// The most chunks in a piece that is formatted without another split.
const FORMAT_PIECE_CHUNKS: usize = 24;
/// The most chunks in a piece that is parsed without another split. Parsing is much the cheaper.
const PARSE_PIECE_CHUNKS: usize = 96;

/// A converter for one radix.
pub(super) struct Radix {
    radix: u64,
    /// The number of digits in a chunk.
    chunk_len: usize,
    /// `radix` to the power `chunk_len`.
    chunk_base: u64,
}

/// A power of the radix at which numbers are split: radix^`digits` = `odd_part`·2^`twos`.
///
/// The factors of two are handled by shifts. In decimal that saves about a third of the length.
struct SplitPower {
    digits: usize,
    odd_part: BigUint,
    twos: u64,
}

impl Radix {
    /// Returns the converter, or `None` unless `radix` is from 2 to 36.
    pub(super) fn new(radix: u32) -> Option<Self> {
        if !RADIX_RANGE.contains(&radix) {
            return None;
        }
        let radix = u64::from(radix);
        let chunk_len = if radix == 10 {
            DECIMAL_CHUNK_LEN
        } else {
            u64::MAX.ilog(radix)
        };
        Some(Self {
            radix,
            chunk_len: chunk_len as usize,
            chunk_base: radix.pow(chunk_len),
        })
    }

    /// Returns the powers that split `len` digits into pieces of at most `piece_chunks` chunks. The
    /// least comes first, and each is the square of the one before. A short number needs none.
    fn split_powers(&self, len: usize, piece_chunks: usize) -> Vec<SplitPower> {
        let min_pieces = len.div_ceil(piece_chunks * self.chunk_len);
        let levels = min_pieces.next_power_of_two().ilog2();
        let radix_twos = self.radix.trailing_zeros();

        let mut powers: Vec<SplitPower> = Vec::with_capacity(levels as usize);
        for level in 0..levels {
            let piece_len = len.div_ceil(1 << levels);
            let digits = piece_len << level;
            let odd_part = match powers.last() {
                Some(previous) => &previous.odd_part * &previous.odd_part,
                None => BigUint::from(self.radix >> radix_twos).pow(digits as u32),
            };
            powers.push(SplitPower {
                digits,
                odd_part,
                twos: digits as u64 * u64::from(radix_twos),
            });
        }
        powers
    }

    /// Returns the value of ASCII digits, which must all be valid in this radix.
    pub(super) fn parse(&self, digits: &[u8]) -> BigUint {
        let powers = self.split_powers(digits.len(), PARSE_PIECE_CHUNKS);
        self.parse_by_halves(digits, &powers)
    }

    /// Splits `digits` at the greatest of `powers`, parses each half, and joins the two values.
    fn parse_by_halves(&self, digits: &[u8], powers: &[SplitPower]) -> BigUint {
        let Some((power, smaller_powers)) = powers.split_last() else {
            return self.parse_piece(digits);
        };
        let (high_digits, low_digits) = digits.split_at(digits.len().saturating_sub(power.digits));

        let high =
            (self.parse_by_halves(high_digits, smaller_powers) * &power.odd_part) << power.twos;
        high + self.parse_by_halves(low_digits, smaller_powers)
    }

    /// Parses a short number by Horner's rule, a chunk at a time.
    fn parse_piece(&self, digits: &[u8]) -> BigUint {
        let mut limbs = Vec::with_capacity(digits.len() / self.chunk_len + 1);

        // The most significant chunk comes first, and only that chunk can be short.
        for chunk in digits.rchunks(self.chunk_len).rev() {
            let mut chunk_value = 0;
            for &digit in chunk {
                chunk_value = chunk_value * self.radix + digit_value(digit);
            }
            // limbs = limbs·chunk_base + chunk_value
            let carry = scale(&mut limbs, self.chunk_base, chunk_value);
            limbs.push(carry);
        }
        BigUint::from_limbs(limbs)
    }

    /// Returns the digits of `number`, in lower case and without leading zeros.
    pub(super) fn format(&self, number: &BigUint) -> String {
        // One digit rounds the estimate up, and a second covers the error of the floating point.
        let estimate = (number.bits() as f64 / (self.radix as f64).log2()) as usize;
        let mut digits = vec![b'0'; estimate + 2];

        if self.radix.is_power_of_two() {
            self.format_by_bit_fields(number, &mut digits);
        } else {
            self.format_by_halves(number, &mut digits);
        }

        // Zero keeps its last digit.
        let first_nonzero = digits.iter().position(|&digit| digit != b'0');
        let leading_zeros = first_nonzero.unwrap_or(digits.len() - 1);
        digits.drain(..leading_zeros);
        String::from_utf8(digits).expect("digits are ASCII")
    }

    /// Fills `digits` for a radix that is a power of two, where each digit is a group of bits.
    fn format_by_bit_fields(&self, number: &BigUint, digits: &mut [u8]) {
        let width = self.radix.ilog2();
        for (digit, index) in digits.iter_mut().rev().zip(0..) {
            let value = bit_field(number.limbs(), index * u64::from(width), width);
            *digit = DIGITS[value as usize];
        }
    }

    /// Splits `number` into pieces, and fills `digits` from each piece in turn.
    fn format_by_halves(&self, number: &BigUint, digits: &mut [u8]) {
        let powers = self.split_powers(digits.len(), FORMAT_PIECE_CHUNKS);
        let piece_len = powers.first().map_or(digits.len(), |least| least.digits);

        // Go level by level, not by recursion, so that one reciprocal serves a whole level.
        let mut pieces = vec![number.clone()];
        for power in powers.into_iter().rev() {
            pieces = power.split_all(pieces);
        }

        // The least significant piece comes first, and its digits go at the end.
        let chunk_divisor = WordDivisor::new(self.chunk_base);
        for (piece, piece_digits) in pieces.into_iter().zip(digits.rchunks_mut(piece_len)) {
            self.format_piece(piece.into_limbs(), piece_digits, &chunk_divisor);
        }
    }

    /// Fills `digits` from a short number, a chunk at a time, starting with the least significant.
    /// `chunk_divisor` divides by `chunk_base`.
    fn format_piece(&self, mut limbs: Vec<u64>, digits: &mut [u8], chunk_divisor: &WordDivisor) {
        for chunk in digits.rchunks_mut(self.chunk_len) {
            let chunk_value = chunk_divisor.divide(&mut limbs);
            limbs.truncate(trimmed_vartime(&limbs).len());

            // Turn the chunk into the fraction chunk_value/chunk_base, with 64 bits after the point
            // and rounded up. Its digits can then be had by products, without a division for each.
            let mut scaled = [0, chunk_value];
            chunk_divisor.divide(&mut scaled);
            let mut fraction = scaled[0] + 1;

            // A short chunk has no room for its leading zeros, so multiply them out of the
            // fraction.
            let missing_digits = (self.chunk_len - chunk.len()) as u32;
            fraction = fraction.wrapping_mul(self.radix.pow(missing_digits));

            // Each product by the radix moves one digit in front of the point.
            for digit in chunk {
                let (fractional_part, integer_part) = fraction.carrying_mul(self.radix, 0);
                *digit = DIGITS[integer_part as usize];
                fraction = fractional_part;
            }
        }
    }
}

impl SplitPower {
    /// Splits each piece in two: its remainder by this power, followed by its quotient.
    fn split_all(self, pieces: Vec<BigUint>) -> Vec<BigUint> {
        // A reciprocal that serves several divisions pays off for much shorter numbers.
        let odd_bits = self.odd_part.bits();
        let shared_divisor = if pieces.len() > 1 && odd_bits > newton::threshold_bits() / 8 {
            Some(BarrettDivisor::new(
                self.odd_part.clone(),
                odd_bits + self.twos,
            ))
        } else {
            None
        };

        let mut halves = Vec::with_capacity(2 * pieces.len());
        for piece in pieces {
            // The bits that are shifted out here go back into the remainder.
            let shifted = &piece >> self.twos;
            let (high, remainder) = match &shared_divisor {
                Some(divisor) => divisor.divide(&shifted),
                None => shifted.div_rem_nonzero(&self.odd_part),
            };
            let low = (remainder << self.twos) + piece.low_bits(self.twos);
            halves.extend([low, high]);
        }
        halves
    }
}

/// Returns the value of an ASCII digit, or of a letter in either case.
#[inline]
fn digit_value(digit: u8) -> u64 {
    /// The bit in which a lower-case ASCII letter differs from its capital.
    const LOWER_CASE_BIT: u8 = 0x20;

    let value = if digit <= b'9' {
        digit - b'0'
    } else {
        (digit | LOWER_CASE_BIT) - b'a' + 10
    };
    u64::from(value)
}

/// Appends to `limbs` the limbs of the number with these ASCII decimal `digits`.
///
/// This is the fast path for lists of short numbers. It takes quadratic time.
#[cfg(feature = "cli")]
pub(crate) fn append_decimal_limbs(limbs: &mut Vec<u64>, digits: &[u8]) {
    const EIGHT_DIGITS: u64 = 100_000_000;

    let (leading_digits, chunks) = digits.as_rchunks::<16>();
    let start = limbs.len();
    let leading = leading_digits.iter();
    limbs.push(leading.fold(0, |value, &digit| 10 * value + u64::from(digit - b'0')));

    for chunk in chunks {
        // The first digit is the lowest byte.
        let bytes = u128::from_le_bytes(*chunk);
        let high = value_of_eight_digits(bytes as u64);
        let low = value_of_eight_digits((bytes >> 64) as u64);

        let carry = scale(
            &mut limbs[start..],
            EIGHT_DIGITS.pow(2),
            high * EIGHT_DIGITS + low,
        );
        if carry != 0 {
            limbs.push(carry);
        }
    }
}

/// Returns the value of the eight ASCII digits in `bytes`, of which the lowest is the first.
#[cfg(feature = "cli")]
#[inline]
fn value_of_eight_digits(bytes: u64) -> u64 {
    // Each step joins every field with the next, to a field of twice the width.
    let digits = bytes & 0x0f0f_0f0f_0f0f_0f0f;
    let pairs = (10 * digits + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (100 * pairs + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (10_000 * fours + (fours >> 32)) & 0xffff_ffff
}
