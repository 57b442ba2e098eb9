//! The Solovay-Strassen test: for an odd prime n, a^((n−1)/2) is the Jacobi symbol (a/n). An odd
//! composite passes on at most half of all bases.

use super::powers::PowerTest;

pub(super) const SOLOVAY_STRASSEN: PowerTest = PowerTest {
    exponent: |n| n >> 1,
    passes: |round, power, _| match round.base.jacobi(round.n) {
        Some(1) => power.is_one(),
        Some(-1) => power + 1 == *round.n,
        _ => false,
    },
};
