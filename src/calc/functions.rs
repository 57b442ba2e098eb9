//! The table of operators and functions.

use std::cmp::Ordering;

use rand::rngs::SysRng;

use super::arithmetic::Arithmetic;
use super::error::{Error, Outcome};
use super::integer_functions::{self as whole, natural, small};
use super::value::Value;
use super::{binomial, logarithm, residues};
use crate::echo;
use crate::modular::Reduction;
use crate::num::{BigInt, BigRational, BigUint};
use crate::prime;

type Body = fn(&mut Arithmetic, &[Value]) -> Outcome<Value>;

/// In place of a number of arguments: two or more.
const MANY: usize = 0;

/// The operators, and the functions whose names no variable may have.
const RESERVED: &[(&str, usize, Body)] = &[
    ("+", 1, |_, x| Ok(x[0].clone())),
    ("-", 1, |a, x| Ok(a.negate(&x[0]))),
    ("~", 1, |_, x| Ok(Value::of(!x[0].integer()?))),
    ("!", 1, |a, x| {
        whole::factorial(x[0].integer()?, a.limit).map(Value::of)
    }),
    ("#", 1, |a, x| {
        whole::primorial(x[0].integer()?, a.limit).map(Value::of)
    }),
    ("+", 2, |a, x| a.add(&x[0], &x[1])),
    ("-", 2, |a, x| a.subtract(&x[0], &x[1])),
    ("*", 2, |a, x| a.multiply(&x[0], &x[1])),
    ("/", 2, |a, x| a.divide(&x[0], &x[1])),
    ("//", 2, |a, x| Ok(a.floor_divide(&x[0], &x[1])?.0)),
    ("%", 2, |a, x| Ok(a.floor_divide(&x[0], &x[1])?.1)),
    ("^", 2, |a, x| a.power(&x[0], &x[1])),
    ("&", 2, |_, x| {
        Ok(Value::of(x[0].integer()? & x[1].integer()?))
    }),
    ("|", 2, |_, x| {
        Ok(Value::of(x[0].integer()? | x[1].integer()?))
    }),
    ("<<", 2, |a, x| {
        whole::shift_left(x[0].integer()?, x[1].integer()?, a.limit).map(Value::of)
    }),
    (">>", 2, |_, x| {
        Ok(Value::of(
            x[0].integer()? >> whole::position(x[1].integer()?)?,
        ))
    }),
    ("<", 2, |a, x| comparison(a, x, Ordering::is_lt)),
    ("<=", 2, |a, x| comparison(a, x, Ordering::is_le)),
    (">", 2, |a, x| comparison(a, x, Ordering::is_gt)),
    (">=", 2, |a, x| comparison(a, x, Ordering::is_ge)),
    ("==", 2, |a, x| comparison(a, x, Ordering::is_eq)),
    ("!=", 2, |a, x| comparison(a, x, Ordering::is_ne)),
    ("gcd", MANY, |_, x| fold(x, |a, b| Ok(a.gcd(b)))),
    ("lcm", MANY, |a, x| {
        fold(x, |m, n| {
            a.limit
                .admit((m.bits() + n.bits()) as f64)
                .map(|()| m.lcm(n))
        })
    }),
    ("modinv", 2, |_, x| {
        whole::modinv(x[0].integer()?, x[1].integer()?).map(Value::of)
    }),
    ("modpow", 3, |_, x| {
        whole::modpow(
            x[0].integer()?,
            x[1].integer()?,
            x[2].integer()?,
            Reduction::Auto,
        )
        .map(Value::of)
    }),
    ("jacobi", 2, |_, x| {
        whole::jacobi(x[0].integer()?, x[1].integer()?).map(Value::of)
    }),
    ("isprime", 1, |_, x| {
        Ok(truth(
            prime::Test::default()
                .run(&whole::candidate(x[0].integer()?)?, &mut SysRng)?
                .passed(),
        ))
    }),
    ("nextprime", 1, |_, x| {
        Ok(Value::of(prime::next_prime(
            &whole::candidate(x[0].integer()?)?,
            &mut SysRng,
        )?))
    }),
    ("prevprime", 1, |_, x| {
        whole::previous_prime(x[0].integer()?).map(Value::of)
    }),
    ("isqrt", 1, |_, x| {
        Ok(Value::of(natural(x[0].integer()?)?.sqrt()))
    }),
    ("abs", 1, |a, x| Ok(a.abs(&x[0]))),
    ("floor", 1, |a, x| {
        a.settle(&x[0], 0, BigRational::floor).map(Value::of)
    }),
    ("ceil", 1, |a, x| {
        a.settle(&x[0], 0, BigRational::ceil).map(Value::of)
    }),
    ("round", 1, |a, x| {
        a.settle(&x[0], 0, BigRational::round).map(Value::of)
    }),
    ("num", 1, |_, x| {
        Ok(Value::of(x[0].exact()?.numerator().clone()))
    }),
    ("den", 1, |_, x| {
        Ok(Value::of(x[0].exact()?.denominator().clone()))
    }),
    ("xor", 2, |_, x| {
        Ok(Value::of(x[0].integer()? ^ x[1].integer()?))
    }),
    ("andnot", 2, |_, x| {
        Ok(Value::of(x[0].integer()? & !x[1].integer()?))
    }),
    ("bitlen", 1, |_, x| {
        Ok(Value::of(x[0].integer()?.magnitude().bits()))
    }),
    ("popcount", 1, |_, x| {
        Ok(Value::of(x[0].integer()?.magnitude().count_ones()))
    }),
    ("testbit", 2, |_, x| {
        Ok(truth(
            x[0].integer()?.bit(whole::position(x[1].integer()?)?),
        ))
    }),
    ("setbit", 2, |a, x| change_bit(a, x, |_| true)),
    ("clearbit", 2, |a, x| change_bit(a, x, |_| false)),
    ("flipbit", 2, |a, x| change_bit(a, x, |bit| !bit)),
    ("hailstone", 1, |_, x| {
        whole::hailstone_length(x[0].integer()?).map(Value::of)
    }),
    ("approx", 2, approx),
    ("f32bits", 1, |a, x| {
        a.settle(&x[0], 24, |x| x.to_f32().to_bits()).map(Value::of)
    }),
    ("f64bits", 1, |a, x| {
        a.settle(&x[0], 53, |x| x.to_f64().to_bits()).map(Value::of)
    }),
    ("f32", 1, |_, x| {
        finite(BigRational::from_f32(f32::from_bits(small(
            &x[0],
            0..=u32::MAX,
        )?)))
    }),
    ("f64", 1, |_, x| {
        finite(BigRational::from_f64(f64::from_bits(small(
            &x[0],
            0..=u64::MAX,
        )?)))
    }),
    ("sqrt", 1, |a, x| a.root(&x[0], 2)),
    ("root", 2, |a, x| a.root(&x[0], small(&x[1], 1..=u32::MAX)?)),
    ("exp", 1, |a, x| a.exp(&x[0])),
    ("ln", 1, |a, x| a.ln(&x[0])),
];

