//! The N − 1 and N + 1 tests of Pocklington and Morrison, where small primes make a divisor F > √N + 1 of
//! that neighbour M.
//!
//! For N − 1 the group is that of the units. For N + 1 it is that of the α of norm 1 in ℤ[√D], for one D
//! whose symbol is −1; each is held as α + α⁻¹, which modulo a prime is 2 only for α = 1. If N is prime, the
//! group has M elements.
//!
//! Suppose that for each prime q of F some element has an Mth power of 1, and an (M/q)th power that is not 1
//! modulo any prime factor p of N. Then F divides the order of the group modulo p, so p ≥ F − 1 > √N.

use super::parameters::{non_residue, parameters};
use super::neighbour::{Form, Side};
use crate::limbs::divide::WordDivisor;
use crate::num::BigUint;
use crate::prime::odd_primes;

/// Each element serves a prime q with a chance of 1 − 1/q, and the first always serves 2.
const ELEMENTS: usize = 64;

pub(super) fn decide(n: &BigUint) -> Option<bool> {
    let primes = odd_primes((16 * n.bits()).min(1 << 21) as u32);
    [Side::Below, Side::Above].into_iter().find_map(|side| {
        let form = Form::new(n, side);
        let needed = enough_primes(&form, &primes)?;
        Group {
            d: non_residue(n)?,
            form,
        }
        .decide(needed)
    })
}

/// The primes of an F that is large enough, with 2 first.
fn enough_primes(form: &Form, primes: &[u32]) -> Option<Vec<u64>> {
    let (mut rest, mut found) = (form.k.limbs().to_vec(), vec![2]);
    for prime in primes.iter().copied().map(u64::from) {
        let (divisor, mut quotient, mut divides) = (WordDivisor::new(prime), rest.clone(), false);
        while divisor.divide(&mut quotient) == 0 {
            rest.clone_from(&quotient);
            divides = true;
        }
        if divides {
            found.push(prime);
            let f = (&form.k / BigUint::from_limbs(&rest[..])) << form.twos;
            if 2 * f.bits() >= form.n.bits() && (f - 1).pow(2) > *form.n {
                return Some(found);
            }
        }
    }
    None
}

fn product(primes: &[u64]) -> BigUint {
    primes.iter().copied().map(BigUint::from).product()
}

struct Group<'a> {
    form: Form<'a>,
    d: BigUint,
}

impl Group<'_> {
    fn decide(&self, mut open: Vec<u64>) -> Option<bool> {
        let Form { n, k, twos, .. } = &self.form;
        for element in self.non_squares().take(ELEMENTS) {
            let start = self.power(&element, &((k << *twos) / product(&open)));
            if self.power(&start, &product(&open)) != self.one() {
                return Some(false);
            }
            let mut unserved = Vec::new();
            // What is not zero modulo a prime is a unit, and so is a product of such.
            if !self.serve(&start, &open, &mut unserved).gcd(n).is_one() {
                return Some(false);
            }
            if unserved.is_empty() {
                return Some(true);
            }
            open = unserved;
        }
        None
    }

    /// Raises `x` to the product of all `primes` but one, for each, by halves. Lists the primes for which that
    /// gives 1, and returns the product of the other powers' distances from 1.
    fn serve(&self, x: &BigUint, primes: &[u64], unserved: &mut Vec<u64>) -> BigUint {
        if *x == self.one() {
            unserved.extend(primes);
            return BigUint::one();
        }
        if primes.len() == 1 {
            return x.abs_diff(&self.one());
        }
        let (low, high) = primes.split_at(primes.len() / 2);
        let [low, high] = [(low, high), (high, low)]
            .map(|(kept, others)| self.serve(&self.power(x, &product(others)), kept, unserved));
        low * high % self.form.n
    }

    /// If N is prime, elements that are not squares: for N + 1, (x + √D)/(x − √D) where x² − D is none.
    fn non_squares(&self) -> impl Iterator<Item = BigUint> {
        let (n, d) = (self.form.n, &self.d);
        parameters(n).filter_map(move |x| match self.form.side {
            Side::Below => (x.jacobi(n) == Some(-1)).then_some(x),
            Side::Above => {
                let norm = Some(x.pow(2) + n - d).filter(|norm| norm.jacobi(n) == Some(-1))?;
                Some((x.pow(2) + d) * 2 * norm.mod_inverse(n)? % n)
            }
        })
    }

    fn one(&self) -> BigUint {
        if self.form.side == Side::Below {
            1u8
        } else {
            2
        }
        .into()
    }

    fn power(&self, x: &BigUint, exponent: &BigUint) -> BigUint {
        match self.form.side {
            Side::Below => x.mod_pow(exponent, self.form.n).expect("N is positive"),
            Side::Above => self.form.lucas(x, exponent),
        }
    }
}
