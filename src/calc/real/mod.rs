//! Exact real arithmetic: real numbers that are kept as the operations that made them.
//!
//! Nothing is rounded when a real number is made. The operation is only added to a [`RealGraph`].
//! When digits are wanted, the graph is evaluated in interval arithmetic, which gives an
//! *enclosure*: an interval that is certain to contain the number. The precision is doubled until
//! both ends of the enclosure round to the same answer (Ziv's strategy). So an answer is right
//! however much cancels on the way, or it is not given at all.
//!
//! - [`interval`] has fixed-point intervals and their arithmetic.
//! - [`exp`], [`ln`] and [`pi`] enclose the exponential function, the logarithm and π.
//! - [`series`] sums the series that those three use.

mod exp;
mod interval;
mod ln;
mod pi;
mod series;

use std::collections::BTreeSet;

use interval::Interval;

use super::error::Error;
use super::limits::{FractionSize, Limit};
use crate::num::{BigRational, BigUint};

/// How many more bits than the caller needs are computed on the first attempt.
const INITIAL_EXTRA_BITS: u64 = 64;

/// The precision that is always tried before a question is given up as undecidable.
const MIN_GIVE_UP_PRECISION: u64 = 1 << 17;

/// The cap on a node's [`longest_bits`](Node::longest_bits) where that raises the precision at which
/// to give up. It keeps time and memory bounded.
const MAX_CANCELLED_BITS: u64 = 1 << 27;

/// A real number, as the index of its node in a [`RealGraph`].
///
/// Two that compare equal are the same node. Different nodes may still have the same value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Real(usize);

/// How a real number is made.
///
/// The code that makes an operation must have checked that the operand is in its domain: not zero
/// for `Reciprocal`, and positive for `Root` and `Ln`.
pub enum Operation {
    Exact(BigRational),
    Pi,
    Negate(Real),
    Abs(Real),
    Add(Real, Real),
    Multiply(Real, Real),
    Reciprocal(Real),
    /// A base and its exponent.
    Power(Real, BigUint),
    /// A number and the degree of its root.
    Root(Real, u32),
    Exp(Real),
    Ln(Real),
}

impl Operation {
    fn operands(&self) -> Vec<Real> {
        match *self {
            Self::Exact(_) | Self::Pi => vec![],
            Self::Add(x, y) | Self::Multiply(x, y) => vec![x, y],
            Self::Negate(x)
            | Self::Abs(x)
            | Self::Reciprocal(x)
            | Self::Power(x, _)
            | Self::Root(x, _)
            | Self::Exp(x)
            | Self::Ln(x) => vec![x],
        }
    }
}

struct Node {
    operation: Operation,
    /// The most precise enclosure that has been computed so far.
    enclosure: Option<Interval>,
    /// The length of the longest number that went into this node. It is a guess at how many bits can
    /// cancel, as they do in √(10¹⁰⁰ + 1) − 10⁵⁰.
    longest_bits: u64,
}

impl Node {
    /// Whether the node has an enclosure of at least `precision`.
    fn is_known_to(&self, precision: u64) -> bool {
        match &self.enclosure {
            Some(enclosure) => enclosure.precision >= precision,
            None => false,
        }
    }
}

/// All the real numbers of a session, as a directed acyclic graph of operations.
#[derive(Default)]
pub struct RealGraph {
    /// Every node comes after its operands. So the order of the indices is an order of evaluation,
    /// and a chain of any length is evaluated without recursion.
    nodes: Vec<Node>,
}

impl RealGraph {
    /// Adds the number that is the result of `operation`, without computing it.
    pub fn push(&mut self, operation: Operation) -> Real {
        let longest_bits = match &operation {
            Operation::Exact(x) => FractionSize::of(x).total() as u64,
            _ => 0,
        };
        self.nodes.push(Node {
            operation,
            enclosure: None,
            longest_bits,
        });
        Real(self.nodes.len() - 1)
    }

    /// Returns `step_function(x)`, computing `x` as precisely as that takes.
    ///
    /// `step_function` must be monotonic and piecewise constant, as rounding and the sign are. Then,
    /// if it has the same value at both ends of an enclosure, it has that value at `x`. `bits` is
    /// about how many bits after the point it depends on.
    ///
    /// If `x` lies exactly on a step, as √2·√2 does for `floor`, the ends never agree. So above some
    /// precision this gives up with an error.
    pub fn decide<T: PartialEq>(
        &mut self,
        x: Real,
        bits: u64,
        step_function: impl Fn(&BigRational) -> T,
    ) -> Result<T, Error> {
        let mut precision = bits + INITIAL_EXTRA_BITS;
        loop {
            if let Some(enclosure) = self.enclose(x, precision)? {
                let [low, high] = enclosure.ends();
                let answer = step_function(&low);
                if answer == step_function(&high) {
                    return Ok(answer);
                }
            }

            let cancelled_bits = self.node(x).longest_bits.min(MAX_CANCELLED_BITS);
            if precision > MIN_GIVE_UP_PRECISION + 2 * (bits + cancelled_bits) {
                return Err(undecidable(precision));
            }
            precision *= 2;
        }
    }

