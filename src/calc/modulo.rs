//! The operator `mod`, whose left side is evaluated in the integers modulo its right side.
//!
//! So `17^-1 mod 3120` is an inverse, and `2^(10^30) mod 101` never computes the full power. The
//! modulus is known only after the left side has been read. The parser therefore takes the sums,
//! products, quotients and powers at the top of the left side out of the program, and keeps them as
//! [`RingStep`]s. What they work on, the *operands*, is evaluated as usual and waits on the stack.

use super::error::{Error, LocatedError};
use super::integer_functions::{modinv, modpow, positive_modulus};
use super::value::Value;
use crate::modular::Reduction;
use crate::num::BigInt;

/// An instruction for a stack of residues.
#[derive(Clone, Copy)]
pub enum RingOperation {
    /// Pushes the residue of the next operand.
    Reduce,
    Plus,
    Negate,
    Add,
    Subtract,
    Multiply,
    /// Multiplies by an inverse.
    Divide,
    /// Raises the top residue to the next operand. An exponent is not reduced.
    Power,
}

/// An operation, and the byte offset in the text at which to report its errors.
pub struct RingStep {
    pub operation: RingOperation,
    pub offset: usize,
}

/// Runs `steps`, which are in postfix order, on the `operands` and modulo `modulus`. `offset` is
/// that of the word `mod`.
pub fn evaluate(
    steps: &[RingStep],
    operands: Vec<Value>,
    modulus: &Value,
    offset: usize,
) -> Result<Value, LocatedError> {
    let modulus = modulus.integer().map_err(|error| error.at(offset))?;
    positive_modulus(modulus).map_err(|error| error.at(offset))?;

    let mut ring = RingMachine {
        modulus,
        operands: operands.into_iter(),
        stack: Vec::new(),
    };
    for step in steps {
        let result = ring.execute(step.operation);
        let result = result.map_err(|error| error.at(step.offset))?;
        let residue = result.rem_euclid(modulus).expect("the modulus is positive");
        ring.stack.push(residue.into());
    }
    Ok(Value::of(ring.pop()))
}

struct RingMachine<'a> {
    modulus: &'a BigInt,
    operands: std::vec::IntoIter<Value>,
    stack: Vec<BigInt>,
}

impl RingMachine<'_> {
    /// Pops what `operation` works on, and returns a number that is congruent to its result.
    fn execute(&mut self, operation: RingOperation) -> Result<BigInt, Error> {
        let result = match operation {
            RingOperation::Reduce => {
                let operand = self.next_operand();
                let fraction = operand.exact()?;
                let denominator = fraction.denominator().clone().into();
                fraction.numerator() * self.inverse(&denominator)?
            }
            RingOperation::Plus => self.pop(),
            RingOperation::Negate => -self.pop(),
            RingOperation::Add => self.pop() + self.pop(),
            RingOperation::Subtract => {
                let subtrahend = self.pop();
                self.pop() - subtrahend
            }
            RingOperation::Multiply => self.pop() * self.pop(),
            RingOperation::Divide => {
                let divisor = self.pop();
                self.pop() * self.inverse(&divisor)?
            }
            RingOperation::Power => {
                let exponent = self.next_operand();
                let exponent = exponent.integer().map_err(|_| fractional_exponent())?;
                modpow(&self.pop(), exponent, self.modulus, Reduction::Auto)?.into()
            }
        };
        Ok(result)
    }

    fn inverse(&self, divisor: &BigInt) -> Result<BigInt, Error> {
        if *divisor == BigInt::one() {
            return Ok(BigInt::one());
        }
        let hint = "left of mod, dividing means multiplying by an inverse; to divide integers \
                    first, write //";
        let inverse = modinv(divisor, self.modulus).map_err(|error| error.hint(hint))?;
        Ok(inverse.into())
    }

    fn next_operand(&mut self) -> Value {
        self.operands
            .next()
            .expect("the parser counts the operands")
    }

    fn pop(&mut self) -> BigInt {
        self.stack.pop().expect("the steps are in postfix order")
    }
}

fn fractional_exponent() -> Error {
    Error::new("left of mod, an exponent must be an integer")
        .hint("for a square root modulo a prime, write sqrtmod(a, p)")
}

#[cfg(test)]
mod tests {
    use crate::calc::testing::{assert_errors, assert_results, error_of};

    #[test]
    fn the_left_side_is_evaluated_in_the_ring() {
        // The results are Python's, with pow().
        assert_results(&[
            (
                "17^-1 mod 3120; 1/17 mod 3120; 17⁻¹ mod 3120",
                "2753 2753 2753",
            ),
            ("2^(10^30) mod 101; 3^10^30 * 5 - 1 mod 1009", "1 861"),
            ("-7 mod 3; +7 mod 1; 0^0 mod 5", "2 0 1"),
            ("(2^(10^20) + 1)^(10^20) / 3 mod 1009", "449"),
            ("x = 5/3; x mod 7; 0.5 mod 7", "4 4"),
            ("6 // 2 * 5! mod 7; gcd(12, 18) mod 4", "3 2"),
        ]);
    }

    #[test]
    fn it_binds_looser_than_arithmetic_and_tighter_than_a_comparison() {
        assert_results(&[
            ("3 + 4 mod 2 + 3; 1 << 5 mod 7; 8 | 1 mod 5", "2 4 4"),
            ("17^-1 mod (61 - 1)*(53 - 1)", "2753"),
            ("10 mod 7 == 3; 3 == 10 mod 7", "1 1"),
            ("100 mod 7 mod 2; (100 mod 7) * 10 mod 11", "0 9"),
            ("2^(100 mod 7) mod 11; 5 mod (1,000)", "4 5"),
        ]);
    }

    #[test]
    fn a_long_chain_takes_no_recursion() {
        assert_results(&[(&format!("100{}", " mod 7".repeat(20_000)), "2")]);
        assert_results(&[(&format!("{} mod 7", ["1"; 20_000].join("+")), "1")]);
    }

    #[test]
    fn a_variable_may_be_called_mod() {
        assert_results(&[("mod = 7; mod + 1; 10 mod mod; mod mod 4", "8 3 3")]);
    }

    #[test]
    fn an_error_points_at_its_operator() {
        assert_errors(&[
            ("1 + 6/2 mod 4", 5, "no inverse"),
            ("1 + 2^-1 mod 4", 5, "no inverse"),
            ("2^(1/2) mod 7", 1, "must be an integer"),
            ("pi mod 7", 0, "approximate"),
            ("5 mod 0", 2, "below 1"),
            ("5 mod 1/2", 2, "a fraction"),
            ("5 mod", 5, "expected a number"),
        ]);
        assert!(error_of("1/2 mod 4").error.has_no_solution);
    }
}
