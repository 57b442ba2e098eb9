//! Lenstra's elliptic curve method.
//!
//! Modulo a prime p of n, the points of a curve form a group whose order is near p and differs from curve to
//! curve. If that order has only small primes, a point that is multiplied by them all lands at infinity, and p
//! divides its denominator. The time depends on the size of p and hardly on that of n. Every curve takes the same
//! steps, so each lane of the vector unit runs one.

mod chain;
mod curve;
mod plan;
mod search;
mod stages;
#[cfg(test)]
mod tests;

pub(super) use curve::{Curve, Point};
pub(super) use plan::Plan;
pub use search::time_curves;
pub(super) use search::{FIRST_CURVE, divisor, room};
pub(super) use stages::{second_stage, try_curves};
