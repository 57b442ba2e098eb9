//! A root of a polynomial f that splits into linear factors modulo a prime N, by the method of
//! Cantor and Zassenhaus.
//!
//! For any *shift* a, the polynomial (x + a)^((N − 1)/2) is 1 at about half of the roots of f, and
//! −1 at the others. So its gcds with f, after adding or subtracting 1, split f in two. We go on
//! with the factor of lower degree, until the formula for a linear or quadratic equation applies.
//!
//! A polynomial is a list of its coefficients, lowest first. A *monic* polynomial, such as f, is
//! listed without its leading 1, so the length of its list is its degree.

use crate::kernel::scalar;
use crate::limbs::add::{add, reduce_once};
use crate::limbs::shift::{limbs_for, shift_left};
use crate::limbs::word;
use crate::num::BigUint;
use crate::prime::sqrt::sqrt_mod;

/// The number of shifts to try. Each fails to split f with a chance of at most a quarter.
const MAX_SHIFTS: u64 = 64;

/// The bits that a coefficient's limbs have beyond those of N.
///
/// They let a whole sum of products wait for a single reduction. Such a sum has at most
/// degree·(a + 2) terms, for the shift a.
const SPARE_BITS: u64 = 16;

/// Returns a root of the monic `f` modulo `n`. If `n` is composite, this may fail with `None`.
pub(super) fn find_root(mut f: Vec<BigUint>, n: &BigUint) -> Option<BigUint> {
    for shift in 0..MAX_SHIFTS {
        match &f[..] {
            [c] => return Some((n - c) % n),
            [c, b] => return quadratic_root(b, c, n),
            _ => f = split(f, shift, n)?,
        }
    }
    None
}

/// Returns the root (√(b² − 4c) − b)/2 of x² + bx + c modulo the odd `n`.
fn quadratic_root(b: &BigUint, c: &BigUint, n: &BigUint) -> Option<BigUint> {
    let discriminant = b * b + (n - c) * 4;
    let mut numerator = sqrt_mod(&discriminant, n)? + n - b;
    // To halve an odd number modulo n, first make it even.
    if numerator.is_odd() {
        numerator += n;
    }
    Some((numerator >> 1) % n)
}

/// Returns a monic factor of the monic `f`. With luck its degree is at most half that of `f`, but
/// it may be `f` itself.
fn split(f: Vec<BigUint>, shift: u64, n: &BigUint) -> Option<Vec<BigUint>> {
    let power = QuotientRing::new(&f, n).power_of_x_plus(shift, &(n >> 1));

    let mut factors = Vec::new();
    for plus_or_minus_one in [BigUint::one(), n - 1] {
        let mut g = power.clone();
        g[0] = (&g[0] + plus_or_minus_one) % n;
        let factor = gcd(f.clone(), g, n)?;
        // An empty list is the constant 1, which has no root.
        if !factor.is_empty() {
            factors.push(factor);
        }
    }
    factors.into_iter().min_by_key(Vec::len)
}

/// Returns the monic gcd of the monic `f` and of `g`, which is listed with all its coefficients.
///
/// This is Euclid's algorithm. It fails if a leading coefficient has no inverse modulo `n`.
fn gcd(mut f: Vec<BigUint>, mut g: Vec<BigUint>, n: &BigUint) -> Option<Vec<BigUint>> {
    while let Some(leading) = g.pop() {
        if leading.is_zero() {
            continue;
        }

        // Make g monic. Its leading coefficient is already off the list.
        let inverse = leading.mod_inverse(n)?;
        for coefficient in &mut g {
            *coefficient = &*coefficient * &inverse % n;
        }

        let remainder = monic_remainder(f, &g, n);
        f = g;
        g = remainder;
    }
    Some(f)
}

/// Returns f mod g, with all its coefficients listed, for monic `f` and `g`.
fn monic_remainder(f: Vec<BigUint>, g: &[BigUint], n: &BigUint) -> Vec<BigUint> {
    let mut remainder = f;
    remainder.push(BigUint::one());
    while remainder.len() > g.len() {
        // Cancel the top term, by subtracting that multiple of g from the terms below it.
        let leading = remainder.pop().expect("the remainder is longer than g");
        let minus_leading = n - leading;
        for (coefficient, g_coefficient) in remainder.iter_mut().rev().zip(g.iter().rev()) {
            *coefficient = (&minus_leading * g_coefficient + &*coefficient) % n;
        }
    }
    remainder
}

/// The ring of polynomials modulo both N and a monic f of degree d. Nearly all the time goes here.
///
/// An element is one flat slice of d coefficients, each of [`Self::width`] limbs and in Montgomery
/// form. A product is first gathered as *sums*: unreduced coefficients of twice that width,
/// likewise end to end.
struct QuotientRing<'a> {
    n: &'a BigUint,
    /// N, padded to the width of a coefficient.
    modulus: Vec<u64>,
    /// −N⁻¹ mod 2⁶⁴, for Montgomery's reduction.
    neg_inverse: u64,
    /// The element xᵈ, whose coefficients are minus those of f.
    x_to_degree: Vec<u64>,
}

/// Returns the limbs of `value`, padded with zeros to `width`.
fn padded(value: &BigUint, width: usize) -> Vec<u64> {
    let mut limbs = value.limbs().to_vec();
    limbs.resize(width, 0);
    limbs
}

