//! Where a passphrase comes from: a file, a variable or a prompt, and never an argument.

use std::ffi::OsStr;
use std::io::{ErrorKind, IsTerminal, stderr, stdin};
use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::encoding::text;

pub type Passphrase = Zeroizing<Vec<u8>>;

#[derive(clap::Args)]
pub struct PassphraseArgs {
    /// Read the key's passphrase from this file
    #[arg(long, value_name = "F", group = "passphrase")]
    passphrase_file: Option<PathBuf>,
    /// Read the key's passphrase from this environment variable
    #[arg(long, value_name = "VAR", group = "passphrase")]
    passphrase_env: Option<std::ffi::OsString>,
}

impl PassphraseArgs {
    pub fn given(&self) -> Outcome<Option<Passphrase>> {
        given(
            self.passphrase_file.as_deref(),
            self.passphrase_env.as_deref(),
        )
    }

    /// What the passphrase of an existing key may be, the likeliest first. A file's line is read as a
    /// person would, and then as OpenSSL does: with any byte-order mark and carriage return.
    pub fn spellings(&self) -> Outcome<Vec<Passphrase>> {
        let Some(path) = &self.passphrase_file else {
            return Ok(self.given()?.into_iter().collect());
        };
        let (plain, literal) = from_file(path)?;
        Ok(if plain == literal {
            vec![plain]
        } else {
            vec![plain, literal]
        })
    }
}

pub fn given(file: Option<&Path>, variable: Option<&OsStr>) -> Outcome<Option<Passphrase>> {
    let from_variable = |name: &OsStr| {
        // The name is not shown: the likeliest mistake is to give the passphrase in its place.
        let unset = || {
            Failure::new("the variable that should hold the passphrase is not set")
                .hint("give its name, without a $, and export it")
        };
        std::env::var_os(name)
            .map(|value| Zeroizing::new(value.into_encoded_bytes()))
            .ok_or_else(unset)
    };
    file.map(|path| Ok(from_file(path)?.0))
        .or_else(|| variable.map(from_variable))
        .transpose()
}

/// The file's one line: as text, and byte for byte.
fn from_file(path: &Path) -> Outcome<(Passphrase, Passphrase)> {
    let mut input = Input::open(Some(path))?;
    let mut bytes = input.read_small("a passphrase")?;
    let literal = Zeroizing::new(
        bytes
            .split(|&byte| byte == b'\n' || byte == 0)
            .next()
            .unwrap_or_default()
            .to_vec(),
    );
    // Without a mark that says it is text, a passphrase is bytes.
    if matches!(
        bytes[..],
        [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..]
    ) {
        bytes = Zeroizing::new(text::decode(&bytes).as_bytes().to_vec());
    }
    let (line, rest) = bytes.split_at(
        bytes
            .iter()
            .position(|&byte| byte == b'\n')
            .unwrap_or(bytes.len()),
    );
    if !rest.trim_ascii().is_empty() {
        // OpenSSL would take the first line, and a key made with all of them would not open there.
        return Err(
            Failure::new(format!("{} has more than one line", input.name))
                .hint("keep only the passphrase in it"),
        );
    }
    let len = line.strip_suffix(b"\r").unwrap_or(line).len();
    bytes.truncate(len);
    Ok((bytes, literal))
}

pub fn can_ask() -> bool {
    stdin().is_terminal() || stderr().is_terminal()
}

pub fn ask(question: &str) -> Outcome<Passphrase> {
    let answer = can_ask().then(|| rpassword::prompt_password(question));
    let problem = match answer {
        Some(Ok(answer)) => return Ok(Zeroizing::new(answer.into_bytes())),
        Some(Err(error)) if error.kind() == ErrorKind::UnexpectedEof => {
            "no passphrase was entered".to_owned()
        }
        Some(Err(error)) => {
            format!("a passphrase is needed, and the terminal cannot be asked: {error}")
        }
        None => "a passphrase is needed, and there is no terminal to ask on".to_owned(),
    };
    Err(Failure::new(problem).hint("give --passphrase-file F or --passphrase-env VAR"))
}

/// The passphrase for a key that is being written: the one given, else with `protect` one asked for.
pub fn for_writing(given: Option<Passphrase>, protect: bool) -> Outcome<Option<Passphrase>> {
    let passphrase = match given {
        None if protect => {
            ask("New passphrase: ").and_then(|first| match first == ask("The same again: ")? {
                true => Ok(first),
                false => {
                    Err(Failure::new("the two passphrases differ").hint("run the command again"))
                }
            })?
        }
        None => return Ok(None),
        Some(passphrase) => passphrase,
    };
    if passphrase.is_empty() {
        return Err(Failure::new("the new passphrase is empty")
            .hint("choose one, or write the key without"));
    }
    Ok(Some(passphrase))
}
