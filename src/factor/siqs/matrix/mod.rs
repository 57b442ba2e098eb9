//! Finds *dependencies* in a sparse matrix over GF(2): sets of columns that sum to zero.
//!
//! - [`sparse`] holds the matrix, pruned of the columns that can be in no dependency.
//! - [`gauss`] solves a small matrix by Gaussian elimination.
//! - [`lanczos`] solves a large matrix by the block Lanczos method.
//! - [`block`] is the arithmetic on *blocks*. A block is 64 vectors side by side, stored as a slice
//!   in which bit j of word i is entry i of vector j.

mod block;
mod gauss;
mod lanczos;
mod sparse;

use sparse::SparseMatrix;

/// The least excess of columns over rows. Each extra column gives a dependency, and each dependency
/// an even chance of a factor.
const MIN_EXCESS: usize = 24;

/// Below this many columns, elimination is as fast, and the blocks of Lanczos's method have too
/// little room.
const MIN_COLUMNS_FOR_LANCZOS: usize = 400;

/// The random starts that Lanczos's method is given. It fails on a few in a hundred.
const LANCZOS_ATTEMPTS: u64 = 4;

/// Finds up to 64 dependencies among `columns`, each of which lists the rows in which it has a 1.
///
/// The result is a block: bit j of word i says whether column i is in dependency j. Returns `None`
/// if there are too few columns, if every attempt fails, or if `proceed` returns `false`.
pub(super) fn dependencies(
    columns: &[Vec<u32>],
    rows: usize,
    proceed: &dyn Fn() -> bool,
) -> Option<Vec<u64>> {
    let (matrix, kept_columns) = SparseMatrix::pruned(columns, rows);
    if matrix.column_count() < matrix.row_count() + MIN_EXCESS {
        return None;
    }

    let found = if matrix.column_count() < MIN_COLUMNS_FOR_LANCZOS {
        gauss::dependencies(&matrix)
    } else {
        (0..LANCZOS_ATTEMPTS)
            .find_map(|attempt| lanczos::dependencies(&matrix, attempt, proceed))?
    };

    // The columns that were pruned are in no dependency.
    let mut dependencies = vec![0; columns.len()];
    for (column, word) in kept_columns.into_iter().zip(found) {
        dependencies[column] = word;
    }
    Some(dependencies)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::Operands;

    /// Draws a column of up to 16 entries. As with primes, the first rows are the most frequent.
    fn random_column(operands: &mut Operands, rows: usize) -> Vec<u32> {
        let mut column = BTreeSet::new();
        for _ in 0..16 {
            let bound = operands.below(rows) + 1;
            column.insert(operands.below(bound) as u32);
        }
        column.into_iter().collect()
    }

    #[test]
    fn dependencies_sum_to_zero_and_differ_on_either_side_of_the_threshold() {
        let mut operands = Operands::new(16);
        for rows in [10, 100, 350, 380, 500, 1000, 4000] {
            let columns: Vec<_> = (0..rows + 40)
                .map(|_| random_column(&mut operands, rows))
                .collect();
            let found = dependencies(&columns, rows, &|| true).unwrap();

            let mut sums = vec![0; rows];
            for (column, word) in columns.iter().zip(&found) {
                for &row in column {
                    sums[row as usize] ^= word;
                }
            }
            assert!(sums.iter().all(|&sum| sum == 0));

            let distinct: BTreeSet<_> = block::to_vectors(&found).collect();
            assert!(distinct.len() > 20, "{rows}");

            let too_few = &columns[..rows / 2];
            assert_eq!(dependencies(too_few, rows, &|| true), None);
        }
    }
}
