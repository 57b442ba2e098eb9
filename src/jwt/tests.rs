//! Tests of each check of a token, and of the selection of its key.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use super::header::BadHeader;
use super::object::JsonType;
use super::*;
use crate::keyfile::tests::{KEYS, listing, public};
use crate::keyfile::{Error, Format, Objection};
use crate::rsa::{Hash, Signing};
use crate::testing::rng;

const NOW: f64 = 1000.5;
const CLAIMS: &str = r#"{"exp": 2000}"#;

/// An RS256 token by the key at `signer`, with `members` added to its header.
fn token(signer: usize, members: &str, payload: &[u8]) -> Token {
    let separator = if members.is_empty() { "" } else { "," };
    let header = format!(r#"{{"alg": "RS256"{separator}{members}}}"#);
    let signed = [header.as_bytes(), payload]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part))
        .join(".");
    let scheme = Signing::Pkcs1 { hash: Hash::Sha256 };
    let signature = KEYS[signer]
        .sign(scheme, signed.as_bytes(), &mut rng(0))
        .unwrap();
    Token::parse(&format!(
        "{signed}.{}",
        BASE64_URL_SAFE_NO_PAD.encode(signature)
    ))
    .unwrap()
}

fn jwk(index: usize, members: &str) -> String {
    let separator = if members.is_empty() { "" } else { "," };
    public(index, Format::Jwk, "").replacen('{', &format!("{{{members}{separator}"), 1)
}

fn set(keys: &[String]) -> String {
    format!(r#"{{"keys": [{}]}}"#, keys.join(","))
}

fn policy() -> Policy<'static> {
    Policy {
        now: NOW,
        ..Policy::default()
    }
}

fn verify(token: &Token, keys: &str, policy: &Policy) -> Result<Vec<Warning>, Rejection> {
    let verified = Verifier::new(token, policy)?
        .verify(&mut listing(keys))
        .unwrap()?;
    Ok(verified.warnings)
}

/// The verdict on a token with these header members and claims, by the right key.
fn verdict(members: &str, claims: &str, policy: &Policy) -> Result<Vec<Warning>, Rejection> {
    verify(&token(0, members, claims.as_bytes()), &jwk(0, ""), policy)
}

