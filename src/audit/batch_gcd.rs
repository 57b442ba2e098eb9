//! Each modulus's common factor with all the others, in little more than linear time.
//!
//! Let P be the product of the moduli, and S the sum of the P/nᵢ. Modulo nᵢ every term of S vanishes but
//! its own, so gcd(S mod nᵢ, nᵢ) is what nᵢ shares with the rest. S/P is the sum of the 1/nᵢ, and one pass
//! up a tree gives both. The usual way, P modulo each nᵢ², carries numbers of twice the length.
//!
//! The way down is Bernstein's scaled remainder tree. A node N gets S/N modulo 1, as a binary fraction, and
//! that times one child is the other child's. So there is one division, at the root.
//!
//! A tree takes some forty times the memory of its moduli, so a large fleet is cut into groups with a tree
//! each. A group's S is then multiplied by the products of the other groups.

use std::num::NonZeroUsize;

use crate::num::{BigUint, Divisor, product};
use crate::parallel;

/// The most bits in a group: 2¹⁸ moduli of 2048 bits.
const GROUP_BITS: u64 = 1 << 29;
/// A subtree of this many moduli is not kept, but built again on the way down.
const BLOCK: usize = 128;
/// A fraction has this many more bits than its node. Each level at most doubles its error, and adds one.
const GUARD: u64 = 64;
const TWO: NonZeroUsize = NonZeroUsize::new(2).unwrap();

/// Is told of work as it is done. All of it comes to [`work`].
pub(super) type Advance<'a> = &'a (dyn Fn(u64) + Sync);

/// About one unit for each modulus at each level, up and down.
pub(super) fn work(moduli: &[&BigUint]) -> u64 {
    fn levels(count: usize) -> u64 {
        if count <= BLOCK {
            count as u64
        } else {
            count as u64 + levels(count / 2) + levels(count - count / 2)
        }
    }
    groups(moduli, GROUP_BITS)
        .iter()
        .map(|group| 2 * levels(group.len()))
        .sum()
}

/// For each of `moduli`, its greatest common divisor with the product of the others.
pub(super) fn common_factors(
    moduli: &[&BigUint],
    threads: NonZeroUsize,
    advance: Advance,
) -> Vec<BigUint> {
    in_groups(&groups(moduli, GROUP_BITS), threads, advance)
}

/// As few runs as hold about `most` bits each, and of about one size.
fn groups<'a>(moduli: &'a [&'a BigUint], most: u64) -> Vec<&'a [&'a BigUint]> {
    let total: u64 = moduli.iter().map(|n| n.bits()).sum();
    let (share, mut bits) = (total.div_ceil(total.div_ceil(most).max(1)), 0);
    let is_same_group = |last: &&BigUint, _: &&BigUint| {
        bits = if bits >= share {
            last.bits()
        } else {
            bits + last.bits()
        };
        bits < share
    };
    moduli.chunk_by(is_same_group).collect()
}

fn in_groups(groups: &[&[&BigUint]], threads: NonZeroUsize, advance: Advance) -> Vec<BigUint> {
    let mut factors = Vec::new();
    for (moduli, others) in groups.iter().zip(other_groups(groups, threads)) {
        let (root, sum) = Node::with_sum(moduli, threads, advance);
        factors.extend(root.descend(root.fraction(sum * others), threads, advance));
    }
    factors
}

/// For quotients as long as `product`, in two steps. A reciprocal for one step would take twice the memory.
fn divisor(product: &BigUint) -> Divisor {
    Divisor::new(product.clone(), product.bits() / 2 + GUARD)
}

/// For each group, the product of all the others, modulo its own.
fn other_groups(groups: &[&[&BigUint]], threads: NonZeroUsize) -> Vec<BigUint> {
    if groups.len() == 1 {
        return vec![BigUint::one()];
    }
    // These are the longest products of all, and each thread needs over a gigabyte for them.
    let threads = threads.min(TWO);
    let products = parallel::map(threads, groups, |group| product(group));
    parallel::map(threads, &products, |own| {
        let divisor = divisor(own);
        let others = products.iter().filter(|&other| !std::ptr::eq(other, own));
        others.fold(BigUint::one(), |so_far, other| {
            divisor.divide(&(so_far * other)).1
        })
    })
}

struct Node<'a> {
    moduli: &'a [&'a BigUint],
    product: BigUint,
    /// Two, or none for a leaf and for a block that was not kept.
    children: Vec<Node<'a>>,
}

/// `work` on 0 and on 1, each with half of the threads.
fn both<T: Send>(threads: NonZeroUsize, work: impl Fn(usize, NonZeroUsize) -> T + Sync) -> [T; 2] {
    let results = parallel::map(threads, &[0, 1], |&side| work(side, threads.div_ceil(TWO)));
    results
        .try_into()
        .unwrap_or_else(|_| unreachable!("there is a result for each item"))
}

