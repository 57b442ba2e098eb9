//! The lexer, which cuts the text of an expression into tokens.
//!
//! The text has been through [`spelling`](super::spelling), so its digits are ASCII. Two characters
//! depend on their context:
//!
//! - A comma groups digits in `1,234 + 1`, but separates arguments in `gcd(1,234)`. So the lexer
//!   keeps track of the open brackets.
//! - A `#` may give a radix, be the primorial operator or start a comment. [`hash_meaning`]
//!   decides.

use super::error::{Cause, Error, LocatedError};
use super::limits::Limit;
use super::literal::{self, Commas};
use super::spelling::characters::{is_group_space, is_superscript};
use super::spelling::comment::{HashMeaning, hash_meaning};
use super::spelling::groups::starts_with_group;
use crate::num::{BigInt, BigRational};

#[derive(Debug, PartialEq)]
pub enum Token<'a> {
    /// A literal, which has no sign.
    Number(BigRational),
    /// An exponent in superscript, such as the `⁻³` of `2⁻³`.
    Exponent(BigInt),
    /// The name of a variable or function.
    Name(&'a str),
    /// An operator or a punctuation mark: one of [`SYMBOLS`].
    Symbol(&'static str),
    /// The end of the text.
    End,
}

/// The operators and punctuation marks. A symbol comes before any shorter one that it starts with.
const SYMBOLS: [&str; 27] = [
    "//", "<<", ">>", "<=", ">=", "==", "!=", "+", "-", "*", "/", "%", "^", "!", "#", "&", "|",
    "~", "<", ">", "=", "(", ")", "{", "}", ",", ";",
];

/// Other ways to write a symbol, each with the symbol that it stands for.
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

/// The purpose of an opening bracket.
#[derive(Clone, Copy)]
enum Bracket {
    /// The `(` around a part of an expression.
    Grouping,
    /// The `(` of a call or the `{` of a byte list, in which commas separate.
    List,
}

pub struct Lexer<'a> {
    text: &'a str,
    /// The offset of the first byte that has not been read.
    position: usize,
    /// The brackets that are open, with the innermost last.
    open_brackets: Vec<Bracket>,
    /// Whether the last token was a name, so that a `(` would start a call.
    follows_name: bool,
    limit: Limit,
}

impl<'a> Lexer<'a> {
    /// Starts at the beginning of `text`. `limit` applies to the literals.
    pub fn new(text: &'a str, limit: Limit) -> Self {
        Self {
            text,
            position: 0,
            open_brackets: Vec::new(),
            follows_name: false,
            limit,
        }
    }

    /// Returns the next token and its byte offset.
    pub fn next_token(&mut self) -> Result<(Token<'a>, usize), LocatedError> {
        self.skip_blanks();
        let start = self.position;

        let token = match self.rest().chars().next() {
            None => return Ok((Token::End, start)),
            Some('0'..='9' | '.') => self.read_number()?,
            Some(first) if is_superscript(first) => self.read_exponent()?,
            Some(first) if first.is_alphabetic() || first == '_' => self.read_name(),
            Some(first) => self.read_symbol(first)?,
        };
        self.follows_name = matches!(token, Token::Name(_));
        Ok((token, start))
    }

    /// Consumes the `=` of an assignment if one comes next, and returns whether it did.
    pub fn take_assignment(&mut self) -> bool {
        self.skip_blanks();
        let rest = self.rest();
        if !rest.starts_with('=') || rest.starts_with("==") {
            return false;
        }
        self.position += 1;
        self.follows_name = false;
        true
    }

