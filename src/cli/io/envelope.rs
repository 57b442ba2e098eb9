//! Streaming an envelope, in either direction, from an input to its target.

use std::io::{self, Write};

use totient::envelope::Error;

use super::encoding::is_plain_text;
use super::input::Input;
use super::output::{Output, Target};
use crate::cli::failure::{Answer, Failure, Outcome};

/// An output that refuses to put anything but text on a terminal.
pub struct Guarded {
    output: Output,
    terminal: bool,
    started: bool,
}

impl Write for Guarded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A piece of a long text can start or end in the middle of a character or of a line end.
        let slack = if bytes.len() >= 1 << 16 { 3 } else { 0 };
        let start = bytes
            .iter()
            .take(if self.started { 3 } else { 0 })
            .take_while(|&&byte| byte & 0xc0 == 0x80)
            .count();
        if self.terminal
            && !(0..=slack).any(|cut| {
                is_plain_text(&bytes[start..bytes.len() - cut])
                    && bytes[bytes.len() - cut..].iter().all(|&byte| byte >= 0x80 || byte == b'\r')
            })
        {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.started = true;
        self.output.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

pub fn stream(
    input: Input,
    target: Target,
    activity: &'static str,
    work: impl FnOnce(&mut Input, &mut Guarded) -> Result<(), Error>,
) -> Outcome {
    let terminal = target.is_terminal();
    let (mut input, mut guarded) = (
        if terminal { input } else { input.show_progress(activity) },
        Guarded { terminal, started: false, output: target.open()? },
    );
    work(&mut input, &mut guarded).map_err(|error| match error {
        Error::Read(error) => input.failure(&error),
        Error::Write(error) if terminal && error.kind() == io::ErrorKind::InvalidData => {
            Failure::new("the plaintext is binary, and would garble the terminal").hint("name a file with -o")
        }
        Error::Write(error) => guarded.output.failure(&error),
        Error::NotForThisKey => {
            Failure::no(error).at(&input.name).hint("use the private key of one of its recipients")
        }
        Error::Damaged(_) => {
            Failure::no(error).at(&input.name).hint("get a fresh copy, and discard any output so far")
        }
        Error::Key(error) => error.into(),
        Error::Random(error) => error.into(),
        _ => Failure::new(error).hint("give -k a key from `totient keygen`"),
    })?;
    guarded.output.finish().map(|()| Answer::Yes)
}