/// Functions whose names scripts also use for variables, as `phi` and `min`. A `(` tells the two apart.
const SHARED: &[(&str, usize, Body)] = &[
    ("log", 2, |a, x| logarithm::log(a, &x[0], &x[1])),
    ("ilog", 2, |_, x| {
        logarithm::ilog(x[0].integer()?, x[1].integer()?).map(Value::of)
    }),
    ("min", MANY, |a, x| extreme(a, x, Ordering::Less)),
    ("max", MANY, |a, x| extreme(a, x, Ordering::Greater)),
    ("binomial", 2, |a, x| {
        binomial::binomial(x[0].integer()?, x[1].integer()?, a.limit).map(Value::of)
    }),
    ("totient", 1, |_, x| {
        residues::totient(x[0].integer()?).map(Value::of)
    }),
    ("phi", 1, |_, x| {
        residues::totient(x[0].integer()?).map(Value::of)
    }),
    ("carmichael", 1, |_, x| {
        residues::carmichael(x[0].integer()?).map(Value::of)
    }),
    ("order", 2, |_, x| {
        residues::order(x[0].integer()?, x[1].integer()?).map(Value::of)
    }),
    ("sqrtmod", 2, |_, x| {
        residues::sqrtmod(x[0].integer()?, x[1].integer()?).map(Value::of)
    }),
];

