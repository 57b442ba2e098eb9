//! A number on the command line, and a number as a result.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use crate::cli::expr::{Limit, Problem, Session};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::lines::TextReader;
use crate::cli::io::{output, progress};
use crate::num::{BigInt, BigUint};
use crate::text;

/// An expression, or `@FILE` for the one in a file.
#[derive(Clone)]
pub struct Argument(OsString);

impl From<OsString> for Argument {
    fn from(text: OsString) -> Self {
        Self(text)
    }
}

/// The text of an argument, and where it is from.
pub struct Source {
    pub text: String,
    name: String,
    first_line: Option<u64>,
}

impl Source {
    pub fn locate(&self, problem: Problem) -> Failure {
        problem.locate(&self.text, &self.name, self.first_line)
    }
}

#[cfg(unix)]
fn file_path(argument: &OsStr) -> Option<&Path> {
    use std::os::unix::ffi::OsStrExt;
    Some(Path::new(OsStr::from_bytes(argument.as_bytes().strip_prefix(b"@")?)))
}

#[cfg(not(unix))]
fn file_path(argument: &OsStr) -> Option<&Path> {
    Some(Path::new(argument.to_str()?.strip_prefix('@')?))
}

/// Rewrites the ways that OpenSSL prints a number: `00:c3:5f:…` over several lines, and `Modulus=C35F…`.
fn from_openssl(text: &str) -> Option<String> {
    let lines: Vec<_> =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
    let is_label =
        |line: &&str| line.strip_suffix(':').is_some_and(|label| label.len() > 2 && !label.contains(':'));
    let digits: String = match lines[..] {
        [line] if line.starts_with("Modulus=") => line.strip_prefix("Modulus=")?.to_owned(),
        _ => {
            let joined = lines[usize::from(lines.first().is_some_and(is_label))..].concat();
            // Three pairs or fewer are more likely a time of day.
            let pairs = joined.len() > 8 && joined.split_terminator(':').all(|pair| pair.len() == 2);
            pairs.then(|| joined.replace(':', ""))?
        }
    };
    digits.bytes().all(|digit| digit.is_ascii_hexdigit()).then(|| format!("0x{digits}"))
}

impl Argument {
    /// What was typed, on one line.
    pub fn typed(&self) -> String {
        text::decode(self.0.as_encoded_bytes()).replace("\\\n", "").trim().replace(['\n', '\t'], " ")
    }

    /// `role` names the argument in messages.
    pub fn source(&self, role: &str, limit: Limit) -> Outcome<Source> {
        let mut source = match file_path(&self.0) {
            Some(path) => {
                let input = Input::open(Some(path))?;
                let name = input.name.clone();
                let text = TextReader::new(input).read_all(limit.text_len())?;
                Source { text: text.ok_or_else(|| limit.failure().at(&name))?, name, first_line: Some(1) }
            }
            None => Source {
                text: text::decode(self.0.as_encoded_bytes()).trim().to_owned(),
                name: role.to_owned(),
                first_line: None,
            },
        };
        if source.text.contains([':', '='])
            && let Some(hex) = from_openssl(&source.text)
        {
            source.text = hex;
        }
        Ok(source)
    }

    pub fn integer(&self, role: &str, limit: Limit) -> Outcome<BigInt> {
        let source = self.source(role, limit)?;
        progress::during("computing", || Session::integer(&source.text, limit))
            .map_err(|problem| source.locate(problem))
    }

    pub fn natural(&self, role: &str, limit: Limit) -> Outcome<BigUint> {
        self.integer(role, limit)?
            .try_into()
            .map_err(|_| Failure::new(format!("{role} is negative")).hint("give a positive number"))
    }
}

#[derive(clap::Args)]
pub struct ResultArgs {
    /// Print results as 0x…
    #[arg(long)]
    hex: bool,
}

impl ResultArgs {
    pub fn print(&self, result: impl Into<BigInt>) -> Outcome<()> {
        let result = result.into();
        output::print(progress::during("printing", || {
            if self.hex { format!("{result:#x}") } else { result.to_string() }
        }))
    }
}
