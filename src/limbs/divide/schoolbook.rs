//! Long division, one limb of the quotient at a time (Knuth's algorithm D). Variable time.

use super::reciprocal::TwoLimbDivisor;
use crate::kernel::scalar;
use crate::limbs::word::join;

/// Divides `t` by `d`, which has two limbs or more and its top bit set.
///
/// `t` is as long as `quotient` and `d` together, and its top `d.len()` limbs are less than `d`.
/// The remainder is left in the low `d.len()` limbs of `t`, and the limbs above are left with no
/// meaning.
#[inline]
pub(super) fn divide(quotient: &mut [u64], t: &mut [u64], d: &[u64]) {
    let n = d.len();
    let d_top = TwoLimbDivisor::new(d[n - 1], d[n - 2]);

    // The top two limbs of the running remainder are kept here. Their places in `t` are stale.
    let mut top = join(t[t.len() - 1], t[t.len() - 2]);

    for (i, q) in quotient.iter_mut().enumerate().rev() {
        // This step divides n + 1 limbs: the two in `top`, and below them `t[..n - 1]`.
        let t = &mut t[i..i + n];

        if top == d_top.value {
            // The estimate would not fit in a limb, and B − 1 is then exact. The highest limb
            // cancels against the borrow, so only the n below it are computed.
            *q = u64::MAX;
            t[n - 1] = top as u64;
            scalar::sub_mul(t, d, *q);
            top = join(t[n - 1], t[n - 2]);
            continue;
        }

        // Dividing the top three limbs by the top two of `d` gives the limb of the quotient, or
        // with a probability of about 2/B, one more. It also leaves the top of the new remainder.
        (*q, top) = d_top.divide(top, t[n - 2]);

        // Subtract q times the rest of `d`.
        let borrow = scalar::sub_mul(&mut t[..n - 2], &d[..n - 2], *q);
        let is_negative;
        (top, is_negative) = top.overflowing_sub(borrow.into());

        // If q was one too large, add `d` back.
        if is_negative {
            *q -= 1;
            let carry = scalar::add(&mut t[..n - 2], &d[..n - 2], false);
            top = top.wrapping_add(d_top.value).wrapping_add(carry.into());
        }
    }

    t[n - 1] = (top >> 64) as u64;
    t[n - 2] = top as u64;
}
