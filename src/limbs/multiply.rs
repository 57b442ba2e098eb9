//! Products of public values: picks the algorithm by size. Variable time.

use super::karatsuba;
use crate::kernel::scalar;

/// `out = a·b`, where `out` is as long as both together.
pub(crate) fn mul_vartime(out: &mut [u64], a: &[u64], b: &[u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    if std::ptr::eq(a, b) {
        square_vartime(out, a);
    } else if short.len() < karatsuba::MUL_THRESHOLD {
        scalar::mul(out, long, short);
    } else {
        karatsuba::mul(
            out,
            long,
            short,
            &mut vec![0; karatsuba::scratch_len(long.len().min(2 * short.len()))],
        );
    }
}

/// `out = a²`, where `out` is twice as long.
pub(crate) fn square_vartime(out: &mut [u64], a: &[u64]) {
    if a.len() < karatsuba::SQUARE_THRESHOLD {
        scalar::square(out, a);
    } else {
        karatsuba::square(out, a, &mut vec![0; karatsuba::scratch_len(a.len())]);
    }
}

/// `a·b` in a new vector, as long as both together.
pub(crate) fn product_vartime(a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut out = vec![0; a.len() + b.len()];
    mul_vartime(&mut out, a, b);
    out
}
