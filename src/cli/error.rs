//! The exit codes, and the error with which a command ends.

use std::fmt::Display;
use std::io;

use crate::random::RandomError;
use crate::{calc, rsa};

/// The exit code. The order is from best to worst, so `max` gives the answer for several inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    /// The answer is yes, or the work is done.
    Yes = 0,
    /// The question was understood, and the answer is no.
    No = 1,
    /// The question could not be answered.
    Unknown = 2,
}

impl From<bool> for Answer {
    fn from(is_yes: bool) -> Self {
        if is_yes { Self::Yes } else { Self::No }
    }
}

/// The result of a command, or of one of its steps.
pub type CliResult<T = Answer> = Result<T, CliError>;

/// An error as the user sees it: what went wrong, what to do next, and the exit code.
#[derive(Clone, Debug)]
pub struct CliError {
    /// The exit code.
    pub answer: Answer,
    /// What went wrong. It is `None` only for [`Self::closed_pipe`].
    pub message: Option<String>,
    /// A line of the input, and below it a line that points at the mistake.
    pub excerpt: Option<Box<[String; 2]>>,
    /// The steps that the user could take next.
    pub hints: Vec<String>,
    /// Another form of the message that quotes nothing from the input, for a command that goes on
    /// after this error. [`report`](super::io::terminal::report) says when it is used.
    pub without_quotes: Option<Box<str>>,
}

impl CliError {
    /// Makes an error with exit code 2: there is no answer.
    pub fn new(message: impl Display) -> Self {
        Self {
            answer: Answer::Unknown,
            message: Some(message.to_string()),
            excerpt: None,
            hints: Vec::new(),
            without_quotes: None,
        }
    }

    /// Makes an error with exit code 1: the answer is no, and `message` says why.
    pub fn no(message: impl Display) -> Self {
        Self {
            answer: Answer::No,
            ..Self::new(message)
        }
    }

    /// Ends the command quietly and with exit code 0, because the program that was reading its
    /// output has ended, as `head` does.
    pub fn closed_pipe() -> Self {
        Self {
            answer: Answer::Yes,
            message: None,
            ..Self::new("")
        }
    }

    /// Makes the error "cannot `verb` `name`", with the system's reason and a hint that suits it.
    pub fn io(verb: &str, name: impl Display, error: &io::Error) -> Self {
        // The standard library appends the error's number, which tells the user nothing.
        let text = error.to_string();
        let reason = text.split(" (os error").next().unwrap_or(&text);
        Self::new(format!("cannot {verb} {name}: {reason}")).hint(hint_for_io(error.kind()))
    }

    /// Adds a hint.
    pub fn hint(mut self, hint: impl Display) -> Self {
        self.hints.push(hint.to_string());
        self
    }

    /// Adds several hints, or an optional one.
    pub fn hints(mut self, hints: impl IntoIterator<Item: Display>) -> Self {
        for hint in hints {
            self.hints.push(hint.to_string());
        }
        self
    }

    /// Sets the form of the message that quotes nothing from the input.
    pub fn without_quotes(mut self, message: impl Display) -> Self {
        self.without_quotes = Some(message.to_string().into());
        self
    }

    /// Starts the message with the file, line or argument that it is about.
    pub fn at(mut self, location: impl Display) -> Self {
        if let Some(message) = &mut self.message {
            *message = format!("{location}: {message}");
        }
        if let Some(message) = &mut self.without_quotes {
            *message = format!("{location}: {message}").into();
        }
        self
    }

    /// Whether this is [`Self::closed_pipe`].
    pub fn is_closed_pipe(&self) -> bool {
        self.message.is_none()
    }
}

fn hint_for_io(kind: io::ErrorKind) -> &'static str {
    use io::ErrorKind::*;
    match kind {
        BrokenPipe => {
            "the output is not whole; check that the program that reads it does not end early"
        }
        NotFound => "check the spelling of the path, and that its folder exists",
        IsADirectory => "name a file, not a folder",
        PermissionDenied | ReadOnlyFilesystem => {
            "check the permissions of the file and of its folder"
        }
        StorageFull | QuotaExceeded | FileTooLarge => "free some space, or write to another disk",
        ResourceBusy => {
            "if the file is a mount point, it cannot be replaced; redirect the output to it with >"
        }
        _ => "check the path and the device that it is on",
    }
}

impl From<calc::Error> for CliError {
    fn from(error: calc::Error) -> Self {
        let cli_error = if error.has_no_solution {
            Self::no(error.message)
        } else {
            Self::new(error.message)
        };
        cli_error.hints(error.hints)
    }
}

impl From<RandomError> for CliError {
    fn from(error: RandomError) -> Self {
        // The calculator has the wording for this error.
        calc::Error::from(error).into()
    }
}

impl From<rsa::Error> for CliError {
    fn from(error: rsa::Error) -> Self {
        let hint = match error {
            rsa::Error::Random(error) => return error.into(),
            rsa::Error::Restricted => "run `totient inspect KEY` to see what the key allows",
            rsa::Error::KeyTooSmall => "choose a larger key, or a shorter hash or salt",
            rsa::Error::Fault => {
                "test the key with `totient check KEY`; if the key passes, this machine may be \
                 faulty"
            }
            _ => "get a fresh copy of the key, or make a new one with `totient keygen`",
        };
        Self::new(error).hint(hint)
    }
}
