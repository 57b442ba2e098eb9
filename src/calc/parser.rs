//! The parser, which turns tokens into a program for a stack machine.
//!
//! It works by recursive descent, with precedence climbing for the binary operators:
//!
//! ```text
//! program   = [statement] {";" [statement]}
//! statement = [name "="] binary
//! binary    = prefixed {(operator | "mod") prefixed}
//! prefixed  = ("+" | "-" | "~") prefixed | power
//! power     = primary {"!" | "#"} [superscript | "^" prefixed]
//! primary   = number | name | name "(" [binary {"," binary}] ")" | "(" binary ")" | byte-list
//! byte-list = "{" ("+" | "-") {"," number} "}"
//! ```
//!
//! The output is a flat list in postfix order, and not a tree. So a sum of a million terms is run,
//! and dropped, without recursion. Only nesting recurses, in this file, and its depth is limited.

use super::error::{Error, LocatedError};
use super::lexer::{Lexer, Token};
use super::limits::Limit;
use super::operators::{BinaryOperator, UnaryOperator};
use super::program::{Instruction, Statement, Step, arrange_mod};
use super::spelling::hex_dump;
use crate::echo;
use crate::num::{BigInt, BigUint};

/// The deepest nesting of brackets, signs and powers. It keeps the parser within its call stack.
const MAX_NESTING: usize = 256;

/// How tightly a binary operator binds. A higher number binds tighter.
type Precedence = u8;

/// The precedence of the comparisons, which is the loosest.
const COMPARISON: Precedence = 0;

/// The precedence of `mod`, which is the loosest after those.
const MODULO: Precedence = 1;

/// The name of the operator `mod`. Where an operand is expected, it is an ordinary name.
pub const MOD: &str = "mod";

/// Returns the binary operator that `symbol` stands for. The order of precedence is Python's.
///
/// `^` is not here, because it binds tighter than a sign: see [`Parser::power`].
fn binary_operator(symbol: &str) -> Option<(BinaryOperator, Precedence)> {
    let operator = match symbol {
        "<" => (BinaryOperator::Less, COMPARISON),
        "<=" => (BinaryOperator::LessOrEqual, COMPARISON),
        ">" => (BinaryOperator::Greater, COMPARISON),
        ">=" => (BinaryOperator::GreaterOrEqual, COMPARISON),
        "==" => (BinaryOperator::Equal, COMPARISON),
        "!=" => (BinaryOperator::NotEqual, COMPARISON),
        "|" => (BinaryOperator::BitOr, 2),
        "&" => (BinaryOperator::BitAnd, 3),
        "<<" => (BinaryOperator::ShiftLeft, 4),
        ">>" => (BinaryOperator::ShiftRight, 4),
        "+" => (BinaryOperator::Add, 5),
        "-" => (BinaryOperator::Subtract, 5),
        "*" => (BinaryOperator::Multiply, 6),
        "/" => (BinaryOperator::Divide, 6),
        "//" => (BinaryOperator::FloorDivide, 6),
        "%" => (BinaryOperator::Remainder, 6),
        _ => return None,
    };
    Some(operator)
}

/// Parses all the statements of `text`. `limit` applies to the literals.
pub fn parse(text: &str, limit: Limit) -> Result<Vec<Statement<'_>>, LocatedError> {
    parse_statements(text, limit).map_err(|error| with_hint_for_hex(error, text))
}

/// Replaces the hints of an error in `text`, if that text is a block of hex without its prefix.
pub fn with_hint_for_hex(mut located: LocatedError, text: &str) -> LocatedError {
    if hex_dump::lacks_prefix(text) {
        let hint = "if this is one number in hex, put 0x before its first digit";
        located.error.hints = vec![hint.to_owned()];
    }
    located
}

