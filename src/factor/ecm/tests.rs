use std::num::NonZeroUsize;

use super::{FIRST_CURVE, Plan, divisor, room, try_curves};
use crate::factor::residues::{Limbs, OneWord, Pair, Residues, TwoWords, Vector};
use crate::num::BigUint;

const P: u64 = 1_000_000_007;

/// The order modulo [`P`] of the point on each curve from the first, by PARI/GP's `ellorder`.
const ORDERS: [u64; 40] = [
    249993138, 500007768, 3906102, 500001450, 250001718, 124997094, 124994115, 500029428, 1879680,
    83336685, 83329722, 83333972, 499995798, 250009806, 250007334, 250002351, 249995928, 500009646,
    500026614, 250012389, 500019840, 500001558, 166666620, 499977876, 83337970, 250006527,
    500001870, 3968323, 31250853, 55554182, 55554642, 41665789, 249995469, 10869609, 250002606,
    166666494, 27777515, 249992256, 500012568, 49999935,
];

/// What is left of an order after the first stage.
fn after_first_stage(mut order: u64, bound: u64) -> u64 {
    for p in (2..=bound).filter(|&p| (2..p).all(|d| p % d != 0)) {
        for _ in 0..bound.ilog(p) {
            order /= if order.is_multiple_of(p) { p } else { 1 };
        }
    }
    order
}

/// Each group of lanes must find [`P`] if one of its curves is within the bounds, and not if all are far outside.
fn check<R: Residues<Number: Into<BigUint>>>(mut ring: R) {
    let mut outcomes = [0; 2];
    for (first, second) in [
        (20, 100),
        (50, 1000),
        (130, 3300),
        (300, 9000),
        (600, 60_000),
        (1200, 600_000),
    ] {
        let plan = Plan::new(first, second);
        let mut room = room(&ring, &plan);
        for (orders, sigma) in ORDERS
            .chunks(ring.lanes())
            .zip((FIRST_CURVE..).step_by(ring.lanes()))
        {
            let found = try_curves(&mut ring, sigma, &plan, &mut room, &|| true).map(Into::into);
            let left: Vec<_> = orders
                .iter()
                .map(|&order| after_first_stage(order, first.into()))
                .collect();
            let is_one_prime = |&n: &u64| n <= second.into() && (2..=n.isqrt()).all(|d| n % d != 0);
            if left
                .iter()
                .any(|n| *n == 1 || *n > first.into() && is_one_prime(n))
            {
                assert_eq!(
                    found,
                    Some(P.into()),
                    "σ = {sigma} with {first} and {second}"
                );
                outcomes[0] += 1;
            } else if left.iter().all(|&n| n > 2 * u64::from(second)) {
                assert_eq!(found, None, "σ = {sigma} with {first} and {second}");
                outcomes[1] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 3), "{outcomes:?}");
}

#[test]
fn every_arithmetic_finds_what_the_orders_of_the_curves_allow() {
    for bits in [89, 127, 521] {
        let n = ((BigUint::one() << bits) - 1) * P;
        Vector::new(&n).into_iter().for_each(check);
        match u128::try_from(&n) {
            Ok(n) => check(TwoWords::new(n)),
            Err(_) if bits < 500 => check(Limbs::new(&n)),
            Err(_) => {}
        }
    }
}

#[test]
fn one_word_takes_the_same_curves() {
    // The order on the ninth curve is 2⁷·3·5·11·89.
    let (mut ring, plan) = (Pair(OneWord::new(P * 10_000_000_019)), Plan::new(128, 200));
    let mut room = room(&ring, &plan);
    assert_eq!(
        try_curves(&mut ring, FIRST_CURVE + 8, &plan, &mut room, &|| true),
        Some(P)
    );
}

#[test]
fn threads_share_the_curves_and_stop_when_told() {
    let (n, plan) = (((BigUint::one() << 127) - 1) * P, Plan::new(128, 200));
    let search = |proceed| {
        divisor(
            &n,
            &plan,
            FIRST_CURVE..46,
            NonZeroUsize::new(3).unwrap(),
            move |_| proceed,
        )
    };
    assert_eq!([search(true), search(false)], [Some(P.into()), None]);
}
