//! Evaluation: the stack machine that runs parsed statements, and the variables that they share.

use std::collections::HashMap;

use super::arithmetic::Arithmetic;
use super::error::{Error, LocatedError};
use super::integer_functions::positive_modulus;
use super::limits::Limit;
use super::operators::BinaryOperator;
use super::parser;
use super::program::{Instruction, Statement};
use super::spelling::characters::is_superscript;
use super::value::Value;
use super::{functions, literal};
use crate::echo;
use crate::num::BigInt;

/// The variable that holds the value of the last statement.
const LAST_RESULT: &str = "ans";

/// The advice for a `%` after a fraction, as in `17^-1 % 3120`.
const REMAINDER_OF_FRACTION: &str = "% takes the ordinary remainder of a fraction; for an inverse \
                                     or a quotient modulo a number, write mod in place of %";

/// A calculator that remembers its variables from one text to the next.
///
/// Every text must have been through [`normalise`](super::spelling::normalise) or
/// [`plain`](super::spelling::plain), and the offset of an error refers to that text.
#[derive(Default)]
pub struct Session {
    arithmetic: Arithmetic,
    variables: HashMap<String, Value>,
    /// Whether a `%` has been given a fraction, where `mod` may have been meant.
    has_doubtful_remainder: bool,
}

/// The state of the stack machine within one statement.
#[derive(Default)]
struct Stacks {
    values: Vec<Value>,
    /// The modulus of each `mod` whose left side is being evaluated, with the innermost last.
    moduli: Vec<BigInt>,
}

impl Session {
    /// Evaluates `text` in a session of its own. The text must be one expression, whose value is an
    /// integer within `limit`.
    pub fn integer(text: &str, limit: Limit) -> Result<BigInt, LocatedError> {
        let statements = parser::parse(text, limit)?;
        let statement =
            only_expression(statements).map_err(|error| parser::with_hint_for_hex(error, text))?;
        let offset = statement.offset;

        let mut session = Self {
            arithmetic: Arithmetic::new(limit),
            ..Self::default()
        };
        let value = session.evaluate(statement)?;

        let integer = value.integer().map_err(|mut error| {
            if let Some(advice) = session.take_warning() {
                error.hints = vec![advice.to_owned()];
            }
            error.at(offset)
        })?;
        let bits = integer.magnitude().bits();
        limit.check(bits).map_err(|error| error.at(offset))?;
        Ok(integer.clone())
    }

    /// Runs the statements of `text`, and calls `show` with the value of each that is not an
    /// assignment. `show` gets the [`Arithmetic`] too, which it needs to round a real value.
    ///
    /// After a syntax error, nothing has run. After any other error, the earlier statements have.
    pub fn run(
        &mut self,
        text: &str,
        mut show: impl FnMut(&mut Arithmetic, &Value) -> Result<(), Error>,
    ) -> Result<(), LocatedError> {
        for statement in parser::parse(text, Limit::General)? {
            let offset = statement.offset;
            let target = statement.target;
            if target.is_some_and(is_built_in) {
                let error = Error::new("this name is built in, so it cannot be a variable")
                    .hint("choose another name");
                return Err(error.at(offset));
            }

            let value = self.evaluate(statement)?;
            if let Some(name) = target {
                self.variables.insert(name.to_owned(), value.clone());
            } else {
                show(&mut self.arithmetic, &value).map_err(|error| error.at(offset))?;
            }
            self.variables.insert(LAST_RESULT.to_owned(), value);
        }
        Ok(())
    }

    pub fn has_variable(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }

