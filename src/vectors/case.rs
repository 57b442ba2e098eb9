//! One case: named values, and the ways to read and compare them. Values stay in the file's text.

use std::borrow::Cow;
use std::fmt::Display;

use super::dialect::{Dialect, same_name, squeezed};
use super::outcome::{Checked, Difference, File, Miss, Place};
use crate::echo;
use crate::num::{BigInt, BigUint};

/// The most fields that are read as one case. No published case has thirty.
pub const MAX_FIELDS: usize = 100;
/// The most text in a part of a key. One value may serve every case of a file, so it must be quick to read.
pub const MAX_KEY_PART: usize = 1 << 16;

pub type Check = fn(&Case) -> Checked;

#[derive(Clone)]
pub struct Field<'a> {
    pub name: &'a str,
    pub value: Cow<'a, str>,
    pub place: Place,
}

/// The answer that a case got from a second file.
#[derive(Clone, Copy)]
pub struct Reply {
    pub place: Place,
    /// The fields that the answer must supply, where a check needs them.
    pub owed: [&'static [&'static str]; 3],
    /// Whether the answer is on trial. Otherwise we are.
    pub judged: bool,
}

#[derive(Clone, Default)]
pub struct Case<'a> {
    pub place: Place,
    pub dialect: Dialect,
    /// Its own, then those that it inherits.
    pub fields: Vec<Field<'a>>,
    /// ACVP's `resultsArray`.
    pub parts: Vec<Case<'a>>,
    pub reply: Option<Reply>,
}

impl<'a> Case<'a> {
    pub fn add(&mut self, name: &'a str, value: impl Into<Cow<'a, str>>, place: Place) {
        if self.fields.is_empty() {
            self.place = place;
        }
        self.fields.push(Field {
            name,
            value: value.into(),
            place,
        });
    }

    /// Whether `written` is how this case spells the field that we call `name`.
    pub fn spells(&self, name: &str, written: &str) -> bool {
        self.dialect
            .spellings(&name)
            .iter()
            .any(|spelling| same_name(spelling, written))
    }

