//! Parsing the command line, and its help and error messages.

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches};

use super::commands::Invocation;
use super::failure::{Failure, Outcome};
use super::io::output;

/// The command to run, or `None` if help or the version was asked for and has been shown.
pub fn parse() -> Outcome<Option<Invocation>> {
    let mut command = Invocation::command();
    let parsed = command.try_get_matches_from_mut(std::env::args_os());
    let error = match parsed.and_then(|matches| Invocation::from_arg_matches(&matches)) {
        Ok(invocation) => return Ok(Some(invocation)),
        Err(error) => error,
    };
    let text = error.render().to_string();
    if matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion) {
        return output::print(text.trim_end()).map(|()| None);
    }
    // In the shape of every other error: clap's first paragraph, then its tips as hints.
    let message = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let tips = text.lines().filter_map(|line| line.trim().strip_prefix("tip: "));
    let subcommand = std::env::args_os().skip(1).find_map(|word| command.find_subcommand(word));
    let help =
        subcommand.map_or("totient".to_owned(), |subcommand| format!("totient {}", subcommand.get_name()));
    let message = message.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    Err(Failure::new(message).hints(tips).hint(format!("see `{help} --help`")))
}
