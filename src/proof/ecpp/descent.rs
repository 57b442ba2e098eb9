//! The descent of ECPP: a depth-first search for a chain of probable primes from N down to 2⁶⁴.
//!
//! Each [`Link`] of the chain is a curve order N + 1 − W that is a product of small primes and the
//! next probable prime R. The search for a link goes in *rounds*:
//!
//! 1. Take the next discriminants D from the list, enough to expect a prime among their orders.
//! 2. For each D, solve 4N = W² + |D|·V² if possible. Each solution gives curve orders N + 1 ± W.
//! 3. Divide the small primes out of each order. What remains is a *candidate* for R.
//! 4. Test the candidates for primality, starting with the cheapest to continue from.
//!
//! If a number runs out of discriminants, it is abandoned, and the search for the number before it
//! resumes where it had stopped.
//!
//! A link *sheds* the bits by which R is shorter than N. [`discriminants`] defines the *factors* of
//! D, whose product is D, and its *degree*, which is that of the polynomial to be solved later.

use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};

use super::discriminants::{self, Discriminant};
use super::smooth::{self, Primorials};
use super::square_roots::SquareRoots;
use super::{class_polynomial, cornacchia, polynomial};
use crate::modular::{Reduction, power, public};
use crate::num::{BigInt, BigUint};
use crate::parallel;
use crate::prime::is_prime_u64;
use crate::proof::certificate::curve_order;

/// The number of probable primes to expect from one round.
///
/// With more, the best of them sheds more bits for no more primality tests, but the round reaches
/// more expensive discriminants.
const PRIMES_PER_ROUND: f64 = 1.5;

/// e^γ, the constant in Mertens' theorem.
const EXP_GAMMA: f64 = 1.78;

/// The greatest |D| that is ever listed.
const MAX_DISCRIMINANT: u64 = 1 << 23;

/// For a number of fewer bits than this, no piece of work is long enough to start a thread for.
pub(super) const MIN_PARALLEL_BITS: u64 = 448;

/// A callback that returns how many threads are free to use right now.
type IdleThreads<'a> = &'a dyn Fn() -> NonZeroUsize;

/// A step of the proof that has no curve yet: the probable prime R divides the order N + 1 − W.
pub(super) struct Link {
    pub(super) n: BigUint,
    pub(super) w: BigInt,
    pub(super) r: BigUint,
    /// The discriminant D for which 4N = W² + |D|·V².
    pub(super) discriminant: Discriminant,
    /// A square root modulo N of each of the discriminant's factors.
    factor_roots: Vec<BigUint>,
    /// The result of [`Self::j_invariant`], once some thread has found it.
    j_invariant: OnceLock<Option<BigUint>>,
}

impl Link {
    /// Returns the j-invariant of a curve modulo N with this discriminant, which exists if N is
    /// prime. Only the first call computes it.
    pub(super) fn j_invariant(&self) -> Option<&BigUint> {
        let j_invariant = self.j_invariant.get_or_init(|| {
            let factor = class_polynomial::factor(&self.discriminant, &self.factor_roots, &self.n)?;
            polynomial::find_root(factor, &self.n)
        });
        j_invariant.as_ref()
    }
}

/// The tables that all the numbers of a chain share.
pub(super) struct Descent {
    /// The discriminants to try, cheapest first.
    discriminants: Vec<Discriminant>,
    primorials: Primorials,
}

impl Descent {
    /// Builds the tables for a number of `bits` bits.
    ///
    /// The number of curve orders that the discriminants offer grows roughly in proportion to
    /// `effort`. At an effort of 1, it is about ten times what a link takes on average.
    pub(super) fn new(bits: u64, effort: u64, threads: NonZeroUsize) -> Self {
        let min_limit = 1024 * effort.pow(2);
        let limit = ((bits * effort).pow(2) / 64).clamp(min_limit, MAX_DISCRIMINANT);
        let max_degree = (4 + bits / 160) * effort;
        Self {
            discriminants: discriminants::list(limit as u32, max_degree as u32),
            primorials: Primorials::new(bits, threads),
        }
    }

