//! The number at which a sieve starts, of which the sieve needs only remainders.

use super::wheel::NUMBERS_PER_BYTE;
use crate::limbs::divide::WordDivisor;
use crate::num::BigUint;

/// The number that has the offset 0. It is a multiple of 30.
#[derive(Clone, Copy)]
pub(super) enum Start<'a> {
    Word(u64),
    /// The limbs of a number from 2⁶⁴ up, which is above the square of every sieving prime.
    Long(&'a [u64]),
}

impl<'a> Start<'a> {
    pub(super) fn new(start: &'a BigUint) -> Self {
        match u64::try_from(start) {
            Ok(word) => Self::Word(word),
            Err(_) => Self::Long(start.limbs()),
        }
    }

    /// Returns a word that is congruent to the start modulo `modulus`.
    #[inline(always)]
    pub(super) fn congruent_word(self, modulus: u64) -> u64 {
        match self {
            Self::Word(word) => word,
            Self::Long(limbs) => WordDivisor::new(modulus).remainder(limbs),
        }
    }

    /// Returns how many bytes before the start the last multiple of 30·`period` lies. The multiples
    /// of a number repeat their pattern of bits from there, every `period` bytes.
    #[inline]
    pub(super) fn phase(self, period: u64) -> u64 {
        let start = self.congruent_word(NUMBERS_PER_BYTE * period);
        start / NUMBERS_PER_BYTE % period
    }

    /// Returns the offset of `n`, or `None` if `n` is before the start.
    #[inline(always)]
    pub(super) fn offset_of(self, n: u64) -> Option<u64> {
        match self {
            Self::Word(start) => n.checked_sub(start),
            Self::Long(_) => None,
        }
    }
}
