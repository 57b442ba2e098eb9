//! Blocks of 64 vectors, a row to a word, and the square matrices that mix them. Products go a byte at a time.

use std::array::from_fn;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Square(pub(super) [u64; 64]);

impl Square {
    pub(super) const ZERO: Self = Self([0; 64]);

    pub(super) fn identity() -> Self {
        Self(from_fn(|i| 1 << i))
    }

    /// aᵀ·b.
    pub(super) fn inner(a: &[u64], b: &[u64]) -> Self {
        let mut sums = [[0; 256]; 8];
        for (a, b) in a.iter().zip(b) {
            sums.iter_mut()
                .zip(a.to_le_bytes())
                .for_each(|(sums, byte)| sums[usize::from(byte)] ^= b);
        }
        // The upper half of a table is the bytes with the top bit. It is summed, and folded onto the lower.
        let mut product = Self::ZERO;
        for (sums, rows) in sums.iter_mut().zip(product.0.chunks_mut(8)) {
            for bit in (0..8).rev() {
                let (lower, upper) = sums[..2 << bit].split_at_mut(1 << bit);
                rows[bit] = upper.iter().fold(0, |sum, word| sum ^ word);
                lower
                    .iter_mut()
                    .zip(upper)
                    .for_each(|(lower, upper)| *lower ^= *upper);
            }
        }
        product
    }

    /// `sum += block·self`.
    pub(super) fn mix_into(&self, sum: &mut [u64], block: &[u64]) {
        let mut tables = [[0; 256]; 8];
        for (table, rows) in tables.iter_mut().zip(self.0.chunks(8)) {
            for (bit, row) in rows.iter().enumerate() {
                let (lower, upper) = table.split_at_mut(1 << bit);
                upper
                    .iter_mut()
                    .zip(lower)
                    .for_each(|(upper, lower)| *upper = *lower ^ row);
            }
        }
        for (sum, word) in sum.iter_mut().zip(block) {
            *sum = tables
                .iter()
                .zip(word.to_le_bytes())
                .fold(*sum, |sum, (table, byte)| sum ^ table[usize::from(byte)]);
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::ZERO;
        other.mix_into(&mut product.0, &self.0);
        product
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self(from_fn(|i| self.0[i] ^ other.0[i]))
    }

    /// With zeros outside `columns`.
    pub(super) fn masked(&self, columns: u64) -> Self {
        Self(self.0.map(|row| row & columns))
    }
}

/// Each of the 64 vectors of a block by itself.
pub(super) fn vectors(block: &[u64]) -> impl Iterator<Item = Vec<u64>> {
    let word = |words: &[u64], bit: u32| {
        words
            .iter()
            .rev()
            .fold(0, |packed, word| packed << 1 | word >> bit & 1)
    };
    (0..64).map(move |bit| block.chunks(64).map(|words| word(words, bit)).collect())
}
