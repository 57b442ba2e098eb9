//! Writing OpenSSH's private keys and public lines.

use base64ct::{Base64, Encoding};
use rand_core::TryCryptoRng;
use ssh_key::private::{KeypairData, RsaKeypair, RsaPrivateKey};
use ssh_key::public::RsaPublicKey;
use ssh_key::{Cipher, Kdf, Mpint};
use zeroize::Zeroizing;

use crate::encoding::pem;
use crate::keyfile::cause::Unwritable;
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::random;
use crate::rsa::{PrivateKey, PublicKey};

/// Twice what `ssh-keygen` used for a decade, and above its present 24.
const ROUNDS: u32 = 32;

/// The comment loses its control characters, which could start a line of their own.
pub(super) fn write_public(key: &PublicKey, comment: &str) -> String {
    let line = format!(
        "ssh-rsa {} {}",
        Base64::encode_string(&key.ssh_wire()),
        comment.replace(crate::encoding::text::is_control, " ")
    );
    format!("{}\n", line.trim_end())
}

/// For a key of two primes.
pub(super) fn write_private<R: TryCryptoRng + ?Sized>(
    key: &PrivateKey,
    comment: &str,
    passphrase: Option<&[u8]>,
    rng: &mut R,
) -> Result<Zeroizing<Vec<u8>>, Error> {
    let (mut salt, mut check) = (vec![0; 16], [0; 4]);
    if passphrase.is_some() {
        random::fill(rng, &mut salt)?;
        random::fill(rng, &mut check)?;
    }
    let encode = || -> ssh_key::Result<_> {
        let (public, primes) = (key.public_key(), key.primes());
        let public = RsaPublicKey::new(
            Mpint::from_bytes(&public.exponent().to_be_bytes())?,
            Mpint::from_bytes(&public.modulus().to_be_bytes())?,
        )?;
        let [d, coefficient, p, q] = [
            &key.private_exponent(),
            &key.crt_coefficients()[0],
            &primes[0],
            &primes[1],
        ]
        .map(|bytes| Mpint::from_bytes(bytes));
        let pair = RsaKeypair::new(public, RsaPrivateKey::new(d?, coefficient?, p?, q?)?)?;
        let file = ssh_key::PrivateKey::new(KeypairData::Rsa(pair), comment)?;
        match passphrase {
            Some(passphrase) => file
                .encrypt_with(
                    Cipher::Aes256Ctr,
                    Kdf::Bcrypt {
                        salt,
                        rounds: ROUNDS,
                    },
                    u32::from_be_bytes(check),
                    passphrase,
                )?
                .to_bytes(),
            None => file.to_bytes(),
        }
    };
    let bytes = encode().or(Err(Unwritable::RefusedBySshEncoder.error(Format::OpenSsh)))?;
    Ok(pem::encode("OPENSSH PRIVATE KEY", &bytes, 70))
}