/// The verdict on a sound token by the key at `signer`, which may have a `kid`.
fn selects(signer: usize, kid: Option<&str>, keys: &str) -> Result<Vec<Warning>, Rejection> {
    let members = kid.map_or(String::new(), |kid| format!(r#""kid": "{kid}""#));
    verify(&token(signer, &members, CLAIMS.as_bytes()), keys, &policy())
}

#[test]
fn a_sound_token_is_valid_even_under_a_strict_policy() {
    let strict = Policy {
        is_strict: true,
        ..policy()
    };
    assert_eq!(
        verdict(r#""typ": "JWT", "b64": true"#, CLAIMS, &strict),
        Ok(Vec::new())
    );
}

#[test]
fn the_algorithm_must_be_the_one_asked_for_and_the_keys() {
    let only_pss = Policy {
        algorithm: Algorithm::named("PS256"),
        ..policy()
    };
    assert!(matches!(
        verdict("", CLAIMS, &only_pss),
        Err(Rejection::WrongAlgorithm { .. })
    ));
    assert_eq!(
        selects(0, None, &jwk(0, r#""alg": "RS512""#)),
        Err(Rejection::NotTheKeysAlgorithm("RS256"))
    );

    for header in [
        r#"{"alg": "none"}"#,
        r#"{"alg": "HS256"}"#,
        r#"{"alg": "rs256"}"#,
        "{}",
    ] {
        let token =
            Token::parse(&format!("{}.e30.", BASE64_URL_SAFE_NO_PAD.encode(header))).unwrap();
        assert!(matches!(
            verify(&token, &jwk(0, ""), &policy()),
            Err(Rejection::UnsupportedAlgorithm(_))
        ));
    }
}

#[test]
fn an_extension_or_an_unencoded_payload_is_refused() {
    assert!(matches!(
        verdict(r#""crit": []"#, CLAIMS, &policy()),
        Err(Rejection::Critical(_))
    ));
    assert_eq!(
        verdict(r#""b64": false"#, CLAIMS, &policy()),
        Err(Rejection::UnencodedPayload)
    );
}

#[test]
fn types_are_compared_as_media_types() {
    for (typ, expected, is_same) in [
        ("at+jwt", "AT+JWT", true),
        ("at+jwt", "application/at+jwt", true),
        ("Application/JWT", "jwt", true),
        ("text/jwt", "jwt", false),
        ("JWT", "at+jwt", false),
        ("a;b=C", "a;b=c", false),
    ] {
        let policy = Policy {
            token_type: Some(expected),
            ..policy()
        };
        let result = verdict(&format!(r#""typ": "{typ}""#), CLAIMS, &policy);
        assert_eq!(result.is_ok(), is_same, "{typ} and {expected}");
        assert!(matches!(
            verdict("", CLAIMS, &policy),
            Err(Rejection::WrongType { .. })
        ));
    }
}

#[test]
fn times_are_compared_with_their_fractions() {
    let is_valid =
        |claims: &str, leeway: f64| verdict("", claims, &Policy { leeway, ..policy() }).is_ok();
    assert!(is_valid(r#"{"nbf": 1000.25, "exp": 1000.75}"#, 0.0));
    assert!(is_valid(r#"{"nbf": 1000.5}"#, 0.0));
    assert!(!is_valid(r#"{"exp": 1000.5}"#, 0.0));
    assert!(!is_valid(r#"{"nbf": 1000.75}"#, 0.0));
    assert!(is_valid(r#"{"nbf": 1001, "exp": 1000}"#, 1.0));
    assert_eq!(
        verdict("", r#"{"exp": "2000"}"#, &policy()),
        Err(Rejection::NotATime("exp"))
    );
}

#[test]
fn the_issuer_and_the_audience_must_match_exactly() {
    let policy = Policy {
        issuer: Some("me"),
        audience: Some("you"),
        ..policy()
    };
    assert!(verdict("", r#"{"iss": "me", "aud": "you"}"#, &policy).is_ok());
    assert!(verdict("", r#"{"iss": "me", "aud": ["them", "you"]}"#, &policy).is_ok());
    assert!(matches!(
        verdict("", r#"{"iss": "Me", "aud": "you"}"#, &policy),
        Err(Rejection::WrongIssuer { .. })
    ));
    assert!(matches!(
        verdict("", r#"{"iss": "me", "aud": "yours"}"#, &policy),
        Err(Rejection::WrongAudience { .. })
    ));
    assert!(matches!(
        verdict("", "plain text", &policy),
        Err(Rejection::WrongIssuer { .. })
    ));
}

#[test]
fn no_claim_is_looked_at_until_the_signature_holds() {
    let expired = token(1, "", br#"{"exp": 1}"#);
    assert_eq!(
        verify(&expired, &jwk(0, ""), &policy()),
        Err(Rejection::Signature)
    );
}

#[test]
fn each_warning_is_a_rejection_under_a_strict_policy() {
    let wrong = |name, expected| Warning::WrongJsonType { name, expected };
    let objection = |objection| Warning::KeyNotForVerifying(objection);
    let operations = |names: &[&str]| {
        objection(Objection::Operations(
            names.iter().map(|&name| name.into()).collect(),
        ))
    };
    let strict = Policy {
        is_strict: true,
        ..policy()
    };
    for (header, payload, key, warning) in [
        ("", r#"[{"exp": 1}]"#, "", Warning::NoClaims),
        (r#""cty": "JWT""#, "a.b.c", "", Warning::NoClaims),
        (r#""kid": 1"#, CLAIMS, "", wrong("kid", JsonType::String)),
        (r#""x5c": "a""#, CLAIMS, "", wrong("x5c", JsonType::Strings)),
        (
            "",
            r#"{"exp": 2000, "iat": "x"}"#,
            "",
            wrong("iat", JsonType::Number),
        ),
        (
            "",
            r#"{"exp": 2000, "sub": 7}"#,
            "",
            wrong("sub", JsonType::String),
        ),
        ("", "{}", "", Warning::NoExpiry),
        (
            "",
            r#"{"exp": 2000, "aud": "you"}"#,
            "",
            Warning::UncheckedAudience,
        ),
        (
            "",
            CLAIMS,
            r#""use": "other""#,
            objection(Objection::Use("other".into())),
        ),
        (
            "",
            CLAIMS,
            r#""key_ops": "encrypt""#,
            operations(&["encrypt"]),
        ),
        ("", CLAIMS, r#""key_ops": ["sign"]"#, operations(&["sign"])),
        ("", CLAIMS, r#""key_ops": []"#, operations(&[])),
    ] {
        let token = token(0, header, payload.as_bytes());
        let warnings = verify(&token, &jwk(0, key), &policy()).unwrap();
        assert!(
            matches!(&warnings[..], [only] if *only == warning),
            "{warnings:?}"
        );
        assert_eq!(
            verify(&token, &jwk(0, key), &strict),
            Err(Rejection::NotStrictlyValid(warning))
        );
    }
}

#[test]
fn a_kid_selects_only_among_the_declared_keys() {
    let [a, b] = [jwk(0, r#""kid": "a""#), jwk(1, r#""kid": "b""#)];
    let keys = format!(r#"{{"keys": [{a}], "revoked": [{b}]}}"#);
    assert!(selects(0, Some("a"), &keys).is_ok());
    assert!(matches!(
        selects(1, Some("b"), &keys),
        Err(Rejection::UndeclaredKey { .. })
    ));
    assert_eq!(selects(1, Some("a"), &keys), Err(Rejection::Signature));
    assert_eq!(selects(1, None, &keys), Err(Rejection::Signature));
    assert_eq!(
        selects(0, Some("c"), &keys),
        Err(Rejection::UnknownKeyId("c".into()))
    );
    assert_eq!(
        selects(1, Some("b"), &format!(r#"{{"keys": [], "old": {b}}}"#)),
        Err(Rejection::EmptySet)
    );
    // A lone key serves whatever the token calls it.
    assert!(selects(0, Some("c"), &a).is_ok());
}

#[test]
fn with_no_kid_each_key_that_may_verify_is_tried() {
    let keys = set(&[
        jwk(0, r#""use": "enc""#),
        jwk(1, r#""use": "sig""#),
        jwk(2, ""),
    ]);
    assert!(selects(1, None, &keys).is_ok());
    assert!(selects(2, None, &keys).is_ok());
    assert_eq!(
        selects(0, None, &keys),
        Err(Rejection::SignatureUnderAnyKey(2))
    );

    let none_suits = set(&[jwk(0, r#""use": "enc""#), jwk(1, r#""alg": "PS256""#)]);
    assert_eq!(
        selects(0, None, &none_suits),
        Err(Rejection::NoSuitableKey("RS256"))
    );

    let list = [0, 1]
        .map(|index| public(index, Format::OpenSsh, ""))
        .concat();
    assert!(selects(1, None, &list).is_ok());
}

#[test]
fn keys_that_are_in_no_one_set_are_not_tried() {
    let keys = format!(
        r#"{{"current": {}, "revoked": {}}}"#,
        set(&[jwk(0, "")]),
        set(&[jwk(1, "")])
    );
    let (token, policy) = (token(1, "", CLAIMS.as_bytes()), policy());
    let refusal = Verifier::new(&token, &policy)
        .unwrap()
        .verify(&mut listing(&keys))
        .unwrap_err();
    assert!(matches!(refusal.error, Error::Choice { .. }));
}

#[test]
fn a_header_to_sign_must_use_crit_as_the_standard_says() {
    let check = |json: &str| check_header_to_sign(&Object::parse(json).unwrap());
    assert_eq!(check(r#"{"crit": ["a"], "a": 1}"#), Ok(Vec::new()));
    assert_eq!(check(r#"{"crit": []}"#), Err(BadHeader::CritNotNames));
    assert_eq!(
        check(r#"{"crit": "a", "a": 1}"#),
        Err(BadHeader::CritNotNames)
    );
    assert_eq!(
        check(r#"{"crit": ["a"]}"#),
        Err(BadHeader::CritAbsent("a".into()))
    );
    assert_eq!(
        check(r#"{"crit": ["typ"], "typ": "a"}"#),
        Err(BadHeader::CritNotExtension("typ".into()))
    );
    assert_eq!(check(r#"{"b64": false}"#), Err(BadHeader::UnencodedPayload));
}

#[test]
fn claims_to_sign_are_doubted_if_their_times_cannot_be_meant() {
    let doubts = |json: &str| doubts_about_claims(&Object::parse(json).unwrap(), 1.7e9);
    assert_eq!(doubts(r#"{"iat": 1700000000, "exp": 1700000600}"#), []);
    assert_eq!(
        doubts(r#"{"exp": 1700000600000}"#),
        [ClaimDoubt::NotInSeconds("exp")]
    );
    assert_eq!(
        doubts(r#"{"exp": 9000}"#),
        [ClaimDoubt::AlreadyExpired(9000.0)]
    );
    assert_eq!(doubts(r#"{"nbf": "1"}"#), [ClaimDoubt::NotATime("nbf")]);
}
