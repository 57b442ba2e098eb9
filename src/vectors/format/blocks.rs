//! Groups the lines of a `Name = value` file into cases.
//!
//! ```text
//! # CAVS 11.4          the header, which is all the comments before the first field
//!
//! [mod = 2048]         a section
//!
//! n = c5…              a block with only parts of a key, which the cases after it inherit
//! e = 010001
//!
//! SHAAlg = SHA256      a block that is a case
//! Msg = 61…
//! S = 3f…
//! ```
//!
//! A *block* is a run of fields. It ends at a blank line, or at a name that it already has. In
//! CAVP, later cases also inherit the parts of a key that stand within a case: like the value of a
//! section, such a part holds until it is replaced.

use std::iter::{Peekable, Zip};
use std::ops::RangeFrom;
use std::str::Lines;

use super::header::{CavpTest, Header};
use super::shared::fields::split_field;
use crate::vectors::case::{Case, Field, MAX_FIELDS};
use crate::vectors::dialect::{Dialect, same_name};
use crate::vectors::outcome::{FileRole, Location};

/// The parts of a key that a case can inherit.
const KEY_FIELDS: [&str; 5] = ["n", "e", "d", "p", "q"];
/// The fields that do not turn a key into a case. Most of them say how the key was made.
const INFORMATIVE_FIELDS: [&str; 12] = [
    "COUNT", "c^d", "k^e", "seed", "bitlen1", "bitlen2", "bitlen3", "bitlen4", "p1", "p2", "q1",
    "q2",
];
/// The sections that a CAVP case inherits as fields. Other sections are ignored.
pub const SECTION_NAMES: [&str; 4] = ["mod", "PrimeMethod", "hash", "Table for M-R Test"];

/// Every key size in NIST's files is a multiple of this many bits.
const NIST_KEY_SIZE_STEP: u32 = 512;

/// One line of the file, trimmed and classified.
enum Line<'a> {
    Blank,
    /// A line that starts with `#`, or any other text that has no `=`.
    Comment(&'a str),
    /// The text between square brackets.
    Section(&'a str),
    Field {
        name: &'a str,
        value: &'a str,
    },
}

impl<'a> Line<'a> {
    fn parse(line: &'a str) -> Self {
        let line = line.trim();
        match line.as_bytes().first() {
            None => Self::Blank,
            Some(b'#') => Self::Comment(line),
            Some(b'[') => Self::Section(line.trim_matches(['[', ']'])),
            Some(_) => match split_field(line) {
                Some((name, value)) => Self::Field { name, value },
                None => Self::Comment(line),
            },
        }
    }
}

/// An iterator over the cases of a text, each with the fields that it inherits.
pub struct CaseReader<'a> {
    /// The remaining lines, each with its number.
    lines: Peekable<Zip<Lines<'a>, RangeFrom<u32>>>,
    file: FileRole,
    /// The header under which the last case stood.
    pub header: Header,
    /// Whether no field has come since the header started.
    in_header: bool,
    /// The current value of each section.
    sections: Vec<Field<'a>>,
    /// The parts of a key that the next case inherits.
    key: Vec<Field<'a>>,
    /// Whether the text holds nothing but keys, which are then the cases.
    has_only_keys: bool,
}

impl<'a> CaseReader<'a> {
    /// Starts to read `text`. `header` holds what is known about the text beforehand.
    pub fn new(text: &'a str, file: FileRole, header: Header) -> Self {
        let has_only_keys = Self::at_start(text, file, header.clone()).all_blocks_are_keys();
        Self {
            has_only_keys,
            ..Self::at_start(text, file, header)
        }
    }

    fn at_start(text: &'a str, file: FileRole, header: Header) -> Self {
        Self {
            lines: text.lines().zip(1..).peekable(),
            file,
            header,
            in_header: true,
            sections: Vec::new(),
            key: Vec::new(),
            has_only_keys: false,
        }
    }

    fn all_blocks_are_keys(mut self) -> bool {
        while let Some(block) = self.next_block() {
            if !is_key_block(&block) {
                return false;
            }
        }
        true
    }

    /// Whether the header is that of CAVP's key generation test.
    fn is_keygen_test(&self) -> bool {
        self.header.is_cavp && self.header.test == Some(CavpTest::KeyGen)
    }

    /// Whether a key is itself a case to be checked, rather than context for the cases after it.
    fn keys_are_cases(&self) -> bool {
        self.has_only_keys || self.is_keygen_test()
    }

