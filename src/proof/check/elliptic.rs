//! The check of an elliptic-curve step, by the theorem of Goldwasser and Kilian.
//!
//! The step gives a curve modulo N and a point P on it. Suppose that R is prime, and that modulo
//! every prime factor p of N:
//!
//! - the curve is not singular,
//! - U = S·P is not the point at infinity, and
//! - R·U is the point at infinity.
//!
//! Then U has the order R, so the curve has at least R points modulo p. By Hasse's theorem it has
//! at most (√p + 1)². So if R > (N^¼ + 1)², every p is above √N, and N is prime.

use std::cell::LazyCell;

use super::claim::{Claim, Verdict, require};
use crate::num::BigUint;
use crate::proof::arithmetic::{Lanes, Point};
use crate::proof::certificate::{ExplicitCurve, Group};

/// The window, in bits, for multiplying a point by R/2.
const WINDOW_BITS: u32 = 5;

/// The window for multiplying by S, which is usually too short to repay a larger table.
const COFACTOR_WINDOW_BITS: u32 = 3;

/// An N of up to this many bits gets windows of one bit.
///
/// [`Point::times`] needs the point's order to exceed the scalar by more than twice the range of a
/// window. In a sound step S and R/2 are that far below the orders, unless the numbers are tiny.
const MAX_TINY_BITS: u64 = 32;

/// Checks a batch of elliptic claims side by side, and returns a verdict for each.
pub(super) fn check(claims: &[Claim]) -> Vec<Verdict> {
    let curves: Vec<ExplicitCurve> = claims.iter().map(curve_of).collect();

    // The multiplications are the expensive part, so they wait until some claim needs them.
    let point_tests = LazyCell::new(|| test_points(claims, &curves));

    let mut verdicts = Vec::with_capacity(claims.len());
    for (lane, (claim, curve)) in claims.iter().zip(&curves).enumerate() {
        let verdict = check_parameters(claim, curve).and_then(|()| point_tests[lane].verdict());
        verdicts.push(verdict);
    }
    verdicts
}

fn curve_of(claim: &Claim) -> ExplicitCurve {
    let Group::Elliptic { curve, .. } = claim.group else {
        unreachable!("a batch is of one kind");
    };
    curve.to_explicit(&claim.n)
}

/// Checks that R is large enough, and that the curve is not singular modulo any factor of N.
fn check_parameters(claim: &Claim, curve: &ExplicitCurve) -> Verdict {
    require(
        is_large_enough(&claim.r, &claim.n),
        "R must be above (N^(1/4) + 1)^2",
    )?;
    let discriminant = curve.a.pow(3) * 4 + curve.b.pow(2) * 27;
    require(
        claim.is_coprime_to_n(&discriminant),
        "4a^3 + 27b^2 must be prime to N",
    )
}

/// Returns whether R > (N^¼ + 1)², exactly and in integers.
///
/// That bound is (√R − 1)⁴ > N, which expands to R² + 6R + 1 − N > 4(R + 1)√R. If the left side is
/// not negative, both sides can be squared.
fn is_large_enough(r: &BigUint, n: &BigUint) -> bool {
    let Some(left) = (r.pow(2) + r * 6 + 1).checked_sub(n) else {
        return false;
    };
    let right_squared = (r + 1).pow(2) * r * 16;
    left.pow(2) > right_squared
}

/// What the multiples of one claim's point show, modulo every prime factor of N.
struct PointTest {
    /// U = S·P is not the point at infinity.
    u_is_finite: bool,
    /// R·U is the point at infinity.
    r_times_u_is_infinite: bool,
}

impl PointTest {
    fn verdict(&self) -> Verdict {
        require(
            self.u_is_finite,
            "S times the point must be finite, by inverses that exist",
        )?;
        require(
            self.r_times_u_is_infinite,
            "S*R times the point must be infinite, by inverses that exist",
        )
    }
}

/// Multiplies each claim's point by S and then by R, with one claim per lane.
fn test_points(claims: &[Claim], curves: &[ExplicitCurve]) -> Vec<PointTest> {
    let lanes = Lanes::new(claims.iter().map(|claim| &claim.n).collect());
    let one = BigUint::one();
    let a = lanes.enter(curves.iter().map(|curve| &curve.a));
    let point = Point {
        x: lanes.enter(curves.iter().map(|curve| &curve.x)),
        y: lanes.enter(curves.iter().map(|curve| &curve.y)),
        z: lanes.enter(curves.iter().map(|_| &one)),
    };

    let has_tiny_n = claims.iter().any(|claim| claim.n.bits() <= MAX_TINY_BITS);
    let window_bits = if has_tiny_n { 1 } else { WINDOW_BITS };

    let cofactors: Vec<&BigUint> = claims.iter().map(|claim| claim.s).collect();
    let u = point.times(&a, &cofactors, window_bits.min(COFACTOR_WINDOW_BITS));

    // R·U itself would show nothing: the point at infinity has Z = 0, and so does any result for
    // which the formulas failed. So for an odd R we ask whether V = (R − 1)·U equals −U.
    let halves: Vec<BigUint> = claims.iter().map(|claim| &claim.r >> 1).collect();
    let halves: Vec<&BigUint> = halves.iter().collect();
    let v = u.times(&a, &halves, window_bits).doubled(&a, 1);
    let (dx, dy) = v.coordinate_differences(&u.negated());

    // A gcd of 1 shows that a Z is invertible, and a gcd of N shows that a difference is zero.
    let u_z_gcds = u.z.gcds_with_moduli();
    let v_z_gcds = v.z.gcds_with_moduli();
    let dx_gcds = dx.gcds_with_moduli();
    let dy_gcds = dy.gcds_with_moduli();

    let mut tests = Vec::with_capacity(claims.len());
    for (lane, claim) in claims.iter().enumerate() {
        let v_is_finite = v_z_gcds[lane].is_one();
        let v_is_minus_u = dx_gcds[lane] == claim.n && dy_gcds[lane] == claim.n;
        tests.push(PointTest {
            u_is_finite: u_z_gcds[lane].is_one(),
            r_times_u_is_infinite: claim.r.is_odd() && v_is_finite && v_is_minus_u,
        });
    }
    tests
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_exact() {
        let three = BigUint::from(3u8);
        for k in [BigUint::from(2u8), BigUint::from(1000u32), three.pow(200)] {
            // For N = k⁴ the bound is exactly (k + 1)², which R must exceed.
            let n = k.pow(4);
            let bound = (k + 1).pow(2);
            assert!(!is_large_enough(&bound, &n));
            assert!(is_large_enough(&(&bound + 1), &n));

            // For N = k⁴ − 1 it is a little less.
            let n = n - 1;
            assert!(is_large_enough(&bound, &n));
            assert!(!is_large_enough(&(bound - 1), &n));
        }
    }
}
