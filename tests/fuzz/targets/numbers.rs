//! The fuzz targets for expressions and for lists of numbers.

use crate::calc::list::{Sink, Splitter};
use crate::calc::{Error, Limit, Session, spelling};
use crate::cli::io::lines::decode_numbers;
use crate::cli::numbers::place::locate;
use crate::encoding::text;

/// Evaluates the input as an integer expression, and builds the warning or error that a user would
/// see.
pub(super) fn expressions(bytes: &[u8]) {
    let text = decode_numbers(bytes);
    let text = spelling::normalise(&text);
    match Session::integer(&text, Limit::Modular) {
        Ok(_) => drop(spelling::misreading_warning(&text)),
        Err(error) => drop(locate(error, &text, "input", None)),
    }
}

/// Checks that a list of plain numbers has the same items whether it arrives all at once or one
/// byte at a time. An input with a zero byte is split both ways, but the results are not compared.
pub(super) fn lists(bytes: &[u8]) {
    let all_at_once = split_list(bytes, usize::MAX);
    let byte_by_byte = split_list(bytes, 1);
    if bytes.contains(&0) {
        return;
    }

    let either_is_plain = all_at_once.as_deref().is_some_and(are_plain_numbers)
        || byte_by_byte.as_deref().is_some_and(are_plain_numbers);
    if either_is_plain {
        assert_eq!(all_at_once, byte_by_byte);
    }
}

/// Returns whether every item is a decimal integer that fits in 128 bits.
fn are_plain_numbers(items: &[String]) -> bool {
    items.iter().all(|item| item.parse::<u128>().is_ok())
}

/// Splits a list that arrives `chunk_len` bytes at a time, and returns its items. Returns `None` if
/// any part of the list is rejected.
fn split_list(bytes: &[u8], chunk_len: usize) -> Option<Vec<String>> {
    let mut decoder = text::Decoder::keeping_spaces();
    let mut splitter = Splitter::default();
    let mut sink = ItemCollector::default();

    // The decoder and the splitter may each leave the end of their input for the next call.
    let mut pending_bytes = Vec::new();
    let mut pending_text = String::new();
    let mut feed = |chunk: &[u8], is_last: bool| -> Result<(), Error> {
        pending_bytes.extend(chunk);
        let decoded_len = decoder.push(&pending_bytes, is_last, &mut pending_text);
        pending_bytes.drain(..decoded_len);

        let split_len = splitter.split(&pending_text, is_last, &mut sink)?;
        pending_text.drain(..split_len);
        Ok(())
    };

    for chunk in bytes.chunks(chunk_len) {
        feed(chunk, false).ok()?;
    }
    feed(&[], true).ok()?;

    if sink.has_unreadable_text {
        return None;
    }
    Some(sink.items)
}

/// Collects the items of a list, and ignores its warnings and its header.
#[derive(Default)]
struct ItemCollector {
    items: Vec<String>,
    has_unreadable_text: bool,
}

impl Sink for ItemCollector {
    type FatalError = Error;

    fn item(&mut self, text: &str, _line: u64) -> Result<(), Error> {
        self.items.push(text.to_owned());
        Ok(())
    }

    fn unreadable(&mut self, _error: Error, _line: u64) -> Result<(), Error> {
        self.has_unreadable_text = true;
        Ok(())
    }

    fn warning(&mut self, _warning: String, _line: u64) {}

    fn header(&mut self, _text: &str, _line: u64) {}
}
