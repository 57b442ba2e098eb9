//! A queue for the lines of a report, which must wait for the counts that go before them.
//!
//! There may be more lines than memory should hold, so a long queue moves to a temporary file.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use tempfile::SpooledTempFile;

use crate::cli::error::{CliError, CliResult};

/// The most bytes that are kept in memory.
const MEMORY_LIMIT: usize = 8 << 20;

/// Lines that are written first and read back later.
pub struct Spool {
    writer: BufWriter<SpooledTempFile>,
}

impl Default for Spool {
    fn default() -> Self {
        Self {
            writer: BufWriter::new(SpooledTempFile::new(MEMORY_LIMIT)),
        }
    }
}

impl Spool {
    /// Appends a line.
    pub fn push(&mut self, line: &str) -> CliResult<()> {
        writeln!(self.writer, "{line}").map_err(spool_failure)
    }

    /// Returns the lines in the order in which they were pushed, without their line endings.
    pub fn into_lines(self) -> CliResult<impl Iterator<Item = CliResult<String>>> {
        let mut file = self
            .writer
            .into_inner()
            .map_err(|error| spool_failure(error.into_error()))?;
        file.rewind().map_err(spool_failure)?;

        let lines = BufReader::new(file).lines();
        Ok(lines.map(|line| line.map_err(spool_failure)))
    }
}

fn spool_failure(error: io::Error) -> CliError {
    CliError::io("keep the report in", "a temporary file", &error)
        .hint("set TMPDIR to choose another folder for temporary files")
}
