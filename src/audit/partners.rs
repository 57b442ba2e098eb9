//! Finds a *partner* for each modulus that shares a prime: another modulus that has that prime.
//!
//! The input is each modulus's *common factor*, which is its greatest common divisor with the
//! product of all the others. Mostly that is one prime, so two moduli have the same common factor
//! and are paired at once.
//!
//! But a modulus with both of its primes shared is its own common factor, and among keys that were
//! made from a small pool of primes, every modulus is like that. A gcd for each pair would take
//! days on a large set. So these moduli are paired by bisection, and many of them are tested
//! against one half of the set at once, with a remainder tree.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::num::NonZeroUsize;

use crate::num::{BigUint, ProductTree, product};
use crate::parallel;

/// The most leaves in one remainder tree, which bounds its memory.
const MAX_TREE_LEAVES: usize = 1 << 15;

/// Returns the index of a partner for each modulus, given the `common_factors` of all of them. A
/// modulus has a partner exactly if its common factor is not 1.
pub(super) fn find_partners(
    common_factors: &[BigUint],
    threads: NonZeroUsize,
) -> Vec<Option<usize>> {
    let mut matcher = Matcher {
        common_factors,
        partners: vec![None; common_factors.len()],
        threads,
    };

    // Moduli with equal common factors are partners. The first of them still goes on to the
    // bisection, because it may be the only partner of some other modulus.
    let mut first_with_factor = HashMap::new();
    let mut distinct = Vec::new();
    for (index, factor) in common_factors.iter().enumerate() {
        if factor.is_one() {
            continue;
        }
        match first_with_factor.entry(factor) {
            Entry::Occupied(first) => matcher.pair(index, *first.get()),
            Entry::Vacant(vacant) => {
                vacant.insert(index);
                distinct.push(index);
            }
        }
    }

    matcher.pair_within(&distinct);
    matcher.partners
}

/// The state of the pairing. Its methods refer to a modulus by its index.
struct Matcher<'a> {
    common_factors: &'a [BigUint],
    /// The partner of each modulus, once one has been found.
    partners: Vec<Option<usize>>,
    threads: NonZeroUsize,
}

/// Some moduli, divided by whether they have a partner in a certain set.
#[derive(Default)]
struct Partition {
    with_partner: Vec<usize>,
    without_partner: Vec<usize>,
}

impl Matcher<'_> {
    /// Records that two moduli share a prime. A modulus that has a partner already keeps it.
    fn pair(&mut self, first: usize, second: usize) {
        self.partners[first].get_or_insert(second);
        self.partners[second].get_or_insert(first);
    }

    /// Pairs each member of `set` that has a partner in `set`.
    ///
    /// Any two members fall into different halves at some level of the recursion, so it is enough
    /// to look for partners across the halves.
    fn pair_within(&mut self, set: &[usize]) {
        if set.len() < 2 {
            return;
        }
        let (left, right) = set.split_at(set.len() / 2);
        self.pair_within(left);
        self.pair_within(right);
        self.pair_across(left, right);
        self.pair_across(right, left);
    }

    /// Pairs each member of `set` that has no partner yet, if it has one among `candidates`.
    fn pair_across(&mut self, set: &[usize], candidates: &[usize]) {
        let mut unpaired = set.to_vec();
        unpaired.retain(|&index| self.partners[index].is_none());

        let partition = self.partition(&unpaired, candidates);
        self.pair_by_bisection(&partition.with_partner, candidates);
    }

    /// Pairs the members of `set`, each of which is known to have a partner among `candidates`.
    fn pair_by_bisection(&mut self, set: &[usize], candidates: &[usize]) {
        if set.is_empty() {
            return;
        }
        if let &[only_candidate] = candidates {
            for &index in set {
                self.pair(index, only_candidate);
            }
            return;
        }

        // A member with no partner in the left half must have one in the right half.
        let (left, right) = candidates.split_at(candidates.len() / 2);
        let by_left = self.partition(set, left);
        self.pair_by_bisection(&by_left.with_partner, left);
        self.pair_by_bisection(&by_left.without_partner, right);
    }

    /// Divides the members of `set` by whether they have a partner among `candidates`.
    fn partition(&self, set: &[usize], candidates: &[usize]) -> Partition {
        let mut partition = Partition::default();
        if set.is_empty() {
            return partition;
        }

        let candidate_factors: Vec<&BigUint> = candidates
            .iter()
            .map(|&index| &self.common_factors[index])
            .collect();
        let candidates_product = product(&candidate_factors);

        let batches: Vec<_> = set.chunks(MAX_TREE_LEAVES).collect();
        let answers = parallel::map(self.threads, &batches, |batch| {
            self.which_share_a_prime(batch, &candidates_product)
        });

        for (&index, has_partner) in set.iter().zip(answers.into_iter().flatten()) {
            if has_partner {
                partition.with_partner.push(index);
            } else {
                partition.without_partner.push(index);
            }
        }
        partition
    }

    /// Tells, for each member of `set`, whether its common factor shares a prime with `number`.
    fn which_share_a_prime(&self, set: &[usize], number: &BigUint) -> Vec<bool> {
        let factors: Vec<BigUint> = set
            .iter()
            .map(|&index| self.common_factors[index].clone())
            .collect();

        // gcd(number, factor) = gcd(number mod factor, factor).
        let remainders = ProductTree::new(&factors).remainders(number);
        remainders
            .iter()
            .zip(&factors)
            .map(|(remainder, factor)| !remainder.gcd(factor).is_one())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::batch_gcd::common_factors;
    use super::*;
    use crate::prime::is_prime_u64;
    use crate::testing::Operands;

    #[test]
    fn every_partner_has_a_prime_in_common() {
        const KEY_COUNT: usize = 200;
        let mut operands = Operands::new(18);
        let threads = NonZeroUsize::MIN;

        // From a pool so small that every prime is shared, to one so large that few are.
        for pool_len in [9, 150, 400, 5000] {
            let pool: Vec<u64> = (1 << 20..)
                .filter(|&n| is_prime_u64(n))
                .take(pool_len)
                .collect();
            let mut keys = Vec::new();
            for _ in 0..KEY_COUNT {
                let p = pool[operands.below(pool_len)];
                let q = pool[operands.below(pool_len)];
                keys.push([p, q]);
            }
            let moduli: Vec<_> = keys.iter().map(|[p, q]| BigUint::from(p * q)).collect();
            let moduli: Vec<&BigUint> = moduli.iter().collect();

            let factors = common_factors(&moduli, threads, &|_| ());
            for (i, partner) in find_partners(&factors, threads).into_iter().enumerate() {
                let is_partner =
                    |j: usize| j != i && keys[j].iter().any(|prime| keys[i].contains(prime));
                let is_right = match partner {
                    Some(partner) => is_partner(partner),
                    None => !(0..KEY_COUNT).any(is_partner),
                };
                assert!(is_right, "key {i}, pool {pool_len}");
            }
        }
    }
}
