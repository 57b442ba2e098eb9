//! Tests of each check of a token, of the selection of its key, and of the checks before signing.
//!
//! The tokens are signed here with the keys in [`KEYS`]. The expected results follow from RFC 7515
//! (JWS), RFC 7517 (JWK), RFC 7519 (JWT) and `docs/tokens.md`.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use super::header::HeaderError;
use super::object::JsonType;
use super::*;
use crate::keyfile::tests::{KEYS, listing, public};
use crate::keyfile::{Error, Format, Objection};
use crate::rsa::{Hash, Signing};
use crate::testing::rng;

/// The time at which tokens are verified, in seconds.
const NOW: f64 = 1000.5;

/// Claims that are valid at [`NOW`] and cause no warning.
const CLAIMS: &str = r#"{"exp": 2000}"#;

/// The warnings about a valid token, or the reason why the token is not valid.
type Outcome = Result<Vec<Warning>, ValidationError>;

/// Encodes one part of a token.
fn base64url(part: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(part)
}

/// Signs an RS256 token with the test key at `signer`. `members` are added to its header.
fn token(signer: usize, members: &str, payload: &str) -> Token {
    let separator = if members.is_empty() { "" } else { "," };
    let header = format!(r#"{{"alg": "RS256"{separator}{members}}}"#);
    let signing_input = format!("{}.{}", base64url(header), base64url(payload));

    let scheme = Signing::Pkcs1 { hash: Hash::Sha256 };
    let signature = KEYS[signer]
        .sign(scheme, signing_input.as_bytes(), &mut rng(0))
        .unwrap();
    Token::parse(&format!("{signing_input}.{}", base64url(signature))).unwrap()
}

/// Returns the public JWK of the test key at `index`, with `members` added.
fn jwk(index: usize, members: &str) -> String {
    let separator = if members.is_empty() { "" } else { "," };
    let opening = format!("{{{members}{separator}");
    public(index, Format::Jwk, "").replacen('{', &opening, 1)
}

/// Returns a JWK Set of `keys`.
fn jwk_set(keys: &[String]) -> String {
    format!(r#"{{"keys": [{}]}}"#, keys.join(","))
}

/// Returns the default policy at the time [`NOW`].
fn default_policy() -> Policy<'static> {
    Policy {
        now: NOW,
        ..Policy::default()
    }
}

/// Returns the policy that rejects a token for any warning.
fn strict_policy() -> Policy<'static> {
    Policy {
        is_strict: true,
        ..default_policy()
    }
}

/// Verifies `token` against the key file whose content is `keys`.
fn verify(token: &Token, keys: &str, policy: &Policy) -> Outcome {
    let verifier = Verifier::new(token, policy)?;

    // The outer error says that `keys` gives no key to check with, which no caller expects.
    let verified = verifier.verify(&mut listing(keys)).unwrap()?;
    Ok(verified.warnings)
}

/// Verifies a correctly signed token that has these header `members` and `claims`.
fn verify_parts(members: &str, claims: &str, policy: &Policy) -> Outcome {
    verify(&token(0, members, claims), &jwk(0, ""), policy)
}

