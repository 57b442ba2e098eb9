//! The forward and the inverse number-theoretic transform, in place.
//!
//! The forward transform (Cooley-Tukey) starts with one *block*, the whole polynomial modulo
//! xⁿ − 1, and halves the blocks level by level until each is a single value. A block numbered j is
//! a polynomial `low + high·X` modulo X² − w², where w is root(j) of [`roots`](super::roots) and X
//! is x to half the block's length. Its two halves become
//!
//! ```text
//! block 2j        low + w·high      the remainder modulo X − w
//! block 2j + 1    low − w·high      the remainder modulo X + w
//! ```
//!
//! The inverse transform (Gentleman-Sande) undoes these steps in the opposite order. The values are
//! never sorted, since a pointwise product does not care about their order.
//!
//! Three things make this fast:
//!
//! - Each pass over a block does two levels (radix 4).
//! - The passes go depth first, so a block is finished while it is in the cache.
//! - The length may be three quarters of a power of two. The last quarter of the blocks is then
//!   left out, and a polynomial of that many coefficients is still determined by the rest.
//!
//! Values are reduced only where they must be. In units of the prime, their magnitudes stay below 2
//! going forward, so that the product of two transforms is within the range of [`Field::mul`].
//! Going back they stay below 1.7, so that a sum of four values times a root is within that range.
//!
//! Every inner loop has a [`fence`]. Each value is a vector already, and the compiler would
//! otherwise spend shuffles on vectorising across iterations.

use super::residues::{Field, PRIMES, Residues};
use super::roots::{FORWARD, INVERSE, Roots, TwoLevelRoots};
use crate::kernel::barrier::fence;

/// The number of values in a *leaf*, a block that fits in the first-level cache.
const LEAF_LEN: usize = 1 << 8;

/// Pads the coefficients in `values` with zeros to `len`, and replaces them with their transform.
#[inline(always)]
pub(super) fn forward<F: Field>(values: &mut Vec<Residues>, len: usize) {
    let roots = &*FORWARD;
    let full_len = len.next_power_of_two();
    let subtree_len = subtree_len(len);
    values.resize(len, Residues::default());

    // The first two levels leave blocks of a quarter of the full length.
    if len == full_len {
        split_in_four::<F>(values, 0, roots);
    } else {
        split_in_three::<F>(values);
    }

    // If the number of levels is odd, do one on its own.
    if subtree_len < full_len / 4 {
        for (j, block) in values.chunks_exact_mut(2 * subtree_len).enumerate() {
            split_in_two::<F>(block, subtree_len, roots.get::<F>(j));
        }
    }

    // Do the other levels depth first, but with loops instead of recursion. At each leaf, split the
    // larger blocks that start there, and then all the blocks within the leaf.
    let leaf_len = LEAF_LEN.min(subtree_len);
    for start in (0..len).step_by(leaf_len) {
        for block_len in block_lens_descending(subtree_len) {
            if !is_block_boundary(start, block_len) {
                continue;
            }
            let end = start + block_len.max(leaf_len);
            let first_block = start >> block_len.ilog2();
            for (i, block) in values[start..end].chunks_exact_mut(block_len).enumerate() {
                split_in_four::<F>(block, first_block + i, roots);
            }
        }
    }
}

