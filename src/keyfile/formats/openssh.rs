//! OpenSSH's private keys (its PROTOCOL.key). The public half always lies open; the comment does not.

use ssh_key::{Cipher, Kdf};
use zeroize::Zeroizing;

use super::ssh_public;
use crate::encoding::pem;
use crate::encoding::ssh_wire::Wire;
use crate::keyfile::cause::Unwritable;
use crate::keyfile::cost::Cost;
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::parts::{self, Parts, Rejected};
use crate::random;
use crate::rsa::PrivateKey;
use crate::rsa::PublicKey;
use rand_core::TryCryptoRng;
use ssh_key::Mpint;
use ssh_key::private::{KeypairData, RsaKeypair, RsaPrivateKey};
use ssh_key::public::RsaPublicKey;

const MALFORMED: Error = Error::Damaged("its SSH encoding is not valid");

pub(crate) fn read(bytes: &[u8]) -> Option<Entry> {
    let wire = Wire(bytes.strip_prefix(b"openssh-key-v1\0")?);
    let mut entry = parse(wire)
        .unwrap_or_else(|rejected| Entry::unusable(Format::OpenSsh, Role::Private, rejected));
    // The name of the cipher comes first, whatever the key's algorithm.
    entry.may_be_encrypted = { wire }.string() != Some(b"none");
    Some(entry)
}

/// The RSA key in the open part of a private key's file.
pub(super) fn public_half(bytes: &[u8]) -> Result<PublicKey, Rejected> {
    let entry = ssh_public::read(bytes).ok_or(MALFORMED)?;
    match (entry.error().cloned(), entry.public) {
        (None, Some(key)) => Ok(key),
        (Some(Error::Truncated) | None, _) => Err(MALFORMED.into()),
        (Some(error), _) => Err(Rejected {
            error,
            numbers: entry.stated,
        }),
    }
}

fn parse(mut wire: Wire) -> Result<Entry, Rejected> {
    let [cipher, derivation, options] = wire.strings().ok_or(Error::Truncated)?;
    if wire.word().ok_or(Error::Truncated)? != 1 {
        return Err(Error::Unsupported("a count of keys other than one").into());
    }
    let public = public_half(wire.string().ok_or(Error::Truncated)?)?;
    let private = wire.string().ok_or(Error::Truncated)?;
    if cipher == b"none" {
        return secrets(private, &public).map_err(|error| match error {
            Error::WrongPassphrase => Rejected::with_key(MALFORMED, &public),
            error => Rejected::with_key(error, &public),
        });
    }
    let lock = lock(
        [cipher, derivation, options],
        private,
        wire.0,
        public.clone(),
    );
    Ok(Entry {
        public: Some(public),
        ..Entry::new(Format::OpenSsh, Role::Private, Content::Locked(lock))
    })
}

fn lock(
    [cipher, derivation, options]: [&[u8]; 3],
    data: &[u8],
    tag: &[u8],
    public: PublicKey,
) -> Result<Lock, Error> {
    let cipher = str::from_utf8(cipher)
        .ok()
        .and_then(|name| Cipher::new(name).ok())
        .filter(|cipher| cipher.is_some());
    let cipher = cipher.ok_or(Error::Unsupported("a cipher that OpenSSH no longer has"))?;
    if derivation != b"bcrypt" {
        return Err(Error::Unsupported("a key derivation other than bcrypt"));
    }
    let mut options = Wire(options);
    let (Some(salt @ [_, ..]), Some(rounds @ 1..)) = (options.string(), options.word()) else {
        return Err(MALFORMED);
    };
    let tag = cipher
        .has_tag()
        .then(|| tag.try_into().or(Err(Error::Truncated)))
        .transpose()?;
    if !data.len().is_multiple_of(cipher.block_size()) {
        return Err(MALFORMED);
    }
    let (derivation, data) = (
        Kdf::Bcrypt {
            salt: salt.to_vec(),
            rounds,
        },
        data.to_vec(),
    );
    Lock::new(Cost::bcrypt(rounds), move |passphrase| {
        let mut plain = Zeroizing::new(data.clone());
        // bcrypt refuses an empty passphrase, which no key has.
        let opened = derivation
            .derive_key_and_iv(cipher, passphrase)
            .ok()
            .and_then(|(key, iv)| {
                cipher
                    .decrypt(&key, &Zeroizing::new(iv), &mut plain, tag)
                    .ok()
            });
        let entry = opened
            .ok_or(Error::WrongPassphrase)
            .and_then(|()| secrets(&plain, &public));
        entry.unwrap_or_else(|error| Entry::unusable(Format::OpenSsh, Role::Private, error))
    })
}

/// Two equal words show that the passphrase is right. The padding after the comment is of any length.
fn secrets(plain: &[u8], public: &PublicKey) -> Result<Entry, Error> {
    let mut wire = Wire(plain);
    if wire.word().ok_or(MALFORMED)? != wire.word().ok_or(MALFORMED)? {
        return Err(Error::WrongPassphrase);
    }
    let [b"ssh-rsa", n, e, d, qinv, p, q, comment] = wire.strings().ok_or(MALFORMED)? else {
        return Err(MALFORMED);
    };
    if parts::public_key(n, e).ok().as_ref() != Some(public) {
        return Err(Error::Damaged(
            "its public and private halves are of different keys",
        ));
    }
    Ok(Entry::private(
        Format::OpenSsh,
        Ok((public.clone(), ssh_parts([d, p, q, qinv]))),
    )
    .commented(comment))
}

pub(super) fn ssh_parts(numbers: [&[u8]; 4]) -> Parts {
    let [d, p, q, qinv] = numbers.map(parts::copy);
    Parts {
        d: Some(d),
        primes: vec![p, q],
        exponents: Vec::new(),
        coefficients: vec![qinv],
    }
}

/// Twice what `ssh-keygen` used for a decade, and above its present 24.
const ROUNDS: u32 = 32;

/// For a key of two primes.
pub(crate) fn write<R: TryCryptoRng + ?Sized>(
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
