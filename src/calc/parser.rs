//! Tokens to a program in postfix order.
//!
//! A program is flat, so a chain of any length is run, and dropped, without recursion. Only nesting
//! recurses, here, and that is limited.

use super::error::Problem;
use super::lexer::{Lexer, Token};
use super::limits::Limit;
use crate::echo;
use crate::num::{BigInt, BigRational, BigUint};

const MAX_NESTING: usize = 256;

/// The binary operators, loosest first, as in Python. `^` binds tighter than a sign, and is apart.
const LEVELS: [&[&str]; 6] = [
    &["<", "<=", ">", ">=", "==", "!="],
    &["|"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "//", "%"],
];

pub enum Step<'a> {
    Push(BigRational),
    Load(&'a str),
    /// An operator or a function, on this many values from the top of the stack.
    Apply(&'a str, usize),
}

pub struct Statement<'a> {
    pub offset: usize,
    /// The name that the value is given.
    pub target: Option<&'a str>,
    /// Each step with its offset.
    pub steps: Vec<(Step<'a>, usize)>,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    offset: usize,
    depth: usize,
    steps: Vec<(Step<'a>, usize)>,
}

type Parsed<T = ()> = Result<T, Problem>;

pub fn parse(text: &str, limit: Limit) -> Parsed<Vec<Statement<'_>>> {
    let mut parser = Parser {
        lexer: Lexer::new(text, limit),
        token: Token::Symbol(";"),
        offset: 0,
        depth: 0,
        steps: Vec::new(),
    };
    let mut statements = Vec::new();
    while parser.take(";")? {
        if !matches!(parser.token, Token::Symbol(";") | Token::End) {
            statements.push(parser.statement()?);
        }
    }
    match parser.token {
        Token::End => Ok(statements),
        Token::Symbol(",") => Err(parser.expected(
            "an operator",
            "groups have three digits, as in 1,000,003; a fraction is written 1.5",
        )),
        Token::Symbol("=") => Err(parser.expected(
            "an operator",
            "compare with ==; only a name can be given a value",
        )),
        Token::Symbol(")" | "}") => {
            Err(parser.expected("an operator", "this bracket was never opened"))
        }
        _ => Err(parser.expected(
            "an operator",
            "write * to multiply; separate numbers go in separate arguments",
        )),
    }
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Parsed<Token<'a>> {
        let next;
        (next, self.offset) = self.lexer.next()?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn take(&mut self, symbol: &'static str) -> Parsed<bool> {
        if self.token != Token::Symbol(symbol) {
            return Ok(false);
        }
        self.advance().map(|_| true)
    }

    fn expected(&self, what: &str, hint: &str) -> Problem {
        let found = match self.token {
            Token::Number(_) => "a number".to_owned(),
            Token::Exponent(_) => "an exponent".to_owned(),
            Token::Name(text) | Token::Symbol(text) => {
                format!("'{}'", echo::shorten(text))
            }
            Token::End => "the end".to_owned(),
        };
        Problem::new(self.offset, format!("expected {what}, found {found}"), hint)
    }

    fn close(&mut self, bracket: &'static str) -> Parsed {
        if self.take(bracket)? {
            Ok(())
        } else {
            Err(self.expected(
                &format!("'{bracket}'"),
                "close the bracket, or add the missing operator",
            ))
        }
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let (offset, mut target) = (self.offset, None);
        if let Token::Name(name) = self.token
            && self.lexer.take_assignment()
        {
            target = Some(name);
            self.advance()?;
        }
        self.binary(0)?;
        Ok(Statement {
            offset,
            target,
            steps: std::mem::take(&mut self.steps),
        })
    }

    /// An expression whose operators are all of level `loosest` or tighter.
    fn binary(&mut self, loosest: usize) -> Parsed {
        self.signed()?;
        let mut compared = false;
        while let Token::Symbol(symbol) = self.token
            && let Some(level) = LEVELS
                .iter()
                .position(|level| level.contains(&symbol))
                .filter(|&level| level >= loosest)
        {
            let offset = self.offset;
            if level == 0 && std::mem::replace(&mut compared, true) {
                return Err(Problem::new(
                    offset,
                    "comparisons do not chain",
                    "write (a < b) & (b < c)",
                ));
            }
            self.advance()?;
            self.binary(level + 1)?;
            self.steps.push((Step::Apply(symbol, 2), offset));
        }
        Ok(())
    }

    /// Every kind of nesting passes through here.
    fn signed(&mut self) -> Parsed {
        let offset = self.offset;
        if self.depth > MAX_NESTING {
            return Err(Problem::new(
                offset,
                "the nesting is over the limit of 256 levels",
                "name the inner parts: x = …; …",
            ));
        }
        self.depth += 1;
        if let Token::Symbol(sign @ ("+" | "-" | "~")) = self.token {
            self.advance()?;
            self.signed()?;
            self.steps.push((Step::Apply(sign, 1), offset));
        } else {
            self.power()?;
        }
        self.depth -= 1;
        Ok(())
    }

    fn power(&mut self) -> Parsed {
        self.primary()?;
        self.postfix()?;
        let offset = self.offset;
        if let Token::Exponent(exponent) = &self.token {
            self.steps
                .push((Step::Push(exponent.clone().into()), offset));
            self.advance()?;
            if matches!(self.token, Token::Symbol("!" | "#" | "^")) {
                let hint = "put the power in brackets, or write its exponent after ^";
                return Err(Problem::new(
                    self.offset,
                    "this could apply to the power, or to its exponent",
                    hint,
                ));
            }
        } else if self.take("^")? {
            self.signed()?;
        } else {
            return Ok(());
        }
        self.steps.push((Step::Apply("^", 2), offset));
        Ok(())
    }

    fn postfix(&mut self) -> Parsed {
        while let Token::Symbol(symbol @ ("!" | "#")) = self.token {
            let offset = self.offset;
            self.advance()?;
            if symbol == "!" && self.token == Token::Symbol("!") {
                let hint = "write (n!)! for the factorial of a factorial";
                return Err(Problem::new(offset, "'!!' could mean two things", hint));
            }
            self.steps.push((Step::Apply(symbol, 1), offset));
        }
        Ok(())
    }

    fn primary(&mut self) -> Parsed {
        let offset = self.offset;
        if !matches!(
            self.token,
            Token::Number(_) | Token::Name(_) | Token::Symbol("(" | "{")
        ) {
            return Err(self.expected("a number", "write a number such as 97, 0xff or 2^61-1"));
        }
        let step = match self.advance()? {
            Token::Number(number) => Step::Push(number),
            Token::Name(name) if self.take("(")? => Step::Apply(name, self.arguments()?),
            Token::Name(name) => Step::Load(name),
            Token::Symbol("{") => Step::Push(self.byte_list()?.into()),
            _ => return self.binary(0).and_then(|()| self.close(")")),
        };
        self.steps.push((step, offset));
        Ok(())
    }

    fn arguments(&mut self) -> Parsed<usize> {
        let mut count = 0;
        while if count == 0 {
            self.token != Token::Symbol(")")
        } else {
            self.take(",")?
        } {
            self.binary(0)?;
            count += 1;
        }
        self.close(")").map(|()| count)
    }

    fn byte_list(&mut self) -> Parsed<BigInt> {
        const HINT: &str = "a byte list is a sign and bytes, least significant first: {+, 56, 78}";
        let negative = self.token == Token::Symbol("-");
        if !(self.take("+")? || self.take("-")?) {
            return Err(self.expected("a sign", HINT));
        }
        let mut bytes = Vec::new();
        while self.take(",")? {
            let byte = if let Token::Number(number) = &self.token {
                number.as_integer()
            } else {
                None
            };
            bytes.push(
                byte.and_then(|byte| byte.try_into().ok())
                    .ok_or_else(|| self.expected("a byte from 0 to 255", HINT))?,
            );
            self.advance()?;
        }
        self.close("}")?;
        let magnitude = BigInt::from(BigUint::from_le_bytes(&bytes));
        Ok(if negative { -magnitude } else { magnitude })
    }
}
