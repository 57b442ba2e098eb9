//! Text to tokens.

use super::error::Problem;
use super::limits::Limit;
use super::literal;
use super::spelling::characters::{is_binding, is_superscript};
use super::spelling::comment::{Mark, mark};
use super::spelling::groups::starts_with_group;
use crate::num::{BigInt, BigRational};

#[derive(PartialEq)]
pub enum Token<'a> {
    Number(BigRational),
    /// A run of superscripts.
    Exponent(BigInt),
    Name(&'a str),
    /// In its plain spelling. The end of a line is `;`.
    Symbol(&'static str),
    End,
}

/// Spellings that stand for another, or would be read as something longer. They are tried first.
const ALIASES: [(&str, &str); 9] = [
    ("**", "^"),
    ("−", "-"),
    ("–", "-"),
    ("×", "*"),
    ("÷", "/"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("\n", ";"),
];
const SYMBOLS: [&str; 27] = [
    "//", "<<", ">>", "<=", ">=", "==", "!=", "+", "-", "*", "/", "%", "^", "!", "#", "&", "|",
    "~", "<", ">", "=", "(", ")", "{", "}", ",", ";",
];

pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// For each open bracket, whether commas separate things in it.
    lists: Vec<bool>,
    after_name: bool,
    limit: Limit,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, limit: Limit) -> Self {
        Self {
            text,
            at: 0,
            lists: Vec::new(),
            after_name: false,
            limit,
        }
    }

    /// Takes a lone `=` if one comes next.
    pub fn take_assignment(&mut self) -> bool {
        self.skip_blanks();
        let found = self.text[self.at..]
            .strip_prefix('=')
            .is_some_and(|rest| !rest.starts_with('='));
        if found {
            (self.at, self.after_name) = (self.at + 1, false);
        }
        found
    }

    /// Passes over spaces, comments, and line ends that follow `\` or lie within brackets.
    fn skip_blanks(&mut self) {
        loop {
            self.at += match self.text.as_bytes()[self.at..] {
                [b' ' | b'\t', ..] => 1,
                [b'\n', ..] if !self.lists.is_empty() => 1,
                [b'\\', b'\n', ref next @ ..] if !next.trim_ascii_start().is_empty() => 2,
                [b'#', ..] if matches!(mark(self.text, self.at), Mark::Comment) => {
                    self.text[self.at..].lines().next().map_or(1, str::len)
                }
                _ => return,
            };
        }
    }

    /// The next token and its offset.
    pub fn next(&mut self) -> Result<(Token<'a>, usize), Problem> {
        self.skip_blanks();
        let (start, rest) = (self.at, &self.text[self.at..]);
        let Some(first) = rest.chars().next() else {
            return Ok((Token::End, start));
        };
        let (token, len) = match first {
            '0'..='9' | '.' => self.number()?,
            _ if is_superscript(first) => {
                let run = rest.split(|c| !is_superscript(c)).next().unwrap_or(rest);
                let malformed =
                    || Problem::new(start, "this exponent is no integer", "write it after ^");
                (
                    Token::Exponent(literal::raised(run).ok_or_else(malformed)?),
                    run.len(),
                )
            }
            _ if first.is_alphabetic() || first == '_' => {
                let name = rest
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .next()
                    .unwrap_or(rest);
                (Token::Name(name), name.len())
            }
            _ => self.symbol(first)?,
        };
        (self.at, self.after_name) = (start + len, matches!(token, Token::Name(_)));
        Ok((token, start))
    }

    /// The number that comes next, and its length.
    fn number(&self) -> Result<(Token<'a>, usize), Problem> {
        let (before, rest) = self.text.split_at(self.at);
        let (number, end) = literal::read(
            self.text,
            self.at,
            self.lists.last() != Some(&true),
            self.limit,
        )?;
        let follows_digits = before
            .strip_suffix(',')
            .is_some_and(|text| text.ends_with(|c: char| c.is_ascii_digit()));
        if follows_digits && rest.starts_with('0') && starts_with_group(rest) {
            let hint = "group digits with _ here, or put a space after the comma";
            return Err(Problem::new(
                self.at,
                "this could be an argument, or a group of digits",
                hint,
            ));
        }
        Ok((Token::Number(number), end - self.at))
    }

    /// The symbol that comes next, and its length.
    fn symbol(&mut self, first: char) -> Result<(Token<'a>, usize), Problem> {
        if first == '#'
            && let Mark::Unclear(error) = mark(self.text, self.at)
        {
            return Err(Problem {
                offset: self.at,
                error,
            });
        }
        // In `5!==120` the `!` is a factorial.
        let rest = &self.text[self.at..];
        let rest = if rest.starts_with("!==") { "!" } else { rest };
        let mut spellings = ALIASES
            .into_iter()
            .chain(SYMBOLS.map(|symbol| (symbol, symbol)));
        let found = spellings.find(|(spelling, _)| rest.starts_with(spelling));
        let (spelling, symbol) = found.ok_or_else(|| self.unknown(first))?;
        match symbol {
            "(" | "{" => self.lists.push(symbol == "{" || self.after_name),
            ")" | "}" => drop(self.lists.pop()),
            _ => {}
        }
        Ok((Token::Symbol(symbol), spelling.len()))
    }

    fn unknown(&self, c: char) -> Problem {
        let hint = match c {
            _ if c == '\'' || is_binding(c) => "groups have three digits; or write _ between any",
            '\\' => {
                "it continues a line, so check that the input is not cut short; division is / or //"
            }
            '[' | ']' => {
                "only ( and ) group the parts of an expression; a list goes on standard input"
            }
            ':' => "hex with colons has four bytes or more, and no colon at its end",
            _ => "`totient calc --help` lists the operators",
        };
        // It may be invisible, or look like one that has a meaning.
        let code = if c.is_ascii() {
            String::new()
        } else {
            format!(" (U+{:04X})", u32::from(c))
        };
        Problem::new(self.at, format!("'{c}'{code} has no meaning here"), hint)
    }
}
