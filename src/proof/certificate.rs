//! A primality certificate as data: what it claims, none of which is yet known to be true.
//!
//! The letters are those of Primo's format. Each step is about a number N and a group modulo N. If
//! N is prime, the group has the order S·R, for a small cofactor S and a large prime R.

use crate::num::{BigInt, BigUint};

/// A certificate as it was read.
pub(super) struct Certificate {
    /// The number that the certificate claims to be prime.
    pub(super) n: BigUint,
    /// The steps in order, up to the first that is missing.
    pub(super) steps: Vec<Step>,
    /// Whether the text counts or numbers its steps in a way that shows one to be missing.
    pub(super) has_missing_step: bool,
}

/// One step of a certificate. It claims that N is prime if R is, where S·R is the group's order.
pub(super) struct Step {
    /// N, in a format that repeats it in every step. It must equal the R of the step before.
    pub(super) n: Option<BigUint>,
    /// The cofactor S. It is signed because a text may give any integer.
    pub(super) s: BigInt,
    pub(super) group: Group,
}

/// The group modulo N that a step uses, and an element of it.
pub(super) enum Group {
    /// The units, of order N − 1, with the base B.
    NMinus1 { b: BigInt },
    /// The group of a Lucas sequence, of order N + 1, with the sequence's parameter Q.
    NPlus1 { q: BigInt },
    /// The points of an elliptic curve, of order N + 1 − W. W is called the *trace*.
    Elliptic { w: BigInt, curve: Curve },
}

/// A step as the prover makes it. It always uses an elliptic curve, so both formats can hold it.
pub(super) struct CurveStep {
    pub(super) n: BigUint,
    pub(super) s: BigUint,
    pub(super) w: BigInt,
    pub(super) curve: Curve,
}

/// An elliptic curve and a point on it, in one of the three forms that certificates use.
#[derive(Clone)]
pub(super) enum Curve {
    /// PARI's form: the curve y² = x³ + ax + b, with the b that puts the point (x, y) on it.
    ThroughPoint { a: BigInt, x: BigInt, y: BigInt },
    /// Primo's form: with L = T³ + AT + B, the curve y² = x³ + AL²x + BL³ and the point (TL, L²).
    Coefficients { a: BigInt, b: BigInt, t: BigInt },
    /// Primo's short form, by the curve's j-invariant J. It stands for [`Self::Coefficients`] with
    /// A = 3J(1728 − J) and B = 2J(1728 − J)².
    Invariant { j: BigInt, t: BigInt },
}

/// The curve y² = x³ + ax + b and the point (x, y) on it, with all four numbers reduced modulo N.
pub(super) struct ExplicitCurve {
    pub(super) a: BigUint,
    pub(super) b: BigUint,
    pub(super) x: BigUint,
    pub(super) y: BigUint,
}

/// Returns `value` modulo a positive `n`, from 0 to n − 1 even if `value` is negative.
pub(super) fn residue(value: &BigInt, n: &BigUint) -> BigUint {
    let modulus = BigInt::from(n.clone());
    value.rem_euclid(&modulus).expect("the modulus is positive")
}

/// Returns the order N + 1 − W of a curve with the trace `w`, for which W² must be below 4N.
pub(super) fn curve_order(n: &BigUint, w: &BigInt) -> BigUint {
    (BigInt::from(n + 1) - w).into_magnitude()
}

impl CurveStep {
    /// Returns this step in the form that the checker takes.
    pub(super) fn to_step(&self) -> Step {
        Step {
            n: Some(self.n.clone()),
            s: self.s.clone().into(),
            group: Group::Elliptic {
                w: self.w.clone(),
                curve: self.curve.clone(),
            },
        }
    }
}

impl Curve {
    /// Returns the coefficients (A, B) of a curve with the j-invariant `j`.
    pub(super) fn coefficients(j: &BigInt) -> (BigInt, BigInt) {
        let complement = -j + 1728;
        let a = j * &complement * 3;
        let b = j * complement.pow(2) * 2;
        (a, b)
    }

    /// Works out the curve's equation and its point modulo a positive `n`.
    pub(super) fn to_explicit(&self, n: &BigUint) -> ExplicitCurve {
        match self {
            Self::ThroughPoint { a, x, y } => ExplicitCurve {
                a: residue(a, n),
                b: residue(&(y.pow(2) - x.pow(3) - a * x), n),
                x: residue(x, n),
                y: residue(y, n),
            },
            Self::Coefficients { a, b, t } => ExplicitCurve::from_coefficients(a, b, t, n),
            Self::Invariant { j, t } => {
                let (a, b) = Self::coefficients(j);
                ExplicitCurve::from_coefficients(&a, &b, t, n)
            }
        }
    }
}

impl ExplicitCurve {
    /// Expands [`Curve::Coefficients`]. Twisting by L yields a point without taking a square root.
    fn from_coefficients(a: &BigInt, b: &BigInt, t: &BigInt, n: &BigUint) -> Self {
        let l = BigInt::from(residue(&(t.pow(3) + a * t + b), n));
        Self {
            a: residue(&(a * l.pow(2)), n),
            b: residue(&(b * l.pow(3)), n),
            x: residue(&(t * &l), n),
            y: residue(&l.pow(2), n),
        }
    }
}
