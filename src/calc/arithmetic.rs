//! Arithmetic on values: exact where it can be, and on [real numbers](super::real) otherwise.
//!
//! With exact operands, an operation checks the size of its result against the limit and computes a
//! fraction. With a real operand, or with an irrational result such as √2, it only checks the
//! operand's domain and records the operation. Digits are computed when [`Arithmetic::decide`]
//! needs them.

use std::cmp::Ordering;

use super::error::Error;
use super::limits::{FractionSize, Limit, saturating_f64};
use super::real::{Operation, Real, RealGraph};
use super::value::Value::{self, Exact};
use crate::num::{BigInt, BigRational, BigUint};

/// The highest degree at which a real root is computed by an integer root. That method works on a
/// number `degree` times as long as its result, so a higher degree uses exp(ln(x)/degree).
const MAX_DIRECT_ROOT_DEGREE: u32 = 16;

/// The context of a calculation. A [`Value::Real`] has a meaning only in the context that made it.
#[derive(Default)]
pub struct Arithmetic {
    /// The limit on the size of exact results.
    pub limit: Limit,
    reals: RealGraph,
}

/// The result of a division that rounds down.
pub struct FloorDivision {
    pub quotient: Value,
    /// The remainder, which is zero or has the sign of the divisor.
    pub remainder: Value,
}

impl Arithmetic {
    pub fn new(limit: Limit) -> Self {
        Self {
            limit,
            reals: RealGraph::default(),
        }
    }

    /// Returns `step_function(x)`, computing a real `x` as precisely as that takes.
    ///
    /// `step_function` must be monotonic and piecewise constant, as rounding is. `bits` is about
    /// how many bits after the point it depends on. See [`RealGraph::decide`].
    pub fn decide<T: PartialEq>(
        &mut self,
        x: &Value,
        bits: u64,
        step_function: impl Fn(&BigRational) -> T,
    ) -> Result<T, Error> {
        match x {
            Exact(number) => Ok(step_function(number)),
            Value::Real(real) => self.reals.decide(*real, bits, step_function),
        }
    }

    /// Compares `x` with `y`. This fails for most pairs of real numbers that are equal, because no
    /// precision proves their difference to be zero.
    pub fn compare(&mut self, x: &Value, y: &Value) -> Result<Ordering, Error> {
        match (x, y) {
            (Exact(x), Exact(y)) => Ok(x.cmp(y)),
            (Value::Real(x), Value::Real(y)) if x == y => Ok(Ordering::Equal),
            _ => {
                let difference = self.subtract(x, y)?;
                self.sign(&difference)
            }
        }
    }

    /// Compares `x` with zero.
    fn sign(&mut self, x: &Value) -> Result<Ordering, Error> {
        self.decide(x, 0, |x| x.numerator().cmp(&BigInt::ZERO))
    }

    pub fn pi(&mut self) -> Value {
        self.record(Operation::Pi)
    }

    pub fn negate(&mut self, x: &Value) -> Value {
        match x {
            Exact(x) => Exact(-x),
            Value::Real(x) => self.record(Operation::Negate(*x)),
        }
    }

    pub fn abs(&mut self, x: &Value) -> Value {
        match x {
            Exact(x) => Exact(x.abs()),
            Value::Real(x) => self.record(Operation::Abs(*x)),
        }
    }

    pub fn add(&mut self, x: &Value, y: &Value) -> Result<Value, Error> {
        let (Exact(x), Exact(y)) = (x, y) else {
            return Ok(self.record_binary(Operation::Add, x, y));
        };

        // p/q + r/s = (ps + rq)/qs
        let left = FractionSize::of(x);
        let right = FractionSize::of(y);
        let ps = left.numerator + right.denominator;
        let rq = right.numerator + left.denominator;
        let qs = left.denominator + right.denominator;
        self.limit.check_estimate(ps.max(rq).max(qs))?;
        Ok(Exact(x + y))
    }

    pub fn subtract(&mut self, x: &Value, y: &Value) -> Result<Value, Error> {
        let negated = self.negate(y);
        self.add(x, &negated)
    }

