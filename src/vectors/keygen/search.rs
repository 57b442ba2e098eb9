//! The search that every method comes down to: along a progression, for the first prime.

use rand::rngs::SysRng;

use crate::num::BigUint;
use crate::prime::{Method, Test, small_factor};

/// As many candidates as the vector unit tests at once.
const LANES: usize = 8;

/// The odd numbers that are 1 modulo one number and −1 modulo another.
pub struct Progression {
    residue: BigUint,
    pub step: BigUint,
}

impl Progression {
    /// For odd numbers. There is none unless they are coprime.
    pub fn new(below: &BigUint, above: &BigUint) -> Option<Self> {
        let inverse = if above.is_one() {
            BigUint::ZERO
        } else {
            below.mod_inverse(above)?
        };
        let step = below * above * 2;
        Some(Self {
            residue: (&step + 1 - below * inverse * 2) % &step,
            step,
        })
    }

    /// Its first member from `x` up.
    pub fn first_from(&self, x: &BigUint) -> BigUint {
        x + (&self.residue + &self.step - x % &self.step) % &self.step
    }
}

/// Drops nearly all composites from `candidates`, and no prime. Each keeps what it came with.
pub fn sift<T>(
    candidates: impl Iterator<Item = (BigUint, T)>,
) -> impl Iterator<Item = (BigUint, T)> {
    let has_small_factor =
        |n: &BigUint| n.bits() > 16 && small_factor(n, n.bits().pow(2) / 32).is_some();
    let mut candidates = candidates.filter(move |(n, _)| !has_small_factor(n)).fuse();
    let test = Test::new(Method::MillerRabin).bases(vec![2u8.into()]);
    let batches = std::iter::from_fn(move || {
        let (numbers, tags): (Vec<_>, Vec<_>) = candidates.by_ref().take(LANES).unzip();
        let verdicts = test
            .run_all(&numbers, &mut SysRng)
            .expect("chosen bases need no randomness");
        let tested = numbers.into_iter().zip(tags).zip(verdicts);
        (tested.len() > 0).then(|| {
            tested
                .filter(|(_, verdict)| verdict.passed())
                .map(|(candidate, _)| candidate)
        })
    });
    batches.flatten()
}

pub fn first_prime(candidates: impl Iterator<Item = BigUint>) -> Option<BigUint> {
    let test = Test::new(Method::Bpsw);
    let is_prime = |n: &BigUint| {
        test.run(n, &mut SysRng)
            .expect("Baillie-PSW needs no randomness")
            .passed()
    };
    sift(candidates.map(|n| (n, ())))
        .map(|(n, ())| n)
        .find(is_prime)
}

/// The first odd prime from `x` up.
pub fn next_prime(x: &BigUint) -> Option<BigUint> {
    let odd = if x.is_odd() { x.clone() } else { x + 1 };
    first_prime(std::iter::successors(Some(odd), |n| Some(n + 2)))
}
