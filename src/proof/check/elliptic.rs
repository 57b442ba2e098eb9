//! The theorem of Goldwasser and Kilian, for a point P on a curve modulo N, and R prime.
//!
//! Modulo a prime factor p of N the curve is elliptic, U = S·P is not the point at infinity, and R·U is. So
//! the curve has at least R points, and by Hasse's theorem at most (√p + 1)². With R > (N^¼ + 1)², p > √N.

use std::cell::LazyCell;

use super::claim::{Claim, Finding, require};
use crate::num::BigUint;
use crate::proof::arithmetic::{Lanes, Point};
use crate::proof::certificate::{Group, Model};

pub(super) fn check(claims: &[Claim]) -> Vec<Finding> {
    let model = |claim: &Claim| match claim.group {
        Group::Elliptic { curve, .. } => curve.model(&claim.n),
        _ => unreachable!("a batch is of one kind"),
    };
    let models: Vec<_> = claims.iter().map(model).collect();
    let multiples = LazyCell::new(|| multiples(claims, &models));
    let judge = |(lane, (claim, Model { a, b, .. })): (usize, (&Claim, &Model))| {
        require(
            is_large(&claim.r, &claim.n),
            "R must be above (N^(1/4) + 1)^2",
        )?;
        require(
            claim.is_unit(&(a.pow(3) * 4 + b.pow(2) * 27)),
            "4a^3 + 27b^2 must be prime to N",
        )?;
        require(
            multiples[lane].u_is_finite,
            "S times the point must be finite, by inverses that exist",
        )?;
        require(
            multiples[lane].r_kills_u,
            "S*R times the point must be infinite, by inverses that exist",
        )
    };
    claims.iter().zip(&models).enumerate().map(judge).collect()
}

/// Whether (√R − 1)⁴ > N, which is R² + 6R + 1 − N > 4(R + 1)√R.
fn is_large(r: &BigUint, n: &BigUint) -> bool {
    (r.pow(2) + r * 6 + 1)
        .checked_sub(n)
        .is_some_and(|left| left.pow(2) > (r + 1).pow(2) * r * 16)
}

/// What holds modulo every prime factor of N.
struct Multiples {
    u_is_finite: bool,
    r_kills_u: bool,
}

fn multiples(claims: &[Claim], models: &[Model]) -> Vec<Multiples> {
    let (lanes, one) = (
        Lanes::new(claims.iter().map(|claim| &claim.n).collect()),
        BigUint::one(),
    );
    let enter = |part: fn(&Model) -> &BigUint| lanes.enter(models.iter().map(part));
    let a = enter(|model| &model.a);
    let point = Point {
        x: enter(|model| &model.x),
        y: enter(|model| &model.y),
        z: lanes.enter(models.iter().map(|_| &one)),
    };
    // A sound step meets no exception, as S and R/2 are further below R than a window reaches.
    let window = if claims.iter().all(|claim| claim.n.bits() > 32) {
        5
    } else {
        1
    };

    let u = point.times(
        &a,
        &claims.iter().map(|claim| claim.s).collect::<Vec<_>>(),
        window.min(3),
    );
    // Infinity itself cannot be told from an exception, so we ask whether (R − 1)·U = −U.
    let halves: Vec<_> = claims.iter().map(|claim| &claim.r >> 1).collect();
    let v = u
        .times(&a, &halves.iter().collect::<Vec<_>>(), window)
        .doubled(&a, 1);
    let [dx, dy] = v.differences(&u.negated());

    let [uz, vz, dx, dy] = [u.z, v.z, dx, dy].map(|residue| residue.common_factors());
    let judge = |(lane, claim): (usize, &Claim)| Multiples {
        u_is_finite: uz[lane].is_one(),
        r_kills_u: claim.r.is_odd()
            && vz[lane].is_one()
            && dx[lane] == claim.n
            && dy[lane] == claim.n,
    };
    claims.iter().enumerate().map(judge).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_exact() {
        // For N = k⁴ it is (k + 1)², and a little less for N = k⁴ − 1.
        for k in [
            BigUint::from(2u8),
            1000u32.into(),
            BigUint::from(3u8).pow(200),
        ] {
            let (n, bound) = (k.pow(4), (k + 1).pow(2));
            assert!(!is_large(&bound, &n) && is_large(&(&bound + 1), &n));
            assert!(is_large(&bound, &(&n - 1)) && !is_large(&(bound - 1), &(n - 1)));
        }
    }
}
