//! The search for a chain of orders, each a small number times the next probable prime.
//!
//! A number is worked on in rounds. Each takes enough discriminants to expect a prime among their orders, and
//! tests the cheapest to go on from first. A number whose discriminants run out is given up, and the one before it
//! goes on from where it had stopped.

use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};

use super::discriminants::{self, Discriminant};
use super::square_roots::Roots;
use super::smooth::{self, Primorials};
use super::{class_polynomial, cornacchia, polynomial};
use crate::modular::{Reduction, power, public};
use crate::num::{BigInt, BigUint};
use crate::parallel;
use crate::prime::is_prime_u64;

/// Probable primes to expect from a round. With more, the best gains more bits for no more tests, but the
/// discriminants get dearer.
const PRIMES_A_ROUND: f64 = 1.5;

/// Below this many bits, a piece of work is too short to start a thread for.
pub(super) const SHARED_BITS: u64 = 448;

/// How many threads are free now.
type Idle<'a> = &'a dyn Fn() -> NonZeroUsize;

/// A step without its curve: R divides N + 1 − W.
pub(super) struct Link {
    pub(super) n: BigUint,
    pub(super) w: BigInt,
    pub(super) r: BigUint,
    pub(super) discriminant: Discriminant,
    /// Of the discriminant's factors, modulo N.
    roots: Vec<BigUint>,
    invariant: OnceLock<Option<BigUint>>,
}

impl Link {
    /// The j of a curve with this discriminant. There is one if N is prime.
    pub(super) fn invariant(&self) -> Option<&BigUint> {
        let find = || {
            polynomial::root(
                class_polynomial::factor(&self.discriminant, &self.roots, &self.n)?,
                &self.n,
            )
        };
        self.invariant.get_or_init(find).as_ref()
    }
}

pub(super) struct Descent {
    discriminants: Vec<Discriminant>,
    primorials: Primorials,
}

impl Descent {
    /// For a number of `bits` bits. The orders on offer grow about as `effort` does, and at 1 are some ten times
    /// as many as it takes on average.
    pub(super) fn new(bits: u64, effort: u64, threads: NonZeroUsize) -> Self {
        let limit = ((bits * effort).pow(2) / 64).clamp(1024 * effort.pow(2), 1 << 23);
        let discriminants = discriminants::list(limit as u32, ((4 + bits / 160) * effort) as u32);
        Self {
            discriminants,
            primorials: Primorials::new(bits, threads),
        }
    }

    /// The links from `n` down to a prime below 2⁶⁴. `found` hears of each at once, and of those given up later.
    pub(super) fn run(
        &self,
        n: &BigUint,
        idle: Idle,
        mut found: impl FnMut(&Arc<Link>),
    ) -> Option<Vec<Arc<Link>>> {
        let (mut searches, mut links) = (vec![Search::new(self, n)], Vec::new());
        loop {
            let Some(link) = searches.last_mut()?.next(idle).map(Arc::new) else {
                searches.pop();
                links.pop();
                continue;
            };
            found(&link);
            links.push(Arc::clone(&link));
            if link.r.bits() <= 64 {
                return Some(links);
            }
            searches.push(Search::new(self, &link.r));
        }
    }
}

struct Candidate<'a> {
    discriminant: &'a Discriminant,
    w: BigInt,
    r: BigUint,
}

impl Candidate<'_> {
    /// The bits that are left, and as many more as could be shed in the time that the polynomial's root takes.
    fn cost(&self) -> u64 {
        self.r.bits() + u64::from(self.discriminant.degree).pow(2) / 2
    }
}

/// The work on one number.
struct Search<'a> {
    n: BigUint,
    primorials: &'a Primorials,
    untried: &'a [Discriminant],
    roots: Roots,
    /// Those not yet tested, cheapest last.
    candidates: Vec<Candidate<'a>>,
}

impl<'a> Search<'a> {
    fn new(
        Descent {
            discriminants,
            primorials,
        }: &'a Descent,
        n: &BigUint,
    ) -> Self {
        Self {
            n: n.clone(),
            primorials,
            untried: discriminants,
            roots: Roots::new(n),
            candidates: Vec::new(),
        }
    }

    fn next(&mut self, idle: Idle) -> Option<Link> {
        let is_long = self.n.bits() >= SHARED_BITS;
        let idle = &|| if is_long { idle() } else { NonZeroUsize::MIN };
        loop {
            if let Some(Candidate { discriminant, w, r }) = self.first_prime(idle) {
                let roots = self.roots_of(discriminant).cloned().collect();
                let (n, discriminant) = (self.n.clone(), discriminant.clone());
                return Some(Link {
                    n,
                    w,
                    r,
                    discriminant,
                    roots,
                    invariant: OnceLock::new(),
                });
            }
            let round = self.next_round(idle)?;
            self.candidates = self.candidates(&round, idle);
        }
    }

    fn roots_of(&self, discriminant: &Discriminant) -> impl Iterator<Item = &BigUint> {
        discriminant
            .factors
            .iter()
            .filter_map(|&factor| self.roots.get(factor))
    }

