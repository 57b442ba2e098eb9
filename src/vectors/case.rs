//! One test case: its named fields, and the methods that find, parse and compare their values.
//!
//! The methods take a field's standard name, and `dialect` translates that to the name in the file.
//! Values borrow from the text of the file, and are parsed only when a check asks for them.
//!
//! All checks follow the same rules. A question that lacks a field is skipped. An answer that lacks
//! a field fails. A value that cannot be parsed fails too, because the file is damaged.

use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;

use super::dialect::{Dialect, normalise, same_name};
use super::outcome::{CheckError, CheckResult, FileRole, Location, Mismatch};
use crate::echo;
use crate::keyfile::Key;
use crate::num::{BigInt, BigUint};

/// The most fields that are read as one case. No published case has as many as thirty.
pub const MAX_FIELDS: usize = 100;

/// The most characters in a number of a key. One key may serve every case of a file, and is parsed
/// again for each, so parsing it must be quick.
pub const MAX_KEY_DIGITS: usize = 1 << 16;

/// The most bits in a number that a report prints in full.
const MAX_PRINTED_BITS: u64 = 1 << 20;

/// A function that judges a case.
pub type Check = fn(&Case) -> CheckResult;

/// A named value in a file.
#[derive(Clone)]
pub struct Field<'a> {
    /// The name as the file spells it.
    pub name: &'a str,
    pub value: Cow<'a, str>,
    pub location: Location,
}

/// The standard names of the fields that an answer in a second file may supply.
#[derive(Clone, Copy, Default)]
pub struct AnswerFields {
    /// The fields that answer the question, such as a signature.
    pub results: &'static [&'static str],
    /// The fields that the answer's author chooses, such as a signing key, even if the question
    /// holds samples of them.
    pub choices: &'static [&'static str],
    /// The fields that the answer may repeat unchanged, and must supply if the question lacks them.
    pub inputs: &'static [&'static str],
}

impl AnswerFields {
    fn contains(&self, name: &str) -> bool {
        self.results.contains(&name) || self.choices.contains(&name) || self.inputs.contains(&name)
    }
}

/// What a case remembers about the answer that was merged into it from a second file.
#[derive(Clone, Copy)]
pub struct MergedAnswer {
    /// Where the answer starts.
    pub location: Location,
    /// The fields that the answer must supply if a check needs them.
    pub required: AnswerFields,
    /// Whether the answer is being tested. Otherwise it is trusted, and this library is tested.
    pub is_under_test: bool,
}

/// One test case.
#[derive(Clone, Default)]
pub struct Case<'a> {
    /// Where the case starts.
    pub location: Location,
    pub dialect: Dialect,
    /// The case's own fields, then those that it inherits. The first field of a name counts.
    pub fields: Vec<Field<'a>>,
    /// The entries of ACVP's `resultsArray`.
    pub subcases: Vec<Case<'a>>,
    /// Present if the answer came from a second file.
    pub answer: Option<MergedAnswer>,
    /// The standard names of the fields that the file does not state, and whose values the reader
    /// could only assume.
    pub assumed: &'static [&'static str],
    /// The keys of the case, in a format whose reader parses each key once for many cases.
    pub keys: Vec<Arc<Key>>,
}

/// Adding and finding fields.
impl<'a> Case<'a> {
    /// Appends a field. The first field also sets the location of the case.
    pub fn add(&mut self, name: &'a str, value: impl Into<Cow<'a, str>>, location: Location) {
        if self.fields.is_empty() {
            self.location = location;
        }
        self.fields.push(Field {
            name,
            value: value.into(),
            location,
        });
    }

    /// Whether `written` is a spelling of the standard name `name` in the dialect of this case.
    pub fn is_spelling_of(&self, name: &str, written: &str) -> bool {
        let spellings = self.dialect.spellings(&name);
        spellings
            .iter()
            .any(|spelling| same_name(spelling, written))
    }

