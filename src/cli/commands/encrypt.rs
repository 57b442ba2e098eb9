//! `totient encrypt`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use rand::rngs::SysRng;

use crate::cli::args::blocks::JOINED_LIMIT;
use crate::cli::args::key_in::{KeyInArgs, Purposed, Source};
use crate::cli::args::padding::EncryptionArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::Encoding;
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{envelope, terminal};
use crate::envelope::Sealer;
use crate::keyfile::{Error, Job};
use crate::rsa::{Encryption, PublicKey};

/// Encrypt a short secret, or with --envelope a file of any size
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient encrypt -k key.pub secret.txt -o secret.bin")]
pub struct Args {
    /// The recipient's public key or certificate; with --envelope, give -k for each recipient
    #[arg(short, long, required = true)]
    key: Vec<PathBuf>,
    /// What to encrypt [default: standard input]
    input: Option<PathBuf>,
    /// Write the ciphertext to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Encrypt input of any size, in the age format
    #[arg(long, conflicts_with_all = ["padding", "hash", "mgf1_hash", "label", "label_hex", "blocks", "encoding"])]
    envelope: bool,
    /// Encrypt the envelope to every usable RSA key in each file
    #[arg(long, requires = "envelope", conflicts_with_all = ["kid", "index"])]
    all: bool,
    /// Write the envelope as text [default: only on a terminal]
    #[arg(long, requires = "envelope")]
    armor: bool,
    #[command(flatten)]
    padding: EncryptionArgs,
    /// How to write the ciphertext [default: raw, or base64 on a terminal]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    /// Replace a file even if it holds a private key
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self, threads: impl FnOnce() -> NonZeroUsize) -> Outcome {
        if !self.envelope {
            let [path] = &self.key[..] else {
                return Err(Failure::new("one block has one recipient")
                    .hint("add --envelope to encrypt to several keys"));
            };
            let key = self
                .key_in
                .public(Job::Encrypt, path, self.input.as_deref())?;
            return self.encrypt_block(key);
        }
        let mut keys = Vec::new();
        for path in &self.key {
            let source = Source {
                beside: self.input.as_deref(),
                ..Source::read(Some(path))?
            };
            if self.all {
                keys.extend(self.every_recipient(&source)?);
            } else {
                keys.push(self.one_recipient(&source)?);
            }
        }
        let (input, target) = self.files()?;
        let sealer = Sealer::new(&keys)
            .armor(self.armor || target.is_terminal())
            .threads(threads());
        envelope::stream(input, target, "encrypting", |input, output| {
            sealer.seal(input, output, &mut SysRng)
        })
    }

    fn files(&self) -> Outcome<(Input, Target)> {
        Ok((
            Input::open(self.input.as_deref())?,
            Target::check(
                self.output.as_deref(),
                Content::Public { force: self.force },
            )?,
        ))
    }

    /// Takes the one RSA key in `source`, and warns of anyone else in it who will not be able to read the envelope.
    fn one_recipient(&self, source: &Source) -> Outcome<PublicKey> {
        let read = self
            .key_in
            .load_with(source, true, Some(Job::Encrypt), |listing, _| {
                listing.other_recipients()
            })?;
        let (loaded, others) = match read {
            Ok(read) => read,
            Err(refused)
                if matches!(refused.error, Error::Choice { .. }) && !self.key_in.is_narrowed() =>
            {
                return Err(refused
                    .failure
                    .hint("--all encrypts to every RSA key in it"));
            }
            Err(refused) => return Err(refused.failure),
        };

        for remark in others {
            terminal::warn(format!("{}: {remark}", source.name));
        }
        Ok(loaded.file.key.public_key().clone())
    }

    fn every_recipient(&self, source: &Source) -> Outcome<Vec<PublicKey>> {
        let recipients = self
            .key_in
            .unlock(source, true, |listing| listing.recipients())?
            .file
            .map_err(|refused| refused.failure)?;
        recipients
            .remarks
            .iter()
            .for_each(|line| terminal::warn(format!("{}: {line}", source.name)));
        if recipients.keys.is_empty() {
            return Err(Failure::new("no key in it can take an envelope")
                .at(&source.name)
                .hint("ask for an RSA key of at least 2048 bits"));
        }
        Ok(recipients.keys)
    }

    fn encrypt_block(&self, Purposed { key, purpose }: Purposed<PublicKey>) -> Outcome {
        let (mut input, target) = self.files()?;
        let paddings = self.padding.paddings(&key, &purpose)?;
        if paddings.0.first() == Some(&Encryption::Pkcs1)
            && purpose.encryption == Some(Encryption::Pkcs1)
        {
            terminal::note(
                "the key's alg is RSA1_5, so the padding is PKCS#1 v1.5; ask its owner for a key for OAEP",
            );
        }
        let (encoding, capacity) = (
            Encoding::for_output(self.encoding, &target)?,
            paddings.capacity(&key)?,
        );
        let (max, what) = if self.padding.blocks {
            (JOINED_LIMIT / key.size() * capacity, "--blocks")
        } else {
            (capacity, "one block")
        };
        let message = input.read_up_to(max + 1)?;
        if message.len() > max {
            return Err(Failure::new(format!(
                "{} is over the limit of {max} bytes for {what} with this key and padding",
                input.name
            ))
            .hints(self.ways_to_more(&key)));
        }
        target.write(&encoding.encode(&paddings.encrypt(&key, &message)?))?;
        Ok(Answer::Yes)
    }

    /// Hints on how to encrypt more, with this key and these flags.
    fn ways_to_more(&self, key: &PublicKey) -> impl Iterator<Item = &'static str> {
        let (is_weak, has_flags) = (
            key.bits() < 2048,
            self.padding.is_given() || self.encoding.is_some(),
        );
        let envelope = match (is_weak, has_flags) {
            (true, _) => "with a key of 2048 bits or more, --envelope encrypts input of any size",
            (false, true) => {
                "--envelope, in place of the flags for a block, encrypts input of any size"
            }
            (false, false) => "add --envelope to encrypt input of any size",
        };
        let blocks = "if the peer expects several blocks, joined, add --blocks";
        [envelope]
            .into_iter()
            .chain((!self.padding.blocks && (is_weak || has_flags)).then_some(blocks))
    }
}
