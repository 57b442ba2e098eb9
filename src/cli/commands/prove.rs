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

/// Write a certificate that proves a number prime, or check a certificate.
///
/// A primality certificate is a proof that anyone can check, in much less time than it took to
/// find. totient finds the proof with elliptic curves (ECPP), for a prime of up to 8192 bits. A
/// prime of 2048 bits takes seconds, and twice the bits take ten to twenty times as long.
///
/// The certificate contains the number, so do not use this command on a prime of a private key.
#[derive(clap::Args)]
#[command(
    override_usage = "totient prove [OPTIONS] <N>\n       totient prove --check [FILE]",
    after_help = "The exit code is 0 if the number is proved prime, 1 if it is not prime or \
                  the certificate is not a valid proof, and 2 if the input cannot be read or \
                  is over a limit.\n\n\
                  Example:\n  totient prove '2^255-19' -o p.cert\n  totient prove --check p.cert"
)]
pub struct Args {
    /// The number to prove prime, or with --check the certificate file.
    ///
    /// The number may be an expression such as '2^127-1', @FILE to read it from a file, or `-` to
    /// read it from standard input.
    ///
    /// With --check, the certificate is read from standard input if no file is named.
    #[arg(required_unless_present = "check")]
    n: Option<OsString>,
    /// Check a certificate instead of writing one.
    ///
    /// The certificate may be in either of the formats that --format lists. If the proof is valid,
    /// the command prints the number that it proves, which you should compare with the number that
    /// you expect. Otherwise it prints the step that fails. The number of a failed certificate may
    /// still be prime.
    #[arg(long, conflicts_with_all = ["output", "format", "force"])]
    check: bool,
    /// Write the certificate to this file [default: standard output]
    ///
    /// An existing file is replaced, unless it holds a private key (see --force).
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the certificate in this format.
    ///
    /// --check recognises the format by itself, and does not take this flag.
    #[arg(
        long,
        value_name = "FORMAT",
        default_value = "primo",
        ignore_case = true
    )]
    format: FormatName,
    /// Allow -o to replace a file that holds a private key.
    ///
    /// Without this flag, the command refuses to replace such a file, or a file that it cannot read
    /// to find out.
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    /// Format 4 of the program Primo
    Primo,
    /// A vector that PARI/GP can check with its function primecertisvalid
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
        if proof::is_far_too_long(&n) {
            return Err(explain_no_certificate(Error::TooLong, &n));
        }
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
        "if the file is a certificate, run: totient prove --check {path}"
    )))
}

fn explain_no_certificate(error: Error, n: &BigUint) -> CliError {
    if !matches!(error, Error::NotPrime) {
        return CliError::new(error).hint(
            "try `totient isprime --prove N`, which proves longer primes of special forms but \
             writes no certificate",
        );
    }
    // 0 and 1 are neither prime nor composite.
    let verdict = if n.bits() < 2 {
        "not prime"
    } else {
        "composite"
    };
    CliError::no(format!("the number is {verdict}, so it has no certificate"))
        .hint("run `totient nextprime N` to find the next prime")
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
    CliError::new(message).hint(
        "give a complete certificate in Primo's format 4 or in PARI's format, such as `totient \
         prove N` writes",
    )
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
