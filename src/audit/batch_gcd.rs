//! Batch GCD: finds the factor that each modulus has in common with all the others, in little more
//! than linear time.
//!
//! Let P be the product of the moduli nᵢ, and S the sum of their *cofactors* P/nᵢ. Every cofactor
//! but its own is a multiple of nᵢ, so S ≡ P/nᵢ (mod nᵢ). Therefore gcd(S mod nᵢ, nᵢ) is what nᵢ
//! shares with the rest. The usual method, which reduces P modulo each nᵢ², carries numbers of
//! twice the length.
//!
//! On the way up, a *product tree* is built: the moduli are its leaves, and each other node is the
//! product of its two children. S/P is the sum of the fractions 1/nᵢ, so adding up fractions in the
//! same pass gives S.
//!
//! On the way down, Bernstein's *scaled remainder tree* gives each S mod nᵢ. A node N receives the
//! fractional part of S/N, in fixed point. If N = L·R, then that fraction times R is, modulo 1, the
//! fraction for L. So only the root needs a division. At a leaf, the fraction times nᵢ is S mod nᵢ.
//!
//! A tree takes some forty times the memory of its moduli, so a large set is cut into *groups* with
//! a tree each. Multiplying a group's own S by the moduli of all the other groups turns each of its
//! cofactors into the cofactor in the whole set, so the argument above still holds.

use std::num::NonZeroUsize;

use crate::num::{BarrettDivisor, BigUint, product};
use crate::parallel;

/// About how many bits the moduli of one group may have together: 2¹⁸ moduli of 2048 bits.
const MAX_GROUP_BITS: u64 = 1 << 29;
/// A subtree of at most this many moduli is a *block*. One thread works on a block, and only the
/// block's root is kept from the way up. The rest is built again on the way down, to save memory.
const MAX_BLOCK_LEN: usize = 128;
/// A fraction has this many more bits than its node's product, to absorb the errors of truncation.
///
/// Counted in units of the last place, each level at most doubles the error and adds one. A tree
/// has far fewer than 64 levels, so at a leaf the error times the modulus is below 1/2, and
/// rounding gives the exact remainder.
const GUARD_BITS: u64 = 64;

const ONE_THREAD: NonZeroUsize = NonZeroUsize::MIN;
const TWO_THREADS: NonZeroUsize = NonZeroUsize::new(2).unwrap();

/// A function that is called, from any thread, with each amount of work that has been done.
pub(super) type ReportProgress<'a> = &'a (dyn Fn(u64) + Sync);

/// Returns, for each of `moduli`, its greatest common divisor with the product of the others.
pub(super) fn common_factors(
    moduli: &[&BigUint],
    threads: NonZeroUsize,
    progress: ReportProgress,
) -> Vec<BigUint> {
    let groups = split_into_groups(moduli, MAX_GROUP_BITS);
    common_factors_of_groups(&groups, threads, progress)
}

/// Returns the total of the progress that [`common_factors`] reports.
pub(super) fn total_work(moduli: &[&BigUint]) -> u64 {
    let groups = split_into_groups(moduli, MAX_GROUP_BITS);
    // Each tree is gone through twice: up, and down.
    groups
        .iter()
        .map(|group| 2 * work_of_one_pass(group.len()))
        .sum()
}

/// Counts one unit for each modulus at each level of a tree. A block counts as one level.
fn work_of_one_pass(leaf_count: usize) -> u64 {
    if leaf_count <= MAX_BLOCK_LEN {
        return leaf_count as u64;
    }
    let left_count = leaf_count / 2;
    leaf_count as u64 + work_of_one_pass(left_count) + work_of_one_pass(leaf_count - left_count)
}

