//! Proth's theorem: if k < 2ⁿ and a^((N−1)/2) ≡ −1, then N = k·2ⁿ + 1 is prime, since 2ⁿ divides p − 1 for
//! every prime factor p. By Euler's criterion a prime passes with any a whose Jacobi symbol is −1.

use super::parameters::non_residue;
use super::neighbour::Form;
use crate::proof::progress::Advance;

pub(super) fn decide(form: &Form, advance: Advance) -> Option<bool> {
    let start = non_residue(form.n)?.mod_pow(&form.k, form.n)?;
    Some(form.squarings(start, 0, form.twos - 1, advance) + 1 == *form.n)
}
