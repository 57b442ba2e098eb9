//! The butterflies. Two levels are done in one pass, and a block is finished while it is in the cache.
//!
//! Sizes are in units of the prime. Forward, they stay below 2, so that a product of two transforms is
//! in range. Backward they stay below 1.7, so that a sum of four, times a root, is.
//!
//! Each loop has a [`fence`]. Its values are vectors already, and the compiler would otherwise spend
//! shuffles on making vectors across them.

use super::residues::{Field, PRIMES, Residues};
use super::roots::{FORWARD, INVERSE, Roots};
use crate::kernel::barrier::fence;

/// Values in a block that fits the first-level cache.
const LEAF: usize = 1 << 8;

#[inline(always)]
fn quarters(block: &mut [Residues]) -> [&mut [Residues]; 4] {
    let quarter = block.len() / 4;
    let (a, rest) = block.split_at_mut(quarter);
    let (b, rest) = rest.split_at_mut(quarter);
    let (c, d) = rest.split_at_mut(quarter);
    [a, b, c, &mut d[..quarter]]
}

/// Splits block `j` into blocks 4j to 4j + 3.
#[inline(always)]
fn split<F: Field>(block: &mut [Residues], j: usize, roots: &Roots) {
    let ([w, left, right], [a, b, c, d]) = (roots.two_levels::<F>(j), quarters(block));
    for i in 0..a.len() {
        fence();
        let (x, y, u, v) = (F::reduce(a[i]), b[i], F::mul(c[i], w), F::mul(d[i], w));
        let (s, t) = (F::mul(y + v, left), F::mul(y - v, right));
        (a[i], b[i], c[i], d[i]) = (x + u + s, x + u - s, x - u + t, x - u - t);
    }
}

/// Undoes [`split`], but for a factor of four.
#[inline(always)]
fn join<F: Field>(block: &mut [Residues], j: usize, roots: &Roots) {
    let ([w, left, right], [a, b, c, d]) = (roots.two_levels::<F>(j), quarters(block));
    for i in 0..a.len() {
        fence();
        let (x, y, u, v) = (
            a[i] + b[i],
            F::mul(a[i] - b[i], left),
            c[i] + d[i],
            F::mul(c[i] - d[i], right),
        );
        (a[i], b[i], c[i], d[i]) = (F::reduce(x + u), y + v, F::mul(x - u, w), F::mul(y - v, w));
    }
}

/// The sizes of the blocks that are split, from `top` down.
#[inline(always)]
fn sizes(top: usize) -> impl DoubleEndedIterator<Item = usize> {
    (1..=top.ilog2() / 2).rev().map(|level| 1 << (2 * level))
}

/// The blocks that the first pass leaves have this length, a power of four.
fn first_blocks(len: usize) -> usize {
    let full = len.next_power_of_two();
    if full.ilog2().is_multiple_of(2) {
        full / 4
    } else {
        full / 8
    }
}

/// Transforms `values`, followed by zeros, to `len` values. A length of three quarters leaves out the last
/// quarter of the blocks.
#[inline(always)]
pub(super) fn forward<F: Field>(values: &mut Vec<Residues>, len: usize) {
    let (roots, full, top) = (&*FORWARD, len.next_power_of_two(), first_blocks(len));
    values.resize(len, Residues::default());
    if len == full {
        split::<F>(values, 0, roots)
    } else {
        split_three::<F>(values)
    }
    if top < full / 4 {
        for (j, block) in values.chunks_exact_mut(2 * top).enumerate() {
            let (w, (low, high)) = (roots.get::<F>(j), block.split_at_mut(top));
            for i in 0..top {
                fence();
                let (x, y) = (F::reduce(low[i]), F::mul(high[i], w));
                (low[i], high[i]) = (x + y, x - y);
            }
        }
    }
    // Depth first, as a recursion would go: before a leaf, every block that starts with it.
    let leaf = LEAF.min(top);
    for start in (0..len).step_by(leaf) {
        for size in sizes(top).filter(|size| start & (size - 1) == 0) {
            let first = start >> size.ilog2();
            for (j, block) in values[start..start + size.max(leaf)]
                .chunks_exact_mut(size)
                .enumerate()
            {
                split::<F>(block, first + j, roots);
            }
        }
    }
}

/// Undoes [`forward`] for a polynomial of no more coefficients than there are values, and multiplies each
/// by `factors`.
#[inline(always)]
pub(super) fn inverse<F: Field>(values: &mut [Residues], factors: Residues) {
    let (roots, full, top) = (
        &*INVERSE,
        values.len().next_power_of_two(),
        first_blocks(values.len()),
    );
    let leaf = LEAF.min(top);
    for end in (leaf..values.len() + 1).step_by(leaf) {
        for size in sizes(top).rev().filter(|size| end & (size - 1) == 0) {
            let start = end - size.max(leaf);
            for (j, block) in values[start..end].chunks_exact_mut(size).enumerate() {
                join::<F>(block, (start >> size.ilog2()) + j, roots);
            }
        }
    }
    if top < full / 4 {
        for (j, block) in values.chunks_exact_mut(2 * top).enumerate() {
            let (w, (low, high)) = (roots.get::<F>(j), block.split_at_mut(top));
            for i in 0..top {
                fence();
                (low[i], high[i]) = (F::reduce(low[i] + high[i]), F::mul(low[i] - high[i], w));
            }
        }
    }
    if values.len() == full {
        join::<F>(values, 0, roots);
    } else {
        join_three::<F>(values);
    }
    // Each level has doubled the result. 1/2ᵏ is −(p − 1)/2ᵏ.
    let scale = F::mul(
        factors,
        Residues::centred(PRIMES, |i| PRIMES[i] - ((PRIMES[i] - 1) >> full.ilog2())),
    );
    for value in values {
        fence();
        *value = F::mul(*value, scale);
    }
}

#[inline(always)]
fn thirds(values: &mut [Residues]) -> [&mut [Residues]; 3] {
    let third = values.len() / 3;
    let (a, rest) = values.split_at_mut(third);
    let (b, c) = rest.split_at_mut(third);
    [a, b, &mut c[..third]]
}

/// [`split`] of block 0 for a polynomial c₀ + c₁X + c₂X²: its values at X = 1, −1 and i, and not at −i.
#[inline(always)]
fn split_three<F: Field>(values: &mut [Residues]) {
    let ([a, b, c], i) = (thirds(values), FORWARD.get::<F>(1));
    for k in 0..a.len() {
        fence();
        let (sum, middle, difference) = (F::reduce(a[k] + c[k]), b[k], F::reduce(a[k] - c[k]));
        (a[k], b[k], c[k]) = (sum + middle, sum - middle, difference + F::mul(middle, i));
    }
}

/// Undoes [`split_three`], but for a factor of four. The first two values give 2c₁ and 2(c₀ + c₂), and the
/// third then gives 2(c₀ − c₂).
#[inline(always)]
fn join_three<F: Field>(values: &mut [Residues]) {
    let ([a, b, c], i) = (thirds(values), FORWARD.get::<F>(1));
    for k in 0..a.len() {
        fence();
        let (sum, middle) = (F::reduce(a[k] + b[k]), F::reduce(a[k] - b[k]));
        let difference = F::reduce(c[k] + c[k] - F::mul(middle, i));
        (a[k], b[k], c[k]) = (sum + difference, middle + middle, sum - difference);
    }
}
