//! `totient check`.

use std::path::{Path, PathBuf};

use rand::rngs::SysRng;
use serde_json::json;

use super::audit::BlocklistArgs;
use crate::cli::args::key_advice::explain;
use crate::cli::args::key_in::{KeyInArgs, SoleKeyArgs, Source};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::{output, progress};
use crate::keyfile::{Error, Key};

/// Test a key for faults and weaknesses, or compare two
#[derive(clap::Args)]
#[command(
    after_help = "Exit code: 1 if there is any finding, or with --matches if the keys differ.\n\n\
                        Example:\n  totient check key.pem --matches key.pub"
)]
pub struct Args {
    #[command(flatten)]
    key: SoleKeyArgs,
    /// Only tell whether this key or certificate is the same key
    #[arg(long, value_name = "OTHER", conflicts_with = "blocklist")]
    matches: Option<PathBuf>,
    #[command(flatten)]
    blocklist: BlocklistArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        if let Some(other) = &self.matches {
            return self.compare(other);
        }
        let blocklist = self.blocklist.load()?;
        let loaded = self
            .key_in
            .try_load(&Source::read(self.key.path())?, false)?;
        let key = match loaded.file {
            Ok(file) => Ok(file.key),
            Err(refused) if matches!(refused.error, Error::Key(_)) => Err(refused.error),
            Err(refused) => return Err(refused.failure),
        };
        let listed = blocklist
            .zip(key.as_ref().ok())
            .and_then(|(list, key)| list.find(key.public_key().modulus()));
        let found = progress::during("checking", || match key {
            Ok(Key::Public(key)) => Ok(key.check()),
            Ok(Key::Private(key)) if key.primes().is_empty() => {
                Ok(key.recover_primes_vartime()?.check(&mut SysRng)?)
            }
            Ok(Key::Private(key)) => Ok(key.check(&mut SysRng)?),
            Err(error) => Err(error),
        });
        let mut findings = match found {
            Ok(findings) => findings.iter().map(ToString::to_string).collect(),
            // Numbers that make no key are an error to every other command, and to this one an answer.
            Err(Error::Key(error)) if !matches!(error, crate::rsa::Error::Random(_)) => {
                vec![error.to_string()]
            }
            Err(error) => return Err(explain(error).at(&loaded.name)),
        };
        findings.extend(listed.map(|listed| listed.to_string()));
        match &findings[..] {
            _ if self.json => {
                output::print_json(&json!({ "ok": findings.is_empty(), "findings": findings }))?
            }
            [] => output::print_verdict("ok")?,
            _ => findings.iter().try_for_each(output::print_verdict)?,
        }
        Ok(findings.is_empty().into())
    }

    /// Restrictions are not compared: a certificate often states others than its key.
    fn compare(&self, other: &Path) -> Outcome {
        let load =
            |path| Ok::<_, Failure>(self.key_in.load(path, true)?.file.key.public_key().clone());
        let (first, second) = (load(self.key.path())?, load(Some(other))?);
        let same = (first.modulus(), first.exponent()) == (second.modulus(), second.exponent());
        match self.json {
            true => output::print_json(&json!({ "matches": same }))?,
            false => output::print_verdict(if same {
                "the same key"
            } else {
                "different keys"
            })?,
        }
        Ok(same.into())
    }
}
