//! The names of a key's numbers, and the lines that assign to them.

use zeroize::Zeroizing;

use super::value::Value;
use crate::wrapping::digits::{is_base64, span};
use crate::wrapping::quoted;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    N,
    E,
    D,
    Prime(u8),
    /// A CRT value, or anything else that is printed among the numbers of a key.
    Other,
    /// Shows that the numbers are of a discrete logarithm.
    Generator,
}

impl Part {
    /// Whatever its letter case and punctuation, and with or without `rsa`, `public` or `private` before it.
    pub(super) fn named(name: &str) -> Option<Self> {
        let mut letters = [0; 24];
        let kept = Some(name)
            .filter(|name| name.len() <= letters.len())?
            .bytes()
            .filter(u8::is_ascii_alphanumeric);
        let len = letters
            .iter_mut()
            .zip(kept)
            .map(|(slot, letter)| *slot = letter.to_ascii_lowercase())
            .count();
        Some(
            match letters[..len]
                .strip_prefix(b"rsa")
                .unwrap_or(&letters[..len])
            {
                b"n" | b"modulus" | b"publicmodulus" => Self::N,
                b"e" | b"exp" | b"pubexp" | b"exponent" | b"publicexponent" => Self::E,
                b"d" | b"privateexponent" => Self::D,
                b"p" | b"primep" | b"privatep" => Self::Prime(0),
                b"q" | b"primeq" | b"privateq" => Self::Prime(1),
                &[b'p', b'r', b'i', b'm', b'e', digit @ b'1'..=b'9']
                | &[b'r', digit @ b'3'..=b'9'] => Self::Prime(digit - b'1'),
                b"g" | b"generator" => Self::Generator,
                _ => return None,
            },
        )
    }
}

/// What a JWK says besides its numbers. It comes here if it is written as YAML.
const LABELS: [&str; 4] = ["kty", "kid", "alg", "use"];

/// The numbers of one key.
#[derive(Default)]
pub(super) struct Group {
    numbers: Vec<(Part, Value)>,
    labels: Vec<(&'static str, String)>,
}

impl Group {
    pub(super) fn get(&self, wanted: Part) -> Option<&Value> {
        self.numbers
            .iter()
            .find(|(part, _)| *part == wanted)
            .map(|(_, value)| value)
    }

    pub(super) fn set(&mut self, part: Part, value: Value) {
        self.numbers.retain(|(other, _)| *other != part);
        self.numbers
            .extend((!value.is_absent()).then_some((part, value)));
    }

    pub(super) fn label(&self, wanted: &str) -> Option<String> {
        self.labels
            .iter()
            .find(|(name, _)| *name == wanted)
            .map(|(_, label)| label.clone())
    }

    fn is_empty(&self) -> bool {
        self.numbers.is_empty() && self.labels.is_empty()
    }

    /// The assignments that start `text`, and their length. They end where a name comes again.
    pub(super) fn parse(text: &str) -> Option<(usize, Self)> {
        const MOST: usize = 32;
        let (mut group, mut rest) = (Self::default(), text);
        for _ in 0..MOST {
            let start = rest.trim_start_matches([' ', '\t', '\n', ',', ';']);
            let declared = || {
                (!group.is_empty())
                    .then(|| after_declaration(start))
                    .flatten()
            };
            let assignment = name(start).or_else(declared);
            let Some(after) = assignment.and_then(|(name, after)| group.assign(name, after)) else {
                break;
            };
            rest = after;
        }
        (!group.is_empty()).then_some((text.len() - rest.len(), group))
    }

    /// Takes what starts `text` for `name`, and returns what follows. `None` if that is no longer about this key.
    fn assign<'a>(&mut self, name: &str, text: &'a str) -> Option<&'a str> {
        if let Some(name) = LABELS.into_iter().find(|&label| label == name) {
            let (label, after) = remark(text).filter(|_| self.label(name).is_none())?;
            self.labels
                .push((name, label.trim_matches(['"', '\'']).to_owned()));
            return Some(after);
        }
        let part = Part::named(name).unwrap_or(Part::Other);
        if if part == Part::Other {
            self.is_empty()
        } else {
            self.get(part).is_some()
        } {
            return None;
        }
        let (value, after) = value(name, text);
        if part == Part::Other && !value.is_plain() {
            // The members of a JWK come in any order, and with others among them.
            return remark(text)
                .filter(|_| text.starts_with([' ', '\n']))
                .map(|(_, after)| after);
        }
        self.set(part, value);
        Some(after)
    }
}

