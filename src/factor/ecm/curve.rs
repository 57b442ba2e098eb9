//! Montgomery's curves by² = x³ + ax² + x, on the coordinates x = X/Z alone.
//!
//! Without y, two points can be added only if their difference is known. Nothing is ever inverted: even the
//! curve's constant is kept as a fraction, which costs a product in each doubling, and doublings are few.

use std::array::from_fn;
use std::mem::swap;

use super::chain::{Chain, Rule};
use crate::factor::residues::Residues;

#[derive(Clone, Copy, Default)]
pub(crate) struct Point<E> {
    pub(crate) x: E,
    pub(crate) z: E,
}

/// A curve in each lane.
pub(crate) struct Curve<'a, R: Residues> {
    pub(super) ring: &'a mut R,
    /// (a + 2)/4 = −numerator/denominator.
    numerator: R::Element,
    denominator: R::Element,
    spare: [R::Element; 4],
}

impl<'a, R: Residues> Curve<'a, R> {
    /// Suyama's curves from σ = `sigma` on, whose orders are multiples of 12, and a point on each.
    ///
    /// With u = σ² − 5 and v = 4σ, the point is u³/v³ and (a + 2)/4 = (v − u)³(3u + v)/16u³v. For σ from 6 to 2³⁰,
    /// each of those factors is a positive word, once v − u is turned round.
    pub(super) fn suyama(ring: &'a mut R, sigma: u64) -> (Self, Point<R::Element>) {
        let u = |lane: usize| (sigma + lane as u64).pow(2) - 5;
        let v = |lane: usize| 4 * (sigma + lane as u64);
        let mut spare: [_; 4] = from_fn(|_| ring.element(|_| 0));
        let [mut denominator, z, mut numerator] = [
            ring.element(u),
            ring.element(v),
            ring.element(|lane| u(lane) - v(lane)),
        ]
        .map(|mut base| {
            let [square, spare, ..] = &mut spare;
            ring.square(square, &base);
            ring.scale(&mut base, square, spare);
            base
        });
        let point = Point {
            x: denominator.clone(),
            z,
        };
        ring.scale(
            &mut numerator,
            &ring.element(|lane| 3 * u(lane) + v(lane)),
            &mut spare[0],
        );
        ring.scale(
            &mut denominator,
            &ring.element(|lane| 16 * v(lane)),
            &mut spare[0],
        );
        (
            Self {
                ring,
                numerator,
                denominator,
                spare,
            },
            point,
        )
    }

    /// The cubic with a = −2, whose points are the multiplicative group: g is the point (g + 1)²/(g − 1)².
    pub(crate) fn singular(ring: &'a mut R) -> Self {
        let (numerator, denominator) = (ring.element(|_| 0), ring.element(|_| 1));
        Self {
            ring,
            spare: from_fn(|_| numerator.clone()),
            numerator,
            denominator,
        }
    }

    /// `p = 2p`.
    #[inline(always)]
    pub(super) fn double(&mut self, p: &mut Point<R::Element>) {
        let (ring, [s, t, plus, minus]) = (&mut *self.ring, &mut self.spare);
        ring.add(s, &p.x, &p.z);
        ring.sub(t, &p.x, &p.z);
        ring.square(plus, s);
        ring.square(minus, t);
        // t = 4XZ.
        ring.sub(t, plus, minus);
        ring.mul(s, minus, &self.denominator);
        ring.mul(minus, t, &self.numerator);
        ring.mul(&mut p.x, plus, s);
        ring.sub(plus, s, minus);
        ring.mul(&mut p.z, plus, t);
    }

    /// `out = p + q`, given `p − q`; or the other way round.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        out: &mut Point<R::Element>,
        [p, q, difference]: [&Point<R::Element>; 3],
    ) {
        let (ring, [s, t, u, v]) = (&mut *self.ring, &mut self.spare);
        ring.sub(s, &p.x, &p.z);
        ring.add(t, &q.x, &q.z);
        ring.add(u, &p.x, &p.z);
        ring.sub(v, &q.x, &q.z);
        ring.mul(&mut out.x, s, t);
        ring.mul(&mut out.z, u, v);
        ring.add(s, &out.x, &out.z);
        ring.sub(t, &out.x, &out.z);
        ring.square(u, s);
        ring.square(v, t);
        ring.mul(&mut out.x, u, &difference.z);
        ring.mul(&mut out.z, v, &difference.x);
    }

    /// Multiplies `point` by the prime of `chain`.
    #[inline(always)]
    pub(super) fn multiply(
        &mut self,
        point: &mut Point<R::Element>,
        chain: Chain,
        spare: &mut [Point<R::Element>; 4],
    ) {
        // The references change places, and the points stay where they are.
        let [mut a, mut b, mut c, mut sum] = spare.each_mut();
        for copy in [&mut *a, &mut *b, &mut *c] {
            copy.x.clone_from(&point.x);
            copy.z.clone_from(&point.z);
        }
        self.double(a);
        for rule in chain {
            match rule {
                Rule::Swap => swap(&mut a, &mut b),
                Rule::Add => {
                    self.add(sum, [a, b, c]);
                    (b, c, sum) = (sum, b, c);
                }
                Rule::AddAndDouble => {
                    self.add(sum, [a, b, c]);
                    swap(&mut b, &mut sum);
                    self.double(a);
                }
                Rule::DoubleFirst => {
                    self.add(sum, [a, c, b]);
                    swap(&mut c, &mut sum);
                    self.double(a);
                }
                Rule::DoubleSecond => {
                    self.add(sum, [c, b, a]);
                    swap(&mut c, &mut sum);
                    self.double(b);
                }
            }
        }
        self.add(point, [a, b, c]);
    }
}
