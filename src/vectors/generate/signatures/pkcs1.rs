//! Signatures with the padding of PKCS #1 v1.5, each with at most one flaw.

use super::recipe::{Encoder, Recipe, common_questions, flawed_question, other_digest, question};
use crate::rsa::{Hash, PrivateKey, digest_info};
use crate::vectors::generate::group::Group;
use crate::vectors::generate::position::Position;
use crate::vectors::generate::random::Random;

// With each hash that is used here, a `DigestInfo` is a header and then the digest. The header is
// `30 length 30 length 06 09 identifier 05 00 04 length`, and these are places in it.
const OUTER_LEN_INDEX: usize = 1;
const INNER_LEN_INDEX: usize = 3;
const IDENTIFIER_END: usize = 15;
const HEADER_LEN: usize = 19;

/// The number of random bytes that some flaws add.
const EXTRA_LEN: u8 = 16;

/// Makes the group for one key and one hash.
pub fn group(key: &PrivateKey, hash: Hash, random: &mut Random) -> Group {
    let encoder = Pkcs1Encoder { key, hash };
    let mut tests = common_questions(&encoder, random);
    for flaw in Pkcs1Flaw::ALL {
        tests.push(flawed_question(&encoder, flaw, random));
    }
    if hash == Hash::Sha256 {
        for index in 0..HEADER_LEN {
            let flaw = Pkcs1Flaw::HeaderByte(index);
            tests.push(flawed_question(&encoder, flaw, random));
        }
    }
    Group::with_given_inputs(tests)
        .with_public_key(key.public_key())
        .with_pkcs1_signatures(hash)
}

/// Makes the group for 8.2.2, step 3: the key leaves too little room for the padding string.
pub fn short_key_group(key: &PrivateKey, random: &mut Random) -> Group {
    let hash = Hash::Sha512;
    let test = question(&Pkcs1Encoder { key, hash }, &Recipe::valid(), random);
    Group::with_given_inputs(vec![test])
        .with_public_key(key.public_key())
        .with_pkcs1_signatures(hash)
}

/// A flaw in the block `00 ‖ 01 ‖ ff… ‖ 00 ‖ DigestInfo` (9.2).
#[derive(Clone, Copy)]
enum Pkcs1Flaw {
    FirstByte,
    BlockType(u8),
    PaddingByte(Position),
    Separator,
    /// The `DigestInfo` names another hash whose digests are as long.
    HashIdentifier,
    /// Random bytes stand in place of the NULL parameters, as in Kühn's forgery.
    BytesInParameters,
    /// Random bytes follow the digest within the `DigestInfo`, whose length counts them.
    BytesAfterDigest,
    /// The byte at this index of the header is changed.
    HeaderByte(usize),
    /// The `DigestInfo` is well formed, but has only this many bytes of the digest.
    ShortDigest(usize),
    /// The digest has no `DigestInfo` around it.
    BareDigest,
    /// Random bytes follow the `DigestInfo`, as in Bleichenbacher's forgery.
    TrailingBytes,
    DigestByte(Position),
    OtherMessage,
    /// The block is valid for SHA-1.
    OtherHash,
}

impl Pkcs1Flaw {
    /// Every flaw but [`Self::HeaderByte`].
    const ALL: [Self; 18] = [
        Self::FirstByte,
        Self::BlockType(0),
        Self::BlockType(2),
        Self::PaddingByte(Position::First),
        Self::PaddingByte(Position::Middle),
        Self::PaddingByte(Position::Last),
        Self::Separator,
        Self::HashIdentifier,
        Self::BytesInParameters,
        Self::BytesAfterDigest,
        Self::ShortDigest(0),
        Self::ShortDigest(20),
        Self::BareDigest,
        Self::TrailingBytes,
        Self::DigestByte(Position::First),
        Self::DigestByte(Position::Last),
        Self::OtherMessage,
        Self::OtherHash,
    ];
}

struct Pkcs1Encoder<'a> {
    key: &'a PrivateKey,
    hash: Hash,
}

impl Pkcs1Encoder<'_> {
    /// Returns what follows the separator, which should be the `DigestInfo`.
    fn payload(&self, message: &[u8], flaw: Option<Pkcs1Flaw>, random: &mut Random) -> Vec<u8> {
        let mut digest = self.hash.digest(message);
        match flaw {
            Some(Pkcs1Flaw::BareDigest) => return digest,
            Some(Pkcs1Flaw::OtherHash) => {
                return digest_info(Hash::Sha1, &Hash::Sha1.digest(message));
            }
            Some(Pkcs1Flaw::OtherMessage) => digest = other_digest(self.hash, message),
            Some(Pkcs1Flaw::ShortDigest(len)) => digest.truncate(len),
            Some(Pkcs1Flaw::DigestByte(position)) => *position.in_bytes(&mut digest) ^= 1,
            _ => {}
        }

        let mut info = digest_info(self.hash, &digest);
        match flaw {
            // The identifier of each SHA-3 is 7 more than that of the SHA-2 of its length.
            Some(Pkcs1Flaw::HashIdentifier) => info[IDENTIFIER_END - 1] += 7,
            Some(Pkcs1Flaw::TrailingBytes) => info.extend(random.bytes(EXTRA_LEN.into())),
            Some(Pkcs1Flaw::HeaderByte(index)) => info[index] ^= 1,
            Some(Pkcs1Flaw::BytesAfterDigest) => {
                info[OUTER_LEN_INDEX] += EXTRA_LEN;
                info.extend(random.bytes(EXTRA_LEN.into()));
            }
            Some(Pkcs1Flaw::BytesInParameters) => {
                info[OUTER_LEN_INDEX] += EXTRA_LEN;
                info[INNER_LEN_INDEX] += EXTRA_LEN;
                let octet_string = [vec![0x04, EXTRA_LEN], random.bytes(EXTRA_LEN.into())].concat();
                info.splice(IDENTIFIER_END..IDENTIFIER_END + 2, octet_string);
            }
            _ => {}
        }
        info
    }
}

impl Encoder for Pkcs1Encoder<'_> {
    type Flaw = Pkcs1Flaw;

    const OTHER_MESSAGE: Pkcs1Flaw = Pkcs1Flaw::OtherMessage;

    fn key(&self) -> &PrivateKey {
        self.key
    }

    fn hash(&self) -> Hash {
        self.hash
    }

    fn encode(&self, message: &[u8], flaw: Option<Pkcs1Flaw>, random: &mut Random) -> Vec<u8> {
        let payload = self.payload(message, flaw, random);
        let mut start = vec![0x00, 0x01];
        let mut padding = vec![0xff; self.key.public_key().size() - payload.len() - 3];
        let mut separator = 0x00;

        match flaw {
            Some(Pkcs1Flaw::FirstByte) => start[0] = 0x01,
            Some(Pkcs1Flaw::BlockType(block_type)) => start[1] = block_type,
            Some(Pkcs1Flaw::PaddingByte(position)) => *position.in_bytes(&mut padding) = 0xfe,
            Some(Pkcs1Flaw::Separator) => separator = 0x01,
            _ => {}
        }
        [start, padding, vec![separator], payload].concat()
    }
}