    pub fn multiply(&mut self, x: &Value, y: &Value) -> Result<Value, Error> {
        let (Exact(x), Exact(y)) = (x, y) else {
            return Ok(self.record_binary(Operation::Multiply, x, y));
        };

        let left = FractionSize::of(x);
        let right = FractionSize::of(y);
        let numerator = left.numerator + right.numerator;
        let denominator = left.denominator + right.denominator;
        self.limit.check_estimate(numerator.max(denominator))?;
        Ok(Exact(x * y))
    }

    fn reciprocal(&mut self, x: &Value) -> Result<Value, Error> {
        match x {
            Exact(number) => number.recip().map(Exact).ok_or_else(division_by_zero),
            Value::Real(real) => {
                if self.sign(x)?.is_eq() {
                    return Err(division_by_zero());
                }
                Ok(self.record(Operation::Reciprocal(*real)))
            }
        }
    }

    pub fn divide(&mut self, x: &Value, y: &Value) -> Result<Value, Error> {
        let reciprocal = self.reciprocal(y)?;
        self.multiply(x, &reciprocal)
    }

    /// Divides `x` by `y`, rounding the quotient down to an integer.
    pub fn floor_divide(&mut self, x: &Value, y: &Value) -> Result<FloorDivision, Error> {
        // Integers are divided directly, because reducing the fraction x/y would take a gcd.
        if let (Ok(dividend), Ok(divisor)) = (x.integer(), y.integer())
            && let Some((quotient, remainder)) = dividend.div_mod_floor(divisor)
        {
            return Ok(FloorDivision {
                quotient: Value::of(quotient),
                remainder: Value::of(remainder),
            });
        }

        let ratio = self.divide(x, y)?;
        let quotient = Value::of(self.decide(&ratio, 0, BigRational::floor)?);
        let multiple = self.multiply(&quotient, y)?;
        let remainder = self.subtract(x, &multiple)?;
        Ok(FloorDivision {
            quotient,
            remainder,
        })
    }

    pub fn power(&mut self, base: &Value, exponent: &Value) -> Result<Value, Error> {
        // x^(p/q) is the q-th root of x, to the power p. This keeps `8^(1/3)` exact, and allows a
        // negative x if q is odd.
        if let Exact(exponent) = exponent
            && let Ok(degree) = u32::try_from(exponent.denominator())
        {
            let mut factor = if degree == 1 {
                base.clone()
            } else {
                self.root(base, degree)?
            };
            if exponent.is_negative() {
                factor = self.reciprocal(&factor)?;
            }
            return self.natural_power(&factor, exponent.numerator().magnitude());
        }

        // Any other x^y is exp(y·ln x), except that zero has no logarithm.
        if self.sign(base)?.is_eq() && self.sign(exponent)?.is_gt() {
            return Ok(Value::of(0));
        }
        let ln_base = self.ln(base)?;
        let ln_result = self.multiply(exponent, &ln_base)?;
        Ok(self.exp(&ln_result))
    }

    /// Raises `base` to a power that is a natural number.
    fn natural_power(&mut self, base: &Value, exponent: &BigUint) -> Result<Value, Error> {
        let base = match base {
            Exact(base) => base,
            Value::Real(base) => return Ok(self.record(Operation::Power(*base, exponent.clone()))),
        };
        let size = FractionSize::of(base);
        let log2_base = size.numerator.max(size.denominator);

        // The bases 0, 1 and −1 allow an exponent of any size, since only its parity counts.
        if log2_base == 0.0 && !exponent.is_zero() {
            let small_exponent = if exponent.is_odd() { 1 } else { 2 };
            return Ok(Exact(base.pow(small_exponent)));
        }

        self.limit
            .check_estimate(log2_base * saturating_f64(exponent))?;
        let exponent = u32::try_from(exponent).map_err(|_| self.limit.exceeded())?;
        Ok(Exact(base.pow(exponent)))
    }

    /// Returns the real root of `x` of the given degree, which must be at least 1.
    pub fn root(&mut self, x: &Value, degree: u32) -> Result<Value, Error> {
        match self.sign(x)? {
            Ordering::Greater => self.positive_root(x, degree),
            Ordering::Equal => Ok(Value::of(0)),
            Ordering::Less if degree.is_multiple_of(2) => {
                let error = Error::new("an even root of a negative number is not defined");
                Err(error.hint(
                    "take the root of a number that is not negative; the calculator has no \
                     complex numbers",
                ))
            }
            Ordering::Less => {
                let magnitude = self.negate(x);
                let root = self.root(&magnitude, degree)?;
                Ok(self.negate(&root))
            }
        }
    }

