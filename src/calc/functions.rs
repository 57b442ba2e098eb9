//! The named functions of the expression language: the tables that list them, and how to call one.
//!
//! An entry of a table converts the arguments from [`Value`]s and passes them on. The mathematics
//! is in the modules that the entries call. The calculator's help is generated from the same
//! tables.

use std::cmp::Ordering;

use Body::{Binary, Pairs, Ternary, Unary, Variadic};

use super::arithmetic::Arithmetic;
use super::binomial::binomial;
use super::error::{Cause, Error};
use super::integer_functions::{self as integer, bit_position, in_range};
use super::value::Value;
use super::{logarithm, residues, synonyms};
use crate::echo;
use crate::modular::Reduction;
use crate::num::BigRational;

/// A function that an expression can call.
pub struct Function {
    pub name: &'static str,
    /// The names of the arguments, for the help. A variadic function names its first two, or its
    /// first two pairs.
    parameters: &'static [&'static str],
    /// A few words for the help, on what the function returns.
    pub summary: &'static str,
    body: Body,
}

impl Function {
    /// Returns the name with the parameters, such as `modinv(a, modulus)` or `gcd(a, b, …)`.
    pub fn signature(&self) -> String {
        let name = self.name;
        let parameters = self.parameters.join(", ");
        match self.body {
            Variadic(_) | Pairs(_) => format!("{name}({parameters}, …)"),
            _ => format!("{name}({parameters})"),
        }
    }
}

/// The code of a function, by the number of arguments that it takes.
#[derive(Clone, Copy)]
enum Body {
    Unary(fn(&mut Arithmetic, &Value) -> Result<Value, Error>),
    Binary(fn(&mut Arithmetic, &Value, &Value) -> Result<Value, Error>),
    Ternary(fn(&mut Arithmetic, &Value, &Value, &Value) -> Result<Value, Error>),
    /// Takes two arguments or more.
    Variadic(fn(&mut Arithmetic, &[Value]) -> Result<Value, Error>),
    /// Takes one pair of arguments or more.
    Pairs(fn(&mut Arithmetic, &[[Value; 2]]) -> Result<Value, Error>),
}

