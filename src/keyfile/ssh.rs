//! OpenSSH's private keys, and SSH public keys as a line or by RFC 4716.

use base64ct::{Base64, Encoding};
use rand_core::TryCryptoRng;
use ssh_key::private::{KeypairData, RsaKeypair, RsaPrivateKey};
use ssh_key::public::{KeyData, RsaPublicKey};
use ssh_key::{Cipher, Kdf, Mpint};
use zeroize::Zeroizing;

use super::error::Error;
use super::key::{Format, Key, KeyFile, Request};
use super::{asn1, pem};
use crate::random;
use crate::rsa::{PrivateKey, PublicKey, Stated};

/// Twice what `ssh-keygen` used for a decade, and above its present 24.
const ROUNDS: u32 = 32;
const DAMAGED: Error = Error::Damaged("its SSH encoding is not valid");
/// How the base64 of every `ssh-rsa` key starts.
const RSA_START: &str = "AAAAB3NzaC1yc2E";

/// The complaint about a text that names a type of SSH key other than RSA.
fn other_type(text: &[u8]) -> Option<Error> {
    let types = [
        ("ssh-ed25519", Error::NotRsa("an Ed25519")),
        ("ecdsa-sha2-", Error::NotRsa("an EC")),
        ("ssh-dss", Error::NotRsa("a DSA")),
        ("ssh-rsa-cert-", Error::Unsupported("an SSH certificate in place of the key")),
    ];
    types
        .into_iter()
        .find(|(name, _)| text.windows(name.len()).any(|window| window == name.as_bytes()))
        .map(|(_, error)| error)
}

fn public_key(data: &KeyData) -> Result<PublicKey, Error> {
    let rsa = data.rsa().ok_or(DAMAGED)?;
    asn1::public_key(rsa.n().as_bytes(), rsa.e().as_bytes())
}

fn named(file: KeyFile, comment: &str) -> KeyFile {
    KeyFile { name: Some(comment.trim().to_owned()).filter(|name| !name.is_empty()), ..file }
}

/// The wire form of a public key.
pub(super) fn read_public(wire: &[u8]) -> Result<KeyFile, Error> {
    other_type(&wire[..wire.len().min(40)]).map_or(Ok(()), Err)?;
    let key = ssh_key::PublicKey::from_bytes(wire).or(Err(DAMAGED))?;
    Ok(KeyFile::new(Key::Public(public_key(key.key_data())?), Format::OpenSsh))
}

/// The keys on the lines of a `.pub`, `authorized_keys` or `known_hosts` file.
pub(super) fn read_lines(text: &str) -> impl Iterator<Item = Result<KeyFile, Error>> {
    text.lines().map(str::trim).filter(|line| !line.starts_with('#')).filter_map(|line| {
        // The last, since an option such as command="…" may quote a key too.
        let keyed = line
            .match_indices("ssh-rsa")
            .filter(|(at, name)| line[at + name.len()..].trim_start().starts_with("AAAA"));
        let Some((at, name)) = keyed.last() else {
            return other_type(line.as_bytes()).filter(|_| line.contains("AAAA")).map(Err);
        };
        let (before, rest) = (line[..at].trim(), line[at + name.len()..].trim_start());
        let (digits, comment) = rest.split_once([' ', '\t', '"', '\'']).unwrap_or((rest, ""));
        let quoted = before.ends_with(['"', '\'']) && !line[..at].ends_with(' ');
        let file = pem::decode_base64(digits).ok_or(DAMAGED).and_then(|wire| read_public(&wire));
        Some(file.map(|file| KeyFile {
            omitted: if quoted || before.is_empty() {
                vec![]
            } else {
                vec!["the options before the key".to_owned()]
            },
            ..named(file, if quoted { comment.trim_end_matches(['"', '\'', ',']) } else { comment })
        }))
    })
}

/// `headed` is the body as it stands, and `unescaped` the same with its escapes undone.
pub(super) fn read_rfc4716(headed: &str, unescaped: &str) -> Result<KeyFile, Error> {
    let start = unescaped.find(RSA_START).or_else(|| unescaped.find("AAAA")).ok_or(DAMAGED)?;
    let file = read_public(&pem::decode_base64(&unescaped[start..]).ok_or(DAMAGED)?)?;
    let headers = headed.split(RSA_START).next().unwrap_or("").replace("\\\n", "");
    let comment = headers.lines().find_map(|line| line.trim().strip_prefix("Comment:")).unwrap_or("");
    Ok(KeyFile { format: Format::Rfc4716, ..named(file, comment.trim().trim_matches('"')) })
}

pub(super) fn read_private(bytes: &[u8], request: Request) -> Result<KeyFile, Error> {
    // The type of key comes after the cipher's name and the salt, and is never encrypted.
    other_type(&bytes[..bytes.len().min(140)]).map_or(Ok(()), Err)?;
    let mut file = ssh_key::PrivateKey::from_bytes(bytes).or(Err(DAMAGED))?;
    let (public, protected) = (public_key(file.public_key().key_data())?, file.is_encrypted());
    if protected && request.public_suffices && request.passphrase.is_none() {
        return Ok(KeyFile { protected, ..KeyFile::new(Key::Public(public), Format::OpenSsh) });
    }
    if matches!(file.kdf(), Kdf::Bcrypt { rounds: 4097.., .. }) {
        return Err(Error::TooCostly("4096 bcrypt rounds"));
    }
    if protected {
        file = file
            .decrypt(request.passphrase.ok_or(Error::PassphraseRequired)?)
            .or(Err(Error::WrongPassphrase))?;
    }
    let parts = file.key_data().rsa().ok_or(DAMAGED)?.private();
    let stated = Stated { coefficients: vec![parts.iqmp().as_bytes()], ..Stated::default() };
    let key = PrivateKey::with_stated(
        public,
        parts.d().as_bytes(),
        &[parts.p().as_bytes(), parts.q().as_bytes()],
        &stated,
    )?;
    Ok(KeyFile {
        protected,
        ..named(KeyFile::new(Key::Private(key), Format::OpenSsh), file.comment().as_str_lossy())
    })
}

/// The comment loses its control characters, which could start a line of their own.
pub(super) fn write_public(key: &PublicKey, comment: &str) -> String {
    let line = format!(
        "ssh-rsa {} {}",
        Base64::encode_string(&key.ssh_wire()),
        comment.replace(crate::text::is_control, " ")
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
        let [d, coefficient, p, q] =
            [&key.private_exponent(), &key.crt_coefficients()[0], &primes[0], &primes[1]]
                .map(|bytes| Mpint::from_bytes(bytes));
        let pair = RsaKeypair::new(public, RsaPrivateKey::new(d?, coefficient?, p?, q?)?)?;
        let file = ssh_key::PrivateKey::new(KeypairData::Rsa(pair), comment)?;
        match passphrase {
            Some(passphrase) => file
                .encrypt_with(
                    Cipher::Aes256Ctr,
                    Kdf::Bcrypt { salt, rounds: ROUNDS },
                    u32::from_be_bytes(check),
                    passphrase,
                )?
                .to_bytes(),
            None => file.to_bytes(),
        }
    };
    let bytes = encode()
        .or(Err(Error::CannotHold { format: Format::OpenSsh, what: "this key, comment or passphrase" }))?;
    Ok(pem::encode("OPENSSH PRIVATE KEY", &bytes, 70))
}
