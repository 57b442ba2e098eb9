//! A product tree, which gives the remainders of one number modulo many for a few long divisions.

use std::borrow::Borrow;

use super::uint::BigUint;

/// The product of `factors`, by halves, so that the long multiplications are few and balanced.
pub(crate) fn product(factors: &[impl Borrow<BigUint>]) -> BigUint {
    match factors {
        [] => BigUint::one(),
        [only] => only.borrow().clone(),
        _ => {
            let (low, high) = factors.split_at(factors.len() / 2);
            product(low) * product(high)
        }
    }
}

/// The same for factors of half a word, which the leaves take two at a time.
pub(crate) fn product_of_small(factors: &[u32]) -> BigUint {
    let word = |pair: &[u32]| pair.iter().copied().map(u64::from).product::<u64>();
    let leaf = |run: &[u32]| {
        run.chunks(2)
            .fold(BigUint::one(), |product, pair| product * word(pair))
    };
    product(&factors.chunks(32).map(leaf).collect::<Vec<_>>())
}

/// Some positive numbers, the products of their pairs, the products of those pairs, and so on.
pub(crate) struct ProductTree {
    /// The leaves first. The last level is the product of them all, unless there are none.
    levels: Vec<Vec<BigUint>>,
}

impl ProductTree {
    /// For leaves that are not zero.
    pub(crate) fn new(leaves: &[BigUint]) -> Self {
        let mut levels = vec![leaves.to_vec()];
        while let Some(level) = levels.last().filter(|level| level.len() > 1) {
            let product = |pair: &[BigUint]| {
                pair.get(1)
                    .map_or_else(|| pair[0].clone(), |b| b * &pair[0])
            };
            levels.push(level.chunks(2).map(product).collect());
        }
        Self { levels }
    }

    /// `x` modulo each leaf, in their order.
    pub(crate) fn remainders(&self, x: &BigUint) -> Vec<BigUint> {
        self.levels
            .iter()
            .rev()
            .fold(vec![x.clone()], |above, level| {
                level
                    .iter()
                    .enumerate()
                    .map(|(i, node)| &above[i / 2] % node)
                    .collect()
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Operands, oracle};

    #[test]
    fn remainders_agree_with_one_division_each() {
        let mut operands = Operands::new(15);
        for count in (0..20).chain([100]) {
            let leaves: Vec<_> = (0..count)
                .map(|i| BigUint::from_limbs(operands.full_limbs(1 + i * 7 % 9)))
                .collect();
            let tree = ProductTree::new(&leaves);
            for len in [0, 3, 1000] {
                let x = BigUint::from_limbs(operands.limbs(len));
                let ours: Vec<_> = tree
                    .remainders(&x)
                    .iter()
                    .map(|r| oracle(r.limbs()))
                    .collect();
                let expected: Vec<_> = leaves
                    .iter()
                    .map(|m| oracle(x.limbs()) % oracle(m.limbs()))
                    .collect();
                assert_eq!(ours, expected, "{count} leaves");
            }
        }
    }
}