    /// Notes that the last token, a name, is an operator. A `(` after it then starts no call.
    pub fn treat_name_as_operator(&mut self) {
        self.follows_name = false;
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// Skips spaces, comments, and the line ends that do not end a statement.
    fn skip_blanks(&mut self) {
        loop {
            let rest = self.rest();
            let blank_len = match rest.as_bytes() {
                [b' ' | b'\t', ..] => 1,
                [b'\n', ..] if !self.open_brackets.is_empty() => 1,
                // A backslash continues the line. With nothing after it, it stays and is refused,
                // because the input may have been cut short.
                [b'\\', b'\n', next @ ..] if !next.trim_ascii_start().is_empty() => 2,
                [b'#', ..] if self.is_at_comment() => rest.lines().next().map_or(1, str::len),
                _ => return,
            };
            self.position += blank_len;
        }
    }

    /// Whether the `#` at the current position starts a comment.
    fn is_at_comment(&self) -> bool {
        matches!(hash_meaning(self.text, self.position), HashMeaning::Comment)
    }

    /// Consumes and returns the longest run of characters that `accept` allows.
    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let len = rest.find(|c| !accept(c)).unwrap_or(rest.len());
        self.position += len;
        &rest[..len]
    }

    fn read_name(&mut self) -> Token<'a> {
        Token::Name(self.take_while(|c| c.is_alphanumeric() || c == '_'))
    }

    fn read_exponent(&mut self) -> Result<Token<'a>, LocatedError> {
        let start = self.position;
        let superscripts = self.take_while(is_superscript);
        let Some(exponent) = literal::parse_superscript(superscripts) else {
            let error = Error::new("this superscript exponent is not an integer")
                .hint("write the exponent in ordinary digits after ^");
            return Err(error.at(start));
        };
        Ok(Token::Exponent(exponent))
    }

    fn read_number(&mut self) -> Result<Token<'a>, LocatedError> {
        let commas = match self.open_brackets.last() {
            Some(Bracket::List) => Commas::Separate,
            Some(Bracket::Grouping) | None => Commas::GroupDigits,
        };
        let literal = literal::read(self.text, self.position, commas, self.limit)?;

        if self.is_at_padded_group() {
            let error = Error::new(
                "these digits could be an argument, or a group of digits in the number before them",
            )
            .hint("group digits with _ here, or put a space after the comma");
            return Err(error.at(self.position));
        }
        self.position = literal.end;
        Ok(Token::Number(literal.value))
    }

    /// Whether the next number is like the `003` of `gcd(1,003, 7)`: three digits with a leading
    /// zero, straight after a digit and a comma. The user probably meant a group of digits.
    fn is_at_padded_group(&self) -> bool {
        let (before, rest) = self.text.split_at(self.position);
        let Some(before_comma) = before.strip_suffix(',') else {
            return false;
        };
        before_comma.ends_with(|c: char| c.is_ascii_digit())
            && rest.starts_with('0')
            && starts_with_group(rest)
    }

    /// Reads the symbol that starts with the character `first`.
    fn read_symbol(&mut self, first: char) -> Result<Token<'a>, LocatedError> {
        if first == '#'
            && let HashMeaning::Ambiguous(error) = hash_meaning(self.text, self.position)
        {
            return Err(error.at(self.position));
        }
        let Some((symbol, len)) = symbol_at_start(self.rest()) else {
            return Err(unknown_character(first).at(self.position));
        };

        match symbol {
            "(" if !self.follows_name => self.open_brackets.push(Bracket::Grouping),
            "(" | "{" => self.open_brackets.push(Bracket::List),
            ")" | "}" => {
                self.open_brackets.pop();
            }
            _ => {}
        }
        self.position += len;
        Ok(Token::Symbol(symbol))
    }
}

/// Returns the symbol that `text` starts with, and how many bytes it takes there.
fn symbol_at_start(text: &str) -> Option<(&'static str, usize)> {
    // `5!==120` is a factorial and then `==`, not `!=` and then `=`.
    if text.starts_with("!==") {
        return Some(("!", 1));
    }
    // Aliases come first, so that `**` is not read as two multiplications.
    for (alias, symbol) in ALIASES {
        if text.starts_with(alias) {
            return Some((symbol, alias.len()));
        }
    }
    let symbol = SYMBOLS
        .into_iter()
        .find(|symbol| text.starts_with(symbol))?;
    Some((symbol, symbol.len()))
}

