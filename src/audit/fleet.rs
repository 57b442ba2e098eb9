//! The keys of an audit, and what is found among them.

use std::collections::HashMap;
use std::num::NonZeroUsize;

use rand::rngs::SysRng;

use super::blocklist::Blocklist;
use super::partners::partners;
use super::problem::Problem;
use super::trees::{self, Advance};
use crate::num::BigUint;
use crate::parallel;
use crate::prime::{Method, Test};
use crate::rsa::{Finding, PublicKey};

/// Keys that a thread takes at a time: enough to fill the lanes several times.
const BATCH: usize = 64;

/// One key in one place.
pub(crate) struct Sighting {
    /// The caller's number for its file.
    pub(crate) file: usize,
    /// From 1, as `inspect --all` counts.
    pub(crate) index: usize,
    pub(crate) place: String,
    /// `None` if its numbers make no key.
    pub(crate) key: Option<PublicKey>,
    /// If not, the exponent of `key` is only the usual one.
    pub(super) states_exponent: bool,
    pub(crate) problems: Vec<Problem>,
}

impl Sighting {
    fn add(&mut self, problem: Problem) {
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }
}

/// Each stage adds to the problems of the sightings. A key is worked on once, however often it is seen.
pub(crate) struct Fleet {
    pub(crate) sightings: Vec<Sighting>,
    /// For each modulus, the indices of its sightings.
    moduli: Vec<Vec<usize>>,
}

impl Fleet {
    pub(crate) fn new(sightings: Vec<Sighting>) -> Self {
        let (mut numbers, mut moduli) = (HashMap::new(), Vec::<Vec<usize>>::new());
        for (i, sighting) in sightings.iter().enumerate() {
            let Some(key) = &sighting.key else { continue };
            match *numbers.entry(key.modulus()).or_insert(moduli.len()) {
                new if new == moduli.len() => moduli.push(vec![i]),
                known => moduli[known].push(i),
            }
        }
        Self { sightings, moduli }
    }

    /// How many different moduli there are.
    pub(crate) fn distinct(&self) -> usize {
        self.moduli.len()
    }

    fn key(&self, sighting: usize) -> &PublicKey {
        self.sightings[sighting]
            .key
            .as_ref()
            .expect("a sighting with a modulus has a key")
    }

    fn moduli(&self) -> Vec<&BigUint> {
        self.moduli
            .iter()
            .map(|seen| self.key(seen[0]).modulus())
            .collect()
    }

    /// Finds what is wrong with each key by itself. It advances by one for each modulus.
    pub(crate) fn check_each(
        &mut self,
        blocklist: Option<&Blocklist>,
        threads: NonZeroUsize,
        advance: Advance,
    ) {
        // Only moduli of one length share the lanes.
        let mut by_length: Vec<&[usize]> = self.moduli.iter().map(Vec::as_slice).collect();
        by_length.sort_by_key(|seen| self.key(seen[0]).bits());
        let batches: Vec<_> = by_length.chunks(BATCH).collect();
        let found = parallel::map(threads, &batches, |batch| {
            let moduli: Vec<_> = batch
                .iter()
                .map(|seen| self.key(seen[0]).modulus().clone())
                .collect();
            let verdicts = Test::new(Method::Bpsw)
                .run_all(&moduli, &mut SysRng)
                .expect("BPSW draws nothing");
            let each = batch.iter().zip(verdicts);
            let found: Vec<_> = each
                .flat_map(|(seen, verdict)| self.check(seen, verdict.passed(), blocklist))
                .collect();
            advance(batch.len() as u64);
            found
        });
        found
            .into_iter()
            .flatten()
            .for_each(|(i, problem)| self.sightings[i].add(problem));
    }

    /// The problems of the sightings of one modulus.
    fn check(
        &self,
        seen: &[usize],
        is_prime: bool,
        blocklist: Option<&Blocklist>,
    ) -> Vec<(usize, Problem)> {
        let listed = blocklist.and_then(|list| list.find(self.key(seen[0]).modulus()));
        let (mut by_exponent, mut found) = (HashMap::<_, Vec<Finding>>::new(), Vec::new());
        for &i in seen {
            let key = self.key(i);
            let findings = by_exponent
                .entry(key.exponent())
                .or_insert_with(|| key.check_knowing(is_prime));
            let problems = findings
                .iter()
                .cloned()
                .map(Problem::Weak)
                .chain(listed.map(Problem::Blocklisted));
            found.extend(problems.map(|problem| (i, problem)));
        }
        found.extend(self.under_two_exponents(seen));
        found
    }

    /// Whoever has the private key for one exponent can work out that for the other.
    fn under_two_exponents(&self, seen: &[usize]) -> Vec<(usize, Problem)> {
        let stated = || {
            seen.iter()
                .copied()
                .filter(|&i| self.sightings[i].states_exponent)
        };
        let differ = |i: usize, j: usize| self.key(i).exponent() != self.key(j).exponent();
        let Some(first) = stated().next() else {
            return Vec::new();
        };
        let Some(second) = stated().find(|&i| differ(i, first)) else {
            return Vec::new();
        };
        stated()
            .map(|i| {
                (
                    i,
                    Problem::SharedModulus(if differ(i, first) { first } else { second }),
                )
            })
            .collect()
    }

    /// What [`Self::compare`] advances by in all.
    pub(crate) fn comparing_work(&self) -> u64 {
        trees::work(&self.moduli())
    }

    /// Finds the keys that share a prime.
    pub(crate) fn compare(&mut self, threads: NonZeroUsize, advance: Advance) {
        let factors = trees::common_factors(&self.moduli(), threads, advance);
        for (seen, partner) in self.moduli.iter().zip(partners(&factors, threads)) {
            let Some(partner) = partner else { continue };
            seen.iter().for_each(|&i| {
                self.sightings[i].add(Problem::SharedPrime(self.moduli[partner][0]))
            });
        }
    }
}
