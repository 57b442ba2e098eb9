//! `totient prove`: writes a primality certificate, or checks one.
//!
//! A certificate is a proof that a number is prime, which is much quicker to check than to find.
//! The proofs are in [`crate::proof`], and use the formats of the programs Primo and PARI/GP.

use std::borrow::Cow;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::calc::{Limit, spelling};
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::input::Input;
use crate::cli::io::lines::TextReader;
use crate::cli::io::output::{self, Content, Target};
use crate::cli::io::progress::{self, Measure, Progress};
use crate::cli::io::terminal;
use crate::cli::numbers::argument::Argument;
use crate::num::BigUint;
use crate::proof::{self, Error, Format, ProgressCallback, Prover};

/// A number of up to this many bits is proved long before a progress bar would appear.
const QUICK_PROOF_BITS: u64 = 512;

/// Write a certificate that a number is prime, or check one
#[derive(clap::Args)]
#[command(
    override_usage = "totient prove [OPTIONS] <N>\n       totient prove --check [CERT]",
    after_help = "A prime may have up to 8192 bits.\n\n\
                  Exit code: 0 if it is proved, 1 if it is not prime or the certificate fails, 2 on an error.\n\n\
                  Example:\n  totient prove '2^255-19' -o p.cert\n  totient prove --check p.cert"
)]
pub struct Args {
    /// A number, an expression or @FILE. With --check, a certificate [default: standard input]
    #[arg(required_unless_present = "check")]
    n: Option<OsString>,
    /// Check a certificate in either format
    #[arg(long, conflicts_with_all = ["output", "format", "force"])]
    check: bool,
    /// Where to write the certificate [default: standard output]
    #[arg(short, long, value_name = "CERT")]
    output: Option<PathBuf>,
    /// How to write it
    #[arg(long, value_name = "F", default_value = "primo", ignore_case = true)]
    format: FormatName,
    /// Let -o replace a private key
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    /// Primo's format 4
    Primo,
    /// A vector for PARI/GP's primecertisvalid
    Pari,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        // Without --check, clap has made sure that the argument is there.
        match &self.n {
            Some(n) if !self.check => self.write_certificate(&n.clone().into(), threads),
            path => check_certificate(path.as_deref().map(Path::new), threads),
        }
    }

    fn write_certificate(&self, argument: &Argument, threads: NonZeroUsize) -> CliResult {
        let n = read_number(argument)?;
        // The output is checked before the proof, which may take a long time.
        let content = Content::Public { force: self.force };
        let target = Target::check(self.output.as_deref(), content)?;
        let format = match self.format {
            FormatName::Primo => Format::Primo,
            FormatName::Pari => Format::Pari,
        };

        let prover = Prover::new().threads(threads);
        let result = with_progress_bar(&n, |advance| {
            prover.certify_with_progress(&n, format, advance)
        });
        let certificate = result.map_err(|error| explain_no_certificate(error, &n))?;
        target.write(certificate.as_bytes())?;
        Ok(Answer::Yes)
    }
}

/// Evaluates the number to prove. A negative number becomes zero, which is not prime either.
fn read_number(argument: &Argument) -> CliResult<BigUint> {
    let error = match argument.integer("N", Limit::Modular) {
        Ok(n) => return Ok(BigUint::try_from(n).unwrap_or(BigUint::ZERO)),
        Err(error) => error,
    };

    // The user may have named a certificate and forgotten --check.
    let Some(file) = argument.existing_file() else {
        return Err(error);
    };
    let path = terminal::path_word(Path::new(file));
    Err(error.hint(format!(
        "if it is a certificate: totient prove --check {path}"
    )))
}

fn explain_no_certificate(error: Error, n: &BigUint) -> CliError {
    if !matches!(error, Error::NotPrime) {
        return CliError::new(error).hint(
            "`totient isprime --prove N` proves longer primes of special forms, without a certificate",
        );
    }
    // 0 and 1 are neither prime nor composite.
    let verdict = if n.bits() < 2 {
        "not prime"
    } else {
        "composite"
    };
    CliError::no(format!("the number is {verdict}, so it has no certificate"))
        .hint("`totient nextprime N` finds the next prime")
}

/// Runs `prove` with a progress bar that counts the bits of `n`. `prove` is given the function to
/// call with each further count of bits that it has dealt with.
pub(super) fn with_progress_bar<T>(n: &BigUint, prove: impl FnOnce(ProgressCallback) -> T) -> T {
    if n.bits() <= QUICK_PROOF_BITS {
        return prove(&|_| {});
    }
    let progress = Progress::start("proving, in bits", Measure::Items(n.bits()));
    prove(&|bits| progress.advance(bits))
}

/// Checks the certificate in the file at `path`, or on standard input, and prints the verdict.
fn check_certificate(path: Option<&Path>, threads: NonZeroUsize) -> CliResult {
    let input = Input::open(path)?;
    let name = input.name.clone();
    let Some(text) = TextReader::new(input).read_all(proof::MAX_CERTIFICATE_BYTES)? else {
        let mebibytes = proof::MAX_CERTIFICATE_BYTES >> 20;
        return Err(unreadable(format!(
            "{name} is over the limit of {mebibytes} MiB"
        )));
    };
    let text = undo_gp_formatting(&text);

    match progress::during("checking", || proof::check(&text, threads)) {
        Ok(n) => {
            output::print_verdict(format!("{n}: prime"))?;
            Ok(Answer::Yes)
        }
        // The certificate is well formed, but is not a valid proof.
        Err(error @ Error::Refused { .. }) => {
            output::print_verdict(error)?;
            Ok(Answer::No)
        }
        Err(error) => Err(unreadable(format!("{name}, {error}"))),
    }
}

fn unreadable(message: String) -> CliError {
    CliError::new(message)
        .hint("give a whole certificate in Primo's format 4 or PARI's, as `totient prove N` writes")
}

/// Removes what PARI/GP adds to a certificate when it shows one as the result at its prompt.
///
/// Every result has colours there. A certificate in Primo's format is a string, so it also has
/// quotes and `\n` for its line ends: `%1 = "[PRIMO - Primality Certificate]\n…"`.
fn undo_gp_formatting(text: &str) -> Cow<'_, str> {
    let text = spelling::plain(text);
    let is_in_result_label = |c: char| c.is_ascii_digit() || "% =\n".contains(c);
    let result = text.trim_start_matches(is_in_result_label).trim_end();

    if let Some(after_quote) = result.strip_prefix('"')
        && let Some(string) = after_quote.strip_suffix('"')
        && string.starts_with("[PRIMO")
    {
        return Cow::Owned(string.replace("\\n", "\n"));
    }
    text
}
