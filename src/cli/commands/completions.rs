//! `totient completions`: prints a script that completes commands and flags in a shell.

use crate::cli::error::{Answer, CliResult};
use crate::cli::io::output;

/// Print a tab-completion script for a shell.
///
/// The script completes totient's commands and flags. Save it where your shell looks for
/// completions, or load it from your shell's startup file.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient completions bash > totient.bash")]
pub struct Args {
    /// The shell to write the script for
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