/// Makes the error for a character that starts no token, with a guess at what the user meant.
fn unknown_character(c: char) -> Error {
    let error = if c.is_ascii() {
        Error::new(format!("'{c}' has no meaning here"))
    } else {
        // The character may be invisible, or look like one that has a meaning.
        let code_point = u32::from(c);
        Error::new(format!("'{c}' (U+{code_point:04X}) has no meaning here"))
    };

    let hint = match c {
        _ if c == '\'' || is_group_space(c) => {
            "put three digits in each group, or use _ for groups of any length"
        }
        '\\' => {
            "a backslash continues a line, so check that the input is not cut short; to divide, \
             write / or //"
        }
        '[' | ']' => {
            "use ( and ) to group the parts of an expression, give a function each number as an \
             argument of its own, and give a command its list on standard input"
        }
        ':' => "to write hex with colons, give at least four bytes and put no colon at the end",
        _ => return error.with_cause(Cause::UnknownOperator),
    };
    error.hint(hint)
}

#[cfg(test)]
mod tests {
    use super::Token::{Exponent, Name, Symbol};
    use super::*;
    use crate::calc::testing::{assert_errors, error_of};

    fn tokens_and_offsets(text: &str) -> (Vec<Token<'_>>, Vec<usize>) {
        let mut lexer = Lexer::new(text, Limit::General);
        let mut tokens = Vec::new();
        let mut offsets = Vec::new();
        loop {
            let (token, offset) = lexer.next_token().unwrap();
            if token == Token::End {
                return (tokens, offsets);
            }
            tokens.push(token);
            offsets.push(offset);
        }
    }

    fn tokens(text: &str) -> Vec<Token<'_>> {
        tokens_and_offsets(text).0
    }

    fn number(n: i64) -> Token<'static> {
        Token::Number(n.into())
    }

    #[test]
    fn offsets_count_bytes() {
        let (tokens, offsets) = tokens_and_offsets("x_1 × 2⁻³");
        assert_eq!(
            tokens,
            [Name("x_1"), Symbol("*"), number(2), Exponent((-3).into())]
        );
        assert_eq!(offsets, [0, 4, 7, 8]);
    }

    #[test]
    fn no_symbol_is_read_as_a_shorter_one() {
        for symbol in SYMBOLS {
            let expected = [number(1), Symbol(symbol)];
            assert_eq!(tokens(&format!("1{symbol}")), expected);
        }
        assert_eq!(tokens("**"), [Symbol("^")]);
    }

    #[test]
    fn a_factorial_may_stand_before_a_comparison() {
        assert_eq!(tokens("5!=="), [number(5), Symbol("!"), Symbol("==")]);
        assert_eq!(tokens("5!="), [number(5), Symbol("!=")]);
    }

    #[test]
    fn a_line_ends_a_statement_unless_it_is_continued() {
        assert_eq!(tokens("1 # note\n2"), [number(1), Symbol(";"), number(2)]);
        assert_eq!(tokens("1 \\\n+"), [number(1), Symbol("+")]);
        assert_eq!(tokens("(1\n)"), [Symbol("("), number(1), Symbol(")")]);
        assert_errors(&[("1 \\\n", 2, "no meaning")]);
    }

    #[test]
    fn a_comma_groups_digits_except_in_a_call() {
        assert_eq!(tokens("(1,234"), [Symbol("("), number(1234)]);
        assert_eq!(
            tokens("f(1,234")[2..],
            [number(1), Symbol(","), number(234)]
        );
        assert_eq!(tokens("f((1,234")[3..], [number(1234)]);
        assert_errors(&[("gcd(1,003, 7)", 6, "group of digits")]);
    }

    #[test]
    fn an_unknown_character_is_named() {
        assert_errors(&[("1 ∑ 2", 2, "U+2211")]);
        assert_eq!(error_of("1 $ 2").error.cause, Some(Cause::UnknownOperator));
    }
}
