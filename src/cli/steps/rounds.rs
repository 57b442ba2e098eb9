//! The working of the tests that have rounds: Fermat, Solovay-Strassen and Miller-Rabin.

use crate::cli::error::CliResult;
use crate::cli::io::output::print;
use crate::modular::{Modulus, Reduction};
use crate::num::BigUint;

#[derive(Clone, Copy)]
pub enum RoundTest {
    Fermat,
    SolovayStrassen,
    MillerRabin,
}

/// What to do once a base has shown the number to be composite.
#[derive(Clone, Copy, PartialEq)]
pub enum AfterWitness {
    Stop,
    GoOn,
}

/// The outcome of one round, with the reason for it.
enum Outcome {
    Passes(&'static str),
    Fails(&'static str),
}

/// Prints a round of `test` on `n` for each of `bases`, and returns whether `n` passes them all.
/// `n` is above 3, and is odd unless the test is Fermat's.
pub fn print_rounds(
    test: RoundTest,
    n: &BigUint,
    bases: impl IntoIterator<Item = BigUint>,
    after_witness: AfterWitness,
) -> CliResult<bool> {
    let rounds = Rounds::new(n);
    print(rounds.introduction(test))?;

    let mut passes_all = true;
    for base in bases {
        print(format!("Base {base}:"))?;
        if (&base % n).is_zero() {
            print(format!(
                "  The round is skipped, because {n} divides the base."
            ))?;
            continue;
        }

        let outcome = match test {
            RoundTest::Fermat => rounds.fermat(&base)?,
            RoundTest::SolovayStrassen => rounds.solovay_strassen(&base)?,
            RoundTest::MillerRabin => rounds.miller_rabin(&base)?,
        };
        let shared = base.gcd(n);
        if !shared.is_one() {
            print(format!(
                "  The base shares a factor: gcd({base}, {n}) = {shared}."
            ))?;
        }

        match outcome {
            Outcome::Passes(reason) => print(format!("  The round passes, because {reason}."))?,
            Outcome::Fails(reason) => {
                print(format!(
                    "  The round fails, because {reason}. {base} is a witness."
                ))?;
                passes_all = false;
            }
        }
        if !passes_all && after_witness == AfterWitness::Stop {
            break;
        }
    }
    Ok(passes_all)
}

/// A number under test, with n − 1 = d·2ˢ and d odd.
struct Rounds<'a> {
    n: &'a BigUint,
    modulus: Modulus,
    minus_one: BigUint,
    d: BigUint,
    s: u64,
}

impl<'a> Rounds<'a> {
    fn new(n: &'a BigUint) -> Self {
        let minus_one = n - 1;
        let s = minus_one.trailing_zeros().expect("n is above 1");
        Self {
            n,
            modulus: Modulus::new(n, Reduction::Auto).expect("n is positive"),
            d: &minus_one >> s,
            minus_one,
            s,
        }
    }

    /// States what a prime would do in each round of `test`.
    fn introduction(&self, test: RoundTest) -> String {
        let Self { n, d, s, .. } = self;
        let minus_one = &self.minus_one;
        match test {
            RoundTest::Fermat => format!(
                "Fermat's test: if {n} is prime, then every base a has a^{minus_one} = 1 (mod {n})."
            ),
            RoundTest::SolovayStrassen => format!(
                "Solovay-Strassen: if {n} is prime, then every base a has a^{} = (a/{n}) (mod {n}).",
                *n >> 1
            ),
            RoundTest::MillerRabin => format!(
                "Miller-Rabin: {minus_one} = {d} * 2^{s}. Square a^{d} again and again, up to \
                 a^{minus_one} (mod {n}).\n\
                 If {n} is prime, then for every base a, the first power is 1, or -1 comes \
                 before the last."
            ),
        }
    }

    /// Prints one power of `base`, and returns it.
    fn print_power(&self, base: &BigUint, exponent: &BigUint) -> CliResult<BigUint> {
        let power = self.modulus.pow(base, exponent);
        let alias = if power == self.minus_one { " = -1" } else { "" };
        print(format!(
            "  {base}^{exponent} = {power}{alias} (mod {})",
            self.n
        ))?;
        Ok(power)
    }

    fn fermat(&self, base: &BigUint) -> CliResult<Outcome> {
        if self.print_power(base, &self.minus_one)?.is_one() {
            Ok(Outcome::Passes("the power is 1"))
        } else {
            Ok(Outcome::Fails("the power is not 1"))
        }
    }

    fn solovay_strassen(&self, base: &BigUint) -> CliResult<Outcome> {
        let power = self.print_power(base, &(self.n >> 1))?;
        let symbol = base.jacobi(self.n).expect("n is odd");
        print(format!(
            "  The Jacobi symbol is ({base}/{}) = {symbol}.",
            self.n
        ))?;

        let outcome = match symbol {
            0 => Outcome::Fails("the symbol is 0"),
            1 if power.is_one() => Outcome::Passes("the power equals the symbol"),
            -1 if power == self.minus_one => Outcome::Passes("the power equals the symbol"),
            _ => Outcome::Fails("the power differs from the symbol"),
        };
        Ok(outcome)
    }

    fn miller_rabin(&self, base: &BigUint) -> CliResult<Outcome> {
        let mut power = self.print_power(base, &self.d)?;
        if power.is_one() {
            return Ok(Outcome::Passes("the first power is 1"));
        }

        // The last square, aⁿ⁻¹, cannot save the round. It is shown because it may give a factor.
        for squarings in 1..=self.s {
            if power == self.minus_one {
                return Ok(Outcome::Passes("a power is -1"));
            }
            let square = self.print_power(base, &(&self.d << squarings))?;
            if square.is_one() {
                let factor = (&power - 1).gcd(self.n);
                print(format!(
                    "  {power} is a square root of 1, so gcd({power} - 1, {}) = {factor} is a \
                     factor.",
                    self.n
                ))?;
                return Ok(Outcome::Fails("1 comes with no -1 before it"));
            }
            power = square;
        }
        Ok(Outcome::Fails("the last power is not 1"))
    }
}
