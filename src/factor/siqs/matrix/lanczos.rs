//! Montgomery's block Lanczos method (Eurocrypt 1995). The letters are those of that paper.
//!
//! The aim is vectors in the kernel of the sparse matrix B over GF(2). The method works with the
//! symmetric matrix A = BᵀB, and with *blocks* of 64 vectors. For a random block Y, it solves
//! A·X = A·Y through a sequence of blocks Vᵢ that are orthogonal under A, starting from V₀ = A·Y.
//!
//! Each V follows from the three before it and covers about 63 dimensions. So the matrix is never
//! changed, and is only multiplied by a block, about once for every 63 rows. At the end, X − Y and
//! the last V nearly lie in the kernel of B, and elimination on those 128 vectors finds the
//! combinations that do.

use std::array::from_fn;

use super::block::{self, Matrix64, add_product};
use super::gauss;
use super::sparse::SparseMatrix;
use crate::random::Seed;

/// The set of all 64 columns of a block.
const ALL_COLUMNS: u64 = u64::MAX;

/// What one step of the iteration leaves for the next two.
struct Step {
    v: Vec<u64>,
    /// The set S of the columns of V that the step used. Multiplying by SSᵀ keeps those columns.
    selected: u64,
    /// W⁻¹, the inverse of VᵀAV on those columns.
    w_inverse: Matrix64,
    /// VᵀAV.
    vav: Matrix64,
    /// VᵀA²V·SSᵀ + VᵀAV, which occurs in the recurrence of this step and of the next.
    shared_term: Matrix64,
}

impl Step {
    /// Returns a step from before the start, which adds nothing to the recurrence.
    fn before_start(len: usize) -> Self {
        Self {
            v: vec![0; len],
            selected: ALL_COLUMNS,
            w_inverse: Matrix64::ZERO,
            vav: Matrix64::ZERO,
            shared_term: Matrix64::ZERO,
        }
    }
}

/// Finds up to 64 sets of columns of `matrix` that sum to zero. Bit j of word i of the result says
/// whether column i is in set j.
///
/// Each `attempt` starts from a different block Y. Returns `None` if that start finds nothing, or
/// if `proceed` returns `false`.
pub(super) fn dependencies(
    matrix: &SparseMatrix,
    attempt: u64,
    proceed: &dyn Fn() -> bool,
) -> Option<Vec<u64>> {
    let len = matrix.column_count();
    // Stream 0 chooses the sieve's polynomials.
    let mut stream = Seed::public().stream(attempt + 1);
    let y: Vec<u64> = (0..len).map(|_| stream.next_word()).collect();
    let v0 = matrix.symmetric_times(&y);

    // Over GF(2), adding the terms of X to Y gives X − Y.
    let mut x_minus_y = y;
    let mut v = v0.clone();
    let mut previous = Step::before_start(len);
    let mut before_previous = Step::before_start(len);

    // A sound sequence ends well within this many steps.
    let max_steps = len / 60 + 10;
    for _ in 0..max_steps {
        if !proceed() {
            return None;
        }

        let av = matrix.symmetric_times(&v);
        let vav = Matrix64::inner_product(&v, &av);
        let Some(selection) = select_columns(&vav, previous.selected) else {
            break;
        };
        let vaav = Matrix64::inner_product(&av, &av);
        let current = Step {
            v,
            selected: selection.columns,
            w_inverse: selection.inverse,
            vav,
            shared_term: vaav.keep_columns(selection.columns).plus(&vav),
        };

        // X gains the term V·W⁻¹·VᵀV₀.
        let v_v0 = Matrix64::inner_product(&current.v, &v0);
        add_product(&mut x_minus_y, &current.v, &current.w_inverse.times(&v_v0));

        v = next_block(av, &current, &previous, &before_previous);
        before_previous = previous;
        previous = current;
    }

    kernel_combinations(matrix, [&x_minus_y, &v])
}

