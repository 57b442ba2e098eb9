//! A factor, modulo N, of Hilbert's class polynomial ∏(x − j), with a j for each class of forms.
//!
//! The classes of each of the g genera give a factor with real coefficients. These factors are conjugate over
//! the field of the √d, where d runs over the g positive products of D's prime discriminants: a genus changes
//! the sign of √d by its character χ. So for any one coefficient c, the sum T(d) = √d·Σ χ·c over the genera is
//! an integer, which rounding finds, and the principal genus has c = (1/g)·Σ T(d)/√d.
//!
//! The descent has left us every √d modulo N. So the polynomial to solve is g times shorter than Hilbert's, and
//! the precision about as many times less.

use std::collections::BTreeMap;
use std::f64::consts::{LN_2, PI};

use super::complex::Fixed;
use super::discriminants::{Discriminant, Form};
use super::square_roots::character;
use crate::num::{BigInt, BigUint};
use crate::proof::certificate::residue;

/// Bits after the point that must be clear in what is rounded.
const MARGIN: u64 = 16;

/// A set of the discriminant's factors. A genus is the set of those whose character is −1 on it.
type Set = u32;

/// The coefficients below the leading 1, lowest first. `roots` are those of the discriminant's factors.
pub(super) fn factor(
    discriminant: &Discriminant,
    roots: &[BigUint],
    n: &BigUint,
) -> Option<Vec<BigUint>> {
    let mut genera = BTreeMap::<Set, Vec<Form>>::new();
    for form in discriminant.forms() {
        genera
            .entry(genus(form, &discriminant.factors))
            .or_default()
            .push(form);
    }
    let longest = genera
        .values()
        .map(|forms| height(forms, discriminant.size))
        .max()?;
    let fixed = Fixed::new(longest + u64::from(discriminant.size.ilog2()) + 2 * MARGIN);
    let root = fixed.sqrt(discriminant.size.into());
    let conjugates: Vec<_> = genera
        .iter()
        .map(|(&genus, forms)| (genus, expand(&fixed, forms, &root)))
        .collect();

    // 1/√d is √d·(|D|/d)/|D|, which leaves one inverse for the end.
    let mut sums = vec![BigInt::ZERO; discriminant.degree as usize];
    for set in 0..1 << roots.len() {
        let Some((d, modular_root)) = positive_product(set, &discriminant.factors, roots, n) else {
            continue;
        };
        let (real_root, weight) = (
            fixed.sqrt(d.into()),
            modular_root * i64::from(discriminant.size / d),
        );
        for (i, sum) in sums.iter_mut().enumerate() {
            let signed = |(genus, c): &(Set, Vec<BigInt>)| &c[i] * sign((genus & set).count_ones());
            let trace = fixed.times(&conjugates.iter().map(signed).sum(), &real_root);
            *sum += nearest(&fixed, &trace)? * &weight;
        }
    }
    let scale = (BigUint::from(discriminant.size) * genera.len() as u64).mod_inverse(n)?;
    Some(
        sums.iter()
            .map(|sum| residue(sum, n) * &scale % n)
            .collect(),
    )
}

/// (−1)ᵏ.
fn sign(k: u32) -> i64 {
    if k.is_multiple_of(2) { 1 } else { -1 }
}

fn genus(Form { a, c, .. }: Form, factors: &[i32]) -> Set {
    let is_negative = |&(_, &factor): &(usize, &i32)| {
        // The form takes the values a and c, and a prime that divides D cannot divide both.
        let size = factor.unsigned_abs();
        let value = if a.is_multiple_of(if size % 2 == 0 { 2 } else { size }) {
            c
        } else {
            a
        };
        !character(factor, (value % size).into())
    };
    factors
        .iter()
        .enumerate()
        .filter(is_negative)
        .map(|(i, _)| 1 << i)
        .sum()
}

/// A bound on the bits of a coefficient, from 1 + |j| < 16/|q|.
fn height(forms: &[Form], size: u32) -> u64 {
    let bits = |form: &Form| (PI / LN_2 * f64::from(size).sqrt() / f64::from(form.a)) as u64 + 5;
    forms
        .iter()
        .map(|form| bits(form) << u8::from(!form.is_own_inverse()))
        .sum()
}

/// ∏(x − j), lowest coefficient first. A form and its inverse have conjugate values.
fn expand(fixed: &Fixed, forms: &[Form], root: &BigInt) -> Vec<BigInt> {
    forms.iter().fold(vec![fixed.one()], |product, &form| {
        let j = fixed.j(form, root);
        let factor = match form.is_own_inverse() {
            true => vec![-j.re, fixed.one()],
            false => vec![fixed.norm(&j), j.re * -2, fixed.one()],
        };
        let mut longer = vec![BigInt::ZERO; product.len() + factor.len() - 1];
        for (i, x) in product.iter().enumerate() {
            longer[i..]
                .iter_mut()
                .zip(&factor)
                .for_each(|(sum, y)| *sum += fixed.times(x, y));
        }
        longer
    })
}

/// The product d of a set of factors, if it is positive, and what stands for the positive √d modulo N.
fn positive_product(
    set: Set,
    factors: &[i32],
    roots: &[BigUint],
    n: &BigUint,
) -> Option<(u32, BigInt)> {
    let members = || (0..factors.len()).filter(|i| set >> i & 1 == 1);
    let d = members()
        .map(|i| factors[i])
        .product::<i32>()
        .try_into()
        .ok()?;
    // Each pair of imaginary roots has a negative product.
    let pairs = members().filter(|&i| factors[i] < 0).count() as u32 / 2;
    Some((
        d,
        BigInt::from(members().fold(BigUint::one(), |root, i| root * &roots[i] % n)) * sign(pairs),
    ))
}

fn nearest(fixed: &Fixed, value: &BigInt) -> Option<BigInt> {
    let integer = (value + (fixed.one() >> 1)) >> fixed.bits;
    ((value - (&integer << fixed.bits)).magnitude().bits() + MARGIN < fixed.bits).then_some(integer)
}

#[cfg(test)]
mod tests {
    use super::super::discriminants::list;
    use super::*;

    #[test]
    fn a_polynomial_of_one_genus_is_hilberts() {
        // From PARI's polclass(-23).
        let (n, all) = ((BigUint::one() << 127) - 1, list(23, 3));
        let found = factor(
            all.iter().find(|d| d.size == 23).unwrap(),
            &[BigUint::one()],
            &n,
        )
        .unwrap();
        assert_eq!(
            found,
            [12771880859375i64, -5151296875, 3491750].map(|c| residue(&c.into(), &n))
        );
    }

    #[test]
    fn the_precision_is_enough() {
        let (n, all) = ((BigUint::one() << 127) - 1, list(1 << 18, 24));
        for discriminant in all.iter().step_by(all.len() / 40) {
            let roots = vec![BigUint::one(); discriminant.factors.len()];
            assert!(
                factor(discriminant, &roots, &n).is_some(),
                "{discriminant:?}"
            );
        }
    }
}