    /// Returns the warning that the texts since the last call have earned, if any.
    pub fn take_warning(&mut self) -> Option<&'static str> {
        std::mem::take(&mut self.has_doubtful_remainder).then_some(REMAINDER_OF_FRACTION)
    }

    /// Computes the value of a statement's expression.
    fn evaluate(&mut self, statement: Statement) -> Result<Value, LocatedError> {
        // A fraction that was written as a decimal, as in `7.5 % 2`, is not meant as an inverse.
        let mut may_have_quotient = false;

        let mut stacks = Stacks::default();
        for step in statement.steps {
            match step.instruction {
                Instruction::Load(_)
                | Instruction::Binary(BinaryOperator::Divide | BinaryOperator::Power) => {
                    may_have_quotient = true;
                }
                Instruction::Binary(BinaryOperator::Remainder) if may_have_quotient => {
                    self.has_doubtful_remainder |= is_fraction_and_modulus(&stacks.values);
                }
                _ => {}
            }
            let result = self.execute(step.instruction, &mut stacks);
            result.map_err(|error| error.at(step.offset))?;
        }
        Ok(pop(&mut stacks.values))
    }

    /// Replaces the operands of `instruction` on the stack with its result.
    fn execute(&mut self, instruction: Instruction, stacks: &mut Stacks) -> Result<(), Error> {
        let stack = &mut stacks.values;
        let result = match instruction {
            Instruction::Push(number) => Ok(Value::Exact(number)),
            Instruction::Load(name) => self.load(name),
            Instruction::Unary(operator) => operator.apply(&mut self.arithmetic, &pop(stack)),
            Instruction::Binary(operator) => {
                let right = pop(stack);
                let left = pop(stack);
                operator.apply(&mut self.arithmetic, &left, &right)
            }
            Instruction::Call {
                name,
                argument_count,
            } => {
                let arguments = stack.split_off(stack.len() - argument_count);
                functions::call(&mut self.arithmetic, name, &arguments)
            }
            Instruction::Modulo => unreachable!("the parser has arranged every mod"),
            Instruction::EnterRing => {
                let modulus = positive_modulus(pop(stack).integer()?)?.clone();
                stacks.moduli.push(modulus.into());
                return Ok(());
            }
            Instruction::Ring(operation) => {
                let modulus = stacks.moduli.last().expect("a ring has been entered");
                operation.apply(stack, modulus).map(Value::of)
            }
            Instruction::LeaveRing => {
                stacks.moduli.pop();
                return Ok(());
            }
        };
        stack.push(result?);
        Ok(())
    }

    /// Returns the value of a variable or of `pi`.
    fn load(&mut self, name: &str) -> Result<Value, Error> {
        if name == "pi" {
            return Ok(self.arithmetic.pi());
        }
        if let Some(value) = self.variables.get(name) {
            return Ok(value.clone());
        }

        // Superscript digits are alphanumeric, so the lexer reads `x²` as one name. No variable has
        // that name, so it means x squared.
        let base_name = name.trim_end_matches(is_superscript);
        let Some(exponent) = literal::parse_superscript(&name[base_name.len()..]) else {
            let mut error = unknown_name(name);
            if self.variables.keys().any(|known| known != LAST_RESULT) && name != LAST_RESULT {
                let hint = "if this is a variable, give it a value first with =";
                error.hints.insert(0, hint.to_owned());
            }
            return Err(error);
        };
        let base = self.load(base_name)?;
        self.arithmetic.power(&base, &Value::of(exponent))
    }
}

fn pop(stack: &mut Vec<Value>) -> Value {
    stack.pop().expect("the parser emits every operand first")
}

/// Whether the top two values of `stack` are a fraction that is no integer, and an integer above 1.
fn is_fraction_and_modulus(stack: &[Value]) -> bool {
    let [.., Value::Exact(left), right] = stack else {
        return false;
    };
    left.as_integer().is_none() && right.integer().is_ok_and(|n| *n > BigInt::one())
}

/// Whether `name` is one that no variable may have.
fn is_built_in(name: &str) -> bool {
    name == "pi" || functions::is_reserved(name)
}

