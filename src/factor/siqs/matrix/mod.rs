//! Sets of columns that sum to zero, in a sparse matrix over GF(2).

mod block;
mod gauss;
mod lanczos;
mod sparse;

use sparse::Sparse;

/// Columns beyond the rows. Each gives a set, and each set an even chance of a factor.
const SURPLUS: usize = 24;
/// Below this many columns, elimination is as fast, and Lanczos's blocks have too little room.
const LANCZOS_FROM: usize = 400;
/// Random starts for Lanczos's method, which fails on a few in a hundred.
const STARTS: u64 = 4;

/// For each of `columns`, which list their rows, a word with a bit for each of up to 64 sets that it is in.
/// `None` if there are too few columns, or `proceed` says no.
pub(super) fn dependencies(
    columns: &[Vec<u32>],
    rows: usize,
    proceed: impl Fn() -> bool,
) -> Option<Vec<u64>> {
    let (matrix, kept) = Sparse::pruned(columns, rows);
    if kept.len() < matrix.rows + SURPLUS {
        return None;
    }
    let found = match kept.len() < LANCZOS_FROM {
        true => gauss::dependencies(&matrix),
        false => (0..STARTS).find_map(|start| lanczos::dependencies(&matrix, start, &proceed))?,
    };
    let mut sets = vec![0; columns.len()];
    kept.into_iter()
        .zip(found)
        .for_each(|(column, word)| sets[column] = word);
    Some(sets)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::Operands;

    #[test]
    fn the_sets_sum_to_zero_and_differ_on_either_side_of_the_threshold() {
        let mut operands = Operands::new(16);
        for rows in [10, 100, 350, 380, 500, 1000, 4000] {
            // As with primes, the first rows are the heaviest.
            let mut row = || {
                let bound = operands.below(rows) + 1;
                operands.below(bound) as u32
            };
            let mut column = |_| {
                (0..16)
                    .map(|_| row())
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .collect()
            };
            let columns: Vec<Vec<u32>> = (0..rows + 40).map(&mut column).collect();
            let sets = dependencies(&columns, rows, || true).unwrap();
            let mut sums = vec![0; rows];
            for (column, word) in columns.iter().zip(&sets) {
                column.iter().for_each(|&row| sums[row as usize] ^= word);
            }
            assert!(sums.iter().all(|&sum| sum == 0));
            let set = |bit: u32| sets.iter().map(|word| word >> bit & 1).collect::<Vec<_>>();
            assert!(
                (0..64).map(set).collect::<BTreeSet<_>>().len() > 20,
                "{rows}"
            );
            assert_eq!(dependencies(&columns[..rows / 2], rows, || true), None);
        }
    }
}
