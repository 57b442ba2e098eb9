//! Real numbers, kept as the operations that made them.
//!
//! Nothing is rounded when a real number is made. When digits are wanted, it is enclosed in an
//! interval, at more and more precision, until both ends give the same answer. So an answer is right
//! however much cancels on the way, or it is not given.

mod exp;
mod interval;
mod ln;
mod pi;
mod series;

use std::collections::BTreeSet;

use interval::Interval;

use super::limits::{Limit, sizes};
use crate::calc::error::{Error, Outcome};
use crate::num::{BigRational, BigUint};

/// The number of a node in [`Reals`]. Its operands all have lower numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Real(usize);

/// Whoever makes one has checked that its operand is in its domain.
pub enum Operation {
    Exact(BigRational),
    Pi,
    Negate(Real),
    Abs(Real),
    Add(Real, Real),
    Multiply(Real, Real),
    Reciprocal(Real),
    Power(Real, BigUint),
    Root(Real, u32),
    Exp(Real),
    Ln(Real),
}

impl Operation {
    fn operands(&self) -> Vec<Real> {
        match *self {
            Self::Exact(_) | Self::Pi => vec![],
            Self::Add(x, y) | Self::Multiply(x, y) => vec![x, y],
            Self::Negate(x) | Self::Abs(x) | Self::Reciprocal(x) | Self::Exp(x) | Self::Ln(x) => {
                vec![x]
            }
            Self::Power(x, _) | Self::Root(x, _) => vec![x],
        }
    }
}

struct Node {
    operation: Operation,
    /// The finest enclosure so far.
    known: Option<Interval>,
    /// Bits in the longest number that went into this one: a guess at how much can cancel.
    scale: u64,
}

#[derive(Default)]
pub struct Reals(Vec<Node>);

impl Reals {
    pub fn push(&mut self, operation: Operation) -> Real {
        let scale = if let Operation::Exact(x) = &operation {
            (sizes(x).0 + sizes(x).1) as u64
        } else {
            0
        };
        self.0.push(Node {
            operation,
            known: None,
            scale,
        });
        Real(self.0.len() - 1)
    }

    /// `f(x)`, for an `f` that rises or falls in steps. `bits` is about how finely it tells numbers apart.
    pub fn settle<T: PartialEq>(
        &mut self,
        x: Real,
        bits: u64,
        f: impl Fn(&BigRational) -> T,
    ) -> Outcome<T> {
        let mut precision = bits + 64;
        loop {
            if let Some([low, high]) = self
                .enclose(x, precision)?
                .map(|interval| interval.ends().each_ref().map(&f))
                && low == high
            {
                return Ok(low);
            }
            // A number that lies exactly on a step, as √2·√2 does for floor, would go on for ever.
            if precision > (1 << 17) + 2 * bits + 2 * self.0[x.0].scale.min(1 << 27) {
                return Err(Error::new(format!(
                    "the result cannot be decided: {precision} bits do not tell the number from a boundary"
                ))
                .hint("it may be exactly zero, an integer or a tie; simplify the expression"));
            }
            precision *= 2;
        }
    }

    /// `None` if the precision is too low to keep some operand inside its domain.
    fn enclose(&mut self, x: Real, precision: u64) -> Outcome<Option<Interval>> {
        let (mut stale, mut pending) = (BTreeSet::new(), vec![x]);
        while let Some(real) = pending.pop() {
            let node = &self.0[real.0];
            if node
                .known
                .as_ref()
                .is_none_or(|known| known.precision < precision)
                && stale.insert(real)
            {
                pending.extend(node.operation.operands());
            }
        }
        let mut complete = true;
        for Real(i) in stale {
            let known = if complete {
                self.compute(&self.0[i].operation, precision)?
            } else {
                None
            };
            let inherited = self.0[i]
                .operation
                .operands()
                .iter()
                .map(|operand| self.0[operand.0].scale)
                .max();
            let node = &mut self.0[i];
            node.scale = node
                .scale
                .max(inherited.unwrap_or(0))
                .max(known.as_ref().map_or(0, Interval::whole_bits));
            complete &= known.is_some();
            node.known = known.or(node.known.take());
        }
        Ok(complete.then(|| self.known(x, precision)))
    }

    fn known(&self, x: Real, precision: u64) -> Interval {
        self.0[x.0]
            .known
            .as_ref()
            .expect("operands are enclosed first")
            .at(precision)
    }

    fn exact(&self, x: Real) -> Option<&BigRational> {
        if let Operation::Exact(exact) = &self.0[x.0].operation {
            Some(exact)
        } else {
            None
        }
    }

    fn compute(&self, operation: &Operation, precision: u64) -> Outcome<Option<Interval>> {
        let known = |x: &Real| self.known(*x, precision);
        let result = match operation {
            Operation::Exact(x) => Some(Interval::around(x, precision)),
            Operation::Pi => Some(pi::pi(precision)),
            Operation::Negate(x) => Some(known(x).negate()),
            Operation::Abs(x) => Some(known(x).abs()),
            Operation::Add(x, y) => Some(known(x).add(&known(y))),
            Operation::Multiply(x, y) => {
                Limit::Computed.check(known(x).whole_bits() + known(y).whole_bits())?;
                Some(known(x).multiply(&known(y)))
            }
            Operation::Reciprocal(x) => known(x).reciprocal(),
            Operation::Power(x, exponent) => known(x).power(exponent)?,
            Operation::Root(x, degree) => known(x).root(*degree),
            Operation::Exp(x) => exp::exp(&known(x))?,
            Operation::Ln(x) => {
                let short = self
                    .exact(*x)
                    .and_then(|exact| ln::ln_of_fraction(exact, precision));
                short.or_else(|| ln::ln(&known(x)))
            }
        };
        Ok(result)
    }
}
