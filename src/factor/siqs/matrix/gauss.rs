//! Gaussian elimination over GF(2), on dense vectors that are packed 64 entries to a word.

use super::block::{self, xor_into};
use super::sparse::SparseMatrix;

/// Finds up to 64 sets of columns of `matrix` that sum to zero. Bit j of word i of the result says
/// whether column i is in set j.
pub(super) fn dependencies(matrix: &SparseMatrix) -> Vec<u64> {
    let head_len = matrix.row_count().div_ceil(64);
    let tail_len = matrix.column_count().div_ceil(64);

    // The head of each vector is a column. Its tail starts with only that column's own bit, and so
    // records which columns are added together.
    let mut vectors = Vec::with_capacity(matrix.column_count());
    for (index, column) in matrix.columns().enumerate() {
        let mut vector = vec![0; head_len + tail_len];
        let (head, tail) = vector.split_at_mut(head_len);
        for &row in column {
            set_bit(head, row as usize);
        }
        set_bit(tail, index);
        vectors.push(vector);
    }

    let dependencies = tails_of_zero_sums(vectors, head_len);
    block::from_vectors(&dependencies, matrix.column_count())
}

/// Finds the sums of `vectors` whose *heads* are zero, and returns the *tails* of an independent
/// set of them. The head of a vector is its first `head_len` words, and the tail is the rest.
pub(super) fn tails_of_zero_sums(mut vectors: Vec<Vec<u64>>, head_len: usize) -> Vec<Vec<u64>> {
    let mut tails = Vec::new();
    while let Some(pivot) = vectors.pop() {
        let Some(first_word) = pivot.iter().position(|&word| word != 0) else {
            continue;
        };

        // Clear the pivot's lowest bit from every other vector. That is done for a bit in the tail
        // too, which keeps later results independent of this one.
        let lowest_bit = 1 << pivot[first_word].trailing_zeros();
        for vector in &mut vectors {
            if vector[first_word] & lowest_bit != 0 {
                xor_into(&mut vector[first_word..], &pivot[first_word..]);
            }
        }

        if first_word >= head_len {
            tails.push(pivot[head_len..].to_vec());
        }
    }
    tails
}

fn set_bit(words: &mut [u64], position: usize) {
    words[position / 64] |= 1 << (position % 64);
}
