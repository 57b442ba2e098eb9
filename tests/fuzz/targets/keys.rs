//! Keys, and what they sign and encrypt.

use std::sync::LazyLock;

use rand::rngs::SysRng;

use crate::diagnosis::{block, digest};
use crate::envelope::Opener;
use crate::keyfile::{Format, Key, Reader, Warning, Writer};
use crate::rsa::{Hash, PrivateKey};

static KEY: LazyLock<PrivateKey> = LazyLock::new(|| {
    match Reader::new()
        .read(include_bytes!("../../fixtures/0.1/key.pkcs8"))
        .unwrap()
        .key
    {
        Key::Private(key) => key,
        Key::Public(_) => unreachable!(),
    }
});

pub(super) fn keys(bytes: &[u8]) {
    let Ok(mut listing) = Reader::new().passphrase(b"fixture").list(bytes) else {
        return;
    };
    drop(listing.own_chain());
    let Ok(file) = listing.choose() else {
        return;
    };
    drop(listing.attributes(Some(file.entry), bytes));
    if let Ok(written) = Writer::new(Format::Jwk).write(&file.key, &mut SysRng) {
        assert_eq!(
            Reader::new().read(&written).unwrap().key.public_key(),
            file.key.public_key()
        );
    }
}

pub(super) fn encodings(bytes: &[u8]) {
    drop((
        block::find(bytes, &[0xff; 64]),
        digest::find(bytes, &[Hash::Sha256]),
    ));
}

pub(super) fn envelopes(bytes: &[u8]) {
    let mut plaintext = Vec::new();
    let opened = Opener::new(&KEY).open(bytes, &mut plaintext, &mut SysRng);
    assert!(opened.is_err() || plaintext == include_bytes!("../../fixtures/0.1/message"));
}

/// Whatever follows it, a key in armour is not passed over in silence for another.
pub(super) fn wrappings(bytes: &[u8]) {
    const FIRST: &[u8] = include_bytes!("../../fixtures/0.1/public.spki");
    drop(Reader::new().entries(bytes));
    if let Ok(file) = Reader::new()
        .public_suffices(true)
        .read(&[FIRST, bytes].concat())
    {
        assert!(
            file.key.public_key().modulus() == KEY.public_key().modulus()
                || !file.warnings.is_empty()
        );
    }
}

/// Whatever stands between an n and its e, the key is not read with another e unless that text states one.
pub(super) fn assignments(bytes: &[u8]) {
    drop(Reader::new().entries(bytes));
    let n = KEY.public_key().modulus();
    let text = [format!("n = {n}\n").as_bytes(), bytes, b"\n\ne = 3\n"].concat();
    let Ok(file) = Reader::new().read(&text) else {
        return;
    };
    assert!(
        !file.typed_warnings.contains(&Warning::AssumedExponent)
            || file.key.public_key().modulus() != n
    );
}

/// A key beside the `keys` of a set is never trusted, whatever other members the set has.
pub(super) fn sets(bytes: &[u8]) {
    const JWK: &str = include_str!("../../fixtures/0.1/public.jwk");
    drop(Reader::new().list(bytes).map(|listing| listing.trusted()));
    let Ok(member) = serde_json::from_slice::<serde_json::Value>(bytes) else {
        return;
    };
    let set = format!(r#"{{"other": {member}, "keys": [], "revoked": [{JWK}]}}"#);
    if let Ok(listing) = Reader::new().list(set.as_bytes()) {
        assert!(listing.trusted().is_empty());
    }
}
