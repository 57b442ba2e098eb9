//! `totient pubkey`.

use std::path::PathBuf;

use totient::keyfile::Key;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::args::key_out::KeyOutArgs;
use crate::cli::failure::{Answer, Outcome};
use crate::cli::io::encoding;

/// Write the public half of a key
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient pubkey key.pem --format pkcs1")]
pub struct Args {
    /// A private key, a public key or a certificate [default: standard input]
    key: Option<PathBuf>,
    #[command(flatten)]
    out: KeyOutArgs,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let key = Key::Public(self.key_in.public(self.key.as_deref())?);
        encoding::write_safely(self.out.target(self.out.output.as_deref(), false)?, &self.out.encode(&key)?)?;
        Ok(Answer::Yes)
    }
}
