//! Checks what the curves find against their orders, which are known modulo one prime.

use std::num::NonZeroUsize;

use super::{FIRST_SIGMA, Plan, divisor, try_curves, workspace};
use crate::factor::residues::{Residues, ScalarRing, VectorRing, WordPair};
use crate::num::BigUint;
use crate::prime::is_prime_u64;
use crate::prime::word::montgomery::{Montgomery64, Montgomery128};

/// The prime that the curves look for.
const P: u64 = 1_000_000_007;

/// The order modulo [`P`] of the point on each curve from the first, by PARI/GP's `ellorder`.
const ORDERS: [u64; 40] = [
    249993138, 500007768, 3906102, 500001450, 250001718, 124997094, 124994115, 500029428, 1879680,
    83336685, 83329722, 83333972, 499995798, 250009806, 250007334, 250002351, 249995928, 500009646,
    500026614, 250012389, 500019840, 500001558, 166666620, 499977876, 83337970, 250006527,
    500001870, 3968323, 31250853, 55554182, 55554642, 41665789, 249995469, 10869609, 250002606,
    166666494, 27777515, 249992256, 500012568, 49999935,
];

/// The pairs of bounds B1 and B2 to try.
const BOUNDS: [(u32, u32); 6] = [
    (20, 100),
    (50, 1000),
    (130, 3300),
    (300, 9000),
    (600, 60_000),
    (1200, 600_000),
];

/// Returns the order that a point of the given `order` has after stage 1.
fn order_after_stage_1(mut order: u64, b1: u64) -> u64 {
    for p in (2..=b1).filter(|&p| is_prime_u64(p)) {
        for _ in 0..b1.ilog(p) {
            if order.is_multiple_of(p) {
                order /= p;
            }
        }
    }
    order
}

/// Returns whether one of the two stages is bound to take a point of this order to infinity.
fn is_within_bounds(order: u64, b1: u64, b2: u64) -> bool {
    let rest = order_after_stage_1(order, b1);
    rest == 1 || (b1 < rest && rest <= b2 && is_prime_u64(rest))
}

/// Returns whether not even the last giant step of stage 2 comes near this order.
fn is_far_outside_bounds(order: u64, b1: u64, b2: u64) -> bool {
    order_after_stage_1(order, b1) > 2 * b2
}

/// Checks that the curves in the lanes of `ring` find [`P`] if any of them is within the bounds,
/// and find nothing if all are far outside.
fn check<R: Residues<Number: Into<BigUint>>>(mut ring: R) {
    let lanes = ring.lanes();
    let mut successes = 0;
    let mut failures = 0;
    for (b1, b2) in BOUNDS {
        let plan = Plan::new(b1, b2);
        let mut workspace = workspace(&ring, &plan);
        let b1 = u64::from(b1);
        let b2 = u64::from(b2);

        for (orders, sigma) in ORDERS.chunks(lanes).zip((FIRST_SIGMA..).step_by(lanes)) {
            let found = try_curves(&mut ring, sigma, &plan, &mut workspace, &|| true);
            let found: Option<BigUint> = found.map(Into::into);
            if orders.iter().any(|&order| is_within_bounds(order, b1, b2)) {
                assert_eq!(found, Some(P.into()), "σ = {sigma} with {b1} and {b2}");
                successes += 1;
            } else if orders
                .iter()
                .all(|&order| is_far_outside_bounds(order, b1, b2))
            {
                assert_eq!(found, None, "σ = {sigma} with {b1} and {b2}");
                failures += 1;
            }
        }
    }
    assert!(successes > 3 && failures > 3, "{successes} and {failures}");
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn every_arithmetic_finds_what_the_orders_of_the_curves_allow() {
    for bits in [89, 127, 521] {
        let n = ((BigUint::one() << bits) - 1) * P;
        if let Some(ring) = VectorRing::new(&n) {
            check(ring);
        }
        if let Ok(n) = u128::try_from(&n) {
            check(Montgomery128::new(n));
        } else if bits < 500 {
            check(ScalarRing::new(&n));
        }
    }
}

#[test]
fn one_word_takes_the_same_curves() {
    let mut ring = WordPair(Montgomery64::new(P * 10_000_000_019));
    let plan = Plan::new(128, 200);
    let mut workspace = workspace(&ring, &plan);

    // The order on the ninth curve is 2⁷·3·5·11·89.
    let found = try_curves(&mut ring, FIRST_SIGMA + 8, &plan, &mut workspace, &|| true);
    assert_eq!(found, Some(P));
}

#[test]
fn threads_share_the_curves_and_stop_when_told() {
    let n = ((BigUint::one() << 127) - 1) * P;
    let plan = Plan::new(128, 200);
    let threads = NonZeroUsize::new(3).unwrap();
    let search = |proceed: bool| divisor(&n, &plan, FIRST_SIGMA..46, threads, &|_| proceed);
    assert_eq!(search(true), Some(P.into()));
    assert_eq!(search(false), None);
}
