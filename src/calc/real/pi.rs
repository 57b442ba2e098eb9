//! The Chudnovskys' series: π = 426880·√10005/S. Its terms alternate, and each is under 2⁻⁴⁵ of the last.

use super::interval::Interval;
use super::series::{GUARD, Series};
use crate::num::BigInt;

pub fn pi(precision: u64) -> Interval {
    let term = |k: u64| {
        let k = i128::from(k);
        [
            (-(6 * k - 5) * (2 * k - 1) * (6 * k - 1)).into(),
            BigInt::from(k * k * k) * 10_939_058_860_032_000,
            (13_591_409 + 545_140_134 * k).into(),
        ]
    };
    let working = precision + GUARD;
    let [t, q] = Series {
        term: &term,
        shift: 0,
        terms: working / 45 + 2,
    }
    .fraction();
    // 426880/S is below 1, and the terms left out move it by far less than a unit.
    let factor = Interval::ratio(&(&q * 426_880), &(t + q * 13_591_409), working).widened(1);
    let root = Interval::point(BigInt::from(10005) << working, working)
        .root(2)
        .expect("10005 is positive");
    factor.multiply(&root).at(precision)
}
