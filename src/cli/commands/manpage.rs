//! `totient manpage`: prints one manual page, in roff, that covers every command.
//!
//! `clap_mangen` makes a separate page for each command. This joins their sections into one page.

use std::io;

use clap::Command;
use clap_mangen::Man;

use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::output;

/// Print the manual page.
///
/// The page covers every command, and is in the roff format that man reads. Save it as totient.1,
/// and then read it with `man ./totient.1` or put it in a man1 folder on your MANPATH.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient manpage > totient.1")]
pub struct Args {}

impl Args {
    pub fn run(&self, program: Command) -> CliResult {
        let page =
            render(program).map_err(|error| CliError::io("make", "the manual page", &error))?;
        output::print_text(&page)?;
        Ok(Answer::Yes)
    }
}

/// Renders the program's own sections, and then a section for each command.
fn render(program: Command) -> io::Result<String> {
    let mut program = program.disable_help_subcommand(true);
    program.build();

    // In roff, `.SH` starts a section and `.SS` a subsection.
    let mut page = render_program(&program)?;
    for command in program.get_subcommands() {
        let name = command.get_name();
        page += &format!(".SH \"totient {name}\"\n");
        page += &render_command(command)?;

        for inner in command.get_subcommands() {
            page += &format!(".SS \"totient {name} {}\"\n", inner.get_name());
            page += &render_command(inner)?;
        }
    }
    Ok(page)
}

fn render_program(program: &Command) -> io::Result<String> {
    let man = Man::new(program.clone());
    let mut roff = Vec::new();
    man.render_title(&mut roff)?;
    man.render_name_section(&mut roff)?;
    man.render_synopsis_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    man.render_extra_section(&mut roff)?;
    Ok(String::from_utf8_lossy(&roff).replace(".SH EXTRA", ".SH NOTES"))
}

/// Renders the sections of a command's own page, with each heading turned into a paragraph break.
fn render_command(command: &Command) -> io::Result<String> {
    let man = Man::new(command.clone());
    let mut roff = Vec::new();
    man.render_description_section(&mut roff)?;
    man.render_synopsis_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    man.render_extra_section(&mut roff)?;

    let mut text = String::new();
    for line in String::from_utf8_lossy(&roff).lines() {
        text += if line.starts_with(".SH") { ".PP" } else { line };
        text += "\n";
    }
    Ok(text)
}
