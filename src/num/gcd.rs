//! Greatest common divisors (gcds), and what follows from them: least common multiples, modular
//! inverses and Bézout's coefficients.
//!
//! `euclid.rs` reduces long numbers. This file handles the special cases and interprets the result.

use std::cmp::Ordering;

use super::euclid::Euclid;
use super::int::BigInt;
use super::uint::BigUint;

/// The result of [`BigInt::extended_gcd`] for two numbers a and b, such that `a·x + b·y = gcd`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtendedGcd {
    /// The greatest common divisor.
    pub gcd: BigUint,
    /// The coefficient of the first number.
    pub x: BigInt,
    /// The coefficient of the second number.
    pub y: BigInt,
}

impl BigUint {
    /// Returns the greatest common divisor. The gcd of 0 and 0 is 0.
    pub fn gcd(&self, other: &Self) -> Self {
        let Some(self_twos) = self.trailing_zeros() else {
            return other.clone();
        };
        let Some(other_twos) = other.trailing_zeros() else {
            return self.clone();
        };
        let shared_twos = self_twos.min(other_twos);

        // A power of two, such as 1, is common as the denominator of a fraction.
        let either_is_power_of_two = self.bits() == self_twos + 1 || other.bits() == other_twos + 1;
        if either_is_power_of_two {
            return Self::one() << shared_twos;
        }

        let mut euclid = Euclid::new(self >> self_twos, other >> other_twos);
        euclid.reduce_to_bits(u128::BITS.into());

        let [a, b] = euclid.pair;
        let odd_gcd = match (u128::try_from(&a), u128::try_from(&b)) {
            (Ok(a), Ok(b)) => binary_gcd(a, b).into(),
            // The reduction stopped early, so both numbers equal the gcd.
            _ => a,
        };
        odd_gcd << shared_twos
    }

    /// Returns the least common multiple, which is 0 if either number is 0.
    pub fn lcm(&self, other: &Self) -> Self {
        match self.checked_div(&self.gcd(other)) {
            Some(cofactor) => cofactor * other,
            None => Self::ZERO,
        }
    }

    /// Returns the x below `modulus` for which `self`·x ≡ 1 (mod `modulus`). Returns `None` if the
    /// two numbers have a common factor, or if `modulus` is zero.
    pub fn mod_inverse(&self, modulus: &Self) -> Option<Self> {
        let residue = self.checked_rem(modulus)?;
        if residue.is_zero() {
            // Zero has an inverse only modulo 1, where all numbers are congruent.
            return modulus.is_one().then_some(Self::ZERO);
        }

        let (gcd, x) = gcd_and_coefficient(&residue, modulus);
        if !gcd.is_one() {
            return None;
        }
        if x.is_negative() {
            Some(modulus - x.magnitude())
        } else {
            Some(x.into_magnitude())
        }
    }
}

impl BigInt {
    /// Returns the greatest common divisor with Bézout's coefficients, such that
    /// `self·x + other·y = gcd`. Of all such pairs, this one has the `x` that is nearest to zero.
    pub fn extended_gcd(&self, other: &Self) -> ExtendedGcd {
        if other.is_zero() {
            return ExtendedGcd {
                gcd: self.magnitude().clone(),
                x: signum(self),
                y: Self::ZERO,
            };
        }
        if self.is_zero() {
            return ExtendedGcd {
                gcd: other.magnitude().clone(),
                x: Self::ZERO,
                y: signum(other),
            };
        }

        let (gcd, x) = gcd_and_coefficient(self.magnitude(), other.magnitude());
        let x = if self.is_negative() { -x } else { x };
        let y = (Self::from(gcd.clone()) - self * &x) / other;
        ExtendedGcd { gcd, x, y }
    }
}

/// Returns −1, 0 or 1, according to the sign of `n`.
fn signum(n: &BigInt) -> BigInt {
    match n.cmp(&BigInt::ZERO) {
        Ordering::Less => BigInt::from(-1),
        Ordering::Equal => BigInt::ZERO,
        Ordering::Greater => BigInt::one(),
    }
}

/// Returns the gcd of two positive numbers, by Stein's binary algorithm.
fn binary_gcd(a: u128, b: u128) -> u128 {
    let shared_twos = (a | b).trailing_zeros();
    let mut a = a >> a.trailing_zeros();
    let mut b = b >> b.trailing_zeros();

    // Both numbers stay odd, so the factors of two in their difference are not part of the gcd.
    while a != b {
        let difference = a.abs_diff(b);
        b = a.min(b);
        a = difference >> difference.trailing_zeros();
    }
    a << shared_twos
}

/// Returns the gcd g of two positive numbers, and the x nearest to zero with a·x ≡ g (mod b).
fn gcd_and_coefficient(a: &BigUint, b: &BigUint) -> (BigUint, BigInt) {
    // Track only the second row of the matrix M of the steps. M starts as the identity.
    let mut euclid = Euclid::new(a.clone(), b.clone());
    euclid.rows = vec![[BigUint::ZERO, BigUint::one()]];
    euclid.reduce_to_gcd();
    let [gcd, _] = euclid.pair;
    let [m10, m11] = euclid.rows.remove(0);

    // (g, g) = M⁻¹·(a, b), which says that g = m₁₁·a − m₀₁·b and that g = −m₁₀·a + m₀₀·b. So both
    // m₁₁ and −m₁₀ serve as x. They lie b/g apart, so there is no other solution between them.
    let x = if m11 <= m10 {
        BigInt::from(m11)
    } else {
        -BigInt::from(m10)
    };
    (gcd, x)
}