/// The functions whose names no variable may have.
const RESERVED: &[Function] = &[
    Function {
        name: "gcd",
        parameters: &["a", "b"],
        summary: "the greatest common divisor",
        body: Variadic(gcd),
    },
    Function {
        name: "lcm",
        parameters: &["a", "b"],
        summary: "the least common multiple",
        body: Variadic(lcm),
    },
    Function {
        name: "modinv",
        parameters: &["a", "modulus"],
        summary: "the inverse of a modulo the modulus",
        body: Binary(|_, a, modulus| {
            integer::modinv(a.integer()?, modulus.integer()?).map(Value::of)
        }),
    },
    Function {
        name: "modpow",
        parameters: &["base", "exponent", "modulus"],
        summary: "base^exponent modulo the modulus",
        body: Ternary(modpow),
    },
    Function {
        name: "jacobi",
        parameters: &["a", "n"],
        summary: "the Jacobi symbol (a/n), for an odd n",
        body: Binary(|_, a, n| integer::jacobi(a.integer()?, n.integer()?).map(Value::of)),
    },
    Function {
        name: "isprime",
        parameters: &["n"],
        summary: "1 if n is prime or a probable prime, else 0",
        body: Unary(|_, n| integer::is_prime(n.integer()?).map(Value::of_bool)),
    },
    Function {
        name: "nextprime",
        parameters: &["n"],
        summary: "the least prime above n",
        body: Unary(|_, n| integer::next_prime(n.integer()?).map(Value::of)),
    },
    Function {
        name: "prevprime",
        parameters: &["n"],
        summary: "the greatest prime below n",
        body: Unary(|_, n| integer::previous_prime(n.integer()?).map(Value::of)),
    },
    Function {
        name: "isqrt",
        parameters: &["n"],
        summary: "the square root, rounded down",
        body: Unary(|_, n| integer::isqrt(n.integer()?).map(Value::of)),
    },
    Function {
        name: "abs",
        parameters: &["x"],
        summary: "the absolute value",
        body: Unary(|arithmetic, x| Ok(arithmetic.abs(x))),
    },
    Function {
        name: "floor",
        parameters: &["x"],
        summary: "x rounded down to an integer",
        body: Unary(|arithmetic, x| arithmetic.decide(x, 0, BigRational::floor).map(Value::of)),
    },
    Function {
        name: "ceil",
        parameters: &["x"],
        summary: "x rounded up to an integer",
        body: Unary(|arithmetic, x| arithmetic.decide(x, 0, BigRational::ceil).map(Value::of)),
    },
    Function {
        name: "round",
        parameters: &["x"],
        summary: "the nearest integer, with ties to even",
        body: Unary(|arithmetic, x| arithmetic.decide(x, 0, BigRational::round).map(Value::of)),
    },
    Function {
        name: "num",
        parameters: &["x"],
        summary: "the numerator, in lowest terms",
        body: Unary(|_, x| Ok(Value::of(x.exact()?.numerator().clone()))),
    },
    Function {
        name: "den",
        parameters: &["x"],
        summary: "the denominator, in lowest terms",
        body: Unary(|_, x| Ok(Value::of(x.exact()?.denominator().clone()))),
    },
    Function {
        name: "xor",
        parameters: &["a", "b"],
        summary: "the bitwise exclusive or",
        body: Binary(|_, a, b| Ok(Value::of(a.integer()? ^ b.integer()?))),
    },
    Function {
        name: "andnot",
        parameters: &["a", "b"],
        summary: "a with the bits of b cleared: a & ~b",
        body: Binary(|_, a, b| Ok(Value::of(a.integer()? & !b.integer()?))),
    },
    Function {
        name: "bitlen",
        parameters: &["n"],
        summary: "the number of bits in abs(n)",
        body: Unary(|_, n| Ok(Value::of(n.integer()?.magnitude().bits()))),
    },
    Function {
        name: "popcount",
        parameters: &["n"],
        summary: "the number of 1 bits in abs(n)",
        body: Unary(|_, n| Ok(Value::of(n.integer()?.magnitude().count_ones()))),
    },
    Function {
        name: "testbit",
        parameters: &["n", "position"],
        summary: "that bit of n; the lowest is at position 0",
        body: Binary(test_bit),
    },
    Function {
        name: "setbit",
        parameters: &["n", "position"],
        summary: "n with that bit set to 1",
        body: Binary(|arithmetic, n, position| change_bit(arithmetic, n, position, |_| true)),
    },
    Function {
        name: "clearbit",
        parameters: &["n", "position"],
        summary: "n with that bit set to 0",
        body: Binary(|arithmetic, n, position| change_bit(arithmetic, n, position, |_| false)),
    },
    Function {
        name: "flipbit",
        parameters: &["n", "position"],
        summary: "n with that bit inverted",
        body: Binary(|arithmetic, n, position| change_bit(arithmetic, n, position, |bit| !bit)),
    },
    Function {
        name: "hailstone",
        parameters: &["n"],
        summary: "the length of the 3n+1 sequence from n to 1",
        body: Unary(|_, n| integer::hailstone_length(n.integer()?).map(Value::of)),
    },
    Function {
        name: "approx",
        parameters: &["x", "bits"],
        summary: "the nearest fraction of at most so many bits",
        body: Binary(approximate),
    },
    Function {
        name: "f32bits",
        parameters: &["x"],
        summary: "the bits of the nearest 32-bit IEEE 754 float",
        body: Unary(to_f32_bits),
    },
    Function {
        name: "f64bits",
        parameters: &["x"],
        summary: "the bits of the nearest 64-bit IEEE 754 float",
        body: Unary(to_f64_bits),
    },
    Function {
        name: "f32",
        parameters: &["bits"],
        summary: "the exact value of a 32-bit IEEE 754 float",
        body: Unary(from_f32_bits),
    },
    Function {
        name: "f64",
        parameters: &["bits"],
        summary: "the exact value of a 64-bit IEEE 754 float",
        body: Unary(from_f64_bits),
    },
    Function {
        name: "sqrt",
        parameters: &["x"],
        summary: "the square root",
        body: Unary(|arithmetic, x| arithmetic.root(x, 2)),
    },
    Function {
        name: "root",
        parameters: &["x", "n"],
        summary: "the real n-th root of x",
        body: Binary(root),
    },
    Function {
        name: "exp",
        parameters: &["x"],
        summary: "e to the power x",
        body: Unary(|arithmetic, x| Ok(arithmetic.exp(x))),
    },
    Function {
        name: "ln",
        parameters: &["x"],
        summary: "the natural logarithm",
        body: Unary(Arithmetic::ln),
    },
];

