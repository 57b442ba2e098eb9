//! The choice of a curve and a point for each link.
//!
//! Curves of one invariant have two orders between them, or six for j = 0 and four for j = 1728. Primo's T
//! picks a point, and by the Jacobi symbol of its L a quadratic twist, without a square root. The other twists
//! come from a factor in A or B. Nothing tells which has our order but trying, so the checker is asked, and
//! what it accepts needs no second check.

use std::num::NonZeroUsize;
use std::sync::Arc;

use super::descent::Link;
use crate::num::{BigInt, BigUint};
use crate::parallel;
use crate::proof::certificate::{Curve, Group, Row, Step, residue};
use crate::proof::check::{Claim, batches, theorems};

/// A point on the right twist fails only if its order divides S, so only a composite N needs them all.
const ROUNDS: usize = 8;

pub(super) fn choose(links: &[Arc<Link>], threads: NonZeroUsize) -> Option<Vec<Row>> {
    let twists: Vec<_> = parallel::map(threads, links, |link| twists(link))
        .into_iter()
        .collect::<Option<_>>()?;
    let mut chosen: Vec<Option<Row>> = links.iter().map(|_| None).collect();
    for round in 0..ROUNDS {
        // Half of the twists at a time, since the first half will do for half of the links.
        let open: Vec<_> = (0..links.len()).filter(|&i| chosen[i].is_none()).collect();
        let attempts = parallel::map(threads, &open, |&i| {
            let attempt =
                |twist: &Twist| Some((i, row(&links[i], twist.with_point(&links[i].n, round)?)));
            twists[i].iter().filter_map(attempt).collect::<Vec<_>>()
        });
        let attempts: Vec<_> = attempts.into_iter().flatten().collect();
        let accepted = judge(attempts.iter().map(|(_, row)| row), threads)?;
        for ((i, row), _) in attempts
            .into_iter()
            .zip(accepted)
            .filter(|(_, accepted)| *accepted)
        {
            chosen[i].get_or_insert(row);
        }
    }
    chosen.into_iter().collect()
}

fn row(Link { n, w, r, .. }: &Link, curve: Curve) -> Row {
    Row {
        n: n.clone(),
        s: (BigInt::from(n + 1) - w).into_magnitude() / r,
        w: w.clone(),
        curve,
    }
}

fn judge<'a>(rows: impl Iterator<Item = &'a Row>, threads: NonZeroUsize) -> Option<Vec<bool>> {
    let step = |Row { n, s, w, curve }: &Row| Step {
        n: Some(n.clone()),
        s: s.clone().into(),
        group: Group::Elliptic {
            w: w.clone(),
            curve: curve.clone(),
        },
    };
    let steps: Vec<_> = rows.map(step).collect();
    let claims: Vec<_> = steps
        .iter()
        .map(|step| Claim::new(step.n.clone()?, step).ok())
        .collect::<Option<_>>()?;
    let findings = parallel::map(threads, &batches(&claims), |(_, batch)| theorems(batch));
    Some(findings.concat().iter().map(Result::is_ok).collect())
}

/// A curve, up to the quadratic twist.
struct Twist {
    j: Option<BigInt>,
    a: BigInt,
    b: BigInt,
}

fn twists(link: &Link) -> Option<Vec<Twist>> {
    let (n, mut small) = (&link.n, (2..1 << 16).map(BigInt::from));
    let plain = |a, b| Twist { j: None, a, b };
    Some(match link.discriminant.size {
        3 => {
            let g = small.find(|g| {
                g.magnitude()
                    .mod_pow(&(n / 3), n)
                    .is_some_and(|power| !power.is_one())
            })?;
            (0..3).map(|i| plain(BigInt::ZERO, g.pow(i))).collect()
        }
        4 => {
            let g = small.find(|g| g.jacobi(n) == Some(-1))?;
            (0..2).map(|i| plain(g.pow(i), BigInt::ZERO)).collect()
        }
        _ => {
            let j = BigInt::from(link.invariant()?.clone());
            let (a, b) = Curve::coefficients(&j);
            vec![Twist {
                j: Some(j),
                a: residue(&a, n).into(),
                b: residue(&b, n).into(),
            }]
        }
    })
}

impl Twist {
    /// The quadratic twists take turns, with a new point each time.
    fn with_point(&self, n: &BigUint, round: usize) -> Option<Curve> {
        let symbol = if round.is_multiple_of(2) { 1 } else { -1 };
        let suits = |t: &BigInt| (t.pow(3) + &self.a * t + &self.b).jacobi(n) == Some(symbol);
        // Below 3 lie the points of small order on y² = x³ + 1.
        let t = (3..1 << 12)
            .map(BigInt::from)
            .filter(suits)
            .nth(round / 2)?;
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