/// Cuts `moduli` into groups of about equal size, as few as keep each to about `max_bits`.
fn split_into_groups<'a>(moduli: &'a [&'a BigUint], max_bits: u64) -> Vec<&'a [&'a BigUint]> {
    let total_bits: u64 = moduli.iter().map(|modulus| modulus.bits()).sum();
    let group_count = total_bits.div_ceil(max_bits).max(1);
    let bits_per_group = total_bits.div_ceil(group_count);

    let mut groups = Vec::new();
    let mut start = 0;
    let mut bits = 0;
    for (index, modulus) in moduli.iter().enumerate() {
        bits += modulus.bits();
        if bits >= bits_per_group {
            groups.push(&moduli[start..=index]);
            start = index + 1;
            bits = 0;
        }
    }
    if start < moduli.len() {
        groups.push(&moduli[start..]);
    }
    groups
}

/// Returns the common factor of each modulus of each group. Only one tree is in memory at a time.
fn common_factors_of_groups(
    groups: &[&[&BigUint]],
    threads: NonZeroUsize,
    progress: ReportProgress,
) -> Vec<BigUint> {
    let products_of_others = products_of_other_groups(groups, threads);
    let mut factors = Vec::new();
    for (moduli, product_of_others) in groups.iter().zip(products_of_others) {
        let Subtree {
            node: root,
            cofactor_sum,
        } = Subtree::build(moduli, threads, progress);
        let fraction = root.fractional_part(cofactor_sum * product_of_others);
        factors.extend(root.descend(fraction, threads, progress));
    }
    factors
}

/// Returns, for each group, the product of the moduli of all the other groups, reduced modulo the
/// product of its own.
fn products_of_other_groups(groups: &[&[&BigUint]], threads: NonZeroUsize) -> Vec<BigUint> {
    if groups.len() == 1 {
        return vec![BigUint::one()];
    }

    // These are the longest products of all, and each thread needs over a gigabyte for them.
    let threads = threads.min(TWO_THREADS);
    let products = parallel::map(threads, groups, |group| product(group));
    parallel::map(threads, &products, |own| {
        let divisor = prepare_divisor(own);
        let mut others = BigUint::one();
        for other in &products {
            if !std::ptr::eq(other, own) {
                (_, others) = divisor.divide(&(others * other));
            }
        }
        others
    })
}

/// Prepares to divide by `product`, for quotients that are as long as `product` itself.
///
/// The reciprocal has only half that length, so a division takes two steps. A reciprocal for one
/// step would take twice the memory.
fn prepare_divisor(product: &BigUint) -> BarrettDivisor {
    BarrettDivisor::new(product.clone(), product.bits() / 2 + GUARD_BITS)
}

/// A node of the product tree.
struct Node<'a> {
    /// The leaves below this node.
    moduli: &'a [&'a BigUint],
    /// The product of `moduli`.
    product: BigUint,
    /// `None` for a leaf, and for the root of a block whose other nodes were not kept.
    children: Option<Box<[Node<'a>; 2]>>,
}

/// The result of the way up, for some of the moduli.
struct Subtree<'a> {
    node: Node<'a>,
    /// S for these moduli alone: the sum, over each of them, of the product of the others.
    cofactor_sum: BigUint,
}

impl<'a> Subtree<'a> {
    /// Builds the product tree of `moduli`, and keeps it down to the roots of its blocks.
    fn build(moduli: &'a [&'a BigUint], threads: NonZeroUsize, progress: ReportProgress) -> Self {
        if moduli.len() == 1 {
            return Self {
                node: Node::leaf(moduli),
                cofactor_sum: BigUint::one(),
            };
        }

        // The work within a block is done on one thread, and is reported only for its root.
        let is_block = moduli.len() <= MAX_BLOCK_LEN;
        let threads = if is_block { ONE_THREAD } else { threads };
        let progress_below: ReportProgress = if is_block { &|_| () } else { progress };

        let halves = split_in_half(moduli);
        let subtrees = on_both_sides(threads, |side, threads| {
            Self::build(halves[side], threads, progress_below)
        });

        // The sum of two fractions: a/L + b/R = (a·R + b·L) / (L·R).
        let [left_term, right_term] = on_both_sides(threads, |side, _| {
            &subtrees[side].cofactor_sum * &subtrees[1 - side].node.product
        });
        let [left, right] = subtrees;
        let mut node = Node {
            moduli,
            product: &left.node.product * &right.node.product,
            children: None,
        };
        if !is_block {
            node.children = Some(Box::new([left.node, right.node]));
        }
        progress(moduli.len() as u64);

        Self {
            node,
            cofactor_sum: left_term + right_term,
        }
    }
}

impl<'a> Node<'a> {
    /// Makes the node for `moduli`, which is a single modulus.
    fn leaf(moduli: &'a [&'a BigUint]) -> Self {
        debug_assert_eq!(moduli.len(), 1);
        Self {
            moduli,
            product: moduli[0].clone(),
            children: None,
        }
    }

    /// Builds the product tree of a block, all the way down to its leaves.
    fn rebuild_block(moduli: &'a [&'a BigUint]) -> Self {
        if moduli.len() == 1 {
            return Self::leaf(moduli);
        }
        let [left, right] = split_in_half(moduli).map(Self::rebuild_block);
        Self {
            moduli,
            product: &left.product * &right.product,
            children: Some(Box::new([left, right])),
        }
    }

    /// Returns how many bits this node's fraction has after the point. A fraction x is stored as
    /// the integer x · 2^precision, rounded down.
    fn precision(&self) -> u64 {
        self.product.bits() + GUARD_BITS
    }

    /// Returns the fractional part of `sum` divided by this node's product, in fixed point.
    fn fractional_part(&self, sum: BigUint) -> BigUint {
        let divisor = prepare_divisor(&self.product);
        let remainder = divisor.divide(&sum).1;
        // Each of these numbers can take a hundred megabytes, so free this one early.
        drop(sum);

        let scaled = remainder << self.precision();
        let (fraction, _) = divisor.divide(&scaled);
        fraction
    }

    /// Returns the common factor of each modulus below this node, given the node's `fraction`.
    fn descend(
        &self,
        fraction: BigUint,
        threads: NonZeroUsize,
        progress: ReportProgress,
    ) -> Vec<BigUint> {
        if let &[modulus] = self.moduli {
            // S mod n is the fraction times n, rounded to the nearest integer. A fraction of 0 may
            // have come out as just under 1. That gives n in place of 0, and the same gcd.
            let in_halves = (fraction * modulus) >> (self.precision() - 1);
            let remainder = (in_halves + 1) >> 1u64;
            return vec![remainder.gcd(modulus)];
        }

        progress(self.moduli.len() as u64);
        let Some(children) = &self.children else {
            // This node is the root of a block, whose other nodes were dropped on the way up.
            return Self::rebuild_block(self.moduli).descend(fraction, ONE_THREAD, &|_| ());
        };

        let factors = on_both_sides(threads, |side, threads| {
            let child = &children[side];
            let sibling = &children[1 - side];
            // Multiply by the sibling, drop the integer part, and cut to the child's precision.
            let child_fraction = (&fraction * &sibling.product).low_bits(self.precision());
            let child_fraction = child_fraction >> (self.precision() - child.precision());
            child.descend(child_fraction, threads, progress)
        });
        factors.into_iter().flatten().collect()
    }
}

