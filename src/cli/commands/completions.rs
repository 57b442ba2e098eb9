//! `totient completions`: prints a script that completes commands and flags in a shell.

use crate::cli::error::{Answer, CliResult};
use crate::cli::io::output;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient completions bash > totient.bash")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(&self, mut command: clap::Command) -> CliResult {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "totient", &mut script);
        output::print_text(&String::from_utf8_lossy(&script))?;
        Ok(Answer::Yes)
    }
}
