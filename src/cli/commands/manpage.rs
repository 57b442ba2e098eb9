//! `totient manpage`.

use clap_mangen::Man;

use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::output;

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient manpage > totient.1")]
pub struct Args {}

impl Args {
    pub fn run(&self, command: clap::Command) -> Outcome {
        let page =
            render(command).map_err(|error| Failure::io("make", "the manual page", &error))?;
        output::print_text(&page)?;
        Ok(Answer::Yes)
    }
}

/// One page for everything: the program's own sections, then a section for each command.
fn render(command: clap::Command) -> std::io::Result<String> {
    let (mut command, mut page) = (command.disable_help_subcommand(true), Vec::new());
    command.build();
    let whole = Man::new(command.clone());
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
        Man::render_extra_section,
    ] {
        section(&whole, &mut page)?;
    }
    let mut page = String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH NOTES");
    for subcommand in command.get_subcommands() {
        page += &format!(
            ".SH \"totient {}\"\n{}",
            subcommand.get_name(),
            describe(subcommand)?
        );
        for inner in subcommand.get_subcommands() {
            page += &format!(
                ".SS \"totient {} {}\"\n{}",
                subcommand.get_name(),
                inner.get_name(),
                describe(inner)?
            );
        }
    }
    Ok(page)
}

/// The sections of a command's own page, as paragraphs.
fn describe(command: &clap::Command) -> std::io::Result<String> {
    let (part, mut text) = (Man::new(command.clone()), Vec::new());
    for section in [
        Man::render_description_section,
        Man::render_synopsis_section,
        Man::render_options_section,
        Man::render_extra_section,
    ] {
        section(&part, &mut text)?;
    }
    Ok(String::from_utf8_lossy(&text)
        .lines()
        .flat_map(|line| [if line.starts_with(".SH") { ".PP" } else { line }, "\n"])
        .collect())
}