    /// Returns the links from `n` down to a prime below 2⁶⁴, or `None` if `n` itself runs out of
    /// discriminants.
    ///
    /// `on_link` is given each link as soon as it is found, even one that is abandoned later.
    pub(super) fn run(
        &self,
        n: &BigUint,
        idle_threads: IdleThreads,
        mut on_link: impl FnMut(&Arc<Link>),
    ) -> Option<Vec<Arc<Link>>> {
        // `links[i]` leads from the number of `searches[i]` to that of `searches[i + 1]`.
        let mut searches = vec![LinkSearch::new(self, n)];
        let mut links = Vec::new();

        while let Some(search) = searches.last_mut() {
            let Some(link) = search.next_link(idle_threads) else {
                // This number is a dead end, so drop it and the link that led to it.
                searches.pop();
                links.pop();
                continue;
            };

            let link = Arc::new(link);
            on_link(&link);
            links.push(Arc::clone(&link));
            if link.r.bits() <= 64 {
                return Some(links);
            }
            searches.push(LinkSearch::new(self, &link.r));
        }
        None
    }
}

/// A trace W for which some curve with this discriminant has N + 1 − W points.
struct Trace<'a> {
    discriminant: &'a Discriminant,
    w: BigInt,
}

/// A curve order with its small factors removed. It makes a link if what remains, R, is prime.
struct Candidate<'a> {
    trace: Trace<'a>,
    r: BigUint,
}

impl Candidate<'_> {
    /// Estimates the work of continuing from this candidate, in bits still to prove.
    ///
    /// Finding a root of the class polynomial counts as the bits that could be shed in the same
    /// time.
    fn cost(&self) -> u64 {
        let degree = u64::from(self.trace.discriminant.degree);
        self.r.bits() + degree.pow(2) / 2
    }
}

/// The search for a link from one number N. It can be resumed if that link leads to a dead end.
struct LinkSearch<'a> {
    n: BigUint,
    primorials: &'a Primorials,
    /// The discriminants that no round has looked at yet.
    untried: &'a [Discriminant],
    roots: SquareRoots,
    /// The current round's untested candidates, with the cheapest last.
    candidates: Vec<Candidate<'a>>,
}

impl<'a> LinkSearch<'a> {
    fn new(descent: &'a Descent, n: &BigUint) -> Self {
        Self {
            n: n.clone(),
            primorials: &descent.primorials,
            untried: &descent.discriminants,
            roots: SquareRoots::new(n),
            candidates: Vec::new(),
        }
    }

    /// Finds another link from N. Returns `None` if the discriminants run out, or if N turns out to
    /// be composite.
    fn next_link(&mut self, idle_threads: IdleThreads) -> Option<Link> {
        let threads: IdleThreads = if self.n.bits() >= MIN_PARALLEL_BITS {
            idle_threads
        } else {
            &|| NonZeroUsize::MIN
        };

        loop {
            if let Some(candidate) = self.pop_probable_prime(threads) {
                return Some(self.link_to(candidate));
            }
            let round = self.next_round(threads)?;
            self.candidates = self.find_candidates(&round, threads);
        }
    }

    fn link_to(&self, candidate: Candidate) -> Link {
        let Trace { discriminant, w } = candidate.trace;
        Link {
            n: self.n.clone(),
            w,
            r: candidate.r,
            discriminant: discriminant.clone(),
            factor_roots: self.factor_roots(discriminant).cloned().collect(),
            j_invariant: OnceLock::new(),
        }
    }

    /// Returns the square roots modulo N of the factors of a discriminant that was in a round.
    fn factor_roots(&self, discriminant: &Discriminant) -> impl Iterator<Item = &BigUint> {
        let factors = discriminant.factors.iter();
        factors.filter_map(|&factor| self.roots.get(factor))
    }

