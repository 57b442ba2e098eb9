//! `totient recover`.

use std::path::PathBuf;

use crate::cli::args::key_in::{KeyInArgs, Purposed};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::{self, Encoding};
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::terminal;
use crate::diagnosis::block::Block;
use crate::diagnosis::signature::{Attempt, Diagnosis, Unknown};
use crate::keyfile::Job;
use crate::rsa::{Error, Hash};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Padding {
    Pkcs1,
    None,
}

/// Print the bytes inside a signature ("public decrypt")
#[derive(clap::Args)]
#[command(after_help = "It undoes `totient sign --hash none`.\n\n\
                        Example:\n  totient recover -k key.pub --padding none report.txt.sig -o block.bin")]
pub struct Args {
    /// The signer's public key or certificate
    #[arg(short, long)]
    key: PathBuf,
    /// The signature [default: standard input]
    #[arg(value_name = "SIG")]
    signature: Option<PathBuf>,
    /// Write the bytes to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The padding to check and take off; none gives the whole block
    #[arg(long, ignore_case = true, default_value = "pkcs1")]
    padding: Padding,
    /// How the signature is written [default: detected]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    /// Replace a file even if it holds a private key
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let Purposed { key, .. } =
            self.key_in
                .public(Job::Verify, &self.key, self.signature.as_deref())?;
        let mut input = Input::open(self.signature.as_deref())?;
        let target = Target::check(
            self.output.as_deref(),
            Content::Public { force: self.force },
        )?;
        let block = Encoding::read_block(
            self.encoding,
            &input.read_small("a signature")?,
            &key.modulus().to_be_bytes(),
        )
        .map_err(|failure| failure.at(&input.name))?;
        let recovered = match (&block, self.padding) {
            (Block::Bytes(signature), Padding::Pkcs1) => key.recover(signature),
            (Block::Bytes(signature), Padding::None) if signature.len() == key.size() => {
                terminal::warn("with --padding none nothing is checked: any key gives some block");
                key.raw_public_operation(signature)
            }
            _ => Err(Error::Signature),
        };
        let bytes = recovered.map_err(|error| {
            let Diagnosis {
                cause,
                reason,
                hint,
            } = Attempt::new(&key, Hash::default(), &mut Unknown).diagnose(&block);
            let refuse = |reason: &str| {
                Failure::no(format!(
                    "nothing can be recovered from {}: {reason}",
                    input.name
                ))
            };
            match (error, cause) {
                (Error::Restricted, _) => Error::Restricted.into(),
                (_, "data" | "flags") => refuse("it has PSS padding, which holds only a hash")
                    .hint("check it with `totient verify`"),
                (_, "key") => refuse(&reason)
                    .hint(hint)
                    .hint("--padding none prints the whole block"),
                _ => refuse(&reason).hint(hint),
            }
        })?;
        encoding::stage_safely(target, &bytes)?.finish()?;
        Ok(Answer::Yes)
    }
}
