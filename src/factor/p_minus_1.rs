//! Pollard's p − 1.
//!
//! If p − 1 has only small primes, then 3 raised to all of them is 1 modulo p. This is one curve's worth of luck
//! at a ninth of the cost, so its first bound is set far higher. The second stage is that of the curves.

use super::ecm::{self, Curve, Plan, Point};
use super::residues::{Gcd, Limbs};
use crate::modular::{Modulus, Reduction};
use crate::num::BigUint;
use crate::prime::primes_in;

/// Primes between gcds.
const BATCH: usize = 256;

/// A proper divisor of the odd number `n`, with `first` as the first bound and the second bound of `plan`.
pub(super) fn divisor(
    n: &BigUint,
    first: u32,
    plan: &Plan,
    proceed: impl Fn() -> bool,
) -> Option<BigUint> {
    let modulus = Modulus::new(n, Reduction::Auto)?;
    let mut primes = primes_in(2..first + 1)
        .flat_map(|p| std::iter::repeat_n(p, first.ilog(p) as usize))
        .peekable();
    let mut power = BigUint::from(3u8);
    while primes.peek().is_some() {
        proceed().then_some(())?;
        let batch: Vec<_> = primes.by_ref().take(BATCH).map(BigUint::from).collect();
        let next = modulus.pow(&power, &batch.iter().product());
        match Gcd::of(&(&next + n - 1), n) {
            Gcd::One => power = next,
            Gcd::Proper(divisor) => return Some(divisor),
            Gcd::All => return retrace(&modulus, power, &batch),
        }
    }
    let mut ring = Limbs::new(n);
    let point = Point {
        x: ring.residue(&(&power + 1).pow(2)),
        z: ring.residue(&(power + n - 1).pow(2)),
    };
    let mut room = ecm::room(&ring, plan);
    ecm::second_stage(
        &mut Curve::singular(&mut ring),
        point,
        plan,
        &mut room,
        &proceed,
    )
}

/// Goes through a batch that caught every prime, with a gcd at each step.
fn retrace(modulus: &Modulus, mut power: BigUint, batch: &[BigUint]) -> Option<BigUint> {
    batch.iter().find_map(|prime| {
        power = modulus.pow(&power, prime);
        Gcd::of(&(&power + modulus.value() - 1), modulus.value()).proper()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stage_finds_the_primes_within_its_bound() {
        // 2⁶¹ − 2 has primes up to 1321, the next being 331; 2³¹ − 2 up to 331; and 2¹⁰⁷ − 2 a long one.
        let [short, smooth, rough] = [31, 61, 107].map(|bits| (BigUint::one() << bits) - 1);
        let find = |n, first, second| divisor(&n, first, &Plan::new(15, second), || true);
        assert_eq!(find(&smooth * &rough, 1321, 30), Some(smooth.clone()));
        assert_eq!(find(&smooth * &rough, 331, 1321), Some(smooth.clone()));
        assert_eq!(find(&smooth * &rough, 331, 400), None);
        assert_eq!(find(&smooth * &short, 1321, 30), Some(short));
    }
}
