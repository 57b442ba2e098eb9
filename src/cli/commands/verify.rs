//! `totient verify`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::args::key_in::{KeyInArgs, Purposed};
use crate::cli::args::padding::{self, SigningArgs};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::Encoding;
use crate::cli::io::input::{self, Input};
use crate::cli::io::{each, output, terminal};
use crate::diagnosis::block::Block;
use crate::diagnosis::signature::{Attempt, Diagnosis, Message};
use crate::keyfile::Job;
use crate::rsa::{Error, Hash, PublicKey, SaltLength, Signing};

/// Check a signature, and say why if it fails
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient verify -k key.pub -s report.txt.sig report.txt")]
pub struct Args {
    /// The signer's public key or certificate
    #[arg(short, long)]
    key: PathBuf,
    /// The signature [default: INPUT.sig]
    #[arg(short, long, value_name = "FILE")]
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

/// The scheme that a signature is valid under, which with no hash is `None`, or why it is not valid.
type Verdict = Result<Option<Signing>, Diagnosis>;

impl Args {
    pub fn run(&self, threads: impl FnOnce() -> NonZeroUsize) -> Outcome {
        let key = self
            .key_in
            .public(Job::Verify, &self.key, self.input.as_deref())?;
        let schemes = self.signing.schemes(&key.key, &key.purpose)?;
        if schemes[0].hash() == Hash::Md5 {
            terminal::warn("MD5 is broken, so a valid signature under it may be a forgery");
        }
        if !self.each.is_empty() {
            return self.check_each(&key, &schemes, threads());
        }
        let (mut signature, input) = (self.open_signature()?, Input::open(self.input.as_deref())?);
        let verdict = self.check(
            &key,
            &schemes,
            &mut signature,
            input.show_progress("hashing"),
        )?;
        match &verdict {
            _ if self.quiet => {}
            _ if self.json => output::print_json(&to_json(&verdict, None))?,
            Ok(scheme) => output::print_verdict(format!("valid: {}", describe(*scheme)))?,
            Err(diagnosis) => {
                let message = format!(
                    "the signature in {} is not valid: {}",
                    signature.name, diagnosis.reason
                );
                return Err(Failure::no(message).hint(&diagnosis.hint));
            }
        }
        Ok(Answer::from(verdict.is_ok()))
    }

    fn open_signature(&self) -> Outcome<Input> {
        const HINT: &str = "name the signature with -s FILE";
        match (&self.signature, input::named(self.input.as_deref())) {
            (Some(path), _) => Input::open(Some(path)),
            (None, Some(message)) => Input::open(Some(&each::signature_path(message)))
                .map_err(|failure| failure.hint(HINT)),
            (None, None) => Err(Failure::new(
                "no signature is named, nor a file that has one beside it",
            )
            .hint(HINT)),
        }
    }