/// Computes Vᵢ₊₁ = AVᵢ·SSᵀ + Vᵢ·D + Vᵢ₋₁·E + Vᵢ₋₂·F (equations 18 and 19), given `av` = AVᵢ.
fn next_block(av: Vec<u64>, current: &Step, previous: &Step, before_previous: &Step) -> Vec<u64> {
    let identity = Matrix64::identity();
    let d = identity.plus(&current.w_inverse.times(&current.shared_term));
    let e = previous
        .w_inverse
        .times(&current.vav.keep_columns(current.selected));
    let f = before_previous
        .w_inverse
        .times(&identity.plus(&previous.vav.times(&previous.w_inverse)))
        .times(&previous.shared_term)
        .keep_columns(current.selected);

    let mut next = av;
    for row in &mut next {
        *row &= current.selected;
    }
    add_product(&mut next, &current.v, &d);
    add_product(&mut next, &previous.v, &e);
    add_product(&mut next, &before_previous.v, &f);
    next
}

/// Columns on which VᵀAV is invertible.
struct Selection {
    /// One bit for each selected column.
    columns: u64,
    /// The inverse of VᵀAV on those columns.
    inverse: Matrix64,
}

/// Selects as many columns as leave `vav` invertible, and inverts it on them (figure 1).
///
/// Returns `None` at the end of the sequence. That is when no column can be selected, or when a
/// column is left out for the second time running.
fn select_columns(vav: &Matrix64, previously_selected: u64) -> Option<Selection> {
    const LEFT: usize = 0;
    const RIGHT: usize = 1;

    // The columns that the previous step left out come first, so that they are selected now.
    let mut order: [usize; 64] = from_fn(|i| i);
    order.sort_unstable_by_key(|&column| (has_bit(previously_selected, column), column));

    // Run Gauss-Jordan elimination with VᵀAV on the left and the identity on the right.
    let mut rows: [[u64; 2]; 64] = from_fn(|i| [vav.0[i], 1 << i]);
    let mut selected = 0;
    for (done, &column) in order.iter().enumerate() {
        // A column that has no pivot on the left is left out, and is cleared on the right instead.
        let find_pivot = |side: usize| {
            let mut unused_rows = order[done..].iter().copied();
            unused_rows.find(|&row| has_bit(rows[row][side], column))
        };
        let (side, pivot_row) = match find_pivot(LEFT) {
            Some(row) => (LEFT, row),
            None => (RIGHT, find_pivot(RIGHT)?),
        };
        rows.swap(pivot_row, column);

        // Add the pivot to every row that has the column's bit. A branch could not be predicted.
        let pivot = rows[column];
        for row in &mut rows {
            let all_ones_if_set = ((row[side] >> column) & 1).wrapping_neg();
            row[LEFT] ^= pivot[LEFT] & all_ones_if_set;
            row[RIGHT] ^= pivot[RIGHT] & all_ones_if_set;
        }

        // That also zeroed the pivot's own row, which is right only for a column that is left out.
        if side == LEFT {
            rows[column] = pivot;
            selected |= 1 << column;
        }
    }

    if selected == 0 || (selected | previously_selected) != ALL_COLUMNS {
        return None;
    }
    Some(Selection {
        columns: selected,
        inverse: Matrix64(rows.map(|row| row[RIGHT])),
    })
}

fn has_bit(word: u64, position: usize) -> bool {
    (word >> position) & 1 == 1
}

/// Finds the combinations of the vectors of `blocks` that lie in the kernel of `matrix`, and
/// returns up to 64 of them as a block. Returns `None` if there are none.
fn kernel_combinations(matrix: &SparseMatrix, blocks: [&[u64]; 2]) -> Option<Vec<u64>> {
    // Each vector v is written after its image B·v. A sum whose image is zero lies in the kernel.
    let mut vectors = Vec::new();
    for candidates in blocks {
        let images = matrix.times(candidates);
        for (image, vector) in block::to_vectors(&images).zip(block::to_vectors(candidates)) {
            vectors.push([image, vector].concat());
        }
    }

    let image_len = matrix.row_count().div_ceil(64);
    let kernel = gauss::tails_of_zero_sums(vectors, image_len);
    if kernel.is_empty() {
        return None;
    }
    Some(block::from_vectors(&kernel, matrix.column_count()))
}
