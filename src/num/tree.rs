//! Products of many numbers, and the remainders of one number modulo many.
//!
//! Fast multiplication and division gain most on long operands of similar lengths. So the numbers
//! are combined in a balanced binary tree, where the long operations are few and balanced.

use std::borrow::Borrow;

use super::uint::BigUint;

/// The number of small factors that are multiplied one after another, as one leaf of the tree.
const SMALL_FACTORS_PER_LEAF: usize = 32;

/// Returns the product of `factors`, which is 1 if there are none.
pub(crate) fn product(factors: &[impl Borrow<BigUint>]) -> BigUint {
    match factors {
        [] => BigUint::one(),
        [only] => only.borrow().clone(),
        _ => {
            let (left, right) = factors.split_at(factors.len() / 2);
            product(left) * product(right)
        }
    }
}

/// Returns the product of factors of at most 32 bits.
pub(crate) fn product_of_small(factors: &[u32]) -> BigUint {
    let leaves: Vec<BigUint> = factors
        .chunks(SMALL_FACTORS_PER_LEAF)
        .map(sequential_product)
        .collect();
    product(&leaves)
}

/// Multiplies a few small factors, two at a time, because the product of two fits a word.
fn sequential_product(factors: &[u32]) -> BigUint {
    let mut product = BigUint::one();
    for pair in factors.chunks(2) {
        let word: u64 = pair.iter().copied().map(u64::from).product();
        product *= word;
    }
    product
}

/// A binary tree whose leaves are positive numbers, and whose other nodes are each the product of
/// their children.
pub(crate) struct ProductTree {
    /// The levels, from the leaves up to the root. Node `i` of a level has the parent `i / 2` in
    /// the next. If there are no leaves, there is one empty level.
    levels: Vec<Vec<BigUint>>,
}

impl ProductTree {
    /// Builds the tree. No leaf may be zero.
    pub(crate) fn new(leaves: &[BigUint]) -> Self {
        let mut levels = vec![leaves.to_vec()];
        while let Some(level) = levels.last()
            && level.len() > 1
        {
            let parents = level.chunks(2).map(parent_of).collect();
            levels.push(parents);
        }
        Self { levels }
    }

    /// Returns `x` modulo each leaf, in the order of the leaves.
    ///
    /// This is a remainder tree. Each node divides its parent, so it can reduce the parent's
    /// remainder, which is much shorter than `x`.
    pub(crate) fn remainders(&self, x: &BigUint) -> Vec<BigUint> {
        let mut remainders = vec![x.clone()];
        for level in self.levels.iter().rev() {
            remainders = level
                .iter()
                .enumerate()
                .map(|(index, node)| &remainders[index / 2] % node)
                .collect();
        }
        remainders
    }
}

/// Returns the parent of two nodes, or of the single node at the end of a level of odd length.
fn parent_of(children: &[BigUint]) -> BigUint {
    match children {
        [left, right] => right * left,
        _ => children[0].clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Operands, oracle};

    #[test]
    fn remainders_agree_with_one_division_each() {
        let mut operands = Operands::new(15);
        for leaf_count in (0..20).chain([100]) {
            // The leaves have from 1 to 9 limbs, in no order.
            let mut leaves = Vec::new();
            for index in 0..leaf_count {
                let len = 1 + index * 7 % 9;
                leaves.push(BigUint::from_limbs(operands.full_limbs(len)));
            }
            let tree = ProductTree::new(&leaves);

            for x_len in [0, 3, 1000] {
                let x = BigUint::from_limbs(operands.limbs(x_len));
                let remainders = tree.remainders(&x);

                assert_eq!(remainders.len(), leaf_count);
                for (remainder, leaf) in remainders.iter().zip(&leaves) {
                    let expected = oracle(x.limbs()) % oracle(leaf.limbs());
                    assert_eq!(oracle(remainder.limbs()), expected, "{leaf_count} leaves");
                }
            }
        }
    }
}
