//! [`Claim`]: a step that has met the conditions which every kind of step shares.

use crate::num::{BigInt, BigUint};
use crate::proof::certificate::{Group, Step, curve_order};

/// A condition that a step should meet, in the words that the user sees if it does not.
pub(in crate::proof) type Condition = &'static str;

/// The result of checking a step. The error is the first condition that fails.
pub(in crate::proof) type Verdict = Result<(), Condition>;

/// Fails with `condition` unless it `holds`.
pub(super) fn require(holds: bool, condition: Condition) -> Verdict {
    if holds { Ok(()) } else { Err(condition) }
}

/// The claim that N is prime if R is, which the theorem for its group has yet to confirm.
///
/// This much is already checked: N is above 1 and coprime to 6, S is positive, and S·R is the order
/// that the group would have if N were prime.
pub(in crate::proof) struct Claim<'a> {
    pub(super) n: BigUint,
    pub(super) s: &'a BigUint,
    pub(super) r: BigUint,
    pub(super) group: &'a Group,
}

impl<'a> Claim<'a> {
    /// Checks the shared conditions of a `step` about the number `n`, and works out its R.
    pub(in crate::proof) fn new(n: BigUint, step: &'a Step) -> Result<Self, Condition> {
        if let Some(stated) = &step.n {
            require(*stated == n, "N must be the R of the step before")?;
        }
        require(
            !n.is_one() && n.gcd(&6u8.into()).is_one(),
            "N must be above 1 and prime to 6",
        )?;
        require(step.s > BigInt::ZERO, "S must be positive")?;
        let s = step.s.magnitude();

        let order = match &step.group {
            Group::NMinus1 { .. } => &n - 1,
            Group::NPlus1 { .. } => &n + 1,
            Group::Elliptic { w, .. } => {
                // This is Hasse's bound. It also makes the order positive.
                require(w.magnitude().pow(2) < &n * 4, "W^2 must be below 4N")?;
                curve_order(&n, w)
            }
        };
        let (r, remainder) = order.div_rem_nonzero(s);
        require(remainder.is_zero(), "S must divide the order of the group")?;

        Ok(Self {
            n,
            s,
            r,
            group: &step.group,
        })
    }

    /// Returns whether `value` is coprime to N, and so not zero modulo any prime factor of N.
    pub(super) fn is_coprime_to_n(&self, value: &BigUint) -> bool {
        value.gcd(&self.n).is_one()
    }
}
