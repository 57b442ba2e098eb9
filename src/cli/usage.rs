//! Parsing the command line, and its help and error messages.

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Command, CommandFactory, FromArgMatches};

use super::commands::Invocation;
use super::failure::{Failure, Outcome};
use super::habits;
use super::io::{output, terminal};
use crate::echo;

const NUMBER_COMMANDS: &[&str] = &[
    "isprime",
    "factor",
    "prove",
    "genprime",
    "nextprime",
    "coprime",
    "gcd",
    "modinv",
    "modpow",
    "calc",
];

/// The commands by task, for the help.
const GROUPS: [(&str, &[&str]); 5] = [
    (
        "Keys",
        &["keygen", "pubkey", "inspect", "convert", "check", "audit"],
    ),
    (
        "Encrypting and signing",
        &["encrypt", "decrypt", "sign", "verify", "recover"],
    ),
    ("Tokens and certificates", &["jwt", "csr", "cert"]),
    ("Numbers", NUMBER_COMMANDS),
    (
        "The program itself",
        &["vectors", "speed", "completions", "manpage"],
    ),
];

/// The whole command line, as clap describes it.
fn command() -> Command {
    let command = Invocation::command();
    let line = |name: &&str| {
        Some(format!(
            "  {name:13}{}\n",
            command.find_subcommand(name)?.get_about()?
        ))
    };
    let groups = GROUPS.map(|(task, names)| {
        format!(
            "{task}:\n{}\n",
            names.iter().filter_map(line).collect::<String>()
        )
    });
    command.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{}Options:\n{{options}}{{after-help}}",
        groups.concat()
    ))
}

/// The command to run, or `None` if help or the version was asked for and has been shown.
pub fn parse() -> Outcome<Option<Invocation>> {
    let (mut command, mut words) = (command(), std::env::args_os().collect::<Vec<_>>());
    if words
        .iter()
        .any(|word| terminal::is_key_text(&word.to_string_lossy()))
    {
        return Err(Failure::new("an argument holds the text of a key")
            .hint("name a file that holds it, or pipe it in and give - as the name"));
    }
    let subcommand = words
        .iter()
        .skip(1)
        .find_map(|word| command.find_subcommand(word))
        .map(|found| found.get_name().to_owned());
    if let Some(found) = subcommand
        .as_ref()
        .and_then(|name| command.find_subcommand(name))
    {
        habits::refuse_single_hyphens(innermost(found, &words), &words)?;
    }
    if subcommand
        .as_deref()
        .is_some_and(|name| NUMBER_COMMANDS.contains(&name))
    {
        words.iter_mut().for_each(shield_negative);
    }
    let error = match command
        .try_get_matches_from_mut(&words)
        .and_then(|matches| Invocation::from_arg_matches(&matches))
    {
        Ok(invocation) => return Ok(Some(invocation)),
        Err(error) => error,
    };
    match error.kind() {
        ErrorKind::DisplayHelp | ErrorKind::DisplayVersion => {
            output::print(error.render().to_string().trim_end()).map(|()| None)
        }
        ErrorKind::MissingSubcommand if subcommand.is_none() => {
            Err(Failure::new("no command was given").hint("`totient --help` lists them"))
        }
        _ => {
            let subcommand = subcommand.and_then(|name| command.find_subcommand(name));
            Err(explain(&shorten_quotes(error), subcommand, &words))
        }
    }
}

/// The command within `command` that `words` name, as in `jwt sign`, or else itself.
fn innermost<'a>(command: &'a Command, words: &[OsString]) -> &'a Command {
    words
        .iter()
        .skip(2)
        .find_map(|word| command.find_subcommand(word))
        .unwrap_or(command)
}

/// Shortens the words of the command line that clap's message repeats.
fn shorten_quotes(mut error: clap::Error) -> clap::Error {
    for kind in [
        ContextKind::InvalidArg,
        ContextKind::InvalidSubcommand,
        ContextKind::InvalidValue,
    ] {
        let Some(ContextValue::String(word)) = error.get(kind) else {
            continue;
        };
        let shown = if kind == ContextKind::InvalidValue {
            echo::shorten(word).into_owned()
        } else {
            terminal::unknown_word(word)
        };
        error.insert(kind, ContextValue::String(shown));
    }
    error
}

/// A usage error in the shape of every other: clap's first paragraph, then hints.
fn explain(error: &clap::Error, subcommand: Option<&Command>, words: &[OsString]) -> Failure {
    let text = error.render().to_string();
    let message = text
        .trim_start_matches("error: ")
        .split("\n\n")
        .next()
        .unwrap_or_default();
    let message = message.replace(
        "number would be zero for non-zero type",
        "it must be at least 1",
    );
    let failure = Failure::new(message.lines().map(str::trim).collect::<Vec<_>>().join(" "));
    let unknown = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let ours = match error.kind() {
        ErrorKind::InvalidSubcommand => habits::command(&unknown(ContextKind::InvalidSubcommand)),
        ErrorKind::UnknownArgument => habits::flag(subcommand, &unknown(ContextKind::InvalidArg)),
        _ => None,
    };
    if let Some(hint) = ours {
        return failure.hint(hint);
    }
    // An unknown flag is seldom the name of a file, which is what the tip on passing it as a value is for.
    let tips = text
        .lines()
        .filter_map(|line| line.trim().strip_prefix("tip: "));
    let failure = failure.hints(tips.filter(|tip| !tip.starts_with("to pass '-")));
    let Some(subcommand) = subcommand else {
        return failure.hint("see `totient --help`");
    };
    // Where the words are in the wrong shape, the example that ends the help shows the right one.
    let misshapen = matches!(
        error.kind(),
        ErrorKind::UnknownArgument | ErrorKind::MissingRequiredArgument
    );
    let inner = innermost(subcommand, words);
    let mut names = vec![subcommand.get_name(), inner.get_name()];
    names.dedup();
    let help = inner
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let example = help.lines().last().filter(|_| misshapen);
    failure
        .hints(example.map(|example| format!("for example: {}", example.trim())))
        .hint(format!("see `totient {} --help`", names.join(" ")))
}

/// Puts a space before a word such as `-2^2` or `-pi`, so that it is not taken for flags. The number
/// commands have only flags of one letter, or with two hyphens.
fn shield_negative(word: &mut OsString) {
    let is_flag = |rest: &str| {
        rest.is_empty()
            || rest.starts_with('-')
            || rest.len() == 1 && rest.starts_with(char::is_alphabetic)
    };
    if let Some(text) = word.to_str()
        && text.strip_prefix('-').is_some_and(|rest| !is_flag(rest))
    {
        *word = format!(" {text}").into();
    }
}