    fn node(&self, x: Real) -> &Node {
        &self.nodes[x.0]
    }

    /// Encloses `x`, after enclosing every number that it depends on.
    ///
    /// Returns `None` if `precision` is too low for some operation. For example, the enclosure of a
    /// tiny divisor may contain zero.
    fn enclose(&mut self, x: Real, precision: u64) -> Result<Option<Interval>, Error> {
        let mut has_failed = false;
        for real in self.nodes_to_compute(x, precision) {
            // After a failure nothing more is computed, but the lengths are still passed on to `x`,
            // because they tell `decide` how long to keep trying.
            self.inherit_longest_bits(real);
            if has_failed {
                continue;
            }
            match self.compute(&self.node(real).operation, precision)? {
                Some(enclosure) => self.store(real, enclosure),
                None => has_failed = true,
            }
        }

        if has_failed {
            return Ok(None);
        }
        Ok(Some(self.stored_enclosure(x, precision)))
    }

    /// Returns the nodes that must be computed to know `x` to `precision`, with operands first.
    fn nodes_to_compute(&self, x: Real, precision: u64) -> BTreeSet<Real> {
        let mut to_compute = BTreeSet::new();
        let mut to_visit = vec![x];
        while let Some(real) = to_visit.pop() {
            let node = self.node(real);
            if node.is_known_to(precision) {
                continue;
            }
            let is_new = to_compute.insert(real);
            if is_new {
                to_visit.extend(node.operation.operands());
            }
        }
        to_compute
    }

    /// Raises the `longest_bits` of `x` to that of its operands.
    fn inherit_longest_bits(&mut self, x: Real) {
        for operand in self.node(x).operation.operands() {
            let inherited = self.node(operand).longest_bits;
            let node = &mut self.nodes[x.0];
            node.longest_bits = node.longest_bits.max(inherited);
        }
    }

    fn store(&mut self, x: Real, enclosure: Interval) {
        let node = &mut self.nodes[x.0];
        node.longest_bits = node.longest_bits.max(enclosure.integer_bits());
        node.enclosure = Some(enclosure);
    }

    /// Returns the enclosure of `x` that has been computed already, rounded to `precision`.
    fn stored_enclosure(&self, x: Real, precision: u64) -> Interval {
        let enclosure = self.node(x).enclosure.as_ref();
        let enclosure = enclosure.expect("operands are enclosed first");
        enclosure.with_precision(precision)
    }

    /// Encloses the result of `operation`, whose operands have been enclosed. Returns `None` if
    /// `precision` is too low, and an error if the result would be too large.
    fn compute(&self, operation: &Operation, precision: u64) -> Result<Option<Interval>, Error> {
        let operand = |x: &Real| self.stored_enclosure(*x, precision);
        let enclosure = match operation {
            Operation::Exact(x) => Some(Interval::around(x, precision)),
            Operation::Pi => Some(pi::pi(precision)),
            Operation::Negate(x) => Some(operand(x).negate()),
            Operation::Abs(x) => Some(operand(x).abs()),
            Operation::Add(x, y) => Some(operand(x).add(&operand(y))),
            Operation::Multiply(x, y) => {
                let x = operand(x);
                let y = operand(y);
                Limit::General.check(x.integer_bits() + y.integer_bits())?;
                Some(x.multiply(&y))
            }
            Operation::Reciprocal(x) => operand(x).reciprocal(),
            Operation::Power(x, exponent) => operand(x).power(exponent)?,
            Operation::Root(x, degree) => operand(x).root(*degree),
            Operation::Exp(x) => exp::exp(&operand(x))?,
            Operation::Ln(x) => self.compute_ln(*x, precision),
        };
        Ok(enclosure)
    }

    /// Encloses ln x, by the faster method if `x` is a short fraction.
    fn compute_ln(&self, x: Real, precision: u64) -> Option<Interval> {
        if let Operation::Exact(fraction) = &self.node(x).operation
            && ln::is_short_fraction(fraction)
        {
            return Some(ln::ln_of_fraction(fraction, precision));
        }
        ln::ln(&self.stored_enclosure(x, precision))
    }
}

fn undecidable(precision: u64) -> Error {
    let message = format!(
        "the result cannot be decided: {precision} bits do not tell the number from a boundary"
    );
    Error::new(message).hint("it may be exactly zero, an integer or a tie; simplify the expression")
}