    /// Returns the first field with the standard name `name`.
    pub fn field(&self, name: &str) -> Option<&Field<'a>> {
        let spellings = self.dialect.spellings(&name);
        self.fields.iter().find(|field| {
            spellings
                .iter()
                .any(|spelling| same_name(spelling, field.name))
        })
    }

    /// Whether the case has field `name`.
    pub fn has(&self, name: &str) -> bool {
        self.field(name).is_some()
    }

    /// Whether the reader could only assume the value of field `name`.
    pub fn assumes(&self, name: &str) -> bool {
        self.assumed.contains(&name)
    }

    /// Whether the file itself gives the value of field `name`.
    pub fn states(&self, name: &str) -> bool {
        self.has(name) && !self.assumes(name)
    }

    /// Whether signatures are strings of bytes whose length counts, as in RFC 8017. To NIST they
    /// are numbers, so its layouts follow the RFC only if the set of questions says so.
    pub fn has_exact_lengths(&self) -> bool {
        self.dialect == Dialect::Plain || self.text("exactLengths").is_ok_and(|text| text == "true")
    }

    /// Whether field `name` is present, and neither empty nor zero. NIST writes zero for a number
    /// that it withholds.
    pub fn has_nonzero(&self, name: &str) -> bool {
        let Some(field) = self.field(name) else {
            return false;
        };
        // An overlong value is not scanned, because every case of a file may inherit it.
        field.value.len() > MAX_KEY_DIGITS || field.value.bytes().any(|digit| digit != b'0')
    }

    /// Whether field `name` comes from the answer of another implementation that is being tested.
    pub fn is_under_test(&self, name: &str) -> bool {
        let answer_is_under_test = self.answer.is_some_and(|answer| answer.is_under_test);
        answer_is_under_test
            && self
                .field(name)
                .is_some_and(|field| field.location.file == FileRole::Answers)
    }
}

/// Building errors.
impl Case<'_> {
    /// Returns a failure that points to field `name`. If the field is missing, the failure points
    /// to the start of the answer, or else of the case.
    pub fn failure(&self, name: &str, expected: impl Display, actual: impl Display) -> CheckError {
        let (location, spelling) = match (self.field(name), self.answer) {
            (Some(field), _) => (field.location, field.name),
            (None, Some(answer)) => (answer.location, self.dialect.spellings(&name)[0]),
            (None, None) => (self.location, self.dialect.spellings(&name)[0]),
        };
        CheckError::Failed(Mismatch {
            location,
            field: spelling.to_owned(),
            expected: expected.to_string(),
            actual: actual.to_string(),
            cause: None,
        })
    }

    /// Returns a failure for a field whose `stated` value differs from the value that this library
    /// `computed`. The value from the side that is not under test is reported as the expected one.
    pub fn disagreement(
        &self,
        name: &str,
        stated: impl Display,
        computed: impl Display,
    ) -> CheckError {
        if self.is_under_test(name) {
            self.failure(name, computed, stated)
        } else {
            self.failure(name, stated, computed)
        }
    }

    /// Returns a skip because field `name` holds an unsupported kind of `thing`, such as "hash".
    pub fn unsupported(&self, thing: &str, name: &str) -> CheckError {
        let value = echo::shorten(self.text(name).unwrap_or_default());
        CheckError::Skipped(format!("the {thing} {value} is not supported"))
    }

    /// Returns a failure because the `text` of field `name` does not have the expected form.
    fn unreadable(&self, name: &str, expected_form: &str, text: &str) -> CheckError {
        self.failure(name, expected_form, format!("'{}'", echo::shorten(text)))
    }
}