/// Converts `value` to Montgomery form modulo `n`, in `width` limbs.
fn to_montgomery_form(value: &BigUint, n: &BigUint, width: usize) -> Vec<u64> {
    let shifted = value << (64 * width as u64);
    padded(&(shifted % n), width)
}

impl<'a> QuotientRing<'a> {
    fn new(f: &[BigUint], n: &'a BigUint) -> Self {
        let width = limbs_for(n.bits() + SPARE_BITS);
        let x_to_degree = f
            .iter()
            .flat_map(|coefficient| to_montgomery_form(&(n - coefficient), n, width))
            .collect();
        Self {
            n,
            modulus: padded(n, width),
            neg_inverse: word::inverse(n.low_word()).wrapping_neg(),
            x_to_degree,
        }
    }

    /// Returns the number of limbs in a coefficient.
    fn width(&self) -> usize {
        self.modulus.len()
    }

    /// Returns the d plain coefficients of (x + `shift`) to the power `exponent`.
    fn power_of_x_plus(&self, shift: u64, exponent: &BigUint) -> Vec<BigUint> {
        let width = self.width();
        let element_len = self.x_to_degree.len();
        let mut power = to_montgomery_form(&BigUint::one(), self.n, width);
        power.resize(element_len, 0);

        // A square has 2d − 1 coefficients, and multiplying by x + shift adds one more.
        let sum_width = 2 * width;
        let mut sums = vec![0; 4 * element_len];
        let square_len = sums.len() - sum_width;
        let mut scratch = vec![0; sum_width];

        for position in (0..exponent.bits()).rev() {
            square_unreduced(&mut sums, &power, &mut scratch);
            if exponent.bit(position) {
                mul_by_x_plus(shift, &mut sums, &mut scratch);
                self.reduce_polynomial(&mut power, &mut sums, &mut scratch);
            } else {
                self.reduce_polynomial(&mut power, &mut sums[..square_len], &mut scratch);
            }
        }

        power
            .chunks(width)
            .map(|coefficient| self.to_plain(coefficient))
            .collect()
    }

    /// Converts a coefficient out of Montgomery form.
    fn to_plain(&self, coefficient: &[u64]) -> BigUint {
        let mut sum = coefficient.to_vec();
        sum.resize(2 * self.width(), 0);
        BigUint::from_limbs(self.reduce_sum(&mut sum))
    }

    /// Applies Montgomery's reduction to one sum in place, and returns the half with the result.
    fn reduce_sum<'s>(&self, sum: &'s mut [u64]) -> &'s [u64] {
        let carry = scalar::reduce(sum, &self.modulus, self.neg_inverse);
        let upper_half = &mut sum[self.width()..];
        reduce_once(upper_half, carry, &self.modulus);
        upper_half
    }

    /// Sets the element `out` to `sums` modulo f and N. `scratch` has the length of one sum.
    fn reduce_polynomial(&self, out: &mut [u64], mut sums: &mut [u64], scratch: &mut [u64]) {
        let width = self.width();
        let sum_width = 2 * width;

        // While there are more than d sums, replace the top term c·xᵈ⁺ⁱ with c·xⁱ times the element
        // xᵈ, which adds to the d sums below it.
        while sums.len() > 2 * out.len() {
            let (lower_sums, top_sum) = sums.split_at_mut(sums.len() - sum_width);
            let top = self.reduce_sum(top_sum);
            let targets = lower_sums.rchunks_mut(sum_width);
            for (sum, coefficient) in targets.zip(self.x_to_degree.rchunks(width)) {
                scalar::mul(scratch, top, coefficient);
                add(sum, scratch);
            }
            sums = lower_sums;
        }

        for (coefficient, sum) in out.chunks_mut(width).zip(sums.chunks_mut(sum_width)) {
            coefficient.copy_from_slice(self.reduce_sum(sum));
        }
    }
}

/// Sets `sums` to the square of `element`. `scratch` has the length of one sum.
fn square_unreduced(sums: &mut [u64], element: &[u64], scratch: &mut [u64]) {
    let sum_width = scratch.len();
    let width = sum_width / 2;

    // Each product of two different coefficients occurs twice. Add it once, and double all the sums
    // with one shift. The spare bits keep each sum from spilling into the next.
    sums.fill(0);
    for (i, x) in element.chunks(width).enumerate() {
        for (j, y) in element.chunks(width).enumerate().take(i) {
            scalar::mul(scratch, x, y);
            add(&mut sums[(i + j) * sum_width..][..sum_width], scratch);
        }
    }
    shift_left(sums, 1);

    for (i, x) in element.chunks(width).enumerate() {
        scalar::square(scratch, x);
        add(&mut sums[2 * i * sum_width..][..sum_width], scratch);
    }
}

/// Multiplies `sums`, whose highest sum must be zero, by x + `shift`. `scratch` has the length of
/// one sum.
fn mul_by_x_plus(shift: u64, sums: &mut [u64], scratch: &mut [u64]) {
    let sum_width = scratch.len();
    // Sum i becomes shift·(sum i) + (sum i − 1). Going down reads each sum before it changes.
    for start in (0..sums.len()).step_by(sum_width).rev() {
        word::scale(&mut sums[start..][..sum_width], shift, 0);
        if start > 0 {
            scratch.copy_from_slice(&sums[start - sum_width..start]);
            add(&mut sums[start..][..sum_width], scratch);
        }
    }
}
