//! Reads a passphrase from a file, an environment variable or a prompt.
//!
//! No flag takes the passphrase itself, because other users can see a process's arguments.

use std::ffi::{OsStr, OsString};
use std::io::{ErrorKind, IsTerminal, stderr, stdin};
use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use crate::cli::error::{CliError, CliResult};
use crate::cli::io::input::Input;
use crate::encoding::text;

/// The bytes of a passphrase, which are wiped when they are dropped.
pub type Passphrase = Zeroizing<Vec<u8>>;

// The flags that supply the passphrase of a key.
#[derive(clap::Args)]
pub struct PassphraseArgs {
    /// Read the key's passphrase from this file.
    ///
    /// The file must have one line, and its line ending is not part of the passphrase. If a key is
    /// protected and no flag supplies its passphrase, totient asks at the terminal. No flag takes
    /// the passphrase itself, because other users can see a command's arguments.
    #[arg(long, value_name = "FILE", group = "passphrase")]
    passphrase_file: Option<PathBuf>,
    /// Read the key's passphrase from this environment variable.
    ///
    /// Give the name of the variable, without a $. The variable must be exported.
    #[arg(long, value_name = "VARIABLE", group = "passphrase")]
    passphrase_env: Option<OsString>,
}

impl PassphraseArgs {
    /// Reads the passphrase that the flags point to, if they point to one.
    pub fn given(&self) -> CliResult<Option<Passphrase>> {
        given(
            self.passphrase_file.as_deref(),
            self.passphrase_env.as_deref(),
        )
    }

    /// Lists the passphrases to try on an existing key, the likeliest first.
    ///
    /// A file gives two if OpenSSL would read it differently, since OpenSSL may have made the key.
    pub fn candidates(&self) -> CliResult<Vec<Passphrase>> {
        let Some(path) = &self.passphrase_file else {
            return Ok(Vec::from_iter(self.given()?));
        };
        let file = PassphraseFile::read(path)?;
        if file.as_text == file.as_openssl_reads_it {
            return Ok(vec![file.as_text]);
        }
        Ok(vec![file.as_text, file.as_openssl_reads_it])
    }
}

/// Reads the passphrase in `file`, or else the one in `variable`.
pub fn given(file: Option<&Path>, variable: Option<&OsStr>) -> CliResult<Option<Passphrase>> {
    if let Some(path) = file {
        return Ok(Some(PassphraseFile::read(path)?.as_text));
    }
    let Some(name) = variable else {
        return Ok(None);
    };
    let Some(value) = std::env::var_os(name) else {
        // The name is not shown: the likeliest mistake is to give the passphrase in its place.
        return Err(
            CliError::new("the variable that should hold the passphrase is not set")
                .hint("give the variable's name without a $, and export the variable"),
        );
    };
    Ok(Some(Zeroizing::new(value.into_encoded_bytes())))
}

/// The two ways to read a file that holds a passphrase on its only line.
struct PassphraseFile {
    /// The line as an editor shows it: without a byte-order mark or a carriage return.
    as_text: Passphrase,
    /// Every byte before the first newline or zero byte.
    as_openssl_reads_it: Passphrase,
}

impl PassphraseFile {
    fn read(path: &Path) -> CliResult<Self> {
        let mut input = Input::open(Some(path))?;
        let mut bytes = input.read_small("a passphrase")?;

        let openssl_end = bytes.iter().position(|&byte| byte == b'\n' || byte == 0);
        let openssl_end = openssl_end.unwrap_or(bytes.len());
        let as_openssl_reads_it = Zeroizing::new(bytes[..openssl_end].to_vec());

        // Without a byte-order mark, the file may be in any encoding, so its bytes are left alone.
        if starts_with_byte_order_mark(&bytes) {
            bytes = Zeroizing::new(text::decode(&bytes).as_bytes().to_vec());
        }

        let line_end = bytes.iter().position(|&byte| byte == b'\n');
        let (line, rest) = bytes.split_at(line_end.unwrap_or(bytes.len()));
        if !rest.trim_ascii().is_empty() {
            // OpenSSL takes only the first line, so a key made with all of them would not open
            // there.
            return Err(
                CliError::new(format!("{} has more than one line", input.name))
                    .hint("keep only the passphrase in the file"),
            );
        }
        let len = line.strip_suffix(b"\r").unwrap_or(line).len();
        bytes.truncate(len);

        Ok(Self {
            as_text: bytes,
            as_openssl_reads_it,
        })
    }
}

/// Whether `bytes` starts with the byte-order mark of UTF-8 or of either kind of UTF-16.
fn starts_with_byte_order_mark(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..]
    )
}

/// Whether there seems to be a person at a terminal to ask.
pub fn can_ask() -> bool {
    stdin().is_terminal() || stderr().is_terminal()
}

/// Asks for a passphrase at the terminal, without showing what is typed.
pub fn ask(question: &str) -> CliResult<Passphrase> {
    const HINT: &str =
        "give the passphrase with --passphrase-file FILE or --passphrase-env VARIABLE";
    if !can_ask() {
        let message = "a passphrase is needed, and there is no terminal to ask on";
        return Err(CliError::new(message).hint(HINT));
    }

    match rpassword::prompt_password(question) {
        Ok(answer) => Ok(Zeroizing::new(answer.into_bytes())),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Err(CliError::new("no passphrase was entered").hint(HINT))
        }
        Err(error) => {
            let message =
                format!("a passphrase is needed, and it cannot be read from the terminal: {error}");
            Err(CliError::new(message).hint(HINT))
        }
    }
}

/// Returns the passphrase for a key that is being written: the `given` one, or else, if `protect`
/// is set, one that the user is asked for.
pub fn for_writing(given: Option<Passphrase>, protect: bool) -> CliResult<Option<Passphrase>> {
    let passphrase = match given {
        Some(passphrase) => passphrase,
        None if protect => ask_twice()?,
        None => return Ok(None),
    };
    if passphrase.is_empty() {
        return Err(CliError::new("the new passphrase is empty")
            .hint("choose a passphrase that is not empty, or write the key without a passphrase"));
    }
    Ok(Some(passphrase))
}

fn ask_twice() -> CliResult<Passphrase> {
    let first = ask("New passphrase: ")?;
    let second = ask("The same again: ")?;
    if first != second {
        return Err(CliError::new("the two passphrases differ").hint("run the command again"));
    }
    Ok(first)
}
