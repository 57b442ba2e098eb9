//! The group of units modulo n: its size, its exponent, its generators and the order of an element.
//!
//! Each of these is easy to compute from the prime factors of n, and the caller supplies those. By
//! the Chinese remainder theorem, the group is the product of the groups modulo each prime power.

use crate::modular::{Modulus, Reduction};
use crate::num::BigUint;

/// One term pᵉ of a factorisation. The exponent is at least 1.
#[derive(Clone, Debug)]
pub(crate) struct PrimePower {
    pub(crate) prime: BigUint,
    pub(crate) exponent: u32,
}

impl PrimePower {
    /// Counts the units modulo pᵉ, which are pᵉ⁻¹(p − 1).
    fn unit_count(&self) -> BigUint {
        self.prime.pow(self.exponent - 1) * (&self.prime - 1)
    }

    /// Returns the greatest order that a unit modulo pᵉ has.
    fn greatest_order(&self) -> BigUint {
        // The group is cyclic, except modulo 8, 16, 32 and so on, where the greatest order is
        // half its size.
        let is_cyclic = self.prime.is_odd() || self.exponent <= 2;
        if is_cyclic {
            self.unit_count()
        } else {
            self.unit_count() >> 1
        }
    }
}

/// Computes Euler's totient φ(n), the number of units modulo n, from the factors of n.
pub(crate) fn totient(factors: &[PrimePower]) -> BigUint {
    factors.iter().map(PrimePower::unit_count).product()
}

/// Computes Carmichael's function λ(n), the greatest order of a unit modulo n, from the factors
/// of n.
pub(crate) fn carmichael(factors: &[PrimePower]) -> BigUint {
    let mut result = BigUint::one();
    for power in factors {
        result = result.lcm(&power.greatest_order());
    }
    result
}

/// Computes the least k > 0 with aᵏ ≡ 1 (mod n), from the factors of n. `a` must be coprime to n.
///
/// This also needs the factors of p − 1 for each prime p of n. `factorize` supplies them, and may
/// give up.
pub(crate) fn order<E>(
    a: &BigUint,
    factors: &[PrimePower],
    factorize: impl Fn(&BigUint) -> Result<Vec<PrimePower>, E>,
) -> Result<BigUint, E> {
    let mut result = BigUint::one();
    for power in factors {
        let p_minus_1_factors = factorize(&(&power.prime - 1))?;
        result = result.lcm(&order_modulo_power(a, power, &p_minus_1_factors));
    }
    Ok(result)
}

/// Computes the order of `a` modulo one prime power pᵉ, given the factors of p − 1.
fn order_modulo_power(
    a: &BigUint,
    power: &PrimePower,
    p_minus_1_factors: &[PrimePower],
) -> BigUint {
    // Find the order t modulo p. For a higher power of 2, take it modulo 4.
    let t = if power.prime.is_odd() {
        order_modulo_prime(a, &power.prime, p_minus_1_factors)
    } else if power.exponent > 1 && a.bit(1) {
        BigUint::from(2u8)
    } else {
        BigUint::one()
    };

    // If pᵛ is the greatest power that divides aᵗ − 1, then each further p-th power of aᵗ raises v
    // by exactly one. So the order is t·pᵉ⁻ᵛ.
    let prime_power = power.prime.pow(power.exponent);
    let a_to_t = ring(&prime_power).pow(a, &t);
    let p_to_v = (a_to_t - 1).gcd(&prime_power);
    t * (prime_power / p_to_v)
}

/// Computes the order of `a` modulo the prime `p`, given the factors of p − 1.
fn order_modulo_prime(a: &BigUint, p: &BigUint, p_minus_1_factors: &[PrimePower]) -> BigUint {
    let modulus = ring(p);

    // The order divides p − 1. Take each prime out of that multiple, and then put it back as often
    // as is needed to reach 1 again.
    let mut order = p - 1;
    for PrimePower { prime, exponent } in p_minus_1_factors {
        order /= prime.pow(*exponent);

        let mut residue = modulus.pow(a, &order);
        let mut needed = 0;
        while !residue.is_one() && needed < *exponent {
            residue = modulus.pow(&residue, prime);
            needed += 1;
        }
        order *= prime.pow(needed);
    }
    order
}

/// Finds the least primitive root modulo n, from the factors of n in rising order. Returns `None`
/// if there is none. `factorize` is as for [`order`].
pub(crate) fn primitive_root<E>(
    factors: &[PrimePower],
    factorize: impl Fn(&BigUint) -> Result<Vec<PrimePower>, E>,
) -> Result<Option<BigUint>, E> {
    let (twos, odd_factors) = match factors {
        [first, rest @ ..] if !first.prime.is_odd() => (first.exponent, rest),
        _ => (0, factors),
    };
    let power = match (twos, odd_factors) {
        // Modulo 1, 2 and 4, the root is n − 1.
        (0..=2, []) => return Ok(Some((BigUint::one() << u64::from(twos)) - 1)),
        (0..=1, [power]) => power,
        _ => return Ok(None),
    };

    // A root modulo p² is a root modulo every higher power of p, and if it is odd, modulo twice
    // that.
    let power = PrimePower {
        prime: power.prime.clone(),
        exponent: power.exponent.min(2),
    };
    let p_minus_1_factors = factorize(&(&power.prime - 1))?;
    let is_root = |g: &BigUint| {
        let is_unit = !(g % &power.prime).is_zero() && (twos == 0 || g.is_odd());
        is_unit && order_modulo_power(g, &power, &p_minus_1_factors) == power.unit_count()
    };
    Ok((2u64..).map(BigUint::from).find(is_root))
}

fn ring(modulus: &BigUint) -> Modulus {
    Modulus::new(modulus, Reduction::Auto).expect("the modulus is positive")
}

#[cfg(test)]
mod tests {
    use num_integer::gcd;

    use super::*;

    fn by_trial_division(n: &BigUint) -> Result<Vec<PrimePower>, ()> {
        let n = u64::try_from(n).unwrap();
        let mut rest = n;
        let mut factors = Vec::new();
        for divisor in 2..=n {
            let mut exponent = 0;
            while rest.is_multiple_of(divisor) {
                rest /= divisor;
                exponent += 1;
            }
            if exponent > 0 {
                let prime = divisor.into();
                factors.push(PrimePower { prime, exponent });
            }
        }
        Ok(factors)
    }

    fn order_by_counting(a: u64, n: u64) -> u64 {
        let mut power = a % n;
        let mut count = 1;
        while power != 1 % n {
            power = power * a % n;
            count += 1;
        }
        count
    }

    #[test]
    fn all_agree_with_their_definitions() {
        for n in 1..=130u64 {
            let factors = by_trial_division(&n.into()).unwrap();
            let units: Vec<u64> = (0..n).filter(|&a| gcd(a, n) == 1).collect();
            assert_eq!(totient(&factors), BigUint::from(units.len() as u64));

            let is_root = |&&a: &&u64| order_by_counting(a, n) == units.len() as u64;
            let least_root = units.iter().find(is_root).map(|&root| root.into());
            assert_eq!(
                primitive_root(&factors, by_trial_division),
                Ok(least_root),
                "{n}"
            );

            let mut greatest = 0;
            for a in units {
                let expected = order_by_counting(a, n);
                let found = order(&a.into(), &factors, by_trial_division);
                assert_eq!(found, Ok(expected.into()), "{a} modulo {n}");
                greatest = greatest.max(expected);
            }
            assert_eq!(carmichael(&factors), BigUint::from(greatest), "{n}");
        }
    }
}
