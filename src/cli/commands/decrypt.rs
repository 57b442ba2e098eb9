//! `totient decrypt`.

use std::io::Read;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use rand::rngs::SysRng;

use crate::cli::args::blocks::{JOINED_LIMIT, Paddings};
use crate::cli::args::key_in::{KeyInArgs, Purposed};
use crate::cli::args::padding::EncryptionArgs;
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::encoding::{self, Encoding};
use crate::cli::io::input::{Input, SMALL_FILE_LIMIT};
use crate::cli::io::output::{Content, Target};
use crate::cli::io::{envelope, progress, terminal};
use crate::diagnosis::block::{self, Block};
use crate::encoding::text;
use crate::envelope::{ARMOR_START, Opener, is_envelope};
use crate::keyfile::Job;
use crate::rsa::{Encryption, Error, PrivateKey};

/// Decrypt a block or an envelope
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient decrypt -k key.pem secret.bin")]
pub struct Args {
    /// The private key
    #[arg(short, long)]
    key: PathBuf,
    /// What to decrypt [default: standard input]
    input: Option<PathBuf>,
    /// Write the plaintext to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Take only an envelope [default: detected]
    #[arg(long, conflicts_with_all = ["padding", "hash", "mgf1_hash", "label", "label_hex", "blocks", "encoding"])]
    envelope: bool,
    #[command(flatten)]
    padding: EncryptionArgs,
    /// How the ciphertext is written [default: detected]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    #[command(flatten)]
    key_in: KeyInArgs,
}

/// The cause of a failure is withheld, so this is the same for all.
const WHAT_TO_CHECK: &str = "check the key, the label and the padding. OpenSSL's plain pkeyutl is --padding pkcs1, \
    its OAEP is --hash sha1, Java's SHA-256 OAEP is --mgf1-hash sha1, and its NoPadding is --padding none";

impl Args {
    pub fn run(&self, threads: impl Fn() -> NonZeroUsize) -> Outcome {
        let Purposed { key, purpose } =
            self.key_in
                .private(Job::Decrypt, &self.key, self.input.as_deref())?;
        let paddings = self.padding.paddings(key.public_key(), &purpose)?;
        let mut input = Input::open(self.input.as_deref())?;
        let target = Target::check(self.output.as_deref(), Content::Plaintext)?;
        let open = |opener: Opener, start: &[u8], input: Input, target: Target| {
            let opener = opener.threads(threads());
            envelope::stream(input, target, "decrypting", |rest, output| {
                opener.open(start.chain(rest), output, &mut SysRng)
            })
        };

        let mut content = input.read_up_to(1 << 10)?.to_vec();
        if is_envelope(&content) {
            return open(Opener::new(&key), &content, input, target);
        }
        // As text, a byte may take three characters.
        let limit = if self.padding.blocks {
            3 * JOINED_LIMIT
        } else {
            SMALL_FILE_LIMIT
        };
        if content.len() == 1 << 10 {
            content.extend_from_slice(&input.read_up_to(limit + 1 - content.len())?);
        }
        // Armor that has lines of its own is read as a stream, and so may be of any size.
        if text::decode(&content)
            .lines()
            .any(|line| line.trim() == ARMOR_START)
        {
            return open(Opener::new(&key).amid_text(), &content, input, target);
        }
        let refuse = |finding: &str| {
            Failure::no(format!("{}: {finding}", Error::Decryption)).at(&input.name)
        };
        if content.len() > limit && self.padding.blocks {
            return Err(Failure::new("it is over the limit of 48 MiB for --blocks")
                .at(&input.name)
                .hint("decrypt it in parts"));
        }
        if content.len() > limit {
            let finding =
                "it is over 4 MiB, which no block is, and no envelope starts in that much";
            return Err(refuse(finding)
                .hint("check that it is the right file; blocks that are joined need --blocks"));
        }
        let modulus = key.public_key().modulus().to_be_bytes();
        let read = if self.padding.blocks {
            Encoding::read_blocks
        } else {
            Encoding::read_block
        };
        match read(self.encoding, &content, &modulus).map_err(|failure| {
            failure.at(&input.name).hints(
                (!self.padding.blocks).then_some("for the blocks of one message, add --blocks"),
            )
        })? {
            Block::Envelope(sealed) => open(Opener::new(&key), &sealed, input, target),
            Block::Framed(framing) => {
                Err(refuse(&format!("it is {}", framing.describe().0)).hint(framing.describe().1))
            }
            _ if self.envelope => {
                Err(refuse("it is not an envelope")
                    .hint("leave out --envelope to decrypt one block"))
            }
            Block::Undecodable => Err(refuse(block::UNDECODABLE).hint("copy all of it again")),
            Block::Absent => Err(refuse("it is text with no ciphertext in it")
                .hint("give the ciphertext raw, in hex or in base64")),
            Block::Bytes(ciphertext) => self.decrypt(&key, &paddings, &ciphertext, target, threads),
        }
    }

    fn decrypt(
        &self,
        key: &PrivateKey,
        paddings: &Paddings,
        given: &[u8],
        target: Target,
        threads: impl Fn() -> NonZeroUsize,
    ) -> Outcome {
        let size = key.public_key().size();
        let (ciphertext, length) = (as_block(given, size), || {
            block::describe_length(given.len(), size)
        });
        let is_joined = ciphertext.len() > size && ciphertext.len().is_multiple_of(size);
        if ciphertext.len() != size && !(is_joined && self.padding.blocks) {
            // The length is no secret. Nothing else may tell one failure from another.
            return Err(Failure::no(Error::Decryption)
                .hint(length())
                .hints(is_joined.then_some("--blocks decrypts each, and joins the results")));
        }
        if paddings.0.contains(&Encryption::Pkcs1) {
            terminal::warn(
                "with PKCS#1 v1.5, a wrong key or padding gives meaningless output and exit 0",
            );
        }
        let decrypt = |threads| key.decrypt_blocks(&paddings.0, &ciphertext, threads, &mut SysRng);
        let plaintext = if is_joined {
            progress::during("decrypting", || decrypt(threads()))
        } else {
            decrypt(NonZeroUsize::MIN)
        };
        let was_mended = ciphertext.len() != given.len();
        let plaintext = plaintext.map_err(|error| match error {
            Error::Decryption => Failure::no(error)
                .hints(was_mended.then(length))
                .hint(WHAT_TO_CHECK),
            other => other.into(),
        })?;
        if was_mended {
            let change = if given.len() < size {
                "having lost its leading zero"
            } else {
                "having a leading zero too many"
            };
            terminal::warn(format!("{}; it was read as {change}", length()));
        }
        encoding::stage_safely(target, &plaintext)?.finish()?;
        Ok(Answer::Yes)
    }
}

/// A ciphertext is a number, and some programs write it as one: with no zeros in front, or with a sign.
fn as_block(given: &[u8], size: usize) -> Vec<u8> {
    match (size.checked_sub(given.len()), given) {
        (Some(missing @ 1..=2), _) => [&[0; 2][..missing], given].concat(),
        (None, [0, number @ ..]) if number.len() == size => number.to_vec(),
        _ => given.to_vec(),
    }
}