fn parse_statements(text: &str, limit: Limit) -> Result<Vec<Statement<'_>>, LocatedError> {
    let mut parser = Parser::new(text, limit)?;
    let mut statements = Vec::new();
    loop {
        let is_empty_statement = matches!(parser.token, Token::Symbol(";") | Token::End);
        if !is_empty_statement {
            statements.push(parser.statement()?);
        }
        if !parser.take(";")? {
            break;
        }
    }

    let follows_assignment = statements.last().is_some_and(|last| last.target.is_some());
    let hint = match parser.token {
        Token::End => return Ok(statements),
        Token::Name(name) if name.to_lowercase().starts_with(MOD) => {
            "write the operator as mod, with a space on either side"
        }
        Token::Name(_) | Token::Symbol(",")
            if follows_assignment && parser.rest().contains('=') =>
        {
            "put ; between statements, as in p = 61; q = 53"
        }
        Token::Symbol(",") if parser.rest() == "," => {
            "leave out the comma; only spaces separate arguments"
        }
        Token::Symbol("(") if parser.rest()[1..].trim_start().starts_with(MOD) => {
            "write mod without brackets, as in 17^-1 mod 3120; to test a congruence, write \
             a - b mod m == 0"
        }
        Token::Symbol(",") => {
            "put three digits in each group, as in 1,000,003, or use a point for a fraction, as \
             in 1.5"
        }
        Token::Symbol("=") => "write == to compare; only a name can be given a value with =",
        Token::Symbol(")" | "}") => {
            "this bracket was never opened; remove it, or add the opening bracket"
        }
        _ => "write * to multiply, or give separate numbers as separate arguments",
    };
    Err(parser.expected("an operator", hint))
}

