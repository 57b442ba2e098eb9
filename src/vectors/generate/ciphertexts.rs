//! The questions of the mode `decrypt`: what does this ciphertext hold, if it is valid?
//!
//! For each check that RFC 8017 requires of a decrypter, a ciphertext is made that fails that check
//! and passes the others: a block is built with one flaw, and the public operation is applied.

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::group::{Group, GroupMaker};
use super::keys::{KeyKind, Keys};
use super::position::Position;
use super::random::Random;
use super::transit::Transit;
use crate::rsa::pss::PssHash;
use crate::rsa::{Encryption, Hash, PrivateKey, PublicKey};

/// The length in bytes of an ordinary message. It is long enough that the judge can tell it from
/// the meaningless message of an implicit rejection.
const MESSAGE_LEN: usize = 20;

/// The fewest bytes of padding string that OAEP's flaws need beside an ordinary message.
const MIN_OAEP_PADDING_LEN: usize = 3;

/// How many ordinary valid ciphertexts a group has.
const VALID_COUNT: RangeInclusive<usize> = 3..=8;

/// Returns the keys and schemes for which there are groups, both here and in the mode `encrypt`.
/// A scheme is left out if the key leaves it too little room.
pub fn keys_and_schemes(bits: u64) -> Vec<(KeyKind, Encryption)> {
    let with_sha1_mask = Encryption::Oaep {
        hash: Hash::Sha256,
        mgf1_hash: Hash::Sha1,
        label: Vec::new(),
    };
    // The zero byte shows up a module that takes the label for a C string.
    let with_label = Encryption::Oaep {
        hash: Hash::Sha256,
        mgf1_hash: Hash::Sha256,
        label: b"a label\0with a zero byte".to_vec(),
    };

    let mut settings = vec![
        (KeyKind::Usual, Encryption::oaep(Hash::Sha256)),
        (KeyKind::Usual, Encryption::oaep(Hash::Sha1)),
        (KeyKind::Usual, Encryption::oaep(Hash::Sha384)),
        (KeyKind::Usual, Encryption::oaep(Hash::Sha512)),
        (KeyKind::Usual, with_sha1_mask),
        (KeyKind::Usual, with_label),
        (KeyKind::SmallExponent, Encryption::oaep(Hash::Sha256)),
        (KeyKind::OneBitInTopByte, Encryption::oaep(Hash::Sha256)),
        (KeyKind::Usual, Encryption::Pkcs1),
        (KeyKind::SmallExponent, Encryption::Pkcs1),
        (KeyKind::OneBitInTopByte, Encryption::Pkcs1),
    ];
    settings.retain(|(_, scheme)| match scheme {
        Encryption::Oaep { hash, .. } => {
            2 * hash.size() + 2 + MESSAGE_LEN + MIN_OAEP_PADDING_LEN <= bits.div_ceil(8) as usize
        }
        Encryption::Pkcs1 => true,
    });
    settings
}

/// Returns the makers of the groups for one size of key.
pub fn decryption_groups<'a>(keys: &'a Keys) -> Vec<GroupMaker<'a>> {
    let mut makers: Vec<GroupMaker> = Vec::new();
    for (kind, scheme) in keys_and_schemes(keys.bits) {
        makers.push(Box::new(move |random| {
            group(keys.get(kind), &scheme, kind == KeyKind::Usual, random)
        }));
    }
    makers.push(Box::new(|random| {
        short_key_group(keys.get(KeyKind::TooShortForOaep), random)
    }));
    makers
}

fn group(key: &PrivateKey, scheme: &Encryption, is_usual_key: bool, random: &mut Random) -> Group {
    let encrypter = Encrypter {
        key: key.public_key(),
        scheme,
    };
    let mut tests = Vec::new();

    let ordinary_count = random.in_range(VALID_COUNT);
    let messages =
        std::iter::repeat_n(Plaintext::Ordinary, ordinary_count).chain(Plaintext::UNUSUAL);
    for message in messages {
        tests.push(encrypter.question(message, None, Transit::Unchanged, random));
    }
    for transit in Transit::SPOILING_ANY_VALUE
        .into_iter()
        .chain(Transit::NEEDING_A_LEADING_ZERO)
    {
        tests.push(encrypter.question(Plaintext::Ordinary, None, transit, random));
    }
    for flaw in flaws(scheme, is_usual_key) {
        tests.push(encrypter.question(Plaintext::Ordinary, Some(flaw), Transit::Unchanged, random));
    }

    Group::with_given_inputs(tests)
        .with_private_key(key)
        .with_encryption(scheme)
}

