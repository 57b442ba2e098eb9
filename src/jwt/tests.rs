//! Tests of each check of a token, and of the selection of its key.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use super::header::HeaderError;
use super::object::JsonType;
use super::*;
use crate::keyfile::tests::{KEYS, listing, public};
use crate::keyfile::{Error, Format, Objection};
use crate::rsa::{Hash, Signing};
use crate::testing::rng;

const NOW: f64 = 1000.5;
const CLAIMS: &str = r#"{"exp": 2000}"#;

/// Signs an RS256 token with the test key at `signer`. `members` are added to its header.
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

/// Returns the public JWK of the test key at `index`, with `members` added.
fn jwk(index: usize, members: &str) -> String {
    let separator = if members.is_empty() { "" } else { "," };
    public(index, Format::Jwk, "").replacen('{', &format!("{{{members}{separator}"), 1)
}

/// Returns a JWK Set of `keys`.
fn set(keys: &[String]) -> String {
    format!(r#"{{"keys": [{}]}}"#, keys.join(","))
}

fn policy() -> Policy<'static> {
    Policy {
        now: NOW,
        ..Policy::default()
    }
}

/// Verifies `token` against the key file whose content is `keys`.
fn verify(token: &Token, keys: &str, policy: &Policy) -> Result<Vec<Warning>, ValidationError> {
    let verified = Verifier::new(token, policy)?
        .verify(&mut listing(keys))
        .unwrap()?;
    Ok(verified.warnings)
}

/// Verifies a token with these header members and claims, which the right key has signed.
fn verify_parts(
    members: &str,
    claims: &str,
    policy: &Policy,
) -> Result<Vec<Warning>, ValidationError> {
    verify(&token(0, members, claims.as_bytes()), &jwk(0, ""), policy)
}

/// Verifies a sound token against `keys`. The test key at `signer` has signed it, and it may have a
/// `kid`.
fn verify_by_set(
    signer: usize,
    kid: Option<&str>,
    keys: &str,
) -> Result<Vec<Warning>, ValidationError> {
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
        verify_parts(r#""typ": "JWT", "b64": true"#, CLAIMS, &strict),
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
        verify_parts("", CLAIMS, &only_pss),
        Err(ValidationError::WrongAlgorithm { .. })
    ));
    assert_eq!(
        verify_by_set(0, None, &jwk(0, r#""alg": "RS512""#)),
        Err(ValidationError::NotTheKeysAlgorithm("RS256"))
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
            Err(ValidationError::UnsupportedAlgorithm(_))
        ));
    }
}

