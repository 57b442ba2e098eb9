//! `totient verify`.

mod diagnosis;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::args::padding::SigningArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::{self, Encoding};
use crate::cli::io::input::Input;
use crate::cli::io::{each, output, terminal};
use crate::rsa::{Error, PublicKey, SaltLength, Signing};
use diagnosis::{Attempt, Diagnosis};

/// Check a signature, and say why if it fails
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient verify -k key.pub -s report.txt.sig report.txt")]
pub struct Args {
    /// The signer's public key or certificate
    #[arg(short, long)]
    key: PathBuf,
    /// The signature
    #[arg(short, long, value_name = "FILE", required_unless_present = "each")]
    signature: Option<PathBuf>,
    /// What was signed [default: standard input]
    input: Option<PathBuf>,
    /// Check each of these files against FILE.sig, a line a file
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["input", "signature"])]
    each: Vec<PathBuf>,
    #[command(flatten)]
    signing: SigningArgs,
    /// How the signature is written [default: detected]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    /// Print no verdict; the exit code is the answer
    #[arg(short, long)]
    quiet: bool,
    /// Print the verdict as JSON
    #[arg(long, conflicts_with = "quiet")]
    json: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

/// The scheme that a signature is valid under, or why there is none.
type Verdict = Result<Signing, Diagnosis>;

impl Args {
    pub fn run(&self, threads: impl FnOnce() -> NonZeroUsize) -> Outcome {
        let key = self.key_in.public(&self.key)?;
        let schemes = self.signing.schemes(&key)?;
        if !self.each.is_empty() {
            return self.check_each(&key, &schemes, threads());
        }
        let (mut signature, input) =
            (Input::open(self.signature.as_deref())?, Input::open(self.input.as_deref())?);
        let verdict = self.check(&key, &schemes, &mut signature, input.show_progress("hashing"))?;
        match &verdict {
            _ if self.quiet => {}
            _ if self.json => output::print_json(&to_json(&verdict, None))?,
            Ok(scheme) => output::print_verdict(format!("valid: {}", describe(*scheme)))?,
            Err(diagnosis) => {
                let message =
                    format!("the signature in {} is not valid: {}", signature.name, diagnosis.reason);
                return Err(Failure::no(message).hint(&diagnosis.hint));
            }
        }
        Ok(Answer::from(verdict.is_ok()))
    }

    /// A file that cannot be read is reported, and the others are still checked.
    fn check_each(&self, key: &PublicKey, schemes: &[Signing], threads: NonZeroUsize) -> Outcome {
        let verdicts = each::map("verifying", &self.each, threads, |path| {
            let input = each::open(path)?;
            self.check(key, schemes, &mut each::open(&each::signature_path(path))?, input)
        });
        let mut answer = Answer::Yes;
        for (path, verdict) in self.each.iter().zip(verdicts) {
            let name = terminal::path_name(path);
            match &verdict {
                Err(failure) => terminal::report(failure),
                _ if self.quiet => {}
                Ok(verdict) if self.json => output::print_json(&to_json(verdict, Some(path)))?,
                Ok(Ok(scheme)) => output::print_verdict(format!("{name}: valid: {}", describe(*scheme)))?,
                Ok(Err(Diagnosis { reason, hint, .. })) => {
                    output::print_verdict(format!("{name}: FAILED: {reason} ({hint})"))?
                }
            }
            answer = answer.max(verdict.map_or(Answer::Unknown, |verdict| verdict.is_ok().into()));
        }
        Ok(answer)
    }

    fn check(
        &self,
        key: &PublicKey,
        schemes: &[Signing],
        signature: &mut Input,
        mut input: Input,
    ) -> Outcome<Verdict> {
        let signature =
            encoding::read_block(&signature.read_small("a signature")?, self.encoding, key.size())
                .map_err(|failure| failure.at(&signature.name))?;
        let digest = self.signing.digest(&mut input, schemes[0].hash())?;
        for &scheme in schemes {
            match key.verify_digest(scheme, &digest, &signature) {
                Err(Error::Signature) => {}
                other => return Ok(Ok(other?)),
            }
        }
        let attempt = Attempt { key, schemes, digest: &digest, signature: &signature };
        Ok(Err(attempt.diagnose(|hash| match self.signing.prehashed {
            true => Some(digest.clone()),
            false => input.rewind().then(|| input.digest(hash).ok()).flatten(),
        })))
    }
}

fn describe(scheme: Signing) -> String {
    match scheme {
        Signing::Pss { hash, mgf1_hash, salt: SaltLength::Exact(salt) } => {
            let mask = if mgf1_hash == hash { String::new() } else { format!(", MGF1 with {mgf1_hash}") };
            format!("PSS, {hash}{mask}, salt of {salt} bytes")
        }
        _ => format!("PKCS#1 v1.5, {}", scheme.hash()),
    }
}

fn to_json(verdict: &Verdict, file: Option<&Path>) -> serde_json::Value {
    let mut object = match verdict {
        Ok(Signing::Pss { hash, mgf1_hash, salt: SaltLength::Exact(salt) }) => json!({
            "valid": true, "padding": "pss", "hash": hash.to_string(), "mgf1_hash": mgf1_hash.to_string(), "salt_len": salt,
        }),
        Ok(scheme) => json!({ "valid": true, "padding": "pkcs1", "hash": scheme.hash().to_string() }),
        Err(Diagnosis { cause, reason, hint }) => {
            json!({ "valid": false, "cause": cause, "reason": reason, "hint": hint })
        }
    };
    if let Some(file) = file {
        object["file"] = json!(file.to_string_lossy());
    }
    object
}
