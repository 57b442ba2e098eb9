//! What the parsers of JSON and XML keys share. A *record* is a JSON object or an XML element, and
//! its members hold the numbers of a key.

use crate::encoding::digits::{self, WipedBytes};
use crate::encoding::text;
use crate::encoding::tree::Node;
use crate::keyfile::cause::Cause;
use crate::keyfile::error::Error;

/// Decodes the base64 of the member `name`. Returns `None` if that member is missing or blank.
pub(super) fn number(record: &Node, name: &str) -> Result<Option<WipedBytes>, Error> {
    let Some(member) = record.get(name) else {
        return Ok(None);
    };
    let encoded = member.text_bytes();
    if encoded.trim_ascii().is_empty() {
        return Ok(None);
    }
    match digits::decode_base64(&text::decode(&encoded)) {
        Some(number) => Ok(Some(number)),
        None => Err(Cause::NumberNotBase64.error()),
    }
}

/// Decodes the base64 of the members called `names`, and skips those that are missing or blank.
pub(super) fn numbers(record: &Node, names: &[&str]) -> Result<Vec<WipedBytes>, Error> {
    let mut numbers = Vec::new();
    for name in names {
        numbers.extend(number(record, name)?);
    }
    Ok(numbers)
}

/// Refuses a modulus, in the member `name`, that was written in hex or decimal. Those digits are
/// also base64, but for another number.
///
/// Real base64 has only hex digits in it if the number has a pattern, such as a long run of zeros,
/// and then it has few different ones. The private numbers need no such test, since they must agree
/// with the modulus.
pub(super) fn check_modulus_is_base64(record: &Node, name: &str) -> Result<(), Error> {
    const MIN_HEX_LEN: usize = 64;
    /// How many of the ten decimal digits show that a number has no such pattern.
    const MIN_DIFFERENT_DIGITS: usize = 8;

    let Some(member) = record.get(name) else {
        return Ok(());
    };
    let encoded = member.text_bytes();
    let encoded = encoded.trim_ascii();
    if encoded.len() < MIN_HEX_LEN || !encoded.iter().all(u8::is_ascii_hexdigit) {
        return Ok(());
    }

    let different_digits = (b'0'..=b'9').filter(|digit| encoded.contains(digit));
    if different_digits.count() >= MIN_DIFFERENT_DIGITS {
        return Err(Cause::NumberNotBase64.error());
    }
    Ok(())
}

/// Refuses a record that the text cuts short, or that has a syntax error in it.
pub(super) fn check_closed(record: &Node) -> Result<(), Error> {
    if record.is_truncated() {
        return Err(Error::Truncated);
    }
    if !record.is_closed() {
        return Err(Error::Damaged("its JSON is not valid"));
    }
    Ok(())
}