    /// Returns how many curve orders it takes to expect [`PRIMES_PER_ROUND`] primes among them.
    fn orders_per_round(&self) -> f64 {
        // By Mertens' theorem, a number near N with no factor below B is prime with a chance of
        // e^γ·log B/log N.
        let bits = self.n.bits();
        let bound_bits = f64::from(smooth::bound_bits(bits));
        PRIMES_PER_ROUND * bits as f64 / (EXP_GAMMA * bound_bits)
    }

    /// Step 1: takes the discriminants for a round, and computes the square roots of their factors.
    ///
    /// Returns `None` if no discriminant is left, or if a root shows that N is composite.
    fn next_round(&mut self, threads: IdleThreads) -> Option<Vec<&'a Discriminant>> {
        let wanted_orders = self.orders_per_round();
        let mut expected_orders = 0.0;
        let mut round = Vec::new();
        // The factors whose square roots this round has to compute.
        let mut rootless = Vec::new();

        while let Some((discriminant, rest)) = self.untried.split_first() {
            // 4N = W² + |D|·V² has no solution unless every factor of D is a square modulo N.
            let factors = &discriminant.factors;
            if !factors.iter().all(|&factor| self.roots.is_square(factor)) {
                self.untried = rest;
                continue;
            }

            let new_factors: Vec<i32> = factors
                .iter()
                .copied()
                .filter(|factor| self.roots.get(*factor).is_none() && !rootless.contains(factor))
                .collect();

            // Once there are enough orders, go on only while the new roots cost nothing extra, and
            // then only up to twice as many.
            let roots_are_free = new_factors.len() <= self.roots.spare_slots(rootless.len());
            let order_limit = if roots_are_free {
                2.0 * wanted_orders
            } else {
                wanted_orders
            };
            if expected_orders >= order_limit {
                break;
            }

            // There is a solution with a chance of 1 in the degree, and it gives two orders.
            expected_orders += 2.0 / f64::from(discriminant.degree);
            rootless.extend(new_factors);
            round.push(discriminant);
            self.untried = rest;
        }

        self.roots.compute(&rootless, threads())?;
        if round.is_empty() { None } else { Some(round) }
    }

    /// Step 2: returns the traces of all curves modulo N with this discriminant, if there are any.
    ///
    /// `hasse_bound` is ⌊2√N⌋.
    fn traces(&self, discriminant: &'a Discriminant, hasse_bound: &BigUint) -> Vec<Trace<'a>> {
        let mut root = BigUint::one();
        for factor_root in self.factor_roots(discriminant) {
            root = root * factor_root % &self.n;
        }

        let mut traces = Vec::new();
        for magnitude in cornacchia::traces(&self.n, hasse_bound, discriminant.magnitude, root) {
            let positive = BigInt::from(magnitude);
            for w in [-&positive, positive] {
                traces.push(Trace { discriminant, w });
            }
        }
        traces
    }

    /// Steps 2 and 3: returns the candidates that a round's discriminants give, the cheapest last.
    fn find_candidates(
        &self,
        round: &[&'a Discriminant],
        threads: IdleThreads,
    ) -> Vec<Candidate<'a>> {
        let bits = self.n.bits();
        let hasse_bound = (&self.n * 4).sqrt();
        let traces = parallel::map(threads(), round, |&discriminant| {
            self.traces(discriminant, &hasse_bound)
        });
        let traces: Vec<Trace> = traces.into_iter().flatten().collect();

        let orders: Vec<BigUint> = traces
            .iter()
            .map(|trace| curve_order(&self.n, &trace.w))
            .collect();
        let rough_parts = self.primorials.rough_parts(&orders, bits, threads());

        // The theorem behind a step needs R to be somewhat above √N. And a step that sheds only a
        // few bits costs more than another round would.
        let min_bits = bits / 2 + 3;
        let max_bits = bits - u64::from(smooth::bound_bits(bits)) / 2;

        let mut candidates = Vec::new();
        for (trace, r) in traces.into_iter().zip(rough_parts) {
            if (min_bits..=max_bits).contains(&r.bits()) {
                candidates.push(Candidate { trace, r });
            }
        }
        candidates.sort_by_key(|candidate| Reverse(candidate.cost()));
        candidates
    }

    /// Step 4: removes candidates, cheapest first, until one is a probable prime, and returns that.
    ///
    /// Many candidates are tested at once, but those after the first prime stay in the list. So the
    /// number of threads has no effect on the result.
    fn pop_probable_prime(&mut self, threads: IdleThreads) -> Option<Candidate<'a>> {
        let batch_len = public::slot_count(self.n.bits(), Reduction::Auto);
        while !self.candidates.is_empty() {
            let threads = threads();
            let cheapest_first = self.candidates.iter().rev();
            let numbers: Vec<&BigUint> = cheapest_first
                .take(batch_len * threads.get())
                .map(|candidate| &candidate.r)
                .collect();
            let batches: Vec<_> = numbers.chunks(batch_len).collect();
            let results = parallel::map(threads, &batches, |batch| are_probable_primes(batch));

            for is_probable_prime in results.concat() {
                let candidate = self.candidates.pop();
                if is_probable_prime {
                    return candidate;
                }
            }
        }
        None
    }
}

