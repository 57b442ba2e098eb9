//! Arithmetic on values: exact where it can be, and real where it cannot.

use std::cmp::Ordering;

use super::error::{Error, Outcome};
use super::limits::{Limit, magnitude, sizes};
use super::real::{Operation, Real, Reals};
use super::value::Value::{self, Exact};
use crate::num::{BigInt, BigRational, BigUint};

#[derive(Default)]
pub struct Arithmetic {
    pub limit: Limit,
    reals: Reals,
}

fn undefined(what: &str, why: &str) -> Error {
    Error::new(format!("{what} is not defined")).hint(why)
}

impl Arithmetic {
    pub fn new(limit: Limit) -> Self {
        Self {
            limit,
            reals: Reals::default(),
        }
    }

    fn real(&mut self, value: &Value) -> Real {
        match value {
            Exact(number) => self.reals.push(Operation::Exact(number.clone())),
            Value::Real(real) => *real,
        }
    }

    fn unary(&mut self, operation: impl FnOnce(Real) -> Operation, x: &Value) -> Value {
        let x = self.real(x);
        Value::Real(self.reals.push(operation(x)))
    }

    fn binary(&mut self, operation: fn(Real, Real) -> Operation, x: &Value, y: &Value) -> Value {
        let y = self.real(y);
        self.unary(|x| operation(x, y), x)
    }

    /// `f(x)`, for an `f` that rises or falls in steps. `bits` is about how finely it tells numbers apart.
    pub fn settle<T: PartialEq>(
        &mut self,
        x: &Value,
        bits: u64,
        f: impl Fn(&BigRational) -> T,
    ) -> Outcome<T> {
        match x {
            Exact(number) => Ok(f(number)),
            Value::Real(real) => self.reals.settle(*real, bits, f),
        }
    }

    fn sign(&mut self, x: &Value) -> Outcome<Ordering> {
        self.settle(x, 0, |x| x.numerator().cmp(&BigInt::ZERO))
    }

    pub fn compare(&mut self, x: &Value, y: &Value) -> Outcome<Ordering> {
        match (x, y) {
            (Exact(x), Exact(y)) => Ok(x.cmp(y)),
            (Value::Real(x), Value::Real(y)) if x == y => Ok(Ordering::Equal),
            _ => self
                .subtract(x, y)
                .and_then(|difference| self.sign(&difference)),
        }
    }

    pub fn pi(&mut self) -> Value {
        Value::Real(self.reals.push(Operation::Pi))
    }

    pub fn negate(&mut self, x: &Value) -> Value {
        if let Exact(x) = x {
            Exact(-x)
        } else {
            self.unary(Operation::Negate, x)
        }
    }

    pub fn abs(&mut self, x: &Value) -> Value {
        if let Exact(x) = x {
            Exact(x.abs())
        } else {
            self.unary(Operation::Abs, x)
        }
    }

    pub fn add(&mut self, x: &Value, y: &Value) -> Outcome<Value> {
        let (Exact(a), Exact(b)) = (x, y) else {
            return Ok(self.binary(Operation::Add, x, y));
        };
        let ((p, q), (r, s)) = (sizes(a), sizes(b));
        self.limit
            .admit((p + s).max(r + q).max(q + s))
            .map(|()| Exact(a + b))
    }

    pub fn subtract(&mut self, x: &Value, y: &Value) -> Outcome<Value> {
        let y = self.negate(y);
        self.add(x, &y)
    }

    pub fn multiply(&mut self, x: &Value, y: &Value) -> Outcome<Value> {
        let (Exact(a), Exact(b)) = (x, y) else {
            return Ok(self.binary(Operation::Multiply, x, y));
        };
        let ((p, q), (r, s)) = (sizes(a), sizes(b));
        self.limit.admit((p + r).max(q + s)).map(|()| Exact(a * b))
    }

    fn reciprocal(&mut self, x: &Value) -> Outcome<Value> {
        let by_zero = || Error::new("division by zero").hint("check the divisor");
        match x {
            Exact(x) => x.recip().map(Exact).ok_or_else(by_zero),
            _ if self.sign(x)?.is_eq() => Err(by_zero()),
            _ => Ok(self.unary(Operation::Reciprocal, x)),
        }
    }