/// The functions whose names a variable may have too, because scripts use names such as `phi` and
/// `min`. A `(` after the name means the function.
const UNRESERVED: &[Function] = &[
    Function {
        name: "log",
        parameters: &["x", "base"],
        summary: "the logarithm of x to that base",
        body: Binary(logarithm::log),
    },
    Function {
        name: "ilog",
        parameters: &["n", "base"],
        summary: "the greatest k with base^k <= n",
        body: Binary(|_, n, base| logarithm::ilog(n.integer()?, base.integer()?).map(Value::of)),
    },
    Function {
        name: "min",
        parameters: &["a", "b"],
        summary: "the least argument",
        body: Variadic(|arithmetic, values| extreme(arithmetic, values, Ordering::Less)),
    },
    Function {
        name: "max",
        parameters: &["a", "b"],
        summary: "the greatest argument",
        body: Variadic(|arithmetic, values| extreme(arithmetic, values, Ordering::Greater)),
    },
    Function {
        name: "binomial",
        parameters: &["n", "k"],
        summary: "the binomial coefficient, n choose k",
        body: Binary(|arithmetic, n, k| {
            binomial(n.integer()?, k.integer()?, arithmetic.limit).map(Value::of)
        }),
    },
    Function {
        name: "totient",
        parameters: &["n"],
        summary: "how many of 1 to n are coprime to n (Euler)",
        body: Unary(|_, n| residues::totient(n.integer()?).map(Value::of)),
    },
    Function {
        name: "phi",
        parameters: &["n"],
        summary: "the same as totient(n)",
        body: Unary(|_, n| residues::totient(n.integer()?).map(Value::of)),
    },
    Function {
        name: "carmichael",
        parameters: &["n"],
        summary: "the greatest order of a number modulo n",
        body: Unary(|_, n| residues::carmichael(n.integer()?).map(Value::of)),
    },
    Function {
        name: "order",
        parameters: &["a", "n"],
        summary: "the least k > 0 with a^k = 1 modulo n",
        body: Binary(|_, a, n| residues::order(a.integer()?, n.integer()?).map(Value::of)),
    },
    Function {
        name: "sqrtmod",
        parameters: &["a", "p"],
        summary: "the lesser square root of a modulo a prime p",
        body: Binary(|_, a, p| residues::sqrtmod(a.integer()?, p.integer()?).map(Value::of)),
    },
    Function {
        name: "crt",
        parameters: &["a1", "m1", "a2", "m2"],
        summary: "the least x >= 0 with x = a1 (mod m1), etc.",
        body: Pairs(crt),
    },
    Function {
        name: "primroot",
        parameters: &["n"],
        summary: "the least primitive root modulo n",
        body: Unary(|_, n| residues::primroot(n.integer()?).map(Value::of)),
    },
    Function {
        name: "sigma",
        parameters: &["n"],
        summary: "the sum of the divisors of n",
        body: Unary(|_, n| residues::sigma(n.integer()?).map(Value::of)),
    },
];

/// Returns every function, in the order in which the help lists them.
pub fn all_functions() -> impl Iterator<Item = &'static Function> {
    RESERVED.iter().chain(UNRESERVED)
}

/// Looks up a function by its name.
pub fn find(name: &str) -> Option<&'static Function> {
    all_functions().find(|function| function.name == name)
}

/// Looks up a function by its name in any case, or by the name that another program has for it.
pub fn find_similar(name: &str) -> Option<&'static Function> {
    find(&synonyms::our_name(name))
}

/// Whether `name` belongs to a function and may not be used for a variable.
pub fn is_reserved(name: &str) -> bool {
    RESERVED.iter().any(|function| function.name == name)
}

