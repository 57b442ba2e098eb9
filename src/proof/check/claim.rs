//! What a step claims, with the conditions that every kind of step shares.

use crate::num::{BigInt, BigUint};
use crate::proof::certificate::{Group, Step};

/// Nothing, or the condition that does not hold.
pub(in crate::proof) type Finding = Result<(), &'static str>;

pub(super) fn require(holds: bool, condition: &'static str) -> Finding {
    if holds { Ok(()) } else { Err(condition) }
}

/// That N is prime if R is. N is prime to 6, and S·R is the order of the group.
pub(in crate::proof) struct Claim<'a> {
    pub(super) n: BigUint,
    pub(super) s: &'a BigUint,
    pub(super) r: BigUint,
    pub(super) group: &'a Group,
}

impl<'a> Claim<'a> {
    pub(in crate::proof) fn new(n: BigUint, step: &'a Step) -> Result<Self, &'static str> {
        require(
            step.n.as_ref().is_none_or(|stated| *stated == n),
            "N must be the R of the step before",
        )?;
        require(
            !n.is_one() && n.gcd(&6u8.into()).is_one(),
            "N must be above 1 and prime to 6",
        )?;
        require(step.s > BigInt::ZERO, "S must be positive")?;
        let order = match &step.group {
            Group::NMinus1 { .. } => &n - 1,
            Group::NPlus1 { .. } => &n + 1,
            Group::Elliptic { w, .. } => {
                require(w.magnitude().pow(2) < &n * 4, "W^2 must be below 4N")?;
                (BigInt::from(&n + 1) - w).into_magnitude()
            }
        };
        let (r, remainder) = order.divided_by(step.s.magnitude());
        require(remainder.is_zero(), "S must divide the order of the group")?;
        Ok(Self {
            n,
            s: step.s.magnitude(),
            r,
            group: &step.group,
        })
    }

    pub(super) fn is_unit(&self, value: &BigUint) -> bool {
        value.gcd(&self.n).is_one()
    }
}