    /// Reads the next block, and any comments and sections before it. The block inherits nothing.
    fn next_block(&mut self) -> Option<Case<'a>> {
        let mut block = Case::default();
        while let Some(&(text, line_number)) = self.lines.peek() {
            let line = Line::parse(text);
            if !block.fields.is_empty() && self.block_ends_before(&block, &line) {
                break;
            }
            self.lines.next();

            let location = Location {
                file: self.file,
                line: line_number,
            };
            match line {
                Line::Blank => {}
                Line::Comment(text) => self.read_comment(text),
                Line::Section(text) => self.read_section(text, location),
                Line::Field { name, value } => {
                    self.in_header = false;
                    block.add(name, value, location);
                }
            }
        }

        if block.fields.is_empty() {
            return None;
        }
        Some(block)
    }

    /// Whether `line` is no longer part of `block`.
    fn block_ends_before(&self, block: &Case, line: &Line) -> bool {
        match *line {
            // Blank lines may stand between the steps that make a key, so such a block goes on
            // until it has its result.
            Line::Blank if self.is_keygen_test() => {
                block.has("Result") || (block.has("n") && block.has("d"))
            }
            Line::Blank | Line::Section(_) => true,
            Line::Comment(text) => Header::starts_at(text),
            Line::Field { name, .. } => {
                name == "COUNT" || block.has(name) || block.fields.len() == MAX_FIELDS
            }
        }
    }

    /// Adds a comment to the header. After the header, only the start of a new header matters.
    fn read_comment(&mut self, text: &str) {
        if !self.in_header && Header::starts_at(text) {
            // Another file was appended here, and it inherits nothing.
            self.header = Header::default();
            self.in_header = true;
            self.sections.clear();
            self.key.clear();
        }
        if self.in_header {
            self.header.read_comment(text);
        }
    }

    /// Records the value of a section. A section without a value is treated as a comment.
    fn read_section(&mut self, text: &'a str, location: Location) {
        let Some((name, value)) = split_field(text) else {
            self.read_comment(text);
            return;
        };

        // A CAVP file that has lost its header can still be told by NIST's key sizes.
        if same_name(name, "mod")
            && let Ok(bits) = value.parse::<u32>()
            && bits.is_multiple_of(NIST_KEY_SIZE_STEP)
        {
            self.header.is_cavp = true;
        }

        let field = Field {
            name,
            value: value.into(),
            location,
        };
        if is_one_of(&field, &SECTION_NAMES) {
            set_field(&mut self.sections, field);
        }
    }

    /// Updates the key that later cases inherit with the parts that `block` has.
    fn update_key(&mut self, block: &Case<'a>) {
        let is_cavp = self.header.is_cavp;

        // A new modulus ends the old key. In CAVP the exponent outlives it.
        if block.has("n") {
            self.key.retain(|field| is_cavp && field.name == "e");
        }

        let passes_key_on = is_cavp || (is_key_block(block) && !self.has_only_keys);
        if !passes_key_on {
            return;
        }

        // Of a key that is itself a case, only the exponent can serve another case.
        let inheritable: &[&str] = if self.keys_are_cases() {
            &["e"]
        } else {
            &KEY_FIELDS
        };
        for field in &block.fields {
            if is_one_of(field, inheritable) {
                set_field(&mut self.key, field.clone());
            }
        }
    }

    /// Adds to `case` the fields that it inherits from the key, the header and the sections.
    fn add_inherited_fields(&self, case: &mut Case<'a>) {
        for field in &self.key {
            if !case.has(field.name) {
                case.fields.push(field.clone());
            }
        }
        if let Some(padding) = self.header.padding() {
            case.add("Padding", padding, case.location);
        }

        if self.header.is_cavp {
            case.dialect = Dialect::Cavp;
            case.fields.extend_from_slice(&self.sections);

            let key_bits = case.decimal("mod").ok();
            let hash = case.keyword("SHAAlg").unwrap_or_default();
            if let Some(len) = self.header.salt_len(key_bits, &hash) {
                case.add("saltLen", len.to_string(), case.location);
            }
        }
    }
}

impl<'a> Iterator for CaseReader<'a> {
    type Item = Case<'a>;

    fn next(&mut self) -> Option<Case<'a>> {
        loop {
            let mut block = self.next_block()?;
            self.update_key(&block);
            if self.keys_are_cases() || !is_key_block(&block) {
                self.add_inherited_fields(&mut block);
                return Some(block);
            }
        }
    }
}

