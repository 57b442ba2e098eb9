//! Burnikel and Ziegler's recursive division. Variable time.
//!
//! This is long division whose "digits" are about half as long as the divisor. Each such digit of
//! the quotient is estimated by a division of half the size, and checked by a multiplication. So
//! most of the work is in long products, for which there are fast algorithms.

use super::schoolbook;
use crate::limbs::add::{add_vartime, sub_vartime};
use crate::limbs::compare::compare_vartime;
use crate::limbs::multiply::mul_vartime;

/// The length in limbs that both the quotient and the divisor need for recursion to pay.
const THRESHOLD: usize = 16;

/// Returns how many limbs of scratch space [`divide`] needs.
#[inline]
pub(super) fn scratch_len(quotient_len: usize, divisor_len: usize) -> usize {
    if quotient_len.min(divisor_len) < THRESHOLD {
        0
    } else {
        divisor_len
    }
}

/// Divides `t` by `d`, which has two limbs or more and its top bit set.
///
/// `t` is as long as `quotient` and `d` together, and its top `d.len()` limbs are less than `d`.
/// The remainder is left in the low `d.len()` limbs of `t`, and the limbs above are left with no
/// meaning.
pub(super) fn divide(quotient: &mut [u64], t: &mut [u64], d: &[u64], scratch: &mut [u64]) {
    let k = quotient.len();
    let n = d.len();
    if k.min(n) < THRESHOLD {
        return schoolbook::divide(quotient, t, d);
    }

    // Find a long quotient in two halves. The remainder of the upper half starts the lower.
    if k >= n {
        let (lower_half, upper_half) = quotient.split_at_mut(k / 2);
        divide(upper_half, &mut t[k / 2..], d, scratch);
        return divide(lower_half, &mut t[..k / 2 + n], d, scratch);
    }

    // Divide the top 2k limbs of `t` by the top k limbs of `d`. That gives a quotient which is at
    // most 2 too large.
    let (d_rest, d_top) = d.split_at(n - k);
    let mut carry = false;
    if compare_vartime(&t[n..], d_top).is_lt() {
        divide(quotient, &mut t[n - k..], d_top, scratch);
    } else {
        // That quotient would not fit, and Bᵏ − 1 is as good an estimate. The top k limbs of `t`
        // equal `d_top` here, so subtracting (Bᵏ − 1)·d_top cancels them and adds `d_top` below.
        quotient.fill(u64::MAX);
        carry = add_vartime(&mut t[n - k..n], d_top);
    }

    // Subtract the quotient times the rest of `d`.
    let product = &mut scratch[..n];
    mul_vartime(product, quotient, d_rest);
    let borrow = sub_vartime(&mut t[..n], product);

    // While the remainder is negative, the quotient is too large.
    let mut is_negative = borrow && !carry;
    while is_negative {
        sub_vartime(quotient, &[1]);
        let crossed_zero = add_vartime(&mut t[..n], d);
        is_negative = !crossed_zero;
    }
}
