//! Splits the text of a distinguished name into its parts, and each part into its attributes.
//!
//! There are two notations: RFC 4514's `CN=…,O=…` and OpenSSL's `/O=…/CN=…`. In both, `+` joins the
//! attributes of one part. The text is first turned into [`Symbol`]s, which record whether they
//! were escaped or quoted. Only a symbol that was neither can separate anything or be trimmed.
//!
//! The parser in `x509-cert` is not used, because it takes only the strict form of the first
//! notation. This parser also takes spaces around separators, quoted values, and a `+` that is
//! plainly part of a value.

use der::asn1::ObjectIdentifier;

use crate::echo;
use crate::keyfile::distinguished_name::ATTRIBUTE_NAMES;

/// Other spellings of attribute types, each with the usual one.
const SYNONYMS: [(&str, &str); 14] = [
    ("E", "emailAddress"),
    ("email", "emailAddress"),
    ("S", "ST"),
    ("commonName", "CN"),
    ("countryName", "C"),
    ("domainComponent", "DC"),
    ("givenName", "GN"),
    ("localityName", "L"),
    ("organizationName", "O"),
    ("organizationalUnitName", "OU"),
    ("stateOrProvinceName", "ST"),
    ("streetAddress", "street"),
    ("surname", "SN"),
    ("userId", "UID"),
];

/// How many of [`ATTRIBUTE_NAMES`] a message lists.
const COMMON_TYPE_COUNT: usize = 9;

/// A way to write a distinguished name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Notation {
    /// RFC 4514's, with the most specific part first.
    Commas,
    /// OpenSSL's, with the parts in the order in which they are encoded.
    Slashes,
}

/// One `TYPE=VALUE`, such as `CN=example.org`.
#[derive(Debug, PartialEq)]
pub(super) struct Attribute {
    pub(super) kind: ObjectIdentifier,
    pub(super) value: Value,
}

/// The value of an attribute, with its quotes and escapes undone.
#[derive(Debug, PartialEq)]
pub(super) enum Value {
    Text(String),
    /// The value was `#` and its encoding in hex.
    Der(Vec<u8>),
}

/// One character of the name, after its quotes and escapes have been undone.
#[derive(Clone, Copy)]
struct Symbol {
    character: char,
    /// Whether the character was escaped or quoted, and so has no special meaning.
    is_literal: bool,
}

impl Symbol {
    /// Whether this is `special`, with its special meaning.
    fn is(self, special: char) -> bool {
        !self.is_literal && self.character == special
    }

    fn is_space(self) -> bool {
        !self.is_literal && self.character.is_ascii_whitespace()
    }
}

impl Notation {
    /// Tells the notation of `text` by its first character.
    pub(super) fn of(text: &str) -> Self {
        if text.trim_start().starts_with('/') {
            Self::Slashes
        } else {
            Self::Commas
        }
    }

    fn separator(self) -> char {
        match self {
            Self::Commas => ',',
            Self::Slashes => '/',
        }
    }
}

/// Returns the parts of a name in the order of `text`. Each part has one attribute, or several
/// joined by `+`.
pub(super) fn parse(text: &str, notation: Notation) -> Result<Vec<Vec<Attribute>>, String> {
    let symbols = read_symbols(text, notation)?;
    let mut parts = Vec::new();
    for part in symbols.split(|symbol| symbol.is(notation.separator())) {
        if trim(part).is_empty() {
            continue;
        }
        let mut attributes = Vec::new();
        for piece in split_attributes(part) {
            attributes.push(parse_attribute(piece, notation)?);
        }
        parts.push(attributes);
    }
    Ok(parts)
}

/// Returns what messages call an attribute of the type `kind`: its short name or its dotted number.
pub(super) fn type_name(kind: ObjectIdentifier) -> String {
    match ATTRIBUTE_NAMES.iter().find(|(known, _)| *known == kind) {
        Some((_, name)) => (*name).to_owned(),
        None => echo::shorten(&kind.to_string()).into_owned(),
    }
}

