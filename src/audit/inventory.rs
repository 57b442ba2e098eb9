//! The keys of an audit, and what is found among them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::num::NonZeroUsize;

use rand::rngs::SysRng;

use super::blocklist::Blocklist;
use super::partners::partners;
use super::finding::Problem;
use super::batch_gcd::{self, Advance};
use crate::num::BigUint;
use crate::parallel;
use crate::prime::{Method, Test};
use crate::rsa::{Finding, PublicKey};

/// Keys that a thread takes at a time: enough to fill the lanes several times.
const BATCH: usize = 64;

/// What each key is held to.
pub(crate) struct Rules<'a> {
    /// A shorter modulus is a finding.
    pub(crate) min_bits: u64,
    pub(crate) blocklist: Option<&'a Blocklist>,
}

/// What an audit knows of a key's public half.
#[derive(Default)]
pub(super) enum Numbers {
    Key(PublicKey),
    /// A modulus that makes no valid key. It may still share a prime with one that does.
    Invalid(BigUint),
    /// The key is not RSA, or is in a format that is not read.
    #[default]
    Unknown,
}

/// One key in one place.
#[derive(Default)]
pub(crate) struct AuditedKey {
    /// The caller's number for its file.
    pub(crate) file: usize,
    /// Its number in the file, from 1. The entries that `inspect --all` lists come first.
    pub(crate) index: usize,
    pub(crate) place: String,
    /// The subject of its certificate.
    pub(crate) subject: Option<String>,
    /// Its comment, `kid` or friendly name.
    pub(crate) comment: Option<String>,
    pub(super) numbers: Numbers,
    /// If not, the exponent of its key is only the usual one.
    pub(super) states_exponent: bool,
    pub(crate) problems: Vec<Problem>,
}

impl AuditedKey {
    pub(crate) fn public_key(&self) -> Option<&PublicKey> {
        match &self.numbers {
            Numbers::Key(key) => Some(key),
            Numbers::Invalid(_) | Numbers::Unknown => None,
        }
    }

    pub(super) fn modulus(&self) -> Option<&BigUint> {
        match &self.numbers {
            Numbers::Key(key) => Some(key.modulus()),
            Numbers::Invalid(modulus) => Some(modulus),
            Numbers::Unknown => None,
        }
    }

    /// Whether it has a modulus to check. If not, it is here only because it is a private key.
    pub(crate) fn is_checked(&self) -> bool {
        self.modulus().is_some()
    }

    fn add(&mut self, problem: Problem) {
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }
}

/// Each stage adds to the problems of the keys. A modulus is worked on once, however often it is seen.
pub(crate) struct Fleet {
    pub(crate) keys: Vec<AuditedKey>,
    /// For each modulus, the indices of the keys that have it.
    groups: Vec<Vec<usize>>,
}

/// The valid keys that have one modulus, each with its index in the fleet. There is at least one.
type ValidGroup<'a> = Vec<(usize, &'a PublicKey)>;

impl Fleet {
    pub(crate) fn new(keys: Vec<AuditedKey>) -> Self {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut group_of = HashMap::new();
        for (i, key) in keys.iter().enumerate() {
            let Some(modulus) = key.modulus() else {
                continue;
            };
            let group = *group_of.entry(modulus).or_insert(groups.len());
            if group == groups.len() {
                groups.push(Vec::new());
            }
            groups[group].push(i);
        }
        Self { keys, groups }
    }

    /// How many different moduli there are.
    pub(crate) fn distinct(&self) -> usize {
        self.groups.len()
    }

    /// Finds what is wrong with each key by itself. It advances by one for each modulus.
    pub(crate) fn check_each(&mut self, rules: &Rules, threads: NonZeroUsize, advance: Advance) {
        let mut groups: Vec<_> = self
            .groups
            .iter()
            .filter_map(|group| self.valid_keys(group))
            .collect();
        advance((self.groups.len() - groups.len()) as u64);

        // Only moduli of one length share the lanes.
        groups.sort_by_key(|group| group[0].1.bits());
        let batches: Vec<_> = groups.chunks(BATCH).collect();
        let found = parallel::map(threads, &batches, |batch| {
            let found = self.check_batch(batch, rules);
            advance(batch.len() as u64);
            found
        });

        for (i, problem) in found.into_iter().flatten() {
            self.keys[i].add(problem);
        }
    }