/// Runs `work` for the left side (0) and the right side (1), in parallel if there are threads for
/// that. Each call is told how many threads it may use in turn.
fn on_both_sides<T: Send>(
    threads: NonZeroUsize,
    work: impl Fn(usize, NonZeroUsize) -> T + Sync,
) -> [T; 2] {
    let threads_per_side = threads.div_ceil(TWO_THREADS);
    let results = parallel::map(threads, &[0, 1], |&side| work(side, threads_per_side));
    results
        .try_into()
        .unwrap_or_else(|_| unreachable!("there is a result for each item"))
}

fn split_in_half<T>(items: &[T]) -> [&[T]; 2] {
    let (left, right) = items.split_at(items.len() / 2);
    [left, right]
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    use num_integer::Integer;

    use super::*;
    use crate::testing::{Operands, oracle};

    /// Numbers of moduli that give no tree, tiny trees, and trees on both sides of a block's size.
    const COUNTS: [usize; 8] = [0, 1, 2, 3, 7, MAX_BLOCK_LEN, MAX_BLOCK_LEN + 1, 300];

    /// Makes moduli of several lengths, each from two factors of a pool that is small enough for
    /// many to be shared.
    fn random_moduli(operands: &mut Operands, count: usize) -> Vec<BigUint> {
        let pool: Vec<BigUint> = (0..2 * count)
            .map(|i| BigUint::from_limbs(operands.full_limbs(1 + i % 4)))
            .collect();
        (0..count)
            .map(|i| &pool[i] * &pool[operands.below(pool.len())])
            .collect()
    }

    /// Works out the common factors from their definition, with another library's arithmetic.
    fn expected_factors(moduli: &[&BigUint]) -> Vec<num_bigint::BigUint> {
        let moduli: Vec<_> = moduli.iter().map(|n| oracle(n.limbs())).collect();
        let product: num_bigint::BigUint = moduli.iter().product();
        moduli.iter().map(|n| (&product / n % n).gcd(n)).collect()
    }

    #[test]
    fn agrees_with_one_gcd_each_however_the_moduli_are_grouped() {
        let mut operands = Operands::new(17);
        for count in COUNTS {
            let moduli = random_moduli(&mut operands, count);
            let moduli: Vec<&BigUint> = moduli.iter().collect();
            let expected = expected_factors(&moduli);

            for (max_bits, threads) in [
                (MAX_GROUP_BITS, 1),
                (MAX_GROUP_BITS, 3),
                (50_000, 2),
                (700, 1),
            ] {
                let groups = split_into_groups(&moduli, max_bits);
                let threads = NonZeroUsize::new(threads).unwrap();
                let factors = common_factors_of_groups(&groups, threads, &|_| ());

                let factors: Vec<_> = factors.iter().map(|n| oracle(n.limbs())).collect();
                assert!(
                    factors == expected,
                    "{count} moduli in groups of {max_bits} bits"
                );
            }
        }
    }

    #[test]
    fn the_progress_adds_up_to_the_total_work() {
        let mut operands = Operands::new(17);
        for count in COUNTS {
            let moduli = random_moduli(&mut operands, count);
            let moduli: Vec<&BigUint> = moduli.iter().collect();

            let done = AtomicU64::new(0);
            let add_progress = |amount| {
                done.fetch_add(amount, Relaxed);
            };
            common_factors(&moduli, TWO_THREADS, &add_progress);

            // A tree that is a single leaf reports nothing.
            if count != 1 {
                assert_eq!(done.into_inner(), total_work(&moduli), "{count} moduli");
            }
        }
    }
}
