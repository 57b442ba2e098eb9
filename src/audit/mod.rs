//! Audits many keys at once. An audit reports what is wrong with each key, and keeps no factor of a
//! modulus that it meets.
//!
//! It has three stages. A [`Collector`] reads each file into keys to check and places that could
//! not be checked. All the keys are then gathered in one list, where each is checked by itself.
//! Last, their moduli are compared, because two moduli that share a prime give that prime away.
//!
//! | file | purpose |
//! | --- | --- |
//! | `collect.rs` | Reads one file, and accounts for everything in it that looks like a key. |
//! | `numbers.rs` | Decides which of the long numbers in a text are moduli. |
//! | `key.rs`, `finding.rs` | A key as the audit knows it, and what can be wrong with it. |
//! | `unchecked.rs` | The reasons why something was not checked. |
//! | `inventory.rs` | Holds all the keys, and runs the checks and the comparison on them. |
//! | `rules.rs`, `blocklist.rs` | The checks of one public key, and the list of known bad keys. |
//! | `batch_gcd.rs` | Finds the moduli that share a prime with any other. |
//! | `partners.rs` | Finds, for each of those moduli, another that has the prime. |

mod batch_gcd;
mod blocklist;
mod collect;
mod finding;
mod inventory;
mod key;
mod numbers;
mod partners;
mod rules;
#[cfg(test)]
mod tests;
mod unchecked;

pub(crate) use blocklist::Blocklist;
pub(crate) use collect::{Collected, Collector};
pub(crate) use finding::AuditFinding;
pub(crate) use inventory::Inventory;
pub(crate) use key::AuditedKey;
pub(crate) use rules::Rules;
pub(crate) use unchecked::{Category, Unchecked};
