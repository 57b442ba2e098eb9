//! Montgomery's block Lanczos method (Eurocrypt 1995), whose letters these are.
//!
//! For A = BᵀB and a random block Y, it solves A·X = A·Y through a sequence of blocks V that are orthogonal under
//! A. Each follows from the three before it and takes about 63 dimensions, so the matrix is only ever multiplied
//! by, once for every 63 rows. X − Y and the last V then nearly lie in the kernel of B, and elimination on those
//! 128 vectors finds the combinations that do.

use super::block::{Square, vectors};
use super::gauss;
use super::sparse::Sparse;
use crate::factor::siqs::draws::Draws;

/// What a step leaves for the next two.
struct Step {
    v: Vec<u64>,
    /// The columns S of V that were used.
    chosen: u64,
    /// The inverse of VᵀAV on those.
    w_inverse: Square,
    /// VᵀAV.
    t: Square,
    /// VᵀA²V·SSᵀ + VᵀAV.
    u: Square,
}

/// A bit in each column's word for each set that it is in, or `None` if this `start` finds none.
pub(super) fn dependencies(
    matrix: &Sparse,
    start: u64,
    proceed: &impl Fn() -> bool,
) -> Option<Vec<u64>> {
    let (len, mut draws) = (matrix.columns().len(), Draws::new(start + 1));
    let mut x: Vec<_> = (0..len).map(|_| draws.word()).collect();
    let first = matrix.symmetric_times(&x);
    let empty = || Step {
        v: vec![0; len],
        chosen: !0,
        w_inverse: Square::ZERO,
        t: Square::ZERO,
        u: Square::ZERO,
    };
    let (mut v, mut last, mut before) = (first.clone(), empty(), empty());
    // A sound sequence ends well within this.
    for _ in 0..len / 60 + 10 {
        proceed().then_some(())?;
        let mut next = matrix.symmetric_times(&v);
        let t = Square::inner(&v, &next);
        let Some((chosen, w_inverse)) = choose(&t, last.chosen) else {
            break;
        };
        let u = Square::inner(&next, &next).masked(chosen).plus(&t);
        w_inverse
            .times(&Square::inner(&v, &first))
            .mix_into(&mut x, &v);

        // Equations 18 and 19.
        let d = Square::identity().plus(&w_inverse.times(&u));
        let e = last.w_inverse.times(&t.masked(chosen));
        let f = before
            .w_inverse
            .times(&Square::identity().plus(&last.t.times(&last.w_inverse)));
        next.iter_mut().for_each(|word| *word &= chosen);
        d.mix_into(&mut next, &v);
        e.mix_into(&mut next, &last.v);
        f.times(&last.u)
            .masked(chosen)
            .mix_into(&mut next, &before.v);
        (before, last, v) = (
            last,
            Step {
                v,
                chosen,
                w_inverse,
                t,
                u,
            },
            next,
        );
    }
    combine(matrix, [&x, &v])
}

/// Figure 1: as many columns as leave `t` invertible, and that inverse. `None` at the end of the sequence, where
/// there are none, or one is left out for the second time running.
fn choose(t: &Square, last_chosen: u64) -> Option<(u64, Square)> {
    let mut order: [usize; 64] = std::array::from_fn(|i| i);
    order.sort_by_key(|column| last_chosen >> column & 1);
    // Gauss-Jordan on t beside the identity.
    let (mut rows, mut chosen): ([[u64; 2]; 64], u64) =
        (std::array::from_fn(|i| [t.0[i], 1 << i]), 0);
    for (j, &column) in order.iter().enumerate() {
        let pivot_in = |half: usize| {
            Some((
                half,
                *order[j..]
                    .iter()
                    .find(|&&row| rows[row][half] >> column & 1 == 1)?,
            ))
        };
        let (half, row) = pivot_in(0).or_else(|| pivot_in(1))?;
        rows.swap(row, column);
        let pivot = rows[column];
        for row in &mut rows {
            let mask = (row[half] >> column & 1).wrapping_neg();
            *row = [row[0] ^ pivot[0] & mask, row[1] ^ pivot[1] & mask];
        }
        if half == 0 {
            (rows[column], chosen) = (pivot, chosen | 1 << column);
        }
    }
    (chosen != 0 && chosen | last_chosen == !0).then(|| (chosen, Square(rows.map(|row| row[1]))))
}

fn combine(matrix: &Sparse, blocks: [&[u64]; 2]) -> Option<Vec<u64>> {
    let mut candidates = Vec::new();
    for block in blocks {
        let image = matrix.times(block);
        candidates.extend(
            vectors(&image)
                .zip(vectors(block))
                .map(|(head, tail)| [head, tail].concat()),
        );
    }
    let sets = gauss::null_tails(candidates, matrix.rows.div_ceil(64));
    (!sets.is_empty()).then(|| gauss::as_block(&sets, blocks[0].len()))
}
