//! Klein's j at a quadratic point, in complex numbers of fixed point.
//!
//! With q = e^(2πiτ) and Euler's function E(q) = ∏(1 − qⁿ), let u = (E(q²)/E(q))²⁴. Then j = (1 + 256qu)³/(qu).
//! The series of E has only pentagonal exponents, and |q| < 1/230 for a reduced form, so it is short.

use super::discriminants::Form;
use crate::num::{BigInt, BigUint};

#[derive(Clone)]
pub(super) struct Complex {
    pub(super) re: BigInt,
    pub(super) im: BigInt,
}

impl Complex {
    fn real(re: BigInt) -> Self {
        Self {
            re,
            im: BigInt::ZERO,
        }
    }

    fn plus(self, other: &Self) -> Self {
        Self {
            re: self.re + &other.re,
            im: self.im + &other.im,
        }
    }

    fn map(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        Self {
            re: change(&self.re),
            im: change(&self.im),
        }
    }

    /// Whether only the errors of rounding are left.
    fn is_negligible(&self) -> bool {
        self.re.magnitude().bits().max(self.im.magnitude().bits()) < 3
    }
}

/// Numbers held as multiples of 2^−`bits`.
pub(super) struct Fixed {
    pub(super) bits: u64,
    pi: BigInt,
}

impl Fixed {
    /// One in which j is right to `wanted` bits, counted from the top of 1/q.
    pub(super) fn new(wanted: u64) -> Self {
        // Each squaring in `exp` loses a bit, and there are at most √bits + 14.
        let bits = wanted + 2 * wanted.isqrt() + 32;
        let arccotangent = |x: i64| {
            let powers = std::iter::successors(Some((BigInt::one() << bits) / x), |power| {
                Some(power / -(x * x))
            });
            let terms = powers
                .take_while(|power| !power.is_zero())
                .zip((1..).step_by(2));
            terms
                .map(|(power, odd): (_, i64)| power / odd)
                .sum::<BigInt>()
        };
        // Machin's formula.
        Self {
            bits,
            pi: arccotangent(5) * 16 - arccotangent(239) * 4,
        }
    }

    pub(super) fn one(&self) -> BigInt {
        BigInt::one() << self.bits
    }

    pub(super) fn sqrt(&self, n: u64) -> BigInt {
        (BigUint::from(n) << (2 * self.bits)).sqrt().into()
    }

    pub(super) fn times(&self, x: &BigInt, y: &BigInt) -> BigInt {
        (x * y) >> self.bits
    }

    pub(super) fn norm(&self, z: &Complex) -> BigInt {
        self.times(&z.re, &z.re) + self.times(&z.im, &z.im)
    }

    fn mul(&self, x: &Complex, y: &Complex) -> Complex {
        let (re, im) = (&x.re * &y.re - &x.im * &y.im, &x.re * &y.im + &x.im * &y.re);
        Complex {
            re: re >> self.bits,
            im: im >> self.bits,
        }
    }

    fn square(&self, z: &Complex) -> Complex {
        Complex {
            re: self.times(&(&z.re + &z.im), &(&z.re - &z.im)),
            im: (&z.re * &z.im) >> (self.bits - 1),
        }
    }

    fn cube(&self, z: &Complex) -> Complex {
        self.mul(&self.square(z), z)
    }

    fn inverse(&self, z: &Complex) -> Complex {
        let norm = self.norm(z);
        Complex {
            re: (&z.re << self.bits) / &norm,
            im: (-&z.im << self.bits) / norm,
        }
    }

    /// Taylor's series on a small fraction of z, squared back up.
    fn exp(&self, z: &Complex) -> Complex {
        let halvings = self.bits.isqrt() + z.re.magnitude().bits().saturating_sub(self.bits);
        let small = z.map(|part| part >> halvings);
        let (mut sum, mut term, mut index) = (Complex::real(self.one()), small.clone(), 1);
        while !term.is_negligible() {
            index += 1;
            (sum, term) = (
                sum.plus(&term),
                self.mul(&term, &small).map(|part| part / index),
            );
        }
        (0..halvings).fold(sum, |power, _| self.square(&power))
    }

    /// 1 + Σ (−1)ⁿ·q^(n(3n−1)/2)·(1 + qⁿ).
    fn euler(&self, q: &Complex) -> Complex {
        let (mut sum, mut term, mut power) =
            (Complex::real(self.one()), q.map(|part| -part), q.clone());
        while !term.is_negligible() {
            let (second, higher) = (self.mul(&term, &power), self.mul(&power, q));
            sum = sum.plus(&term).plus(&second);
            term = self
                .mul(&self.mul(&second, &power), &higher)
                .map(|part| -part);
            power = higher;
        }
        sum
    }

    /// j((−b + √D)/2a), where `root` is √|D|.
    pub(super) fn j(&self, form: Form, root: &BigInt) -> Complex {
        let exponent = Complex {
            re: self.times(&self.pi, root),
            im: &self.pi * i64::from(form.b),
        };
        let q_inverse = self.exp(&exponent.map(|part| part / i64::from(form.a)));
        let q = self.inverse(&q_inverse);
        let ratio = self.mul(
            &self.euler(&self.square(&q)),
            &self.inverse(&self.euler(&q)),
        );
        let u = (0..3).fold(self.cube(&ratio), |power, _| self.square(&power));
        let base = self
            .mul(&q, &u)
            .map(|part| part * 256)
            .plus(&Complex::real(self.one()));
        self.mul(&self.mul(&self.cube(&base), &self.inverse(&u)), &q_inverse)
    }
}
