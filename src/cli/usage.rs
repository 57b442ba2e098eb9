//! Parses the command line with clap, and prints help and usage errors.
//!
//! A usage error is given the same shape as every other error: one line that says what is wrong,
//! and then hints.

use std::error::Error as _;
use std::ffi::{OsStr, OsString};
use std::num::{IntErrorKind, ParseIntError};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Command, CommandFactory, FromArgMatches, Parser};

use super::commands::Invocation;
use super::error::{CliError, CliResult};
use super::habits;
use super::io::{output, terminal};
use crate::echo;

/// The commands whose arguments are numbers, and so may start with a minus sign.
const NUMBER_COMMANDS: &[&str] = &[
    "isprime",
    "primes",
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

/// The headings of `totient --help`, each with the commands that are listed under it.
const HELP_GROUPS: [(&str, &[&str]); 5] = [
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

/// Parses the command line. Returns `None` if it asked for help or the version, which has then been
/// printed.
pub fn parse() -> CliResult<Option<Invocation>> {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    refuse_key_text(&words)?;

    // Describing every command to clap takes a good part of a short run. So an ordinary command
    // line is first parsed with only the command that it names.
    if !words.iter().any(|word| is_unusual_flag(word))
        && let Ok(invocation) = Invocation::try_parse_from(&words)
    {
        return Ok(Some(invocation));
    }

    let mut program = program_with_grouped_help();
    if let Some(named) = NamedCommand::find(&program, &words) {
        habits::refuse_single_hyphens(named.innermost(), &words)?;
        if NUMBER_COMMANDS.contains(&named.outer.get_name()) {
            for word in &mut words {
                shield_negative_number(named.outer, word);
            }
        }
    }

    let parsed = program
        .try_get_matches_from_mut(&words)
        .and_then(|matches| Invocation::from_arg_matches(&matches));
    let error = match parsed {
        Ok(invocation) => return Ok(Some(invocation)),
        Err(error) => error,
    };

    // Clap returns help and the version as errors too.
    if matches!(
        error.kind(),
        ErrorKind::DisplayHelp | ErrorKind::DisplayVersion
    ) {
        output::print(error.render().to_string().trim_end())?;
        return Ok(None);
    }
    Err(explain(error, NamedCommand::find(&program, &words), &words))
}

/// Whether `word` starts with one hyphen but is not a one-letter flag. Such a word needs a closer
/// look, since it may be a negative number or one of OpenSSL's flags.
fn is_unusual_flag(word: &OsStr) -> bool {
    match word.as_encoded_bytes() {
        [b'-'] | [b'-', b'-', ..] => false,
        [b'-', letter] => !letter.is_ascii_alphabetic(),
        [b'-', ..] => true,
        _ => false,
    }
}

/// Describes the whole program to clap. Clap cannot list subcommands under headings, so that part
/// of the help is written here.
fn program_with_grouped_help() -> Command {
    let mut program = Invocation::command();
    program.build();

    let mut list = String::new();
    for (heading, names) in HELP_GROUPS {
        list += &format!("{heading}:\n");
        for name in names {
            if let Some(about) = program.find_subcommand(name).and_then(Command::get_about) {
                list += &format!("  {name:13}{about}\n");
            }
        }
        list += "\n";
    }

    program.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{list}Options:\n{{options}}{{after-help}}"
    ))
}

/// The subcommand that a command line names. It is found without clap's parser, so it is known even
/// if the rest of the line is wrong.
#[derive(Clone, Copy)]
struct NamedCommand<'a> {
    /// The subcommand, such as `keygen` or `jwt`.
    outer: &'a Command,
    /// The subcommand of that, such as the `sign` in `jwt sign`.
    inner: Option<&'a Command>,
}

impl<'a> NamedCommand<'a> {
    /// Looks for a subcommand of `program` in `words`, whose first is the name of the program.
    fn find(program: &'a Command, words: &[OsString]) -> Option<Self> {
        let outer = words
            .iter()
            .skip(1)
            // Clap's own `help` command takes the name of the command that is meant.
            .filter(|word| *word != "help")
            .find_map(|word| program.find_subcommand(word))?;
        let inner = words
            .iter()
            .skip(2)
            .filter(|word| *word != "help")
            .find_map(|word| outer.find_subcommand(word));
        Some(Self { outer, inner })
    }

    fn innermost(self) -> &'a Command {
        self.inner.unwrap_or(self.outer)
    }

    fn full_name(self) -> String {
        match self.inner {
            Some(inner) => format!("{} {}", self.outer.get_name(), inner.get_name()),
            None => self.outer.get_name().to_owned(),
        }
    }

    /// Returns the example with which the help of every command ends.
    fn example(self) -> Option<String> {
        let help = self.innermost().get_after_help()?.to_string();
        let last_line = help.lines().last()?;
        Some(last_line.trim().to_owned())
    }
}

