//! Products of public numbers, by the algorithm that suits their size. Variable time.
//!
//! As the shorter operand grows, that is the schoolbook method, then Karatsuba's, and then
//! number-theoretic transforms (NTT).

use super::add::add_vartime;
use super::{karatsuba, ntt};
use crate::kernel::{self, scalar};

/// The greatest ratio between the lengths of the operands of one NTT product. A transform that is
/// much longer than the shorter operand wastes levels and cache.
const MAX_NTT_RATIO: usize = 16;

/// Returns the length of the shorter operand, in limbs, from which transforms beat Karatsuba's
/// method. That depends on whether the CPU has fused multiply-add.
pub(crate) fn ntt_threshold() -> usize {
    if kernel::ntt::has_fma() { 224 } else { 2000 }
}

/// Computes `out = a·b`, where `out` is as long as `a` and `b` together.
///
/// If `a` and `b` are the same slice, this uses the faster code for squares.
pub(crate) fn mul_vartime(out: &mut [u64], a: &[u64], b: &[u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let is_square = std::ptr::eq(a, b);

    if is_square && short.len() < karatsuba::SQUARE_THRESHOLD {
        scalar::square(out, a);
    } else if short.len() < karatsuba::MUL_THRESHOLD {
        scalar::mul(out, long, short);
    } else if short.len() < ntt_threshold() {
        // Karatsuba's method cuts a much longer operand into pieces, so the excess needs no space.
        let effective_len = long.len().min(2 * short.len());
        let mut scratch = vec![0; karatsuba::scratch_len(effective_len)];
        if is_square {
            karatsuba::square(out, a, &mut scratch);
        } else {
            karatsuba::mul(out, long, short, &mut scratch);
        }
    } else if long.len() > MAX_NTT_RATIO * short.len() || out.len() > ntt::MAX_LIMBS {
        mul_by_halves(out, long, short);
    } else {
        ntt::mul(out, a, b);
    }
}

/// Computes `out = long·short` as two products, one for each half of `long`.
fn mul_by_halves(out: &mut [u64], long: &[u64], short: &[u64]) {
    let (low, high) = long.split_at(long.len() / 2);

    let (low_product, above) = out.split_at_mut(low.len() + short.len());
    above.fill(0);
    mul_vartime(low_product, low, short);

    add_vartime(&mut out[low.len()..], &product_vartime(high, short));
}

/// Returns `a·b` in a new vector, which is as long as `a` and `b` together.
pub(crate) fn product_vartime(a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut out = vec![0; a.len() + b.len()];
    mul_vartime(&mut out, a, b);
    out
}
