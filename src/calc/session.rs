//! Running programs, and remembering names between them.

use std::collections::HashMap;

use super::arithmetic::Arithmetic;
use super::error::{Error, Outcome, Problem};
use super::limits::Limit;
use super::parser::{self, Statement, Step};
use super::spelling::characters::is_superscript;
use super::value::Value;
use super::{functions, literal};
use crate::echo;
use crate::num::BigInt;

#[derive(Default)]
pub struct Session {
    pub arithmetic: Arithmetic,
    names: HashMap<String, Value>,
}

impl Session {
    /// The integer that `text`, in its [plain spelling](super::spelling::normalise), is an expression for.
    pub fn integer(text: &str, limit: Limit) -> Result<BigInt, Problem> {
        let mut session = Self {
            arithmetic: Arithmetic::new(limit),
            names: HashMap::new(),
        };
        let statement = match <[Statement; 1]>::try_from(parser::parse(text, limit)?) {
            Ok([statement]) if statement.target.is_none() => statement,
            Ok([Statement { offset, .. }]) => {
                return Err(Problem::new(
                    offset,
                    "expected a number, found a name",
                    "leave out the part up to =",
                ));
            }
            Err(all) if all.is_empty() => {
                return Err(Problem::new(
                    0,
                    "there is no number",
                    "write one, such as 97, 0xff or 2^61-1",
                ));
            }
            Err(all) => {
                return Err(Problem::new(
                    all[1].offset,
                    "there is more than one number",
                    "a number that goes on in the next line needs \\ at the end of this one",
                ));
            }
        };
        let offset = statement.offset;
        let value = session.evaluate(statement)?;
        let integer = value.integer().and_then(|integer| {
            limit
                .check(integer.magnitude().bits())
                .map(|()| integer.clone())
        });
        integer.map_err(|error| Problem { offset, error })
    }

    /// Runs the statements of `text`, and hands `show` the value of each that names nothing.
    pub fn run(
        &mut self,
        text: &str,
        mut show: impl FnMut(&mut Arithmetic, &Value) -> Outcome<()>,
    ) -> Result<(), Problem> {
        for statement in parser::parse(text, Limit::Computed)? {
            let (offset, target) = (statement.offset, statement.target);
            if target.is_some_and(|name| name == "pi" || functions::is_reserved(name)) {
                return Err(Problem::new(
                    offset,
                    "this name is built in",
                    "choose another",
                ));
            }
            let value = self.evaluate(statement)?;
            match target {
                Some(name) => drop(self.names.insert(name.to_owned(), value.clone())),
                None => {
                    show(&mut self.arithmetic, &value).map_err(|error| Problem { offset, error })?
                }
            }
            self.names.insert("ans".to_owned(), value);
        }
        Ok(())
    }

    pub fn knows(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    fn evaluate(&mut self, statement: Statement) -> Result<Value, Problem> {
        let mut stack = Vec::new();
        for (step, offset) in statement.steps {
            let value = match step {
                Step::Push(number) => Ok(Value::Exact(number)),
                Step::Load(name) => self.load(name),
                Step::Apply(name, count) => functions::apply(
                    &mut self.arithmetic,
                    name,
                    &stack.split_off(stack.len() - count),
                ),
            };
            stack.push(value.map_err(|error| Problem { offset, error })?);
        }
        Ok(stack.pop().expect("a statement leaves one value"))
    }

    fn load(&mut self, name: &str) -> Outcome<Value> {
        if name == "pi" {
            return Ok(self.arithmetic.pi());
        }
        // A name may end in superscripts. Where there is none such, they are an exponent.
        let (base, superscripts) = name.split_at(name.trim_end_matches(is_superscript).len());
        if !self.knows(name)
            && let Some(exponent) = literal::raised(superscripts)
        {
            let base = self.load(base)?;
            return self.arithmetic.power(&base, &Value::of(exponent));
        }
        self.names.get(name).cloned().ok_or_else(|| {
            let hint = match name {
                "ans" => "ans is the last result, and there is none yet".to_owned(),
                "e" => "Euler's number is exp(1), and hex needs the prefix 0x".to_owned(),
                _ if functions::names().any(|function| function == name) => {
                    format!("call it, as in {name}(…)")
                }
                _ => literal::hex_hint(name).unwrap_or(
                    "write a number; a heading or a comment must start with #".to_owned(),
                ),
            };
            Error::new(format!(
                "'{}' is not a number or a known name",
                echo::shorten(name)
            ))
            .hint(hint)
        })
    }
}
