//! A root of a polynomial f that splits into linear factors modulo a prime N, after Cantor and Zassenhaus.
//!
//! (x + a)^((N−1)/2) is 1 at about half of the roots, so a gcd splits f. We go on with the shorter part, down
//! to the formula for a quadratic. Coefficients are listed from the lowest, and f's leading 1 is left out.

use crate::kernel::scalar;
use crate::limbs::add::{add, reduce_once};
use crate::limbs::shift::{limbs_for, shift_left};
use crate::limbs::word;
use crate::num::BigUint;
use crate::prime::sqrt::sqrt_mod;

/// Values of a to try. Each fails to split f with a chance of at most a quarter.
const SHIFTS: u64 = 64;

/// Bits above N in a coefficient's limbs, so that a sum of products needs only one reduction. There are
/// `degree·(a + 2)` of them at most.
const SPARE: u64 = 16;

pub(super) fn root(mut f: Vec<BigUint>, n: &BigUint) -> Option<BigUint> {
    for a in 0..SHIFTS {
        match &f[..] {
            [c] => return Some((n - c) % n),
            [c, b] => {
                let twice = sqrt_mod(&(b * b + (n - c) * 4), n)? + n - b;
                return Some((if twice.is_odd() { twice + n } else { twice } >> 1) % n);
            }
            _ => f = split(f, a, n)?,
        }
    }
    None
}

/// A factor of f, which with luck is at most half as long.
fn split(f: Vec<BigUint>, a: u64, n: &BigUint) -> Option<Vec<BigUint>> {
    let power = Quotient::new(&f, n).power(a, &(n >> 1));
    let mut factors = Vec::new();
    for sign in [BigUint::one(), n - 1] {
        let mut g = power.clone();
        g[0] = (&g[0] + sign) % n;
        factors.push(gcd(f.clone(), g, n)?);
    }
    factors
        .into_iter()
        .filter(|factor| !factor.is_empty())
        .min_by_key(Vec::len)
}

/// That of f and any g, without its leading 1.
fn gcd(mut f: Vec<BigUint>, mut g: Vec<BigUint>, n: &BigUint) -> Option<Vec<BigUint>> {
    while let Some(leading) = g.pop() {
        if leading.is_zero() {
            continue;
        }
        let inverse = leading.mod_inverse(n)?;
        g.iter_mut().for_each(|c| *c = &*c * &inverse % n);
        f.push(BigUint::one());
        while f.len() > g.len() {
            let quotient = n - f.pop()?;
            f.iter_mut()
                .rev()
                .zip(g.iter().rev())
                .for_each(|(c, g)| *c = (&quotient * g + &*c) % n);
        }
        (f, g) = (g, f);
    }
    Some(f)
}

/// Polynomials modulo f, as coefficients in Montgomery's form, end to end.
struct Quotient<'a> {
    n: &'a BigUint,
    modulus: Vec<u64>,
    /// −N⁻¹ modulo a limb.
    k: u64,
    /// x to the degree of f.
    wrapped: Vec<u64>,
}

fn padded(value: &BigUint, width: usize) -> Vec<u64> {
    let mut limbs = value.limbs().to_vec();
    limbs.resize(width, 0);
    limbs
}

impl<'a> Quotient<'a> {
    fn new(f: &[BigUint], n: &'a BigUint) -> Self {
        let modulus = padded(n, limbs_for(n.bits() + SPARE));
        let mut ring = Self {
            n,
            modulus,
            k: word::inverse(n.low_word()).wrapping_neg(),
            wrapped: Vec::new(),
        };
        ring.wrapped = f.iter().flat_map(|c| ring.enter(&(n - c))).collect();
        ring
    }

    fn enter(&self, value: &BigUint) -> Vec<u64> {
        padded(
            &((value << (64 * self.modulus.len() as u64)) % self.n),
            self.modulus.len(),
        )
    }

    /// Reduces a sum of products in place, and returns the half that holds the result.
    fn reduce<'s>(&self, sum: &'s mut [u64]) -> &'s [u64] {
        let carry = scalar::reduce(sum, &self.modulus, self.k);
        let high = &mut sum[self.modulus.len()..];
        reduce_once(high, carry, &self.modulus);
        high
    }

    /// (x + a) to the power `exponent`, in plain coefficients.
    fn power(&self, a: u64, exponent: &BigUint) -> Vec<BigUint> {
        let width = self.modulus.len();
        let mut power = self.enter(&BigUint::one());
        power.resize(self.wrapped.len(), 0);
        let (mut sums, mut product) = (vec![0; 4 * power.len()], vec![0; 2 * width]);
        for position in (0..exponent.bits()).rev() {
            square(&mut sums, &power, &mut product);
            let is_set = exponent.bit(position);
            if is_set {
                times_x_plus(a, &mut sums, &mut product);
            }
            let used = sums.len() - if is_set { 0 } else { 2 * width };
            self.wrap(&mut power, &mut sums[..used], &mut product);
        }
        let leave =
            |c: &[u64]| BigUint::from_limbs(self.reduce(&mut [c, &vec![0; width]].concat()));
        power.chunks(width).map(leave).collect()
    }

    /// `out = sums mod f`.
    fn wrap(&self, out: &mut [u64], mut sums: &mut [u64], product: &mut [u64]) {
        let width = self.modulus.len();
        while sums.len() > 2 * out.len() {
            let (lower, top) = sums.split_at_mut(sums.len() - 2 * width);
            let top = self.reduce(top);
            for (sum, c) in lower
                .rchunks_mut(2 * width)
                .zip(self.wrapped.rchunks(width))
            {
                scalar::mul(product, top, c);
                add(sum, product);
            }
            sums = lower;
        }
        for (c, sum) in out.chunks_mut(width).zip(sums.chunks_mut(2 * width)) {
            c.copy_from_slice(self.reduce(sum));
        }
    }
}

/// `sums = p²`, unreduced. `product` is working space, as long as one sum.
fn square(sums: &mut [u64], p: &[u64], product: &mut [u64]) {
    let (wide, width) = (product.len(), product.len() / 2);
    sums.fill(0);
    for (i, x) in p.chunks(width).enumerate() {
        for (j, y) in p.chunks(width).enumerate().take(i) {
            scalar::mul(product, x, y);
            add(&mut sums[(i + j) * wide..][..wide], product);
        }
    }
    shift_left(sums, 1);
    for (i, x) in p.chunks(width).enumerate() {
        scalar::square(product, x);
        add(&mut sums[2 * i * wide..][..wide], product);
    }
}

/// `sums = sums·(x + a)`, where the highest sum is zero.
fn times_x_plus(a: u64, sums: &mut [u64], lower: &mut [u64]) {
    let wide = lower.len();
    for start in (0..sums.len()).step_by(wide).rev() {
        word::scale(&mut sums[start..][..wide], a, 0);
        if start > 0 {
            lower.copy_from_slice(&sums[start - wide..start]);
            add(&mut sums[start..][..wide], lower);
        }
    }
}
