//! Klein's j-function at the point of a quadratic form, in fixed-point complex arithmetic.
//!
//! The form ax² + bxy + cy² of discriminant D has the point τ = (−b + √D)/2a. Let q = e^(2πiτ), and
//! let E(q) = ∏(1 − qⁿ) be Euler's function. Then
//!
//! ```text
//! j(τ) = (1 + 256·q·u)³/(q·u),  where u = (E(q²)/E(q))²⁴.
//! ```
//!
//! The series of E converges fast: its exponents are the pentagonal numbers, and |q| < 1/230 for a
//! reduced form.
//!
//! A real number x is held as the integer x·2^bits, rounded. [`FixedPoint`] knows `bits`, so it
//! does every operation that has to rescale.

use super::discriminants::QuadraticForm;
use crate::num::{BigInt, BigUint};

/// A fixed-point number with no more bits than this is taken for mere rounding error.
const NOISE_BITS: u64 = 2;

/// A complex number whose parts are in fixed point.
#[derive(Clone)]
pub(super) struct Complex {
    pub(super) re: BigInt,
    pub(super) im: BigInt,
}

impl Complex {
    fn plus(self, other: &Self) -> Self {
        Self {
            re: self.re + &other.re,
            im: self.im + &other.im,
        }
    }

    /// Applies `change` to both parts, to negate the number or to scale it by an integer.
    fn map_parts(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        Self {
            re: change(&self.re),
            im: change(&self.im),
        }
    }

    /// Returns whether the number is so small that a series can stop at it.
    fn is_negligible(&self) -> bool {
        self.re.magnitude().bits() <= NOISE_BITS && self.im.magnitude().bits() <= NOISE_BITS
    }
}

/// Real and complex arithmetic at one precision.
pub(super) struct FixedPoint {
    /// The number of bits after the binary point.
    pub(super) bits: u64,
    pi: BigInt,
}

/// Returns arctan(1/x) with `bits` bits after the point, as 1/x − 1/3x³ + 1/5x⁵ − …
fn arctan_of_reciprocal(x: i64, bits: u64) -> BigInt {
    let mut sum = BigInt::ZERO;
    let mut signed_power = (BigInt::one() << bits) / x;
    let mut exponent: i64 = 1;
    while !signed_power.is_zero() {
        sum += &signed_power / exponent;
        signed_power = &signed_power / -(x * x);
        exponent += 2;
    }
    sum
}

impl FixedPoint {
    /// Chooses a precision at which j has `wanted_bits` correct bits, counted from the top bit of
    /// 1/q, which is the leading term of j.
    pub(super) fn new(wanted_bits: u64) -> Self {
        // The guard bits are for `exp`. Each of its squarings loses a bit, and there are at most
        // √bits + 14 of those.
        let guard_bits = 2 * wanted_bits.isqrt() + 32;
        let bits = wanted_bits + guard_bits;

        // Machin's formula.
        let pi = arctan_of_reciprocal(5, bits) * 16 - arctan_of_reciprocal(239, bits) * 4;
        Self { bits, pi }
    }

    pub(super) fn one(&self) -> BigInt {
        BigInt::one() << self.bits
    }

    /// Returns the square root of the plain integer `n`, in fixed point.
    pub(super) fn sqrt(&self, n: u64) -> BigInt {
        let scaled = BigUint::from(n) << (2 * self.bits);
        scaled.sqrt().into()
    }

    /// Multiplies two real numbers.
    pub(super) fn mul_real(&self, x: &BigInt, y: &BigInt) -> BigInt {
        (x * y) >> self.bits
    }

    /// Returns |z|².
    pub(super) fn norm(&self, z: &Complex) -> BigInt {
        self.mul_real(&z.re, &z.re) + self.mul_real(&z.im, &z.im)
    }

    fn complex_one(&self) -> Complex {
        Complex {
            re: self.one(),
            im: BigInt::ZERO,
        }
    }

    fn mul(&self, x: &Complex, y: &Complex) -> Complex {
        Complex {
            re: (&x.re * &y.re - &x.im * &y.im) >> self.bits,
            im: (&x.re * &y.im + &x.im * &y.re) >> self.bits,
        }
    }

