//! Division of public values: picks the algorithm by size. Variable time.

mod reciprocal;
mod recursive;
mod schoolbook;

pub(crate) use reciprocal::WordDivisor;

use super::shift::{shift_left, shift_right};

/// The quotient and the remainder of `a` by `d`, whose top limb is not zero. Both may have leading
/// zeros.
pub(crate) fn div_rem_vartime(a: &[u64], d: &[u64]) -> (Vec<u64>, Vec<u64>) {
    if a.len() < d.len() {
        return (Vec::new(), a.to_vec());
    }
    if let &[d] = d {
        let mut quotient = a.to_vec();
        let remainder = WordDivisor::new(d).divide(&mut quotient);
        return (quotient, vec![remainder]);
    }
    // Shift both until the divisor's top bit is set, which makes quotient estimates close.
    let shift = d[d.len() - 1].leading_zeros();
    let mut d = d.to_vec();
    shift_left(&mut d, shift);
    let mut remainder = Vec::with_capacity(a.len() + 1);
    remainder.extend_from_slice(a);
    remainder.push(0);
    shift_left(&mut remainder, shift);

    let mut quotient = vec![0; remainder.len() - d.len()];
    let mut scratch = vec![
        0;
        if quotient.len().min(d.len()) < recursive::THRESHOLD {
            0
        } else {
            d.len()
        }
    ];
    recursive::divide(&mut quotient, &mut remainder, &d, &mut scratch);
    remainder.truncate(d.len());
    shift_right(&mut remainder, shift);
    (quotient, remainder)
}
