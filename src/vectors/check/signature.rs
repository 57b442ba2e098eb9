//! Checks the verification and the making of signatures.
//!
//! A case has a key, a message `Msg` and a signature `S`. A verification case also has the `Result`
//! that verifying must give. In a signing case the signature must be valid.

use super::key::{key_error, private_key, public_key, require_key_size};
use super::replay::ReplayRng;
use super::scheme::Scheme;
use crate::rsa::{Error, PublicKey, SaltLength};
use crate::vectors::case::Case;
use crate::vectors::dialect::Dialect;
use crate::vectors::outcome::CheckResult;

/// The message of a case, with its signature and the scheme that was used.
struct SignedMessage {
    scheme: Scheme,
    /// The length in bytes that PSS's salt must have, if the case states one.
    salt_len: Option<usize>,
    message: Vec<u8>,
    signature: Vec<u8>,
}

impl SignedMessage {
    fn read(case: &Case) -> CheckResult<Self> {
        let scheme = Scheme::read(case)?;
        Ok(Self {
            scheme,
            salt_len: read_salt_len(case, scheme)?,
            message: case.bytes("Msg")?,
            signature: read_signature(case)?,
        })
    }

    /// Whether the signature is valid, with a salt of the stated length.
    fn verifies(&self, key: &PublicKey) -> bool {
        self.verifies_with_salt_len(key, self.salt_len)
    }

    /// Whether the signature is valid with a salt of `salt_len` bytes, or for `None` of any length.
    fn verifies_with_salt_len(&self, key: &PublicKey, salt_len: Option<usize>) -> bool {
        self.scheme
            .verifies(key, &self.message, &self.signature, salt_len)
    }
}

fn read_salt_len(case: &Case, scheme: Scheme) -> CheckResult<Option<usize>> {
    if !matches!(scheme, Scheme::Pss { .. }) || !case.has("saltLen") {
        return Ok(None);
    }
    let len = case.decimal("saltLen")?;
    Ok(Some(usize::try_from(len).unwrap_or(usize::MAX)))
}

/// Reads the signature. To NIST a signature is a number, and some of its files leave out leading
/// zeros, so those are put back.
fn read_signature(case: &Case) -> CheckResult<Vec<u8>> {
    let signature = case.bytes("S")?;
    if case.dialect == Dialect::Plain {
        return Ok(signature);
    }

    let key_size = case.key_number("n")?.bits().div_ceil(8) as usize;
    let mut padded = vec![0; key_size.saturating_sub(signature.len())];
    padded.extend(signature);
    Ok(padded)
}

/// Checks that verifying the signature gives the stated `Result`.
pub fn check_verification(case: &Case) -> CheckResult {
    let signed = SignedMessage::read(case)?;
    let n = case.key_number("n")?;
    let e = case.key_number("e")?;

    let is_valid = match PublicKey::new(n, e) {
        Ok(key) => signed.verifies(&key),
        // One way to make a failing case is to change the exponent, which may leave no valid key.
        Err(Error::Exponent(_)) => false,
        Err(error) => return Err(key_error(case, error)),
    };
    case.expect_verdict(is_valid)
}

/// Makes the signature again if the case gives everything that this takes, and verifies it.
pub fn check_generation(case: &Case) -> CheckResult {
    let signed = SignedMessage::read(case)?;
    require_key_size(case)?;
    let key = public_key(case)?;

    if case.has_nonzero("d") {
        expect_same_signature(case, &signed, &key)?;
    }
    if signed.verifies(&key) {
        return Ok(());
    }

    if let Some(len) = signed.salt_len
        && signed.verifies_with_salt_len(&key, None)
    {
        let expected = format!("a signature with a salt of {len} bytes");
        return Err(case.failure("S", expected, "one with a salt of another length"));
    }
    Err(case.failure("S", "a valid signature", Error::Signature))
}

/// Signs the message with the private key of the case, and checks that this gives the stated
/// signature. Does nothing for PSS with an unknown salt or with SHAKE, which can only be verified.
fn expect_same_signature(case: &Case, signed: &SignedMessage, key: &PublicKey) -> CheckResult {
    let salt = match signed.scheme {
        Scheme::X931(x931) => {
            // If the hash has several accepted ids, use the id that the stated signature has.
            let hash_id = x931.verify(key, &signed.message, &signed.signature);
            let computed = x931.sign(&private_key(case)?, &signed.message, hash_id);
            return case.expect_some_number("S", computed.ok());
        }
        Scheme::Pss { .. } if case.has("SaltVal") => read_salt(case, signed, key)?,
        Scheme::Pss { .. } => return Ok(()),
        Scheme::Pkcs1(_) => Vec::new(),
    };

    let Some(scheme) = signed
        .scheme
        .to_library_scheme(SaltLength::Exact(salt.len()))
    else {
        return Ok(());
    };
    let computed = private_key(case)?.sign(scheme, &signed.message, &mut ReplayRng::new(&salt));
    case.expect_bytes("S", &signed.signature, computed)
}

/// Reads PSS's salt. NIST writes an empty salt as `00`, so only the signature can tell that from a
/// salt of one zero byte.
fn read_salt(case: &Case, signed: &SignedMessage, key: &PublicKey) -> CheckResult<Vec<u8>> {
    let salt = case.bytes("SaltVal")?;
    if salt == [0] && signed.verifies_with_salt_len(key, Some(0)) {
        return Ok(Vec::new());
    }
    Ok(salt)
}
