//! Blocks of 64 vectors over GF(2), and the 64 × 64 matrices that combine them.
//!
//! A *block* is a matrix of 64 columns, stored as a slice with one word for each row. A *bit
//! vector* is a single vector, packed 64 entries to a word. Addition is exclusive or.
//!
//! Products take a row of a block one byte at a time, with a table of 256 words for each of the
//! eight bytes (the "method of four Russians").

use std::array::from_fn;

/// A table for each byte of a word, with an entry for each value of that byte.
type ByteTables = [[u64; 256]; 8];

/// A 64 × 64 matrix, with one word for each row.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Matrix64(pub(super) [u64; 64]);

impl Matrix64 {
    pub(super) const ZERO: Self = Self([0; 64]);

    pub(super) fn identity() -> Self {
        Self(from_fn(|i| 1 << i))
    }

    /// Computes aᵀ·b for two blocks. Row i of the result is the sum of the rows of `b` beside which
    /// `a` has bit i set.
    pub(super) fn inner_product(a: &[u64], b: &[u64]) -> Self {
        // First sum the rows of b by the value of each byte of a.
        let mut tables: ByteTables = [[0; 256]; 8];
        for (a_row, b_row) in a.iter().zip(b) {
            for (table, byte) in tables.iter_mut().zip(a_row.to_le_bytes()) {
                table[usize::from(byte)] ^= b_row;
            }
        }

        // The upper half of a table holds the bytes whose top bit is set, so its sum is that bit's
        // row. Folding the upper half onto the lower then leaves the table for the remaining bits.
        let mut product = Self::ZERO;
        for (table, rows) in tables.iter_mut().zip(product.0.chunks_mut(8)) {
            for bit in (0..8).rev() {
                let (lower, upper) = table[..2 << bit].split_at_mut(1 << bit);
                rows[bit] = upper.iter().fold(0, |sum, word| sum ^ word);
                xor_into(lower, upper);
            }
        }
        product
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::ZERO;
        add_product(&mut product.0, &self.0, other);
        product
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self(from_fn(|i| self.0[i] ^ other.0[i]))
    }

    /// Returns the matrix with zeros in every column whose bit is not set in `columns`.
    pub(super) fn keep_columns(&self, columns: u64) -> Self {
        Self(self.0.map(|row| row & columns))
    }
}

/// Adds `block`·`matrix` to the block `sum`.
pub(super) fn add_product(sum: &mut [u64], block: &[u64], matrix: &Matrix64) {
    // Tabulate every sum of each eight rows of the matrix. Each row doubles its table.
    let mut tables: ByteTables = [[0; 256]; 8];
    for (table, rows) in tables.iter_mut().zip(matrix.0.chunks(8)) {
        for (bit, row) in rows.iter().enumerate() {
            let (lower, upper) = table.split_at_mut(1 << bit);
            for (with_row, without_row) in upper.iter_mut().zip(lower) {
                *with_row = *without_row ^ row;
            }
        }
    }

    for (sum_row, block_row) in sum.iter_mut().zip(block) {
        let mut total = *sum_row;
        for (table, byte) in tables.iter().zip(block_row.to_le_bytes()) {
            total ^= table[usize::from(byte)];
        }
        *sum_row = total;
    }
}

/// Adds each word of `addend` to the word of `sum` at the same position.
#[inline]
pub(super) fn xor_into(sum: &mut [u64], addend: &[u64]) {
    for (word, added) in sum.iter_mut().zip(addend) {
        *word ^= added;
    }
}

/// Separates `block` into its 64 bit vectors.
pub(super) fn to_vectors(block: &[u64]) -> impl Iterator<Item = Vec<u64>> {
    (0..64).map(move |column| {
        block
            .chunks(64)
            .map(|rows| pack_column(rows, column))
            .collect()
    })
}

/// Packs one column of up to 64 `rows` into a word, with the first row in the lowest bit.
fn pack_column(rows: &[u64], column: u32) -> u64 {
    let mut packed = 0;
    for row in rows.iter().rev() {
        packed = (packed << 1) | ((row >> column) & 1);
    }
    packed
}

/// Puts up to the first 64 of `vectors`, which are bit vectors of `len` entries, side by side in a
/// block. The last of them takes the lowest bit.
pub(super) fn from_vectors(vectors: &[Vec<u64>], len: usize) -> Vec<u64> {
    let mut block = Vec::with_capacity(len);
    for i in 0..len {
        let mut row = 0;
        for vector in vectors.iter().take(64) {
            let entry = (vector[i / 64] >> (i % 64)) & 1;
            row = (row << 1) | entry;
        }
        block.push(row);
    }
    block
}
