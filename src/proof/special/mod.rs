//! Tests for numbers whose neighbour N − 1 or N + 1 is largely made of small primes. Each costs about as much
//! as a few powers, and leaves nothing that a certificate could hold.

mod factored;
mod lucas_lehmer;
mod parameters;
mod proth;
mod riesel;
mod neighbour;
mod mersenne;

use neighbour::{Form, Side};

use super::progress::Advance;
use crate::num::BigUint;

/// Whether an odd `n` above 2⁶⁴ is prime, or `None` if it has no special form.
pub(super) fn decide(n: &BigUint, advance: Advance) -> Option<bool> {
    // Four divides just one of the neighbours.
    let form = Form::new(n, if n.bit(1) { Side::Above } else { Side::Below });
    let by_twos = match form.side {
        _ if form.k.bits() > form.twos => None,
        Side::Below => proth::decide(&form, advance),
        Side::Above if form.k.is_one() => Some(lucas_lehmer::decide(&form, advance)),
        Side::Above => riesel::decide(&form, advance),
    };
    by_twos.or_else(|| factored::decide(n))
}