/// Makes the group for 7.1.2, step 1.c: the key leaves room for the seed and the label's hash, but
/// not for the separator.
fn short_key_group(key: &PrivateKey, random: &mut Random) -> Group {
    let hash = Hash::Sha512;
    let block = mask_oaep(hash, random.bytes(hash.size()), hash.digest(&[]));
    let ciphertext = key
        .public_key()
        .raw_public_operation(&block)
        .expect("a block that starts with 00 is below the modulus");

    Group::with_given_inputs(vec![json!({ "ct": hex::encode_upper(ciphertext) })])
        .with_private_key(key)
        .with_encryption(&Encryption::oaep(hash))
}

/// The kinds of message that are encrypted.
#[derive(Clone, Copy)]
pub enum Plaintext {
    Ordinary,
    Empty,
    Longest,
    /// The message starts with `00 00 01`, and so holds the separators of both paddings.
    LikePadding,
    AllZeros,
}

impl Plaintext {
    pub const UNUSUAL: [Self; 4] = [
        Self::Empty,
        Self::Longest,
        Self::LikePadding,
        Self::AllZeros,
    ];

    /// Draws a message. An ordinary one has neither separator in it, so that a flaw can leave a
    /// block without any.
    pub fn draw(self, key: &PublicKey, scheme: &Encryption, random: &mut Random) -> Vec<u8> {
        match self {
            Self::Ordinary => random.bytes_in(2..=0xff, MESSAGE_LEN),
            Self::Empty => Vec::new(),
            Self::Longest => random.bytes(max_message_len(key, scheme)),
            Self::LikePadding => [vec![0, 0, 1], random.bytes(MESSAGE_LEN - 3)].concat(),
            Self::AllZeros => vec![0; MESSAGE_LEN],
        }
    }
}

/// Returns the length of the longest message, for one of the [`keys_and_schemes`].
pub fn max_message_len(key: &PublicKey, scheme: &Encryption) -> usize {
    key.max_message_len(scheme)
        .expect("only schemes that fit the key are used")
}

/// A flaw in a padded block. `explain::ciphertext` shows the two kinds of block.
#[derive(Clone, Copy)]
enum Flaw {
    FirstByte,
    /// This byte stands in place of the separator.
    Separator(u8),

    // The remaining flaws of PKCS #1 v1.5.
    BlockType(u8),
    /// The padding string has only this many bytes.
    ShortPadding(usize),

    // The remaining flaws of OAEP.
    LabelHashByte(Position),
    /// The label is cut at its zero byte, or an empty label gains a byte.
    OtherLabel,
    PaddingByte(Position),
    /// The message is missing too, so that DB ends in zeros.
    OnlyZeros,
    /// The masks come from MGF1 with another hash.
    OtherMask,
}

/// Returns the flaws that a block can have under `scheme`.
fn flaws(scheme: &Encryption, is_usual_key: bool) -> Vec<Flaw> {
    if *scheme != Encryption::Pkcs1 {
        return vec![
            Flaw::FirstByte,
            Flaw::LabelHashByte(Position::First),
            Flaw::LabelHashByte(Position::Last),
            Flaw::OtherLabel,
            Flaw::PaddingByte(Position::First),
            Flaw::PaddingByte(Position::Middle),
            Flaw::PaddingByte(Position::Last),
            Flaw::Separator(2),
            Flaw::OnlyZeros,
            Flaw::OtherMask,
        ];
    }

    let mut flaws = vec![
        Flaw::FirstByte,
        Flaw::BlockType(0),
        Flaw::BlockType(1),
        Flaw::BlockType(3),
        Flaw::ShortPadding(7),
        Flaw::ShortPadding(0),
    ];
    // If a module decrypts a block without a separator to an empty message, the judge fails it. But
    // an implicit rejection can be empty by chance, so only one group has this flaw.
    if is_usual_key {
        flaws.push(Flaw::Separator(0xff));
    }
    flaws
}

