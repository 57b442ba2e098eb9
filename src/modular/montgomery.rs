//! Montgomery's reduction, in constant time, for one odd modulus m.
//!
//! Let the modulus have n limbs, and let R = Bⁿ with B = 2⁶⁴. A value x is held in *Montgomery
//! form*, as x·R mod m. The product of two such values has one factor R too many. To remove that
//! factor, the reduction adds the multiple of m that makes the low n limbs zero, and drops those
//! limbs. So [`Ring::mul`] computes the *Montgomery product* x·y/R mod m, with no division.

use std::sync::OnceLock;

use super::power;
use super::ring::Ring;
use crate::kernel::scalar;
use crate::limbs::add::{add_mod, double_mod_if};
use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::limbs::word;
use crate::num::BigUint;
use crate::secret::Secret;

/// A ring for one odd modulus above 1 whose top limb is not zero. Its elements are fully reduced.
#[derive(Clone)]
pub(crate) struct Montgomery {
    modulus: Secret,
    /// The length of the modulus in bits, which is public.
    bits: u64,
    /// −m⁻¹ mod B. This one word gives away the low limb of m, so it lives in a buffer, which is
    /// wiped and never moved.
    neg_inverse: Buffer,
    /// R mod m, which is 1 in Montgomery form.
    one: Buffer,
    /// R² mod m. Not every caller needs it, so it is computed on first use.
    r_squared: OnceLock<Buffer>,
}

/// Returns `2^exponent mod m`, by repeated doubling.
///
/// The odd modulus `m` must have exactly `bits` bits, and `exponent` must be at least `bits`.
pub(super) fn power_of_two(exponent: u64, m: &[u64], bits: u64) -> Buffer {
    // Start from the top bit of m, which is the greatest power of two below m.
    let top_bit = bits - 1;
    let mut power = Buffer::zeroed(m.len());
    power[m.len() - 1] = 1 << (top_bit & 63);

    for _ in top_bit..exponent {
        double_mod_if(Mask::TRUE, &mut power, m);
    }
    power
}

/// Returns R² mod m for each of the `slots` of a ring in Montgomery form, with R = 2^`r_bits`.
///
/// R² is the Montgomery form of R, so the ring can compute it as a power of two. That avoids
/// [`Ring::enter`], which itself needs R².
pub(super) fn r_squared(ring: &dyn Ring, slots: usize, r_bits: u64) -> Buffer {
    let exponent: &[u64] = &[r_bits];
    let exponent_bits = r_bits.ilog2() + 1;
    power::of_two(ring, &vec![exponent; slots], exponent_bits.into())
}

impl Montgomery {
    /// Prepares an odd modulus above 1 that has exactly `bits` bits and no leading zero limb.
    pub(crate) fn new(modulus: Secret, bits: u64) -> Self {
        let neg_inverse = Buffer::copy_of(&[word::inverse(modulus.limbs()[0]).wrapping_neg()]);
        let r_bits = 64 * modulus.width() as u64;
        let one = power_of_two(r_bits, modulus.limbs(), bits);
        Self {
            modulus,
            bits,
            neg_inverse,
            one,
            r_squared: OnceLock::new(),
        }
    }

    /// Prepares a public modulus. Returns `None` unless the modulus is odd and above 1.
    pub(crate) fn public(modulus: &BigUint) -> Option<Self> {
        if !modulus.is_odd() || modulus.is_one() {
            return None;
        }
        let limbs = Secret::from_limbs(modulus.limbs());
        Some(Self::new(limbs, modulus.bits()))
    }

    pub(crate) fn modulus(&self) -> &Secret {
        &self.modulus
    }

    /// Returns the length of the modulus in bits.
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    fn neg_inverse(&self) -> u64 {
        self.neg_inverse[0]
    }

    fn r_squared(&self) -> &[u64] {
        let r_bits = 64 * self.one.len() as u64;
        self.r_squared.get_or_init(|| r_squared(self, 1, r_bits))
    }