/// Turns `text` into symbols, undoing its escapes and quotes. A quote is special only in the
/// notation with commas, and can open only at the start of a value.
fn read_symbols(text: &str, notation: Notation) -> Result<Vec<Symbol>, String> {
    let mut symbols: Vec<Symbol> = Vec::new();
    let mut is_quoted = false;
    let mut rest = text;
    while let Some(character) = rest.chars().next() {
        if character == '\\' {
            let unescaped;
            (unescaped, rest) = unescape(rest, notation)?;
            symbols.extend(unescaped.chars().map(|character| Symbol {
                character,
                is_literal: true,
            }));
            continue;
        }

        rest = &rest[character.len_utf8()..];
        let is_quote = character == '"' && notation == Notation::Commas;
        if is_quote && (is_quoted || is_at_start_of_value(&symbols)) {
            is_quoted = !is_quoted;
        } else {
            symbols.push(Symbol {
                character,
                is_literal: is_quoted,
            });
        }
    }
    if is_quoted {
        return Err("a quote in the subject is not closed".to_owned());
    }
    Ok(symbols)
}

/// Whether `symbols` end with the `=` after a type, and not with one that is part of a value.
fn is_at_start_of_value(symbols: &[Symbol]) -> bool {
    let mut backwards = symbols.iter().rev().filter(|symbol| !symbol.is_space());
    if !backwards.next().is_some_and(|symbol| symbol.is('=')) {
        return false;
    }
    // An `=` is part of a value if its attribute has had one already.
    let sign_before = backwards.find(|symbol| symbol.is('=') || symbol.is(',') || symbol.is('+'));
    sign_before.is_none_or(|symbol| !symbol.is('='))
}

/// Reads the escape that starts `text`. Returns what it stands for, and the rest of the text.
fn unescape(text: &str, notation: Notation) -> Result<(String, &str), String> {
    // One character may take several bytes, each with an escape of its own (RFC 4514, 3).
    let mut bytes = Vec::new();
    let mut rest = text;
    while notation == Notation::Commas
        && let Some(digits) = rest.strip_prefix('\\').and_then(|rest| rest.get(..2))
        && let Ok(byte) = hex::decode(digits)
    {
        bytes.extend(byte);
        rest = &rest[3..];
    }
    if !bytes.is_empty() {
        let Ok(unescaped) = String::from_utf8(bytes) else {
            return Err(
                r"the escaped bytes are not UTF-8; write a backslash itself as \\".to_owned(),
            );
        };
        return Ok((unescaped, rest));
    }

    let rest = &text[1..];
    let Some(character) = rest.chars().next() else {
        return Err(
            r"the subject ends with a backslash; write a backslash itself as \\".to_owned(),
        );
    };
    if character.is_ascii_punctuation() || character == ' ' {
        return Ok((character.to_string(), &rest[1..]));
    }
    // Any other escape is an error. This case only gets a better message: people write `//O=…\CN=…`
    // to keep Git Bash from making a path of it.
    if let Some((name, _)) = rest.split_once('=')
        && type_named(name.trim()).is_some()
    {
        return Err(
            "a backslash stands between the parts of the subject; put commas there, as in CN=…,O=…"
                .to_owned(),
        );
    }
    Err(format!(
        r"\{character} is not an escape; write a backslash itself as \\"
    ))
}

/// Splits a part at each `+` that is followed by `TYPE=`. Any other `+` is text, as in
/// `O=Acme + Sons`.
fn split_attributes(part: &[Symbol]) -> Vec<&[Symbol]> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for (i, symbol) in part.iter().enumerate() {
        if symbol.is('+') && leading_type(&part[i + 1..]).is_some() {
            pieces.push(&part[start..i]);
            start = i + 1;
        }
    }
    pieces.push(&part[start..]);
    pieces
}

/// If `symbols` start with a word or a dotted number and then `=`, returns that word or number.
fn leading_type(symbols: &[Symbol]) -> Option<String> {
    let may_be_in_type = |symbol: &Symbol| {
        symbol.character.is_ascii_alphanumeric()
            || symbol.is('-')
            || symbol.is('.')
            || symbol.is_space()
    };
    let len = symbols.iter().position(|symbol| !may_be_in_type(symbol))?;
    if !symbols[len].is('=') {
        return None;
    }
    let name = text_of(trim(&symbols[..len]));
    let is_word = name.starts_with(char::is_alphabetic) && !name.contains(char::is_whitespace);
    (is_word || type_named(&name).is_some()).then_some(name)
}

