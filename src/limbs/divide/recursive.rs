//! Burnikel and Ziegler's division: long division whose digits are half the divisor, so that most of the
//! work is in products. Variable time.

use super::schoolbook;
use crate::limbs::add::{add_vartime, sub_vartime};
use crate::limbs::compare::compare_vartime;
use crate::limbs::multiply::mul_vartime;

/// Limbs of quotient from which a step pays for itself.
pub(super) const THRESHOLD: usize = 16;

/// As [`schoolbook::divide`], with `scratch` as long as `d`.
pub(super) fn divide(quotient: &mut [u64], t: &mut [u64], d: &[u64], scratch: &mut [u64]) {
    let (k, n) = (quotient.len(), d.len());
    if k.min(n) < THRESHOLD {
        return schoolbook::divide(quotient, t, d);
    }
    if k >= n {
        let (low, high) = quotient.split_at_mut(k / 2);
        divide(high, &mut t[k / 2..], d, scratch);
        return divide(low, &mut t[..k / 2 + n], d, scratch);
    }
    // The top k limbs of the divisor give a quotient that is at most 2 too large. Where it would not fit,
    // Bᵏ − 1 is as good, and its remainder follows by an addition.
    let (rest, top) = d.split_at(n - k);
    let mut carry = false;
    if compare_vartime(&t[n..], top).is_lt() {
        divide(quotient, &mut t[n - k..], top, scratch);
    } else {
        quotient.fill(u64::MAX);
        carry = add_vartime(&mut t[n - k..n], top);
    }
    mul_vartime(&mut scratch[..n], quotient, rest);
    let mut negative = sub_vartime(&mut t[..n], &scratch[..n]) && !carry;
    while negative {
        sub_vartime(quotient, &[1]);
        negative = !add_vartime(&mut t[..n], d);
    }
}
