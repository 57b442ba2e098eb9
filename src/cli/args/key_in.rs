//! Loading the key that a command is given.

use std::path::Path;

use totient::keyfile::{Error, Key, KeyFile, Reader};
use totient::rsa::{PrivateKey, PublicKey};

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::terminal;

#[derive(clap::Args)]
pub struct KeyInArgs {}

impl KeyInArgs {
    fn load(&self, path: Option<&Path>) -> Outcome<(KeyFile, String)> {
        let mut input = Input::open(path)?;
        let file = Reader::new()
            .read(&input.read_small("a key")?)
            .map_err(|error| explain(error).at(&input.name))?;
        let bits = file.key.public_key().bits();
        if bits < 2048 {
            terminal::warn(format!("{} is a {bits}-bit key, and under 2048 bits is weak", input.name));
        }
        Ok((file, input.name))
    }

    pub fn public(&self, path: Option<&Path>) -> Outcome<PublicKey> {
        Ok(self.load(path)?.0.key.public_key().clone())
    }

    pub fn private(&self, path: &Path) -> Outcome<PrivateKey> {
        match self.load(Some(path))? {
            (KeyFile { key: Key::Private(key), .. }, _) => Ok(key),
            (_, name) => Err(Failure::new(format!("{name} is a public key, and this needs the private one"))
                .hint("give the file that `keygen -o` wrote")),
        }
    }
}

fn explain(error: Error) -> Failure {
    Failure::new(error).hint("give a PKCS#8, PKCS#1 or SPKI key")
}
