//! `--blocklist`, which `check` takes too.

use std::io::Read;
use std::path::PathBuf;

use crate::audit::Blocklist;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;

const LIMIT: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct BlocklistArgs {
    /// Look for Debian's weak keys, and others that are known, in your copy of badkeys' blocklist.dat
    #[arg(long, value_name = "FILE")]
    blocklist: Option<PathBuf>,
}

impl BlocklistArgs {
    pub fn load(&self) -> Outcome<Option<Blocklist>> {
        let Some(path) = &self.blocklist else {
            return Ok(None);
        };
        let (mut input, mut bytes) = (Input::open(Some(path))?, Vec::new());
        input
            .by_ref()
            .take(LIMIT + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| input.failure(&error))?;
        let list = if bytes.len() as u64 > LIMIT {
            Err("it is over the limit of 1 GiB")
        } else {
            Blocklist::new(bytes)
        };
        list.map(Some).map_err(|why| {
            Failure::new(format!("{} is not a blocklist: {why}", input.name))
                .hint("`badkeys --update-bl` saves one as ~/.cache/badkeys/blocklist.dat")
        })
    }
}