    pub fn field(&self, name: &str) -> Option<&Field<'a>> {
        let spellings = self.dialect.spellings(&name);
        self.fields.iter().find(|field| {
            spellings
                .iter()
                .any(|spelling| same_name(spelling, field.name))
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.field(name).is_some()
    }

    /// Whether it has a number other than zero, which NIST writes for one that is withheld.
    pub fn gives(&self, name: &str) -> bool {
        self.field(name).is_some_and(|field| {
            field.value.len() > MAX_KEY_PART || field.value.bytes().any(|digit| digit != b'0')
        })
    }

    /// Whether the value is another implementation's, and on trial.
    pub fn is_judged(&self, name: &str) -> bool {
        self.reply.is_some_and(|reply| reply.judged)
            && self
                .field(name)
                .is_some_and(|field| field.place.file == File::Answers)
    }

    /// A failure on the line of field `name`.
    pub fn failure(&self, name: &str, expected: impl Display, actual: impl Display) -> Miss {
        let (place, field) = match self.field(name) {
            Some(field) => (field.place, field.name),
            None => (
                self.reply.map_or(self.place, |reply| reply.place),
                self.dialect.spellings(&name)[0],
            ),
        };
        let (field, expected, actual) =
            (field.to_owned(), expected.to_string(), actual.to_string());
        Miss::Failed(Difference {
            place,
            field,
            expected,
            actual,
        })
    }

    /// A failure in which the file and we disagree. What is expected is the word of the one not on trial.
    pub fn disagreement(&self, name: &str, stated: impl Display, computed: impl Display) -> Miss {
        if self.is_judged(name) {
            self.failure(name, computed, stated)
        } else {
            self.failure(name, stated, computed)
        }
    }

    /// A question that lacks a field cannot be run. An answer that lacks one is wrong.
    pub fn text(&self, name: &str) -> Checked<&str> {
        let is_owed = |reply: Reply| reply.owed.iter().any(|names| names.contains(&name));
        match self.field(name) {
            Some(field) => Ok(&field.value),
            None if self.reply.is_some_and(is_owed) => Err(self.failure(name, "a value", "none")),
            None => Err(Miss::Skipped(format!(
                "it has no field {}",
                self.dialect.spellings(&name)[0]
            ))),
        }
    }

    /// The name of a hash, a padding or the like, whatever its letter case and punctuation.
    pub fn word(&self, name: &str) -> Checked<String> {
        Ok(squeezed(self.text(name)?))
    }

    /// A skip, because field `name` holds a kind of `thing` that we do not have.
    pub fn unsupported(&self, thing: &str, name: &str) -> Miss {
        Miss::Skipped(format!(
            "the {thing} {} is not supported",
            echo::shorten(self.text(name).unwrap_or_default())
        ))
    }

    /// A value that cannot be read is a failure, not a skip: the file is damaged.
    pub fn read<T>(
        &self,
        name: &str,
        what: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Checked<T> {
        let text = self.text(name)?;
        let has_blanks = text
            .bytes()
            .fold(false, |found, byte| found | byte.is_ascii_whitespace());
        let value = if has_blanks {
            parse(&text.replace([' ', '\t', '\n'], ""))
        } else {
            parse(text)
        };
        value.ok_or_else(|| self.failure(name, what, format!("'{}'", echo::shorten(text.trim()))))
    }

    /// A size or a count.
    pub fn decimal(&self, name: &str) -> Checked<u64> {
        let text = self.text(name)?;
        text.parse().map_err(|_| {
            self.failure(
                name,
                "a number in decimal",
                format!("'{}'", echo::shorten(text)),
            )
        })
    }

    pub fn integer(&self, name: &str) -> Checked<BigInt> {
        self.read(name, "a number in hex", |digits| {
            BigInt::from_str_radix(digits, 16).ok()
        })
    }

    pub fn natural(&self, name: &str) -> Checked<BigUint> {
        self.read(name, "an unsigned number in hex", |digits| {
            BigUint::from_str_radix(digits, 16).ok()
        })
    }

    /// A number that belongs to a key, or is no longer than one.
    pub fn key_part(&self, name: &str) -> Checked<BigUint> {
        match self.text(name)?.len() {
            ..=MAX_KEY_PART => self.natural(name),
            len => Err(self.failure(name, format!("at most {MAX_KEY_PART} digits"), len)),
        }
    }

    pub fn bytes(&self, name: &str) -> Checked<Vec<u8>> {
        self.read(name, "bytes in hex", |digits| {
            hex::decode(format!("{}{digits}", "0".repeat(digits.len() % 2))).ok()
        })
    }

    /// Whether `Result` says pass or fail. In CAVP a reason may follow the letter.
    pub fn verdict(&self) -> Checked<bool> {
        let [pass, fail] = [true, false].map(|passes| self.dialect.verdict(passes));
        self.read("Result", &format!("{pass} or {fail}"), |text| {
            let says = |word| {
                if self.dialect == Dialect::Acvp {
                    text == word
                } else {
                    text.starts_with(word)
                }
            };
            (says(pass) || says(fail)).then(|| says(pass))
        })
    }

    /// Holds our verdict against `Result`.
    pub fn expect_verdict(&self, passes: bool) -> Checked {
        if self.verdict()? == passes {
            return Ok(());
        }
        Err(self.disagreement(
            "Result",
            echo::shorten(self.text("Result")?),
            self.dialect.verdict(passes),
        ))
    }

    /// Holds `computed`, which may be a refusal, against the number in field `name`.
    pub fn expect(&self, name: &str, computed: Option<impl Into<BigInt>>) -> Checked {
        let shown = |n: BigInt| match n.magnitude().bits() {
            ..=0x10_0000 => format!("{n:x}"),
            bits => format!(
                "a number of {bits} bits that ends in {:016x}",
                n.magnitude().low_word()
            ),
        };
        match (self.integer(name)?, computed.map(Into::into)) {
            (stated, Some(computed)) if stated == computed => Ok(()),
            (stated, computed) => Err(self.disagreement(
                name,
                shown(stated),
                computed.map_or("no result".into(), shown),
            )),
        }
    }

    /// Holds `computed`, which may be an error, against the `stated` bytes of field `name`.
    pub fn expect_bytes(
        &self,
        name: &str,
        stated: &[u8],
        computed: Result<impl AsRef<[u8]>, impl Display>,
    ) -> Checked {
        match computed {
            Ok(computed) if stated == computed.as_ref() => Ok(()),
            computed => {
                let computed = computed.map_or_else(|error| error.to_string(), hex::encode);
                Err(self.disagreement(name, hex::encode(stated), computed))
            }
        }
    }
}