/// Parses one `TYPE=VALUE`.
fn parse_attribute(piece: &[Symbol], notation: Notation) -> Result<Attribute, String> {
    let separator = notation.separator();
    let Some(equals_sign) = piece.iter().position(|symbol| symbol.is('=')) else {
        return Err(format!(
            r"'{}' is not NAME=VALUE; write a {separator} in a value as \{separator}",
            echo::shorten(&text_of(trim(piece)))
        ));
    };
    let name = text_of(&piece[..equals_sign]).trim().to_owned();
    let value = trim(&piece[equals_sign + 1..]);

    let Some(kind) = type_named(&name) else {
        return Err(explain_unknown_type(&name, separator));
    };
    if has_other_separator(value) {
        return Err(format!(
            "{} runs into another part; put {separator} between parts, or a backslash before a , / or ; in a value",
            type_name(kind)
        ));
    }

    let value = match decode_hex_value(value) {
        Some(der) if notation == Notation::Commas => Value::Der(der),
        _ => Value::Text(text_of(value)),
    };
    Ok(Attribute { kind, value })
}

/// Returns the error for a `name` that is no known type of attribute.
fn explain_unknown_type(name: &str, separator: char) -> String {
    let shown = echo::shorten(name);
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        return format!(
            "'{shown}' is not a supported dotted number (OID): it needs three parts or more, \
             the second below 40 and each below 2^32"
        );
    }
    let common = ATTRIBUTE_NAMES.map(|(_, name)| name)[..COMMON_TYPE_COUNT].join(", ");
    format!(
        "'{shown}' is not a known attribute such as {common}; give a rarer type by its dotted \
         number, and write a {separator} or + in a value as \\{separator} or \\+"
    )
}

/// Whether a value seems to go on with another attribute, behind a sign that separates parts only
/// in some other notation.
fn has_other_separator(value: &[Symbol]) -> bool {
    value.iter().enumerate().any(|(i, symbol)| {
        let is_separator = symbol.is(',') || symbol.is('/') || symbol.is(';');
        is_separator
            && leading_type(&value[i + 1..]).is_some_and(|name| type_named(&name).is_some())
    })
}

/// Decodes a value that is `#` and hex. A value of under three bytes, such as `#12`, stays text: no
/// string with a character in it has so short an encoding.
fn decode_hex_value(value: &[Symbol]) -> Option<Vec<u8>> {
    let (first, digits) = value.split_first()?;
    if !first.is('#') {
        return None;
    }
    hex::decode(text_of(digits))
        .ok()
        .filter(|der| der.len() > 2)
}

/// Finds the type of attribute with this name, in any case, or with this dotted number.
fn type_named(name: &str) -> Option<ObjectIdentifier> {
    let synonym = SYNONYMS
        .iter()
        .find(|(other, _)| other.eq_ignore_ascii_case(name));
    let name = synonym.map_or(name, |(_, usual)| usual);
    let known = ATTRIBUTE_NAMES
        .iter()
        .find(|(_, known)| known.eq_ignore_ascii_case(name));
    match known {
        Some((kind, _)) => Some(*kind),
        // Java writes `OID.` before a number.
        None => ObjectIdentifier::new(name.strip_prefix("OID.").unwrap_or(name)).ok(),
    }
}

/// Removes the white space at both ends of `symbols`, unless it was escaped or quoted.
fn trim(mut symbols: &[Symbol]) -> &[Symbol] {
    while symbols.first().is_some_and(|symbol| symbol.is_space()) {
        symbols = &symbols[1..];
    }
    while symbols.last().is_some_and(|symbol| symbol.is_space()) {
        symbols = &symbols[..symbols.len() - 1];
    }
    symbols
}

fn text_of(symbols: &[Symbol]) -> String {
    symbols.iter().map(|symbol| symbol.character).collect()
}
