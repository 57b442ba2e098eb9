//! The subcommands.
//!
//! Each has a module with a struct `Args` and its method `run`. Clap derives the flags from the
//! struct's fields, and the help from its doc comments, so those comments are written for users.

mod audit;
mod calc;
mod cert;
mod check;
mod completions;
mod convert;
mod coprime;
mod csr;
mod decrypt;
mod encrypt;
mod factor;
mod gcd;
mod genprime;
mod inspect;
mod isprime;
mod jwt;
mod keygen;
mod manpage;
mod modinv;
mod modpow;
mod nextprime;
mod primes;
mod prove;
mod pubkey;
mod recover;
mod sign;
mod speed;
mod vectors;
mod verify;

use std::num::NonZeroUsize;

use clap::CommandFactory;

use super::error::CliResult;

/// Work with RSA keys, prime numbers and big integers.
///
/// Each command has its own help: `totient COMMAND -h` prints a summary, and `totient COMMAND
/// --help` explains every flag. Results go to standard output. Errors, warnings and progress go to
/// standard error.
#[derive(clap::Parser)]
#[command(
    name = "totient",
    bin_name = "totient",
    version,
    max_term_width = 100,
    arg_required_else_help = false
)]
#[command(
    after_help = "The exit code is 0 if the answer is yes or the work is done, and 1 if the \
                  answer is no, as for a bad signature. It is 2 if there is no answer, as for \
                  wrong usage or unreadable input.\n\n\
                  totient does its arithmetic with the fastest kernel (set of CPU-specific \
                  routines) that the CPU supports. To allow nothing above a given kernel, set \
                  TOTIENT_KERNEL to portable, adx, avx2, avx512 or ifma, which are listed from \
                  lowest to highest. Set NO_COLOR to turn colour off.\n\n\
                  Example:\n  totient keygen --help"
)]
pub struct Invocation {
    #[command(subcommand)]
    command: Command,
    /// Use at most this many threads [default: one for each core]
    ///
    /// totient never uses more threads than there are cores. Some commands always run on one
    /// thread.
    #[arg(long, global = true, value_name = "COUNT", display_order = 900, help_heading = None)]
    threads: Option<NonZeroUsize>,
}

// With `defer`, a subcommand's flags and help are built only when they are needed.
#[derive(clap::Subcommand)]
#[command(defer = true)]
enum Command {
    Keygen(keygen::Args),
    Pubkey(pubkey::Args),
    Encrypt(encrypt::Args),
    Decrypt(decrypt::Args),
    Sign(sign::Args),
    Verify(verify::Args),
    Recover(recover::Args),
    Jwt(jwt::Args),
    Csr(csr::Args),
    Cert(cert::Args),
    Isprime(isprime::Args),
    Primes(primes::Args),
    Factor(factor::Args),
    Genprime(genprime::Args),
    Nextprime(nextprime::Args),
    Prove(prove::Args),
    Coprime(coprime::Args),
    Gcd(gcd::Args),
    Modinv(modinv::Args),
    Modpow(modpow::Args),
    Calc(calc::Args),
    Vectors(vectors::Args),
    Inspect(inspect::Args),
    Convert(convert::Args),
    Check(check::Args),
    Audit(audit::Args),
    Speed(speed::Args),
    Completions(completions::Args),
    Manpage(manpage::Args),
}

impl Invocation {
    /// Runs the subcommand.
    pub fn run(self) -> CliResult {
        // Counting the cores reads several files on Linux. So the commands that are often over in
        // a millisecond get this closure, and call it only when they have work for threads.
        let threads = || {
            let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
            self.threads.map_or(cores, |cap| cap.min(cores))
        };
        match &self.command {
            Command::Keygen(args) => args.run(threads()),
            Command::Pubkey(args) => args.run(),
            Command::Encrypt(args) => args.run(threads),
            Command::Decrypt(args) => args.run(threads),
            Command::Sign(args) => args.run(threads),
            Command::Isprime(args) => args.run(threads()),
            Command::Primes(args) => args.run(threads()),
            Command::Factor(args) => args.run(threads()),
            Command::Genprime(args) => args.run(threads()),
            Command::Nextprime(args) => args.run(),
            Command::Prove(args) => args.run(threads()),
            Command::Coprime(args) => args.run(),
            Command::Gcd(args) => args.run(),
            Command::Modinv(args) => args.run(),
            Command::Modpow(args) => args.run(),
            Command::Calc(args) => args.run(),
            Command::Vectors(args) => args.run(threads()),
            Command::Inspect(args) => args.run(),
            Command::Convert(args) => args.run(),
            Command::Check(args) => args.run(),
            Command::Recover(args) => args.run(),
            Command::Jwt(args) => args.run(),
            Command::Csr(args) => args.run(),
            Command::Cert(args) => args.run(),
            Command::Audit(args) => args.run(threads()),
            Command::Speed(args) => args.run(),
            Command::Completions(args) => args.run(Self::command()),
            Command::Manpage(args) => args.run(Self::command()),
            Command::Verify(args) => args.run(threads),
        }
    }
}
