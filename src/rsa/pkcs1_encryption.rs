//! EME-PKCS1-v1_5 (RFC 8017, 7.2). A block is `00 ‖ 02 ‖ PS ‖ 00 ‖ M`, where PS is eight or more
//! random bytes that are not zero.
//!
//! Any verdict on such a block is Bleichenbacher's oracle. So decoding gives none: for a bad block it
//! returns a message derived from the key and the ciphertext. This *implicit rejection* follows
//! draft-irtf-cfrg-rsa-guidance, section 7, and gives the same bytes as OpenSSL 3.2 and later.

use hmac::{Hmac, KeyInit, Mac};
use rand_core::TryCryptoRng;
use sha2::Sha256;
use zeroize::Zeroizing;

use super::error::Error;
use super::hash::Hash;
use crate::limbs::mask::Mask;
use crate::random;

/// The fewest bytes of a block that are not message.
pub(super) const OVERHEAD: usize = 11;

/// 7.2.1, step 2. `block` is zero, and has room for the message.
pub(super) fn encode<R: TryCryptoRng + ?Sized>(
    block: &mut [u8],
    message: &[u8],
    rng: &mut R,
) -> Result<(), Error> {
    let start = block.len() - message.len();
    block[1] = 2;
    block[start..].copy_from_slice(message);
    let padding = &mut block[2..start - 1];
    random::fill(rng, padding)?;
    padding.chunks_mut(1).try_for_each(|byte| {
        // A working source gives 32 zeros in a row once in 2²⁵⁶ tries.
        for _ in 0..32 {
            if byte != [0] {
                return Ok(());
            }
            random::fill(rng, byte)?;
        }
        Err(random::RandomError::stuck().into())
    })
}

/// 7.2.2, step 3. Returns where the message starts in `block`, which is replaced if it is bad. `d`
/// is as long as the block.
pub(super) fn decode(block: &mut [u8], d: &[u8], ciphertext: &[u8]) -> u64 {
    let (substitute, substitute_start) = substitute(d, ciphertext);
    let (mut in_padding, mut start) = (Mask::TRUE, 2);
    for &byte in &block[2..] {
        start += in_padding.keep(1);
        in_padding = in_padding & !Mask::equal(byte, 0u8);
    }
    let valid =
        Mask::all_equal(&block[..2], &[0, 2]) & !in_padding & !Mask::less(start, OVERHEAD as u64);
    for (byte, &substitute) in block.iter_mut().zip(substitute.iter()) {
        *byte = valid.select((*byte).into(), substitute.into()) as u8;
    }
    valid.select(start, substitute_start)
}

/// The block that stands in for a bad one, and where its message starts.
fn substitute(d: &[u8], ciphertext: &[u8]) -> (Zeroizing<Vec<u8>>, u64) {
    let key = hmac(&Zeroizing::new(Hash::Sha256.digest(d)), &[ciphertext]);
    // The last of 128 random lengths that a real message could have.
    let longest = (d.len() - OVERHEAD) as u64;
    // OpenSSL cuts a candidate to the bits of `longest + 1`, which at a few sizes of key is one more than
    // it needs. Two servers that disagreed on a ciphertext would show that it is bad.
    let (mut length, mask) = (0, u64::MAX >> (longest + 1).leading_zeros());
    for &candidate in prf(&*key, b"length", 256).as_chunks().0 {
        let candidate = u64::from(u16::from_be_bytes(candidate)) & mask;
        length = Mask::less(longest, candidate).select(length, candidate);
    }
    (prf(&*key, b"message", d.len()), d.len() as u64 - length)
}

/// The draft's IRPRF: HMAC in counter mode.
fn prf(key: &[u8], label: &[u8], len: usize) -> Zeroizing<Vec<u8>> {
    let bits = u16::try_from(8 * len).expect("a key has at most 32768 bits");
    let mut output = Zeroizing::new(vec![0; len]);
    for (chunk, counter) in output.chunks_mut(32).zip(0u16..) {
        chunk.copy_from_slice(
            &hmac(key, &[&counter.to_be_bytes(), label, &bits.to_be_bytes()])[..chunk.len()],
        );
    }
    output
}

fn hmac(key: &[u8], parts: &[&[u8]]) -> Zeroizing<[u8; 32]> {
    let mut mac = Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length");
    parts.iter().for_each(|part| mac.update(part));
    Zeroizing::new(mac.finalize().into_bytes().into())
}
