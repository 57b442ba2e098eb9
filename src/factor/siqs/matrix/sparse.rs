//! A sparse matrix B over GF(2), and its products with a block of 64 vectors at once.

/// A matrix that lists the rows in which each column has a 1 (compressed sparse column format).
pub(super) struct SparseMatrix {
    row_count: usize,
    /// The rows of each column, one column after another.
    entries: Vec<u32>,
    /// The position in `entries` at which each column starts, and then the end of the last column.
    column_bounds: Vec<usize>,
}

impl SparseMatrix {
    /// Builds the matrix of `columns`, without the columns that can be in no dependency and without
    /// empty rows. Also returns the index in `columns` of each column that is kept.
    pub(super) fn pruned(columns: &[Vec<u32>], rows: usize) -> (Self, Vec<usize>) {
        // The weight of a row is the number of columns that have a 1 in it.
        let mut weights = vec![0u32; rows];
        for &row in columns.iter().flatten() {
            weights[row as usize] += 1;
        }
        let kept_columns = remove_singletons(columns, &mut weights);

        // Number the rows that are not empty from 0.
        let mut new_row_numbers = Vec::with_capacity(rows);
        let mut row_count = 0;
        for weight in weights {
            new_row_numbers.push(row_count as u32);
            if weight > 0 {
                row_count += 1;
            }
        }

        let mut entries = Vec::new();
        let mut column_bounds = vec![0];
        for &index in &kept_columns {
            let rows = columns[index].iter();
            entries.extend(rows.map(|&row| new_row_numbers[row as usize]));
            column_bounds.push(entries.len());
        }

        let matrix = Self {
            row_count,
            entries,
            column_bounds,
        };
        (matrix, kept_columns)
    }

    pub(super) fn row_count(&self) -> usize {
        self.row_count
    }

    pub(super) fn column_count(&self) -> usize {
        self.column_bounds.len() - 1
    }

    /// Returns the rows in which each column has a 1.
    pub(super) fn columns(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.column_bounds
            .windows(2)
            .map(|bounds| &self.entries[bounds[0]..bounds[1]])
    }

    /// Computes B·V for the block V.
    pub(super) fn times(&self, block: &[u64]) -> Vec<u64> {
        let mut product = vec![0; self.row_count];
        for (column, &word) in self.columns().zip(block) {
            for &row in column {
                product[row as usize] ^= word;
            }
        }
        product
    }

    /// Computes BᵀB·V for the block V.
    pub(super) fn symmetric_times(&self, block: &[u64]) -> Vec<u64> {
        let image = self.times(block);
        let sum_over =
            |column: &[u32]| column.iter().fold(0, |sum, &row| sum ^ image[row as usize]);
        self.columns().map(sum_over).collect()
    }
}

/// Returns the indices of the columns that remain when every *singleton* is removed, and lowers
/// `weights` to match.
///
/// A singleton is a column that has the only 1 of some row, so no other column can cancel it.
/// Removing a singleton can create others, so this repeats until a pass removes nothing.
fn remove_singletons(columns: &[Vec<u32>], weights: &mut [u32]) -> Vec<usize> {
    let mut kept: Vec<usize> = (0..columns.len()).collect();
    loop {
        let count_before = kept.len();
        kept.retain(|&index| {
            let column = &columns[index];
            let is_singleton = column.iter().any(|&row| weights[row as usize] == 1);
            if is_singleton {
                for &row in column {
                    weights[row as usize] -= 1;
                }
            }
            !is_singleton
        });
        if kept.len() == count_before {
            return kept;
        }
    }
}