    /// Returns `value mod m` as a plain number, for a value of any width but zero.
    pub(crate) fn residue(&self, value: &[u64]) -> Secret {
        let n = self.modulus.width();
        let scratch = &mut *self.scratch();

        // Horner's rule in base R: residue ← residue·R + digit. A Montgomery product with R²
        // multiplies by R, and a product with `one` only reduces. Either product takes a digit that
        // is not below m, since one reduced operand is enough.
        let mut digits = value.chunks(n).rev().map(|digit| Secret::new(digit, n));
        let mut residue = digits.next().expect("the value has a limb");
        if value.len() <= n {
            // There is no further digit, so the loop will not reduce this one.
            self.mul(residue.limbs_mut(), &self.one, scratch);
        }
        for mut digit in digits {
            self.mul(residue.limbs_mut(), self.r_squared(), scratch);
            self.mul(digit.limbs_mut(), &self.one, scratch);
            add_mod(residue.limbs_mut(), digit.limbs(), self.modulus.limbs());
        }
        residue
    }

    /// Returns `a·b mod m` as a plain number, for plain `a` and `b` below m.
    pub(crate) fn product(&self, a: &Secret, b: &Secret) -> Secret {
        // With just one operand in Montgomery form, the factors R cancel.
        let mut product = b.clone();
        let a_times_r = self.enter(&[a.limbs()]);
        self.mul(product.limbs_mut(), &a_times_r, &mut self.scratch());
        product
    }

    /// Sets `x = x·y`, or `x = x²` if `y` is `None`, for *loose* elements: those that are below
    /// both R and 2m, but perhaps not below m.
    ///
    /// If m fills its top limb, then whatever is below R is also below 2m. The carry alone then
    /// says when to subtract m, which spares a comparison. Any other modulus gets the full
    /// reduction.
    #[inline]
    pub(super) fn almost_montgomery_mul(
        &self,
        x: &mut [u64],
        y: Option<&[u64]>,
        scratch: &mut [u64],
    ) {
        let fills_top_limb = self.bits & 63 == 0;
        if fills_top_limb {
            scalar::almost_montgomery_mul(x, y, scratch, self.modulus.limbs(), self.neg_inverse());
        } else if let Some(y) = y {
            self.mul(x, y, scratch);
        } else {
            self.square(x, scratch);
        }
    }

    /// Sets `x = t/R mod m`, for a `t` of 2n limbs that is below m·R. This overwrites `t`.
    #[inline]
    fn reduce(&self, x: &mut [u64], t: &mut [u64]) {
        let modulus = self.modulus.limbs();
        let carry = scalar::reduce(t, modulus, self.neg_inverse());

        // The upper half is below (m·R + R·m)/R = 2m, so one subtraction is enough.
        let upper_half = &t[modulus.len()..];
        scalar::sub_if_fits(x, upper_half, carry, modulus);
    }
}

impl Ring for Montgomery {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        Buffer::zeroed(2 * self.one.len())
    }

    fn enter(&self, values: &[&[u64]]) -> Buffer {
        // The Montgomery product of x and R² is x·R.
        let mut x = Buffer::resized(values[0], self.one.len());
        self.mul(&mut x, self.r_squared(), &mut self.scratch());
        x
    }

    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        let mut value = Secret::zero(x.len());
        let mut widened = Buffer::resized(x, 2 * x.len());
        self.reduce(value.limbs_mut(), &mut widened);
        vec![value]
    }

    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
        scalar::mul(scratch, x, y);
        self.reduce(x, scratch);
    }

    fn square(&self, x: &mut [u64], scratch: &mut [u64]) {
        scalar::square(scratch, x);
        self.reduce(x, scratch);
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        double_mod_if(Mask::low_bit(bits[0]), x, self.modulus.limbs());
    }
}