/// Checks that there is exactly one statement, which is not an assignment, and returns it.
fn only_expression(mut statements: Vec<Statement>) -> Result<Statement, LocatedError> {
    if let Some(second) = statements.get(1) {
        let error = Error::new("there is more than one number").hint(
            "give only one number; to continue a number on the next line, end the line with \\",
        );
        return Err(error.at(second.offset));
    }
    let Some(statement) = statements.pop() else {
        let error =
            Error::new("there is no number").hint("write a number such as 97, 0xff or 2^61-1");
        return Err(error.at(0));
    };
    if statement.target.is_some() {
        let error =
            Error::new("expected a number, found a name").hint("leave out the name and the = sign");
        return Err(error.at(statement.offset));
    }
    Ok(statement)
}

/// Makes the error for a name that has no value, with a guess at what the user meant.
fn unknown_name(name: &str) -> Error {
    let shown = echo::shorten(name);
    let error = Error::new(format!("'{shown}' is not a number or a known name"));

    if name == LAST_RESULT {
        error.hint("ans is the last result, and there is none yet; calculate something first")
    } else if name == "e" {
        error.hint("write exp(1) for Euler's number, or add the prefix 0x for hex")
    } else if functions::find(name).is_some() {
        error.hint(format!(
            "call the function with its arguments, as in {name}(…)"
        ))
    } else if let Some(hint) = literal::hex_hint(name) {
        error.hint(hint)
    } else {
        error.hint("write a number; a heading or a comment must start with #")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calc::testing::{assert_errors, assert_results, run};

    #[test]
    fn variables_and_the_last_result_outlive_a_text() {
        let mut session = Session::default();
        assert_eq!(run(&mut session, "x = 6").unwrap(), "");
        assert_eq!(run(&mut session, "ans + 1").unwrap(), "7");
        assert_eq!(run(&mut session, "x * ans; x == 6").unwrap(), "42 1");
    }

    #[test]
    fn only_a_syntax_error_stops_the_statements_before_it() {
        let mut session = Session::default();
        run(&mut session, "a = 1; b = (").unwrap_err();
        assert!(!session.has_variable("a"));

        run(&mut session, "a = 1; b = 1/0; c = 1").unwrap_err();
        assert!(session.has_variable("a"));
        assert!(!session.has_variable("b"));
        assert!(!session.has_variable("c"));
    }

    #[test]
    fn only_some_built_in_names_can_be_variables() {
        assert_results(&[("phi = phi(9); phi + phi(phi)", "8")]);
        assert_errors(&[("pi = 3", 0, "built in"), ("1; gcd = 3", 3, "built in")]);
    }

    #[test]
    fn the_remainder_of_a_quotient_earns_one_warning() {
        let mut session = Session::default();
        for text in ["17^-1 % 3120", "5 / 17 % 3120", "x = 1/17; x % 3120"] {
            run(&mut session, text).unwrap();
            assert!(session.take_warning().unwrap().contains("mod"), "{text}");
            assert_eq!(session.take_warning(), None);
        }
        for text in ["17^2 % 7", "7.5 % 2", "22/7 % 1", "7/2 % (4/3)", "pi % 2"] {
            run(&mut session, text).unwrap();
            assert_eq!(session.take_warning(), None, "{text}");
        }
    }

    #[test]
    fn a_superscript_is_an_exponent_unless_a_variable_has_it() {
        assert_results(&[("x = 3; x²", "9"), ("x = 3; x² = 5; x²", "5")]);
        assert_errors(&[("1 + y²", 4, "'y' is not")]);
    }

    #[test]
    fn an_integer_is_exactly_one_expression() {
        let integer = |text| Session::integer(text, Limit::General);
        assert_eq!(integer("-14/2; # note").unwrap(), BigInt::from(-7));

        for (text, offset) in [("", 0), (" x = 1", 1), ("1\n2", 2), (" 1/2", 1), ("pi", 0)] {
            assert_eq!(integer(text).unwrap_err().offset, offset, "{text}");
        }
    }
}
