//! `totient jwt show`, which prints what a token says without verifying it.

use super::token::TokenArgs;
use crate::cli::error::{Answer, CliResult};
use crate::cli::io::{output, terminal};
use crate::encoding::text;
use crate::jwt::TIME_CLAIMS;
use crate::time;

/// Print a token's header and payload without checking them.
///
/// The output is one JSON object with the members "header" and "payload". Anyone can write a token
/// that says anything, so use `totient jwt verify` before you trust it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient jwt show token.txt")]
pub struct Args {
    #[command(flatten)]
    token: TokenArgs,
}

impl Args {
    pub fn run(&self) -> CliResult {
        let token = self.token.read()?;

        let payload = match &token.claims {
            Some(claims) => claims.to_string(),
            // A payload that is no JSON object is shown as one string.
            None => text::printable_json(&String::from_utf8_lossy(&token.payload).into()),
        };
        let json = format!(r#"{{"header":{},"payload":{payload}}}"#, token.header);
        output::print(text::escape_controls_in_json(&json))?;

        let claims = token.claims.unwrap_or_default();
        for claim in TIME_CLAIMS {
            if let Some(seconds) = claims.number(claim) {
                terminal::note(format!("{claim} is {}", time::format(seconds as u64)));
            }
        }
        terminal::warn(
            "nothing was checked, neither the signature nor the claims; to check them, use `totient jwt verify`",
        );
        Ok(Answer::Yes)
    }
}