pub fn is_reserved(name: &str) -> bool {
    RESERVED.iter().any(|(known, ..)| *known == name)
}

/// The names of the functions.
pub fn names() -> impl Iterator<Item = &'static str> {
    RESERVED
        .iter()
        .chain(SHARED)
        .map(|(name, ..)| *name)
        .filter(|name| name.starts_with(char::is_alphabetic))
}

pub fn apply(arithmetic: &mut Arithmetic, name: &str, arguments: &[Value]) -> Outcome<Value> {
    let named = || {
        RESERVED
            .iter()
            .chain(SHARED)
            .filter(|(known, ..)| *known == name)
    };
    let takes = |count: usize| {
        if count == MANY {
            arguments.len() >= 2
        } else {
            arguments.len() == count
        }
    };
    if let Some((_, _, body)) = named().find(|(_, count, _)| takes(*count)) {
        return body(arithmetic, arguments);
    }
    let message = match named().next() {
        Some((_, MANY, _)) => format!("{name} takes two arguments or more"),
        Some((_, count, _)) => format!(
            "{name} takes {count} argument{}, not {}",
            if *count == 1 { "" } else { "s" },
            arguments.len()
        ),
        None => format!("there is no function '{}'", echo::shorten(name)),
    };
    Err(Error::new(message).hint("`totient calc --help` lists the functions"))
}

fn truth(holds: bool) -> Value {
    Value::of(u8::from(holds))
}

fn comparison(
    arithmetic: &mut Arithmetic,
    x: &[Value],
    holds: fn(Ordering) -> bool,
) -> Outcome<Value> {
    arithmetic.compare(&x[0], &x[1]).map(holds).map(truth)
}

/// The value that lies furthest to one `side`.
fn extreme(arithmetic: &mut Arithmetic, x: &[Value], side: Ordering) -> Outcome<Value> {
    let further = |best, next| {
        Ok(if arithmetic.compare(next, best)? == side {
            next
        } else {
            best
        })
    };
    x[1..].iter().try_fold(&x[0], further).cloned()
}

fn fold(x: &[Value], combine: impl Fn(&BigUint, &BigUint) -> Outcome<BigUint>) -> Outcome<Value> {
    let first = x[0].integer()?.magnitude().clone();
    x[1..]
        .iter()
        .try_fold(first, |so_far, next| {
            combine(&so_far, next.integer()?.magnitude())
        })
        .map(Value::of)
}

fn change_bit(
    arithmetic: &mut Arithmetic,
    x: &[Value],
    change: fn(bool) -> bool,
) -> Outcome<Value> {
    let (mut number, position): (BigInt, _) =
        (x[0].integer()?.clone(), whole::position(x[1].integer()?)?);
    let bit = number.bit(position);
    if change(bit) != bit {
        arithmetic.limit.admit(position as f64)?;
        number.set_bit(position, !bit);
    }
    Ok(Value::of(number))
}

fn approx(arithmetic: &mut Arithmetic, x: &[Value]) -> Outcome<Value> {
    let bits = small(&x[1], 1..=arithmetic.limit.bits())?;
    arithmetic
        .settle(&x[0], bits, |x| x.approximate(bits).unwrap_or_default())
        .map(Value::Exact)
}

fn finite(value: Option<BigRational>) -> Outcome<Value> {
    value.map(Value::Exact).ok_or_else(|| {
        Error::new("this pattern is an infinity or a NaN")
            .hint("only a finite float has an exact value")
    })
}
