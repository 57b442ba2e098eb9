//! The questions of the mode `sigVer`: is this signature valid?
//!
//! For each check that RFC 8017 requires of a verifier, a signature is made that fails that check
//! and passes the others. With the private key that is easy: build a block with one flaw, and apply
//! the private operation to it.
//!
//! `pkcs1` and `pss` build the blocks, and `recipe` turns a block into a question.
//!
//! No `DigestInfo` here is in BER, which the RFC lets a verifier accept (9.2, note 2). None lacks
//! its NULL parameters either, because B.1 can be read both ways on that, and libraries differ.

mod pkcs1;
mod pss;
mod recipe;

use super::group::GroupMaker;
use super::keys::{KeyKind, Keys};
use crate::rsa::Hash;
pub use pss::Salt;
pub use recipe::Message;

/// Returns the makers of the groups for one size of key.
pub fn verification_groups<'a>(keys: &'a Keys) -> Vec<GroupMaker<'a>> {
    let mut makers: Vec<GroupMaker> = Vec::new();

    for (kind, hash) in [
        (KeyKind::Usual, Hash::Sha256),
        (KeyKind::Usual, Hash::Sha384),
        (KeyKind::Usual, Hash::Sha512),
        (KeyKind::SmallExponent, Hash::Sha256),
        (KeyKind::OneBitInTopByte, Hash::Sha256),
    ] {
        makers.push(Box::new(move |random| {
            pkcs1::group(keys.get(kind), hash, random)
        }));
    }
    makers.push(Box::new(|random| {
        pkcs1::short_key_group(keys.get(KeyKind::TooShortForPkcs1), random)
    }));

    for (kind, hash, salt) in [
        (KeyKind::Usual, Hash::Sha256, Salt::Usual),
        (KeyKind::Usual, Hash::Sha384, Salt::Usual),
        (KeyKind::Usual, Hash::Sha512, Salt::Usual),
        (KeyKind::Usual, Hash::Sha256, Salt::Empty),
        (KeyKind::Usual, Hash::Sha256, Salt::Longest),
        (KeyKind::SmallExponent, Hash::Sha256, Salt::Usual),
        (KeyKind::OneBitInTopByte, Hash::Sha256, Salt::Usual),
        (KeyKind::OneBitInTopByte, Hash::Sha256, Salt::Longest),
        (KeyKind::FiveBitsInTopByte, Hash::Sha256, Salt::Usual),
    ] {
        makers.push(Box::new(move |random| {
            pss::group(keys.get(kind), hash, salt, random)
        }));
    }
    makers.push(Box::new(|random| {
        pss::overlong_salt_group(keys.get(KeyKind::Usual), random)
    }));
    makers
}
