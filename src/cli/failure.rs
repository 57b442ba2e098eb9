//! How a command ends.

use std::fmt::Display;
use std::io;

/// The exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    /// Yes, or done.
    Yes = 0,
    /// The question was understood, and the answer is no.
    No = 1,
    /// The question could not be answered.
    Unknown = 2,
}

impl From<bool> for Answer {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

pub type Outcome<T = Answer> = Result<T, Failure>;

/// An end with something to say: what went wrong, then what to do next.
#[derive(Clone, Debug)]
pub struct Failure {
    pub answer: Answer,
    /// `None` to end quietly.
    pub message: Option<String>,
    /// A line of the input, and a line that points into it.
    pub excerpt: Option<Box<[String; 2]>>,
    pub hints: Vec<String>,
    /// A message that repeats nothing of the input, for a command that goes on after this failure. See
    /// [`report`](super::io::terminal::report).
    pub without_quotes: Option<Box<str>>,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self {
            answer: Answer::Unknown,
            message: Some(message.to_string()),
            excerpt: None,
            hints: Vec::new(),
            without_quotes: None,
        }
    }

    /// The answer is no, and this is why.
    pub fn no(message: impl Display) -> Self {
        Self {
            answer: Answer::No,
            ..Self::new(message)
        }
    }

    pub fn hint(mut self, hint: impl Display) -> Self {
        self.hints.push(hint.to_string());
        self
    }

    pub fn hints(self, hints: impl IntoIterator<Item: Display>) -> Self {
        hints.into_iter().fold(self, Self::hint)
    }

    pub fn without_quotes(self, message: impl Display) -> Self {
        Self {
            without_quotes: Some(message.to_string().into()),
            ..self
        }
    }

    /// Names the file, line or argument that the message is about.
    pub fn at(self, place: impl Display) -> Self {
        let with_place = |message: &str| format!("{place}: {message}");
        Self {
            message: self.message.as_deref().map(with_place),
            without_quotes: self
                .without_quotes
                .as_deref()
                .map(with_place)
                .map(Box::from),
            ..self
        }
    }

    /// The reader of standard output has gone, as `head` does, and nothing else is owed. That is no error.
    pub fn closed_pipe() -> Self {
        Self {
            answer: Answer::Yes,
            message: None,
            ..Self::new("")
        }
    }

    pub fn is_closed_pipe(&self) -> bool {
        self.message.is_none()
    }

    /// Failure to `verb` the file called `name`.
    pub fn io(verb: &str, name: impl Display, error: &io::Error) -> Self {
        use io::ErrorKind::*;
        let hint = match error.kind() {
            BrokenPipe => "the program that was reading it has ended, so the output is not whole",
            NotFound => "check the spelling of the path, and that its folder exists",
            IsADirectory => "name a file, not a folder",
            PermissionDenied | ReadOnlyFilesystem => {
                "check the permissions of the file and of its folder"
            }
            StorageFull | QuotaExceeded | FileTooLarge => {
                "free some space, or write to another disk"
            }
            ResourceBusy => {
                "a file that is mounted by itself cannot be replaced; write to it with >"
            }
            _ => "check the path and the device that it is on",
        };
        let text = error.to_string();
        Self::new(format!(
            "cannot {verb} {name}: {}",
            text.split(" (os error").next().unwrap_or(&text)
        ))
        .hint(hint)
    }
}

impl From<crate::calc::Error> for Failure {
    fn from(error: crate::calc::Error) -> Self {
        if error.is_no {
            Self::no(error.message)
        } else {
            Self::new(error.message)
        }
        .hints(error.hints)
    }
}

impl From<crate::random::RandomError> for Failure {
    fn from(error: crate::random::RandomError) -> Self {
        crate::calc::Error::from(error).into()
    }
}

impl From<crate::rsa::Error> for Failure {
    fn from(error: crate::rsa::Error) -> Self {
        use crate::rsa::Error::*;
        let hint = match error {
            Random(error) => return error.into(),
            Restricted => "`totient inspect KEY` shows what the key allows",
            KeyTooSmall => "choose a larger key, or a shorter hash or salt",
            Fault => "test the key with `totient check KEY`; if it is sound, distrust this machine",
            _ => "get a fresh copy of the key, or make a new one with `totient keygen`",
        };
        Self::new(error).hint(hint)
    }
}
