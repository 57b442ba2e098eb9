//! `totient jwt verify`.

use std::path::PathBuf;

use super::token::{TokenArgs, parse_algorithm, parse_length};
use crate::cli::args::key_in::{self, KeyInArgs, Source};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{encoding, terminal};
use crate::jwt::{Algorithm, Expectations, Object, Rejection, Token};
use crate::keyfile::{Job, KeyFile, Listing};
use crate::time;

fn parse_time(text: &str) -> Result<u64, &'static str> {
    time::parse(text).ok_or("give seconds since 1970, or a time such as 2030-01-31T12:00:00Z")
}

/// Check a token, and print its payload if all holds
#[derive(clap::Args)]
#[command(
    after_help = "Exit code: 1 if the signature, alg, crit, exp, nbf, issuer or audience fails.\n\n\
                        Example:\n  totient jwt verify -k jwks.json --issuer https://example.org token.txt"
)]
pub struct Args {
    /// The issuer's key, or a set of keys among which the token's kid picks
    #[arg(short, long, value_name = "KEYS")]
    key: PathBuf,
    #[command(flatten)]
    token: TokenArgs,
    /// Take only this algorithm [default: any that suits the key]
    #[arg(long, value_name = "A", value_parser = parse_algorithm)]
    alg: Option<Algorithm>,
    /// Require this iss
    #[arg(long, value_name = "I")]
    issuer: Option<String>,
    /// Require this among its aud
    #[arg(long, value_name = "A")]
    audience: Option<String>,
    /// Check exp and nbf at this time: seconds since 1970, or as in RFC 3339 [default: now]
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    at: Option<u64>,
    /// Allow the clocks to differ by this much, as in 60s
    #[arg(long, value_name = "LENGTH", value_parser = parse_length, default_value = "0s")]
    leeway: u64,
    /// Print no payload and no reason; the exit code is the answer
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

fn rejected(rejection: Rejection) -> Failure {
    let hint = match rejection {
        Rejection::Signature => {
            "it was altered, or made with another key; check that the keys are the issuer's present ones"
        }
        Rejection::SignatureLength(..) => {
            "check that all of it was copied, and that the key is the issuer's"
        }
        Rejection::SignatureEnd => "check that all of it was copied, and nothing more",
        Rejection::Expired { .. } | Rejection::NotYetValid { .. } => {
            "get a fresh token; --leeway allows for clocks that differ"
        }
        _ => "`totient jwt show` prints what it says",
    };
    Failure::no(format!("the token is not valid: {rejection}")).hint(hint)
}

impl Args {
    pub fn run(&self) -> Outcome {
        let source = Source::read(Some(&self.key))?;
        let token = self.token.read()?;
        match self.judge(&source, &token) {
            Err(failure) if self.quiet && failure.answer == Answer::No => return Ok(Answer::No),
            verdict => verdict?,
        }
        if !self.quiet {
            let is_line = str::from_utf8(&token.payload).is_ok_and(|text| !text.ends_with('\n'));
            let payload = [&token.payload[..], if is_line { b"\n" } else { b"" }].concat();
            encoding::stage_safely(Target::check(None, Content::Public)?, &payload)?.finish()?;
        }
        Ok(Answer::Yes)
    }

    /// No claim is looked at until the signature holds.
    fn judge(&self, source: &Source, token: &Token) -> Outcome<()> {
        let algorithm = token.algorithm(self.alg).map_err(rejected)?;
        let file = self.pick_key(source, token, algorithm)?;
        token
            .verify(algorithm, file.key.public_key(), &file.purpose)
            .map_err(rejected)?;
        let (none, issuer, audience) = (
            Object::default(),
            self.issuer.as_deref(),
            self.audience.as_deref(),
        );
        let claims = token.claims.as_ref().unwrap_or(&none);
        Expectations {
            issuer,
            audience,
            now: self.at.unwrap_or_else(time::now),
            leeway: self.leeway,
        }
        .check(claims)
        .map_err(rejected)?;
        if audience.is_none() && claims.get("aud").is_some() && !self.quiet {
            terminal::note("the token has an aud, which is checked only with --audience");
        }
        Ok(())
    }

    fn pick_key(&self, source: &Source, token: &Token, algorithm: Algorithm) -> Outcome<KeyFile> {
        let kid = token
            .header
            .string("kid")
            .filter(|_| self.key_in.kid.is_none() && self.key_in.index.is_none());
        let pick = |listing: &mut Listing| {
            let Some(kid) = &kid else {
                return listing.choose().map(Some);
            };
            let mut named = listing.with_key_id(kid);
            // A set may have one kid for keys of several kinds and uses.
            let suits = |&i: &usize| {
                let entry = &listing.entries[i];
                entry
                    .public_key()
                    .is_some_and(|key| algorithm.suits(key, &entry.purpose))
                    && entry.purpose.objection(Job::Verify).is_none()
            };
            if named.iter().any(suits) {
                named.retain(suits);
            }
            match named.is_empty() {
                false => listing.choose_among(&named).map(Some),
                true if listing.is_key_set() => Ok(None),
                true => listing.choose().map(Some),
            }
        };
        let Some(file) = self
            .key_in
            .unlock(source, true, pick)?
            .file
            .map_err(|refused| refused.failure)?
        else {
            let kid: String = kid.unwrap_or_default().chars().take(80).collect();
            let message = format!(
                "the token is not valid: its kid is {kid:?}, and no key in {} has that",
                source.name
            );
            return Err(Failure::no(message)
                .hint("the issuer may have changed its keys: fetch the set again"));
        };
        key_in::warn_of(source, &file);
        key_in::warn_of_use(&source.name, &file, Some(Job::Verify));
        Ok(file)
    }
}