    /// A file that cannot be read is reported, and the others are still checked.
    fn check_each(
        &self,
        key: &Purposed<PublicKey>,
        schemes: &[Signing],
        threads: NonZeroUsize,
    ) -> Outcome {
        let paths = each::files(&self.each);
        let verdicts = each::map("verifying", &paths, threads, |path| {
            let input = each::open(path)?;
            self.check(
                key,
                schemes,
                &mut each::open(&each::signature_path(path))?,
                input,
            )
        });
        let mut answer = Answer::Yes;
        for (path, verdict) in paths.iter().zip(verdicts) {
            let name = terminal::exact_path(path);
            match &verdict {
                Err(failure) => terminal::report(failure),
                _ if self.quiet => {}
                Ok(verdict) if self.json => output::print_json(&to_json(verdict, Some(path)))?,
                Ok(Ok(scheme)) => {
                    output::print_verdict(format!("{name}: valid: {}", describe(*scheme)))?
                }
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
        Purposed { key, purpose }: &Purposed<PublicKey>,
        schemes: &[Signing],
        signature: &mut Input,
        mut input: Input,
    ) -> Outcome<Verdict> {
        let block = Encoding::read_block(
            self.encoding,
            &signature.read_small("a signature")?,
            &key.modulus().to_be_bytes(),
        )
        .map_err(|failure| failure.at(&signature.name))?;
        if self.signing.is_bare()? {
            return check_bare(key, &block, input);
        }
        let mut hashes: Vec<_> = schemes.iter().map(|scheme| scheme.hash()).collect();
        hashes.dedup();
        let digests = self.signing.digests(&mut input, &hashes)?;
        let bytes = if let Block::Bytes(bytes) = &block {
            &bytes[..]
        } else {
            &[]
        };
        for (hash, digest) in &digests {
            for &scheme in schemes.iter().filter(|scheme| scheme.hash() == *hash) {
                let valid = match key.verify_digest(scheme, digest, bytes) {
                    Err(Error::Signature) => continue,
                    other => other?,
                };
                // If the flags go against the key, that has been said.
                if purpose.signing.is_some_and(|stated| {
                    padding::follows(schemes[0], stated) && !padding::follows(valid, stated)
                }) {
                    let name = purpose.algorithm.as_deref().unwrap_or_default();
                    terminal::warn(format!(
                        "{} is not of the key's alg, {name}, and a JOSE library will refuse it",
                        signature.name
                    ));
                }
                return Ok(Ok(Some(valid)));
            }
        }
        let hash = digests[0].0;
        let mut message = Reread {
            input,
            digests,
            is_digest: self.signing.prehashed,
        };
        Ok(Err(Attempt::new(key, hash, &mut message).diagnose(&block)))
    }
}

/// With no hash, the message is what stands inside the signature.
fn check_bare(key: &PublicKey, block: &Block, mut input: Input) -> Outcome<Verdict> {
    let inside = if let Block::Bytes(signature) = block {
        key.recover(signature)
    } else {
        Err(Error::Signature)
    };
    let message = input.read_up_to(key.size())?;
    let mut reread = Reread {
        input,
        digests: Vec::new(),
        is_digest: false,
    };
    Ok(match inside {
        Err(Error::Restricted) => return Err(Error::Restricted.into()),
        Ok(inside) if inside == *message => Ok(None),
        _ => Err(Attempt::new(key, Hash::default(), &mut reread).diagnose_bare(block)),
    })
}

/// A message that has been read once, and that is read again for each other hash if it is a file.
struct Reread {
    input: Input,
    digests: Vec<(Hash, Vec<u8>)>,
    is_digest: bool,
}

impl Message for Reread {
    fn digest(&mut self, hash: Hash) -> Option<Vec<u8>> {
        let fits = |(known, digest): &&(Hash, Vec<u8>)| {
            *known == hash || self.is_digest && digest.len() == hash.size()
        };
        if let Some((_, digest)) = self.digests.iter().find(fits) {
            return Some(digest.clone());
        }
        let digest = (!self.is_digest && self.input.rewind())
            .then(|| self.input.digests(&[hash]).ok())??
            .pop()?;
        self.digests.push((hash, digest.clone()));
        Some(digest)
    }

    fn content(&mut self) -> Option<Vec<u8>> {
        const LONGEST_BLOCK: usize = 4096;
        let content = (!self.is_digest && self.input.rewind())
            .then(|| self.input.read_up_to(LONGEST_BLOCK + 1).ok())??;
        (content.len() <= LONGEST_BLOCK).then(|| content.to_vec())
    }
}

fn describe(scheme: Option<Signing>) -> String {
    let Some(scheme) = scheme else {
        return "PKCS#1 v1.5, no hash".to_owned();
    };
    match scheme {
        Signing::Pss {
            hash,
            mgf1_hash,
            salt: SaltLength::Exact(salt),
        } => {
            let mask = if mgf1_hash == hash {
                String::new()
            } else {
                format!(", MGF1 with {mgf1_hash}")
            };
            format!("PSS, {hash}{mask}, salt of {salt} bytes")
        }
        _ => format!("PKCS#1 v1.5, {}", scheme.hash()),
    }
}

fn to_json(verdict: &Verdict, file: Option<&Path>) -> serde_json::Value {
    let mut object = match verdict {
        Ok(Some(Signing::Pss {
            hash,
            mgf1_hash,
            salt: SaltLength::Exact(salt),
        })) => json!({
            "valid": true, "padding": "pss", "hash": hash.to_string(), "mgf1_hash": mgf1_hash.to_string(), "salt_len": salt,
        }),
        Ok(scheme) => {
            json!({ "valid": true, "padding": "pkcs1", "hash": scheme.map_or("none".to_owned(), |scheme| scheme.hash().to_string()) })
        }
        Err(Diagnosis {
            cause,
            reason,
            hint,
        }) => {
            json!({ "valid": false, "cause": cause, "reason": reason, "hint": hint })
        }
    };
    if let Some(file) = file {
        object["file"] = json!(file.to_string_lossy());
    }
    object
}
