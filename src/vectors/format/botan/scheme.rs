//! Parses Botan's names for schemes, such as `PSS(SHA-256,MGF1,32)`. Most schemes have had several
//! names over the years.

use super::cases::SECTION;
use crate::echo;
use crate::rsa::{Encryption, Hash, SaltLength, Signing};
use crate::vectors::case::Case;
use crate::vectors::format::shared::fields::{MAX_NAME_LEN, hash_named, skip};
use crate::vectors::format::shared::signature::SignaturePadding;
use crate::vectors::outcome::{CheckError, CheckResult};

/// The name of an algorithm, with the arguments in the brackets after it.
pub struct Algorithm<'t> {
    pub name: &'t str,
    pub arguments: Vec<&'t str>,
}

impl<'t> Algorithm<'t> {
    /// Splits `text` at the commas between its outer brackets. Text of any other form is a name
    /// without arguments.
    pub fn parse(text: &'t str) -> Self {
        let mut algorithm = Self {
            name: text,
            arguments: Vec::new(),
        };
        if text.len() > MAX_NAME_LEN {
            return algorithm;
        }
        let Some((name, list)) = text.strip_suffix(')').and_then(|text| text.split_once('('))
        else {
            return algorithm;
        };
        algorithm.name = name;

        let mut depth = 0;
        let mut start = 0;
        for (index, byte) in list.bytes().enumerate() {
            match byte {
                b'(' => depth += 1,
                b')' => depth -= 1,
                b',' if depth == 0 => {
                    algorithm.arguments.push(&list[start..index]);
                    start = index + 1;
                }
                _ => {}
            }
        }
        algorithm.arguments.push(&list[start..]);
        algorithm
    }
}

/// Returns the hash that Botan calls `name`. An unknown hash is a skip.
pub fn parse_hash(name: &str) -> CheckResult<Hash> {
    match name {
        "SHA-160" => Ok(Hash::Sha1),
        "SHA-3(224)" => Ok(Hash::Sha3_224),
        "SHA-3(256)" => Ok(Hash::Sha3_256),
        "SHA-3(384)" => Ok(Hash::Sha3_384),
        "SHA-3(512)" => Ok(Hash::Sha3_512),
        _ => hash_named(name),
    }
}

/// Returns the name of the scheme of `case`. As in Botan, a section overrides a `Padding` field.
pub fn scheme_name<'c>(case: &'c Case) -> CheckResult<&'c str> {
    case.text(SECTION)
        .or_else(|_| case.text("Padding"))
        .map_err(|_| skip("neither a section nor a Padding field names its scheme"))
}

fn unsupported(name: &str) -> CheckError {
    let name = echo::shorten(name);
    skip(format!("the scheme {name} is not supported"))
}

/// A signature scheme.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SignatureScheme {
    /// The message is hashed, and its digest is padded.
    Hashed(Hash, SignaturePadding),
    /// The message itself is padded.
    Unhashed(SignaturePadding),
    X931(Hash),
}

/// Parses the name of a signature scheme.
pub fn parse_signature_scheme(text: &str) -> CheckResult<SignatureScheme> {
    use SignaturePadding::{Bare, Raw, Standard};
    use SignatureScheme::{Hashed, Unhashed, X931};

    let algorithm = Algorithm::parse(text);
    let name = match algorithm.name {
        "EMSA3" | "EMSA_PKCS1" | "EMSA-PKCS1-v1_5" => "PKCS1v15",
        "EMSA4" | "PSSR" | "EMSA-PSS" | "PSS-MGF1" => "PSS",
        "PSSR_Raw" => "PSS_Raw",
        "EMSA2" | "EMSA_X931" => "X9.31",
        name => name,
    };

    match (name, &algorithm.arguments[..]) {
        ("Raw", []) => Ok(Unhashed(Raw)),
        ("EMSA1", [hash]) => Ok(Hashed(parse_hash(hash)?, Raw)),
        ("X9.31", [hash]) => Ok(X931(parse_hash(hash)?)),
        ("PKCS1v15", ["Raw"]) => Ok(Unhashed(Bare)),
        ("PKCS1v15", ["Raw", hash]) => {
            let hash = parse_hash(hash)?;
            Ok(Unhashed(Standard(Signing::Pkcs1 { hash })))
        }
        ("PKCS1v15", [hash]) => {
            let hash = parse_hash(hash)?;
            Ok(Hashed(hash, Standard(Signing::Pkcs1 { hash })))
        }
        ("PSS" | "PSS_Raw", [hash, rest @ ..]) => {
            let hash = parse_hash(hash)?;
            let salt = match rest {
                [] | ["MGF1"] => SaltLength::Auto,
                ["MGF1", len] => SaltLength::Exact(len.parse().map_err(|_| unsupported(text))?),
                _ => return Err(unsupported(text)),
            };
            if name == "PSS_Raw" {
                return Ok(Unhashed(pss(hash, salt)));
            }
            Ok(Hashed(hash, pss(hash, salt)))
        }
        _ => Err(unsupported(text)),
    }
}

