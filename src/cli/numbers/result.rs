//! Printing a number that is the result of a command.

use crate::cli::error::CliResult;
use crate::cli::io::{output, progress};
use crate::num::BigInt;

// The `--hex` flag. A doc comment here could become a command's help text.
#[derive(clap::Args)]
pub struct ResultArgs {
    /// Print results in hexadecimal, with the prefix 0x.
    ///
    /// Results are decimal by default. totient accepts both forms as input.
    #[arg(long)]
    hex: bool,
}

impl ResultArgs {
    /// Prints `result` on a line of its own.
    pub fn print(&self, result: impl Into<BigInt>) -> CliResult<()> {
        let result = result.into();
        // Converting millions of digits takes long enough to need a spinner.
        let text = progress::during("printing", || self.format(&result));
        output::print(text)
    }

    fn format(&self, n: &BigInt) -> String {
        if self.hex {
            format!("{n:#x}")
        } else {
            n.to_string()
        }
    }
}
