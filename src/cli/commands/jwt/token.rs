//! The arguments that the token commands share.

use std::path::PathBuf;

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::jwt::{Algorithm, Malformed, Token};
use crate::time;

pub fn parse_algorithm(name: &str) -> Result<Algorithm, String> {
    Algorithm::named(&name.to_ascii_uppercase())
        .ok_or_else(|| format!("the algorithms are {}", Algorithm::NAMES.join(", ")))
}

pub fn parse_length(text: &str) -> Result<u64, &'static str> {
    time::parse_length(text).ok_or("give a length of time, as in 90s, 10m, 1h30m or 7d")
}

#[derive(clap::Args)]
pub struct TokenArgs {
    /// A file with the token, or the token itself, with or without "Bearer" [default: standard input]
    #[arg(num_args = 0..=2, value_name = "TOKEN")]
    words: Vec<PathBuf>,
}

impl TokenArgs {
    /// A token is a credential, so no message quotes the argument unless it is a file's name.
    pub fn read(&self) -> Outcome<Token> {
        let path = match &self.words[..] {
            [scheme, word] if scheme.as_os_str().eq_ignore_ascii_case("bearer") => Some(word),
            [_, _] => return Err(Failure::new("two tokens were given").hint("give one at a time")),
            words => words.first(),
        };
        let is_literal =
            |text: &&str| text.contains("eyJ") || text.len() > 100 && text.contains('.');
        let (name, token) = match path
            .filter(|path| !path.exists())
            .and_then(|path| path.to_str())
            .filter(is_literal)
        {
            Some(text) => ("the token".to_owned(), Token::alone(text)),
            None => {
                let mut input = Input::open(path.map(PathBuf::as_path))?;
                let token = Token::find(&input.read_small("a token")?);
                (input.name, token)
            }
        };
        token.map_err(|malformed| {
            let hint = match malformed {
                Malformed::Encrypted => {
                    "open it with a JOSE library; totient reads only signed tokens"
                }
                Malformed::Several(_) | Malformed::TooTangled => {
                    "give the one token that is meant by itself"
                }
                Malformed::Json(..) | Malformed::NotText(_) => {
                    "do not trust it; its issuer must write it again"
                }
                Malformed::Absent | Malformed::Encoding(_) => {
                    "copy the whole token again, as its issuer gave it"
                }
            };
            Failure::new(malformed).at(name).hint(hint)
        })
    }
}
