//! Fermat's test: for a prime n, aⁿ⁻¹ ≡ 1. A Carmichael number passes on every base coprime to it.

use super::powers::PowerTest;

pub(super) const FERMAT: PowerTest = PowerTest {
    exponent: |n| n - 1,
    passes: |_, power, _| power.is_one(),
};