/// Refuses a key that was given as an argument, where its file was wanted.
fn refuse_key_text(words: &[OsString]) -> CliResult<()> {
    for word in words {
        if terminal::is_key_text(&word.to_string_lossy()) {
            return Err(CliError::new("an argument holds the text of a key").hint(
                "name a file that holds the key, pipe the key in and give - as its name, or use \
                 --key-env NAME",
            ));
        }
    }
    Ok(())
}

/// Puts a space before a word such as `-2^2` or `-pi`, so that clap does not take it for flags.
///
/// This is safe because each flag of the number commands is one letter, or has two hyphens. A flag
/// of `command` with its value attached, as in `-ocert.txt`, is left alone.
fn shield_negative_number(command: &Command, word: &mut OsString) {
    let Some(rest) = word.to_str().and_then(|text| text.strip_prefix('-')) else {
        return;
    };
    let has_attached_value = command.get_arguments().any(|flag| {
        let letter = flag.get_short();
        flag.get_action().takes_values() && letter.is_some_and(|letter| rest.starts_with(letter))
    });
    if is_unusual_flag(word) && !has_attached_value {
        *word = format!(" -{rest}").into();
    }
}

/// Turns an error from clap into one of ours.
fn explain(mut error: clap::Error, named: Option<NamedCommand>, words: &[OsString]) -> CliError {
    if error.kind() == ErrorKind::MissingSubcommand && named.is_none() {
        return CliError::new("no command was given")
            .hint("run `totient --help` to list the commands");
    }

    shorten_quoted_words(&mut error);
    let mut cli_error = CliError::new(describe(&error));
    if let Some(hint) = hint_for_habit(&error, named, words) {
        return cli_error.hint(hint);
    }

    cli_error = cli_error.hints(similar_names(&error));
    // For a command that takes files, clap's only other suggestion is to pass the unknown flag as
    // the name of a file, which is seldom what was meant.
    let takes_values = named.is_some_and(|named| named.innermost().get_positionals().count() > 0);
    if !takes_values
        && let Some(ContextValue::StyledStrs(suggestions)) = error.get(ContextKind::Suggested)
    {
        cli_error = cli_error.hints(suggestions);
    }

    let Some(named) = named else {
        return cli_error.hint("see `totient --help`");
    };
    let has_wrong_shape = matches!(
        error.kind(),
        ErrorKind::UnknownArgument | ErrorKind::MissingRequiredArgument
    );
    if has_wrong_shape && let Some(example) = named.example() {
        cli_error = cli_error.hint(format!("for example: {example}"));
    }
    cli_error.hint(format!("see `totient {} --help`", named.full_name()))
}

/// Shortens the words of the command line that clap's message repeats, since they may be secret.
fn shorten_quoted_words(error: &mut clap::Error) {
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
}

/// Says in one line what is wrong. That is the first paragraph of clap's own message.
fn describe(error: &clap::Error) -> String {
    let text = error.render().to_string();
    let text = text.trim_start_matches("error: ");
    let paragraph = text.split("\n\n").next().unwrap_or_default();
    let lines: Vec<&str> = paragraph.lines().map(str::trim).collect();
    let message = lines.join(" ");

    // The standard library words this cause in terms of Rust's types.
    if let Some(cause) = error.source()
        && let Some(cause) = cause.downcast_ref::<ParseIntError>()
        && *cause.kind() == IntErrorKind::Zero
    {
        return message.replace(&cause.to_string(), "it must be at least 1");
    }
    message
}

/// Returns a hint if the unknown command or flag is one that another tool has.
fn hint_for_habit(
    error: &clap::Error,
    named: Option<NamedCommand>,
    words: &[OsString],
) -> Option<String> {
    match error.kind() {
        ErrorKind::InvalidSubcommand => {
            let unknown = error.get(ContextKind::InvalidSubcommand)?;
            habits::hint_for_command(&unknown.to_string(), words)
        }
        ErrorKind::UnknownArgument => {
            let unknown = error.get(ContextKind::InvalidArg)?;
            let command = named.map(|named| named.outer.get_name());
            habits::hint_for_flag(command, &unknown.to_string())
        }
        _ => None,
    }
}

/// Words a hint for each kind of name that clap found to be close to a misspelt one.
fn similar_names(error: &clap::Error) -> Vec<String> {
    let mut hints = Vec::new();
    for (kind, noun) in [
        (ContextKind::SuggestedSubcommand, "subcommand"),
        (ContextKind::SuggestedArg, "argument"),
        (ContextKind::SuggestedValue, "value"),
    ] {
        let names = match error.get(kind) {
            Some(ContextValue::String(name)) => std::slice::from_ref(name),
            Some(ContextValue::Strings(names)) => names,
            _ => continue,
        };
        match names {
            [] => {}
            [name] => hints.push(format!("a similar {noun} exists: '{name}'")),
            _ => {
                let list = names.join("', '");
                hints.push(format!("some similar {noun}s exist: '{list}'"));
            }
        }
    }
    hints
}
