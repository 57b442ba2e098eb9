//! The layout of the sieve: one byte for every thirty numbers.
//!
//! Of any thirty consecutive numbers, only eight are not multiples of 2, 3 or 5. Each of those has
//! a bit, which is set once the number is known to be composite. That is called *crossing off* the
//! number. With a start that is a multiple of 30:
//!
//! ```text
//! bit       0   1   2   3   4   5   6   7
//! byte 0    1   7  11  13  17  19  23  29
//! byte 1   31  37  41  43  47  49  53  59
//! ```
//!
//! An *offset* is the distance of a number from the start.

/// The count of numbers that one byte stands for.
pub(super) const NUMBERS_PER_BYTE: u64 = 30;

/// The count of numbers that a word of eight bytes stands for.
pub(super) const NUMBERS_PER_WORD: u64 = 8 * NUMBERS_PER_BYTE;

/// The primes that have no bit.
pub(super) const WHEEL_PRIMES: [u32; 3] = [2, 3, 5];

/// The remainder modulo 30 that each bit of a byte stands for.
pub(super) const RESIDUES: [u8; 8] = [1, 7, 11, 13, 17, 19, 23, 29];

/// The offset that each bit of eight consecutive bytes stands for. The last entry is a spare, so
/// that the trailing zeros of any word are a valid index.
const OFFSETS_IN_WORD: [u8; 65] = {
    let mut offsets = [0; 65];
    let mut bit = 0;
    while bit < 64 {
        offsets[bit] = 30 * (bit / 8) as u8 + RESIDUES[bit % 8];
        bit += 1;
    }
    offsets
};

/// Returns the position of the bit for `offset`, which must be coprime to 30. Positions count on
/// from byte to byte.
#[inline(always)]
pub(super) const fn bit_position(offset: u64) -> u64 {
    // The residues are spread so evenly that residue i is between 30i/8 and 30(i + 1)/8.
    offset * 8 / NUMBERS_PER_BYTE
}

/// Returns a byte with the bits set whose residues satisfy `is_wanted`.
pub(super) fn bits_where(is_wanted: impl Fn(u64) -> bool) -> u8 {
    let mut byte = 0;
    for (bit, residue) in RESIDUES.into_iter().enumerate() {
        if is_wanted(residue.into()) {
            byte |= 1 << bit;
        }
    }
    byte
}

/// Counts the numbers in `words` that have not been crossed off.
#[inline(always)]
pub(super) fn count_survivors(words: &[[u8; 8]]) -> u64 {
    let mut count = 0;
    for &word in words {
        count += u64::from(u64::from_le_bytes(word).count_zeros());
    }
    count
}

/// Replaces the content of `offsets` with the offsets of the numbers in `words` that have not been
/// crossed off, each plus `addend`.
#[inline(always)]
pub(super) fn list_survivors(words: &[[u8; 8]], addend: u32, offsets: &mut Vec<u32>) {
    /// The bits of a word are listed in bursts of this many, with no test for the last one. That
    /// saves most of the branches that the CPU could not predict. The surplus is overwritten.
    const BURST: usize = 8;

    let count = count_survivors(words) as usize;
    offsets.resize(count + BURST, 0);

    let mut listed = 0;
    let mut word_offset = addend;
    for &word in words {
        let mut survivors = !u64::from_le_bytes(word);
        let mut position = listed;
        listed += survivors.count_ones() as usize;

        while position < listed {
            for entry in &mut offsets[position..position + BURST] {
                let in_word = OFFSETS_IN_WORD[survivors.trailing_zeros() as usize];
                *entry = word_offset.wrapping_add(in_word.into());
                survivors &= survivors.wrapping_sub(1);
            }
            position += BURST;
        }
        // This can wrap around only after the last survivor.
        word_offset = word_offset.wrapping_add(NUMBERS_PER_WORD as u32);
    }
    offsets.truncate(count);
}
