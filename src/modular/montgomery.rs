//! Montgomery's reduction, for odd moduli.
//!
//! With R = Bⁿ for a modulus of n limbs, x is held as x·R mod m. A product of two such has one
//! factor R too many, and is rid of it by adding the multiple of m that makes it end in n zero
//! limbs.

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

/// An odd modulus above 1 whose top limb is not zero. Elements are fully reduced.
#[derive(Clone)]
pub(crate) struct Montgomery {
    modulus: Secret,
    bits: u64,
    /// −m⁻¹ mod B. It gives away the low limb of m, so it too lives where it is wiped and never moved.
    k: Buffer,
    /// R mod m.
    one: Buffer,
    /// R² mod m, which only [`Ring::enter`] needs.
    r_squared: OnceLock<Buffer>,
}

/// `2^exponent mod m` by doublings, for m of exactly `bits` bits and an exponent of at least `bits`.
pub(super) fn power_of_two(exponent: u64, m: &[u64], bits: u64) -> Buffer {
    let mut power = Buffer::zeroed(m.len());
    power[m.len() - 1] = 1 << ((bits - 1) & 63);
    for _ in bits - 1..exponent {
        double_mod_if(Mask::TRUE, &mut power, m);
    }
    power
}

/// R² mod m, which is the element for R = 2^`r_bits`.
pub(super) fn r_squared(ring: &dyn Ring, ways: usize, r_bits: u64) -> Buffer {
    power::of_two(
        ring,
        &vec![&[r_bits][..]; ways],
        (r_bits.ilog2() + 1).into(),
    )
}

impl Montgomery {
    /// For a modulus of exactly `bits` bits, in no more limbs than that takes.
    pub(crate) fn new(modulus: Secret, bits: u64) -> Self {
        let k = Buffer::copy_of(&[word::inverse(modulus.limbs()[0]).wrapping_neg()]);
        let one = power_of_two(64 * modulus.width() as u64, modulus.limbs(), bits);
        Self {
            modulus,
            bits,
            k,
            one,
            r_squared: OnceLock::new(),
        }
    }

    /// For a public modulus. `None` unless that is odd and above 1.
    pub(crate) fn public(modulus: &BigUint) -> Option<Self> {
        (modulus.is_odd() && !modulus.is_one())
            .then(|| Self::new(Secret::from_limbs(modulus.limbs()), modulus.bits()))
    }

    fn r_squared(&self) -> &[u64] {
        self.r_squared
            .get_or_init(|| r_squared(self, 1, 64 * self.one.len() as u64))
    }

    pub(crate) fn modulus(&self) -> &Secret {
        &self.modulus
    }

    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    pub(super) fn k(&self) -> u64 {
        self.k[0]
    }

    /// `value mod m`, for a value of any width but zero.
    pub(crate) fn residue(&self, value: &[u64]) -> Secret {
        // Horner's rule in base R. A product needs only one operand below m, so the digits need no
        // reducing: times R² is the shift, and times the element one is the residue.
        let (n, scratch) = (self.modulus.width(), &mut *self.scratch());
        let mut digits = value.chunks(n).rev().map(|digit| Secret::new(digit, n));
        let mut residue = digits.next().expect("the value has a limb");
        if value.len() <= n {
            self.mul(residue.limbs_mut(), &self.one, scratch);
        }
        for mut digit in digits {
            self.mul(residue.limbs_mut(), self.r_squared(), scratch);
            self.mul(digit.limbs_mut(), &self.one, scratch);
            add_mod(residue.limbs_mut(), digit.limbs(), self.modulus.limbs());
        }
        residue
    }

    /// `a·b mod m`, for plain values below m.
    pub(crate) fn product(&self, a: &Secret, b: &Secret) -> Secret {
        let mut product = b.clone();
        self.mul(
            product.limbs_mut(),
            &self.enter(&[a.limbs()]),
            &mut self.scratch(),
        );
        product
    }

    /// `x = x·y`, or without `y`, `x = x²`, for elements that are only below R and below 2m. Where m fills its limbs
    /// the one follows from the other, and the carry alone says when to subtract.
    #[inline]
    pub(super) fn loose_product(&self, x: &mut [u64], y: Option<&[u64]>, scratch: &mut [u64]) {
        match y {
            _ if self.bits & 63 == 0 => {
                scalar::loose_product(x, y, scratch, self.modulus.limbs(), self.k())
            }
            Some(y) => self.mul(x, y, scratch),
            None => self.square(x, scratch),
        }
    }

    /// `x = t/R mod m`, for t below m·R.
    #[inline]
    fn reduce(&self, x: &mut [u64], t: &mut [u64]) {
        // The result is below (mR + Rm)/R = 2m, so one subtraction is enough.
        let modulus = self.modulus.limbs();
        let carry = scalar::reduce(t, modulus, self.k());
        scalar::sub_if_fits(x, &t[modulus.len()..], carry, modulus);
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
        let mut x = Buffer::resized(values[0], self.one.len());
        self.mul(&mut x, self.r_squared(), &mut self.scratch());
        x
    }

    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        let mut value = Secret::zero(x.len());
        self.reduce(value.limbs_mut(), &mut Buffer::resized(x, 2 * x.len()));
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
