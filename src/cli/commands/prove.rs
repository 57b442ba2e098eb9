//! `totient prove`.

use std::borrow::Cow;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::calc::{Limit, spelling};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::lines::TextReader;
use crate::cli::io::output::{self, Content, Target};
use crate::cli::io::progress::{self, Measure, Progress};
use crate::cli::io::terminal;
use crate::cli::numbers::argument::Argument;
use crate::num::BigUint;
use crate::proof::{self, Advance, Error, Format, Prover};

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
    pub fn run(&self, threads: NonZeroUsize) -> Outcome {
        match &self.n {
            Some(n) if !self.check => self.prove(&n.clone().into(), threads),
            path => check(path.as_deref().map(Path::new), threads),
        }
    }

    fn prove(&self, argument: &Argument, threads: NonZeroUsize) -> Outcome {
        let n = argument.integer("N", Limit::Power).map_err(|failure| {
            match argument.existing_file() {
                Some(name) => failure.hint(format!(
                    "if it is a certificate: totient prove --check {}",
                    terminal::path_word(Path::new(name))
                )),
                None => failure,
            }
        })?;
        let n = BigUint::try_from(n).unwrap_or_default();
        let target = Target::check(
            self.output.as_deref(),
            Content::Public { force: self.force },
        )?;
        let format = match self.format {
            FormatName::Primo => Format::Primo,
            FormatName::Pari => Format::Pari,
        };
        match watch(&n, |advance| Prover::new().threads(threads).certify_watched(&n, format, advance)) {
            Ok(certificate) => target.write(certificate.as_bytes()).map(|()| Answer::Yes),
            Err(Error::NotPrime) => {
                let what = if n.bits() < 2 { "not prime" } else { "composite" };
                Err(Failure::no(format!("the number is {what}, so it has no certificate"))
                    .hint("`totient nextprime N` finds the next prime"))
            }
            Err(error) => Err(Failure::new(error).hint(
                "`totient isprime --prove N` proves longer primes of special forms, without a certificate",
            )),
        }
    }
}

/// Does `work` on `n` under a bar of its bits.
pub(super) fn watch<T>(n: &BigUint, work: impl FnOnce(Advance) -> T) -> T {
    // A short number is proved long before a bar would show.
    let progress =
        (n.bits() > 512).then(|| Progress::start("proving, in bits", Measure::Items(n.bits())));
    work(&|bits| progress.iter().for_each(|progress| progress.advance(bits)))
}

/// `text` as GP's `print` would give it. At its prompt a result has colours, and a string its quotes.
fn as_printed(text: &str) -> Cow<'_, str> {
    let text = spelling::plain(text);
    let result = text
        .trim_start_matches(|c: char| c.is_ascii_digit() || "% =\n".contains(c))
        .trim_end();
    match result
        .strip_prefix("\"[PRIMO")
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(rest) => format!("[PRIMO{}", rest.replace("\\n", "\n")).into(),
        None => text,
    }
}

fn check(path: Option<&Path>, threads: NonZeroUsize) -> Outcome {
    let unreadable = |message: String| {
        Failure::new(message).hint(
            "give a whole certificate in Primo's format 4 or PARI's, as `totient prove N` writes",
        )
    };
    let input = Input::open(path)?;
    let name = input.name.clone();
    let Some(text) = TextReader::new(input).read_all(proof::MAX_TEXT)? else {
        return Err(unreadable(format!(
            "{name} is over the limit of {} MiB",
            proof::MAX_TEXT >> 20
        )));
    };
    let text = as_printed(&text);
    match progress::during("checking", || proof::check(&text, threads)) {
        Ok(n) => output::print_verdict(format!("{n}: prime")).map(|()| Answer::Yes),
        Err(refusal @ Error::Refused { .. }) => output::print_verdict(refusal).map(|()| Answer::No),
        Err(error) => Err(unreadable(format!("{name}, {error}"))),
    }
}
