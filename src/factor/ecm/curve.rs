//! Arithmetic on Montgomery curves By² = x³ + Ax² + x, using only the coordinate x = X/Z.
//!
//! Without y, a point cannot be told from its negative, and two points can be added only if their
//! difference is known. Nothing is ever inverted. Even the curve's constant is kept as a fraction,
//! which costs one more product in each doubling, and doublings are few.

use std::array::from_fn;
use std::mem::swap;

use super::chain::{Chain, Rule};
use crate::factor::residues::Residues;

/// The least parameter σ from which none of Suyama's curves is degenerate.
pub(crate) const FIRST_SIGMA: u64 = 6;

/// A point in each lane, in the projective coordinates (X : Z). At infinity, Z is zero.
#[derive(Clone, Copy, Default)]
pub(crate) struct Point<E> {
    pub(crate) x: E,
    pub(crate) z: E,
}

/// A curve in each lane of a ring.
pub(crate) struct Curve<'a, R: Residues> {
    pub(super) ring: &'a mut R,
    /// With `denominator`, the constant that doubling needs: (A + 2)/4 = −numerator/denominator.
    numerator: R::Element,
    denominator: R::Element,
    scratch: [R::Element; 4],
}

impl<'a, R: Residues> Curve<'a, R> {
    /// Returns Suyama's curves for σ = `first_sigma`, `first_sigma + 1` and so on, one in each
    /// lane, and a point on each. The order of every such curve is a multiple of 12.
    ///
    /// With u = σ² − 5 and v = 4σ, the point is (u³ : v³), and (A + 2)/4 is
    /// −(u − v)³(3u + v)/(16u³v). For σ from 6 to 2³⁰, each of u, v, u − v, 3u + v and 16v is a
    /// positive word.
    pub(super) fn suyama(ring: &'a mut R, first_sigma: u64) -> (Self, Point<R::Element>) {
        let u = |lane: usize| (first_sigma + lane as u64).pow(2) - 5;
        let v = |lane: usize| 4 * (first_sigma + lane as u64);
        let mut scratch = from_fn(|_| ring.constant(0));

        let point = Point {
            x: cube(ring, u, &mut scratch),
            z: cube(ring, v, &mut scratch),
        };

        let mut numerator = cube(ring, |lane| u(lane) - v(lane), &mut scratch);
        let three_u_plus_v = ring.element(|lane| 3 * u(lane) + v(lane));
        ring.mul_assign(&mut numerator, &three_u_plus_v, &mut scratch[0]);

        let mut denominator = point.x.clone();
        let sixteen_v = ring.element(|lane| 16 * v(lane));
        ring.mul_assign(&mut denominator, &sixteen_v, &mut scratch[0]);

        let curve = Self {
            ring,
            numerator,
            denominator,
            scratch,
        };
        (curve, point)
    }

    /// Returns the singular cubic with A = −2, whose group is the multiplicative group of the ring.
    /// A unit g corresponds to the point ((g + 1)² : (g − 1)²).
    pub(crate) fn singular(ring: &'a mut R) -> Self {
        let zero = ring.constant(0);
        Self {
            scratch: from_fn(|_| zero.clone()),
            numerator: zero,
            denominator: ring.constant(1),
            ring,
        }
    }

    /// Replaces `p` with 2p.
    ///
    /// With S = (X + Z)² and D = (X − Z)², so that S − D = 4XZ, the double is
    /// (S·D : 4XZ·(D + 4XZ·(A + 2)/4)). Here both coordinates are multiplied by the denominator of
    /// the curve's constant.
    #[inline(always)]
    pub(super) fn double(&mut self, p: &mut Point<R::Element>) {
        let ring = &mut *self.ring;
        let [t0, t1, t2, t3] = &mut self.scratch;
        ring.add(t0, &p.x, &p.z);
        ring.sub(t1, &p.x, &p.z);
        ring.square(t2, t0); // S
        ring.square(t3, t1); // D
        ring.sub(t1, t2, t3); // 4XZ
        ring.mul(t0, t3, &self.denominator); // D·denominator
        ring.mul(t3, t1, &self.numerator); // 4XZ·numerator
        ring.mul(&mut p.x, t2, t0);
        ring.sub(t2, t0, t3); // D·denominator − 4XZ·numerator
        ring.mul(&mut p.z, t2, t1);
    }

    /// Sets `out` to p + q, given `difference` = p − q. Given p + q instead, it computes p − q.
    ///
    /// With U = (Xp − Zp)(Xq + Zq) and V = (Xp + Zp)(Xq − Zq), and with (Xd : Zd) the difference,
    /// the sum is (Zd·(U + V)² : Xd·(U − V)²).
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        out: &mut Point<R::Element>,
        p: &Point<R::Element>,
        q: &Point<R::Element>,
        difference: &Point<R::Element>,
    ) {
        let ring = &mut *self.ring;
        let [t0, t1, t2, t3] = &mut self.scratch;
        ring.sub(t0, &p.x, &p.z);
        ring.add(t1, &q.x, &q.z);
        ring.add(t2, &p.x, &p.z);
        ring.sub(t3, &q.x, &q.z);
        ring.mul(&mut out.x, t0, t1); // U
        ring.mul(&mut out.z, t2, t3); // V
        ring.add(t0, &out.x, &out.z);
        ring.sub(t1, &out.x, &out.z);
        ring.square(t2, t0); // (U + V)²
        ring.square(t3, t1); // (U − V)²
        ring.mul(&mut out.x, t2, &difference.z);
        ring.mul(&mut out.z, t3, &difference.x);
    }

    /// Multiplies `point` by the prime that `chain` leads to, and overwrites `scratch`.
    #[inline(always)]
    pub(super) fn multiply(
        &mut self,
        point: &mut Point<R::Element>,
        chain: Chain,
        scratch: &mut [Point<R::Element>; 4],
    ) {
        // A chain starts from the multiples (a, b, c) = (2, 1, 1). Its rules exchange these
        // references, and the points themselves stay where they are.
        let [mut a, mut b, mut c, mut sum] = scratch.each_mut();
        for copy in [&mut *a, &mut *b, &mut *c] {
            copy.x.clone_from(&point.x);
            copy.z.clone_from(&point.z);
        }
        self.double(a);

        for rule in chain {
            match rule {
                Rule::Swap => swap(&mut a, &mut b),
                Rule::Add => {
                    self.add(sum, a, b, c);
                    swap(&mut c, &mut b);
                    swap(&mut b, &mut sum);
                }
                Rule::AddAndDouble => {
                    self.add(sum, a, b, c);
                    swap(&mut b, &mut sum);
                    self.double(a);
                }
                Rule::DoubleFirst => {
                    self.add(sum, a, c, b);
                    swap(&mut c, &mut sum);
                    self.double(a);
                }
                Rule::DoubleSecond => {
                    self.add(sum, c, b, a);
                    swap(&mut c, &mut sum);
                    self.double(b);
                }
            }
        }
        self.add(point, a, b, c);
    }
}

/// Returns the element that has the cube of `value(lane)` in each lane.
#[inline(always)]
fn cube<R: Residues>(
    ring: &mut R,
    value: impl Fn(usize) -> u64,
    scratch: &mut [R::Element; 4],
) -> R::Element {
    let [square, spare, ..] = scratch;
    let mut x = ring.element(value);
    ring.square(square, &x);
    ring.mul_assign(&mut x, square, spare);
    x
}
