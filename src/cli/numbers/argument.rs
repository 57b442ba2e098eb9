//! A command-line argument that stands for a number.
//!
//! Every such argument may be an expression, `@FILE` for the expression in a file, or `-` for the
//! expression on standard input.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::place::locate;
use crate::calc::{Limit, LocatedError, MOD, Session, spelling};
use crate::cli::error::{CliError, CliResult};
use crate::cli::io::input::Input;
use crate::cli::io::lines::{self, TextReader};
use crate::cli::io::{progress, terminal};
use crate::echo;
use crate::encoding::text;
use crate::num::{BigInt, BigUint};

/// An argument as it was typed, which has not been read or evaluated yet.
#[derive(Clone)]
pub struct Argument(OsString);

impl From<OsString> for Argument {
    fn from(text: OsString) -> Self {
        Self(text)
    }
}

impl Argument {
    /// Evaluates the argument as an integer. Messages call the argument by its `role`, such as `N`.
    pub fn integer(&self, role: &str, limit: Limit) -> CliResult<BigInt> {
        let expression = self.read(role, limit)?;
        let result = progress::during("computing", || Session::integer(&expression.text, limit));
        let n = result.map_err(|error| expression.locate(error))?;

        if let Some(warning) = spelling::misreading_warning(&expression.text) {
            terminal::warn(format!("{}: {warning}", expression.source_name));
        }
        Ok(n)
    }

    /// Evaluates the argument as an integer that is not negative.
    pub fn natural(&self, role: &str, limit: Limit) -> CliResult<BigUint> {
        let n = self.integer(role, limit)?;
        BigUint::try_from(n).map_err(|_| {
            CliError::new(format!("{role} is negative")).hint("give a positive number")
        })
    }

    /// Returns the text that the argument stands for, reading it from a file if need be.
    pub fn read(&self, role: &str, limit: Limit) -> CliResult<ExpressionText> {
        let mut expression = if let Some(path) = path_after_at_sign(&self.0) {
            ExpressionText::from_file(path, limit)?
        } else if self.is_dash() {
            ExpressionText::from_file(Path::new("-"), limit)?
        } else {
            ExpressionText::from_argument(self, role)
        };

        if let Cow::Owned(normalised) = spelling::normalise(&expression.text) {
            expression.text = normalised;
        }
        Ok(expression)
    }

    /// Returns what was typed, on one line, to show next to an answer or in a hint.
    pub fn typed(&self) -> String {
        let decoded = text::decode(self.0.as_encoded_bytes());
        let joined = decoded.replace("\\\n", "");
        joined.trim().replace(['\n', '\t'], " ")
    }

    /// Whether the argument is `-`, which stands for standard input.
    pub fn is_dash(&self) -> bool {
        self.0 == "-"
    }

    /// Returns the name of the regular file that the argument names, with or without an `@`.
    pub fn existing_file(&self) -> Option<&str> {
        let path = path_after_at_sign(&self.0).unwrap_or(Path::new(&self.0));
        let name = path.to_str()?;
        path.is_file().then_some(name)
    }
}

/// The text of an expression, with what an error message needs to say where it came from.
pub struct ExpressionText {
    pub text: String,
    /// The name of the file, or the role of the argument.
    source_name: String,
    /// The line at which the text starts, if it is from a file.
    first_line: Option<u64>,
    /// The hint that replaces all others if the argument is also the name of a file. A forgotten
    /// `@` is then the likeliest mistake.
    file_hint: Option<String>,
}

impl ExpressionText {
    fn from_file(path: &Path, limit: Limit) -> CliResult<Self> {
        let input = Input::open(Some(path))?;
        let source_name = input.name.clone();
        let Some(text) = TextReader::of_numbers(input).read_all(limit.max_text_len())? else {
            return Err(CliError::from(limit.exceeded()).at(&source_name));
        };
        Ok(Self {
            text,
            source_name,
            first_line: Some(1),
            file_hint: None,
        })
    }

    fn from_argument(argument: &Argument, role: &str) -> Self {
        let text = lines::decode_numbers(argument.0.as_encoded_bytes());
        Self {
            text: text.trim().to_owned(),
            source_name: role.to_owned(),
            first_line: None,
            file_hint: argument.existing_file().map(at_sign_hint),
        }
    }

    /// Converts an error in this text into a message that points to it.
    pub fn locate(&self, error: LocatedError) -> CliError {
        let mut cli_error = locate(error, &self.text, &self.source_name, self.first_line);
        if let Some(hint) = &self.file_hint {
            cli_error.hints = vec![hint.clone()];
        }
        cli_error
    }
}

/// Returns the hint to put an `@` before `file_name`.
fn at_sign_hint(file_name: &str) -> String {
    let path = terminal::path_in_command(Path::new(file_name));
    let argument = terminal::shell_word(&format!("@{path}"));
    format!("this is the name of a file; the argument {argument} reads it")
}

/// Returns the `FILE` of `@FILE`. On Unix, the path need not be UTF-8.
#[cfg(unix)]
fn path_after_at_sign(argument: &OsStr) -> Option<&Path> {
    use std::os::unix::ffi::OsStrExt;

    let path = argument.as_bytes().strip_prefix(b"@")?;
    Some(Path::new(OsStr::from_bytes(path)))
}

/// Returns the `FILE` of `@FILE`.
#[cfg(not(unix))]
fn path_after_at_sign(argument: &OsStr) -> Option<&Path> {
    let path = argument.to_str()?.strip_prefix('@')?;
    Some(Path::new(path))
}

/// Refuses an expression such as `2 + 3` that the shell has split into several arguments.
///
/// A command calls this first, so that the `2` does not get an answer of its own.
pub fn refuse_unquoted_expression(command: &str, arguments: &[Argument]) -> CliResult<()> {
    let words: Vec<_> = arguments.iter().map(Argument::typed).collect();
    let [_, inner_words @ .., _] = &words[..] else {
        return Ok(());
    };
    // In the calculator, `mod` may also be a variable that an argument or a file has set.
    let may_set_variables = words
        .iter()
        .any(|word| word.contains(['=', '@']) || word == "-");
    let is_operator =
        |word: &&String| is_lone_operator(word) || (*word == MOD && !may_set_variables);
    let Some(operator) = inner_words.iter().find(is_operator) else {
        return Ok(());
    };

    // The hint shows the user's own expression, if it is short and would work once quoted.
    let expression = words.join(" ");
    let example = if echo::is_shown_whole(&expression) && !expression.contains('@') {
        terminal::shell_word(&expression)
    } else {
        terminal::shell_word("2 + 3")
    };
    let operator = echo::shorten(operator);
    let message = format!(
        "the operator '{operator}' stands alone as an argument, but each argument must be a whole \
         expression"
    );
    let hint = format!("quote the whole expression: totient {command} {example}");
    Err(CliError::new(message).hint(hint))
}

fn is_lone_operator(word: &str) -> bool {
    !word.is_empty() && word.chars().all(spelling::is_operator)
}
