//! Why a text has no value.

use std::fmt::Display;

use crate::random::RandomError;

pub type Outcome<T> = Result<T, Error>;

/// What went wrong, then what to do next.
#[derive(Debug)]
pub struct Error {
    pub message: String,
    pub hints: Vec<String>,
    /// The question was understood, and what it asks for does not exist.
    pub is_no: bool,
}

impl Error {
    pub fn new(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            hints: Vec::new(),
            is_no: false,
        }
    }

    pub fn no(message: impl Display) -> Self {
        Self {
            is_no: true,
            ..Self::new(message)
        }
    }

    pub fn hint(mut self, hint: impl Display) -> Self {
        self.hints.push(hint.to_string());
        self
    }
}

impl From<RandomError> for Error {
    fn from(error: RandomError) -> Self {
        Self::new(error).hint("check that this system, or its sandbox, allows the getrandom call")
    }
}

/// An error with its place in a text.
#[derive(Debug)]
pub struct Problem {
    /// In bytes.
    pub offset: usize,
    pub error: Error,
}

impl Problem {
    pub fn new(offset: usize, message: impl Display, hint: impl Display) -> Self {
        Self {
            offset,
            error: Error::new(message).hint(hint),
        }
    }
}
