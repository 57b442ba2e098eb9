//! `totient jwt`, which has a file for each of its subcommands: `sign.rs`, `verify.rs` and
//! `show.rs`.
//!
//! `token.rs` has the arguments that they share. The rules for tokens are in [`crate::jwt`].

mod show;
mod sign;
mod token;
mod verify;

use crate::cli::error::CliResult;

/// Sign, verify or show a JSON Web Token.
///
/// totient handles tokens with RSA signatures (RS256 to RS512 and PS256 to PS512). It does not read
/// encrypted tokens (JWE).
#[derive(clap::Args)]
#[command(
    arg_required_else_help = false,
    after_help = "Example:\n  totient jwt sign -k key.pem --claim sub=alice --expires 10m"
)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Sign(sign::Args),
    Verify(verify::Args),
    Show(show::Args),
}

impl Args {
    pub fn run(&self) -> CliResult {
        match &self.action {
            Action::Sign(args) => args.run(),
            Action::Verify(args) => args.run(),
            Action::Show(args) => args.run(),
        }
    }
}
