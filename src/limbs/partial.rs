//! Products of which only half is wanted. Variable time.
//!
//! The *low* product is `a·b mod Bⁿ`, and the *cyclic* product is `a·b mod (Bⁿ − 1)`. Both cost
//! less than the whole product, and together they make a Montgomery reduction. The operands and the
//! result all have n limbs.
//!
//! Modulo Bⁿ − 1, a carry out of the top limb is worth 1 and comes back in at the bottom. Zero has
//! two forms, all zeros and all ones, and a result may be either.

use super::add::{add_vartime, sub_vartime};
use super::karatsuba::{self, abs_difference};
use super::shift::shift_right;
use crate::kernel::scalar;

/// The length in limbs from which a low product is split into smaller products.
const LOW_THRESHOLD: usize = 64;
/// The length in limbs from which a cyclic product is split into smaller products.
const CYCLIC_THRESHOLD: usize = 32;

/// Returns how many limbs of scratch space [`low`] and [`cyclic`] need for operands of `n` limbs.
///
/// All the levels of a cyclic product together hold 3n limbs, and Karatsuba's method needs the
/// rest.
pub(crate) fn scratch_len(n: usize) -> usize {
    3 * n + karatsuba::scratch_len(n)
}

/// Computes `out = a·b mod Bⁿ`, by Mulders' short product.
///
/// With the operands split at limb h, that is a whole product of the two lower parts, and two low
/// products of an upper part with a lower one.
pub(crate) fn low(out: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
    let n = out.len();
    if n < LOW_THRESHOLD {
        return scalar::mul_low(out, a, b);
    }

    // Karatsuba's method makes the whole product so cheap that it should take about 70% of the
    // limbs instead of half. The kernel is fastest on multiples of eight.
    let h = (7 * n / 10).next_multiple_of(8);
    let (product, deeper_scratch) = scratch.split_at_mut(2 * h);
    karatsuba::mul(product, &a[..h], &b[..h], deeper_scratch);
    out.copy_from_slice(&product[..n]);

    let (cross_product, deeper_scratch) = scratch.split_at_mut(n - h);
    low(cross_product, &a[h..], &b[..n - h], deeper_scratch);
    add_vartime(&mut out[h..], cross_product);
    low(cross_product, &b[h..], &a[..n - h], deeper_scratch);
    add_vartime(&mut out[h..], cross_product);
}

/// Computes `out ≡ a·b (mod Bⁿ − 1)`.
///
/// For even n, let H be B to the power n/2, so that the modulus is (H − 1)(H + 1). The product u
/// modulo H − 1 and the product v modulo H + 1 are each half as long. By the Chinese remainder
/// theorem, twice the result is (u + v) + (u − v)·H.
pub(crate) fn cyclic(out: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
    let n = out.len();
    if n < CYCLIC_THRESHOLD || n % 2 == 1 {
        let (product, scratch) = scratch.split_at_mut(2 * n);
        karatsuba::mul(product, a, b, scratch);
        return fold(out, product);
    }

    let h = n / 2;
    let (residues, scratch) = scratch.split_at_mut(n);
    let (a_residue, b_residue) = residues.split_at_mut(h);

    // Compute u, and set `out` to u + u·H.
    fold(a_residue, a);
    fold(b_residue, b);
    cyclic(&mut out[..h], a_residue, b_residue, scratch);
    out.copy_within(..h, h);

    // Compute v as a sign and a magnitude. Modulo H + 1, a number is its lower half minus its upper
    // half.
    let a_is_negative = abs_difference(a_residue, &a[..h], &a[h..]);
    let b_is_negative = abs_difference(b_residue, &b[..h], &b[h..]);
    let (product, scratch) = scratch.split_at_mut(n);
    karatsuba::mul(product, a_residue, b_residue, scratch);
    let v_magnitude = a_residue;
    let product_is_negative = abs_difference(v_magnitude, &product[..h], &product[h..]);
    let v_is_negative = a_is_negative ^ b_is_negative ^ product_is_negative;

    // Add v − v·H.
    if v_is_negative {
        add_cyclic(out, h, v_magnitude);
        sub_cyclic(out, 0, v_magnitude);
    } else {
        add_cyclic(out, 0, v_magnitude);
        sub_cyclic(out, h, v_magnitude);
    }

    // Modulo Bⁿ − 1, halving is a rotation to the right by one bit.
    let lowest_bit = out[0] & 1;
    shift_right(out, 1);
    out[n - 1] |= lowest_bit << 63;
}

/// Computes `out ≡ a (mod Bⁿ − 1)`, where `out` has n limbs and `a` has 2n.
fn fold(out: &mut [u64], a: &[u64]) {
    let (low, high) = a.split_at(out.len());
    out.copy_from_slice(low);
    add_cyclic(out, 0, high);
}

/// Adds `a`, moved up by `offset` limbs, to the n limbs of `t` modulo Bⁿ − 1.
pub(super) fn add_cyclic(t: &mut [u64], offset: usize, a: &[u64]) {
    let carry = add_vartime(&mut t[offset..], a);
    if carry {
        add_vartime(t, &[1]);
    }
}

/// Subtracts `a`, moved up by `offset` limbs, from the n limbs of `t` modulo Bⁿ − 1.
pub(crate) fn sub_cyclic(t: &mut [u64], offset: usize, a: &[u64]) {
    let borrow = sub_vartime(&mut t[offset..], a);
    if borrow {
        sub_vartime(t, &[1]);
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;
    use crate::testing::{Operands, oracle};

    /// What outputs and scratch space start with, to show that they need not be zero.
    const RUBBISH: u64 = 7;

    fn check(a: &[u64], b: &[u64], scratch: &mut [u64]) {
        let n = a.len();
        let low_modulus = BigUint::from(1u8) << (64 * n);
        let cyclic_modulus = &low_modulus - 1u8;
        let product = oracle(a) * oracle(b);
        let mut out = vec![RUBBISH; n];

        low(&mut out, a, b, scratch);
        assert!(oracle(&out) == &product % low_modulus, "low, {n} limbs");

        cyclic(&mut out, a, b, scratch);
        assert!(
            oracle(&out) % &cyclic_modulus == product % &cyclic_modulus,
            "cyclic, {n} limbs"
        );
    }

    #[test]
    fn both_agree_with_whole_products() {
        let mut operands = Operands::new(5);
        for n in (1..=200).chain([256, 333, 512, 1000]) {
            let mut scratch = vec![RUBBISH; scratch_len(n)];
            let numbers = [
                vec![u64::MAX; n],
                vec![0; n],
                operands.limbs(n),
                operands.random_limbs(n),
            ];
            for a in &numbers {
                for b in &numbers {
                    check(a, b, &mut scratch);
                }
            }
        }
    }
}
