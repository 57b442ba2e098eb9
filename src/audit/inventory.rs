//! Holds all the keys of an audit, and runs the checks and the comparison on them.
//!
//! The same key often stands in many places. So the keys are grouped by their modulus, each modulus
//! is worked on once, and what is found goes to every key of its group.

use std::borrow::Cow;
use std::collections::HashMap;
use std::num::NonZeroUsize;

use rand::rngs::SysRng;

use super::batch_gcd::{self, ReportProgress};
use super::finding::AuditFinding;
use super::key::AuditedKey;
use super::partners::find_partners;
use super::rules::Rules;
use crate::num::BigUint;
use crate::parallel;
use crate::prime::{Method, Test};
use crate::rsa::PublicKey;

/// How many moduli a thread takes at a time. The primality test works on several moduli at once,
/// one in each vector lane, and this many fill the lanes several times.
const BATCH_LEN: usize = 64;

/// The keys of one audit. [`Self::check_each`] and [`Self::compare`] add to their findings.
pub(crate) struct Inventory {
    pub(crate) keys: Vec<AuditedKey>,
    /// For each distinct modulus, the indices in `keys` of the keys that have it. No group is
    /// empty.
    groups: Vec<Vec<usize>>,
}

/// A valid public key, with its index in the inventory.
#[derive(Clone, Copy)]
struct ValidKey<'a> {
    index: usize,
    key: &'a PublicKey,
    /// Whether the file states the exponent, which is otherwise only assumed.
    states_exponent: bool,
}

/// The valid keys that have one modulus.
struct ValidGroup<'a> {
    modulus: &'a BigUint,
    members: Vec<ValidKey<'a>>,
}

/// A finding that is still to be added to the key at `index` in the inventory.
struct PendingFinding {
    index: usize,
    finding: AuditFinding,
}

/// The odd part of a modulus, which is what is compared with the other moduli.
struct OddPart<'a> {
    /// The indices of the keys that have the modulus.
    group: &'a [usize],
    value: Cow<'a, BigUint>,
}

impl Inventory {
    /// Groups `keys` by their modulus. A key with no modulus is kept, but is in no group.
    pub(crate) fn new(keys: Vec<AuditedKey>) -> Self {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut group_by_modulus = HashMap::new();
        for (index, key) in keys.iter().enumerate() {
            let Some(modulus) = key.modulus() else {
                continue;
            };
            let group = *group_by_modulus.entry(modulus).or_insert(groups.len());
            if group == groups.len() {
                groups.push(Vec::new());
            }
            groups[group].push(index);
        }
        Self { keys, groups }
    }

    /// Returns how many different moduli there are.
    pub(crate) fn distinct_moduli(&self) -> usize {
        self.groups.len()
    }

    /// Finds what is wrong with each key by itself, and each modulus that has two exponents. One
    /// unit of progress is reported for each distinct modulus.
    pub(crate) fn check_each(
        &mut self,
        rules: &Rules,
        threads: NonZeroUsize,
        progress: ReportProgress,
    ) {
        let mut groups: Vec<ValidGroup> = self
            .groups
            .iter()
            .filter_map(|group| self.valid_keys_in(group))
            .collect();
        // A modulus that makes no valid key has its finding already.
        progress((self.groups.len() - groups.len()) as u64);

        // Only moduli of one length can share the vector lanes.
        groups.sort_by_key(|group| group.modulus.bits());
        let batches: Vec<_> = groups.chunks(BATCH_LEN).collect();
        let pending = parallel::map(threads, &batches, |batch| {
            let pending = check_batch(batch, rules);
            progress(batch.len() as u64);
            pending
        });

        for PendingFinding { index, finding } in pending.into_iter().flatten() {
            self.keys[index].add_finding(finding);
        }
    }

