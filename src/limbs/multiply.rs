//! Products of public values: picks the algorithm by size. Variable time.

use super::add::add_vartime;
use super::{karatsuba, ntt};
use crate::kernel::{self, scalar};

/// Limbs in the shorter operand from which transforms beat Karatsuba's method.
pub(crate) fn ntt_threshold() -> usize {
    if kernel::ntt::is_fast() { 224 } else { 2000 }
}

/// `out = a·b`, where `out` is as long as both together. With the same slice twice, it squares.
pub(crate) fn mul_vartime(out: &mut [u64], a: &[u64], b: &[u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let square = std::ptr::eq(a, b);
    match short.len() {
        len if square && len < karatsuba::SQUARE_THRESHOLD => scalar::square(out, a),
        len if len < karatsuba::MUL_THRESHOLD => scalar::mul(out, long, short),
        len if len < ntt_threshold() => {
            let scratch = &mut vec![0; karatsuba::scratch_len(long.len().min(2 * len))];
            if square {
                karatsuba::square(out, a, scratch)
            } else {
                karatsuba::mul(out, long, short, scratch)
            }
        }
        // A transform much longer than the short operand wastes levels and cache.
        len if long.len() > 16 * len || out.len() > ntt::MAX_LIMBS => {
            let (low, high) = long.split_at(long.len() / 2);
            out[low.len() + len..].fill(0);
            mul_vartime(&mut out[..low.len() + len], low, short);
            add_vartime(&mut out[low.len()..], &product_vartime(high, short));
        }
        _ => ntt::mul(out, a, b),
    }
}

/// `a·b` in a new vector, as long as both together.
pub(crate) fn product_vartime(a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut out = vec![0; a.len() + b.len()];
    mul_vartime(&mut out, a, b);
    out
}
