//! A factor, modulo N, of the Hilbert class polynomial of a discriminant D.
//!
//! That polynomial is ∏(x − j), with one complex j-invariant for each class of quadratic forms of
//! discriminant D. Its roots modulo N are the j-invariants of the curves that ECPP wants. One root
//! is enough, so we compute only one factor of the polynomial, by genus theory.
//!
//! D is a product of prime discriminants, its *factors*. Each factor gives every class a sign, and
//! the classes with the same signs form a *genus*. Let there be g genera. There are then also g
//! positive products d of some of D's factors. For a genus, let χ(d) be the product of its signs at
//! the factors of d.
//!
//! 1. The classes of each genus give a factor of the class polynomial, with real coefficients. We
//!    compute these g *genus polynomials* numerically.
//! 2. They are conjugate over the field of all the √d: going from the principal genus, whose signs
//!    are all positive, to another multiplies each √d by χ(d). So for any one coefficient c, the
//!    *trace* T(d) = √d·Σ χ(d)·c, summed over the genera, is an integer. Rounding finds it. (This
//!    is a trace from that field to the rationals, not the trace W of a curve.)
//! 3. The principal genus has c = (1/g)·Σ T(d)/√d, summed over d. That can be evaluated modulo N,
//!    because the descent has already found the square roots of D's factors modulo N.
//!
//! The factor's degree is g times lower than the class polynomial's, and it needs about g times
//! less precision.

use std::collections::BTreeMap;
use std::f64::consts::{LN_2, PI};

use super::complex::FixedPoint;
use super::discriminants::{Discriminant, QuadraticForm, has_symbol_one};
use crate::num::{BigInt, BigUint};
use crate::proof::certificate::residue;

/// A number is rounded only if it agrees with an integer to this many bits after the point.
const ROUNDING_MARGIN_BITS: u64 = 16;

/// A set of the discriminant's factors, in which bit i stands for factor i.
type FactorSet = u32;

/// The factor of the class polynomial that belongs to one genus.
struct GenusPolynomial {
    /// The discriminant's factors at which the genus has the sign −1.
    genus: FactorSet,
    /// The real coefficients in fixed point, lowest first.
    coefficients: Vec<BigInt>,
}

/// A positive product d of some of the discriminant's factors.
struct PositiveProduct {
    d: u32,
    /// The number modulo N that stands for the positive real √d.
    root_mod_n: BigInt,
}

/// Returns the principal genus's factor of the class polynomial modulo `n`, as its coefficients
/// below the leading 1, lowest first.
///
/// `factor_roots` holds a square root modulo `n` of each of the discriminant's factors. The result
/// is `None` if the precision was too low, or if `n` shares a factor with g·|D|.
pub(super) fn factor(
    discriminant: &Discriminant,
    factor_roots: &[BigUint],
    n: &BigUint,
) -> Option<Vec<BigUint>> {
    let magnitude = discriminant.magnitude;
    let genera = forms_by_genus(discriminant);

    // A trace is longer than a coefficient by the factor √d and by the sum over the genera.
    let coefficient_bits = genera
        .values()
        .map(|forms| coefficient_bits(forms, magnitude))
        .max()?;
    let trace_bits = coefficient_bits + u64::from(magnitude.ilog2());
    let fixed = FixedPoint::new(trace_bits + 2 * ROUNDING_MARGIN_BITS);

    // Step 1.
    let sqrt_magnitude = fixed.sqrt(magnitude.into());
    let mut polynomials = Vec::with_capacity(genera.len());
    for (&genus, forms) in &genera {
        polynomials.push(GenusPolynomial {
            genus,
            coefficients: polynomial_from_forms(&fixed, forms, &sqrt_magnitude),
        });
    }

    // Steps 2 and 3. Writing 1/√d as √d·(|D|/d)/|D| leaves just one modular inverse, for the end.
    let mut sums = vec![BigInt::ZERO; discriminant.degree as usize];
    for set in 0..1 << factor_roots.len() {
        let Some(product) = positive_product(set, &discriminant.factors, factor_roots, n) else {
            continue;
        };
        let real_root = fixed.sqrt(product.d.into());
        let weight = product.root_mod_n * i64::from(magnitude / product.d);
        for (index, sum) in sums.iter_mut().enumerate() {
            let trace = fixed.mul_real(&signed_sum(&polynomials, set, index), &real_root);
            *sum += round_to_integer(&fixed, &trace)? * &weight;
        }
    }

    let denominator = BigUint::from(magnitude) * genera.len() as u64;
    let inverse = denominator.mod_inverse(n)?;
    let coefficients = sums.iter().map(|sum| residue(sum, n) * &inverse % n);
    Some(coefficients.collect())
}

/// Groups the discriminant's reduced forms by their genus.
fn forms_by_genus(discriminant: &Discriminant) -> BTreeMap<FactorSet, Vec<QuadraticForm>> {
    let mut genera: BTreeMap<FactorSet, Vec<QuadraticForm>> = BTreeMap::new();
    for form in discriminant.reduced_forms() {
        let genus = genus_of(form, &discriminant.factors);
        genera.entry(genus).or_default().push(form);
    }
    genera
}

/// Returns the genus of `form`, as the set of the `factors` at which its sign is −1.
///
/// The sign at a factor is the Kronecker symbol of that factor over any value of the form that is
/// coprime to it.
fn genus_of(form: QuadraticForm, factors: &[i32]) -> FactorSet {
    let mut genus = 0;
    for (i, &factor) in factors.iter().enumerate() {
        let magnitude = factor.unsigned_abs();
        let prime = if magnitude % 2 == 0 { 2 } else { magnitude };

        // The form takes the values a and c, and a prime that divides D cannot divide both.
        let value = if form.a.is_multiple_of(prime) {
            form.c
        } else {
            form.a
        };
        if !has_symbol_one(factor, (value % magnitude).into()) {
            genus |= 1 << i;
        }
    }
    genus
}