/// The state of the parser. The methods that are named after a rule of the grammar each consume
/// the tokens of that rule and append its steps.
struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    /// The current token, which has been read but not consumed.
    token: Token<'a>,
    /// The byte offset of the current token.
    offset: usize,
    /// How many calls of [`Self::prefixed`] are in progress.
    depth: usize,
    /// The steps of the current statement so far.
    steps: Vec<Step<'a>>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, limit: Limit) -> Result<Self, LocatedError> {
        let mut lexer = Lexer::new(text, limit);
        let (token, offset) = lexer.next_token()?;
        Ok(Self {
            text,
            lexer,
            token,
            offset,
            depth: 0,
            steps: Vec::new(),
        })
    }

    /// Returns the text from the current token on.
    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Consumes the current token and returns it.
    fn advance(&mut self) -> Result<Token<'a>, LocatedError> {
        let (next, offset) = self.lexer.next_token()?;
        self.offset = offset;
        Ok(std::mem::replace(&mut self.token, next))
    }

    /// Consumes the current token if it is `symbol`, and returns whether it was.
    fn take(&mut self, symbol: &'static str) -> Result<bool, LocatedError> {
        if self.token != Token::Symbol(symbol) {
            return Ok(false);
        }
        self.advance()?;
        Ok(true)
    }

    /// Consumes a closing bracket, which must come next.
    fn close(&mut self, bracket: &'static str) -> Result<(), LocatedError> {
        if self.take(bracket)? {
            return Ok(());
        }
        let hint = "close the bracket, or add the missing operator";
        Err(self.expected(&format!("'{bracket}'"), hint))
    }

    fn emit(&mut self, instruction: Instruction<'a>, offset: usize) {
        self.steps.push(Step {
            instruction,
            offset,
        });
    }

    /// Makes the error for finding the current token where `what` should be.
    fn expected(&self, what: &str, hint: &str) -> LocatedError {
        let found = match self.token {
            Token::Number(_) => "a number".to_owned(),
            Token::Exponent(_) => "an exponent".to_owned(),
            Token::Name(text) | Token::Symbol(text) => format!("'{}'", echo::shorten(text)),
            Token::End => "the end".to_owned(),
        };
        let error = Error::new(format!("expected {what}, found {found}"));
        error.hint(hint).at(self.offset)
    }

    fn statement(&mut self) -> Result<Statement<'a>, LocatedError> {
        let offset = self.offset;

        // The lexer stands just after the current token, so it can look ahead for the `=`.
        let mut target = None;
        if let Token::Name(name) = self.token
            && self.lexer.take_assignment()
        {
            target = Some(name);
            self.advance()?;
        }

        self.expression()?;
        Ok(Statement {
            offset,
            target,
            steps: arrange_mod(std::mem::take(&mut self.steps)),
        })
    }

    /// Parses a whole expression, with operators of any precedence.
    fn expression(&mut self) -> Result<(), LocatedError> {
        self.binary(COMPARISON)
    }

    /// Parses operands that are joined by operators of at least `min_precedence`.
    fn binary(&mut self, min_precedence: Precedence) -> Result<(), LocatedError> {
        self.prefixed()?;

        let mut has_comparison = false;
        loop {
            if self.token == Token::Name(MOD) && MODULO >= min_precedence {
                self.modulo()?;
                continue;
            }
            let Token::Symbol(symbol) = self.token else {
                return Ok(());
            };
            let (operator, precedence) = match binary_operator(symbol) {
                Some((operator, precedence)) if precedence >= min_precedence => {
                    (operator, precedence)
                }
                _ => return Ok(()),
            };

            let offset = self.offset;
            if precedence == COMPARISON {
                if has_comparison {
                    let error = Error::new("comparisons do not chain");
                    return Err(error.hint("write (a < b) & (b < c)").at(offset));
                }
                has_comparison = true;
            }

            // The right operand takes only tighter operators, so equal ones group to the left.
            self.advance()?;
            self.binary(precedence + 1)?;
            self.emit(Instruction::Binary(operator), offset);
        }
    }

    /// Parses `mod` and the modulus after it. The left side has just been parsed.
    fn modulo(&mut self) -> Result<(), LocatedError> {
        let offset = self.offset;
        self.lexer.treat_name_as_operator();
        self.advance()?;
        self.binary(MODULO + 1)?;
        self.emit(Instruction::Modulo, offset);
        Ok(())
    }

    /// Parses a power with any prefix operators before it.
    ///
    /// Every kind of nesting passes through this method, so the depth is counted here.
    fn prefixed(&mut self) -> Result<(), LocatedError> {
        let offset = self.offset;
        if self.depth > MAX_NESTING {
            let message = format!("the nesting is over the limit of {MAX_NESTING} levels");
            let error = Error::new(message)
                .hint("assign the inner parts to variables first, as in x = …; …");
            return Err(error.at(offset));
        }
        let prefix = match self.token {
            Token::Symbol("+") => Some(UnaryOperator::Plus),
            Token::Symbol("-") => Some(UnaryOperator::Negate),
            Token::Symbol("~") => Some(UnaryOperator::BitNot),
            _ => None,
        };

        self.depth += 1;
        if let Some(operator) = prefix {
            self.advance()?;
            self.prefixed()?;
            self.emit(Instruction::Unary(operator), offset);
        } else {
            self.power()?;
        }
        self.depth -= 1;
        Ok(())
    }

    /// Parses a base and its exponent, if it has one.
    ///
    /// The exponent may have a sign and an exponent of its own. So `2^-3` is 1/8, and `2^3^2`
    /// groups to the right.
    fn power(&mut self) -> Result<(), LocatedError> {
        self.primary()?;
        self.postfix_operators()?;

        let offset = self.offset;
        if let Token::Exponent(exponent) = &self.token {
            self.emit(Instruction::Push(exponent.clone().into()), offset);
            self.advance()?;
            self.check_after_superscript()?;
            self.emit(Instruction::Binary(BinaryOperator::Power), offset);
        } else if self.take("^")? {
            self.prefixed()?;
            self.emit(Instruction::Binary(BinaryOperator::Power), offset);
        }
        Ok(())
    }

    /// Refuses an operator like the `!` of `2³!`, which could mean `(2^3)!` or `2^(3!)`.
    fn check_after_superscript(&self) -> Result<(), LocatedError> {
        if matches!(self.token, Token::Symbol("!" | "#" | "^")) {
            let error =
                Error::new("this operator could apply to the whole power, or to its exponent")
                    .hint("put the power in brackets, or write its exponent after ^");
            return Err(error.at(self.offset));
        }
        Ok(())
    }

    /// Parses any factorial and primorial signs after an operand.
    fn postfix_operators(&mut self) -> Result<(), LocatedError> {
        loop {
            let offset = self.offset;
            if self.take("!")? {
                // In mathematics, n!! is the double factorial and not (n!)!.
                if self.token == Token::Symbol("!") {
                    let error = Error::new(
                        "'!!' could mean two things: a double factorial, or the factorial of a \
                         factorial",
                    )
                    .hint("write (n!)! for the factorial of a factorial");
                    return Err(error.at(offset));
                }
                self.emit(Instruction::Unary(UnaryOperator::Factorial), offset);
            } else if self.take("#")? {
                self.emit(Instruction::Unary(UnaryOperator::Primorial), offset);
            } else {
                return Ok(());
            }
        }
    }

    /// Parses a number, a variable, a call, a byte list or an expression in brackets.
    fn primary(&mut self) -> Result<(), LocatedError> {
        let offset = self.offset;
        let starts_primary = matches!(
            self.token,
            Token::Number(_) | Token::Name(_) | Token::Symbol("(" | "{")
        );
        if !starts_primary {
            return Err(self.expected("a number", "write a number such as 97, 0xff or 2^61-1"));
        }

        let instruction = match self.advance()? {
            Token::Number(number) => Instruction::Push(number),
            Token::Name(name) => self.variable_or_call(name)?,
            Token::Symbol("{") => Instruction::Push(self.byte_list()?.into()),
            // Only `(` is left. Brackets need no instruction of their own.
            _ => {
                self.expression()?;
                return self.close(")");
            }
        };
        self.emit(instruction, offset);
        Ok(())
    }

    /// Parses the arguments after `name`, if it has any, and returns the instruction for the name.
    fn variable_or_call(&mut self, name: &'a str) -> Result<Instruction<'a>, LocatedError> {
        if !self.take("(")? {
            return Ok(Instruction::Load(name));
        }

        let mut argument_count = 0;
        let mut has_more = self.token != Token::Symbol(")");
        while has_more {
            self.expression()?;
            argument_count += 1;
            has_more = self.take(",")?;
        }
        self.close(")")?;
        Ok(Instruction::Call {
            name,
            argument_count,
        })
    }

    /// Parses what follows the `{` of a byte list: a sign, then digits of base 256 with the least
    /// significant first. For example, `{-, 1, 2}` is −513.
    fn byte_list(&mut self) -> Result<BigInt, LocatedError> {
        const HINT: &str =
            "write a byte list as a sign and then the bytes, least significant first: {+, 56, 78}";

        let is_negative = match self.token {
            Token::Symbol("+") => false,
            Token::Symbol("-") => true,
            _ => return Err(self.expected("a sign", HINT)),
        };
        self.advance()?;

        let mut bytes = Vec::new();
        while self.take(",")? {
            let Some(byte) = as_byte(&self.token) else {
                return Err(self.expected("a byte from 0 to 255", HINT));
            };
            bytes.push(byte);
            self.advance()?;
        }
        self.close("}")?;

        let magnitude = BigInt::from(BigUint::from_le_bytes(&bytes));
        Ok(if is_negative { -magnitude } else { magnitude })
    }
}

