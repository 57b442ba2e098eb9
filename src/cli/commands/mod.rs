//! The subcommands, a file for each.

mod decrypt;
mod encrypt;
mod keygen;
mod pubkey;
mod sign;
mod verify;

use std::num::NonZeroUsize;

use super::failure::Outcome;

/// RSA, primality tests and big integers
#[derive(clap::Parser)]
#[command(
    name = "totient",
    bin_name = "totient",
    version,
    max_term_width = 100,
    arg_required_else_help = false
)]
pub struct Invocation {
    #[command(subcommand)]
    command: Command,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 900)]
    threads: Option<NonZeroUsize>,
}

#[derive(clap::Subcommand)]
enum Command {
    Keygen(keygen::Args),
    Pubkey(pubkey::Args),
    Encrypt(encrypt::Args),
    Decrypt(decrypt::Args),
    Sign(sign::Args),
    Verify(verify::Args),
}

impl Invocation {
    pub fn run(self) -> Outcome {
        let threads = || {
            let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
            self.threads.map_or(cores, |cap| cap.min(cores))
        };
        match &self.command {
            Command::Keygen(args) => args.run(threads()),
            Command::Pubkey(args) => args.run(),
            Command::Encrypt(args) => args.run(),
            Command::Decrypt(args) => args.run(),
            Command::Sign(args) => args.run(),
            Command::Verify(args) => args.run(),
        }
    }
}