    /// Squares with two real products, as (a + bi)² = (a + b)(a − b) + 2ab·i.
    fn square(&self, z: &Complex) -> Complex {
        Complex {
            re: self.mul_real(&(&z.re + &z.im), &(&z.re - &z.im)),
            im: (&z.re * &z.im) >> (self.bits - 1),
        }
    }

    /// Squares `z` over and over, `count` times.
    fn square_repeatedly(&self, mut z: Complex, count: u64) -> Complex {
        for _ in 0..count {
            z = self.square(&z);
        }
        z
    }

    fn cube(&self, z: &Complex) -> Complex {
        self.mul(&self.square(z), z)
    }

    /// Returns 1/z, as the conjugate of z over its norm.
    fn reciprocal(&self, z: &Complex) -> Complex {
        let norm = self.norm(z);
        Complex {
            re: (&z.re << self.bits) / &norm,
            im: (-&z.im << self.bits) / norm,
        }
    }

    /// Returns eᶻ. Taylor's series is summed for z/2ᵏ, where it converges fast, and the sum is then
    /// squared k times.
    fn exp(&self, z: &Complex) -> Complex {
        let integer_bits = z.re.magnitude().bits().saturating_sub(self.bits);
        let halvings = self.bits.isqrt() + integer_bits;
        let small = z.map_parts(|part| part >> halvings);

        // The term is smallⁿ/n!.
        let mut sum = self.complex_one();
        let mut term = small.clone();
        let mut n = 1;
        while !term.is_negligible() {
            sum = sum.plus(&term);
            n += 1;
            term = self.mul(&term, &small).map_parts(|part| part / n);
        }
        self.square_repeatedly(sum, halvings)
    }

    /// Returns Euler's function, by the pentagonal number theorem:
    /// E(q) = 1 + Σ (−1)ⁿ·q^(n(3n − 1)/2)·(1 + qⁿ), over n ≥ 1.
    fn euler_function(&self, q: &Complex) -> Complex {
        let mut sum = self.complex_one();
        // For each n, `term` is (−1)ⁿ·q^(n(3n − 1)/2), and `q_to_n` is qⁿ.
        let mut term = q.map_parts(|part| -part);
        let mut q_to_n = q.clone();
        while !term.is_negligible() {
            let second_term = self.mul(&term, &q_to_n);
            sum = sum.plus(&term).plus(&second_term);

            // The next term's exponent exceeds that of the second term by n + (n + 1).
            let q_to_next_n = self.mul(&q_to_n, q);
            let partial = self.mul(&second_term, &q_to_n);
            term = self.mul(&partial, &q_to_next_n).map_parts(|part| -part);
            q_to_n = q_to_next_n;
        }
        sum
    }

    /// Returns j(τ) at the point τ = (−b + √D)/2a of a reduced form. `sqrt_magnitude` is √|D|.
    pub(super) fn j_invariant(&self, form: QuadraticForm, sqrt_magnitude: &BigInt) -> Complex {
        // 1/q = e^(−2πiτ) = e^((π√|D| + πb·i)/a). That is large, so it has many significant bits
        // where q has few. Hence q comes from 1/q, and not the other way round.
        let numerator = Complex {
            re: self.mul_real(&self.pi, sqrt_magnitude),
            im: &self.pi * i64::from(form.b),
        };
        let q_reciprocal = self.exp(&numerator.map_parts(|part| part / i64::from(form.a)));
        let q = self.reciprocal(&q_reciprocal);

        // u = (E(q²)/E(q))²⁴, where 24 = 3·2³.
        let euler_of_q = self.euler_function(&q);
        let euler_of_q_squared = self.euler_function(&self.square(&q));
        let ratio = self.mul(&euler_of_q_squared, &self.reciprocal(&euler_of_q));
        let u = self.square_repeatedly(self.cube(&ratio), 3);

        // j = (1 + 256·q·u)³·(1/u)·(1/q).
        let qu = self.mul(&q, &u);
        let base = qu.map_parts(|part| part * 256).plus(&self.complex_one());
        let j_times_q = self.mul(&self.cube(&base), &self.reciprocal(&u));
        self.mul(&j_times_q, &q_reciprocal)
    }
}
