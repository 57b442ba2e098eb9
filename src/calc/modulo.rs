//! The operator `mod`, whose left side is evaluated in the integers modulo its right side.
//!
//! So `17^-1 mod 3120` is an inverse, and `2^(10^30) mod 101` never computes the full power.
//! [`program`](super::program) decides which operators of the left side become a [`RingOperation`].

use super::error::Error;
use super::integer_functions::{modinv, modpow};
use super::value::Value;
use crate::modular::Reduction;
use crate::num::{BigInt, BigUint};

/// An operation modulo a number. Its result is a *residue*: an integer from 0 to the modulus − 1.
#[derive(Clone, Copy)]
pub enum RingOperation {
    /// Converts any exact value to a residue.
    Reduce,
    Plus,
    Negate,
    Add,
    Subtract,
    Multiply,
    /// Multiplies by an inverse.
    Divide,
    /// Raises a residue to an exponent, which is an ordinary integer.
    Power,
}

impl RingOperation {
    /// Pops the operands from `stack`, and returns the result modulo the positive `modulus`.
    pub fn apply(self, stack: &mut Vec<Value>, modulus: &BigInt) -> Result<BigUint, Error> {
        let mut pop = || stack.pop().expect("the parser emits every operand first");
        let last = pop();

        let congruent = match self {
            Self::Reduce => {
                let fraction = last.exact()?;
                let denominator = fraction.denominator().clone().into();
                fraction.numerator() * inverse(&denominator, modulus)?
            }
            Self::Plus => last.integer()?.clone(),
            Self::Negate => -last.integer()?,
            Self::Add => pop().integer()? + last.integer()?,
            Self::Subtract => pop().integer()? - last.integer()?,
            Self::Multiply => pop().integer()? * last.integer()?,
            Self::Divide => pop().integer()? * inverse(last.integer()?, modulus)?,
            Self::Power => {
                let exponent = last.integer().map_err(|_| fractional_exponent())?;
                return modpow(pop().integer()?, exponent, modulus, Reduction::Auto);
            }
        };
        Ok(congruent
            .rem_euclid(modulus)
            .expect("the modulus is positive"))
    }
}

fn inverse(divisor: &BigInt, modulus: &BigInt) -> Result<BigInt, Error> {
    if *divisor == BigInt::one() {
        return Ok(BigInt::one());
    }
    let hint = "left of mod, dividing means multiplying by an inverse; to divide integers first, \
                write //";
    let inverse = modinv(divisor, modulus).map_err(|error| error.hint(hint))?;
    Ok(inverse.into())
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
