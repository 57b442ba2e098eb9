//! Text to tokens.

use super::limits::Limit;
use super::literal;
use super::problem::Problem;
use crate::num::BigRational;

#[derive(PartialEq)]
pub enum Token<'a> {
    Number(BigRational),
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
const SYMBOLS: [&str; 26] = [
    "//", "<<", ">>", "<=", ">=", "==", "!=", "+", "-", "*", "/", "%", "^", "!", "&", "|", "~", "<", ">",
    "=", "(", ")", "{", "}", ",", ";",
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
        Self { text, at: 0, lists: Vec::new(), after_name: false, limit }
    }

    /// Takes a lone `=` if one comes next.
    pub fn take_assignment(&mut self) -> bool {
        self.skip_blanks();
        let found = self.text[self.at..].strip_prefix('=').is_some_and(|rest| !rest.starts_with('='));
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
                [b'\\', b'\n', ..] => 2,
                [b'#', ..] => self.text[self.at..].lines().next().map_or(1, str::len),
                _ => return,
            };
        }
    }

    /// The next token and its offset.
    pub fn next(&mut self) -> Result<(Token<'a>, usize), Problem> {
        self.skip_blanks();
        let (start, rest) = (self.at, &self.text[self.at..]);
        let Some(first) = rest.chars().next() else { return Ok((Token::End, start)) };
        let (token, len) = if first.is_ascii_digit() || first == '.' {
            let (number, end) =
                literal::read(self.text, start, self.lists.last() != Some(&true), self.limit)?;
            let grouped = self.text[..start]
                .strip_suffix(',')
                .is_some_and(|before| before.ends_with(|c: char| c.is_ascii_digit()));
            if grouped && first == '0' && rest.bytes().take(4).take_while(u8::is_ascii_digit).count() == 3 {
                let hint = "group digits with _ here, or put a space after the comma";
                return Err(Problem::new(start, "this could be an argument, or a group of digits", hint));
            }
            (Token::Number(number), end - start)
        } else if first.is_alphabetic() || first == '_' {
            let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or(rest);
            (Token::Name(name), name.len())
        } else {
            // In `5!==120` the `!` is a factorial.
            let rest = if rest.starts_with("!==") { "!" } else { rest };
            let mut spellings = ALIASES.into_iter().chain(SYMBOLS.map(|symbol| (symbol, symbol)));
            let unknown = || {
                Problem::new(
                    start,
                    format!("'{first}' has no meaning here"),
                    "`totient calc --help` lists the operators",
                )
            };
            let (spelling, symbol) =
                spellings.find(|(spelling, _)| rest.starts_with(spelling)).ok_or_else(unknown)?;
            match symbol {
                "(" | "{" => self.lists.push(symbol == "{" || self.after_name),
                ")" | "}" => drop(self.lists.pop()),
                _ => {}
            }
            (Token::Symbol(symbol), spelling.len())
        };
        (self.at, self.after_name) = (start + len, matches!(token, Token::Name(_)));
        Ok((token, start))
    }
}
