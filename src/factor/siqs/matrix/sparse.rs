//! The matrix, and its products with 64 vectors at once.

pub(super) struct Sparse {
    pub(super) rows: usize,
    /// The rows of each column, one column after another.
    entries: Vec<u32>,
    /// Where each column starts, and the last ends.
    bounds: Vec<usize>,
}

impl Sparse {
    /// The matrix without empty rows, and without any column that is alone in a row and so can be in no set. Also
    /// returns the places of the columns that are left.
    pub(super) fn pruned(columns: &[Vec<u32>], rows: usize) -> (Self, Vec<usize>) {
        let mut weights = vec![0u32; rows];
        columns
            .iter()
            .flatten()
            .for_each(|&row| weights[row as usize] += 1);
        let (mut kept, mut before): (Vec<_>, _) = ((0..columns.len()).collect(), 0);
        while std::mem::replace(&mut before, kept.len()) != kept.len() {
            kept.retain(|&column| {
                let is_alone = columns[column]
                    .iter()
                    .any(|&row| weights[row as usize] == 1);
                columns[column]
                    .iter()
                    .filter(|_| is_alone)
                    .for_each(|&row| weights[row as usize] -= 1);
                !is_alone
            });
        }
        let mut matrix = Self {
            rows: 0,
            entries: Vec::new(),
            bounds: vec![0],
        };
        let mut renumbered = Vec::new();
        for weight in weights {
            renumbered.push(matrix.rows as u32);
            matrix.rows += usize::from(weight > 0);
        }
        for &column in &kept {
            matrix
                .entries
                .extend(columns[column].iter().map(|&row| renumbered[row as usize]));
            matrix.bounds.push(matrix.entries.len());
        }
        (matrix, kept)
    }

    pub(super) fn columns(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.bounds
            .windows(2)
            .map(|bounds| &self.entries[bounds[0]..bounds[1]])
    }

    /// B·v.
    pub(super) fn times(&self, v: &[u64]) -> Vec<u64> {
        let mut product = vec![0; self.rows];
        for (column, word) in self.columns().zip(v) {
            column.iter().for_each(|&row| product[row as usize] ^= word);
        }
        product
    }

    /// BᵀB·v.
    pub(super) fn symmetric_times(&self, v: &[u64]) -> Vec<u64> {
        let half = self.times(v);
        self.columns()
            .map(|column| column.iter().fold(0, |sum, &row| sum ^ half[row as usize]))
            .collect()
    }
}
