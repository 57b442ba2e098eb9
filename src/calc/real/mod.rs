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

/// The most bits that are assumed to cancel in a calculation. Longer inputs earn a higher precision
/// before giving up, and this cap keeps the time and memory for that bounded.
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
    /// The length of the longest number that went into this node. It is a guess at how many bits
    /// can cancel, as they do in √(10¹⁰⁰ + 1) − 10⁵⁰.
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
    /// `step_function` must be monotonic and piecewise constant, as rounding and the sign are.
    /// Then, if it has the same value at both ends of an enclosure, it has that value at `x`.
    /// `bits` is about how many bits after the point it depends on.
    ///
    /// If `x` lies exactly on a step, as √2·√2 does for `floor`, the ends never agree. So above
    /// some precision this gives up with an error.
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
        "the result cannot be decided: even with {precision} bits of precision, a value is too \
         close to a point where the result changes"
    );
    Error::new(message).hint(
        "simplify the expression; the value may be exactly zero, an integer or a rounding tie",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calc::testing::{assert_errors, assert_results};
    use crate::num::BigInt;

    /// Checks, at each precision up to 200 bits, that `enclose` gives a narrow interval around a
    /// number. `scaled` is that irrational number times 2²⁰⁰, rounded down, according to PARI/GP.
    #[track_caller]
    fn assert_encloses(scaled: &str, enclose: impl Fn(u64) -> Interval) {
        let scaled: BigInt = scaled.parse().unwrap();
        for precision in 16..=200 {
            let rounded_down = &scaled >> (200 - precision);
            let Interval { low, high, .. } = enclose(precision);
            assert!(
                low <= rounded_down && rounded_down < high,
                "at {precision} bits"
            );
            assert!(high - low < BigInt::from(512), "at {precision} bits");
        }
    }

    fn fraction(numerator: i64, denominator: i64) -> BigRational {
        BigRational::from(numerator) / BigRational::from(denominator)
    }

    #[test]
    fn pi_is_enclosed() {
        assert_encloses(
            "5048344754617993871973410141242436836214643421488662971535368",
            pi::pi,
        );
    }

    #[test]
    fn exponentials_are_enclosed() {
        let e = "4368110485168730244370696643561179479687259917244808728041127";
        let exp_of_minus_five_halves =
            "131905507151689837975144184687325070847850040019511836424093";
        for (x, scaled) in [
            (fraction(1, 1), e),
            (fraction(-5, 2), exp_of_minus_five_halves),
        ] {
            assert_encloses(scaled, |precision| {
                exp::exp(&Interval::around(&x, precision)).unwrap().unwrap()
            });
        }
    }

    #[test]
    fn logarithms_are_enclosed_by_both_methods() {
        let ln_2 = "1113844574712631719546256151097547306333272293549090750737802";
        let ln_of_3_thousandths = "-9334932875676045616423508307311137320185456743807595975720432";
        for (x, scaled) in [
            (fraction(2, 1), ln_2),
            (fraction(3, 1000), ln_of_3_thousandths),
        ] {
            assert_encloses(scaled, |precision| ln::ln_of_fraction(&x, precision));
            assert_encloses(scaled, |precision| {
                ln::ln(&Interval::around(&x, precision)).unwrap()
            });
        }
    }

    #[test]
    fn results_are_correctly_rounded() {
        // The results are PARI/GP's, computed to 600 digits.
        assert_results(&[
            ("sqrt(2)", "1.4142135623730950488016887242096980785697"),
            ("root(-5, 3)", "-1.7099759466766969893531088725438601098681"),
            ("2^(1/100)", "1.0069555500567188088326982141132397854535"),
            ("2^pi", "8.8249778270762876238564296042080015817044"),
            ("pi^10", "93648.0474760830209737166901849193456359981573"),
            ("1/(3 - pi)", "-7.0625133059310457697930051525705580427343"),
            ("exp(-37/3)", "0.0000044025205299739279990153485844162594"),
            ("exp(-1000)", "0.0000000000000000000000000000000000000000"),
            (
                "exp(pi * sqrt(163))",
                "262537412640768743.9999999999992500725971981856888793538563",
            ),
            ("ln(pi)", "1.1447298858494001741434273513530587116473"),
            (
                "ln(10^40 + 1)",
                "92.1034037197618273607196581873745683040442",
            ),
        ]);
    }

    #[test]
    fn cancellation_raises_the_precision() {
        // With h = 10⁻¹⁰⁰, the difference is 10⁵⁰·(h/2 − h²/8 + …).
        // Its reciprocal is a little above 2·10⁵⁰.
        assert_results(&[
            (
                "(sqrt(10^100 + 1) - 10^50) * 10^50",
                "0.5000000000000000000000000000000000000000",
            ),
            ("floor(1 / (sqrt(10^100 + 1) - 10^50)) == 2 * 10^50", "1"),
        ]);
    }

    #[test]
    fn a_number_exactly_on_a_step_is_undecidable() {
        assert_errors(&[("floor(sqrt(2) * sqrt(2))", 0, "cannot be decided")]);
    }
}
