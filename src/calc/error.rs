//! The errors of reading and evaluating an expression.

use std::fmt::Display;

use crate::random::RandomError;

/// An error for the user: what went wrong, and what to do next.
#[derive(Debug)]
pub struct Error {
    pub message: String,
    /// The next steps to suggest, in the order in which to show them.
    pub hints: Vec<String>,
    /// Whether the request was valid, but asks for something that does not exist, such as the
    /// inverse of 2 modulo 4.
    pub has_no_solution: bool,
    /// The cause, if the caller should add a hint of its own after [`Self::hints`].
    pub cause: Option<Cause>,
}

/// A cause of error whose remedy is a command-line flag.
///
/// The calculator knows nothing about flags, so the program chooses the hint for each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A character is not an operator, and is not one of the common slips either.
    UnknownOperator,
    /// A call names no function, or has the wrong number of arguments.
    InvalidCall,
    /// Montgomery reduction was requested for an even modulus.
    EvenMontgomeryModulus,
    /// A line of a list looks like a heading.
    Heading,
}

impl Error {
    pub fn new(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            hints: Vec::new(),
            has_no_solution: false,
            cause: None,
        }
    }

    /// Makes the error for a valid request whose result does not exist.
    pub fn no_solution(message: impl Display) -> Self {
        Self {
            has_no_solution: true,
            ..Self::new(message)
        }
    }

    /// Appends a hint.
    pub fn hint(mut self, hint: impl Display) -> Self {
        self.hints.push(hint.to_string());
        self
    }

    pub fn with_cause(mut self, cause: Cause) -> Self {
        self.cause = Some(cause);
        self
    }

    /// Attaches the byte offset in the expression that the error is about.
    pub fn at(self, offset: usize) -> LocatedError {
        LocatedError {
            offset,
            error: self,
        }
    }
}

impl From<RandomError> for Error {
    fn from(error: RandomError) -> Self {
        Self::new(error).hint("check that this system, or its sandbox, allows the getrandom call")
    }
}

/// An [`Error`] with its position in the text of an expression.
#[derive(Debug)]
pub struct LocatedError {
    /// The offset in bytes from the start of the text.
    pub offset: usize,
    pub error: Error,
}
