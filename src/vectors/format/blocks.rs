//! The grammar of the `Name = value` formats: a header, `[sections]`, and blocks of fields.
//!
//! A blank line ends a block, as does a name that it already has. A block with nothing but parts of a
//! key is no case, and lends them to the cases after it. In CAVP so does a case: a part of a key, like the
//! value of a section, holds until it is replaced.

use std::iter::{Peekable, Zip};
use std::ops::RangeFrom;
use std::str::Lines;

use super::header::{Header, Test};
use crate::vectors::case::{Case, Field, MAX_FIELDS};
use crate::vectors::dialect::{Dialect, same_name};
use crate::vectors::outcome::{File, Place};

const KEY_PARTS: [&str; 5] = ["n", "e", "d", "p", "q"];
/// Fields that ask for nothing. Beside a key, some files say how it was made.
const REMARKS: [&str; 12] = [
    "COUNT", "c^d", "k^e", "seed", "bitlen1", "bitlen2", "bitlen3", "bitlen4", "p1", "p2", "q1",
    "q2",
];
/// The sections that bear on a case.
pub const SECTIONS: [&str; 4] = ["mod", "PrimeMethod", "hash", "Table for M-R Test"];

enum Line<'a> {
    Blank,
    /// A comment, or anything else that has no `=`.
    Text(&'a str),
    Section(&'a str),
    Field(&'a str, &'a str),
}

impl<'a> Line<'a> {
    fn of(line: &'a str) -> Self {
        let line = line.trim();
        match line.as_bytes().first() {
            None => Self::Blank,
            Some(b'#') => Self::Text(line),
            Some(b'[') => Self::Section(line.trim_matches(['[', ']'])),
            _ => {
                assignment(line).map_or(Self::Text(line), |(name, value)| Self::Field(name, value))
            }
        }
    }
}

fn assignment(text: &str) -> Option<(&str, &str)> {
    text.split_once('=')
        .map(|(name, value)| (name.trim(), value.trim()))
}

fn is_among(names: &[&str], field: &Field) -> bool {
    names.iter().any(|name| same_name(name, field.name))
}

fn is_key(block: &Case) -> bool {
    block
        .fields
        .iter()
        .all(|field| is_among(&KEY_PARTS, field) || is_among(&REMARKS, field))
}

fn replace<'a>(held: &mut Vec<Field<'a>>, field: Field<'a>) {
    held.retain(|old| !same_name(old.name, field.name));
    held.push(field);
}

/// The cases of a text, each with what it inherits.
pub struct Blocks<'a> {
    lines: Peekable<Zip<Lines<'a>, RangeFrom<u32>>>,
    file: File,
    /// That of the last case.
    pub header: Header,
    in_header: bool,
    sections: Vec<Field<'a>>,
    key: Vec<Field<'a>>,
    /// Where there is nothing but keys, the keys are the cases.
    only_keys: bool,
}

impl<'a> Blocks<'a> {
    /// `header` is what is known of the text before it is read.
    pub fn new(text: &'a str, file: File, header: Header) -> Self {
        let start = |only_keys| Self {
            lines: text.lines().zip(1..).peekable(),
            file,
            header: header.clone(),
            in_header: true,
            sections: Vec::new(),
            key: Vec::new(),
            only_keys,
        };
        let mut scout = start(false);
        start(std::iter::from_fn(|| scout.block()).all(|block| is_key(&block)))
    }

    fn makes_keys(&self) -> bool {
        self.header.is_cavp && self.header.test == Some(Test::KeyGen)
    }

    /// The next block, with its own fields alone.
    fn block(&mut self) -> Option<Case<'a>> {
        let mut block = Case::default();
        while let Some(&(line, number)) = self.lines.peek() {
            let (line, place) = (
                Line::of(line),
                Place {
                    file: self.file,
                    line: number,
                },
            );
            if !block.fields.is_empty() && self.ends(&block, &line) {
                break;
            }
            self.lines.next();
            match line {
                Line::Blank => {}
                Line::Text(text) => self.comment(text),
                Line::Section(text) => self.section(text, place),
                Line::Field(name, value) => {
                    self.in_header = false;
                    block.add(name, value, place);
                }
            }
        }
        Some(block).filter(|block| !block.fields.is_empty())
    }

    fn ends(&self, block: &Case, line: &Line) -> bool {
        match *line {
            // A blank line may stand between the steps that make a key.
            Line::Blank => {
                !self.makes_keys() || block.has("Result") || block.has("n") && block.has("d")
            }
            Line::Text(text) => Header::starts_at(text),
            Line::Section(_) => true,
            Line::Field(name, _) => {
                name == "COUNT" || block.has(name) || block.fields.len() == MAX_FIELDS
            }
        }
    }

    fn comment(&mut self, text: &str) {
        if !self.in_header && Header::starts_at(text) {
            (self.header, self.in_header) = (Header::default(), true);
            self.sections.clear();
            self.key.clear();
        }
        if self.in_header {
            self.header.read(text);
        }
    }

    fn section(&mut self, text: &'a str, place: Place) {
        let Some((name, value)) = assignment(text) else {
            return self.comment(text);
        };
        // A file that has lost its header still has NIST's sizes of key.
        let is_nist_size = value
            .parse()
            .is_ok_and(|bits: u32| bits.is_multiple_of(512));
        self.header.is_cavp |= same_name(name, "mod") && is_nist_size;
        let field = Field {
            name,
            value: value.into(),
            place,
        };
        if is_among(&SECTIONS, &field) {
            replace(&mut self.sections, field);
        }
    }

    /// Keeps those parts of a key in `block` that later cases may need.
    fn hold(&mut self, block: &Case<'a>) {
        let is_cavp = self.header.is_cavp;
        // Of a key that is itself a case, only the exponent can serve another.
        let lent = if self.makes_keys() || self.only_keys {
            &["e"][..]
        } else {
            &KEY_PARTS
        };
        if block.has("n") {
            self.key.retain(|field| is_cavp && field.name == "e");
        }
        if is_cavp || is_key(block) && !self.only_keys {
            for field in block.fields.iter().filter(|field| is_among(lent, field)) {
                replace(&mut self.key, field.clone());
            }
        }
    }

    fn inherit(&self, mut case: Case<'a>) -> Case<'a> {
        for field in &self.key {
            if !case.has(field.name) {
                case.fields.push(field.clone());
            }
        }
        if let Some(padding) = self.header.padding() {
            case.add("Padding", padding, case.place);
        }
        if self.header.is_cavp {
            case.dialect = Dialect::Cavp;
            case.fields.extend_from_slice(&self.sections);
            let hash = case.word("SHAAlg").unwrap_or_default();
            if let Some(len) = self.header.salt_len(case.decimal("mod").ok(), &hash) {
                case.add("saltLen", len.to_string(), case.place);
            }
        }
        case
    }
}

impl<'a> Iterator for Blocks<'a> {
    type Item = Case<'a>;

    fn next(&mut self) -> Option<Case<'a>> {
        loop {
            let block = self.block()?;
            self.hold(&block);
            if !is_key(&block) || self.only_keys || self.makes_keys() {
                return Some(self.inherit(block));
            }
        }
    }
}
