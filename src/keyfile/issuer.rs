//! Works out which certificate issued which.
//!
//! A certificate refers to its issuer by an [`Identity`]: a name, and often a key identifier. No
//! signature is checked. [`compare`] is the one rule for whether two identities match, and
//! [`IssuerIndex`] applies that rule to many certificates at once.
//!
//! A list of `candidates` has `None` wherever the caller's own list has something other than a
//! certificate, so that a position means the same in both.

use std::cmp::Reverse;
#[cfg(feature = "cli")]
use std::collections::HashSet;
use std::collections::{BTreeSet, VecDeque};

use super::certificate::{Certificate, Identity};

/// The most issuers that are followed from one certificate.
const MAX_ISSUERS: usize = 16;
/// The most certificates whose possible issuers are looked for, which keeps the time linear in the
/// size of a file.
const MAX_FOLLOWED: usize = 64;

/// What two matching identities have in common, from the weakest match to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Name,
    KeyId,
    KeyIdAndName,
}

/// Returns how well two identities match, if they do. Key identifiers decide if both sides have
/// one, since an authority keeps its name when it changes its key.
fn compare(a: &Identity, b: &Identity) -> Option<Strength> {
    let is_same_name = a.name == b.name;
    match (&a.key_id, &b.key_id) {
        (Some(a_id), Some(b_id)) if a_id != b_id => None,
        (Some(_), Some(_)) if is_same_name => Some(Strength::KeyIdAndName),
        (Some(_), Some(_)) => Some(Strength::KeyId),
        _ if is_same_name => Some(Strength::Name),
        _ => None,
    }
}

/// Returns how well `candidate` matches the issuer that `certificate` refers to, if it does.
fn match_as_issuer(certificate: &Certificate, candidate: &Certificate) -> Option<Strength> {
    let issuer = certificate.issuer_identity.as_ref()?;
    compare(issuer, &candidate.subject_identity)
}

/// Whether `certificate` names itself as its issuer, as a root does.
fn is_self_signed(certificate: &Certificate) -> bool {
    matches!(
        match_as_issuer(certificate, certificate),
        Some(Strength::Name | Strength::KeyIdAndName)
    )
}

/// Returns the positions in `candidates` of the issuer of `leaf`, of that issuer's issuer, and so
/// on. Of several candidates that match equally well, the first is taken.
pub(super) fn issuers<'a>(
    leaf: &'a Certificate,
    candidates: &[Option<&'a Certificate>],
) -> Vec<usize> {
    let mut positions = Vec::new();
    let mut chain = vec![leaf];
    let mut last = leaf;
    while positions.len() < MAX_ISSUERS && !is_self_signed(last) {
        let mut matches = Vec::new();
        for (position, &candidate) in candidates.iter().enumerate() {
            if let Some(candidate) = candidate
                && let Some(strength) = match_as_issuer(last, candidate)
                // Two authorities can certify each other, which would make a loop.
                && chain.iter().all(|link| link.der != candidate.der)
            {
                matches.push((strength, position, candidate));
            }
        }

        // Of equal items `min_by_key` takes the first, where `max_by_key` would take the last.
        let strongest = matches
            .into_iter()
            .min_by_key(|&(strength, ..)| Reverse(strength));
        let Some((_, position, issuer)) = strongest else {
            break;
        };
        positions.push(position);
        chain.push(issuer);
        last = issuer;
    }
    positions
}

/// Returns the positions in `candidates` of every certificate that could be in a chain above one of
/// `leaves`. Unlike [`issuers`], this follows each branch, as where a root also has a certificate
/// from an older root.
pub(super) fn possible_issuers<'a>(
    leaves: &[&'a Certificate],
    candidates: &[Option<&'a Certificate>],
) -> BTreeSet<usize> {
    let mut positions = BTreeSet::new();
    let mut waiting = VecDeque::from_iter(leaves.iter().copied());
    for _ in 0..MAX_FOLLOWED {
        let Some(subject) = waiting.pop_front() else {
            break;
        };
        for (position, &candidate) in candidates.iter().enumerate() {
            if let Some(candidate) = candidate
                && match_as_issuer(subject, candidate).is_some()
                && positions.insert(position)
            {
                waiting.push_back(candidate);
            }
        }
    }
    positions
}

/// The issuers that some certificates refer to. A look-up answers whether [`compare`] matches any
/// of them, without the quadratic time of comparing every pair in a large bundle.
#[cfg(feature = "cli")]
#[derive(Default)]
pub(super) struct IssuerIndex<'a> {
    names: HashSet<&'a str>,
    key_ids: HashSet<&'a [u8]>,
    /// The names of the issuers that are referred to without a key identifier.
    names_without_key_id: HashSet<&'a str>,
}

#[cfg(feature = "cli")]
impl<'a> IssuerIndex<'a> {
    /// Adds the issuer of `certificate`, unless that is the certificate itself.
    pub(super) fn add_issuer_of(&mut self, certificate: &'a Certificate) {
        if let Some(issuer) = &certificate.issuer_identity
            && !is_self_signed(certificate)
        {
            self.names.insert(&issuer.name);
            match &issuer.key_id {
                Some(key_id) => self.key_ids.insert(key_id),
                None => self.names_without_key_id.insert(&issuer.name),
            };
        }
    }

    /// Whether `candidate` matches one of the issuers.
    pub(super) fn contains(&self, candidate: &Certificate) -> bool {
        let subject = &candidate.subject_identity;
        let name = subject.name.as_str();
        match subject.key_id.as_deref() {
            Some(key_id) => {
                self.key_ids.contains(key_id) || self.names_without_key_id.contains(name)
            }
            None => self.names.contains(name),
        }
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    /// Returns every combination of two names with no key identifier and with each of two.
    fn identities() -> Vec<Identity> {
        let mut identities = Vec::new();
        for name in ["a", "b"] {
            for key_id in [None, Some(vec![1]), Some(vec![2])] {
                let name = name.to_owned();
                identities.push(Identity { name, key_id });
            }
        }
        identities
    }

    #[test]
    fn the_index_agrees_with_the_rule() {
        for issuer in identities() {
            let issued = Certificate {
                issuer_identity: Some(issuer),
                ..Certificate::default()
            };
            let mut index = IssuerIndex::default();
            index.add_issuer_of(&issued);

            for subject_identity in identities() {
                let candidate = Certificate {
                    subject_identity,
                    ..Certificate::default()
                };
                let is_match = match_as_issuer(&issued, &candidate).is_some();
                assert_eq!(
                    index.contains(&candidate),
                    is_match,
                    "{issued:?} {candidate:?}"
                );
            }
        }
    }
}
