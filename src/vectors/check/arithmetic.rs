//! Identities of integer arithmetic. A case is named by the field that holds its result.

use crate::modular::{Modulus, Reduction};
use crate::num::{BigInt, BigUint};
use crate::vectors::case::{Case, Check};
use crate::vectors::outcome::{Checked, Miss};

const CHECKS: [(&str, Check); 13] = [
    ("Sum", |case| {
        case.expect("Sum", Some(case.integer("A")? + case.integer("B")?))?;
        case.expect("A", Some(case.integer("Sum")? - case.integer("B")?))
    }),
    ("Product", |case| {
        case.expect("Product", Some(case.integer("A")? * case.integer("B")?))
    }),
    ("Square", |case| {
        case.expect("Square", Some(case.integer("A")?.pow(2)))?;
        case.expect("Square", Some(case.integer("A")? * case.integer("A")?))
    }),
    ("Quotient", |case| {
        let (quotient, remainder) = case.integer("A")?.div_rem(&case.integer("B")?).unzip();
        case.expect("Quotient", quotient)
            .and(case.expect("Remainder", remainder))
    }),
    ("LShift1", |case| {
        case.expect("LShift1", Some(case.integer("A")? << 1))
    }),
    ("LShift", |case| {
        case.expect("LShift", Some(case.integer("A")? << count(case, "N", 1)?))
    }),
    ("RShift", |case| {
        // The format rounds toward zero, where `>>` rounds down.
        let (a, count) = (case.integer("A")?, count(case, "N", 0)?);
        case.expect(
            "RShift",
            Some(if a.is_negative() {
                -(-a >> count)
            } else {
                a >> count
            }),
        )
    }),
    ("Exp", |case| {
        let a = case.integer("A")?;
        case.expect(
            "Exp",
            Some(a.pow(count(case, "E", a.magnitude().bits().max(1))? as u32)),
        )
    }),
    ("GCD", |case| {
        let (a, b) = (case.integer("A")?, case.integer("B")?);
        let bezout = a.extended_gcd(&b);
        case.expect("GCD", Some(a.magnitude().gcd(b.magnitude())))?;
        case.expect("GCD", Some(&a * bezout.x + &b * bezout.y))?;
        if case.has("LCM") {
            case.expect("LCM", Some(a.magnitude().lcm(b.magnitude())))
        } else {
            Ok(())
        }
    }),
    ("ModInv", |case| {
        let m = case.natural("M")?;
        case.expect("ModInv", residue(case, "A", &m)?.mod_inverse(&m))
    }),
    ("ModMul", |case| modular_product(case, "ModMul", "B")),
    ("ModSquare", |case| modular_product(case, "ModSquare", "A")),
    ("ModExp", modular_power),
];

/// Between them, both reductions for an odd modulus, and the one that can serve an even modulus.
pub const REDUCTIONS: [Reduction; 2] = [Reduction::Auto, Reduction::Barrett];

pub fn check(case: &Case) -> Option<Check> {
    CHECKS
        .into_iter()
        .find(|(name, _)| case.has(name) && case.has("A"))
        .map(|(_, check)| check)
}

/// A shift or an exponent, each unit of which makes the result `bits_each` longer.
fn count(case: &Case, name: &str, bits_each: u64) -> Checked<u64> {
    let count = u64::try_from(&case.natural(name)?).unwrap_or(u64::MAX);
    if count.saturating_mul(bits_each) > 1 << 30 {
        return Err(Miss::Skipped(
            "the result would be over the limit of 2^30 bits".into(),
        ));
    }
    Ok(count)
}

/// Holds a number to the limit for modular powers, whose cost grows with the cube of the length.
pub fn admit_to_power(n: &BigUint) -> Checked {
    if n.bits() > 1 << 20 {
        return Err(Miss::Skipped(
            "a number is over the limit of 2^20 bits for modular powers".into(),
        ));
    }
    Ok(())
}

fn residue(case: &Case, name: &str, m: &BigUint) -> Checked<BigUint> {
    Ok(case
        .integer(name)?
        .rem_euclid(&BigInt::from(m.clone()))
        .unwrap_or_default())
}

fn modular_product(case: &Case, name: &str, other: &str) -> Checked {
    let m = case.natural("M")?;
    let (a, b) = (residue(case, "A", &m)?, residue(case, other, &m)?);
    REDUCTIONS.into_iter().try_for_each(|reduction| {
        case.expect(name, Modulus::new(&m, reduction).map(|m| m.mul(&a, &b)))
    })
}

fn modular_power(case: &Case) -> Checked {
    let (e, m) = (case.integer("E")?, case.natural("M")?);
    admit_to_power(e.magnitude().max(&m))?;
    let a = residue(case, "A", &m)?;
    let base = if e.is_negative() {
        a.mod_inverse(&m)
    } else {
        Some(a)
    };
    REDUCTIONS.into_iter().try_for_each(|reduction| {
        let power = Modulus::new(&m, reduction)
            .zip(base.as_ref())
            .map(|(m, base)| m.pow(base, e.magnitude()));
        case.expect("ModExp", power)
    })
}
