//! Signatures to verify, and signatures that were made.

use super::key::{private_key, public_key, refused, require_size};
use super::replay::Replay;
use super::scheme::Scheme;
use crate::rsa::{Error, PublicKey, SaltLength};
use crate::vectors::case::Case;
use crate::vectors::dialect::Dialect;
use crate::vectors::outcome::Checked;

/// What a case has signed, and how.
struct Signed {
    scheme: Scheme,
    /// The length that PSS's salt must have, if one is stated.
    salt_len: Option<usize>,
    message: Vec<u8>,
    signature: Vec<u8>,
}

impl Signed {
    fn of(case: &Case) -> Checked<Self> {
        let scheme = Scheme::of(case)?;
        let is_salted = matches!(scheme, Scheme::Pss { .. }) && case.has("saltLen");
        let salt_len = is_salted.then(|| case.decimal("saltLen")).transpose()?;
        let salt_len = salt_len.map(|len| usize::try_from(len).unwrap_or(usize::MAX));
        let (message, mut signature) = (case.bytes("Msg")?, case.bytes("S")?);
        // To NIST a signature is a number, and some files leave out its leading zeros.
        if case.dialect != Dialect::Plain {
            let size = case.key_part("n")?.bits().div_ceil(8) as usize;
            signature.splice(0..0, vec![0; size.saturating_sub(signature.len())]);
        }
        Ok(Self {
            scheme,
            salt_len,
            message,
            signature,
        })
    }

    fn verifies(&self, key: &PublicKey, salt_len: Option<usize>) -> bool {
        self.scheme
            .verifies(key, &self.message, &self.signature, salt_len)
    }
}

pub fn verification(case: &Case) -> Checked {
    let signed = Signed::of(case)?;
    case.expect_verdict(
        match PublicKey::new(case.key_part("n")?, case.key_part("e")?) {
            // One way to spoil a case is to change its exponent, which may leave no key at all.
            Err(Error::Exponent(_)) => false,
            key => signed.verifies(&key.map_err(|error| refused(case, error))?, signed.salt_len),
        },
    )
}

/// Makes the signature again where the case gives all that this takes, and verifies it.
pub fn generation(case: &Case) -> Checked {
    let signed = Signed::of(case)?;
    require_size(case)?;
    let key = public_key(case)?;
    if case.gives("d") {
        sign_again(case, &signed, &key)?;
    }
    match signed.salt_len {
        salt_len if signed.verifies(&key, salt_len) => Ok(()),
        Some(len) if signed.verifies(&key, None) => Err(case.failure(
            "S",
            format!("a signature with a salt of {len} bytes"),
            "one with a salt of another length",
        )),
        _ => Err(case.failure("S", "a valid signature", Error::Signature)),
    }
}

fn sign_again(case: &Case, signed: &Signed, key: &PublicKey) -> Checked {
    let Signed {
        scheme,
        message,
        signature,
        ..
    } = signed;
    let mut salt = match scheme {
        Scheme::X931(scheme) => {
            let id = scheme.verify(key, message, signature);
            return case.expect("S", scheme.sign(&private_key(case)?, message, id).ok());
        }
        Scheme::Pss { .. } if case.has("SaltVal") => case.bytes("SaltVal")?,
        Scheme::Pss { .. } => return Ok(()),
        Scheme::Pkcs1(_) => Vec::new(),
    };
    // NIST writes an empty salt as 00.
    if salt == [0] && signed.verifies(key, Some(0)) {
        salt.clear();
    }
    let Some(signing) = scheme.signing(SaltLength::Exact(salt.len())) else {
        return Ok(());
    };
    case.expect_bytes(
        "S",
        signature,
        private_key(case)?.sign(signing, message, &mut Replay(&salt)),
    )
}
