//! The working of a primality test, stage by stage and on the same bases as the test itself.

use super::lucas;
use super::rounds::{AfterWitness, RoundTest, print_rounds};
use crate::cli::error::CliResult;
use crate::cli::io::output::print;
use crate::num::BigUint;
use crate::prime::{self, Evidence, Method, Test, Verdict, word};
use crate::random::Seed;

/// A number, and the test whose working is to be shown.
pub struct Working<'a> {
    pub n: &'a BigUint,
    pub test: &'a Test,
    pub method: Method,
    /// Whether the bases of the test come from `--bases`.
    pub has_chosen_bases: bool,
    /// The seed of the random bases, and the position of the number in its list.
    pub seed: &'a Seed,
    pub position: u64,
}

impl Working<'_> {
    /// Prints the working, and returns whether the number passes.
    pub fn print(&self) -> CliResult<bool> {
        let n = self.n;
        if n.bits() < 2 {
            print("A number below 2 is neither prime nor composite.")?;
            return Ok(false);
        }
        if n.bits() == 2 {
            print(format!("{n} is prime, and too small for a test."))?;
            return Ok(true);
        }
        // Fermat's is the only test that is defined for even numbers.
        if !n.is_odd() && self.method != Method::Fermat {
            return print_even(n);
        }

        let passes = match self.method {
            Method::Auto => return self.print_auto(),
            Method::Fermat => self.print_own_rounds(RoundTest::Fermat)?,
            Method::SolovayStrassen => self.print_own_rounds(RoundTest::SolovayStrassen)?,
            Method::MillerRabin => self.print_own_rounds(RoundTest::MillerRabin)?,
            Method::Lucas => lucas::print_test(n)?,
            Method::Bpsw => print_bpsw(n)?,
        };
        if self.test.skips_every_round(n) {
            print("No round has run, so the default test decides.")?;
            return print_without_rounds(n);
        }
        Ok(passes)
    }

    /// Prints the rounds on the test's own bases, which are random or chosen.
    fn print_own_rounds(&self, round_test: RoundTest) -> CliResult<bool> {
        let bases = self.test.bases_for(self.n, self.seed, self.position);
        let after_witness = if self.has_chosen_bases {
            AfterWitness::GoOn
        } else {
            AfterWitness::Stop
        };
        print_rounds(round_test, self.n, bases, after_witness)
    }

    fn print_auto(&self) -> CliResult<bool> {
        let passes = print_without_rounds(self.n)?;
        let has_rounds = passes && self.n.bits() > 64;
        if has_rounds {
            print("The default test ends with more rounds of Miller-Rabin.")?;
            return self.print_own_rounds(RoundTest::MillerRabin);
        }
        if self.has_chosen_bases {
            print(
                "The default test has not needed --bases. To use them, add --method miller-rabin.",
            )?;
        }
        Ok(passes)
    }
}

/// Prints the part of the default test that no flag changes, on an `n` above 3.
fn print_without_rounds(n: &BigUint) -> CliResult<bool> {
    if !n.is_odd() {
        return print_even(n);
    }
    let Ok(word) = u64::try_from(n) else {
        if let Some(factor) = prime::trial_factor(n) {
            return print_factor(n, &factor.into());
        }
        print("Trial division by the first few primes finds no factor.")?;
        return print_bpsw(n);
    };

    if let Verdict::Composite(Evidence::Factor(factor)) = word::verdict(word) {
        return print_factor(n, &factor);
    }
    let bases = word::deciding_bases(word);
    if bases.is_empty() {
        print(format!(
            "Trial division finds no factor up to {}, the square root rounded down.",
            word.isqrt()
        ))?;
        return Ok(true);
    }

    print("Trial division by the first few primes finds no factor.")?;
    print("No composite of this size passes all of the following rounds.")?;
    let bases = bases.into_iter().map(BigUint::from);
    print_rounds(RoundTest::MillerRabin, n, bases, AfterWitness::Stop)
}

/// Prints the factor 2 of `n`, and returns that `n` does not pass.
fn print_even(n: &BigUint) -> CliResult<bool> {
    print(format!("{n} is even: {n} = 2 * {}.", n >> 1))?;
    Ok(false)
}

/// Prints a `factor` of `n` that trial division has found, and returns that `n` does not pass.
fn print_factor(n: &BigUint, factor: &BigUint) -> CliResult<bool> {
    print(format!(
        "Trial division finds a factor: {n} = {factor} * {}.",
        n / factor
    ))?;
    Ok(false)
}

fn print_bpsw(n: &BigUint) -> CliResult<bool> {
    print("Baillie-PSW is a round of Miller-Rabin to base 2, and then the strong Lucas test.")?;
    let passes_base_2 = print_rounds(RoundTest::MillerRabin, n, [2u8.into()], AfterWitness::Stop)?;
    Ok(passes_base_2 && lucas::print_test(n)?)
}
