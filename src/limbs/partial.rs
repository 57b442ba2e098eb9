//! Products of which half is enough: modulo Bⁿ, and modulo Bⁿ − 1. Variable time.
//!
//! Operands and result all have n limbs.

use super::add::{add_vartime, sub_vartime};
use super::karatsuba::{self, difference};
use super::shift::shift_right;
use crate::kernel::scalar;

/// Limbs from which a low product is split.
const LOW_THRESHOLD: usize = 64;
/// The same for a cyclic one.
const CYCLIC_THRESHOLD: usize = 32;

/// Scratch limbs for any of these. The levels of a cyclic product hold 3n together.
pub(crate) fn scratch_len(n: usize) -> usize {
    3 * n + karatsuba::scratch_len(n)
}

/// `out = a·b mod Bⁿ`, by Mulders' method: a whole product of the lower parts, and two low products for the
/// corners. Karatsuba's method makes the whole one so cheap that it should take more than half.
pub(crate) fn low(out: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
    let n = out.len();
    if n < LOW_THRESHOLD {
        return scalar::mul_low(out, a, b);
    }
    let h = (7 * n / 10).next_multiple_of(8);
    let (product, rest) = scratch.split_at_mut(2 * h);
    karatsuba::mul(product, &a[..h], &b[..h], rest);
    out.copy_from_slice(&product[..n]);
    let (corner, scratch) = scratch.split_at_mut(n - h);
    for (a, b) in [(a, b), (b, a)] {
        low(corner, &a[h..], &b[..n - h], scratch);
        add_vartime(&mut out[h..], corner);
    }
}

/// `out ≡ a·b (mod Bⁿ − 1)`, where zero may come out as Bⁿ − 1.
///
/// With H² = Bⁿ, it takes the product u modulo H − 1 and v modulo H + 1, which are half as long. Then twice the
/// result is (u + v) + (u − v)·H.
pub(crate) fn cyclic(out: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
    let (n, h) = (out.len(), out.len() / 2);
    if n < CYCLIC_THRESHOLD || n % 2 == 1 {
        let (product, scratch) = scratch.split_at_mut(2 * n);
        karatsuba::mul(product, a, b, scratch);
        return fold(out, product);
    }
    let (halves, scratch) = scratch.split_at_mut(n);
    let (x, y) = halves.split_at_mut(h);

    fold(x, a);
    fold(y, b);
    cyclic(&mut out[..h], x, y, scratch);
    out.copy_within(..h, h);

    // Modulo H + 1, a number is its lower half less its upper.
    let mut negative = difference(x, &a[..h], &a[h..]) != difference(y, &b[..h], &b[h..]);
    let (product, scratch) = scratch.split_at_mut(n);
    karatsuba::mul(product, x, y, scratch);
    negative ^= difference(x, &product[..h], &product[h..]);

    let (plus, minus) = if negative { (h, 0) } else { (0, h) };
    add_cyclic(out, plus, x);
    sub_cyclic(out, minus, x);
    let lowest = out[0] & 1;
    shift_right(out, 1);
    out[n - 1] |= lowest << 63;
}

/// `out ≡ a (mod Bⁿ − 1)`, for an `a` of twice the length.
fn fold(out: &mut [u64], a: &[u64]) {
    let (low, high) = a.split_at(out.len());
    out.copy_from_slice(low);
    add_cyclic(out, 0, high);
}

/// Adds `a` at limb `at`, modulo Bⁿ − 1.
pub(super) fn add_cyclic(t: &mut [u64], at: usize, a: &[u64]) {
    if add_vartime(&mut t[at..], a) {
        add_vartime(t, &[1]);
    }
}

/// Subtracts `a` at limb `at`, modulo Bⁿ − 1.
pub(crate) fn sub_cyclic(t: &mut [u64], at: usize, a: &[u64]) {
    if sub_vartime(&mut t[at..], a) {
        sub_vartime(t, &[1]);
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;
    use crate::testing::{Operands, oracle};

    #[test]
    fn both_agree_with_whole_products() {
        let mut operands = Operands::new(5);
        for n in (1..=200).chain([256, 333, 512, 1000]) {
            let (r, scratch) = (BigUint::from(1u8) << (64 * n), &mut vec![7; scratch_len(n)]);
            let pool = [
                vec![u64::MAX; n],
                vec![0; n],
                operands.limbs(n),
                operands.random_limbs(n),
            ];
            for (a, b) in pool.iter().flat_map(|a| pool.iter().map(move |b| (a, b))) {
                let (product, mut out) = (oracle(a) * oracle(b), vec![7; n]);
                low(&mut out, a, b, scratch);
                assert!(oracle(&out) == &product % &r, "low, {n} limbs");
                cyclic(&mut out, a, b, scratch);
                assert!(
                    oracle(&out) % (&r - 1u8) == product % (&r - 1u8),
                    "cyclic, {n} limbs"
                );
            }
        }
    }
}
