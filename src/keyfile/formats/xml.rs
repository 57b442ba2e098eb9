//! Reads and writes `<RSAKeyValue>`, which XML Signature defines for a public key and .NET extends
//! to a private one. Each child element holds one number of the key in base64.

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

use super::record;
use crate::encoding::digits::WipedBytes;
use crate::encoding::tree::{Node, Syntax};
use crate::keyfile::cause::Unwritable;
use crate::keyfile::components::{self, ParseError, PrivateComponents};
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::rsa::{PrivateKey, PublicKey};
use crate::search::{RecordMatch, TextMatch};

const START_TAG: &str = "<RSAKeyValue>";
/// The names under which programs write the element of an RSA key.
const RSA_TAGS: [&str; 3] = ["RSAKeyValue", "RSAKeyPair", "RSAParameters"];
/// The children that hold the numbers of an RSA or a DSA key.
const NUMBER_TAGS: [&str; 12] = [
    "Modulus", "Exponent", "D", "P", "Q", "DP", "DQ", "InverseQ", "G", "Y", "J", "X",
];

/// Whether `element` is an RSA key.
pub(crate) fn is_key(element: &Node) -> bool {
    element.syntax == Syntax::Xml
        && RSA_TAGS.contains(&element.raw_name())
        && !element.children.is_empty()
}

/// Reads `element` if its name is that of a key, of any algorithm.
pub(crate) fn read(element: &Node) -> Option<RecordMatch<Entry>> {
    let parsed = match element.raw_name() {
        tag if RSA_TAGS.contains(&tag) => parse_rsa_key(element),
        "DSAKeyValue" => Err(Error::NotRsa("a DSA").into()),
        "ECKeyValue" | "ECDSAKeyValue" => Err(Error::NotRsa("an EC").into()),
        _ => return None,
    };

    // X is the secret number of a DSA key.
    let role = Role::of_key(element.get("D").is_some() || element.get("X").is_some());
    Some(RecordMatch {
        item: parsed.unwrap_or_else(|error| Entry::unusable(Format::Xml, role, error)),
        owns_child: |name| NUMBER_TAGS.contains(&name),
    })
}

fn parse_rsa_key(element: &Node) -> Result<Entry, ParseError> {
    record::check_modulus_is_base64(element, "Modulus")?;
    let [n, e] = &record::numbers(element, &["Modulus", "Exponent"])?[..] else {
        return Err(Error::Damaged("it lacks Modulus or Exponent").into());
    };
    let public = components::public_key(n, e)?;

    let Some(d) = record::number(element, "D")? else {
        return Ok(Entry::public(Format::Xml, public));
    };
    let secrets = PrivateComponents {
        d: Some(d),
        primes: record::numbers(element, &["P", "Q"])?,
        exponents: record::numbers(element, &["DP", "DQ"])?,
        coefficients: record::numbers(element, &["InverseQ"])?,
    };
    Ok(Entry::private(
        Format::Xml,
        public,
        secrets.without_partial_crt(),
    ))
}

/// Makes an unusable entry if `text` starts with an `<RSAKeyValue>` and a child element. The search
/// calls this for a key that the XML parser could not read. The entry reaches to the next key, or
/// to the end of the text.
pub(crate) fn read_unclosed(text: &str) -> Option<TextMatch<Entry>> {
    let rest = text.strip_prefix(START_TAG)?;
    if !rest.trim_ascii_start().starts_with('<') {
        return None;
    }
    let len = START_TAG.len() + rest.find(START_TAG).unwrap_or(rest.len());

    let error = if text[..len].contains("</RSAKeyValue") {
        Error::Damaged("its XML is not valid")
    } else {
        Error::Truncated
    };
    // Nothing shows where the element should have ended, so what follows its tag may be anything.
    let after_tag = START_TAG.len()..len;
    Some(TextMatch {
        item: Entry::unusable(Format::Xml, Role::Unknown, error),
        len,
        free_text: vec![after_tag],
    })
}

/// Writes a public key on one line.
pub(crate) fn write_public(key: &PublicKey) -> WipedBytes {
    XmlWriter::start(key).finish()
}

/// Writes a private key on one line.
///
/// .NET wants D as wide as the modulus, and each prime and CRT value half as wide, with leading
/// zeros. So a key with more than two primes, or with a prime that is wider than that, is an error.
pub(crate) fn write_private(key: &PrivateKey) -> Result<WipedBytes, Error> {
    let primes = key.primes();
    let exponents = key.crt_exponents();
    let coefficients = key.crt_coefficients();
    let ([p, q], [dp, dq], [qinv]) = (&primes[..], &exponents[..], &coefficients[..]) else {
        return Err(unwritable());
    };

    let width = key.public_key().size();
    let half_width = width.div_ceil(2);
    let mut xml = XmlWriter::start(key.public_key());
    xml.padded_number("P", p, half_width)?;
    xml.padded_number("Q", q, half_width)?;
    xml.padded_number("DP", dp, half_width)?;
    xml.padded_number("DQ", dq, half_width)?;
    xml.padded_number("InverseQ", qinv, half_width)?;
    xml.padded_number("D", &key.private_exponent(), width)?;
    Ok(xml.finish())
}

fn unwritable() -> Error {
    Unwritable::MultiPrimeOrUnbalanced.error(Format::Xml)
}

/// An `<RSAKeyValue>` that is being written.
struct XmlWriter {
    text: WipedBytes,
}

impl XmlWriter {
    /// Writes the start tag and the public numbers.
    fn start(key: &PublicKey) -> Self {
        // The buffer must not grow, which would leave a copy of the secrets behind. The numbers are
        // at most 5.5 times as long as the modulus, and base64 adds a third.
        let capacity = 8 * key.size() + 512;
        let mut xml = Self {
            text: Zeroizing::new(Vec::with_capacity(capacity)),
        };
        xml.push(START_TAG);
        xml.number("Modulus", &key.modulus().to_be_bytes());
        xml.number("Exponent", &key.exponent().to_be_bytes());
        xml
    }

    fn finish(mut self) -> WipedBytes {
        self.push("</RSAKeyValue>\n");
        self.text
    }

    /// Writes `number` with leading zeros up to `width` bytes. Fails if it is wider already.
    fn padded_number(&mut self, tag: &str, number: &[u8], width: usize) -> Result<(), Error> {
        let zeros = width.checked_sub(number.len()).ok_or_else(unwritable)?;
        let mut padded = Zeroizing::new(vec![0; width]);
        padded[zeros..].copy_from_slice(number);
        self.number(tag, &padded);
        Ok(())
    }

    /// Writes `number` as the element `tag`. `base64ct` encodes without a lookup table.
    fn number(&mut self, tag: &str, number: &[u8]) {
        let digits = Zeroizing::new(Base64::encode_string(number));
        for piece in ["<", tag, ">", &digits, "</", tag, ">"] {
            self.push(piece);
        }
    }

    fn push(&mut self, piece: &str) {
        self.text.extend_from_slice(piece.as_bytes());
    }
}