fn is_one_of(field: &Field, names: &[&str]) -> bool {
    names.iter().any(|name| same_name(name, field.name))
}

/// Whether `block` has nothing but parts of a key and informative fields.
fn is_key_block(block: &Case) -> bool {
    block
        .fields
        .iter()
        .all(|field| is_one_of(field, &KEY_FIELDS) || is_one_of(field, &INFORMATIVE_FIELDS))
}

/// Adds `field` to `fields`, and removes any earlier field of the same name.
fn set_field<'a>(fields: &mut Vec<Field<'a>>, field: Field<'a>) {
    fields.retain(|old| !same_name(old.name, field.name));
    fields.push(field);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns each case of `text` as its fields, in the form `name=value name=value`.
    fn read(text: &str) -> Vec<String> {
        let mut cases = Vec::new();
        for case in CaseReader::new(text, FileRole::Questions, Header::default()) {
            let fields = case
                .fields
                .iter()
                .map(|field| format!("{}={}", field.name, field.value));
            cases.push(fields.collect::<Vec<_>>().join(" "));
        }
        cases
    }

    #[test]
    fn a_block_ends_at_a_blank_line_a_repeated_name_or_a_count() {
        assert_eq!(read("A = 1\r\n\r\nB = 2"), ["A=1", "B=2"]);
        assert_eq!(read("A = 1\nB = 2\nA = 3"), ["A=1 B=2", "A=3"]);
        assert_eq!(read("A = 1\nCOUNT = 1\nB = 2"), ["A=1", "COUNT=1 B=2"]);
        assert_eq!(read("A = 1\n# X = 9\nprose\nB ="), ["A=1 B="]);
    }

    #[test]
    fn a_block_has_a_limited_number_of_fields() {
        let text: String = (0..=MAX_FIELDS)
            .map(|i| format!("Field{i} = 1\n"))
            .collect();
        assert_eq!(read(&text)[1], format!("Field{MAX_FIELDS}=1"));
    }

    #[test]
    fn cases_inherit_a_key_until_the_next_modulus() {
        let text = "n = 1\ne = 2\n\nMsg = a\n\nMsg = b\ne = 3\n\nMsg = c\n\nn = 4\n\nMsg = d";
        assert_eq!(
            read(text),
            [
                "Msg=a n=1 e=2",
                "Msg=b e=3 n=1",
                "Msg=c n=1 e=2",
                "Msg=d n=4"
            ]
        );
    }

    #[test]
    fn in_cavp_a_case_passes_on_its_key_and_the_exponent_outlives_the_modulus() {
        let text = "# CAVS 1\nn = 1\ne = 2\nd = 3\nMsg = a\n\nMsg = b\n\nn = 4\n\nMsg = c";
        assert_eq!(
            read(text),
            ["n=1 e=2 d=3 Msg=a", "Msg=b n=1 e=2 d=3", "Msg=c e=2 n=4"]
        );
    }

    #[test]
    fn sections_hold_until_they_are_replaced() {
        let text = "[mod = 512]\n[Other = 1]\nMsg = a\n\nMsg = b\n[mod = 1024]\nMsg = c";
        assert_eq!(
            read(text),
            ["Msg=a mod=512", "Msg=b mod=512", "Msg=c mod=1024"]
        );

        // Without one of NIST's key sizes, this file is not CAVP.
        assert_eq!(read("[mod = 500]\nMsg = a"), ["Msg=a"]);
    }

    #[test]
    fn the_header_supplies_fields_until_another_file_starts() {
        let text = "# SigGen PSS\n# Salt len: 4\n[mod = 512]\nn = 1\nMsg = a\n# CAVS 1\nMsg = b";
        assert_eq!(
            read(text),
            ["n=1 Msg=a Padding=PSS mod=512 saltLen=4", "Msg=b"]
        );
    }

    #[test]
    fn keys_are_cases_if_there_is_nothing_else() {
        assert_eq!(read("n = 1\nd = 2\n\nn = 3"), ["n=1 d=2", "n=3"]);
    }

    #[test]
    fn a_generated_key_may_span_blank_lines() {
        let text = "# CAVS 1\n# KeyGen\ne = 1\n\np = 2\n\nn = 3\nd = 4\n\np = 5";
        assert_eq!(read(text), ["e=1 p=2 n=3 d=4", "p=5 e=1"]);
    }
}
