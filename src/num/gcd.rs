//! Greatest common divisors, and what follows from them.

use super::euclid::Euclid;
use super::int::BigInt;
use super::uint::BigUint;

/// The result of [`BigInt::extended_gcd`]: `a·x + b·y = gcd`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtendedGcd {
    /// The greatest common divisor.
    pub gcd: BigUint,
    /// The coefficient of the first number.
    pub x: BigInt,
    /// The coefficient of the second number.
    pub y: BigInt,
}

/// Stein's binary algorithm, for positive numbers.
fn gcd_of_double_words(a: u128, b: u128) -> u128 {
    let twos = (a | b).trailing_zeros();
    let (mut a, mut b) = (a >> a.trailing_zeros(), b >> b.trailing_zeros());
    while a != b {
        let difference = a.abs_diff(b);
        (a, b) = (difference >> difference.trailing_zeros(), a.min(b));
    }
    a << twos
}

/// For positive numbers: the gcd g, and the x nearest zero with a·x ≡ g (mod b).
fn gcd_and_cofactor(a: &BigUint, b: &BigUint) -> (BigUint, BigInt) {
    let mut euclid = Euclid {
        pair: [a.clone(), b.clone()],
        rows: vec![[BigUint::ZERO, BigUint::one()]],
    };
    euclid.reduce(0, 0);
    // (g, g) = M⁻¹·(a, b), so m₁₁ and −m₁₀ both serve. They lie b/g apart.
    let ([gcd, _], [m10, m11]) = (euclid.pair, euclid.rows.remove(0));
    (
        gcd,
        if m11 <= m10 {
            m11.into()
        } else {
            BigInt::signed(true, m10)
        },
    )
}

impl BigUint {
    /// The greatest common divisor. gcd(0, 0) is 0.
    pub fn gcd(&self, other: &Self) -> Self {
        let (Some(twos), Some(other_twos)) = (self.trailing_zeros(), other.trailing_zeros()) else {
            return self.max(other).clone();
        };
        // Fractions often have a power of two, or 1, for a denominator.
        if self.bits() == twos + 1 || other.bits() == other_twos + 1 {
            return Self::one() << twos.min(other_twos);
        }
        let mut euclid = Euclid {
            pair: [self >> twos, other >> other_twos],
            rows: Vec::new(),
        };
        euclid.reduce(128, 0);
        let [a, b] = euclid.pair;
        let odd_part = match (u128::try_from(&a), u128::try_from(&b)) {
            (Ok(a), Ok(b)) => gcd_of_double_words(a, b).into(),
            _ => a,
        };
        odd_part << twos.min(other_twos)
    }

    /// The least common multiple; 0 if either number is.
    pub fn lcm(&self, other: &Self) -> Self {
        self.checked_div(&self.gcd(other)).unwrap_or_default() * other
    }

    /// The x below `modulus` with `self`·x ≡ 1, or `None` if there is none.
    pub fn mod_inverse(&self, modulus: &Self) -> Option<Self> {
        let residue = self.checked_rem(modulus)?;
        if residue.is_zero() {
            return modulus.is_one().then_some(residue);
        }
        let (gcd, x) = gcd_and_cofactor(&residue, modulus);
        gcd.is_one().then(|| {
            if x.is_negative() {
                modulus - x.magnitude()
            } else {
                x.into_magnitude()
            }
        })
    }
}

impl BigInt {
    /// The greatest common divisor with Bézout's coefficients, of which `x` is as near zero as it
    /// can be.
    pub fn extended_gcd(&self, other: &Self) -> ExtendedGcd {
        let sign = |n: &Self| Self::from(n.cmp(&Self::ZERO) as i8);
        if other.is_zero() {
            return ExtendedGcd {
                gcd: self.magnitude().clone(),
                x: sign(self),
                y: Self::ZERO,
            };
        }
        if self.is_zero() {
            return ExtendedGcd {
                gcd: other.magnitude().clone(),
                x: Self::ZERO,
                y: sign(other),
            };
        }
        let (gcd, x) = gcd_and_cofactor(self.magnitude(), other.magnitude());
        let x = x * sign(self);
        let y = (Self::from(gcd.clone()) - self * &x) / other;
        ExtendedGcd { gcd, x, y }
    }
}
