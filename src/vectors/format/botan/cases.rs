//! Groups the lines of a `.vec` file into cases. Blank lines mean nothing in this format.

use std::iter::{Peekable, Zip};
use std::ops::RangeFrom;
use std::str::Lines;

use crate::vectors::case::{Case, Field, MAX_FIELDS, MAX_KEY_DIGITS};
use crate::vectors::format::shared::fields::{on_line, split_field};

/// The name of the field in which a case holds the heading of its section. No line can have a field
/// of this name.
pub const SECTION: &str = "#section";

/// The parts of a key: `E`, with `N` for a public key or `P` and `Q` for a private key.
const KEY_FIELDS: &[&str] = &["E", "N", "P", "Q"];

/// The fields that hold the input of a test.
const INPUT_FIELDS: [&str; 3] = ["Msg", "Ciphertext", "C0"];

/// The fields that belong to one case, and are never inherited.
const RESULT_FIELDS: [&str; 6] = [
    "Signature",
    "InvalidSignature",
    "Valid",
    "Ciphertext",
    "K",
    "X",
];

/// The kind of test that a case is, with the names of Botan's files of that kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// `rsa_sig`, `rsa_verify`, `rsa_pss` and `rsa_pss_raw`.
    Signature,
    /// `rsa_invalid`.
    InvalidSignature,
    /// `rsaes`, which has the message before the ciphertext.
    Encryption,
    /// `rsa_decrypt`, which has the ciphertext before the message.
    Decryption,
    /// `rsa_kem`.
    Kem,
    /// `isprime`.
    Primality,
}

impl Layout {
    /// Returns the names of the fields that a case may have.
    pub fn fields(self) -> &'static [&'static [&'static str]] {
        const COMMON: &[&str] = &[SECTION, "Padding", "Msg", "Nonce"];
        match self {
            Self::Signature => &[KEY_FIELDS, COMMON, &["Hash", "Valid", "Signature"]],
            Self::InvalidSignature => &[KEY_FIELDS, COMMON, &["InvalidSignature"]],
            Self::Encryption | Self::Decryption => &[KEY_FIELDS, COMMON, &["Ciphertext"]],
            Self::Kem => &[KEY_FIELDS, &[SECTION, "R", "C0", "KDF", "K"]],
            Self::Primality => &[&[SECTION, "X"]],
        }
    }
}

/// A case, with what the reader found out about it.
pub struct Entry<'a> {
    pub case: Case<'a>,
    /// The layout, or the reason why the case cannot be run.
    pub layout: Result<Layout, String>,
    /// Whether the key may differ from that of the entry before.
    pub has_new_key: bool,
}

/// Returns the cases of `text`.
pub fn entries(text: &str) -> impl Iterator<Item = Entry<'_>> {
    let mut reader = CaseReader {
        lines: text.lines().zip(1..).peekable(),
        section: None,
        inheritable: Vec::new(),
    };
    std::iter::from_fn(move || reader.read_entry())
}

/// Whether `case` has all the parts of a public or a private key.
pub fn has_whole_key(case: &Case) -> bool {
    case.has("E") && (case.has("N") || (case.has("P") && case.has("Q")))
}

struct CaseReader<'a> {
    /// The remaining lines, each with its number.
    lines: Peekable<Zip<Lines<'a>, RangeFrom<u32>>>,
    section: Option<Field<'a>>,
    /// The fields of the case before, if it is in the same section.
    inheritable: Vec<Field<'a>>,
}

impl<'a> CaseReader<'a> {
    /// Reads fields up to the one that ends a case.
    fn read_entry(&mut self) -> Option<Entry<'a>> {
        let mut case = Case::default();
        let mut has_stray_line = false;

        while let Some(&(line, line_number)) = self.lines.peek() {
            let line = line.trim();
            let is_started = has_stray_line || !case.fields.is_empty();
            if is_started && cuts_short(&case, line) {
                break;
            }
            self.lines.next();

            let location = on_line(line_number);
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            if let Some(heading) = section_heading(line) {
                self.inheritable.clear();
                self.section = Some(Field {
                    name: SECTION,
                    value: heading.into(),
                    location,
                });
                continue;
            }
            let Some((name, value)) = split_field(line) else {
                if !is_started {
                    case.location = location;
                }
                has_stray_line = true;
                continue;
            };

            // A later value replaces an earlier one.
            case.fields.retain(|field| field.name != name);
            case.add(name, value, location);
            if let Some(layout) = self.layout_ended_by(name, &case) {
                return Some(self.finish(case, Some(layout), has_stray_line));
            }
        }

