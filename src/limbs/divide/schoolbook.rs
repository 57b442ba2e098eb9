//! Long division, a limb of the quotient at a time (Knuth's algorithm D). Variable time.

use super::reciprocal::TopLimbs;
use crate::kernel::scalar;
use crate::limbs::word::join;

/// Divides `t` by `d`, which has two limbs or more and its top bit set. `t` is as long as
/// `quotient` and `d` together, and its top `d.len()` limbs are below `d`. The remainder is left in
/// the low limbs of `t`; those above are left with no meaning.
pub(super) fn divide(quotient: &mut [u64], t: &mut [u64], d: &[u64]) {
    let n = d.len();
    let divisor = TopLimbs::new(d[n - 1], d[n - 2]);
    // The top two limbs of the running remainder stay out of memory.
    let mut top = join(t[t.len() - 1], t[t.len() - 2]);
    for (i, q) in quotient.iter_mut().enumerate().rev() {
        let t = &mut t[i..i + n];
        if top == divisor.d {
            // The estimate would not fit a limb, and B − 1 is then exact.
            *q = u64::MAX;
            t[n - 1] = top as u64;
            scalar::sub_mul(t, d, *q);
            top = join(t[n - 1], t[n - 2]);
            continue;
        }
        // Three limbs by two give the quotient limb, or with odds of about 2/B, one more.
        (*q, top) = divisor.divide(top, t[n - 2]);
        let borrow = scalar::sub_mul(&mut t[..n - 2], &d[..n - 2], *q);
        let negative;
        (top, negative) = top.overflowing_sub(borrow.into());
        if negative {
            *q -= 1;
            let carry = scalar::add(&mut t[..n - 2], &d[..n - 2], false);
            top = top.wrapping_add(divisor.d).wrapping_add(carry.into());
        }
    }
    (t[n - 1], t[n - 2]) = ((top >> 64) as u64, top as u64);
}
