//! EME-PKCS1-v1_5, the padding of RSAES-PKCS1-v1_5 (RFC 8017, 7.2).
//!
//! A padded block is `00 ‖ 02 ‖ PS ‖ 00 ‖ M`, where M is the message, and the padding string PS is
//! eight or more random bytes that are not zero.
//!
//! Any verdict on such a block is the oracle of Bleichenbacher's attack, so decoding gives none.
//! For a bad block it returns a *substitute*: a message that looks random, and is derived from the
//! key and the ciphertext. This *implicit rejection* follows draft-irtf-cfrg-rsa-guidance, section
//! 7, and gives the same bytes as OpenSSL 3.2 and later.

use hmac::{Hmac, KeyInit, Mac};
use rand_core::TryCryptoRng;
use sha2::Sha256;
use zeroize::Zeroizing;

use super::error::Error;
use super::hash::Hash;
use crate::limbs::mask::Mask;
use crate::random::{self, RandomError};

/// The fewest bytes of a block that are not message: three fixed bytes, and eight of PS.
pub(super) const OVERHEAD: usize = 11;

/// The length in bytes of an HMAC-SHA-256.
const HMAC_LEN: usize = 32;

/// Pads `message` into `block` (7.2.1, step 2). `block` is zero, and has room for the message.
pub(super) fn encode<R: TryCryptoRng + ?Sized>(
    block: &mut [u8],
    message: &[u8],
    rng: &mut R,
) -> Result<(), Error> {
    debug_assert!(message.len() + OVERHEAD <= block.len());
    let start = block.len() - message.len();
    block[1] = 2;
    block[start..].copy_from_slice(message);

    let padding = &mut block[2..start - 1];
    random::fill(rng, padding)?;
    for byte in padding {
        redraw_while_zero(byte, rng)?;
    }
    Ok(())
}

/// Replaces `byte` with random bytes until it is not zero.
fn redraw_while_zero<R: TryCryptoRng + ?Sized>(byte: &mut u8, rng: &mut R) -> Result<(), Error> {
    /// A working source gives this many zeros in a row once in 2²⁵⁶ tries.
    const MAX_ZEROS: usize = 32;

    for _ in 0..MAX_ZEROS {
        if *byte != 0 {
            return Ok(());
        }
        random::fill(rng, std::slice::from_mut(byte))?;
    }
    Err(RandomError::stuck().into())
}

/// Returns the index in `block` at which the message starts (7.2.2, step 3). A bad block is first
/// overwritten with its substitute, and nothing shows whether that has happened.
///
/// `d` is the private exponent, in as many bytes as the block.
pub(super) fn decode(block: &mut [u8], d: &[u8], ciphertext: &[u8]) -> u64 {
    debug_assert_eq!(block.len(), d.len());
    let substitute = Substitute::derive(d, ciphertext);

    // The message starts after the first zero that follows `00 02`.
    let mut in_padding = Mask::TRUE;
    let mut start = 2;
    for &byte in &block[2..] {
        start += in_padding.keep(1);
        in_padding = in_padding & !Mask::equal(byte, 0u8);
    }

    let has_prefix = Mask::all_equal(&block[..2], &[0, 2]);
    let has_separator = !in_padding;
    let has_enough_padding = !Mask::less(start, OVERHEAD as u64);
    let valid = has_prefix & has_separator & has_enough_padding;

    for (byte, &substitute_byte) in block.iter_mut().zip(substitute.block.iter()) {
        *byte = valid.select((*byte).into(), substitute_byte.into()) as u8;
    }
    valid.select(start, substitute.start)
}

/// The block that stands in for a bad one. Both fields are secret.
struct Substitute {
    block: Zeroizing<Vec<u8>>,
    /// The index in `block` at which the message starts.
    start: u64,
}

impl Substitute {
    fn derive(d: &[u8], ciphertext: &[u8]) -> Self {
        let block_len = d.len();
        let d_digest = Zeroizing::new(Hash::Sha256.digest(d));
        let derivation_key = hmac(&d_digest, &[ciphertext]);

        let max_len = (block_len - OVERHEAD) as u64;
        let message_len = substitute_len(&*derivation_key, max_len);
        Self {
            block: prf(&*derivation_key, b"message", block_len),
            start: block_len as u64 - message_len,
        }
    }
}

/// Chooses the length of a substitute message: of 128 pseudorandom candidates, the last that is at
/// most `max_len`.
fn substitute_len(derivation_key: &[u8], max_len: u64) -> u64 {
    const CANDIDATES: usize = 128;

    // OpenSSL cuts a candidate to the bits of `max_len + 1`, which at a few sizes of key is one bit
    // more than is needed. This does the same, because two servers that disagreed on a ciphertext
    // would show that it is bad.
    let low_bits = u64::MAX >> (max_len + 1).leading_zeros();

    let candidates = prf(derivation_key, b"length", 2 * CANDIDATES);
    let (byte_pairs, _) = candidates.as_chunks();
    let mut len = 0;
    for &pair in byte_pairs {
        let candidate = u64::from(u16::from_be_bytes(pair)) & low_bits;
        let is_too_long = Mask::less(max_len, candidate);
        len = is_too_long.select(len, candidate);
    }
    len
}

/// Derives `len` bytes with the draft's pseudorandom function IRPRF, which is HMAC in counter mode.
fn prf(key: &[u8], label: &[u8], len: usize) -> Zeroizing<Vec<u8>> {
    let bits = u16::try_from(8 * len).expect("a key has at most 32768 bits");
    let mut output = Zeroizing::new(vec![0; len]);
    for (chunk, counter) in output.chunks_mut(HMAC_LEN).zip(0u16..) {
        let mac = hmac(key, &[&counter.to_be_bytes(), label, &bits.to_be_bytes()]);
        chunk.copy_from_slice(&mac[..chunk.len()]);
    }
    output
}

/// Computes the HMAC-SHA-256 of `parts`, joined.
fn hmac(key: &[u8], parts: &[&[u8]]) -> Zeroizing<[u8; HMAC_LEN]> {
    let mut mac = Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length");
    for part in parts {
        mac.update(part);
    }
    Zeroizing::new(mac.finalize().into_bytes().into())
}
