//! A number on the command line, and a number as a result.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::place::locate;
use crate::calc::{Limit, Problem, Session, spelling};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::lines::{self, TextReader};
use crate::cli::io::{output, progress, terminal};
use crate::echo;
use crate::encoding::text;
use crate::num::{BigInt, BigUint};

/// An expression, `@FILE` for the one in a file, or `-` for the one on standard input.
#[derive(Clone)]
pub struct Argument(OsString);

impl From<OsString> for Argument {
    fn from(text: OsString) -> Self {
        Self(text)
    }
}

/// The text of an argument in its plain spelling, and where it is from.
pub struct Source {
    pub text: String,
    name: String,
    first_line: Option<u64>,
    /// For an argument that is also the name of a file, which is the likelier mistake.
    file_hint: Option<String>,
}

impl Source {
    pub fn locate(&self, problem: Problem) -> Failure {
        let failure = locate(problem, &self.text, &self.name, self.first_line);
        match &self.file_hint {
            Some(hint) => Failure {
                hints: vec![hint.clone()],
                ..failure
            },
            None => failure,
        }
    }
}

#[cfg(unix)]
fn file_path(argument: &OsStr) -> Option<&Path> {
    use std::os::unix::ffi::OsStrExt;
    Some(Path::new(OsStr::from_bytes(
        argument.as_bytes().strip_prefix(b"@")?,
    )))
}

#[cfg(not(unix))]
fn file_path(argument: &OsStr) -> Option<&Path> {
    Some(Path::new(argument.to_str()?.strip_prefix('@')?))
}

/// Refuses `2 + 3` that the shell has made three arguments of, before any part gets an answer of its own.
pub fn refuse_scattered(command: &str, arguments: &[Argument]) -> Outcome<()> {
    let words: Vec<_> = arguments.iter().map(Argument::typed).collect();
    let [_, inner @ .., _] = &words[..] else {
        return Ok(());
    };
    let is_operator = |word: &&String| !word.is_empty() && word.chars().all(spelling::is_operator);
    let Some(operator) = inner.iter().find(is_operator) else {
        return Ok(());
    };
    let whole = words.join(" ");
    let example = if echo::is_shown_whole(&whole) && !whole.contains('@') {
        &whole
    } else {
        "2 + 3"
    };
    Err(Failure::new(format!(
        "'{}' stands alone, and each argument is a number of its own",
        echo::shorten(operator)
    ))
    .hint(format!(
        "quote the whole expression: totient {command} {}",
        terminal::shell_word(example)
    )))
}

impl Argument {
    /// What was typed, on one line.
    pub fn typed(&self) -> String {
        text::decode(self.0.as_encoded_bytes())
            .replace("\\\n", "")
            .trim()
            .replace(['\n', '\t'], " ")
    }

    pub fn is_dash(&self) -> bool {
        self.0 == "-"
    }

    /// The regular file that this names, with or without `@`.
    pub fn existing_file(&self) -> Option<&str> {
        file_path(&self.0)
            .unwrap_or(Path::new(&self.0))
            .to_str()
            .filter(|name| Path::new(name).is_file())
    }

    /// `role` names the argument in messages.
    pub fn source(&self, role: &str, limit: Limit) -> Outcome<Source> {
        let mut source = match file_path(&self.0).or(self.is_dash().then_some(Path::new("-"))) {
            Some(path) => {
                let input = Input::open(Some(path))?;
                let name = input.name.clone();
                let text = TextReader::of_numbers(input).read_all(limit.text_len())?;
                let text = text.ok_or_else(|| Failure::from(limit.exceeded()).at(&name))?;
                Source {
                    text,
                    name,
                    first_line: Some(1),
                    file_hint: None,
                }
            }
            None => Source {
                text: lines::decode_numbers(self.0.as_encoded_bytes())
                    .trim()
                    .to_owned(),
                name: role.to_owned(),
                first_line: None,
                file_hint: self.existing_file().map(|name| {
                    let path = terminal::path_in_command(Path::new(name));
                    format!(
                        "this is the name of a file; {} reads it",
                        terminal::shell_word(&format!("@{path}"))
                    )
                }),
            },
        };
        if let Cow::Owned(plain) = spelling::normalise(&source.text) {
            source.text = plain;
        }
        Ok(source)
    }

    pub fn integer(&self, role: &str, limit: Limit) -> Outcome<BigInt> {
        let source = self.source(role, limit)?;
        let n = progress::during("computing", || Session::integer(&source.text, limit))
            .map_err(|problem| source.locate(problem))?;
        spelling::doubt(&source.text)
            .iter()
            .for_each(|doubt| terminal::warn(format!("{}: {doubt}", source.name)));
        Ok(n)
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
            if self.hex {
                format!("{result:#x}")
            } else {
                result.to_string()
            }
        }))
    }
}