/// Calls the function `name`, after checking that it exists and takes so many arguments.
pub fn call(arithmetic: &mut Arithmetic, name: &str, arguments: &[Value]) -> Result<Value, Error> {
    let Some(function) = find(name) else {
        return Err(unknown_function(name));
    };
    match (function.body, arguments) {
        (Unary(body), [x]) => body(arithmetic, x),
        (Binary(body), [x, y]) => body(arithmetic, x, y),
        (Ternary(body), [x, y, z]) => body(arithmetic, x, y, z),
        (Variadic(body), [_, _, ..]) => body(arithmetic, arguments),
        (Pairs(body), [_, _, ..]) if arguments.len().is_multiple_of(2) => {
            body(arithmetic, arguments.as_chunks().0)
        }
        _ => Err(wrong_argument_count(function, arguments.len())),
    }
}

fn unknown_function(name: &str) -> Error {
    let mut error = Error::new(format!("there is no function '{}'", echo::shorten(name)));
    if let Some(ours) = find_similar(name) {
        error = error.hint(format!("write {} for {}", ours.signature(), ours.summary));
    } else if let Some(hint) = synonyms::hint_for_other_form(name) {
        error = error.hint(hint);
    }
    error.with_cause(Cause::InvalidCall)
}

fn wrong_argument_count(function: &Function, given: usize) -> Error {
    let name = function.name;
    let message = match function.body {
        Unary(_) => format!("{name} takes 1 argument, not {given}"),
        Binary(_) => format!("{name} takes 2 arguments, not {given}"),
        Ternary(_) => format!("{name} takes 3 arguments, not {given}"),
        Variadic(_) => format!("{name} takes two arguments or more"),
        Pairs(_) => format!("{name} takes its arguments in pairs, but has {given}"),
    };

    let hint = if name == "log" && given == 1 {
        "write ln(x) for the natural logarithm, or give a base, as in log(x, 10)".to_owned()
    } else {
        format!("write {}", function.signature())
    };
    Error::new(message)
        .hint(hint)
        .with_cause(Cause::InvalidCall)
}

fn crt(arithmetic: &mut Arithmetic, pairs: &[[Value; 2]]) -> Result<Value, Error> {
    let mut congruences = Vec::new();
    for [residue, modulus] in pairs {
        congruences.push((residue.integer()?, modulus.integer()?));
    }
    residues::crt(&congruences, arithmetic.limit).map(Value::of)
}

fn gcd(_: &mut Arithmetic, values: &[Value]) -> Result<Value, Error> {
    let mut result = values[0].integer()?.magnitude().clone();
    for value in &values[1..] {
        result = result.gcd(value.integer()?.magnitude());
    }
    Ok(Value::of(result))
}

fn lcm(arithmetic: &mut Arithmetic, values: &[Value]) -> Result<Value, Error> {
    let mut result = values[0].integer()?.magnitude().clone();
    for value in &values[1..] {
        let next = value.integer()?.magnitude();
        let product_bits = result.bits() + next.bits();
        arithmetic.limit.check_estimate(product_bits as f64)?;
        result = result.lcm(next);
    }
    Ok(Value::of(result))
}

/// Returns the least of `values` if `side` is `Less`, and the greatest if it is `Greater`.
fn extreme(arithmetic: &mut Arithmetic, values: &[Value], side: Ordering) -> Result<Value, Error> {
    let mut best = &values[0];
    for value in &values[1..] {
        if arithmetic.compare(value, best)? == side {
            best = value;
        }
    }
    Ok(best.clone())
}

fn modpow(
    _: &mut Arithmetic,
    base: &Value,
    exponent: &Value,
    modulus: &Value,
) -> Result<Value, Error> {
    let base = base.integer()?;
    let exponent = exponent.integer()?;
    let modulus = modulus.integer()?;
    integer::modpow(base, exponent, modulus, Reduction::Auto).map(Value::of)
}

fn root(arithmetic: &mut Arithmetic, x: &Value, degree: &Value) -> Result<Value, Error> {
    let degree = in_range(degree.integer()?, 1..=u32::MAX)?;
    arithmetic.root(x, degree)
}

/// Returns one bit of `n` in two's complement.
fn test_bit(_: &mut Arithmetic, n: &Value, position: &Value) -> Result<Value, Error> {
    let n = n.integer()?;
    let position = bit_position(position.integer()?)?;
    Ok(Value::of_bool(n.bit(position)))
}

