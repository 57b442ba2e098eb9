//! The flag `--blocklist`, which `audit` and `check` share.

use std::fmt::Display;
use std::io::Read;
use std::path::PathBuf;

use crate::audit::Blocklist;
use crate::cli::error::{CliError, CliResult};
use crate::cli::io::input::Input;

/// The most bytes that are read of a blocklist: 1 GiB.
const MAX_LEN: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct BlocklistArgs {
    /// Report keys that are in this list of known compromised keys.
    ///
    /// The file is the blocklist.dat of the badkeys project, which `badkeys --update-bl` saves as
    /// ~/.cache/badkeys/blocklist.dat. It lists the weak keys that Debian's OpenSSL made from 2006
    /// to 2008, and other keys whose private half is public. Such keys look sound, so they cannot
    /// be found without the list.
    #[arg(long, value_name = "FILE")]
    blocklist: Option<PathBuf>,
}

impl BlocklistArgs {
    /// Reads the blocklist, if one was given.
    pub fn load(&self) -> CliResult<Option<Blocklist>> {
        let Some(path) = &self.blocklist else {
            return Ok(None);
        };

        // One byte more than the limit is read, to tell whether the file is over it.
        let mut input = Input::open(Some(path))?;
        let mut bytes = Vec::new();
        input
            .by_ref()
            .take(MAX_LEN + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| input.read_error(&error))?;
        if bytes.len() as u64 > MAX_LEN {
            return Err(not_a_blocklist(&input, "it is over the limit of 1 GiB"));
        }

        match Blocklist::new(bytes) {
            Ok(blocklist) => Ok(Some(blocklist)),
            Err(error) => Err(not_a_blocklist(&input, error)),
        }
    }
}

fn not_a_blocklist(input: &Input, reason: impl Display) -> CliError {
    CliError::new(format!("{} is not a blocklist: {reason}", input.name)).hint(
        "run `badkeys --update-bl`, which saves a blocklist as ~/.cache/badkeys/blocklist.dat",
    )
}
