//! Tokens, and the names in a certificate.

use crate::jwt::{Object, Policy, Token, Verifier};
use crate::keyfile::Reader;
use crate::time;
use crate::x509::{AlternativeName, Subject};

/// An object that is written again is the same to another parser.
pub(super) fn tokens(bytes: &[u8]) {
    if let Ok(token) = Token::find(bytes) {
        let policy = Policy {
            token_type: Some("JWT"),
            is_strict: true,
            ..Policy::default()
        };
        let mut keys = Reader::new()
            .list(include_bytes!("../../fixtures/0.1/public.jwk"))
            .unwrap();
        drop(Verifier::new(&token, &policy).map(|verifier| verifier.verify(&mut keys)));
    }
    let Ok(text) = str::from_utf8(bytes) else {
        return;
    };
    if let (Ok(object), Ok(value)) = (
        Object::parse(text),
        serde_json::from_str::<serde_json::Value>(text),
    ) {
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&object.to_string()).unwrap(),
            value
        );
    }
}

pub(super) fn names(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else {
        return;
    };
    drop((
        text.parse::<AlternativeName>(),
        text.parse::<Subject>(),
        time::parse_duration(text),
        time::parse_exact(text),
    ));
    if let Some(seconds) = time::parse(text).filter(|&seconds| time::date(seconds).is_some()) {
        assert_eq!(time::parse(&time::format(seconds)), Some(seconds));
    }
}