    pub fn divide(&mut self, x: &Value, y: &Value) -> Outcome<Value> {
        self.reciprocal(y).and_then(|y| self.multiply(x, &y))
    }

    /// The quotient rounded down, and what is left.
    pub fn floor_divide(&mut self, x: &Value, y: &Value) -> Outcome<(Value, Value)> {
        // Integers are spared the gcd that making a fraction of them would take.
        if let (Ok(a), Ok(b)) = (x.integer(), y.integer())
            && let Some((quotient, remainder)) = a.div_mod_floor(b)
        {
            return Ok((Value::of(quotient), Value::of(remainder)));
        }
        let ratio = self.divide(x, y)?;
        let quotient = Value::of(self.settle(&ratio, 0, BigRational::floor)?);
        let multiple = self.multiply(&quotient, y)?;
        Ok((quotient, self.subtract(x, &multiple)?))
    }

    pub fn power(&mut self, x: &Value, y: &Value) -> Outcome<Value> {
        if let Exact(y) = y
            && let Ok(degree) = u32::try_from(y.denominator())
        {
            let root = if degree == 1 {
                x.clone()
            } else {
                self.root(x, degree)?
            };
            let base = if y.is_negative() {
                self.reciprocal(&root)?
            } else {
                root
            };
            return self.whole_power(&base, y.numerator().magnitude());
        }
        if self.sign(x)?.is_eq() && self.sign(y)?.is_gt() {
            return Ok(Value::of(0));
        }
        let logarithm = self.ln(x)?;
        self.multiply(y, &logarithm)
            .and_then(|exponent| self.exp(&exponent))
    }

    fn whole_power(&mut self, x: &Value, exponent: &BigUint) -> Outcome<Value> {
        let Exact(base) = x else {
            return Ok(self.unary(|x| Operation::Power(x, exponent.clone()), x));
        };
        let size = sizes(base).0.max(sizes(base).1);
        if size == 0.0 && !exponent.is_zero() {
            // 0, 1 and −1 take any exponent.
            return Ok(Exact(base.pow(2 - u32::from(exponent.is_odd()))));
        }
        self.limit.admit(size * magnitude(exponent))?;
        Ok(Exact(base.pow(
            exponent.try_into().map_err(|_| self.limit.exceeded())?,
        )))
    }

    /// The real root, for a degree of at least 1.
    pub fn root(&mut self, x: &Value, degree: u32) -> Outcome<Value> {
        match self.sign(x)? {
            Ordering::Less if degree.is_multiple_of(2) => {
                return Err(undefined(
                    "an even root of a negative number",
                    "the calculator has no complex numbers",
                ));
            }
            Ordering::Less => {
                let magnitude = self.negate(x);
                return self.root(&magnitude, degree).map(|root| self.negate(&root));
            }
            Ordering::Equal => return Ok(Value::of(0)),
            Ordering::Greater => {}
        }
        let exact = |n: &BigUint| {
            n.nth_root(degree)
                .filter(|root| root.pow(degree) == *n)
                .map(BigRational::from)
        };
        if let Exact(x) = x
            && let Some(denominator) = exact(x.denominator())
            && let Some(numerator) = exact(x.numerator().magnitude())
        {
            return Ok(Exact(numerator / denominator));
        }
        // An integer root works on a number `degree` times as long as its result.
        if degree <= 16 {
            return Ok(self.unary(|x| Operation::Root(x, degree), x));
        }
        let logarithm = self.ln(x)?;
        self.divide(&logarithm, &Value::of(degree))
            .and_then(|exponent| self.exp(&exponent))
    }

    pub fn exp(&mut self, x: &Value) -> Outcome<Value> {
        Ok(if matches!(x, Exact(x) if x.is_zero()) {
            Value::of(1)
        } else {
            self.unary(Operation::Exp, x)
        })
    }

    pub fn ln(&mut self, x: &Value) -> Outcome<Value> {
        if self.sign(x)?.is_le() {
            return Err(undefined(
                "the logarithm of a number that is not positive",
                "ln, and a power with an irrational exponent, need a positive number",
            ));
        }
        Ok(if matches!(x, Exact(x) if *x == BigRational::one()) {
            Value::of(0)
        } else {
            self.unary(Operation::Ln, x)
        })
    }
}
