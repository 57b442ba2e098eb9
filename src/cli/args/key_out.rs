//! Writing a key.

use std::path::{Path, PathBuf};

use getrandom::SysRng;
use totient::Zeroizing;
use totient::keyfile::{Format, Key, Writer};

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::output::{Content, Target};

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    Pkcs8,
    Spki,
    Pkcs1,
}

#[derive(clap::Args)]
pub struct KeyOutArgs {
    /// Write the key to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The container [default: pkcs8 for a private key, spki for a public one]
    #[arg(long, value_name = "F", ignore_case = true)]
    format: Option<FormatName>,
    /// Write binary DER in place of PEM
    #[arg(long)]
    der: bool,
    /// Replace a file that already exists
    #[arg(long)]
    force: bool,
}

impl KeyOutArgs {
    pub fn target(&self, path: Option<&Path>, private: bool) -> Outcome<Target> {
        Target::check(path, Content::Key { private, force: self.force })
    }

    pub fn encode(&self, key: &Key) -> Outcome<Zeroizing<Vec<u8>>> {
        let format = match (self.format, key) {
            (Some(FormatName::Pkcs1), _) => Format::Pkcs1,
            (Some(FormatName::Spki), _) | (_, Key::Public(_)) => Format::Spki,
            _ => Format::Pkcs8,
        };
        Writer::new(format).der(self.der).write(key, &mut SysRng).map_err(Failure::new)
    }
}