/// Verifies a token with valid claims against `keys`. The test key at `signer` signs the token, and
/// `kid` goes into its header.
fn verify_signed_by(signer: usize, kid: Option<&str>, keys: &str) -> Outcome {
    let members = match kid {
        Some(kid) => format!(r#""kid": "{kid}""#),
        None => String::new(),
    };
    verify(&token(signer, &members, CLAIMS), keys, &default_policy())
}

/// Tests of the checks of the header.
mod header_checks {
    use super::*;

    #[test]
    fn the_algorithm_must_be_the_one_that_the_policy_names() {
        let only_pss = Policy {
            algorithm: Algorithm::named("PS256"),
            ..default_policy()
        };
        assert!(matches!(
            verify_parts("", CLAIMS, &only_pss),
            Err(ValidationError::WrongAlgorithm { .. })
        ));
    }

    #[test]
    fn the_algorithm_must_be_the_one_that_the_key_names() {
        let key = jwk(0, r#""alg": "RS512""#);
        assert_eq!(
            verify_signed_by(0, None, &key),
            Err(ValidationError::NotTheKeysAlgorithm("RS256"))
        );
    }

    #[test]
    fn an_unsupported_or_missing_algorithm_is_refused() {
        for header in [
            r#"{"alg": "none"}"#,
            r#"{"alg": "HS256"}"#,
            // The names of algorithms are case-sensitive.
            r#"{"alg": "rs256"}"#,
            "{}",
        ] {
            // The payload `e30` encodes `{}`, and the signature is empty.
            let token = Token::parse(&format!("{}.e30.", base64url(header))).unwrap();
            assert!(matches!(
                verify(&token, &jwk(0, ""), &default_policy()),
                Err(ValidationError::UnsupportedAlgorithm(_))
            ));
        }
    }

    #[test]
    fn a_header_with_crit_is_refused() {
        assert!(matches!(
            verify_parts(r#""crit": []"#, CLAIMS, &default_policy()),
            Err(ValidationError::Critical(_))
        ));
    }

    #[test]
    fn an_unencoded_payload_is_refused() {
        assert_eq!(
            verify_parts(r#""b64": false"#, CLAIMS, &default_policy()),
            Err(ValidationError::UnencodedPayload)
        );
    }

    #[test]
    fn types_are_compared_as_media_types() {
        // Case does not matter, except in a parameter, and `application/` may be left out.
        for (stated, expected, is_same) in [
            ("at+jwt", "AT+JWT", true),
            ("at+jwt", "application/at+jwt", true),
            ("Application/JWT", "jwt", true),
            ("text/jwt", "jwt", false),
            ("JWT", "at+jwt", false),
            ("a;b=C", "a;b=c", false),
        ] {
            let policy = Policy {
                token_type: Some(expected),
                ..default_policy()
            };
            let outcome = verify_parts(&format!(r#""typ": "{stated}""#), CLAIMS, &policy);
            assert_eq!(outcome.is_ok(), is_same, "{stated} and {expected}");

            // A token with no `typ` matches no type.
            assert!(matches!(
                verify_parts("", CLAIMS, &policy),
                Err(ValidationError::WrongType { .. })
            ));
        }
    }
}

/// Tests of the checks of the claims.
mod claim_checks {
    use super::*;

    /// Returns whether a token with `claims` is valid at [`NOW`], give or take `leeway` seconds.
    fn is_valid(claims: &str, leeway: f64) -> bool {
        let policy = Policy {
            leeway,
            ..default_policy()
        };
        verify_parts("", claims, &policy).is_ok()
    }

    #[test]
    fn times_are_compared_with_their_fractions() {
        assert!(is_valid(r#"{"nbf": 1000.25, "exp": 1000.75}"#, 0.0));
        assert!(!is_valid(r#"{"nbf": 1000.75}"#, 0.0));
    }

    #[test]
    fn a_token_is_valid_at_its_start_but_not_at_its_expiry() {
        assert!(is_valid(r#"{"nbf": 1000.5}"#, 0.0));
        assert!(!is_valid(r#"{"exp": 1000.5}"#, 0.0));
    }

    #[test]
    fn the_leeway_applies_to_both_times() {
        assert!(is_valid(r#"{"nbf": 1001, "exp": 1000}"#, 1.0));
    }

    #[test]
    fn a_time_must_be_a_number() {
        assert_eq!(
            verify_parts("", r#"{"exp": "2000"}"#, &default_policy()),
            Err(ValidationError::NotATime("exp"))
        );
    }

    #[test]
    fn the_issuer_and_the_audience_must_match_exactly() {
        let policy = Policy {
            issuer: Some("me"),
            audience: Some("you"),
            ..default_policy()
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

        // A payload that is not JSON has no issuer.
        assert!(matches!(
            verify_parts("", "plain text", &policy),
            Err(ValidationError::WrongIssuer { .. })
        ));
    }

    #[test]
    fn the_signature_is_checked_before_any_claim() {
        let expired_and_wrongly_signed = token(1, "", r#"{"exp": 1}"#);
        assert_eq!(
            verify(&expired_and_wrongly_signed, &jwk(0, ""), &default_policy()),
            Err(ValidationError::Signature)
        );
    }
}

/// Tests of the warnings, each of which is a rejection under the strict policy.
mod strictness {
    use super::*;

    /// Checks that verifying `token` against `key` gives `expected` as the only warning, and that
    /// the strict policy rejects the token for the same reason.
    #[track_caller]
    fn assert_warns(token: &Token, key: &str, expected: Warning) {
        let warnings = verify(token, key, &default_policy()).unwrap();
        assert_eq!(warnings, std::slice::from_ref(&expected));

        assert_eq!(
            verify(token, key, &strict_policy()),
            Err(ValidationError::NotStrictlyValid(expected))
        );
    }

    #[test]
    fn a_sound_token_is_valid_even_under_the_strict_policy() {
        assert_eq!(
            verify_parts(r#""typ": "JWT", "b64": true"#, CLAIMS, &strict_policy()),
            Ok(Vec::new())
        );
    }

    #[test]
    fn a_payload_that_is_not_a_json_object_gives_a_warning() {
        let array = token(0, "", r#"[{"exp": 1}]"#);
        assert_warns(&array, &jwk(0, ""), Warning::NoClaims);

        let nested_token = token(0, r#""cty": "JWT""#, "a.b.c");
        assert_warns(&nested_token, &jwk(0, ""), Warning::NoClaims);
    }

    #[test]
    fn a_header_member_of_the_wrong_json_type_gives_a_warning() {
        for (member, name, expected) in [
            (r#""kid": 1"#, "kid", JsonType::String),
            (r#""x5c": "a""#, "x5c", JsonType::Strings),
        ] {
            let warning = Warning::WrongJsonType { name, expected };
            assert_warns(&token(0, member, CLAIMS), &jwk(0, ""), warning);
        }
    }

    #[test]
    fn a_claim_of_the_wrong_json_type_gives_a_warning() {
        for (claims, name, expected) in [
            (r#"{"exp": 2000, "iat": "x"}"#, "iat", JsonType::Number),
            (r#"{"exp": 2000, "sub": 7}"#, "sub", JsonType::String),
        ] {
            let warning = Warning::WrongJsonType { name, expected };
            assert_warns(&token(0, "", claims), &jwk(0, ""), warning);
        }
    }

    #[test]
    fn a_token_that_never_expires_gives_a_warning() {
        assert_warns(&token(0, "", "{}"), &jwk(0, ""), Warning::NoExpiry);
    }

    #[test]
    fn an_audience_that_the_policy_does_not_check_gives_a_warning() {
        let token = token(0, "", r#"{"exp": 2000, "aud": "you"}"#);
        assert_warns(&token, &jwk(0, ""), Warning::UncheckedAudience);
    }

    #[test]
    fn a_key_that_is_not_meant_for_verifying_gives_a_warning() {
        let token = token(0, "", CLAIMS);
        for (member, objection) in [
            (r#""use": "other""#, Objection::Use("other".into())),
            (
                r#""key_ops": "encrypt""#,
                Objection::Operations(vec!["encrypt".into()]),
            ),
            (
                r#""key_ops": ["sign"]"#,
                Objection::Operations(vec!["sign".into()]),
            ),
            (r#""key_ops": []"#, Objection::Operations(Vec::new())),
        ] {
            let warning = Warning::KeyNotForVerifying(objection);
            assert_warns(&token, &jwk(0, member), warning);
        }
    }
}

/// Tests of which keys of a file may verify a token.
mod key_selection {
    use super::*;

    /// Returns a JWK Set that declares test key 0 with the `kid` "a". Test key 1, with the `kid`
    /// "b", is in the same file but outside the `keys` member.
    fn set_with_a_revoked_key() -> String {
        let declared = jwk(0, r#""kid": "a""#);
        let revoked = jwk(1, r#""kid": "b""#);
        format!(r#"{{"keys": [{declared}], "revoked": [{revoked}]}}"#)
    }

    #[test]
    fn a_kid_selects_only_among_the_declared_keys() {
        let keys = set_with_a_revoked_key();
        assert!(verify_signed_by(0, Some("a"), &keys).is_ok());
        assert!(matches!(
            verify_signed_by(1, Some("b"), &keys),
            Err(ValidationError::UndeclaredKey { .. })
        ));
        assert_eq!(
            verify_signed_by(0, Some("c"), &keys),
            Err(ValidationError::UnknownKeyId("c".into()))
        );
    }

    #[test]
    fn an_undeclared_key_is_not_tried_as_a_fallback() {
        let keys = set_with_a_revoked_key();
        for kid in [Some("a"), None] {
            assert_eq!(
                verify_signed_by(1, kid, &keys),
                Err(ValidationError::Signature)
            );
        }
    }

    #[test]
    fn an_empty_set_verifies_nothing() {
        let old = jwk(1, r#""kid": "b""#);
        let keys = format!(r#"{{"keys": [], "old": {old}}}"#);
        assert_eq!(
            verify_signed_by(1, Some("b"), &keys),
            Err(ValidationError::EmptySet)
        );
    }

    #[test]
    fn a_lone_key_is_used_whatever_kid_the_token_has() {
        let key = jwk(0, r#""kid": "a""#);
        assert!(verify_signed_by(0, Some("c"), &key).is_ok());
    }

    #[test]
    fn with_no_kid_each_key_that_may_verify_is_tried() {
        let keys = jwk_set(&[
            jwk(0, r#""use": "enc""#),
            jwk(1, r#""use": "sig""#),
            jwk(2, ""),
        ]);
        assert!(verify_signed_by(1, None, &keys).is_ok());
        assert!(verify_signed_by(2, None, &keys).is_ok());

        // Key 0 is for encryption, so only the other two keys are tried.
        assert_eq!(
            verify_signed_by(0, None, &keys),
            Err(ValidationError::SignatureUnderAnyKey(2))
        );
    }

    #[test]
    fn with_no_kid_a_set_must_have_a_key_for_the_algorithm() {
        let keys = jwk_set(&[jwk(0, r#""use": "enc""#), jwk(1, r#""alg": "PS256""#)]);
        assert_eq!(
            verify_signed_by(0, None, &keys),
            Err(ValidationError::NoSuitableKey("RS256"))
        );
    }

    #[test]
    fn with_no_kid_each_line_of_an_ssh_key_list_is_tried() {
        let list = public(0, Format::OpenSsh, "") + &public(1, Format::OpenSsh, "");
        assert!(verify_signed_by(1, None, &list).is_ok());
    }

    #[test]
    fn the_keys_of_two_different_sets_are_not_tried() {
        let current = jwk_set(&[jwk(0, "")]);
        let revoked = jwk_set(&[jwk(1, "")]);
        let keys = format!(r#"{{"current": {current}, "revoked": {revoked}}}"#);

        let token = token(1, "", CLAIMS);
        let policy = default_policy();
        let verifier = Verifier::new(&token, &policy).unwrap();
        let key_error = verifier.verify(&mut listing(&keys)).unwrap_err();
        assert!(matches!(key_error.error, Error::Choice { .. }));
    }
}

/// Tests of the checks of a header and of claims that are about to be signed.
mod before_signing {
    use super::*;

    /// Checks the header `json`, and returns its warnings.
    fn check_header(json: &str) -> Result<Vec<Warning>, HeaderError> {
        check_header_to_sign(&Object::parse(json).unwrap())
    }

    /// Returns the warnings about the claims `json`, at the time 1,700,000,000.
    fn claim_warnings(json: &str) -> Vec<ClaimWarning> {
        warnings_about_claims(&Object::parse(json).unwrap(), 1.7e9)
    }

    /// The rules are those of RFC 7515, 4.1.11.
    #[test]
    fn crit_must_list_extensions_that_the_header_has() {
        assert_eq!(check_header(r#"{"crit": ["a"], "a": 1}"#), Ok(Vec::new()));

        for (header, error) in [
            (r#"{"crit": []}"#, HeaderError::CritNotNames),
            (r#"{"crit": "a", "a": 1}"#, HeaderError::CritNotNames),
            (r#"{"crit": ["a"]}"#, HeaderError::CritAbsent("a".into())),
            (
                r#"{"crit": ["typ"], "typ": "a"}"#,
                HeaderError::CritNotExtension("typ".into()),
            ),
        ] {
            assert_eq!(check_header(header), Err(error), "{header}");
        }
    }

    #[test]
    fn a_header_may_not_ask_for_an_unencoded_payload() {
        assert_eq!(
            check_header(r#"{"b64": false}"#),
            Err(HeaderError::UnencodedPayload)
        );
    }

    #[test]
    fn only_a_time_that_is_probably_a_mistake_gives_a_warning() {
        let ten_minutes = r#"{"iat": 1700000000, "exp": 1700000600}"#;
        assert_eq!(claim_warnings(ten_minutes), []);

        for (claims, warning) in [
            // The time is in milliseconds.
            (
                r#"{"exp": 1700000600000}"#,
                ClaimWarning::NotInSeconds("exp"),
            ),
            // A duration stands in the place of a time.
            (r#"{"exp": 9000}"#, ClaimWarning::AlreadyExpired(9000.0)),
            (r#"{"nbf": "1"}"#, ClaimWarning::NotATime("nbf")),
        ] {
            assert_eq!(claim_warnings(claims), [warning], "{claims}");
        }
    }
}
