//! Parses the values of fields, and builds the errors that the formats share.

use std::fmt::Display;

use crate::echo;
use crate::rsa::{Error, Hash};
use crate::vectors::case::{Case, Field};
use crate::vectors::outcome::{CheckError, CheckResult, FileRole, Location};

/// The most bytes in the name of a scheme or a hash. Many cases may share one name, and each parses
/// it again.
pub const MAX_NAME_LEN: usize = 256;

/// Returns the location of a line. These formats have no second file.
pub fn on_line(line: u32) -> Location {
    Location {
        file: FileRole::Questions,
        line,
    }
}

/// Splits a `Name = value` line, and trims both parts.
pub fn split_field(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.split_once('=')?;
    Some((name.trim(), value.trim()))
}

/// Returns the error that skips a case for `reason`.
pub fn skip(reason: impl Display) -> CheckError {
    CheckError::Skipped(reason.to_string())
}

/// Returns a case that has only `field`. Its errors point to that very field, even if the file has
/// others of the same name.
pub fn case_of_field<'a>(field: &Field<'a>) -> Case<'a> {
    let mut case = Case::default();
    case.add(field.name, field.value.clone(), field.location);
    case
}

/// Skips the case unless each of its fields is `known`, because any other field might change the
/// right answer. Only the fields that are `repeatable` may occur more than once.
pub fn require_known_fields(case: &Case, known: &[&[&str]], repeatable: &[&str]) -> CheckResult {
    for (index, field) in case.fields.iter().enumerate() {
        if repeatable.contains(&field.name) {
            continue;
        }
        let name = echo::shorten(field.name);
        if !known.iter().any(|names| names.contains(&field.name)) {
            return Err(skip(format!("the field {name} is not supported")));
        }
        let earlier = &case.fields[..index];
        if earlier.iter().any(|other| other.name == field.name) {
            return Err(skip(format!("it has the field {name} twice")));
        }
    }
    Ok(())
}

/// Parses bytes in hex. Unlike NIST's files, these formats never leave out a leading zero digit.
pub fn hex_bytes(case: &Case, name: &str) -> CheckResult<Vec<u8>> {
    case.parse(name, "bytes in hex", |digits| hex::decode(digits).ok())
}

/// Returns the hash called `name`, which may be MD5. An unknown hash is a skip.
pub fn hash_named(name: &str) -> CheckResult<Hash> {
    if name.eq_ignore_ascii_case("MD5") {
        return Ok(Hash::Md5);
    }
    if name.len() <= MAX_NAME_LEN
        && let Some(hash) = Hash::from_name(name)
    {
        return Ok(hash);
    }
    let name = echo::shorten(name);
    Err(skip(format!("the hash {name} is not supported")))
}

/// Returns the skip for an input that should be rejected, when the library stopped with an `error`
/// that says nothing about that input.
pub fn not_judged(error: Error) -> CheckError {
    skip(format!("its input was not judged: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::dialect::Dialect;
    use crate::vectors::testing::Status::{Passed, Skipped};
    use crate::vectors::testing::{Fields, case, failed, status};

    #[test]
    fn unknown_and_repeated_fields_skip_a_case() {
        let check = |fields: Fields| {
            let case = case(Dialect::Plain, &[fields]);
            status(require_known_fields(&case, &[&["Key"]], &["Ctrl"]))
        };
        assert_eq!(check(&[("Key", ""), ("Ctrl", ""), ("Ctrl", "")]), Passed);
        assert_eq!(check(&[("Key", ""), ("Key", "")]), Skipped);
        assert_eq!(check(&[("KEY", "")]), Skipped);
    }

    #[test]
    fn half_a_byte_is_unreadable() {
        let case = case(Dialect::Plain, &[&[("Msg", "abc")]]);
        assert_eq!(status(hex_bytes(&case, "Msg")), failed("Msg"));
    }

    #[test]
    fn md5_is_a_known_hash() {
        assert_eq!(hash_named("md5").unwrap(), Hash::Md5);
        assert_eq!(status(hash_named("MD5-SHA1")), Skipped);
    }
}
