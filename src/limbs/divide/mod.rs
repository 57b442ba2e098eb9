//! Division of public numbers, by the algorithm that suits their size. Variable time.
//!
//! - [`reciprocal`] divides by one or two limbs, with a multiplication in place of a division.
//! - [`schoolbook`] is long division, Knuth's algorithm D.
//! - [`recursive`] is Burnikel and Ziegler's division, which hands short problems to `schoolbook`.

mod reciprocal;
mod recursive;
mod schoolbook;

use std::borrow::Cow;

pub(crate) use reciprocal::WordDivisor;

use super::shift::{shift_left, shift_right};

/// Returns the quotient and the remainder of `a` by `d`, whose top limb must not be zero. Both
/// results may have leading zeros.
#[inline]
pub(crate) fn div_rem_vartime(a: &[u64], d: &[u64]) -> (Vec<u64>, Vec<u64>) {
    if a.len() < d.len() {
        return (Vec::new(), a.to_vec());
    }
    if let &[divisor] = d {
        let mut quotient = a.to_vec();
        let remainder = WordDivisor::new(divisor).divide(&mut quotient);
        return (quotient, vec![remainder]);
    }

    // Normalise: shift both numbers until the divisor's top bit is set. The quotient stays the
    // same, and estimates of it from the top limbs become close.
    let shift = d[d.len() - 1].leading_zeros();
    let mut divisor = Cow::Borrowed(d);
    let mut remainder = Vec::with_capacity(a.len() + 1);
    remainder.extend_from_slice(a);
    remainder.push(0);
    if shift > 0 {
        shift_left(divisor.to_mut(), shift);
        shift_left(&mut remainder, shift);
    }

    // Every limb of the quotient is overwritten. For short numbers, copying any limbs into it is
    // quicker than asking the allocator for zeroed memory.
    let mut quotient = remainder[divisor.len()..].to_vec();
    let mut scratch = vec![0; recursive::scratch_len(quotient.len(), divisor.len())];
    recursive::divide(&mut quotient, &mut remainder, &divisor, &mut scratch);

    remainder.truncate(divisor.len());
    shift_right(&mut remainder, shift);
    (quotient, remainder)
}

/// Returns 2^`exponent` modulo `d`, which has two limbs or more, is below that power, and has a top
/// limb that is not zero. The result lies in `work`, so a caller that keeps `work` allocates only
/// once.
pub(crate) fn power_of_two_rem_vartime<'a>(
    exponent: u64,
    d: &[u64],
    work: &'a mut Vec<u64>,
) -> &'a [u64] {
    // Normalise as above. The dividend's extra limb keeps its top limbs below the divisor.
    let shift = d[d.len() - 1].leading_zeros();
    let top_bit = (exponent + u64::from(shift)) as usize;
    let dividend_len = top_bit / 64 + 2;

    work.clear();
    work.resize(2 * dividend_len, 0);
    let (remainder, rest) = work.split_at_mut(dividend_len);
    let (divisor, quotient) = rest.split_at_mut(d.len());
    remainder[top_bit / 64] = 1 << (top_bit % 64);
    divisor.copy_from_slice(d);
    shift_left(divisor, shift);

    schoolbook::divide(quotient, remainder, divisor);
    let remainder = &mut remainder[..d.len()];
    shift_right(remainder, shift);
    remainder
}
