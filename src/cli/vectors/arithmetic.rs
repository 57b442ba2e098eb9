//! Identities of integer arithmetic. A case is named by the field that holds its result.

use super::case::{Case, Check, Checked, Miss};
use crate::cli::expr::{self, Limit};
use crate::modular::{Modulus, Reduction};
use crate::num::{BigInt, BigUint};

const CHECKS: [(&str, Check); 13] = [
    ("Sum", |case| {
        case.expect("Sum", Some(case.integer("A")? + case.integer("B")?))?;
        case.expect("A", Some(case.integer("Sum")? - case.integer("B")?))
    }),
    ("Product", |case| case.expect("Product", Some(case.integer("A")? * case.integer("B")?))),
    ("Square", |case| {
        case.expect("Square", Some(case.integer("A")?.pow(2)))?;
        case.expect("Square", Some(case.integer("A")? * case.integer("A")?))
    }),
    ("Quotient", |case| {
        let (quotient, remainder) = case.integer("A")?.div_rem(&case.integer("B")?).unzip();
        case.expect("Quotient", quotient).and(case.expect("Remainder", remainder))
    }),
    ("LShift1", |case| case.expect("LShift1", Some(case.integer("A")? << 1))),
    ("LShift", |case| case.expect("LShift", Some(case.integer("A")? << count(case, "N", 1)?))),
    ("RShift", |case| {
        // The format rounds toward zero, where `>>` rounds down.
        let (a, count) = (case.integer("A")?, count(case, "N", 0)?);
        case.expect("RShift", Some(if a.is_negative() { -(-a >> count) } else { a >> count }))
    }),
    ("Exp", |case| {
        let a = case.integer("A")?;
        case.expect("Exp", Some(a.pow(count(case, "E", a.magnitude().bits().max(1))? as u32)))
    }),
    ("GCD", |case| {
        let (a, b) = (case.integer("A")?, case.integer("B")?);
        let bezout = a.extended_gcd(&b);
        case.expect("GCD", Some(a.magnitude().gcd(b.magnitude())))?;
        case.expect("GCD", Some(&a * bezout.x + &b * bezout.y))?;
        if case.has("LCM") { case.expect("LCM", Some(a.magnitude().lcm(b.magnitude()))) } else { Ok(()) }
    }),
    ("ModInv", |case| case.expect("ModInv", expr::modinv(&case.integer("A")?, &case.integer("M")?).ok())),
    ("ModMul", |case| modular_product(case, "ModMul", "B")),
    ("ModSquare", |case| modular_product(case, "ModSquare", "A")),
    ("ModExp", |case| {
        let (a, e, m) = (case.integer("A")?, case.integer("E")?, case.integer("M")?);
        REDUCTIONS
            .into_iter()
            .try_for_each(|reduction| case.expect("ModExp", expr::modpow(&a, &e, &m, reduction).ok()))
    }),
];

/// Between them, both reductions for an odd modulus, and the one that can serve an even modulus.
pub const REDUCTIONS: [Reduction; 2] = [Reduction::Auto, Reduction::Barrett];

pub fn check(case: &Case) -> Option<Check> {
    CHECKS.into_iter().find(|(name, _)| case.has(name) && case.has("A")).map(|(_, check)| check)
}

/// A shift or an exponent, each unit of which makes the result `bits_each` longer.
fn count(case: &Case, name: &str, bits_each: u64) -> Checked<u64> {
    let count = u64::try_from(&case.natural(name)?).unwrap_or(u64::MAX);
    let too_large = |_| Miss::Skipped("the result would be over the limit of 2^30 bits".into());
    Limit::Computed.check(count.saturating_mul(bits_each)).map(|()| count).map_err(too_large)
}

fn modular_product(case: &Case, name: &str, other: &str) -> Checked {
    let m = case.natural("M")?;
    let residue = |name| -> Checked<BigUint> {
        Ok(case.integer(name)?.rem_euclid(&BigInt::from(m.clone())).unwrap_or_default())
    };
    let (a, b) = (residue("A")?, residue(other)?);
    REDUCTIONS
        .into_iter()
        .try_for_each(|reduction| case.expect(name, Modulus::new(&m, reduction).map(|m| m.mul(&a, &b))))
}