/// Returns `n` with one bit of its two's complement replaced by `change(bit)`.
fn change_bit(
    arithmetic: &mut Arithmetic,
    n: &Value,
    position: &Value,
    change: fn(bool) -> bool,
) -> Result<Value, Error> {
    let mut n = n.integer()?.clone();
    let position = bit_position(position.integer()?)?;

    // A bit that stays as it is cannot make the number longer, however high its position.
    let old_bit = n.bit(position);
    let new_bit = change(old_bit);
    if new_bit != old_bit {
        arithmetic.limit.check_estimate(position as f64)?;
        n.set_bit(position, new_bit);
    }
    Ok(Value::of(n))
}

/// Returns the fraction nearest to `x` whose two parts together have at most `bits` bits.
fn approximate(arithmetic: &mut Arithmetic, x: &Value, bits: &Value) -> Result<Value, Error> {
    let bits = in_range(bits.integer()?, 1..=arithmetic.limit.bits())?;
    // `approximate` fails only for 0 bits.
    let nearest = arithmetic.decide(x, bits, |x| x.approximate(bits).unwrap_or_default())?;
    Ok(Value::Exact(nearest))
}

/// Returns the bit pattern of the `f32` that is nearest to `x`.
fn to_f32_bits(arithmetic: &mut Arithmetic, x: &Value) -> Result<Value, Error> {
    let pattern = arithmetic.decide(x, f32::MANTISSA_DIGITS.into(), |x| x.to_f32().to_bits())?;
    Ok(Value::of(pattern))
}

/// Returns the bit pattern of the `f64` that is nearest to `x`.
fn to_f64_bits(arithmetic: &mut Arithmetic, x: &Value) -> Result<Value, Error> {
    let pattern = arithmetic.decide(x, f64::MANTISSA_DIGITS.into(), |x| x.to_f64().to_bits())?;
    Ok(Value::of(pattern))
}

/// Returns the exact value of the `f32` that has this bit pattern.
fn from_f32_bits(_: &mut Arithmetic, pattern: &Value) -> Result<Value, Error> {
    let float = f32::from_bits(in_range(pattern.integer()?, 0..=u32::MAX)?);
    let value = BigRational::from_f32(float).ok_or_else(not_finite)?;
    Ok(Value::Exact(value))
}

/// Returns the exact value of the `f64` that has this bit pattern.
fn from_f64_bits(_: &mut Arithmetic, pattern: &Value) -> Result<Value, Error> {
    let float = f64::from_bits(in_range(pattern.integer()?, 0..=u64::MAX)?);
    let value = BigRational::from_f64(float).ok_or_else(not_finite)?;
    Ok(Value::Exact(value))
}