/// Undoes [`forward`], and multiplies each coefficient by `factors`.
///
/// At a length of three quarters, the polynomial must have no more coefficients than there are
/// values. At a full length n, the result is the polynomial modulo xⁿ − 1.
#[inline(always)]
pub(super) fn inverse<F: Field>(values: &mut [Residues], factors: Residues) {
    let roots = &*INVERSE;
    let len = values.len();
    let full_len = len.next_power_of_two();
    let subtree_len = subtree_len(len);

    // At each leaf, join all the blocks within the leaf, and then the larger blocks that end there.
    let leaf_len = LEAF_LEN.min(subtree_len);
    for end in (leaf_len..len + 1).step_by(leaf_len) {
        for block_len in block_lens_descending(subtree_len).rev() {
            if !is_block_boundary(end, block_len) {
                continue;
            }
            let start = end - block_len.max(leaf_len);
            let first_block = start >> block_len.ilog2();
            for (i, block) in values[start..end].chunks_exact_mut(block_len).enumerate() {
                join_four::<F>(block, first_block + i, roots);
            }
        }
    }

    // If the number of levels is odd, undo one on its own.
    if subtree_len < full_len / 4 {
        for (j, block) in values.chunks_exact_mut(2 * subtree_len).enumerate() {
            join_two::<F>(block, subtree_len, roots.get::<F>(j));
        }
    }

    if len == full_len {
        join_four::<F>(values, 0, roots);
    } else {
        join_three::<F>(values);
    }

    // Each of the k levels has doubled the result. Modulo p, the inverse of 2ᵏ is p − (p − 1)/2ᵏ.
    let levels = full_len.ilog2();
    let inverse_of_len = Residues::centred(PRIMES, |i| PRIMES[i] - ((PRIMES[i] - 1) >> levels));
    let scale = F::mul(factors, inverse_of_len);
    for value in values {
        fence();
        *value = F::mul(*value, scale);
    }
}

/// Returns the length of the blocks at which the depth-first passes start, for a transform of
/// length `len`.
///
/// This is the greatest power of four that is at most a quarter of the full length.
fn subtree_len(len: usize) -> usize {
    let full_len = len.next_power_of_two();
    if full_len.ilog2().is_multiple_of(2) {
        full_len / 4
    } else {
        full_len / 8
    }
}

/// Returns the powers of four from `subtree_len` down to 4.
#[inline(always)]
fn block_lens_descending(subtree_len: usize) -> impl DoubleEndedIterator<Item = usize> {
    let passes = subtree_len.ilog2() / 2;
    (1..=passes).rev().map(|pass| 1 << (2 * pass))
}

/// Whether `index` is a multiple of `block_len`, which is a power of two.
#[inline(always)]
fn is_block_boundary(index: usize, block_len: usize) -> bool {
    index & (block_len - 1) == 0
}

/// Does one level: splits `block` into halves of `half_len` values, given its `root`.
#[inline(always)]
fn split_in_two<F: Field>(block: &mut [Residues], half_len: usize, root: Residues) {
    let (low, high) = block.split_at_mut(half_len);
    for i in 0..half_len {
        fence();
        let reduced_low = F::reduce(low[i]);
        let twisted_high = F::mul(high[i], root);
        low[i] = reduced_low + twisted_high;
        high[i] = reduced_low - twisted_high;
    }
}

/// Undoes [`split_in_two`], given the inverse of its root, and leaves the block doubled.
#[inline(always)]
fn join_two<F: Field>(block: &mut [Residues], half_len: usize, inverse_root: Residues) {
    let (low, high) = block.split_at_mut(half_len);
    for i in 0..half_len {
        fence();
        let sum = F::reduce(low[i] + high[i]);
        let difference = F::mul(low[i] - high[i], inverse_root);
        low[i] = sum;
        high[i] = difference;
    }
}

/// Does two levels: splits block `j` into blocks 4j to 4j + 3.
///
/// With the quarters a, b, c and d, and w for root(j):
///
/// ```text
///                 first level    second level
/// block 4j        a + w·c        (a + w·c) + root(2j)·(b + w·d)
/// block 4j + 1    b + w·d        (a + w·c) − root(2j)·(b + w·d)
/// block 4j + 2    a − w·c        (a − w·c) + root(2j + 1)·(b − w·d)
/// block 4j + 3    b − w·d        (a − w·c) − root(2j + 1)·(b − w·d)
/// ```
#[inline(always)]
fn split_in_four<F: Field>(block: &mut [Residues], j: usize, roots: &Roots) {
    let TwoLevelRoots {
        whole,
        lower,
        upper,
    } = roots.two_levels::<F>(j);
    let [a, b, c, d] = quarters(block);

    for i in 0..a.len() {
        fence();
        // Only `a` reaches the results without a multiplication, so only `a` needs reducing.
        let reduced_a = F::reduce(a[i]);
        let plain_b = b[i];
        let wc = F::mul(c[i], whole);
        let wd = F::mul(d[i], whole);

        let lower_twisted = F::mul(plain_b + wd, lower);
        let upper_twisted = F::mul(plain_b - wd, upper);
        let lower_base = reduced_a + wc;
        let upper_base = reduced_a - wc;

        a[i] = lower_base + lower_twisted;
        b[i] = lower_base - lower_twisted;
        c[i] = upper_base + upper_twisted;
        d[i] = upper_base - upper_twisted;
    }
}

