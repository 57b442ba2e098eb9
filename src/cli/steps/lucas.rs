//! The working of the strong Lucas test, with Selfridge's parameters.

use crate::cli::error::CliResult;
use crate::cli::io::output::print;
use crate::num::{BigInt, BigUint};

/// Prints the test on `n`, which is odd and above 3, and returns whether `n` passes.
pub fn print_test(n: &BigUint) -> CliResult<bool> {
    print(format!(
        "The strong Lucas test takes the first D of 5, -7, 9, -11, ... with the Jacobi symbol \
         (D/{n}) = -1."
    ))?;
    let Some(discriminant) = print_search(n)? else {
        return Ok(false);
    };

    let q = (BigInt::one() - &discriminant) / 4;
    let n_plus_1 = n + 1;
    let s = n_plus_1.trailing_zeros().expect("n + 1 is positive");
    let d = &n_plus_1 >> s;
    print(format!(
        "Let Q = (1 - D)/4 = {q}. The sequence U starts with 0, 1, and V with 2, 1.\n\
         In both, each further term is the last one, minus Q times the one before that.\n\
         {n_plus_1} = {d} * 2^{s}. If {n} is prime, then U({d}) = 0, or V({d} * 2^r) = 0 for an r \
         below {s}."
    ))?;

    let mut terms = Terms::at(&d, &q, n);
    print(format!("  U({d}) = {} (mod {n})", terms.u))?;
    let mut passes = terms.u.is_zero();
    for doublings in 0..s {
        if passes {
            break;
        }
        print(format!("  V({}) = {} (mod {n})", &d << doublings, terms.v))?;
        passes = terms.v.is_zero();
        terms.double();
    }

    if passes {
        print("  The test passes, because a term is 0.")?;
    } else {
        print("  The test fails, because no term is 0.")?;
    }
    Ok(passes)
}

/// Prints the search for D, and returns D. Returns `None` if a factor of `n` turns up instead.
fn print_search(n: &BigUint) -> CliResult<Option<BigInt>> {
    if let Some(root) = n.exact_sqrt() {
        print(format!(
            "  The test fails, because a square has no such D: {n} = {root}^2."
        ))?;
        return Ok(None);
    }

    let mut candidate = BigInt::from(5);
    loop {
        let symbol = candidate.jacobi(n).expect("n is odd");
        print(format!(
            "  The Jacobi symbol is ({candidate}/{n}) = {symbol}."
        ))?;
        if symbol == -1 {
            return Ok(Some(candidate));
        }

        let magnitude = candidate.magnitude();
        if symbol == 0 && magnitude < n {
            let factor = magnitude.gcd(n);
            print(format!(
                "  The test fails, because D shares a factor: gcd({magnitude}, {n}) = {factor}."
            ))?;
            return Ok(None);
        }
        candidate = if candidate.is_negative() {
            -candidate + 2
        } else {
            -candidate - 2
        };
    }
}

/// U(k), V(k) and Qᵏ modulo n, for P = 1.
struct Terms<'a> {
    n: &'a BigUint,
    u: BigUint,
    v: BigUint,
    q_power: BigUint,
}

impl<'a> Terms<'a> {
    /// Computes the terms for k = `index`, one bit of the index at a time.
    fn at(index: &BigUint, q: &BigInt, n: &'a BigUint) -> Self {
        let reduce = |x: &BigInt| x.rem_euclid(&n.clone().into()).expect("n is positive");
        let discriminant = reduce(&(BigInt::one() - q * 4));
        let q = reduce(q);
        let one_half = (n + 1) >> 1;

        let mut terms = Self {
            n,
            u: BigUint::ZERO,
            v: 2u8.into(),
            q_power: BigUint::one(),
        };
        for position in (0..index.bits()).rev() {
            terms.double();
            if index.bit(position) {
                // U(k+1) = (U(k) + V(k))/2, and V(k+1) = (D·U(k) + V(k))/2.
                let next_u = (&terms.u + &terms.v) * &one_half % n;
                terms.v = (&discriminant * &terms.u + &terms.v) * &one_half % n;
                terms.u = next_u;
                terms.q_power = &terms.q_power * &q % n;
            }
        }
        terms
    }

    /// Doubles k: U(2k) = U(k)·V(k), and V(2k) = V(k)² − 2Qᵏ.
    fn double(&mut self) {
        let n = self.n;
        self.u = &self.u * &self.v % n;
        self.v = (&self.v * &self.v + (n - &self.q_power) * 2) % n;
        self.q_power = &self.q_power * &self.q_power % n;
    }
}
