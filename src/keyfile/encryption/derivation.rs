//! The key derivation functions that turn a passphrase into a key: PBKDF1 and PBKDF2 (RFC 8018),
//! scrypt (RFC 7914), and the one of PKCS #12 (RFC 7292, B.2).
//!
//! The parameters come from the file, so they are checked, and their cost is limited, when a
//! [`Derivation`] is made. Running one cannot fail.

use der::asn1::ObjectIdentifier;
use zeroize::Zeroizing;

use super::hash::{self, KdfHash};
use super::passphrase::Passphrase;
use crate::encoding::ber::{Element, oid, tag};
use crate::encoding::digits::WipedBytes;
use crate::keyfile::cost::Cost;
use crate::keyfile::error::Error;

const PBKDF2: ObjectIdentifier = oid("1.2.840.113549.1.5.12");
const SCRYPT: ObjectIdentifier = oid("1.3.6.1.4.1.11591.4.11");

pub(super) const MALFORMED: Error =
    Error::Damaged("the parameters of its encryption are not valid");

/// What the derived bytes are for. The values are the ID bytes of RFC 7292, B.3. PBKDF2 and scrypt
/// give the same bytes for every purpose.
#[derive(Clone, Copy)]
pub(crate) enum Material {
    Key = 1,
    Iv = 2,
    Mac = 3,
}

/// A derivation function with all its parameters but the salt.
#[derive(Clone, Copy)]
enum Function {
    Pbkdf1 { hash: KdfHash, iterations: u32 },
    Pbkdf2 { hash: KdfHash, iterations: u32 },
    Pkcs12 { hash: KdfHash, iterations: u32 },
    Scrypt(scrypt::Params),
}

/// A key derivation whose parameters have been checked, and that lacks only the passphrase.
pub(crate) struct Derivation {
    function: Function,
    salt: Vec<u8>,
    pub(crate) cost: Cost,
    /// The length of the key in bytes, if the file states one.
    pub(crate) key_len: Option<u64>,
}

impl Derivation {
    /// Reads the `AlgorithmIdentifier` of a derivation, as PBES2 and PBMAC1 have it.
    pub(crate) fn read(identifier: Element) -> Result<Self, Error> {
        let (algorithm, parameters) = identifier.algorithm().ok_or(MALFORMED)?;
        if algorithm.is_oid(PBKDF2) {
            return Self::read_pbkdf2(parameters.ok_or(MALFORMED)?);
        }
        if algorithm.is_oid(SCRYPT) {
            return Self::read_scrypt(parameters.ok_or(MALFORMED)?);
        }
        Err(Error::Unsupported(
            "a key derivation other than PBKDF2 or scrypt",
        ))
    }

    /// Sets up PBKDF1 (RFC 8018, 5.1), which gives no more bytes than one digest has.
    pub(super) fn pbkdf1(hash: KdfHash, salt: Element, iterations: u64) -> Result<Self, Error> {
        let (iterations, cost) = check_iterations(iterations)?;
        Ok(Self {
            function: Function::Pbkdf1 { hash, iterations },
            salt: read_salt(salt)?,
            cost,
            key_len: None,
        })
    }

    /// Sets up the derivation of PKCS #12 (RFC 7292, B.2).
    pub(crate) fn pkcs12(hash: KdfHash, salt: Element, iterations: u64) -> Result<Self, Error> {
        let (iterations, cost) = check_iterations(iterations)?;
        Ok(Self {
            function: Function::Pkcs12 { hash, iterations },
            salt: read_salt(salt)?,
            cost,
            key_len: None,
        })
    }

    /// Reads `PBKDF2-params` (RFC 8018, A.2): a salt, an iteration count, and optionally a key
    /// length and an HMAC.
    fn read_pbkdf2(parameters: Element) -> Result<Self, Error> {
        const UNKNOWN_HASH: Error =
            Error::Unsupported("PBKDF2 with a hash other than MD5, SHA-1 or SHA-2");
        let [salt, iterations] = parameters.fields().ok_or(MALFORMED)?;
        let optional_field = |tag| parameters.children().skip(2).find(|field| field.tag == tag);

        let hash = match optional_field(tag::SEQUENCE) {
            Some(hmac) => {
                let (algorithm, _) = hmac.algorithm().ok_or(MALFORMED)?;
                algorithm.look_up(&hash::BY_HMAC_OID).ok_or(UNKNOWN_HASH)?
            }
            None => hash::SHA1,
        };
        let (iterations, cost) = check_iterations(read_iterations(iterations)?)?;
        Ok(Self {
            function: Function::Pbkdf2 { hash, iterations },
            salt: read_salt(salt)?,
            cost,
            key_len: optional_field(tag::INTEGER).and_then(Element::saturating_u64),
        })
    }

