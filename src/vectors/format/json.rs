//! JSON, walked in place: a value is a slice of the text, and so knows its line and takes no memory.
//!
//! `serde_json` checks the whole text once, and then finds where each value ends.

use std::borrow::Cow;

use serde_json::Deserializer;
use serde_json::value::RawValue;

use crate::vectors::outcome::{File, Place};

/// The lines are counted once for each stretch of this many bytes.
const STRETCH: usize = 256;

/// Whether `text` starts as ACVP does. A CAVP file may start with `[mod = 2048]`.
pub fn is_meant(text: &str) -> bool {
    let text = text.trim_start();
    text.strip_prefix('[')
        .map_or(text, str::trim_start)
        .starts_with('{')
        || text.trim_end() == "[]"
}

pub struct Document<'a> {
    text: &'a str,
    file: File,
    /// The line on which each stretch starts.
    lines: Vec<u32>,
}

fn newlines(bytes: &[u8]) -> u32 {
    bytes.iter().map(|&byte| u32::from(byte == b'\n')).sum()
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str, file: File) -> serde_json::Result<Self> {
        Deserializer::from_str(text)
            .into_iter::<&RawValue>()
            .try_for_each(|value| value.map(drop))?;
        let ends = text.as_bytes().chunks(STRETCH).scan(1, |line, stretch| {
            *line += newlines(stretch);
            Some(*line)
        });
        Ok(Self {
            text,
            file,
            lines: [1].into_iter().chain(ends).collect(),
        })
    }

    /// The values at the top: as a rule one, but files may have been joined.
    pub fn values(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        sequence(self.text)
    }

    pub fn place(&self, value: Value) -> Place {
        let offset = value.0.as_ptr().addr() - self.text.as_ptr().addr();
        let stretch = offset / STRETCH;
        let line = self.lines[stretch] + newlines(&self.text.as_bytes()[stretch * STRETCH..offset]);
        Place {
            file: self.file,
            line,
        }
    }
}

/// The values at the start of valid JSON, up to the bracket that closes them.
fn sequence(mut rest: &str) -> impl Iterator<Item = Value<'_>> {
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([',', ':', ' ', '\t', '\n', '\r']);
        if rest.starts_with([']', '}']) {
            return None;
        }
        let value = Deserializer::from_str(rest)
            .into_iter::<&RawValue>()
            .next()?
            .ok()?
            .get();
        rest = &rest[value.len()..];
        Some(Value(value))
    })
}

#[derive(Clone, Copy)]
pub struct Value<'a>(&'a str);

impl<'a> Value<'a> {
    pub fn is_array(self) -> bool {
        self.0.starts_with('[')
    }

    pub fn is_null(self) -> bool {
        self.0 == "null"
    }

    /// The elements of an array. Anything else stands for itself.
    pub fn elements(self) -> impl Iterator<Item = Self> {
        sequence(self.0.strip_prefix('[').unwrap_or(self.0))
    }

    /// The members of an object. Anything else has none.
    pub fn members(self) -> impl Iterator<Item = (&'a str, Self)> {
        let mut values = sequence(self.0.strip_prefix('{').unwrap_or_default());
        std::iter::from_fn(move || Some((values.next()?.0.trim_matches('"'), values.next()?)))
    }

    /// The content of a string, and the source of anything else. Only a name can need an escape, as
    /// `SHA2-512\/256` has one, so a long value is never copied.
    pub fn text(self) -> Cow<'a, str> {
        match self
            .0
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
        {
            Some(content) if content.len() < 256 && content.contains('\\') => {
                serde_json::from_str(self.0).map_or(content.into(), Cow::Owned)
            }
            content => content.unwrap_or(self.0).into(),
        }
    }
}