fn not_finite() -> Error {
    Error::new("this bit pattern is an infinity or a NaN")
        .hint("give the bits of a finite float, because only a finite float has an exact value")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calc::testing::{assert_errors, assert_results, error_of};

    #[test]
    fn number_theory_agrees_with_pari() {
        assert_results(&[
            ("gcd(240, -46, 8); lcm(4, 6, 10)", "2 60"),
            ("modinv(17, 3120); modinv(-3, 7)", "2753 2"),
            ("modpow(65, 17, 3233); modpow(3, -5, 10)", "2790 7"),
            ("jacobi(1001, 9907)", "-1"),
            ("isprime(2^127 - 1); isprime(561); isprime(-7)", "1 0 0"),
            ("nextprime(10^20)", "100000000000000000039"),
            ("prevprime(10^20)", "99999999999999999989"),
            ("isqrt(10^21)", "31622776601"),
            ("totient(3233); phi(2^64 + 1)", "3120 18446676793287966720"),
            ("carmichael(561); carmichael(32)", "80 8"),
            ("order(2, 3233); order(7, 10^20000) / 10^19997", "780 5"),
            (
                "crt(2, 3, 3, 5, 2, 7); crt(-1, 6, 1, 4); crt(9, 7)",
                "23 5 2",
            ),
            (
                "primroot(1); primroot(2); primroot(4); primroot(50)",
                "0 1 3 3",
            ),
            (
                "primroot(40487); primroot(40487^2); primroot(2^61 - 1)",
                "5 10 37",
            ),
            ("sigma(1); sigma(28); sigma(10^12)", "1 56 2499694822171"),
            ("sqrtmod(10, 13); sqrtmod(3, 2)", "6 1"),
            ("sqrtmod(2, 2^61 - 1)", "2147483648"),
            ("binomial(100, 50)", "100891344545564193334812497256"),
            ("binomial(10^12, 3)", "166666666666166666666667000000000000"),
            ("binomial(-5, 3); binomial(3, 5)", "-35 0"),
        ]);
    }

    #[test]
    fn bits_and_rounding_agree_with_python() {
        assert_results(&[
            ("xor(-6, 3); andnot(13, 6)", "-7 9"),
            ("bitlen(-255); popcount(-255)", "8 8"),
            ("testbit(-4, 70); testbit(-4, 1)", "1 0"),
            ("setbit(5, 3); clearbit(-1, 0); flipbit(5, 2)", "13 -2 1"),
            ("floor(-7/2); ceil(-7/2)", "-4 -3"),
            ("round(5/2); round(-7/2)", "2 -4"),
            ("abs(-6/4); num(-6/4); den(-6/4)", "3/2 -3 2"),
            ("min(3, 1/2, 2); max(1, 3, 2)", "1/2 3"),
        ]);
    }

    #[test]
    fn floats_agree_with_python() {
        assert_results(&[
            ("f32bits(0.1) == 0x3dcccccd", "1"),
            ("f64bits(0.1) == 0x3fb999999999999a", "1"),
            ("f64bits(pi) == 0x400921fb54442d18", "1"),
            ("f32(0x3dcccccd)", "13421773/134217728"),
            (
                "f64(0x3fb999999999999a)",
                "3602879701896397/36028797018963968",
            ),
        ]);
        assert_errors(&[
            ("f32(0x7f800000)", 0, "infinity"),
            ("f32(2^32)", 0, "out of range"),
        ]);
    }

    #[test]
    fn well_known_values() {
        assert_results(&[
            ("hailstone(27); hailstone(1)", "112 1"),
            ("approx(pi, 16)", "355/113"),
        ]);
    }

    #[test]
    fn a_result_that_does_not_exist_differs_from_an_invalid_request() {
        for text in [
            "modinv(2, 4)",
            "order(6, 9)",
            "sqrtmod(3, 7)",
            "prevprime(2)",
            "crt(1, 4, 2, 6)",
            "primroot(8)",
            "primroot(15)",
        ] {
            assert!(error_of(text).error.has_no_solution, "{text}");
        }
        for text in [
            "modinv(2, 0)",
            "order(2, 0)",
            "sqrtmod(4, 15)",
            "jacobi(1, 2)",
            "crt(1, 4, 2, 6, 1, 0)",
            "primroot(0)",
            "sigma(-1)",
        ] {
            assert!(!error_of(text).error.has_no_solution, "{text}");
        }
    }

    #[test]
    fn a_call_needs_a_known_name_and_the_right_count() {
        for text in [
            "sine(1)",
            "abs()",
            "abs(1, 2)",
            "modinv(1)",
            "modpow(1, 2)",
            "gcd(1)",
            "crt(1, 2, 3)",
        ] {
            assert_eq!(
                error_of(text).error.cause,
                Some(Cause::InvalidCall),
                "{text}"
            );
        }
    }

    #[test]
    fn another_programs_name_leads_to_ours() {
        for (text, hint) in [
            ("eulerphi(36)", "totient(n)"),
            ("EulerPhi(36)", "totient(n)"),
            ("znorder(2, 7)", "order(a, n)"),
            ("power_mod(2, 3, 7)", "modpow(base, exponent, modulus)"),
            ("GCD(4, 6)", "gcd(a, b"),
            ("Mod(3, 7)", "mod 3120"),
            ("log(2)", "ln(x)"),
        ] {
            assert!(error_of(text).error.hints[0].contains(hint), "{text}");
        }
        for name in synonyms::our_names() {
            assert!(find(name).is_some(), "{name}");
        }
    }

    #[test]
    fn each_function_names_as_many_parameters_as_it_takes() {
        for function in all_functions() {
            let count = match function.body {
                Unary(_) => 1,
                Binary(_) | Variadic(_) => 2,
                Ternary(_) => 3,
                Pairs(_) => 4,
            };
            assert_eq!(function.parameters.len(), count, "{}", function.name);
        }
    }

    #[test]
    fn no_two_functions_share_a_name() {
        let mut names = std::collections::HashSet::new();
        for function in all_functions() {
            assert!(names.insert(function.name), "{}", function.name);
        }
    }
}
