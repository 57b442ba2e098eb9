//! Dumps, as `xxd`, `hexdump -C`, `od -tx1` and OpenSSL print them: an offset, sixteen bytes in hex, and
//! perhaps the same as text. The offsets, which count the bytes, show that it is one.

use zeroize::Zeroizing;

use crate::encoding::digits::{self, Bytes, span};

const WIDTH: usize = 16;

/// The offset that starts `line`, as it is written, and the rest.
fn split(line: &str) -> (&str, &str) {
    let line = line.trim_ascii_start();
    line.split_at(span(line.as_bytes(), |byte| byte.is_ascii_hexdigit()))
}

/// Where the bytes of a full line end. With no colon after the offset, longer groups are words, whose bytes
/// the machine has put in its own order.
fn last_column(rest: &str) -> Option<usize> {
    let mut digits = rest
        .bytes()
        .take(4 * WIDTH)
        .enumerate()
        .filter(|(_, byte)| byte.is_ascii_hexdigit());
    let end = digits.nth(2 * WIDTH - 1)?.0 + 1;
    let are_bytes =
        rest.starts_with(':') || rest[..end].split([' ', '-']).all(|group| group.len() <= 2);
    (are_bytes && digits::hex(&rest[..end]).is_some()).then_some(end)
}

/// Where the offset starts in `line`, if that ends as a full line of a dump does.
pub(super) fn start_in(line: &str) -> Option<usize> {
    let is_start = |&at: &usize| {
        let (offset, rest) = split(&line[at..]);
        (4..=16).contains(&offset.len())
            && rest.starts_with([' ', ':'])
            && last_column(rest).is_some()
    };
    let words = line
        .match_indices('0')
        .map(|(at, _)| at)
        .filter(|&at| at == 0 || !line.as_bytes()[at - 1].is_ascii_alphanumeric());
    words.take(8).find(is_start)
}

/// The bytes of the dump that starts `text`, and its length.
pub(super) fn parse(text: &str) -> Option<(Bytes, usize)> {
    const LONGEST_LINE: usize = 120;
    let start = text
        .starts_with("0000")
        .then(|| &text[..text.floor_char_boundary(2 * LONGEST_LINE)])?;
    let (first, second) = start.split_once('\n')?;
    let is_at = |line, offset, radix| usize::from_str_radix(split(line).0, radix) == Ok(offset);
    let radix = [16, 8, 10]
        .into_iter()
        .find(|&radix| is_at(first, 0, radix) && is_at(second, WIDTH, radix))?;
    let column = last_column(split(first).1)?;

    let lines = text.split_inclusive('\n').zip((0..).step_by(WIDTH));
    let lines = lines.map_while(|(line, offset)| is_at(line, offset, radix).then_some(line));
    let len = lines.clone().map(str::len).sum();
    let mut hex = Zeroizing::new(String::with_capacity(len));
    hex.extend(
        lines
            .map(|line| split(line).1)
            .map(|rest| &rest[..rest.floor_char_boundary(column)]),
    );
    Some((digits::hex(&hex)?, len))
}
