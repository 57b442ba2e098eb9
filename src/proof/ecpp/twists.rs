//! The last stage of ECPP: choosing a curve and a point for each link of the descent.
//!
//! A link fixes only the curve's j-invariant. Modulo N there are two different curves with that
//! invariant, called *twists* of each other, or six for j = 0 and four for j = 1728. One of them
//! has the order that the descent found.
//!
//! The twists come in pairs of *quadratic* twists. In Primo's notation, a pair is given by the
//! coefficients A and B. A number T then picks a point without taking a square root, and the Jacobi
//! symbol of L = T³ + AT + B decides which twist of the pair that point lies on.
//!
//! We find the right twist by trial: each attempt is put to the certificate checker,
//! `proof::check`. So a step that is chosen here needs no second check.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;

use super::descent::Link;
use crate::num::{BigInt, BigUint};
use crate::parallel;
use crate::proof::certificate::{Curve, CurveStep, Step, curve_order, residue};
use crate::proof::check::{Claim, batches};

/// The number of rounds, each of which tries one twist of every pair.
///
/// Two rounds try every twist, and later rounds try new points. A point on the right twist fails
/// only if its order divides the small factor S of the curve's order S·R. That is so rare that in
/// practice only a composite N uses up all the rounds.
const MAX_ROUNDS: usize = 8;

/// The values that are tried for T. Lower ones give the points of small order on y² = x³ + 1.
const T_RANGE: Range<i32> = 3..1 << 12;

/// The numbers among which to look for one that is not a square, or not a cube, modulo N.
const NON_RESIDUE_RANGE: Range<i32> = 2..1 << 16;

/// Turns each link into a step that the checker accepts. Returns `None` if that fails for any link.
pub(super) fn choose_curves(links: &[Arc<Link>], threads: NonZeroUsize) -> Option<Vec<CurveStep>> {
    let pairs = parallel::map(threads, links, |link| twist_pairs(link));
    let pairs: Vec<Vec<TwistPair>> = pairs.into_iter().collect::<Option<_>>()?;

    // A round tries one twist of each pair. That settles about half of the links, which then never
    // pay for a check of their other twists.
    let mut chosen: Vec<Option<CurveStep>> = links.iter().map(|_| None).collect();
    for round in 0..MAX_ROUNDS {
        let pending: Vec<usize> = (0..links.len()).filter(|&i| chosen[i].is_none()).collect();
        let attempts = parallel::map(threads, &pending, |&i| {
            attempts_for(i, &links[i], &pairs[i], round)
        });
        let attempts: Vec<Attempt> = attempts.into_iter().flatten().collect();

        let accepted = check_attempts(&attempts, threads)?;
        for (attempt, is_accepted) in attempts.into_iter().zip(accepted) {
            let choice = &mut chosen[attempt.link_index];
            if is_accepted && choice.is_none() {
                *choice = Some(attempt.step);
            }
        }
    }
    chosen.into_iter().collect()
}

/// A step that may or may not have the right twist.
struct Attempt {
    link_index: usize,
    step: CurveStep,
}

/// Returns one round's attempts for a link: one for each of its `pairs` of twists.
fn attempts_for(link_index: usize, link: &Link, pairs: &[TwistPair], round: usize) -> Vec<Attempt> {
    let mut attempts = Vec::new();
    for pair in pairs {
        let Some(curve) = pair.curve_for_round(&link.n, round) else {
            continue;
        };
        let step = CurveStep {
            n: link.n.clone(),
            s: curve_order(&link.n, &link.w) / &link.r,
            w: link.w.clone(),
            curve,
        };
        attempts.push(Attempt { link_index, step });
    }
    attempts
}

/// Returns whether the checker accepts each attempt. Returns `None` if an attempt fails a condition
/// that does not involve its curve, since no other twist could mend that.
fn check_attempts(attempts: &[Attempt], threads: NonZeroUsize) -> Option<Vec<bool>> {
    let steps: Vec<Step> = attempts.iter().map(|a| a.step.to_step()).collect();
    let mut claims = Vec::with_capacity(steps.len());
    for (attempt, step) in attempts.iter().zip(&steps) {
        claims.push(Claim::new(attempt.step.n.clone(), step).ok()?);
    }

    let verdicts = parallel::map(threads, &batches(&claims), |batch| batch.check());
    Some(verdicts.concat().iter().map(Result::is_ok).collect())
}

/// The curve y² = x³ + Ax + B together with its quadratic twist.
struct TwistPair {
    a: BigInt,
    b: BigInt,
    /// The j-invariant, if A and B follow from it. A certificate then states only that.
    j: Option<BigInt>,
}

/// Returns all the pairs of twists that have the link's j-invariant.
fn twist_pairs(link: &Link) -> Option<Vec<TwistPair>> {
    let n = &link.n;
    let mut small_numbers = NON_RESIDUE_RANGE.map(BigInt::from);
    match link.discriminant.magnitude {
        // D = −3 has j = 0. The pairs are y² = x³ + gⁱ, for a g that is not a cube.
        3 => {
            let g = small_numbers.find(|g| is_non_cube(g.magnitude(), n))?;
            let pairs = (0..3).map(|i| TwistPair::from_coefficients(BigInt::ZERO, g.pow(i)));
            Some(pairs.collect())
        }
        // D = −4 has j = 1728. The pairs are y² = x³ + gⁱx, for a g that is not a square.
        4 => {
            let g = small_numbers.find(|g| g.jacobi(n) == Some(-1))?;
            let pairs = (0..2).map(|i| TwistPair::from_coefficients(g.pow(i), BigInt::ZERO));
            Some(pairs.collect())
        }
        _ => Some(vec![TwistPair::from_invariant(link.j_invariant()?, n)]),
    }
}

/// Returns whether `g` is not a cube modulo a prime n ≡ 1 (mod 3), where cubes have g^⌊n/3⌋ ≡ 1.
fn is_non_cube(g: &BigUint, n: &BigUint) -> bool {
    let power = g.mod_pow(&(n / 3), n);
    power.is_some_and(|power| !power.is_one())
}

impl TwistPair {
    fn from_coefficients(a: BigInt, b: BigInt) -> Self {
        Self { a, b, j: None }
    }

    fn from_invariant(j: &BigUint, n: &BigUint) -> Self {
        let j = BigInt::from(j.clone());
        let (a, b) = Curve::coefficients(&j);
        Self {
            a: residue(&a, n).into(),
            b: residue(&b, n).into(),
            j: Some(j),
        }
    }

    /// Returns the twist and the point to try in `round`. The two twists take turns, and each gets
    /// a new point on every turn.
    fn curve_for_round(&self, n: &BigUint, round: usize) -> Option<Curve> {
        let wanted_symbol = if round.is_multiple_of(2) { 1 } else { -1 };
        let is_on_wanted_twist = |t: &BigInt| {
            let l = t.pow(3) + &self.a * t + &self.b;
            l.jacobi(n) == Some(wanted_symbol)
        };
        let mut suitable = T_RANGE.map(BigInt::from).filter(is_on_wanted_twist);
        let t = suitable.nth(round / 2)?;

        Some(match &self.j {
            Some(j) => Curve::Invariant { j: j.clone(), t },
            None => Curve::Coefficients {
                a: self.a.clone(),
                b: self.b.clone(),
                t,
            },
        })
    }
}