/// Parsing values.
impl Case<'_> {
    /// Returns the value of field `name` as it is written. A missing field is a failure if the
    /// answer had to supply it, and otherwise a skip.
    pub fn text(&self, name: &str) -> CheckResult<&str> {
        if let Some(field) = self.field(name) {
            return Ok(&field.value);
        }
        if let Some(answer) = self.answer
            && answer.required.contains(name)
        {
            return Err(self.failure(name, "a value", "none"));
        }
        let spelling = self.dialect.spellings(&name)[0];
        Err(CheckError::Skipped(format!("it has no field {spelling}")))
    }

    /// Returns the name of a hash, a padding or the like, in lower case and without punctuation.
    pub fn keyword(&self, name: &str) -> CheckResult<String> {
        Ok(normalise(self.text(name)?))
    }

    /// Removes spaces, tabs and line feeds from the value of field `name`, and passes it to
    /// `parser`. If that returns `None`, the failure says that `expected_form` was expected.
    pub fn parse<T>(
        &self,
        name: &str,
        expected_form: &str,
        parser: impl FnOnce(&str) -> Option<T>,
    ) -> CheckResult<T> {
        let text = self.text(name)?;

        // Most values have no white space and need no copy. Unlike `any`, a fold has no early exit,
        // so the compiler can vectorise the scan.
        let has_whitespace = text
            .bytes()
            .fold(false, |found, byte| found | byte.is_ascii_whitespace());
        let value = if has_whitespace {
            parser(&text.replace([' ', '\t', '\n'], ""))
        } else {
            parser(text)
        };

        value.ok_or_else(|| self.unreadable(name, expected_form, text.trim()))
    }

    /// Parses a size or a count, which the files write in decimal.
    pub fn decimal(&self, name: &str) -> CheckResult<u64> {
        let text = self.text(name)?;
        text.parse()
            .map_err(|_| self.unreadable(name, "a number in decimal", text))
    }

    /// Parses a number in hex that may be negative.
    pub fn signed(&self, name: &str) -> CheckResult<BigInt> {
        self.parse(name, "a number in hex", |digits| {
            BigInt::from_str_radix(digits, 16).ok()
        })
    }

    /// Parses an unsigned number in hex, of any length.
    pub fn unsigned(&self, name: &str) -> CheckResult<BigUint> {
        self.parse(name, "an unsigned number in hex", |digits| {
            BigUint::from_str_radix(digits, 16).ok()
        })
    }

    /// Parses an unsigned number in hex that belongs to a key, or is no longer than a key's
    /// numbers.
    pub fn key_number(&self, name: &str) -> CheckResult<BigUint> {
        self.require_key_sized(name)?;
        self.unsigned(name)
    }

    /// Parses bytes in hex that are no longer than a key's numbers.
    pub fn key_sized_bytes(&self, name: &str) -> CheckResult<Vec<u8>> {
        self.require_key_sized(name)?;
        self.bytes(name)
    }

    fn require_key_sized(&self, name: &str) -> CheckResult {
        let len = self.text(name)?.len();
        if len > MAX_KEY_DIGITS {
            return Err(self.failure(name, format!("at most {MAX_KEY_DIGITS} digits"), len));
        }
        Ok(())
    }

    /// Parses bytes in hex. An odd number of digits is read as if it had a leading zero.
    pub fn bytes(&self, name: &str) -> CheckResult<Vec<u8>> {
        self.parse(name, "bytes in hex", |digits| {
            if digits.len().is_multiple_of(2) {
                hex::decode(digits).ok()
            } else {
                hex::decode(format!("0{digits}")).ok()
            }
        })
    }

    /// Parses the `Result` field, and returns whether it states a pass.
    pub fn stated_verdict(&self) -> CheckResult<bool> {
        let pass = self.dialect.verdict_word(true);
        let fail = self.dialect.verdict_word(false);

        self.parse("Result", &format!("{pass} or {fail}"), |text| {
            let word = match self.dialect {
                Dialect::Acvp => text,
                // A reason may follow the letter, as in `F (3 - Signature changed)`.
                Dialect::Plain | Dialect::Cavp => text.get(..1)?,
            };
            if word == pass {
                Some(true)
            } else if word == fail {
                Some(false)
            } else {
                None
            }
        })
    }
}

/// Comparing stated values with computed values.
impl Case<'_> {
    /// Checks that the `Result` field agrees with the computed verdict, `passes`.
    pub fn expect_verdict(&self, passes: bool) -> CheckResult {
        if self.stated_verdict()? == passes {
            return Ok(());
        }
        let stated = echo::shorten(self.text("Result")?);
        Err(self.disagreement("Result", stated, self.dialect.verdict_word(passes)))
    }

    /// Checks that field `name` holds the number `computed`.
    pub fn expect_number(&self, name: &str, computed: impl Into<BigInt>) -> CheckResult {
        let stated = self.signed(name)?;
        let computed = computed.into();
        if stated == computed {
            return Ok(());
        }
        Err(self.disagreement(name, printed(&stated), printed(&computed)))
    }

    /// Checks that an operation which can fail gave a number, and that field `name` holds it.
    pub fn expect_some_number(
        &self,
        name: &str,
        computed: Option<impl Into<BigInt>>,
    ) -> CheckResult {
        match computed {
            Some(computed) => self.expect_number(name, computed),
            None => Err(self.disagreement(name, printed(&self.signed(name)?), "no result")),
        }
    }

    /// Checks that an operation which can fail gave the bytes `stated`, the value of field `name`.
    pub fn expect_bytes(
        &self,
        name: &str,
        stated: &[u8],
        computed: Result<impl AsRef<[u8]>, impl Display>,
    ) -> CheckResult {
        let computed = match computed {
            Ok(bytes) if bytes.as_ref() == stated => return Ok(()),
            Ok(bytes) => hex::encode(bytes),
            Err(error) => error.to_string(),
        };
        Err(self.disagreement(name, hex::encode(stated), computed))
    }
}

/// Puts zeros in front of `bytes` until there are `len`, for a format that reads a signature or a
/// ciphertext as a number.
pub fn with_leading_zeros(bytes: &[u8], len: usize) -> Vec<u8> {
    let mut padded = vec![0; len.saturating_sub(bytes.len())];
    padded.extend_from_slice(bytes);
    padded
}

