//! Pocklington's theorem, for N − 1 = S·R with R prime.
//!
//! Modulo a prime factor p of N, Bˢ is not 1 and its Rth power is. So R divides p − 1, and p ≥ R + 1 > √N.

use super::claim::{Claim, Finding, require};
use crate::modular::{Modulus, Reduction};
use crate::num::BigInt;
use crate::proof::certificate::residue;

pub(super) fn check(claim: &Claim, b: &BigInt) -> Finding {
    let Claim { n, s, r, .. } = claim;
    require(
        (r + 1).pow(2) > *n,
        "R + 1 must be above the square root of N",
    )?;
    let modulus = Modulus::new(n, Reduction::Auto).expect("N is positive");
    let power = modulus.pow(&residue(b, n), s);
    require(
        claim.is_unit(&(&power + n - 1)),
        "B^S - 1 must be prime to N",
    )?;
    require(
        modulus.pow(&power, r).is_one(),
        "B^(N-1) must be 1 modulo N",
    )
}
