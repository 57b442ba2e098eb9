//! `totient sign`.

use std::path::PathBuf;

use getrandom::SysRng;
use totient::rsa::Hash;

use crate::cli::args::key_in::KeyInArgs;
use crate::cli::args::padding::SigningArgs;
use crate::cli::failure::{Answer, Outcome};
use crate::cli::io::encoding::Encoding;
use crate::cli::io::input::Input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::terminal;

/// Sign a file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient sign -k key.pem report.txt -o report.txt.sig")]
pub struct Args {
    /// The private key
    #[arg(short, long)]
    key: PathBuf,
    /// What to sign [default: standard input]
    input: Option<PathBuf>,
    /// Write the signature to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    signing: SigningArgs,
    /// How to write the signature [default: raw, or base64 on a terminal]
    #[arg(long, value_name = "E", ignore_case = true)]
    encoding: Option<Encoding>,
    #[command(flatten)]
    key_in: KeyInArgs,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let key = self.key_in.private(&self.key)?;
        let scheme = self.signing.schemes(key.public_key())?[0];
        if scheme.hash() == Hash::Sha1 {
            terminal::warn(
                "SHA-1 has practical collisions; sign with it only where the verifier takes nothing else",
            );
        }
        let input = Input::open(self.input.as_deref())?;
        let target = Target::check(self.output.as_deref(), Content::Public)?;
        let encoding = Encoding::for_output(self.encoding, &target)?;
        let digest = self.signing.digest(&mut input.show_progress("hashing"), scheme.hash())?;
        target.write(&encoding.encode(&key.sign_digest(scheme, &digest, &mut SysRng)?))?;
        Ok(Answer::Yes)
    }
}
