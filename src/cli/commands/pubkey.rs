//! `totient pubkey`.

use crate::cli::args::key_in::{KeyInArgs, SoleKeyArgs};
use crate::cli::args::key_out::RewriteArgs;
use crate::cli::failure::{Answer, Outcome};
use crate::keyfile::Key;

/// Write the public half of a key
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient pubkey key.pem --format openssh")]
pub struct Args {
    #[command(flatten)]
    key: SoleKeyArgs,
    #[command(flatten)]
    rewrite: RewriteArgs,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let loaded = self.key_in.load(self.key.path(), true)?;
        self.rewrite.write(
            &loaded,
            Key::Public(loaded.file.key.public_key().clone()),
            None,
        )?;
        Ok(Answer::Yes)
    }
}
