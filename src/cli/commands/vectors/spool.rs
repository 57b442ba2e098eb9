//! Lines that must wait for the counts that go before them. There may be more than memory should hold.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use tempfile::SpooledTempFile;

use crate::cli::failure::{Failure, Outcome};

/// Past this, they go to a temporary file.
const IN_MEMORY: usize = 8 << 20;

pub struct Spool(BufWriter<SpooledTempFile>);

fn failure(error: io::Error) -> Failure {
    Failure::io("keep the report in", "a temporary file", &error)
        .hint("TMPDIR names the folder for it")
}

impl Default for Spool {
    fn default() -> Self {
        Self(BufWriter::new(SpooledTempFile::new(IN_MEMORY)))
    }
}

impl Spool {
    pub fn push(&mut self, line: &str) -> Outcome<()> {
        writeln!(self.0, "{line}").map_err(failure)
    }

    pub fn drain(self, mut visit: impl FnMut(&str) -> Outcome<()>) -> Outcome<()> {
        let mut file = self
            .0
            .into_inner()
            .map_err(|error| failure(error.into_error()))?;
        file.rewind().map_err(failure)?;
        BufReader::new(file)
            .lines()
            .try_for_each(|line| visit(&line.map_err(failure)?))
    }
}