        if case.fields.is_empty() && !has_stray_line {
            return None;
        }
        Some(self.finish(case, None, has_stray_line))
    }

    /// Returns the layout of `case` if its newest field, `name`, is the last of that layout.
    fn layout_ended_by(&self, name: &str, case: &Case) -> Option<Layout> {
        let section = self.section.as_ref().map(|field| field.value.as_ref());
        match name {
            "Signature" => Some(Layout::Signature),
            "InvalidSignature" => Some(Layout::InvalidSignature),
            "Ciphertext" if case.has("Msg") => Some(Layout::Encryption),
            "Msg" if case.has("Ciphertext") => Some(Layout::Decryption),
            "K" => Some(Layout::Kem),
            "X" if matches!(section, Some("Prime" | "NonPrime")) => Some(Layout::Primality),
            _ => None,
        }
    }

    /// Adds the inherited fields and the section to `case`.
    fn finish(
        &mut self,
        mut case: Case<'a>,
        layout: Option<Layout>,
        has_stray_line: bool,
    ) -> Entry<'a> {
        let has_own_key_part = KEY_FIELDS.iter().any(|name| case.has(name));
        let has_new_key = has_own_key_part || self.inheritable.is_empty();

        let own_count = case.fields.len();
        if self.inherits(&case, layout) {
            self.inherit(&mut case);
        }
        let inherited = &case.fields[own_count..];

        let layout = if has_stray_line {
            Err("it has a line that is not `Name = value`".to_owned())
        } else if case.fields.len() >= MAX_FIELDS {
            Err(format!("it is over the limit of {MAX_FIELDS} fields"))
        } else if inherited.iter().chain(&self.section).any(is_too_long) {
            Err(format!(
                "it inherits a line that is over the limit of {MAX_KEY_DIGITS} bytes"
            ))
        } else {
            layout.ok_or_else(|| "it ends without a result, such as a Signature".to_owned())
        };

        self.inheritable.clone_from(&case.fields);
        self.inheritable.truncate(MAX_FIELDS);
        case.fields.extend(self.section.clone());
        Entry {
            case,
            layout,
            has_new_key,
        }
    }

    /// Whether `case` takes the values that it lacks from the case before it.
    ///
    /// Botan keeps values from case to case in some of its files. In the others it forgets them,
    /// so that a `Padding` applies only once, and there every case has a whole key.
    fn inherits(&self, case: &Case, layout: Option<Layout>) -> bool {
        match layout {
            Some(Layout::InvalidSignature | Layout::Decryption) | None => true,
            Some(Layout::Signature) if self.is_in_pss_layout(case) => true,
            Some(_) => !has_whole_key(case),
        }
    }

    /// Whether `case` states its scheme only by a `Hash` and a `Nonce`, as `rsa_pss` does.
    fn is_in_pss_layout(&self, case: &Case) -> bool {
        let has = |name| case.has(name) || self.inheritable.iter().any(|field| field.name == name);
        self.section.is_none() && has("Hash") && !has("Padding")
    }

    fn inherit(&self, case: &mut Case<'a>) {
        let mut left_out = RESULT_FIELDS.to_vec();
        if !self.is_in_pss_layout(case) {
            left_out.push("Nonce");
        }
        if case.has("N") {
            left_out.extend(["P", "Q"]);
        }
        if case.has("P") || case.has("Q") {
            left_out.push("N");
        }
        left_out.extend(case.fields.iter().map(|field| field.name));

        for field in &self.inheritable {
            if !left_out.contains(&field.name) {
                case.fields.push(field.clone());
            }
        }
    }
}

/// Whether `field` is too long to be inherited. Each case that inherits it would parse it again.
fn is_too_long(field: &Field) -> bool {
    field.name.len() + field.value.len() > MAX_KEY_DIGITS
}

/// Returns the text between the brackets, if `line` starts a section.
fn section_heading(line: &str) -> Option<&str> {
    line.strip_prefix('[')?.strip_suffix(']')
}

/// Whether `line` shows that the unfinished `case` will never get its last field.
fn cuts_short(case: &Case, line: &str) -> bool {
    if section_heading(line).is_some() || case.fields.len() >= MAX_FIELDS {
        return true;
    }
    let Some((name, _)) = split_field(line) else {
        return false;
    };
    let has_input = INPUT_FIELDS.iter().any(|name| case.has(name));
    has_input && case.has(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Describes each case by its fields, and by `!` if it cannot be run. Each space in `text`
    /// stands for a line break.
    fn outline(text: &str) -> Vec<String> {
        let text = text.replace(' ', "\n");
        let mut outlines = Vec::new();
        for entry in entries(&text) {
            let mut parts = Vec::new();
            if entry.layout.is_err() {
                parts.push("!".to_owned());
            }
            for field in &entry.case.fields {
                parts.push(format!("{}={}", field.name, field.value));
            }
            outlines.push(parts.join(" "));
        }
        outlines
    }

    #[test]
    fn values_last_until_the_next_section() {
        let cases = outline("E=3 N=5 Msg=1 InvalidSignature=2 InvalidSignature=3 [S] Signature=4");
        assert_eq!(cases[1], "InvalidSignature=3 E=3 N=5 Msg=1");
        assert_eq!(cases[2], "Signature=4 #section=S");
    }

    #[test]
    fn a_nonce_is_inherited_only_beside_a_hash() {
        let cases = outline("Hash=H Nonce=1 Signature=2 Signature=3");
        assert_eq!(cases[1], "Signature=3 Hash=H Nonce=1");

        let cases = outline("Padding=S Nonce=1 Signature=2 Signature=3");
        assert_eq!(cases[1], "Signature=3 Padding=S");
    }

    #[test]
    fn the_message_may_come_before_or_after_the_ciphertext() {
        let cases = outline("Msg=1 Ciphertext=2 Ciphertext=3 Msg=4");
        assert_eq!(cases, ["Msg=1 Ciphertext=2", "Ciphertext=3 Msg=4"]);
    }

    #[test]
    fn an_unfinished_case_is_reported() {
        let cases = outline("Msg=1 Msg=2 Signature=3 prose Signature=4 Msg=5");
        let expected = [
            "! Msg=1",
            "Msg=2 Signature=3",
            "! Signature=4 Msg=2",
            "! Msg=5",
        ];
        assert_eq!(cases, expected);
    }

    #[test]
    fn a_very_long_value_serves_only_its_own_case() {
        let message = "0".repeat(MAX_KEY_DIGITS + 2);
        let cases = outline(&format!("Msg={message} Signature=1 Signature=2"));
        assert!(!cases[0].starts_with('!'));
        assert!(cases[1].starts_with('!'));
    }
}