    /// Reads `scrypt-params` (RFC 7914, 7.1): a salt, the cost N, the block size r, the
    /// parallelisation p, and optionally a key length.
    fn read_scrypt(parameters: Element) -> Result<Self, Error> {
        let [salt, n, r, p] = parameters.fields().ok_or(MALFORMED)?;
        let n = n.saturating_u64().ok_or(MALFORMED)?;
        let r = r.saturating_u64().ok_or(MALFORMED)?;
        let p = p.saturating_u64().ok_or(MALFORMED)?;
        if n < 2 || r == 0 || p == 0 {
            return Err(MALFORMED);
        }

        // Within the limit on the cost, r and p fit in 32 bits.
        let cost = Cost::scrypt(n, r, p).check_limit()?;
        if !n.is_power_of_two() {
            return Err(MALFORMED);
        }
        let checked =
            scrypt::Params::new(n.ilog2() as u8, r as u32, p as u32).map_err(|_| MALFORMED)?;

        Ok(Self {
            function: Function::Scrypt(checked),
            salt: read_salt(salt)?,
            cost,
            key_len: parameters
                .children()
                .nth(4)
                .and_then(Element::saturating_u64),
        })
    }

    /// Returns the form of `passphrase` that this derivation takes as its input.
    pub(super) fn input<'p>(&self, passphrase: &'p Passphrase) -> &'p [u8] {
        match self.function {
            Function::Pkcs12 { .. } => &passphrase.utf16,
            _ => &passphrase.bytes,
        }
    }

    /// Derives `len` bytes of `material` from `passphrase`. `len` is from 1 to 128.
    pub(crate) fn derive(
        &self,
        passphrase: &Passphrase,
        material: Material,
        len: usize,
    ) -> WipedBytes {
        let input = self.input(passphrase);
        let salt = &self.salt[..];
        let mut output = Zeroizing::new(vec![0; len]);

        match self.function {
            Function::Pbkdf1 { hash, iterations } => {
                // PBES1 takes the first 8 bytes of the digest as the key, and the next 8 as the IV.
                let start = match material {
                    Material::Iv => 8,
                    Material::Key | Material::Mac => 0,
                };
                let digest = hash.iterate(&[input, salt], iterations);
                output.copy_from_slice(&digest[start..start + len]);
            }
            Function::Pbkdf2 { hash, iterations } => {
                hash.pbkdf2(input, salt, iterations, &mut output);
            }
            Function::Pkcs12 { hash, iterations } => {
                pkcs12_kdf(hash, input, salt, iterations, material, &mut output);
            }
            Function::Scrypt(parameters) => {
                scrypt::scrypt(input, salt, &parameters, &mut output).expect("a key is not empty");
            }
        }
        output
    }
}

/// Reads the ASN.1 integer that states an iteration count.
pub(crate) fn read_iterations(field: Element) -> Result<u64, Error> {
    field.saturating_u64().ok_or(MALFORMED)
}

/// Refuses an iteration count that is zero or over the limit. Returns the count and its cost.
fn check_iterations(iterations: u64) -> Result<(u32, Cost), Error> {
    if iterations == 0 {
        return Err(MALFORMED);
    }
    // The limit is far below 2^32, so the cast loses nothing.
    let cost = Cost::iterations(iterations).check_limit()?;
    Ok((iterations as u32, cost))
}

fn read_salt(field: Element) -> Result<Vec<u8>, Error> {
    if !field.is_octet_string() {
        return Err(MALFORMED);
    }
    let salt = field.octets().ok_or(MALFORMED)?;
    Ok(salt.to_vec())
}

/// Fills `output` by the key derivation of PKCS #12. The comments give the steps of RFC 7292, B.2.
pub(crate) fn pkcs12_kdf(
    hash: KdfHash,
    utf16_passphrase: &[u8],
    salt: &[u8],
    iterations: u32,
    material: Material,
    output: &mut [u8],
) {
    let block_len = hash.block_len;
    let diversifier = vec![material as u8; block_len]; // 1

    // 2 to 4: the salt and then the passphrase, each repeated up to a whole number of blocks. The
    // buffer has room from the start, so that growing leaves no copy of the passphrase behind.
    let capacity = salt.len() + utf16_passphrase.len() + 2 * block_len;
    let mut input = Zeroizing::new(Vec::with_capacity(capacity));
    for part in [salt, utf16_passphrase] {
        let padded_len = part.len().next_multiple_of(block_len);
        input.extend(part.iter().cycle().take(padded_len));
    }

    for chunk in output.chunks_mut(hash.digest_len) {
        let digest = hash.iterate(&[&diversifier, &input], iterations); // 6A
        chunk.copy_from_slice(&digest[..chunk.len()]); // 7, 8
        for block in input.chunks_mut(block_len) {
            add_digest_and_one(block, &digest); // 6B, 6C
        }
    }
}

/// Adds 1, and `digest` repeated to the length of `block`, to `block`. Both are big-endian numbers,
/// and the carry out of the top byte is dropped.
fn add_digest_and_one(block: &mut [u8], digest: &[u8]) {
    let mut carry = 1;
    for (i, byte) in block.iter_mut().enumerate().rev() {
        let sum = u16::from(*byte) + u16::from(digest[i % digest.len()]) + carry;
        *byte = sum as u8;
        carry = sum >> 8;
    }
}