/// Undoes [`split_in_four`], given the inverse roots, and leaves the block multiplied by four.
#[inline(always)]
fn join_four<F: Field>(block: &mut [Residues], j: usize, inverse_roots: &Roots) {
    let TwoLevelRoots {
        whole,
        lower,
        upper,
    } = inverse_roots.two_levels::<F>(j);
    let [a, b, c, d] = quarters(block);

    for i in 0..a.len() {
        fence();
        // Undo the second level, in each half.
        let lower_sum = a[i] + b[i];
        let lower_difference = F::mul(a[i] - b[i], lower);
        let upper_sum = c[i] + d[i];
        let upper_difference = F::mul(c[i] - d[i], upper);

        // Undo the first level. Only `a` passes through no multiplication, so it needs reducing.
        let new_a = F::reduce(lower_sum + upper_sum);
        let new_b = lower_difference + upper_difference;
        let new_c = F::mul(lower_sum - upper_sum, whole);
        let new_d = F::mul(lower_difference - upper_difference, whole);

        a[i] = new_a;
        b[i] = new_b;
        c[i] = new_c;
        d[i] = new_d;
    }
}

/// Does the first two levels of a transform whose length is three quarters of a power of two.
///
/// The thirds of `values` are the polynomial a + b·X + c·X². They become its values at X = 1, −1
/// and √−1, which are blocks 0, 1 and 2. Block 3, the value at −√−1, is left out.
#[inline(always)]
fn split_in_three<F: Field>(values: &mut [Residues]) {
    let [a, b, c] = thirds(values);
    let sqrt_minus_one = FORWARD.get::<F>(1);

    for i in 0..a.len() {
        fence();
        let a_plus_c = F::reduce(a[i] + c[i]);
        let plain_b = b[i];
        let a_minus_c = F::reduce(a[i] - c[i]);

        a[i] = a_plus_c + plain_b;
        b[i] = a_plus_c - plain_b;
        c[i] = a_minus_c + F::mul(plain_b, sqrt_minus_one);
    }
}

/// Undoes [`split_in_three`], and leaves the polynomial a + b·X + c·X² multiplied by four.
#[inline(always)]
fn join_three<F: Field>(values: &mut [Residues]) {
    let [first, second, third] = thirds(values);
    let sqrt_minus_one = FORWARD.get::<F>(1);

    for i in 0..first.len() {
        fence();
        // The three values are a + b + c, a − b + c, and a − c + b·√−1.
        let twice_a_plus_c = F::reduce(first[i] + second[i]);
        let twice_b = F::reduce(first[i] - second[i]);
        let twice_a_minus_c = F::reduce(third[i] + third[i] - F::mul(twice_b, sqrt_minus_one));

        first[i] = twice_a_plus_c + twice_a_minus_c;
        second[i] = twice_b + twice_b;
        third[i] = twice_a_plus_c - twice_a_minus_c;
    }
}

/// Cuts `block` into four parts. The compiler can see that their lengths are equal, and so drops
/// the bounds checks from a loop over them.
#[inline(always)]
fn quarters(block: &mut [Residues]) -> [&mut [Residues]; 4] {
    let quarter = block.len() / 4;
    let (a, rest) = block.split_at_mut(quarter);
    let (b, rest) = rest.split_at_mut(quarter);
    let (c, d) = rest.split_at_mut(quarter);
    [a, b, c, &mut d[..quarter]]
}

/// Cuts `values` into three parts, in the same way as [`quarters`].
#[inline(always)]
fn thirds(values: &mut [Residues]) -> [&mut [Residues]; 3] {
    let third = values.len() / 3;
    let (a, rest) = values.split_at_mut(third);
    let (b, c) = rest.split_at_mut(third);
    [a, b, &mut c[..third]]
}
