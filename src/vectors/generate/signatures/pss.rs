//! PSS signatures, each with at most one flaw.

use super::recipe::{Encoder, Recipe, common_questions, flawed_question, other_digest, question};
use crate::num::BigUint;
use crate::rsa::pss::PssHash;
use crate::rsa::{Hash, PrivateKey};
use crate::vectors::generate::group::Group;
use crate::vectors::generate::position::Position;
use crate::vectors::generate::random::Random;

/// The length of a PSS salt.
#[derive(Clone, Copy)]
pub enum Salt {
    /// The length of the hash, or as much of that as fits.
    Usual,
    Empty,
    Longest,
}

impl Salt {
    /// Returns the length in bytes, for a key of `bits` bits.
    pub fn len(self, bits: u64, hash: Hash) -> usize {
        let longest = (bits - 1).div_ceil(8) as usize - hash.size() - 2;
        match self {
            Self::Usual => hash.size().min(longest),
            Self::Empty => 0,
            Self::Longest => longest,
        }
    }
}

/// Makes the group for one key, one hash and one length of salt.
pub fn group(key: &PrivateKey, hash: Hash, salt: Salt, random: &mut Random) -> Group {
    let encoder = PssEncoder::new(key, hash, salt);
    let mut tests = common_questions(&encoder, random);
    for flaw in PssFlaw::ALL {
        if encoder.has_room_for(flaw) {
            tests.push(flawed_question(&encoder, flaw, random));
        }
    }
    Group::with_given_inputs(tests)
        .with_public_key(key.public_key())
        .with_pss(hash, encoder.salt_len)
}

/// Makes the group for 9.1.2, step 3: it states a salt that is one byte longer than fits, and has a
/// signature with the longest salt that does fit.
pub fn overlong_salt_group(key: &PrivateKey, random: &mut Random) -> Group {
    let encoder = PssEncoder::new(key, Hash::Sha256, Salt::Longest);
    let test = question(&encoder, &Recipe::valid(), random);
    Group::with_given_inputs(vec![test])
        .with_public_key(key.public_key())
        .with_pss(encoder.hash, encoder.salt_len + 1)
}

/// A flaw in the block `masked DB ‖ H ‖ bc`, where `DB = 00… ‖ 01 ‖ salt` (9.1.1).
#[derive(Clone, Copy)]
enum PssFlaw {
    /// The bit just above the encoded message is set. It is in the first byte of the encoded
    /// message, or in a byte of its own if the modulus has one bit over whole bytes.
    TopBit,
    Trailer,
    PaddingByte(Position),
    Separator(u8),
    ShorterSalt,
    LongerSalt,
    HashByte(Position),
    OtherMessage,
    /// The mask comes from MGF1 with SHA-1, which is the default in many libraries.
    OtherMask,
}

impl PssFlaw {
    const ALL: [Self; 13] = [
        Self::TopBit,
        Self::Trailer,
        Self::PaddingByte(Position::First),
        Self::PaddingByte(Position::Middle),
        Self::PaddingByte(Position::Last),
        Self::Separator(0),
        Self::Separator(2),
        Self::ShorterSalt,
        Self::LongerSalt,
        Self::HashByte(Position::First),
        Self::HashByte(Position::Last),
        Self::OtherMessage,
        Self::OtherMask,
    ];
}

struct PssEncoder<'a> {
    key: &'a PrivateKey,
    hash: Hash,
    salt_len: usize,
    /// The length of the longest salt that fits.
    max_salt_len: usize,
}

impl<'a> PssEncoder<'a> {
    fn new(key: &'a PrivateKey, hash: Hash, salt: Salt) -> Self {
        let bits = key.public_key().bits();
        Self {
            key,
            hash,
            salt_len: salt.len(bits, hash),
            max_salt_len: Salt::Longest.len(bits, hash),
        }
    }

    /// Whether the salt leaves room for `flaw`.
    fn has_room_for(&self, flaw: PssFlaw) -> bool {
        match flaw {
            PssFlaw::PaddingByte(_) | PssFlaw::LongerSalt => self.salt_len < self.max_salt_len,
            PssFlaw::ShorterSalt => self.salt_len > 0,
            _ => true,
        }
    }
}

impl Encoder for PssEncoder<'_> {
    type Flaw = PssFlaw;

    const OTHER_MESSAGE: PssFlaw = PssFlaw::OtherMessage;

    fn key(&self) -> &PrivateKey {
        self.key
    }

    fn hash(&self) -> Hash {
        self.hash
    }

    fn encode(&self, message: &[u8], flaw: Option<PssFlaw>, random: &mut Random) -> Vec<u8> {
        let mut digest = self.hash.digest(message);
        let mut salt_len = self.salt_len;
        let mut mgf1_hash = self.hash;
        let mut separator = 0x01;
        let mut trailer = 0xbc;
        match flaw {
            Some(PssFlaw::OtherMessage) => digest = other_digest(self.hash, message),
            Some(PssFlaw::ShorterSalt) => salt_len -= 1,
            Some(PssFlaw::LongerSalt) => salt_len += 1,
            Some(PssFlaw::OtherMask) => mgf1_hash = Hash::Sha1,
            Some(PssFlaw::Separator(byte)) => separator = byte,
            Some(PssFlaw::Trailer) => trailer = 0xcc,
            _ => {}
        }

        let salt = random.bytes(salt_len); // step 4
        let mut h = self.hash.digest(&[&[0; 8], &digest[..], &salt].concat()); // steps 5 and 6
        let mut padding = vec![0; self.max_salt_len - salt_len]; // step 7
        match flaw {
            Some(PssFlaw::HashByte(position)) => *position.in_bytes(&mut h) ^= 1,
            // Of the first byte, only the lowest bit is sure to outlast step 11. Elsewhere the byte
            // must not be 01, which a verifier could take for the separator of a longer salt.
            Some(PssFlaw::PaddingByte(Position::First)) => padding[0] = 0x01,
            Some(PssFlaw::PaddingByte(position)) => *position.in_bytes(&mut padding) = 0x80,
            _ => {}
        }

        let mut db = [padding, vec![separator], salt].concat(); // step 8
        PssHash::mask(mgf1_hash, &mut db, &h); // steps 9 and 10

        // Step 11 clears every bit from the top bit of the modulus up.
        let top_bit = self.key.public_key().bits() - 1;
        let encoded = [db, h, vec![trailer]].concat(); // step 12
        let mut block = BigUint::from_be_bytes(&encoded).low_bits(top_bit);
        block.set_bit(top_bit, matches!(flaw, Some(PssFlaw::TopBit)));
        block.to_be_bytes()
    }
}
