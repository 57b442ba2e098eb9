//! Floor 8: many keys at once. It reports what is wrong with them, and keeps no factor that it meets.
//!
//! A [`Collector`] reads each file into keys to check and places that could not be checked. `numbers.rs`
//! decides which long numbers are moduli. A [`Fleet`] of all the keys checks each by itself, and then compares
//! the moduli: `trees.rs` finds those that share a prime, and `partners.rs` with whom.

mod blocklist;
mod collect;
mod inventory;
mod numbers;
mod partners;
mod finding;
#[cfg(test)]
mod tests;
mod batch_gcd;
mod unchecked;

pub(crate) use blocklist::Blocklist;
pub(crate) use collect::{Collected, Collector};
pub(crate) use inventory::{AuditedKey, Fleet, Rules};
pub(crate) use finding::Problem;
pub(crate) use unchecked::{Category, Unchecked};
