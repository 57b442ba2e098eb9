//! Riesel's test, with Rödseth's start (1994): let k < 2ⁿ be odd, and let P − 2 and P + 2 have the Jacobi
//! symbols 1 and −1 over N = k·2ⁿ − 1. Then N is prime just if it divides the Lucas number V(k·2ⁿ⁻²).

use super::parameters::parameters;
use super::neighbour::Form;
use crate::proof::progress::Advance;

pub(super) fn decide(form: &Form, advance: Advance) -> Option<bool> {
    let n = form.n;
    let p =
        parameters(n).find(|p| (p + 2).jacobi(n) == Some(-1) && (p - 2).jacobi(n) == Some(1))?;
    Some(
        form.squarings(form.lucas(&p, &form.k), 2, form.twos - 2, advance)
            .is_zero(),
    )
}