fn halves<T>(items: &[T]) -> [&[T]; 2] {
    items.split_at(items.len() / 2).into()
}

impl<'a> Node<'a> {
    /// The tree down to its blocks, and its S.
    fn with_sum(
        moduli: &'a [&'a BigUint],
        threads: NonZeroUsize,
        advance: Advance,
    ) -> (Self, BigUint) {
        if let &[only] = moduli {
            return (
                Self {
                    moduli,
                    product: only.clone(),
                    children: Vec::new(),
                },
                BigUint::one(),
            );
        }
        let is_block = moduli.len() <= BLOCK;
        let (threads, below): (_, Advance) = if is_block {
            (NonZeroUsize::MIN, &|_| ())
        } else {
            (threads, advance)
        };
        let [(left, left_sum), (right, right_sum)] = both(threads, |side, threads| {
            Self::with_sum(halves(moduli)[side], threads, below)
        });
        let terms = [(&left_sum, &right.product), (&right_sum, &left.product)];
        let [first, second] = both(threads, |side, _| terms[side].0 * terms[side].1);
        let product = &left.product * &right.product;
        advance(moduli.len() as u64);
        let children = if is_block {
            Vec::new()
        } else {
            vec![left, right]
        };
        (
            Self {
                moduli,
                product,
                children,
            },
            first + second,
        )
    }

    /// The tree down to its leaves.
    fn whole(moduli: &'a [&'a BigUint]) -> Self {
        if let &[only] = moduli {
            return Self {
                moduli,
                product: only.clone(),
                children: Vec::new(),
            };
        }
        let children = halves(moduli).map(Self::whole);
        Self {
            moduli,
            product: &children[0].product * &children[1].product,
            children: children.into(),
        }
    }

    fn precision(&self) -> u64 {
        self.product.bits() + GUARD
    }

    /// `sum` over the product, modulo 1.
    fn fraction(&self, mut sum: BigUint) -> BigUint {
        let divisor = divisor(&self.product);
        sum = divisor.divide(&sum).1 << self.precision();
        divisor.divide(&sum).0
    }

    /// The common factor of each modulus below, from this node's `fraction`.
    fn descend(&self, fraction: BigUint, threads: NonZeroUsize, advance: Advance) -> Vec<BigUint> {
        if let &[n] = self.moduli {
            // Rounded to the nearest. A fraction of 0 may have come out as just under 1, and gives n all the same.
            let remainder = (((fraction * n) >> (self.precision() - 1)) + 1) >> 1u64;
            return vec![remainder.gcd(n)];
        }
        advance(self.moduli.len() as u64);
        if self.children.is_empty() {
            return Self::whole(self.moduli).descend(fraction, NonZeroUsize::MIN, &|_| ());
        }
        let factors = both(threads, |side, threads| {
            let (child, sibling) = (&self.children[side], &self.children[1 - side]);
            let scaled = (&fraction * &sibling.product).low_bits(self.precision());
            child.descend(
                scaled >> (self.precision() - child.precision()),
                threads,
                advance,
            )
        });
        factors.into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    use num_integer::Integer;

    use super::*;
    use crate::testing::{Operands, oracle};

    #[test]
    fn agrees_with_one_gcd_each_however_the_moduli_are_grouped() {
        let mut operands = Operands::new(17);
        for count in [0, 1, 2, 3, 7, BLOCK, BLOCK + 1, 300] {
            let mut factor = |i: usize| BigUint::from_limbs(operands.full_limbs(1 + i % 4));
            let factors: Vec<_> = (0..2 * count).map(&mut factor).collect();
            let moduli: Vec<_> = (0..count)
                .map(|i| &factors[i] * &factors[operands.below(2 * count)])
                .collect();
            let all: num_bigint::BigUint = moduli.iter().map(|n| oracle(n.limbs())).product();
            let expected: Vec<_> = moduli
                .iter()
                .map(|n| oracle(n.limbs()))
                .map(|n| (&all / &n % &n).gcd(&n))
                .collect();
            let moduli: Vec<_> = moduli.iter().collect();
            for (most, threads) in [(GROUP_BITS, 1), (GROUP_BITS, 3), (50_000, 2), (700, 1)] {
                let ours = in_groups(&groups(&moduli, most), threads.try_into().unwrap(), &|_| ());
                let ours: Vec<_> = ours.iter().map(|factor| oracle(factor.limbs())).collect();
                assert!(ours == expected, "{count} moduli in groups of {most} bits");
            }
            let done = AtomicU64::new(0);
            common_factors(&moduli, TWO, &|amount| _ = done.fetch_add(amount, Relaxed));
            assert!(count == 1 || done.into_inner() == work(&moduli));
        }
    }
}