/// Returns the value of `token`, if it is an integer from 0 to 255.
fn as_byte(token: &Token) -> Option<u8> {
    let Token::Number(number) = token else {
        return None;
    };
    u8::try_from(number.as_integer()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calc::testing::{assert_errors, assert_results};

    #[test]
    fn precedence_and_grouping_are_as_in_python() {
        // The results are Python's, with `**` for `^`.
        assert_results(&[
            ("1 + 2 * 3", "7"),
            ("10 - 3 - 2", "5"),
            ("100 / 10 / 4", "5/2"),
            ("2 * 7 % 4", "2"),
            ("1 << 2 + 3", "32"),
            ("6 & 3 << 1", "6"),
            ("1 | 6 & 3", "3"),
            ("1 | 2 == 3", "1"),
            ("~5 + 1", "-5"),
            ("- -3", "3"),
            ("-2^2", "-4"),
            ("2^3^2", "512"),
            ("2^-3", "1/8"),
            ("(1 + 2) * 3", "9"),
        ]);
    }

    #[test]
    fn postfix_operators_bind_tightest() {
        assert_results(&[
            ("2^3!", "64"),
            ("3!^2", "36"),
            ("-3!", "-6"),
            ("3!#", "30"),
            ("-2⁻³", "-1/8"),
        ]);
    }

    #[test]
    fn a_byte_list_starts_with_its_least_significant_byte() {
        assert_results(&[
            ("{+, 56, 78}", "20024"),
            ("{-, 1, 2}", "-513"),
            ("{+}", "0"),
        ]);
        assert_errors(&[("{1}", 1, "a sign"), ("{+, 256}", 4, "a byte")]);
    }

    #[test]
    fn empty_statements_are_skipped() {
        assert_results(&[(";1;;2\n\n3;", "1 2 3"), ("", "")]);
    }

    #[test]
    fn ambiguous_expressions_are_refused() {
        assert_errors(&[
            ("1 < 2 < 3", 6, "do not chain"),
            ("3!!", 1, "two things"),
            ("2³^2", 3, "or to its exponent"),
        ]);
        assert_results(&[("(1 < 2) < 3", "1"), ("(3!)!", "720")]);
    }

    #[test]
    fn a_syntax_error_points_at_the_unexpected_token() {
        assert_errors(&[
            ("1 +", 3, "expected a number"),
            ("(1 + 2", 6, "expected ')'"),
            ("1 + 2)", 5, "expected an operator"),
            ("2 x", 2, "expected an operator"),
            ("gcd(4,)", 6, "expected a number"),
        ]);
    }

    #[test]
    fn nesting_is_limited_and_length_is_not() {
        let nested = |depth| format!("{}7{}", "(".repeat(depth), ")".repeat(depth));
        assert_results(&[(&nested(MAX_NESTING), "7")]);
        assert_errors(&[(&nested(MAX_NESTING + 1), MAX_NESTING + 1, "nesting")]);

        assert_results(&[(&["1"; 20_000].join("+"), "20000")]);
    }
}