    /// Returns the root of a positive `x`. The root of a fraction is exact if it is rational.
    fn positive_root(&mut self, x: &Value, degree: u32) -> Result<Value, Error> {
        if let Exact(x) = x
            && let Some(denominator) = exact_root(x.denominator(), degree)
            && let Some(numerator) = exact_root(x.numerator().magnitude(), degree)
        {
            let root = BigRational::from(numerator) / BigRational::from(denominator);
            return Ok(Exact(root));
        }

        if degree <= MAX_DIRECT_ROOT_DEGREE {
            let x = self.node_for(x);
            return Ok(self.record(Operation::Root(x, degree)));
        }
        let ln_x = self.ln(x)?;
        let ln_root = self.divide(&ln_x, &Value::of(degree))?;
        Ok(self.exp(&ln_root))
    }

    /// Returns eˣ.
    pub fn exp(&mut self, x: &Value) -> Value {
        if matches!(x, Exact(x) if x.is_zero()) {
            return Value::of(1);
        }
        let x = self.node_for(x);
        self.record(Operation::Exp(x))
    }

    /// Returns the natural logarithm of `x`.
    pub fn ln(&mut self, x: &Value) -> Result<Value, Error> {
        if self.sign(x)?.is_le() {
            let error = Error::new("the logarithm of a number that is not positive is not defined")
                .hint(
                    "give a positive number to a logarithm, and a positive base to a power with \
                     an irrational exponent",
                );
            return Err(error);
        }
        if matches!(x, Exact(x) if *x == BigRational::one()) {
            return Ok(Value::of(0));
        }
        let x = self.node_for(x);
        Ok(self.record(Operation::Ln(x)))
    }

    /// Returns the node of the graph that stands for `value`, adding one for an exact value.
    fn node_for(&mut self, value: &Value) -> Real {
        match value {
            Exact(number) => self.reals.push(Operation::Exact(number.clone())),
            Value::Real(real) => *real,
        }
    }

    /// Records `operation` in the graph, and returns the real number that is its result.
    fn record(&mut self, operation: Operation) -> Value {
        Value::Real(self.reals.push(operation))
    }

    /// Records an operation on two values, of which either may be exact.
    fn record_binary(
        &mut self,
        operation: fn(Real, Real) -> Operation,
        x: &Value,
        y: &Value,
    ) -> Value {
        let y = self.node_for(y);
        let x = self.node_for(x);
        self.record(operation(x, y))
    }
}

fn division_by_zero() -> Error {
    Error::new("division by zero").hint("check the divisor")
}

/// Returns the root of `n` of the given degree, if that root is an integer.
fn exact_root(n: &BigUint, degree: u32) -> Option<BigUint> {
    let root = n.nth_root(degree)?;
    (root.pow(degree) == *n).then_some(root)
}

#[cfg(test)]
mod tests {
    use crate::calc::testing::{assert_errors, assert_results};

    #[test]
    fn rational_results_stay_exact() {
        assert_results(&[
            ("1/3 + 1/6; 0.1 + 0.2", "1/2 3/10"),
            ("sqrt(9/4); root(-27, 3); sqrt(0)", "3/2 -3 0"),
            ("8^(2/3); (-8)^(-1/3)", "4 -1/2"),
            ("0^0; 0^pi", "1 0"),
            ("exp(0); ln(1)", "1 0"),
        ]);
    }

    #[test]
    fn zero_and_the_units_take_any_exponent() {
        assert_results(&[(
            "0^(10^30); 1^(10^30); (-1)^(10^30); (-1)^(10^30 + 1)",
            "0 1 1 -1",
        )]);
    }

    #[test]
    fn real_numbers_compare_and_round() {
        assert_results(&[
            ("pi < 355/113; pi > 333/106", "1 1"),
            ("floor(-pi); ceil(-pi); 10 // pi", "-4 -3 3"),
            ("x = sqrt(2); x == x", "1"),
        ]);
    }

    #[test]
    fn an_operand_outside_the_domain_is_refused() {
        assert_errors(&[
            ("sqrt(3 - pi)", 0, "even root"),
            ("ln(0)", 0, "not positive"),
            ("(-2)^pi", 4, "not positive"),
            ("0^-1", 1, "division by zero"),
        ]);
    }
}
