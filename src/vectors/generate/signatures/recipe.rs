//! Turns a padded block into a question, whatever its padding.

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use crate::rsa::{Error, Hash, PrivateKey};
use crate::vectors::generate::random::Random;
use crate::vectors::generate::transit::Transit;

/// The length in bytes of an ordinary message.
const MESSAGE_LEN: usize = 32;

/// How many ordinary valid signatures a group has.
const VALID_COUNT: RangeInclusive<usize> = 6..=12;

/// A signature padding, for one key and with fixed parameters.
pub trait Encoder {
    /// The ways in which a block can be built wrongly.
    type Flaw: Copy;

    /// The flaw of a block that is well formed, but is for another message.
    const OTHER_MESSAGE: Self::Flaw;

    fn key(&self) -> &PrivateKey;

    fn hash(&self) -> Hash;

    /// Returns the block for `message`, with the flaw if one is given.
    fn encode(&self, message: &[u8], flaw: Option<Self::Flaw>, random: &mut Random) -> Vec<u8>;
}

/// The kinds of message that are signed.
#[derive(Clone, Copy)]
pub enum Message {
    Ordinary,
    Empty,
    LeadingZeros,
    /// Several blocks of any of the hashes.
    Long,
}

impl Message {
    pub const UNUSUAL: [Self; 3] = [Self::Empty, Self::LeadingZeros, Self::Long];

    pub fn draw(self, random: &mut Random) -> Vec<u8> {
        match self {
            Self::Ordinary => random.bytes(MESSAGE_LEN),
            Self::Empty => Vec::new(),
            Self::LeadingZeros => [vec![0, 0], random.bytes(MESSAGE_LEN - 2)].concat(),
            Self::Long => random.bytes(515),
        }
    }
}

/// How one question is made.
pub struct Recipe<Flaw> {
    message: Message,
    flaw: Option<Flaw>,
    transit: Transit,
}

impl<Flaw> Recipe<Flaw> {
    pub fn valid() -> Self {
        Self {
            message: Message::Ordinary,
            flaw: None,
            transit: Transit::Unchanged,
        }
    }
}

/// Makes the questions that do not depend on the padding.
pub fn common_questions<E: Encoder>(encoder: &E, random: &mut Random) -> Vec<Value> {
    let mut recipes = Vec::new();
    for _ in 0..random.in_range(VALID_COUNT) {
        recipes.push(Recipe::valid());
    }
    for message in Message::UNUSUAL {
        for flaw in [None, Some(E::OTHER_MESSAGE)] {
            recipes.push(Recipe {
                message,
                flaw,
                transit: Transit::Unchanged,
            });
        }
    }

    // Each try for a leading zero takes a private operation, so only one hash gets those questions.
    let mut transits = Transit::SPOILING_ANY_VALUE.to_vec();
    if encoder.hash() == Hash::Sha256 {
        transits.extend(Transit::NEEDING_A_LEADING_ZERO);
    }
    for transit in transits {
        recipes.push(Recipe {
            transit,
            ..Recipe::valid()
        });
    }

    recipes
        .iter()
        .map(|recipe| question(encoder, recipe, random))
        .collect()
}

pub fn flawed_question<E: Encoder>(encoder: &E, flaw: E::Flaw, random: &mut Random) -> Value {
    let recipe = Recipe {
        flaw: Some(flaw),
        ..Recipe::valid()
    };
    question(encoder, &recipe, random)
}

/// Draws messages until the recipe works for one: its block must be below the modulus, and its
/// signature must suit the change in transit.
pub fn question<E: Encoder>(encoder: &E, recipe: &Recipe<E::Flaw>, random: &mut Random) -> Value {
    let key = encoder.key();
    loop {
        let message = recipe.message.draw(random);
        let block = encoder.encode(&message, recipe.flaw, random);

        // Blinding does not change the result, and must not use up choices from `random`.
        let mut blinding = Random::new(&block, "blinding");
        let signature = match key.raw_private_operation(&block, blinding.generator()) {
            Ok(signature) => signature.to_vec(),
            Err(Error::OutOfRange) => continue,
            Err(error) => panic!("a key that was just made does not work: {error}"),
        };

        if let Some(signature) = recipe.transit.apply(signature, key.public_key(), random) {
            return json!({
                "message": hex::encode_upper(message),
                "signature": hex::encode_upper(signature),
            });
        }
    }
}

/// Returns the digest of a message that differs from `message`.
pub fn other_digest(hash: Hash, message: &[u8]) -> Vec<u8> {
    hash.digest(&[message, &[0]].concat())
}