    /// More discriminants, with their factors' roots found. `None` if there are none, or N is not prime.
    fn next_round(&mut self, idle: Idle) -> Option<Vec<&'a Discriminant>> {
        // By Mertens, a number with no factor below B is prime with a chance of 1.78·ln B/ln N.
        let bits = self.n.bits();
        let wanted = PRIMES_A_ROUND * bits as f64 / (1.78 * f64::from(smooth::bound_bits(bits)));
        let (mut round, mut missing, mut orders) = (Vec::new(), Vec::new(), 0.0);
        while let Some((discriminant, rest)) = self.untried.split_first() {
            if discriminant
                .factors
                .iter()
                .all(|&factor| self.roots.is_square(factor))
            {
                let is_new =
                    |factor: &i32| self.roots.get(*factor).is_none() && !missing.contains(factor);
                let new: Vec<_> = discriminant
                    .factors
                    .iter()
                    .copied()
                    .filter(is_new)
                    .collect();
                // Past what is wanted, go on only while the roots come free.
                if orders >= 2.0 * wanted
                    || orders >= wanted && new.len() > self.roots.spare_lanes(missing.len())
                {
                    break;
                }
                missing.extend(new);
                round.push(discriminant);
                orders += 2.0 / f64::from(discriminant.degree);
            }
            self.untried = rest;
        }
        self.roots.find(&missing, idle())?;
        (!round.is_empty()).then_some(round)
    }

    fn candidates(&self, round: &[&'a Discriminant], idle: Idle) -> Vec<Candidate<'a>> {
        let (n, bits, limit) = (&self.n, self.n.bits(), (&self.n * 4).sqrt());
        let traces = parallel::map(idle(), round, |&discriminant| {
            let root = self
                .roots_of(discriminant)
                .fold(BigUint::one(), |root, factor| root * factor % n);
            let sizes = cornacchia::traces(n, &limit, discriminant.size, root)
                .into_iter()
                .map(BigInt::from);
            sizes
                .flat_map(|w| [(discriminant, -&w), (discriminant, w)])
                .collect::<Vec<_>>()
        });
        let traces = traces.concat();
        let orders: Vec<_> = traces
            .iter()
            .map(|(_, w)| (BigInt::from(n + 1) - w).into_magnitude())
            .collect();
        // The theorem needs R above about √N, and a step that gains little costs more than another round.
        let useful = bits / 2 + 3..=bits - u64::from(smooth::bound_bits(bits)) / 2;
        let mut candidates: Vec<_> =
            (traces
                .into_iter()
                .zip(self.primorials.cofactors(&orders, bits, idle())))
            .filter(|(_, r)| useful.contains(&r.bits()))
            .map(|((discriminant, w), r)| Candidate { discriminant, w, r })
            .collect();
        candidates.sort_by_key(|candidate| Reverse(candidate.cost()));
        candidates
    }

    /// Takes candidates up to the first that is a probable prime, which no number of threads changes.
    fn first_prime(&mut self, idle: Idle) -> Option<Candidate<'a>> {
        let ways = public::ways(self.n.bits(), Reduction::Auto);
        while !self.candidates.is_empty() {
            let threads = idle();
            let next: Vec<_> = self
                .candidates
                .iter()
                .rev()
                .take(ways * threads.get())
                .map(|c| &c.r)
                .collect();
            let passed = parallel::map(threads, &next.chunks(ways).collect::<Vec<_>>(), |batch| {
                test(batch)
            });
            for passed in passed.concat() {
                let candidate = self.candidates.pop();
                if passed {
                    return candidate;
                }
            }
        }
        None
    }
}

/// Fermat's test to base 2, side by side. A composite that passes fails its first square roots.
fn test(numbers: &[&BigUint]) -> Vec<bool> {
    let ring = public::fastest(numbers, Reduction::Auto);
    let bits = numbers.iter().map(|n| n.bits()).max().unwrap_or(0);
    let powers = power::of_two(
        &*ring,
        &numbers.iter().map(|n| n.limbs()).collect::<Vec<_>>(),
        bits,
    );
    let passes = |(n, power): (&&BigUint, BigUint)| {
        u64::try_from(*n).map_or(power.limbs() == [2], is_prime_u64)
    };
    numbers
        .iter()
        .zip(
            ring.leave(&powers)
                .iter()
                .map(|power| BigUint::from_limbs(power.limbs())),
        )
        .map(passes)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::super::twists;
    use super::*;
    use crate::proof::format::{self, Format};

    const ONE: NonZeroUsize = NonZeroUsize::MIN;

    #[test]
    fn a_dead_end_is_left_behind() {
        let descent = Descent {
            discriminants: discriminants::list(200, 1),
            primorials: Primorials::new(256, ONE),
        };
        let mut given_up = 0;
        for n in
            [189u64, 357, 435, 587, 617, 923, 1053, 1299].map(|less| (BigUint::one() << 256) - less)
        {
            let mut found = 0;
            let Some(links) = descent.run(&n, &|| ONE, |_| found += 1) else {
                continue;
            };
            given_up += found - links.len();
            let text = format::write(&n, &twists::choose(&links, ONE).unwrap(), Format::Pari);
            assert_eq!(crate::proof::check(&text, ONE), Ok(n));
        }
        assert!(given_up > 0);
    }

    #[test]
    fn a_pseudoprime_gets_no_proof() {
        // Every composite 2ᵖ − 1 and 2^(2ᵏ) + 1 passes Fermat's test to base 2.
        for n in [(BigUint::one() << 101) - 1, (BigUint::one() << 128) + 1] {
            assert_eq!(test(&[&n]), [true]);
            assert!(super::super::prove(&n, ONE, &|_| ()).is_none());
        }
    }
}
