//! Parses the byte strings of a stanza.

use crate::vectors::case::Case;
use crate::vectors::format::shared::fields::{case_of_field, skip};
use crate::vectors::outcome::CheckResult;

/// The most bytes in a message that repeats a piece. The customary million letters fit.
const MAX_REPEATED_LEN: usize = 1 << 20;

/// Parses field `name`, which holds hex, a string in double quotes, or `NULL` for no bytes.
pub fn read_bytes(case: &Case, name: &str) -> CheckResult<Vec<u8>> {
    let text = case.text(name)?;
    if text == "NULL" {
        return Ok(Vec::new());
    }
    let Some(after_quote) = text.strip_prefix('"') else {
        return case.parse(name, "bytes in hex, or a quoted string", parse_hex);
    };

    // The file has been decoded as text, so the bytes behind other characters are not known.
    if !after_quote.is_ascii() {
        return Err(skip(format!("its {name} is a string that is not ASCII")));
    }
    let Some(content) = after_quote.strip_suffix('"') else {
        return Err(case.failure(name, "a closing quote", "none"));
    };
    let content = content.replace("\\n", "\n");
    if content.contains('\\') {
        return Err(case.failure(name, "no escape but \\n", "another"));
    }
    Ok(content.into_bytes())
}

/// Parses hex that may have colons between its bytes.
pub fn parse_hex(digits: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for group in digits.split(':') {
        bytes.extend(hex::decode(group).ok()?);
    }
    Some(bytes)
}

/// Joins the `Input` fields. Each `Count` or `Ncopy` repeats the `Input` before it.
pub fn read_input(case: &Case) -> CheckResult<Vec<u8>> {
    // A stanza without an input is skipped.
    case.text("Input")?;

    let mut input = Vec::new();
    let mut piece_start = 0;
    for field in &case.fields {
        if field.name == "Input" {
            piece_start = input.len();
            input.extend(read_bytes(&case_of_field(field), "Input")?);
        } else if field.name == "Count" || field.name == "Ncopy" {
            let count = case_of_field(field).decimal(field.name)?;
            let count = usize::try_from(count).unwrap_or(usize::MAX);
            let piece = input.split_off(piece_start);
            if piece.len().saturating_mul(count) > MAX_REPEATED_LEN.saturating_sub(piece_start) {
                return Err(skip("its repeated input is over the limit of 1 MiB"));
            }
            input.extend(piece.repeat(count));
        }
    }
    Ok(input)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::dialect::Dialect;
    use crate::vectors::testing::Status::Skipped;
    use crate::vectors::testing::{Fields, case, failed, status};

    fn input(fields: Fields) -> CheckResult<Vec<u8>> {
        read_input(&case(Dialect::Plain, &[fields]))
    }

    #[test]
    fn bytes_have_several_spellings() {
        for text in ["61200a", "61:20:0A", r#""a \n""#] {
            assert_eq!(input(&[("Input", text)]).unwrap(), b"a \n");
        }
        for text in ["", "NULL", r#""""#] {
            assert_eq!(input(&[("Input", text)]).unwrap(), b"");
        }
        for text in ["6", "6:1", r#"""#, r#""\t""#] {
            assert_eq!(status(input(&[("Input", text)])), failed("Input"));
        }
        assert_eq!(status(input(&[("Input", "\"é\"")])), Skipped);
    }

    #[test]
    fn only_the_last_piece_is_repeated() {
        let fields = [
            ("Input", "61"),
            ("Input", "62"),
            ("Ncopy", "2"),
            ("Count", "3"),
        ];
        assert_eq!(input(&fields).unwrap(), b"abbbbbb");

        let too_many = [("Input", "61"), ("Count", "18446744073709551615")];
        assert_eq!(status(input(&too_many)), Skipped);
    }
}
