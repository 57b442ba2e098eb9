//! The questions that ask a module to make something: the modes `sigGen`, `keyGen` and `encrypt`.

use serde_json::{Value, json};

use super::ciphertexts::{self, Plaintext, max_message_len};
use super::group::{Group, GroupMaker};
use super::keys::{Keys, next_size};
use super::random::Random;
use super::signatures::{Message, Salt};
use crate::rsa::{Encryption, Hash, PrivateKey};

/// How many ordinary messages a group asks to have signed.
const SIGNATURE_COUNT: usize = 5;

/// How many ordinary messages a group asks to have signed, if it is there to find leading zeros.
const LEADING_ZERO_SIGNATURE_COUNT: usize = 24;

/// How many keys a group asks for. A generator that leaves out the lower bound on its primes, or
/// that reduces d by the wrong modulus, still makes a good key about half of the time.
const KEY_COUNT: usize = 6;

/// How often a group asks to have the empty message encrypted. The repeats show whether the padding
/// is random. They also show whether it avoids zero bytes: this message has the longest padding
/// string, and of 125 or more random bytes, some byte is zero over a third of the time.
const EMPTY_MESSAGE_COUNT: usize = 10;

/// Returns the makers of the groups of `sigGen`. As in ACVP, the module chooses the keys.
pub fn signing_groups<'a>(bits: u64) -> Vec<GroupMaker<'a>> {
    let mut makers: Vec<GroupMaker> = Vec::new();
    for hash in [Hash::Sha256, Hash::Sha384, Hash::Sha512] {
        makers.push(Box::new(move |random| {
            signing_group(bits, SIGNATURE_COUNT, random).with_pkcs1_signatures(hash)
        }));
    }
    for (hash, salt) in [
        (Hash::Sha256, Salt::Usual),
        (Hash::Sha384, Salt::Usual),
        (Hash::Sha512, Salt::Usual),
        (Hash::Sha256, Salt::Empty),
        (Hash::Sha256, Salt::Longest),
    ] {
        makers.push(Box::new(move |random| {
            signing_group(bits, SIGNATURE_COUNT, random).with_pss(hash, salt.len(bits, hash))
        }));
    }

    // With two bits in the first byte of the modulus, at least a quarter of all signatures start
    // with a zero byte, which the module must keep. The size is even, as FIPS 186-5 requires.
    let bits = next_size(bits, 2);
    let hash = Hash::Sha256;
    makers.push(Box::new(move |random| {
        signing_group(bits, LEADING_ZERO_SIGNATURE_COUNT, random).with_pkcs1_signatures(hash)
    }));
    makers.push(Box::new(move |random| {
        signing_group(bits, LEADING_ZERO_SIGNATURE_COUNT, random).with_pss(hash, hash.size())
    }));
    makers
}

fn signing_group(bits: u64, ordinary_count: usize, random: &mut Random) -> Group {
    let tests = std::iter::repeat_n(Message::Ordinary, ordinary_count)
        .chain(Message::UNUSUAL)
        .map(|message| json!({ "message": hex::encode_upper(message.draw(random)) }))
        .collect();
    Group::with_generated_key(bits, tests)
}

/// Returns the makers of the groups of `keyGen`. They ask for random probable primes (FIPS 186-5,
/// A.1.3). The other methods need seeds and starting values, which few modules reveal.
pub fn key_generation_groups<'a>(bits: u64) -> Vec<GroupMaker<'a>> {
    debug_assert!(bits.is_multiple_of(2));

    let mut makers: Vec<GroupMaker> = Vec::new();
    for key_format in ["standard", "crt"] {
        makers.push(Box::new(move |_| {
            Group::with_generated_key(bits, vec![json!({ "deferred": true }); KEY_COUNT])
                .with("randPQ", "probable")
                .with("primeTest", "2powSecStr")
                .with("infoGeneratedByServer", false)
                .with("pubExp", "fixed")
                .with("fixedPubExp", "010001")
                .with("keyFormat", key_format)
        }));
    }
    makers
}

/// Returns the makers of the groups of `encrypt`.
pub fn encryption_groups<'a>(keys: &'a Keys) -> Vec<GroupMaker<'a>> {
    let mut makers: Vec<GroupMaker> = Vec::new();
    for (kind, scheme) in ciphertexts::keys_and_schemes(keys.bits) {
        makers.push(Box::new(move |random| {
            encryption_group(keys.get(kind), &scheme, random)
        }));
    }
    makers
}

/// Makes a group of `encrypt`. The module needs only the public key, but the judge must decrypt.
fn encryption_group(key: &PrivateKey, scheme: &Encryption, random: &mut Random) -> Group {
    let public_key = key.public_key();
    let mut messages = vec![Vec::new(); EMPTY_MESSAGE_COUNT - 1];
    for message in [Plaintext::Ordinary].into_iter().chain(Plaintext::UNUSUAL) {
        messages.push(message.draw(public_key, scheme, random));
    }
    messages.push(random.bytes(max_message_len(public_key, scheme) + 1));

    let tests: Vec<Value> = messages
        .iter()
        .map(|message| json!({ "pt": hex::encode_upper(message) }))
        .collect();
    Group::with_given_inputs(tests)
        .with_private_key(key)
        .with_encryption(scheme)
}