    /// Returns the valid keys among those of `group`, or `None` if it has none.
    fn valid_keys_in(&self, group: &[usize]) -> Option<ValidGroup<'_>> {
        let mut members = Vec::new();
        for &index in group {
            let audited = &self.keys[index];
            if let Some(key) = audited.public_key() {
                members.push(ValidKey {
                    index,
                    key,
                    states_exponent: audited.states_exponent,
                });
            }
        }
        let modulus = members.first()?.key.modulus();
        Some(ValidGroup { modulus, members })
    }

    /// Returns the total of the progress that [`Self::compare`] reports.
    pub(crate) fn comparison_work(&self) -> u64 {
        batch_gcd::total_work(&values_of(&self.odd_parts()))
    }

    /// Finds the keys whose modulus shares a prime with another modulus.
    pub(crate) fn compare(&mut self, threads: NonZeroUsize, progress: ReportProgress) {
        let odd_parts = self.odd_parts();
        let common_factors = batch_gcd::common_factors(&values_of(&odd_parts), threads, progress);
        let partners = find_partners(&common_factors, threads);

        let mut pending = Vec::new();
        for (odd_part, partner) in odd_parts.iter().zip(partners) {
            let Some(partner) = partner else {
                continue;
            };
            // Of the keys that have the other modulus, the finding names the first.
            let other = odd_parts[partner].group[0];
            for &index in odd_part.group {
                let finding = AuditFinding::SharedPrime { other };
                pending.push(PendingFinding { index, finding });
            }
        }

        for PendingFinding { index, finding } in pending {
            self.keys[index].add_finding(finding);
        }
    }

    /// Returns the odd part of each distinct modulus, unless that is 1 or the modulus is 0.
    ///
    /// Even moduli are reported as invalid already, and it is no news that they share the prime 2.
    fn odd_parts(&self) -> Vec<OddPart<'_>> {
        let mut odd_parts = Vec::new();
        for group in &self.groups {
            let modulus = self.keys[group[0]].modulus();
            if let Some(value) = modulus.and_then(without_factors_of_two)
                && !value.is_one()
            {
                odd_parts.push(OddPart { group, value });
            }
        }
        odd_parts
    }
}

/// Divides `number` by 2 until it is odd. Returns `None` for zero.
fn without_factors_of_two(number: &BigUint) -> Option<Cow<'_, BigUint>> {
    match number.trailing_zeros()? {
        0 => Some(Cow::Borrowed(number)),
        zeros => Some(Cow::Owned(number >> zeros)),
    }
}

fn values_of<'a>(odd_parts: &'a [OddPart]) -> Vec<&'a BigUint> {
    odd_parts.iter().map(|part| part.value.as_ref()).collect()
}

/// Returns the findings for all the keys in `batch`.
fn check_batch(batch: &[ValidGroup], rules: &Rules) -> Vec<PendingFinding> {
    let moduli: Vec<BigUint> = batch.iter().map(|group| group.modulus.clone()).collect();
    let verdicts = Test::new(Method::Bpsw)
        .run_all(&moduli, &mut SysRng)
        .expect("BPSW draws nothing");

    let mut pending = Vec::new();
    for (group, verdict) in batch.iter().zip(verdicts) {
        let modulus_is_prime = verdict.passed();
        pending.extend(group.check_members(rules, modulus_is_prime));
        pending.extend(group.find_different_exponents());
    }
    pending
}

impl ValidGroup<'_> {
    /// Checks each key of the group by itself. Keys that also have the same exponent are checked
    /// only once.
    fn check_members(&self, rules: &Rules, modulus_is_prime: bool) -> Vec<PendingFinding> {
        let mut findings_by_exponent = HashMap::new();
        let mut pending = Vec::new();
        for &ValidKey { index, key, .. } in &self.members {
            let findings = findings_by_exponent
                .entry(key.exponent())
                .or_insert_with(|| rules.check(key, modulus_is_prime));
            for finding in findings.iter().cloned() {
                pending.push(PendingFinding { index, finding });
            }
        }
        pending
    }

    /// If the modulus stands under different exponents, reports that for each key that states its
    /// exponent. Whoever has the private key for one exponent can work it out for any other.
    fn find_different_exponents(&self) -> Vec<PendingFinding> {
        let mut stated = self.members.clone();
        stated.retain(|member| member.states_exponent);

        let Some(first) = stated.first() else {
            return Vec::new();
        };
        let differs_from_first = |member: &ValidKey| member.key.exponent() != first.key.exponent();
        let Some(first_to_differ) = stated.iter().copied().find(differs_from_first) else {
            return Vec::new();
        };

        // Each key's exponent differs from that of one of these two keys, which its finding names.
        let mut pending = Vec::new();
        for member in &stated {
            let other = if differs_from_first(member) {
                first.index
            } else {
                first_to_differ.index
            };
            pending.push(PendingFinding {
                index: member.index,
                finding: AuditFinding::SharedModulus { other },
            });
        }
        pending
    }
}