/// Returns PSS as Botan has it, with one hash for the message and the mask.
pub fn pss(hash: Hash, salt: SaltLength) -> SignaturePadding {
    SignaturePadding::Standard(Signing::Pss {
        hash,
        mgf1_hash: hash,
        salt,
    })
}

/// Parses the name of an encryption scheme. The result is `None` for no padding.
pub fn parse_encryption_scheme(text: &str) -> CheckResult<Option<Encryption>> {
    let algorithm = Algorithm::parse(text);
    let (hash, rest) = match (algorithm.name, &algorithm.arguments[..]) {
        ("Raw", []) => return Ok(None),
        ("PKCS1v15" | "EME-PKCS1-v1_5", []) => return Ok(Some(Encryption::Pkcs1)),
        ("OAEP" | "EME-OAEP" | "EME1", [hash, rest @ ..]) => (parse_hash(hash)?, rest),
        _ => return Err(unsupported(text)),
    };

    let (mask, label) = match *rest {
        [] => ("MGF1", ""),
        [mask] => (mask, ""),
        [mask, label] if label.is_ascii() => (mask, label),
        _ => return Err(unsupported(text)),
    };
    let mask = Algorithm::parse(mask);
    let mgf1_hash = match (mask.name, &mask.arguments[..]) {
        ("MGF1", []) => hash,
        ("MGF1", [mgf1_hash]) => parse_hash(mgf1_hash)?,
        _ => return Err(unsupported(text)),
    };
    Ok(Some(Encryption::Oaep {
        hash,
        mgf1_hash,
        label: label.into(),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_and_new_names_mean_the_same() {
        for [old, new] in [
            ["EMSA3(SHA-160)", "PKCS1v15(SHA-1)"],
            ["EMSA_PKCS1(Raw,SHA-256)", "PKCS1v15(Raw,SHA-256)"],
            ["EMSA4(SHA-3(256),MGF1)", "PSS(SHA-3(256))"],
            ["PSSR_Raw(SHA-1,MGF1,0)", "PSS_Raw(SHA-1,MGF1,0)"],
        ] {
            let old = parse_signature_scheme(old).unwrap();
            assert_eq!(old, parse_signature_scheme(new).unwrap());
        }
    }

    #[test]
    fn oaep_may_name_a_mask_and_a_label() {
        let expected = Encryption::Oaep {
            hash: Hash::Sha512_256,
            mgf1_hash: Hash::Sha3_224,
            label: b"TCPA".into(),
        };
        let scheme = parse_encryption_scheme("EME1(SHA-512-256,MGF1(SHA-3(224)),TCPA)");
        assert_eq!(scheme.unwrap(), Some(expected));
    }

    #[test]
    fn a_name_is_understood_in_full_or_not_at_all() {
        for text in [
            "PSS",
            "PSS()",
            "PSS(SHA-1",
            "PSS(SHA-1))",
            "PSS(SHA-1,MGF2)",
            "PSS(SHA-1,MGF1,x)",
            "PSS(SHA-1,MGF1,2,3)",
            "PKCS1v15(RIPEMD-160)",
            "OAEP(SHA-1)",
        ] {
            assert!(parse_signature_scheme(text).is_err(), "{text}");
        }
    }
}