/// Runs Fermat's test, 2ⁿ ≡ 2 (mod n), on several odd numbers side by side.
///
/// So weak a test is enough, because a composite that passes it becomes a dead end when its first
/// square roots fail. A number below 2⁶⁴ would end the chain, so it gets an exact test.
fn are_probable_primes(numbers: &[&BigUint]) -> Vec<bool> {
    let ring = public::fastest(numbers, Reduction::Auto);
    let exponents: Vec<&[u64]> = numbers.iter().map(|n| n.limbs()).collect();
    let bits = numbers.iter().map(|n| n.bits()).max().unwrap_or(0);
    let powers = ring.leave(&power::of_two(&*ring, &exponents, bits));

    let mut results = Vec::with_capacity(numbers.len());
    for (&n, power) in numbers.iter().zip(&powers) {
        results.push(match u64::try_from(n) {
            Ok(word) => is_prime_u64(word),
            Err(_) => BigUint::from_limbs(power.limbs()).limbs() == [2],
        });
    }
    results
}

#[cfg(test)]
mod tests {
    use super::super::{prove, twists};
    use super::*;
    use crate::proof::check;
    use crate::proof::format::{self, Format};

    const ONE_THREAD: NonZeroUsize = NonZeroUsize::MIN;

    #[test]
    fn a_dead_end_is_left_behind() {
        // With so few discriminants, many numbers are dead ends.
        let descent = Descent {
            discriminants: discriminants::list(200, 1),
            primorials: Primorials::new(256, ONE_THREAD),
        };

        let mut abandoned = 0;
        for offset in [189u64, 357, 435, 587, 617, 923, 1053, 1299] {
            let prime = (BigUint::one() << 256) - offset;
            let mut found = 0;
            let Some(links) = descent.run(&prime, &|| ONE_THREAD, |_| found += 1) else {
                continue;
            };
            abandoned += found - links.len();

            let steps = twists::choose_curves(&links, ONE_THREAD).unwrap();
            let text = format::write(&prime, &steps, Format::Pari);
            assert_eq!(check(&text, ONE_THREAD), Ok(prime));
        }
        assert!(abandoned > 0);
    }

    #[test]
    fn a_pseudoprime_gets_no_proof() {
        // Every composite 2ᵖ − 1 and 2^(2ᵏ) + 1 passes Fermat's test to base 2.
        for n in [(BigUint::one() << 101) - 1, (BigUint::one() << 128) + 1] {
            assert_eq!(are_probable_primes(&[&n]), [true]);
            assert!(prove(&n, ONE_THREAD, &|_| ()).is_none());
        }
    }
}
