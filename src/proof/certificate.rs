//! What a certificate says, with the letters of Primo's format. Nothing here is known to be true.

use crate::num::{BigInt, BigUint};

pub(super) struct Certificate {
    pub(super) n: BigUint,
    /// As far as they follow one another.
    pub(super) steps: Vec<Step>,
    /// Whether the text tells of a further step that it does not have.
    pub(super) has_gap: bool,
}

/// N is prime if R is, where S·R is the order of some group modulo N.
pub(super) struct Step {
    /// N, in a format that repeats it.
    pub(super) n: Option<BigUint>,
    pub(super) s: BigInt,
    pub(super) group: Group,
}

pub(super) enum Group {
    /// Of order N − 1, with the base B.
    NMinus1 { b: BigInt },
    /// Of order N + 1, with the Lucas parameter Q.
    NPlus1 { q: BigInt },
    /// Of order N + 1 − W.
    Elliptic { w: BigInt, curve: Curve },
}

/// A step that both formats can hold.
pub(super) struct Row {
    pub(super) n: BigUint,
    pub(super) s: BigUint,
    pub(super) w: BigInt,
    pub(super) curve: Curve,
}

/// The ways to give a curve and a point on it.
#[derive(Clone)]
pub(super) enum Curve {
    /// The curve y² = x³ + ax + b whose b puts the point on it.
    Through { a: BigInt, x: BigInt, y: BigInt },
    /// With L = T³ + AT + B, the curve y² = x³ + AL²x + BL³ and the point (TL, L²).
    Coefficients { a: BigInt, b: BigInt, t: BigInt },
    /// The same with A = 3J(1728 − J) and B = 2J(1728 − J)².
    Invariant { j: BigInt, t: BigInt },
}

/// The curve y² = x³ + ax + b and a point on it, as residues.
pub(super) struct Model {
    pub(super) a: BigUint,
    pub(super) b: BigUint,
    pub(super) x: BigUint,
    pub(super) y: BigUint,
}

/// `value` modulo a positive `n`.
pub(super) fn residue(value: &BigInt, n: &BigUint) -> BigUint {
    value
        .rem_euclid(&n.clone().into())
        .expect("the modulus is positive")
}

impl Curve {
    /// A and B for the invariant J.
    pub(super) fn coefficients(j: &BigInt) -> (BigInt, BigInt) {
        let rest = -j + 1728;
        (j * &rest * 3, j * rest.pow(2) * 2)
    }

    /// Modulo a positive `n`.
    pub(super) fn model(&self, n: &BigUint) -> Model {
        let reduce = |value: BigInt| residue(&value, n);
        let twisted = |a: &BigInt, b: &BigInt, t: &BigInt| {
            let l = BigInt::from(reduce(t.pow(3) + a * t + b));
            [a * l.pow(2), b * l.pow(3), t * &l, l.pow(2)]
        };
        let [a, b, x, y] = match self {
            Self::Through { a, x, y } => {
                [a.clone(), y.pow(2) - x.pow(3) - a * x, x.clone(), y.clone()]
            }
            Self::Coefficients { a, b, t } => twisted(a, b, t),
            Self::Invariant { j, t } => {
                let (a, b) = Self::coefficients(j);
                twisted(&a, &b, t)
            }
        }
        .map(reduce);
        Model { a, b, x, y }
    }
}
