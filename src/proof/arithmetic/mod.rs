//! Elliptic-curve arithmetic for the checker, on several curves at once.
//!
//! Nothing here assumes that a modulus is prime, since that is what a proof has yet to show.
//!
//! - `lanes` has sums and products modulo several numbers at once, one per lane.
//! - `points` builds the addition and scalar multiplication of points on those.

mod lanes;
mod points;

pub(super) use lanes::Lanes;
pub(super) use points::Point;
