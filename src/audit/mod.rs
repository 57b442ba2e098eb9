//! Floor 8: many keys at once. It reports what is wrong with them, and keeps no factor that it meets.
//!
//! Each file gives a [`Harvest`] of sightings. A [`Fleet`] of them all checks each key by itself, and then
//! compares the moduli: `trees.rs` finds those that share a prime, and `partners.rs` with whom.

mod blocklist;
mod fleet;
mod harvest;
mod moduli;
mod partners;
mod problem;
mod trees;

pub(crate) use blocklist::Blocklist;
pub(crate) use fleet::{Fleet, Sighting};
pub(crate) use harvest::{Harvest, Quota, Unchecked};
pub(crate) use problem::Problem;
