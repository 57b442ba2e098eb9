//! The arguments that the subcommands of `jwt` share: the token, an algorithm and a duration.

use std::path::{Path, PathBuf};

use crate::cli::error::{CliError, CliResult};
use crate::cli::io::input::Input;
use crate::jwt::{Algorithm, Token, TokenError};
use crate::time;

/// Parses the name of an algorithm, in any letter case.
pub fn parse_algorithm(name: &str) -> Result<Algorithm, String> {
    Algorithm::named(&name.to_ascii_uppercase())
        .ok_or_else(|| format!("the algorithms are {}", Algorithm::NAMES.join(", ")))
}

/// Parses a duration into seconds.
pub fn parse_duration(text: &str) -> Result<u64, &'static str> {
    time::parse_duration(text).ok_or("give a length of time, as in 90s, 10m, 1h30m or 7d")
}

#[derive(clap::Args)]
pub struct TokenArgs {
    /// Give the token, or a file that holds it [default: standard input]
    ///
    /// The word "Bearer" may come before the token, as in an HTTP Authorization header.
    #[arg(num_args = 0..=2, value_name = "TOKEN")]
    words: Vec<PathBuf>,
}

impl TokenArgs {
    /// Reads the token from the argument itself, from the file that it names, or from standard
    /// input.
    ///
    /// A token is a credential, so no message quotes the argument unless it is a file's name.
    pub fn read(&self) -> CliResult<Token> {
        let argument = self.argument()?;
        if let Some(text) = argument.and_then(as_literal_token) {
            return Token::parse_alone(text).map_err(|error| explain(&error, "the argument"));
        }

        let mut input = Input::open(argument)?;
        let content = input.read_small("a token")?;
        Token::find(&content).map_err(|error| explain(&error, &input.name))
    }

    /// Returns the argument, if there is one, without the word `Bearer` that may come before it.
    fn argument(&self) -> CliResult<Option<&Path>> {
        match self.words.as_slice() {
            [] => Ok(None),
            [word] => Ok(Some(word)),
            [scheme, word] if scheme.as_os_str().eq_ignore_ascii_case("bearer") => Ok(Some(word)),
            _ => Err(CliError::new("two tokens were given").hint("give one token at a time")),
        }
    }
}

/// Returns `argument` as text, if it names no file and looks like a token.
fn as_literal_token(argument: &Path) -> Option<&str> {
    /// An argument with a dot that is longer than this is more likely a token than a mistyped path.
    const LONG_PATH: usize = 100;

    if argument.exists() {
        return None;
    }
    let text = argument.to_str()?;
    // `eyJ` is how `{"` and a letter start in base64, and so how nearly every token starts.
    let looks_like_token = text.contains("eyJ") || (text.len() > LONG_PATH && text.contains('.'));
    looks_like_token.then_some(text)
}

/// Adds a hint to an error about the token that was read from `source`.
fn explain(error: &TokenError, source: &str) -> CliError {
    let hint = match error {
        TokenError::Encrypted => {
            "decrypt the token with a JOSE library; totient reads only signed tokens"
        }
        TokenError::Several(_) | TokenError::TooTangled => {
            "give only the token that you mean, with nothing around it"
        }
        TokenError::Json(..) | TokenError::NotText(_) => {
            "do not trust the token; ask its issuer for a well-formed one"
        }
        TokenError::Absent | TokenError::Encoding(_) => {
            "copy the whole token again, as its issuer gave it"
        }
    };
    CliError::new(error).at(source).hint(hint)
}
