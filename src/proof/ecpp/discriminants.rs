//! The discriminants that ECPP tries, cheapest first, and their quadratic forms.
//!
//! A *fundamental discriminant* D < 0 is a product of t *prime discriminants* for different primes.
//! The prime discriminants are −4, 8 and −8 for the prime 2, and for each odd prime p whichever of
//! p and −p is 1 modulo 4.
//!
//! The quadratic forms ax² + bxy + cy² with b² − 4ac = D fall into h classes, each with one
//! *reduced* form. h is the *class number*. The classes in turn fall into 2ᵗ⁻¹ *genera* of equal
//! size, and we call that size the *degree* of D.
//!
//! The degree says how useful D is for a prime N. The equation 4N = W² + |D|·V² can have a solution
//! only if every factor of D is a square modulo N, and then has one with a chance of 1 in the
//! degree. Building the curve then takes a root of a polynomial of that degree.

use crate::prime::odd_primes;
use crate::prime::sqrt::sqrt_mod_u64;

/// A negative fundamental discriminant D.
#[derive(Clone, Debug)]
pub(super) struct Discriminant {
    /// |D|.
    pub(super) magnitude: u32,
    /// The prime discriminants whose product is D.
    pub(super) factors: Vec<i32>,
    /// The number of classes in each genus.
    pub(super) degree: u32,
}

/// The reduced quadratic form ax² + bxy + cy², with 0 ≤ b ≤ a ≤ c.
///
/// Its *inverse* is the form with −b in place of b, which is never stored.
#[derive(Clone, Copy)]
pub(super) struct QuadraticForm {
    pub(super) a: u32,
    pub(super) b: u32,
    pub(super) c: u32,
}

impl QuadraticForm {
    /// Returns whether the inverse is in the same class. If not, the inverse is a reduced form too.
    pub(super) fn is_own_inverse(self) -> bool {
        self.b == 0 || self.b == self.a || self.a == self.c
    }

    /// Returns the number of classes that this form and its inverse make up.
    pub(super) fn class_count(self) -> u16 {
        if self.is_own_inverse() { 1 } else { 2 }
    }
}

impl Discriminant {
    /// Returns the reduced forms of this discriminant that have b ≥ 0.
    pub(super) fn reduced_forms(&self) -> Vec<QuadraticForm> {
        // From |D| = 4ac − b² and b ≤ a ≤ c, b has the parity of D, and 3b² ≤ |D|.
        let min_b = self.magnitude % 2;
        let max_b = (self.magnitude / 3).isqrt();

        let mut forms = Vec::new();
        for b in (min_b..=max_b).step_by(2) {
            let ac = (b * b + self.magnitude) / 4;
            for a in b.max(1)..=ac.isqrt() {
                if ac.is_multiple_of(a) {
                    forms.push(QuadraticForm { a, b, c: ac / a });
                }
            }
        }
        forms
    }

    /// Estimates what using this discriminant costs, in arbitrary units.
    ///
    /// A polynomial's root costs the square of its degree. A large factor is expensive too, because
    /// few other discriminants share its square root.
    fn cost(&self) -> u32 {
        const DEGREE_WEIGHT: u32 = 256;

        let magnitudes = self.factors.iter().map(|factor| factor.unsigned_abs());
        let largest_factor = magnitudes.max().unwrap_or(0);
        self.degree * (DEGREE_WEIGHT * self.degree + largest_factor)
    }
}

/// Returns whether the Kronecker symbol (`factor`/m) is 1, for a prime discriminant `factor` and an
/// m that is coprime to it. `remainder` is m modulo |`factor`|.
///
/// For an odd prime m, the symbol is 1 exactly if `factor` is a square modulo m.
pub(super) fn has_symbol_one(factor: i32, remainder: u64) -> bool {
    match factor {
        -4 => remainder == 1,
        8 => matches!(remainder, 1 | 7),
        -8 => matches!(remainder, 1 | 3),
        // By quadratic reciprocity, the symbol is that of m modulo the odd prime |factor|.
        _ => sqrt_mod_u64(remainder, factor.unsigned_abs().into()).is_some(),
    }
}

/// Returns all discriminants with |D| ≤ `limit` and a degree of at most `max_degree`, cheapest
/// first.
pub(super) fn list(limit: u32, max_degree: u32) -> Vec<Discriminant> {
    let largest_primes = largest_prime_factors(limit);

    let mut list = Vec::new();
    for (magnitude, class_number) in (0..).zip(class_numbers(limit)) {
        // A number without forms is no discriminant at all.
        if class_number == 0 {
            continue;
        }
        let Some(factors) = prime_discriminants(magnitude, &largest_primes) else {
            continue;
        };

        // There are 2ᵗ⁻¹ genera.
        let degree = u32::from(class_number) >> (factors.len() - 1);
        if degree <= max_degree {
            list.push(Discriminant {
                magnitude,
                factors,
                degree,
            });
        }
    }
    list.sort_by_cached_key(Discriminant::cost);
    list
}

/// Counts the reduced forms of every |D| up to `limit`, in a table that is indexed by |D|. For a
/// fundamental D, the count is the class number.
fn class_numbers(limit: u32) -> Vec<u16> {
    let mut counts = vec![0u16; limit as usize + 1];
    for a in 1..=(limit / 3).isqrt() {
        for b in 0..=a {
            // As c goes up from a, |D| = 4ac − b² goes up in steps of 4a.
            let magnitudes = (4 * a * a - b * b..=limit).step_by(4 * a as usize);
            for (magnitude, c) in magnitudes.zip(a..) {
                counts[magnitude as usize] += QuadraticForm { a, b, c }.class_count();
            }
        }
    }
    counts
}

/// Sieves the largest prime factor of every odd number up to `limit`. Entry i is for 2i + 1.
fn largest_prime_factors(limit: u32) -> Vec<u32> {
    let mut table = vec![0; limit as usize / 2 + 1];
    // The primes come in rising order, so the largest is the last to be written.
    for prime in odd_primes(limit + 1) {
        let step = prime as usize;
        for entry in table.iter_mut().skip(step / 2).step_by(step) {
            *entry = prime;
        }
    }
    table
}

/// Factors D = −`magnitude` into prime discriminants. Returns `None` if D is not fundamental.
///
/// `largest_primes` is the table from [`largest_prime_factors`].
fn prime_discriminants(magnitude: u32, largest_primes: &[u32]) -> Option<Vec<i32>> {
    let mut factors = Vec::new();
    let mut odd_part = magnitude >> magnitude.trailing_zeros();
    while odd_part > 1 {
        let prime = largest_primes[odd_part as usize / 2];
        odd_part /= prime;
        if odd_part.is_multiple_of(prime) {
            return None;
        }
        let sign = if prime % 4 == 1 { 1 } else { -1 };
        factors.push(sign * prime as i32);
    }

    let odd_product: i32 = factors.iter().product();
    let even_factor = -(magnitude as i32) / odd_product;
    match even_factor {
        1 => {}
        -4 | -8 | 8 => factors.push(even_factor),
        _ => return None,
    }
    Some(factors)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_counts_are_the_known_ones() {
        let discriminants = list(10_000, 8);
        let class_number = |d: &Discriminant| d.degree << (d.factors.len() - 1);

        // The number of fields with each class number from 1 to 8, from Watkins, "Class numbers of
        // imaginary quadratic fields" (2004).
        let known_counts = [9, 18, 16, 54, 25, 51, 31, 131];
        for (h, expected) in (1..).zip(known_counts) {
            let found = discriminants.iter().filter(|d| class_number(d) == h);
            assert_eq!(found.count(), expected, "h = {h}");
        }
    }
}