/// The one word that is the rest of a line, or YAML's list of them, and the text after. It is too short for a key.
fn remark(text: &str) -> Option<(&str, &str)> {
    const LONGEST: usize = 120;
    fn word(text: &str) -> Option<(&str, &str)> {
        let text = text.trim_start_matches([' ', '\t']);
        let near = &text.as_bytes()[..text.len().min(LONGEST)];
        let (word, after) =
            text.split_at(span(near, |byte| byte.is_ascii_graphic() && byte != b'\\'));
        let is_last = after
            .trim_start_matches([' ', '\t'])
            .bytes()
            .next()
            .is_none_or(|next| next == b'\n');
        (is_last && !word.is_empty() && !word.ends_with(':')).then_some((word, after))
    }
    let item = |text| word(str::trim_ascii_start(text).strip_prefix("- ")?);
    word(text).or_else(|| {
        std::iter::successors(item(text), |&(_, after)| item(after))
            .take(8)
            .last()
    })
}

/// The name of a part after a few other words on its line, as in `const int e = 3`.
fn after_declaration(mut text: &str) -> Option<(&str, &str)> {
    (0..3).find_map(|_| {
        text =
            text[span(text.as_bytes(), |byte| byte.is_ascii_alphanumeric())..].strip_prefix(' ')?;
        name(text).filter(|(name, _)| Part::named(name).is_some())
    })
}

/// A name of one word, or of two such as `public exponent`, less any `key.` before it, and the text after its `=` or `:`.
fn name(text: &str) -> Option<(&str, &str)> {
    let start = &text.as_bytes()[..text.len().min(32)];
    let word = |from: usize| {
        from + span(&start[from..], |byte| {
            byte.is_ascii_alphanumeric() || b"_.".contains(&byte)
        })
    };
    let mut len = word(0);
    if ["public", "private"]
        .iter()
        .any(|first| text[..len].eq_ignore_ascii_case(first))
        && start.get(len) == Some(&b' ')
    {
        len = word(len + 1);
    }
    // A viewer of certificates gives the size, as in `Modulus (2048 bits):`.
    let sized = || {
        text[len..]
            .strip_prefix(" (")?
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .strip_prefix(" bits)")
    };
    let rest = sized()
        .unwrap_or(&text[len..])
        .trim_start_matches([' ', '\t'])
        .strip_prefix(['=', ':'])?;
    (len > 0).then_some((text[..len].rsplit('.').next()?, rest))
}

/// The strings that start `text`, as a program joins them: side by side, by an operator, or by `+=` on `name`.
fn strings<'a>(name: &str, mut text: &'a str) -> (Value, &'a str) {
    const MOST: usize = 1 << 10;
    let mut pieces = Vec::new();
    while pieces.len() < MOST {
        let row = quoted::adjacent(text)
            .take_while(|part| !part.is_listed)
            .take(MOST);
        let Some(last) = row.inspect(|part| pieces.push(part.content)).last() else {
            return (Value::invalid(&Zeroizing::new(pieces.concat())), text);
        };
        text = &text[last.end()..];
        let statement = text
            .trim_start_matches([' ', '\t', '\n', ';'])
            .strip_prefix(name);
        let appended = statement.and_then(|rest| {
            ["+=", ".="]
                .iter()
                .find_map(|sign| rest.trim_ascii_start().strip_prefix(sign))
        });
        let Some(appended) = appended else { break };
        text = appended.trim_ascii_start();
    }
    let digits = Zeroizing::new(pieces.concat());
    let is_whole = digits.bytes().fold(true, |all, byte| {
        all & (is_base64(byte) | b"=: ".contains(&byte))
    }) && !text.trim_ascii_start().starts_with('+');
    (
        if is_whole {
            Value::new(&digits)
        } else {
            Value::invalid(&digits)
        },
        text,
    )
}

