//! The subcommands, a file for each.

mod calc;
mod coprime;
mod decrypt;
mod encrypt;
mod gcd;
mod genprime;
mod isprime;
mod keygen;
mod modinv;
mod modpow;
mod nextprime;
mod pubkey;
mod sign;
mod vectors;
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
    Isprime(isprime::Args),
    Genprime(genprime::Args),
    Nextprime(nextprime::Args),
    Coprime(coprime::Args),
    Gcd(gcd::Args),
    Modinv(modinv::Args),
    Modpow(modpow::Args),
    Calc(calc::Args),
    Vectors(vectors::Args),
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
            Command::Isprime(args) => args.run(threads()),
            Command::Genprime(args) => args.run(threads()),
            Command::Nextprime(args) => args.run(),
            Command::Coprime(args) => args.run(),
            Command::Gcd(args) => args.run(),
            Command::Modinv(args) => args.run(),
            Command::Modpow(args) => args.run(),
            Command::Calc(args) => args.run(),
            Command::Vectors(args) => args.run(),
            Command::Verify(args) => args.run(),
        }
    }
}
