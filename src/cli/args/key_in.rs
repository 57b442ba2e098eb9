//! Loading the key that a command is given.

use std::path::Path;
use std::sync::OnceLock;

use super::passphrase::{self, Passphrase, PassphraseArgs};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::{progress, terminal};
use crate::keyfile::{Error, Key, KeyFile, Reader};
use crate::rsa::{PrivateKey, PublicKey};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the key")]
pub struct KeyInArgs {
    #[command(flatten)]
    passphrase: PassphraseArgs,
    /// Of several keys in the file, take the one with this kid or SSH comment
    #[arg(long, value_name = "NAME")]
    kid: Option<String>,
    /// A file or a pipe is read once, however many keys there are.
    #[arg(skip)]
    given: OnceLock<Option<Passphrase>>,
}

pub struct Loaded<File = KeyFile> {
    pub file: File,
    pub name: String,
    /// What opened it.
    pub passphrase: Option<Passphrase>,
}

impl KeyInArgs {
    /// Leaves it to the caller what to make of a file that holds no usable key.
    pub fn try_load(
        &self,
        path: Option<&Path>,
        public_suffices: bool,
    ) -> Outcome<Loaded<Result<KeyFile, Error>>> {
        let mut input = Input::open(path)?;
        let content = input.read_small("a key")?;
        let mut passphrase = match self.given.get() {
            Some(given) => given.clone(),
            None => self.passphrase.given().map(|given| self.given.get_or_init(|| given).clone())?,
        };
        let reader = Reader::new().public_suffices(public_suffices);
        let reader = self.kid.as_deref().map_or(reader, |kid| reader.name(kid));
        let open = |passphrase: &Passphrase| {
            progress::during("opening the key", || reader.passphrase(passphrase).read(&content))
        };
        let mut file = passphrase.as_ref().map_or_else(|| reader.read(&content), open);
        if matches!(file, Err(Error::PassphraseRequired)) {
            let question = format!("Passphrase for {}: ", input.name);
            file = open(
                passphrase.insert(passphrase::ask(&question).map_err(|failure| failure.at(&input.name))?),
            );
        }
        Ok(Loaded { file, name: input.name, passphrase })
    }

    pub fn load(&self, path: Option<&Path>, public_suffices: bool) -> Outcome<Loaded> {
        let Loaded { file, name, passphrase } = self.try_load(path, public_suffices)?;
        let file = file.map_err(|error| explain(error).at(&name))?;
        let bits = file.key.public_key().bits();
        if bits < 2048 {
            terminal::warn(format!("{name} is a {bits}-bit key, and under 2048 bits is weak"));
        }
        Ok(Loaded { file, name, passphrase })
    }

    pub fn public(&self, path: &Path) -> Outcome<PublicKey> {
        Ok(self.load(Some(path), true)?.file.key.public_key().clone())
    }

    pub fn private(&self, path: &Path) -> Outcome<PrivateKey> {
        match self.load(Some(path), false)? {
            Loaded { file: KeyFile { key: Key::Private(key), .. }, .. } => Ok(key),
            Loaded { name, .. } => Err(Failure::new(format!("{name} is a public key, and this needs the private one"))
                .hint("give the file that `keygen -o` wrote; a public key or a certificate only encrypts and verifies")),
        }
    }
}

pub fn explain(error: Error) -> Failure {
    let hint = match &error {
        Error::Key(error) => return error.clone().into(),
        Error::NoKey => "check that the key and the message are not swapped: the key comes after -k",
        Error::NotRsa(_) => "totient works with RSA only; make such a key with `totient keygen`",
        Error::Pkcs12 => "take the key out: openssl pkcs12 -in FILE -nocerts -out key.pem",
        Error::Putty => "export it: puttygen FILE -O private-openssh-new -o key",
        Error::Pgp => "use gpg with it; `gpg --export-ssh-key` gives the public half in a form that loads",
        Error::Unsupported(_) => {
            "have the tool that made it write it again, as in: openssl pkey -in FILE -aes256 -out key.pem"
        }
        Error::WrongPassphrase => "try again; in a passphrase file, all but the final newline counts",
        Error::TooCostly(_) => "if you trust the file, lower its cost with openssl pkcs8 or ssh-keygen -p",
        Error::Choice { names } if names.is_empty() => {
            "keep one key to a file; --kid picks only among keys with names"
        }
        Error::Choice { names } => {
            &format!("give --kid with one of: {}", names[..names.len().min(20)].join(", "))
        }
        _ => "copy the whole file again, from its first line to its last",
    };
    Failure::new(&error).hint(hint)
}
