//! Lenstra's elliptic curve method (ECM).
//!
//! Modulo a prime p of n, the points of an elliptic curve form a group whose order is near p and
//! differs from curve to curve. If that order has only small primes, then a point that is
//! multiplied by all of them lands at infinity, and p divides its denominator. So the time depends
//! on the size of p, and hardly on that of n.
//!
//! Stage 1 covers every prime power up to a bound B1. Stage 2 allows the order one more prime, up
//! to a bound B2. Every curve takes the same steps, so each lane of the vector unit runs a curve of
//! its own.
//!
//! - [`curve`] is the arithmetic on points.
//! - [`chain`] finds a short sequence of additions that multiplies a point by a prime.
//! - [`plan`] works out once what all curves with the same bounds have in common.
//! - [`stages`] runs the two stages.
//! - [`search`] shares many curves among threads.

mod chain;
mod curve;
mod plan;
mod search;
mod stages;
#[cfg(test)]
mod tests;

pub(super) use curve::{Curve, FIRST_SIGMA, Point};
pub(super) use plan::Plan;
pub(super) use search::divisor;
pub use search::time_curves;
pub(super) use stages::{stage_2, try_curves, workspace};
