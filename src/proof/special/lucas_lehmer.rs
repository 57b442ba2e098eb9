//! The Lucas-Lehmer test: for an odd prime p, 2ᵖ − 1 is prime just if it divides the term p − 2 of
//! 4, 14, 194, …, where each is the square of the last, less 2.

use super::neighbour::Form;
use super::mersenne::Mersenne;
use crate::prime::is_prime_u64;
use crate::proof::progress::Advance;

pub(super) fn decide(form: &Form, advance: Advance) -> bool {
    let p = form.twos;
    // 2ᵃ − 1 divides 2ᵃᵇ − 1.
    if !is_prime_u64(p) {
        return false;
    }
    let Some(mut term) = Mersenne::new(p, 4) else {
        return form.squarings(4u8.into(), 2, p - 2, advance).is_zero();
    };
    for _ in 2..p {
        term.square_less_two();
        advance(1);
    }
    term.is_zero()
}