/// Returns a bound on the bits of any coefficient of ∏(x − j), over `forms` and their inverses.
///
/// No coefficient exceeds ∏(1 + |j|). And 1 + |j| < 16/|q|, where 1/|q| = e^(π√|D|/a).
fn coefficient_bits(forms: &[QuadraticForm], magnitude: u32) -> u64 {
    let mut total = 0;
    for form in forms {
        let log2_q_reciprocal = PI / LN_2 * f64::from(magnitude).sqrt() / f64::from(form.a);
        // Four bits are for the factor 16, and one makes up for rounding down.
        let bits = log2_q_reciprocal as u64 + 5;
        total += bits * u64::from(form.class_count());
    }
    total
}

/// Returns the real coefficients of ∏(x − j), over `forms` and their inverses, lowest first.
fn polynomial_from_forms(
    fixed: &FixedPoint,
    forms: &[QuadraticForm],
    sqrt_magnitude: &BigInt,
) -> Vec<BigInt> {
    let mut product = vec![fixed.one()];
    for &form in forms {
        // A form and its inverse have conjugate values of j. So either j is real, or the two
        // together give the real factor x² − 2·Re(j)·x + |j|².
        let j = fixed.j_invariant(form, sqrt_magnitude);
        let factor = if form.is_own_inverse() {
            vec![-j.re, fixed.one()]
        } else {
            vec![fixed.norm(&j), j.re * -2, fixed.one()]
        };
        product = mul_polynomials(fixed, &product, &factor);
    }
    product
}

/// Multiplies two polynomials with real fixed-point coefficients.
fn mul_polynomials(fixed: &FixedPoint, left: &[BigInt], right: &[BigInt]) -> Vec<BigInt> {
    let mut product = vec![BigInt::ZERO; left.len() + right.len() - 1];
    for (i, x) in left.iter().enumerate() {
        for (j, y) in right.iter().enumerate() {
            product[i + j] += fixed.mul_real(x, y);
        }
    }
    product
}

/// Multiplies the factors in `set`, and their roots modulo `n`. Returns `None` if the product of
/// the factors is negative.
fn positive_product(
    set: FactorSet,
    factors: &[i32],
    factor_roots: &[BigUint],
    n: &BigUint,
) -> Option<PositiveProduct> {
    let members: Vec<usize> = (0..factors.len()).filter(|i| (set >> i) & 1 == 1).collect();
    let signed_product: i32 = members.iter().map(|&i| factors[i]).product();
    let d = u32::try_from(signed_product).ok()?;

    let mut root = BigUint::one();
    for &i in &members {
        root = root * &factor_roots[i] % n;
    }

    // The root of a negative factor stands for a positive multiple of i, so each two of them
    // contribute i² = −1.
    let negative_count = members.iter().filter(|&&i| factors[i] < 0).count() as u32;
    let root_mod_n = BigInt::from(root) * minus_one_to(negative_count / 2);
    Some(PositiveProduct { d, root_mod_n })
}

/// Returns Σ χ(d)·c over the genera, where d is the product of the factors in `set`, and c is
/// coefficient `index` of the genus's polynomial.
fn signed_sum(polynomials: &[GenusPolynomial], set: FactorSet, index: usize) -> BigInt {
    let mut sum = BigInt::ZERO;
    for polynomial in polynomials {
        let negative_signs = (polynomial.genus & set).count_ones();
        sum += &polynomial.coefficients[index] * minus_one_to(negative_signs);
    }
    sum
}

/// Returns (−1)ᵏ.
fn minus_one_to(k: u32) -> i64 {
    if k.is_multiple_of(2) { 1 } else { -1 }
}

/// Rounds a fixed-point `value` to a plain integer. Returns `None` if it is not very close to one,
/// which means that the precision was too low.
fn round_to_integer(fixed: &FixedPoint, value: &BigInt) -> Option<BigInt> {
    let half = fixed.one() >> 1;
    let nearest = (value + half) >> fixed.bits;
    let error = value - (&nearest << fixed.bits);
    let is_close = error.magnitude().bits() + ROUNDING_MARGIN_BITS < fixed.bits;
    is_close.then_some(nearest)
}

#[cfg(test)]
mod tests {
    use super::super::discriminants::list;
    use super::*;

    fn prime() -> BigUint {
        (BigUint::one() << 127) - 1
    }

    #[test]
    fn a_polynomial_of_one_genus_is_hilberts() {
        // −23 has one factor, so the only positive product is 1, and the root is never used.
        let n = prime();
        let discriminants = list(23, 3);
        let discriminant = discriminants.iter().find(|d| d.magnitude == 23).unwrap();
        let found = factor(discriminant, &[BigUint::one()], &n).unwrap();

        // From PARI's polclass(-23).
        let expected = [12771880859375i64, -5151296875, 3491750];
        assert_eq!(found, expected.map(|c| residue(&c.into(), &n)));
    }

    #[test]
    #[ignore = "it is slow; .ci/run runs it"]
    fn the_precision_is_enough() {
        let n = prime();
        let discriminants = list(1 << 18, 24);
        for discriminant in discriminants.iter().step_by(discriminants.len() / 40) {
            // Whether the traces round cleanly does not depend on the roots modulo N.
            let roots = vec![BigUint::one(); discriminant.factors.len()];
            let found = factor(discriminant, &roots, &n);
            assert!(found.is_some(), "{discriminant:?}");
        }
    }
}