/// A key and a scheme, under which messages are encrypted with or without a flaw.
struct Encrypter<'a> {
    key: &'a PublicKey,
    scheme: &'a Encryption,
}

impl Encrypter<'_> {
    /// Draws messages and paddings until the block is below the modulus, and its ciphertext suits
    /// the change in transit.
    fn question(
        &self,
        message: Plaintext,
        flaw: Option<Flaw>,
        transit: Transit,
        random: &mut Random,
    ) -> Value {
        loop {
            let message = message.draw(self.key, self.scheme, random);
            let mut block = match self.scheme {
                Encryption::Pkcs1 => self.pad_pkcs1(message, flaw, random),
                Encryption::Oaep {
                    hash,
                    mgf1_hash,
                    label,
                } => {
                    let db = self.data_block(*hash, label, message, flaw);
                    let seed = random.bytes(hash.size());
                    mask_oaep(mask_hash(*mgf1_hash, flaw), seed, db)
                }
            };
            if matches!(flaw, Some(Flaw::FirstByte)) {
                block[0] = 1;
            }

            if let Ok(ciphertext) = self.key.raw_public_operation(&block)
                && let Some(ciphertext) = transit.apply(ciphertext, self.key, random)
            {
                return json!({ "ct": hex::encode_upper(ciphertext) });
            }
        }
    }

    /// Builds `00 ‖ 02 ‖ PS ‖ 00 ‖ message` (7.2.1, step 2).
    fn pad_pkcs1(&self, mut message: Vec<u8>, flaw: Option<Flaw>, random: &mut Random) -> Vec<u8> {
        let room = self.key.size() - 3;
        let mut block_type = 0x02;
        let mut separator = 0x00;
        match flaw {
            Some(Flaw::BlockType(byte)) => block_type = byte,
            Some(Flaw::Separator(byte)) => separator = byte,
            Some(Flaw::ShortPadding(len)) => message = random.bytes_in(1..=0xff, room - len),
            _ => {}
        }

        // Type 01 is the padding of a signature, and a careless decrypter takes both types.
        let padding_bytes = if block_type == 1 {
            0xff..=0xff
        } else {
            1..=0xff
        };
        let padding = random.bytes_in(padding_bytes, room - message.len());
        [vec![0, block_type], padding, vec![separator], message].concat()
    }

    /// Builds OAEP's `DB = hash(label) ‖ 00… ‖ 01 ‖ message` (7.1.1, steps 2.a to 2.c).
    fn data_block(
        &self,
        hash: Hash,
        label: &[u8],
        message: Vec<u8>,
        flaw: Option<Flaw>,
    ) -> Vec<u8> {
        let mut label_hash = hash.digest(label);
        let mut padding = vec![0; max_message_len(self.key, self.scheme) - message.len()];
        let mut ending = [vec![0x01], message].concat();

        match flaw {
            Some(Flaw::LabelHashByte(position)) => *position.in_bytes(&mut label_hash) ^= 1,
            Some(Flaw::OtherLabel) => label_hash = hash.digest(other_label(label)),
            Some(Flaw::PaddingByte(position)) => *position.in_bytes(&mut padding) = 0x80,
            Some(Flaw::Separator(byte)) => ending[0] = byte,
            Some(Flaw::OnlyZeros) => ending.fill(0),
            _ => {}
        }
        [label_hash, padding, ending].concat()
    }
}

fn other_label(label: &[u8]) -> &[u8] {
    match label.iter().position(|&byte| byte == 0) {
        Some(len) => &label[..len],
        None => &[0],
    }
}

/// Returns the hash with which the masks are made.
fn mask_hash(stated: Hash, flaw: Option<Flaw>) -> Hash {
    match (flaw, stated) {
        (Some(Flaw::OtherMask), Hash::Sha1) => Hash::Sha256,
        (Some(Flaw::OtherMask), _) => Hash::Sha1,
        _ => stated,
    }
}

/// Builds OAEP's block `00 ‖ masked seed ‖ masked DB` (7.1.1, steps 2.e to 2.i).
fn mask_oaep(mgf1_hash: Hash, mut seed: Vec<u8>, mut db: Vec<u8>) -> Vec<u8> {
    PssHash::mask(mgf1_hash, &mut db, &seed);
    PssHash::mask(mgf1_hash, &mut seed, &db);
    [vec![0], seed, db].concat()
}
