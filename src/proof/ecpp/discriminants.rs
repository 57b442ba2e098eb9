//! The discriminants worth trying, cheapest first.
//!
//! A fundamental D < 0 is a product of t *prime discriminants*: −4, ±8, and ±p ≡ 1 (mod 4) for odd primes p.
//! Its h classes of forms fall into 2ᵗ⁻¹ genera of equal size, which we call its *degree*. N can be a norm only
//! if every factor is a square modulo N, and is then one with a chance of one in the degree. The curve then
//! costs a root of a polynomial of that degree.

use crate::prime::odd_primes;

#[derive(Clone, Debug)]
pub(super) struct Discriminant {
    /// |D|.
    pub(super) size: u32,
    pub(super) factors: Vec<i32>,
    pub(super) degree: u32,
}

/// The form ax² + bxy + cy².
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub(super) a: u32,
    pub(super) b: u32,
    pub(super) c: u32,
}

impl Form {
    /// Whether the form with −b is in the same class. If not, it is reduced too.
    pub(super) fn is_own_inverse(self) -> bool {
        self.b == 0 || self.b == self.a || self.a == self.c
    }
}

impl Discriminant {
    /// The reduced forms with b ≥ 0.
    pub(super) fn forms(&self) -> Vec<Form> {
        let of = |b: u32| {
            let ac = (b * b + self.size) / 4;
            (b.max(1)..=ac.isqrt())
                .filter(move |&a| ac.is_multiple_of(a))
                .map(move |a| Form { a, b, c: ac / a })
        };
        (self.size % 2..=(self.size / 3).isqrt())
            .step_by(2)
            .flat_map(of)
            .collect()
    }

    /// A polynomial's root costs the square of its degree. A large factor has a square root that few other
    /// discriminants share.
    fn cost(&self) -> u32 {
        let largest = self
            .factors
            .iter()
            .map(|factor| factor.unsigned_abs())
            .max()
            .unwrap_or(0);
        self.degree * (256 * self.degree + largest)
    }
}

/// For each |D| up to `limit`, the number of reduced forms: h, if D is fundamental.
fn class_numbers(limit: u32) -> Vec<u16> {
    let mut counts = vec![0u16; limit as usize + 1];
    for a in 1..=(limit / 3).isqrt() {
        for b in 0..=a {
            for (size, c) in (4 * a * a - b * b..=limit).step_by(4 * a as usize).zip(a..) {
                counts[size as usize] += if (Form { a, b, c }).is_own_inverse() {
                    1
                } else {
                    2
                };
            }
        }
    }
    counts
}

/// The prime discriminants whose product is −`size`, if there are such.
fn factors(size: u32, largest_prime: &[u32]) -> Option<Vec<i32>> {
    let (mut odd, mut factors) = (size >> size.trailing_zeros(), Vec::new());
    while odd > 1 {
        let p = largest_prime[odd as usize / 2];
        odd /= p;
        if odd.is_multiple_of(p) {
            return None;
        }
        factors.push(if p % 4 == 1 { p as i32 } else { -(p as i32) });
    }
    match -(size as i32) / factors.iter().product::<i32>() {
        1 => {}
        even @ (-4 | -8 | 8) => factors.push(even),
        _ => return None,
    }
    Some(factors)
}

/// All with |D| up to `limit` and a degree up to `max_degree`.
pub(super) fn list(limit: u32, max_degree: u32) -> Vec<Discriminant> {
    // Entry i stands for 2i + 1.
    let mut largest_prime = vec![0; limit as usize / 2 + 1];
    for p in odd_primes(limit + 1) {
        largest_prime
            .iter_mut()
            .skip(p as usize / 2)
            .step_by(p as usize)
            .for_each(|entry| *entry = p);
    }
    let discriminant = |(size, classes): (u32, u16)| {
        let factors = (classes > 0).then(|| factors(size, &largest_prime))??;
        let degree = u32::from(classes) >> (factors.len() - 1);
        (degree <= max_degree).then_some(Discriminant {
            size,
            factors,
            degree,
        })
    };
    let mut list: Vec<_> = (0..)
        .zip(class_numbers(limit))
        .filter_map(discriminant)
        .collect();
    list.sort_by_cached_key(Discriminant::cost);
    list
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_counts_are_the_known_ones() {
        let list = list(10_000, 8);
        let of_class_number = |h| {
            list.iter()
                .filter(|d| d.degree << (d.factors.len() - 1) == h)
                .count()
        };
        // Watkins, "Class numbers of imaginary quadratic fields" (2004).
        assert_eq!(
            [1, 2, 3, 4, 5, 6, 7, 8].map(of_class_number),
            [9, 18, 16, 54, 25, 51, 31, 131]
        );
    }
}
