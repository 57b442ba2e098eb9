//! For each modulus that shares a prime, another that has it.
//!
//! Mostly two moduli have the same common factor, which pairs them at once. One with both of its primes
//! shared has itself for that factor, and a fleet made from a small pool of primes has no others. Those
//! are paired by bisection, all at once, since a gcd for each pair would take days on a large fleet.

use std::collections::HashMap;
use std::num::NonZeroUsize;

use crate::num::{BigUint, ProductTree, product};
use crate::parallel;

/// Moduli to a tree of remainders, which bounds its memory.
const BATCH: usize = 1 << 15;

/// For each of `factors` that is not 1, the index of another that it has a prime in common with. They are
/// what each modulus shares with all the others, so there is one.
pub(super) fn partners(factors: &[BigUint], threads: NonZeroUsize) -> Vec<Option<usize>> {
    let mut search = Search {
        factors,
        partners: vec![None; factors.len()],
        threads,
    };
    let (mut first_with, mut distinct) = (HashMap::new(), Vec::new());
    for (i, factor) in factors
        .iter()
        .enumerate()
        .filter(|(_, factor)| !factor.is_one())
    {
        match *first_with.entry(factor).or_insert(i) {
            first if first == i => distinct.push(i),
            first => search.pair(i, first),
        }
    }
    search.within(&distinct);
    search.partners
}

struct Search<'a> {
    factors: &'a [BigUint],
    partners: Vec<Option<usize>>,
    threads: NonZeroUsize,
}

impl Search<'_> {
    fn pair(&mut self, i: usize, j: usize) {
        self.partners[i].get_or_insert(j);
        self.partners[j].get_or_insert(i);
    }

    /// Pairs each member of `set` that has a partner in it. Any two are parted at some level.
    fn within(&mut self, set: &[usize]) {
        if set.len() < 2 {
            return;
        }
        let (left, right) = set.split_at(set.len() / 2);
        self.within(left);
        self.within(right);
        for (own, other) in [(left, right), (right, left)] {
            let single: Vec<_> = own
                .iter()
                .copied()
                .filter(|&i| self.partners[i].is_none())
                .collect();
            let (seekers, _) = self.sift(&single, other);
            self.locate(&seekers, other);
        }
    }

    /// Pairs `seekers`, each of which has a partner among `candidates`.
    fn locate(&mut self, seekers: &[usize], candidates: &[usize]) {
        if let &[only] = candidates {
            seekers.iter().for_each(|&i| self.pair(i, only));
        } else if !seekers.is_empty() {
            let (left, right) = candidates.split_at(candidates.len() / 2);
            let (in_left, in_right) = self.sift(seekers, left);
            self.locate(&in_left, left);
            self.locate(&in_right, right);
        }
    }

    /// Those of `seekers` that have a partner among `candidates`, and the rest.
    fn sift(&self, seekers: &[usize], candidates: &[usize]) -> (Vec<usize>, Vec<usize>) {
        if seekers.is_empty() {
            return Default::default();
        }
        let all = product(
            &candidates
                .iter()
                .map(|&i| &self.factors[i])
                .collect::<Vec<_>>(),
        );
        let batches: Vec<_> = seekers.chunks(BATCH).collect();
        let shares = parallel::map(self.threads, &batches, |batch| {
            let leaves: Vec<_> = batch.iter().map(|&i| self.factors[i].clone()).collect();
            let remainders = ProductTree::new(&leaves).remainders(&all);
            remainders
                .iter()
                .zip(&leaves)
                .map(|(rest, leaf)| !rest.gcd(leaf).is_one())
                .collect::<Vec<_>>()
        });
        let mut shares = shares.into_iter().flatten();
        seekers.iter().partition(|_| shares.next() == Some(true))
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
        let (mut operands, threads) = (Operands::new(18), NonZeroUsize::MIN);
        for pool in [9, 150, 400, 5000] {
            let primes: Vec<u64> = (1 << 20..)
                .filter(|&n| is_prime_u64(n))
                .take(pool)
                .collect();
            let keys: Vec<_> = (0..200)
                .map(|_| [(); 2].map(|()| primes[operands.below(pool)]))
                .collect();
            let moduli: Vec<_> = keys.iter().map(|[p, q]| BigUint::from(p * q)).collect();
            let factors = common_factors(&moduli.iter().collect::<Vec<_>>(), threads, &|_| ());
            for (i, partner) in partners(&factors, threads).into_iter().enumerate() {
                let shares =
                    |j: usize| j != i && keys[j].iter().any(|prime| keys[i].contains(prime));
                assert!(
                    partner.map_or_else(|| !(0..keys.len()).any(shares), shares),
                    "key {i}, pool {pool}"
                );
            }
        }
    }
}
