//! Expressions, and lists of them.

use crate::calc::list::{Sink, Splitter};
use crate::calc::{Error, Limit, Session, spelling};
use crate::cli::io::lines::decode_numbers;
use crate::cli::numbers::place::locate;
use crate::encoding::text;

/// The items that a list was cut into, or `None` if any part was refused.
struct Items(Option<Vec<String>>);

impl Sink for Items {
    type FatalError = Error;

    fn item(&mut self, text: &str, _: u64) -> Result<(), Error> {
        self.0
            .iter_mut()
            .for_each(|items| items.push(text.to_owned()));
        Ok(())
    }

    fn unreadable(&mut self, _: Error, _: u64) -> Result<(), Error> {
        self.0 = None;
        Ok(())
    }

    fn warning(&mut self, _: String, _: u64) {}

    fn header(&mut self, _: &str, _: u64) {}
}

fn split_list(bytes: &[u8], piece: usize) -> Option<Vec<String>> {
    let (mut decoder, mut splitter, mut items) = (
        text::Decoder::keeping_spaces(),
        Splitter::default(),
        Items(Some(Vec::new())),
    );
    let (mut raw, mut text) = (Vec::new(), String::new());
    for (piece, last) in bytes
        .chunks(piece)
        .map(|piece| (piece, false))
        .chain([(&[][..], true)])
    {
        raw.extend(piece);
        raw.drain(..decoder.push(&raw, last, &mut text));
        text.drain(..splitter.split(&text, last, &mut items).ok()?);
    }
    items.0
}

pub(super) fn expressions(bytes: &[u8]) {
    let text = decode_numbers(bytes);
    let text = spelling::normalise(&text);
    match Session::integer(&text, Limit::Modular) {
        Ok(_) => drop(spelling::misreading_warning(&text)),
        Err(problem) => drop(locate(problem, &text, "input", None)),
    }
}

/// However a list of plain numbers arrives, it has the same items.
pub(super) fn lists(bytes: &[u8]) {
    let (whole, trickled) = (split_list(bytes, usize::MAX), split_list(bytes, 1));
    let is_plain = |items: &Vec<String>| items.iter().all(|item| item.parse::<u128>().is_ok());
    assert!(
        bytes.contains(&0) || whole == trickled || !whole.iter().chain(&trickled).any(is_plain),
        "{whole:?} {trickled:?}"
    );
}