/// The digits that start `text`, over as many lines as they take, and the text after them.
fn value<'a>(name: &str, text: &'a str) -> (Value, &'a str) {
    let text = text.trim_ascii_start();
    let inside = text.strip_prefix('(').map_or(text, str::trim_ascii_start);
    if inside.starts_with(['"', '\'']) {
        let (value, after) = strings(name, inside);
        let closed = after
            .trim_ascii_start()
            .strip_prefix(')')
            .filter(|_| inside.len() < text.len());
        return (value, closed.unwrap_or(after));
    }
    let end = digits_len(text);
    let after = text[end..].trim_start_matches('=');
    // OpenSSL gives a short number twice: `65537 (0x10001)`.
    let repeated = after.strip_prefix(" (").and_then(|rest| {
        rest.split_at_checked(span(rest.as_bytes(), |byte| byte.is_ascii_alphanumeric()))
    });
    match repeated.and_then(|(hex, rest)| Some((hex, rest.strip_prefix(')')?))) {
        Some((hex, rest)) if hex.starts_with("0x") => (Value::new(hex), rest),
        _ if runs_on(after) => (Value::invalid(&text[..end]), after),
        _ => (Value::new(&text[..end]), after),
    }
}

/// How far the number that starts `text` goes. Prose is digits too, so it goes on only where that shows:
/// after a colon or a backslash, in groups of one size, or on lines of one width that hold nothing else.
fn digits_len(text: &str) -> usize {
    const WIDEST_LINE: usize = 100;
    let word_end = |start: usize| {
        start
            + span(&text.as_bytes()[start..], |byte| {
                is_base64(byte) || byte == b':'
            })
    };
    let is_hex = |word: &str| {
        word.bytes()
            .all(|byte| byte.is_ascii_hexdigit() || b": ".contains(&byte))
    };
    let (mut word, mut line_start, mut width) = (0..word_end(0), 0, 0);
    let in_hex = is_hex(text[word.clone()].trim_start_matches("0x"));
    loop {
        let seam = text[word.end..].trim_start_matches([' ', '\t', '\\']);
        let (is_new_line, next) = seam.strip_prefix('\n').map_or((false, seam), |line| {
            (true, line.trim_start_matches([' ', '\t']))
        });
        let start = text.len() - next.len();
        let (last, following) = (
            text[word.clone()].trim_start_matches("0x"),
            &text[start..word_end(start)],
        );
        let is_grouped = in_hex && last.len() <= 8 && following.len() == last.len();
        let goes_on = if last.ends_with(':') || is_new_line && text[word.end..start].contains('\\')
        {
            following.find(':') != Some(1)
        } else if is_new_line {
            let line = &next[..span(next.as_bytes(), |byte| {
                is_base64(byte) || byte == b' ' && is_grouped
            })];
            let is_alone = !next[line.len()..]
                .trim_start_matches(['=', ' ', ',', ';', '\\'])
                .starts_with(|c| c != '\n');
            is_alone && (width.max(16)..=WIDEST_LINE).contains(&(word.end - line_start))
        } else {
            is_grouped
                && !text[start + following.len()..]
                    .trim_start()
                    .starts_with('=')
        };
        if !goes_on
            || following.is_empty()
            || in_hex && !is_hex(following.trim_end_matches(['L', 'n']))
        {
            return word.end;
        }
        if is_new_line {
            (width, line_start) = (word.end - line_start, start);
        }
        word = start..start + following.len();
    }
}

/// Whether the digits before `after` are only the start of something: of `65,537`, of `2^16 + 1`, of a call,
/// or of a text whose escapes are yet to be undone.
fn runs_on(after: &str) -> bool {
    matches!(
        after.as_bytes(),
        [b',' | b'.' | b'\'' | b' ', b'0'..=b'9', ..] | [b'\\' | b'%' | b'&', ..]
    ) || matches!(after.as_bytes(), [b'(', ..] | [b'.', b'A'..=b'z', ..])
        || after
            .trim_start_matches(' ')
            .starts_with(['^', '*', '+', '<', '|'])
}