/// Returns a number as a report shows it: in hex, or as a summary if it is very long.
fn printed(number: &BigInt) -> String {
    let bits = number.magnitude().bits();
    if bits <= MAX_PRINTED_BITS {
        return format!("{number:x}");
    }
    let low_word = number.magnitude().low_word();
    format!("a number of {bits} bits that ends in {low_word:016x}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::Status::{Passed, Skipped};
    use crate::vectors::testing::{case, failed, mismatch, status};

    /// Returns a case whose only field is `X`.
    fn with_x(value: &str) -> Case<'_> {
        case(Dialect::Plain, &[&[("X", value)]])
    }

    /// Returns a case with `X = 2` from line 7 of a second file, which must supply `X` and `Y`.
    fn answered(is_under_test: bool) -> Case<'static> {
        let location = Location {
            file: FileRole::Answers,
            line: 7,
        };
        let required = AnswerFields {
            results: &["X", "Y"],
            ..AnswerFields::default()
        };

        let mut case = case(Dialect::Cavp, &[&[("Question", "1")]]);
        case.add("X", "2", location);
        case.answer = Some(MergedAnswer {
            location,
            required,
            is_under_test,
        });
        case
    }

    #[test]
    fn numbers_are_in_hex_and_may_hold_white_space() {
        assert_eq!(
            with_x("01 fF\n00").unsigned("X").unwrap(),
            BigUint::from(130816u32)
        );
        assert_eq!(with_x("-1a").signed("X").unwrap(), BigInt::from(-26));
        assert_eq!(with_x("2048").decimal("X").unwrap(), 2048);
    }

    #[test]
    fn bytes_may_lack_a_leading_zero_digit() {
        assert_eq!(with_x("abc").bytes("X").unwrap(), [0x0a, 0xbc]);
        assert_eq!(with_x("0001").bytes("X").unwrap(), [0, 1]);
        assert!(with_x("").bytes("X").unwrap().is_empty());
    }

    #[test]
    fn an_unreadable_value_fails() {
        assert_eq!(status(with_x("-1").unsigned("X")), failed("X"));
        assert_eq!(status(with_x("").signed("X")), failed("X"));
        assert_eq!(status(with_x("ff").decimal("X")), failed("X"));
        assert_eq!(status(with_x("0g").bytes("X")), failed("X"));
    }

    #[test]
    fn a_number_of_a_key_has_a_limited_length() {
        let longest = "1".repeat(MAX_KEY_DIGITS);
        assert_eq!(status(with_x(&longest).key_number("X")), Passed);
        assert_eq!(
            status(with_x(&format!("{longest}1")).key_number("X")),
            failed("X")
        );
    }

    #[test]
    fn zero_stands_for_a_withheld_number() {
        assert!(with_x("010").has_nonzero("X"));
        assert!(!with_x("000").has_nonzero("X"));
        assert!(!with_x("1").has_nonzero("Y"));
    }

    #[test]
    fn a_missing_field_fails_only_if_the_answer_must_supply_it() {
        assert_eq!(status(with_x("1").text("Y")), Skipped);
        assert_eq!(status(answered(true).text("Y")), failed("Y"));
        assert_eq!(status(answered(true).text("Z")), Skipped);
    }

    #[test]
    fn each_dialect_has_its_own_verdicts() {
        let cavp = |text| {
            case(Dialect::Cavp, &[&[("Result", text)]])
                .stated_verdict()
                .ok()
        };
        assert_eq!(cavp("P"), Some(true));
        assert_eq!(cavp("F (3 - Signature changed)"), Some(false));
        assert_eq!(cavp("true"), None);
        assert_eq!(cavp(""), None);

        let acvp = |text| {
            case(Dialect::Acvp, &[&[("testPassed", text)]])
                .stated_verdict()
                .ok()
        };
        assert_eq!(acvp("true"), Some(true));
        assert_eq!(acvp("false"), Some(false));
        assert_eq!(acvp("trueish"), None);
    }

    #[test]
    fn the_side_that_is_not_under_test_gives_the_expected_value() {
        let published = mismatch(answered(false).expect_number("X", 255));
        assert_eq!([published.expected, published.actual], ["2", "ff"]);

        let from_module = mismatch(answered(true).expect_number("X", 255));
        assert_eq!([from_module.expected, from_module.actual], ["ff", "2"]);
        assert_eq!(from_module.location.file, FileRole::Answers);
        assert_eq!(from_module.location.line, 7);
    }
}
