//! `totient pubkey`: writes the public half of a key or certificate.

use crate::cli::args::key_in::{KeyInArgs, Needs, SoleKeyArgs};
use crate::cli::args::key_out::{FormatName, offer_formats};
use crate::cli::args::rewrite::{Original, Rewrite, RewriteArgs};
use crate::cli::error::{Answer, CliResult};
use crate::keyfile::Key;

/// Write the public half of a key
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient pubkey key.pem --format openssh")]
#[command(mut_arg("format", |flag| {
    offer_formats(flag, FormatName::PUBLIC).help("Write the key in this format [default: spki]")
}))]
pub struct Args {
    #[command(flatten)]
    key: SoleKeyArgs,
    #[command(flatten)]
    rewrite: RewriteArgs,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        let source = self.key.read()?;
        let original = Original::load(&self.key_in, &source, Needs::PublicKey)?;
        let rewrite = Rewrite {
            key: Key::Public(original.file.key.public_key().clone()),
            passphrase: None,
            wants_key_only: true,
            is_renamed: self.rewrite.out.comment.is_some(),
            changes_passphrase: false,
        };
        self.rewrite.write(&original, &rewrite)?;
        Ok(Answer::Yes)
    }
}
