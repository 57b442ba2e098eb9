//! One case: named values, and the ways to read and compare them.

use std::fmt::Display;

use crate::num::{BigInt, BigUint};

/// How a case did not pass.
pub enum Miss {
    Failed { line: u64, field: String, expected: String, actual: String },
    Skipped(String),
}

pub type Checked<T = ()> = Result<T, Miss>;
pub type Check = fn(&Case) -> Checked;

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub value: String,
    pub line: u64,
}

#[derive(Clone, Default)]
pub struct Case {
    pub line: u64,
    /// Its own, then those that it inherits.
    pub fields: Vec<Field>,
}

impl Case {
    pub fn add(&mut self, name: &str, value: &str, line: u64) {
        if self.fields.is_empty() {
            self.line = line;
        }
        self.fields.push(Field { name: name.to_owned(), value: value.to_owned(), line });
    }

    pub fn names(&self) -> Vec<&str> {
        self.fields.iter().map(|field| &*field.name).collect()
    }

    fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.field(name).is_some()
    }

    pub fn text(&self, name: &str) -> Checked<&str> {
        self.field(name)
            .map(|field| &*field.value)
            .ok_or_else(|| Miss::Skipped(format!("it has no field {name}")))
    }

    /// A failure on the line of field `name`.
    pub fn failure(&self, name: &str, expected: impl Display, actual: impl Display) -> Miss {
        let line = self.field(name).map_or(self.line, |field| field.line);
        Miss::Failed {
            line,
            field: name.to_owned(),
            expected: expected.to_string(),
            actual: actual.to_string(),
        }
    }

    /// A value that cannot be read is a failure, not a skip: the file is damaged.
    fn read<T>(&self, name: &str, what: &str, parse: impl FnOnce(&str) -> Option<T>) -> Checked<T> {
        let text = self.text(name)?;
        parse(&text.replace([' ', '\t'], "")).ok_or_else(|| self.failure(name, what, format!("'{text}'")))
    }

    pub fn integer(&self, name: &str) -> Checked<BigInt> {
        self.read(name, "a number in hex", |digits| BigInt::from_str_radix(digits, 16).ok())
    }

    pub fn natural(&self, name: &str) -> Checked<BigUint> {
        self.read(name, "an unsigned number in hex", |digits| BigUint::from_str_radix(digits, 16).ok())
    }

    pub fn naturals(&self, name: &str) -> Checked<Vec<BigUint>> {
        self.read(name, "numbers in hex", |list| {
            list.split(',').map(|digits| BigUint::from_str_radix(digits, 16).ok()).collect()
        })
    }

    pub fn bytes(&self, name: &str) -> Checked<Vec<u8>> {
        self.read(name, "bytes in hex", |digits| {
            hex::decode(format!("{}{digits}", "0".repeat(digits.len() % 2))).ok()
        })
    }

    /// Whether the field starts with `P` for pass, or `F` for fail.
    pub fn verdict(&self, name: &str) -> Checked<bool> {
        self.read(name, "P or F", |text| text.starts_with(['P', 'F']).then(|| text.starts_with('P')))
    }

    /// Holds `actual`, which may be a refusal, against the number in field `name`.
    pub fn expect(&self, name: &str, actual: Option<impl Into<BigInt>>) -> Checked {
        match (self.integer(name)?, actual.map(Into::into)) {
            (expected, Some(actual)) if expected == actual => Ok(()),
            (expected, actual) => Err(self.failure(
                name,
                format!("{expected:x}"),
                actual.map_or("no result".into(), |n| format!("{n:x}")),
            )),
        }
    }

    /// Holds `actual`, which may be an error, against the bytes in field `name`.
    pub fn expect_bytes(&self, name: &str, actual: Result<impl AsRef<[u8]>, impl Display>) -> Checked {
        match (self.bytes(name)?, actual) {
            (expected, Ok(actual)) if expected == actual.as_ref() => Ok(()),
            (expected, actual) => Err(self.failure(
                name,
                hex::encode(expected),
                actual.map_or_else(|error| error.to_string(), hex::encode),
            )),
        }
    }
}