#[test]
fn an_extension_or_an_unencoded_payload_is_refused() {
    assert!(matches!(
        verify_parts(r#""crit": []"#, CLAIMS, &policy()),
        Err(ValidationError::Critical(_))
    ));
    assert_eq!(
        verify_parts(r#""b64": false"#, CLAIMS, &policy()),
        Err(ValidationError::UnencodedPayload)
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
        let result = verify_parts(&format!(r#""typ": "{typ}""#), CLAIMS, &policy);
        assert_eq!(result.is_ok(), is_same, "{typ} and {expected}");
        assert!(matches!(
            verify_parts("", CLAIMS, &policy),
            Err(ValidationError::WrongType { .. })
        ));
    }
}

#[test]
fn times_are_compared_with_their_fractions() {
    let is_valid = |claims: &str, leeway: f64| {
        verify_parts("", claims, &Policy { leeway, ..policy() }).is_ok()
    };
    assert!(is_valid(r#"{"nbf": 1000.25, "exp": 1000.75}"#, 0.0));
    assert!(is_valid(r#"{"nbf": 1000.5}"#, 0.0));
    assert!(!is_valid(r#"{"exp": 1000.5}"#, 0.0));
    assert!(!is_valid(r#"{"nbf": 1000.75}"#, 0.0));
    assert!(is_valid(r#"{"nbf": 1001, "exp": 1000}"#, 1.0));
    assert_eq!(
        verify_parts("", r#"{"exp": "2000"}"#, &policy()),
        Err(ValidationError::NotATime("exp"))
    );
}

#[test]
fn the_issuer_and_the_audience_must_match_exactly() {
    let policy = Policy {
        issuer: Some("me"),
        audience: Some("you"),
        ..policy()
    };
    assert!(verify_parts("", r#"{"iss": "me", "aud": "you"}"#, &policy).is_ok());
    assert!(verify_parts("", r#"{"iss": "me", "aud": ["them", "you"]}"#, &policy).is_ok());
    assert!(matches!(
        verify_parts("", r#"{"iss": "Me", "aud": "you"}"#, &policy),
        Err(ValidationError::WrongIssuer { .. })
    ));
    assert!(matches!(
        verify_parts("", r#"{"iss": "me", "aud": "yours"}"#, &policy),
        Err(ValidationError::WrongAudience { .. })
    ));
    assert!(matches!(
        verify_parts("", "plain text", &policy),
        Err(ValidationError::WrongIssuer { .. })
    ));
}

#[test]
fn no_claim_is_looked_at_until_the_signature_holds() {
    let expired = token(1, "", br#"{"exp": 1}"#);
    assert_eq!(
        verify(&expired, &jwk(0, ""), &policy()),
        Err(ValidationError::Signature)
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
            Err(ValidationError::NotStrictlyValid(warning))
        );
    }
}

#[test]
fn a_kid_selects_only_among_the_declared_keys() {
    let [a, b] = [jwk(0, r#""kid": "a""#), jwk(1, r#""kid": "b""#)];
    let keys = format!(r#"{{"keys": [{a}], "revoked": [{b}]}}"#);
    assert!(verify_by_set(0, Some("a"), &keys).is_ok());
    assert!(matches!(
        verify_by_set(1, Some("b"), &keys),
        Err(ValidationError::UndeclaredKey { .. })
    ));
    assert_eq!(
        verify_by_set(1, Some("a"), &keys),
        Err(ValidationError::Signature)
    );
    assert_eq!(
        verify_by_set(1, None, &keys),
        Err(ValidationError::Signature)
    );
    assert_eq!(
        verify_by_set(0, Some("c"), &keys),
        Err(ValidationError::UnknownKeyId("c".into()))
    );
    assert_eq!(
        verify_by_set(1, Some("b"), &format!(r#"{{"keys": [], "old": {b}}}"#)),
        Err(ValidationError::EmptySet)
    );
    // A lone key serves whatever the token calls it.
    assert!(verify_by_set(0, Some("c"), &a).is_ok());
}

#[test]
fn with_no_kid_each_key_that_may_verify_is_tried() {
    let keys = set(&[
        jwk(0, r#""use": "enc""#),
        jwk(1, r#""use": "sig""#),
        jwk(2, ""),
    ]);
    assert!(verify_by_set(1, None, &keys).is_ok());
    assert!(verify_by_set(2, None, &keys).is_ok());
    assert_eq!(
        verify_by_set(0, None, &keys),
        Err(ValidationError::SignatureUnderAnyKey(2))
    );

    let none_suits = set(&[jwk(0, r#""use": "enc""#), jwk(1, r#""alg": "PS256""#)]);
    assert_eq!(
        verify_by_set(0, None, &none_suits),
        Err(ValidationError::NoSuitableKey("RS256"))
    );

    let list = [0, 1]
        .map(|index| public(index, Format::OpenSsh, ""))
        .concat();
    assert!(verify_by_set(1, None, &list).is_ok());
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
    assert_eq!(check(r#"{"crit": []}"#), Err(HeaderError::CritNotNames));
    assert_eq!(
        check(r#"{"crit": "a", "a": 1}"#),
        Err(HeaderError::CritNotNames)
    );
    assert_eq!(
        check(r#"{"crit": ["a"]}"#),
        Err(HeaderError::CritAbsent("a".into()))
    );
    assert_eq!(
        check(r#"{"crit": ["typ"], "typ": "a"}"#),
        Err(HeaderError::CritNotExtension("typ".into()))
    );
    assert_eq!(
        check(r#"{"b64": false}"#),
        Err(HeaderError::UnencodedPayload)
    );
}

#[test]
fn claims_to_sign_are_doubted_if_their_times_cannot_be_meant() {
    let warnings = |json: &str| warnings_about_claims(&Object::parse(json).unwrap(), 1.7e9);
    assert_eq!(warnings(r#"{"iat": 1700000000, "exp": 1700000600}"#), []);
    assert_eq!(
        warnings(r#"{"exp": 1700000600000}"#),
        [ClaimWarning::NotInSeconds("exp")]
    );
    assert_eq!(
        warnings(r#"{"exp": 9000}"#),
        [ClaimWarning::AlreadyExpired(9000.0)]
    );
    assert_eq!(warnings(r#"{"nbf": "1"}"#), [ClaimWarning::NotATime("nbf")]);
}