    fn valid_keys(&self, group: &[usize]) -> Option<ValidGroup<'_>> {
        let keys = group
            .iter()
            .filter_map(|&i| Some((i, self.keys[i].public_key()?)));
        let valid: Vec<_> = keys.collect();
        (!valid.is_empty()).then_some(valid)
    }

    /// Returns each problem of the keys in `batch`, with its key's index.
    fn check_batch(&self, batch: &[ValidGroup], rules: &Rules) -> Vec<(usize, Problem)> {
        let moduli: Vec<_> = batch
            .iter()
            .map(|group| group[0].1.modulus().clone())
            .collect();
        let verdicts = Test::new(Method::Bpsw)
            .run_all(&moduli, &mut SysRng)
            .expect("BPSW draws nothing");

        let mut found = Vec::new();
        for (group, verdict) in batch.iter().zip(verdicts) {
            let mut by_exponent = HashMap::new();
            for &(i, key) in group {
                let problems = by_exponent
                    .entry(key.exponent())
                    .or_insert_with(|| problems_of(key, verdict.passed(), rules));
                found.extend(problems.iter().map(|problem| (i, problem.clone())));
            }
            found.extend(self.under_two_exponents(group));
        }
        found
    }

    /// Whoever has the private key for one exponent can work out the private key for the other.
    fn under_two_exponents(&self, group: &ValidGroup) -> Vec<(usize, Problem)> {
        let mut stated = group.clone();
        stated.retain(|&(i, _)| self.keys[i].states_exponent);
        let Some(&(first, first_key)) = stated.first() else {
            return Vec::new();
        };
        let differs = |key: &PublicKey| key.exponent() != first_key.exponent();
        let Some(&(second, _)) = stated.iter().find(|(_, key)| differs(key)) else {
            return Vec::new();
        };

        let with_partner = |(i, key)| {
            (
                i,
                Problem::SharedModulus(if differs(key) { first } else { second }),
            )
        };
        stated.into_iter().map(with_partner).collect()
    }

    /// The moduli to compare, each with the index of its group. Two even moduli are invalid already, and it is
    /// no news that they share the prime 2, so only their odd parts are compared.
    fn odd_moduli(&self) -> (Vec<usize>, Vec<Cow<'_, BigUint>>) {
        let odd_part = |(index, group): (usize, &Vec<usize>)| {
            let modulus = self.keys[group[0]].modulus()?;
            let odd = match modulus.trailing_zeros()? {
                0 => Cow::Borrowed(modulus),
                zeros => Cow::Owned(modulus >> zeros),
            };
            (!odd.is_one()).then_some((index, odd))
        };
        self.groups.iter().enumerate().filter_map(odd_part).unzip()
    }

    /// What [`Self::compare`] advances by in all.
    pub(crate) fn comparing_work(&self) -> u64 {
        let (_, moduli) = self.odd_moduli();
        batch_gcd::work(&moduli.iter().map(Cow::as_ref).collect::<Vec<_>>())
    }

    /// Finds the keys that share a prime.
    pub(crate) fn compare(&mut self, threads: NonZeroUsize, advance: Advance) {
        let (groups, moduli) = self.odd_moduli();
        let moduli: Vec<_> = moduli.iter().map(Cow::as_ref).collect();
        let factors = batch_gcd::common_factors(&moduli, threads, advance);

        for (&group, partner) in groups.iter().zip(partners(&factors, threads)) {
            let Some(partner) = partner else {
                continue;
            };
            let other = self.groups[groups[partner]][0];
            for &i in &self.groups[group] {
                self.keys[i].add(Problem::SharedPrime(other));
            }
        }
    }
}

/// Finds what is wrong with `key` by itself.
fn problems_of(key: &PublicKey, is_prime: bool, rules: &Rules) -> Vec<Problem> {
    let mut problems = Vec::new();
    if key.bits() < rules.min_bits {
        problems.push(Problem::ShortModulus {
            min_bits: rules.min_bits,
        });
    }
    // The key's own check has a fixed threshold for a short modulus.
    let findings = key.check_knowing(is_prime).into_iter();
    problems.extend(
        findings
            .filter(|finding| *finding != Finding::ShortModulus)
            .map(Problem::Weak),
    );

    // A prime is no product of primes, random or not, and has its own finding.
    if !is_prime && is_biased(key.modulus()) {
        problems.push(Problem::BiasedModulus);
    }
    if let Some(listed) = rules.blocklist.and_then(|list| list.find(key.modulus())) {
        problems.push(Problem::Blocklisted(listed));
    }
    problems
}

/// Whether `n` has far too few or too many set bits to be a product of random primes.
///
/// Such a product has about half of its bits set, with a standard deviation of √bits / 2. The limit is seven
/// deviations, which a sound modulus passes with odds of about 2^-38. At 2048 bits that is under 866 set bits
/// or over 1182.
fn is_biased(n: &BigUint) -> bool {
    const DEVIATIONS: u64 = 7;
    let twice_the_excess = (2 * n.count_ones()).abs_diff(n.bits());
    twice_the_excess.pow(2) > DEVIATIONS.pow(2) * n.bits()
}
