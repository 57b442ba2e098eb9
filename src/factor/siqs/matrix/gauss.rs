//! Gaussian elimination on dense vectors of bits.

use super::sparse::Sparse;

/// Each vector has `head` words, then a tail that follows whatever is done to them. Returns the tails of
/// independent combinations whose heads are zero.
pub(super) fn null_tails(mut vectors: Vec<Vec<u64>>, head: usize) -> Vec<Vec<u64>> {
    let mut tails = Vec::new();
    while let Some(pivot) = vectors.pop() {
        // A pivot in the tail keeps the later ones independent of this.
        let Some(word) = pivot.iter().position(|&word| word != 0) else {
            continue;
        };
        let bit = pivot[word] & pivot[word].wrapping_neg();
        for vector in vectors.iter_mut().filter(|vector| vector[word] & bit != 0) {
            vector[word..]
                .iter_mut()
                .zip(&pivot[word..])
                .for_each(|(word, pivot)| *word ^= pivot);
        }
        tails.extend((word >= head).then(|| pivot[head..].to_vec()));
    }
    tails
}

/// Up to 64 `vectors` of `len` bits as `len` words, with a bit in each for every vector.
pub(super) fn as_block(vectors: &[Vec<u64>], len: usize) -> Vec<u64> {
    let word = |i: usize| {
        vectors
            .iter()
            .take(64)
            .fold(0, |word, vector| word << 1 | vector[i / 64] >> (i % 64) & 1)
    };
    (0..len).map(word).collect()
}

pub(super) fn dependencies(matrix: &Sparse) -> Vec<u64> {
    let (head, count) = (matrix.rows.div_ceil(64), matrix.columns().len());
    let vector = |(i, column): (usize, &[u32])| {
        let mut vector = vec![0; head + count.div_ceil(64)];
        let bits = column
            .iter()
            .map(|&row| row as usize)
            .chain([64 * head + i]);
        bits.for_each(|bit| vector[bit / 64] |= 1 << (bit % 64));
        vector
    };
    as_block(
        &null_tails(matrix.columns().enumerate().map(vector).collect(), head),
        count,
    )
}
