//! The flags that choose a padding and its hashes.

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::encoding;
use crate::cli::io::input::Input;
use crate::rsa::{Encryption, Hash, PublicKey, SaltLength, Signing, Usage};

fn parse_hash(name: &str) -> Result<Hash, String> {
    let names = || Hash::ALL.iter().map(Hash::to_string).collect::<Vec<_>>().join(", ");
    Hash::from_name(name).ok_or_else(|| format!("the hashes are {}", names()))
}

fn parse_salt(text: &str) -> Result<SaltLength, &'static str> {
    match text.eq_ignore_ascii_case("max") {
        true => Ok(SaltLength::Max),
        false => text.parse().map(SaltLength::Exact).or(Err("give a number of bytes, or 'max'")),
    }
}

/// Refuses the first of `flags` that was given, since PKCS#1 v1.5 has no use for it.
fn refuse_with_pkcs1(flags: &[(&str, bool)]) -> Outcome<()> {
    let Some((flag, _)) = flags.iter().find(|(_, given)| *given) else { return Ok(()) };
    Err(Failure::new(format!("{flag} has no meaning with --padding pkcs1")).hint("leave out one of the two"))
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum EncryptionPadding {
    Oaep,
    Pkcs1,
}

#[derive(clap::Args)]
pub struct EncryptionArgs {
    /// The padding; pkcs1 is PKCS#1 v1.5, for old peers only [default: oaep]
    #[arg(long, ignore_case = true)]
    padding: Option<EncryptionPadding>,
    /// OAEP's hash: sha256, sha224, sha384, sha512, sha512-224, sha512-256, sha3-224 to sha3-512, or sha1 [default: sha256]
    #[arg(long, value_name = "H", value_parser = parse_hash)]
    hash: Option<Hash>,
    /// The hash under MGF1 [default: that of --hash]
    #[arg(long, value_name = "H", value_parser = parse_hash)]
    mgf1_hash: Option<Hash>,
    /// OAEP's label, which both sides must give
    #[arg(long, value_name = "TEXT")]
    label: Option<std::ffi::OsString>,
}

impl EncryptionArgs {
    pub fn scheme(&self) -> Outcome<Encryption> {
        if self.padding == Some(EncryptionPadding::Pkcs1) {
            let flags = [
                ("--hash", self.hash.is_some()),
                ("--mgf1-hash", self.mgf1_hash.is_some()),
                ("--label", self.label.is_some()),
            ];
            return refuse_with_pkcs1(&flags).map(|()| Encryption::Pkcs1);
        }
        let (hash, label) = (self.hash.unwrap_or_default(), self.label.clone().unwrap_or_default());
        Ok(Encryption::Oaep {
            hash,
            mgf1_hash: self.mgf1_hash.unwrap_or(hash),
            label: label.into_encoded_bytes(),
        })
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum SigningPadding {
    Pss,
    Pkcs1,
}

#[derive(clap::Args)]
pub struct SigningArgs {
    /// The padding; pkcs1 is PKCS#1 v1.5 [default: sign with pss, verify either]
    #[arg(long, ignore_case = true)]
    padding: Option<SigningPadding>,
    /// The hash: sha256, sha224, sha384, sha512, sha512-224, sha512-256, sha3-224 to sha3-512, or sha1 [default: sha256]
    #[arg(long, value_name = "H", value_parser = parse_hash)]
    hash: Option<Hash>,
    /// The hash under PSS's MGF1 [default: that of --hash]
    #[arg(long, value_name = "H", value_parser = parse_hash)]
    mgf1_hash: Option<Hash>,
    /// PSS's salt in bytes [default: sign with the hash's length, verify any]
    #[arg(long, value_name = "N|max", value_parser = parse_salt)]
    salt_len: Option<SaltLength>,
    /// The input is the message's digest: raw, hex, base64 or a line of sha256sum
    #[arg(long)]
    pub prehashed: bool,
}

impl SigningArgs {
    /// The schemes that the flags allow, all with one hash. The first is the one to sign with. A key
    /// that is restricted to certain hashes makes them the defaults.
    pub fn schemes(&self, key: &PublicKey) -> Outcome<Vec<Signing>> {
        let (hash, mgf1_hash) = match key.usage() {
            Usage::PssWith { hash, mgf1_hash, .. } => (self.hash.unwrap_or(hash), mgf1_hash),
            _ => (self.hash.unwrap_or_default(), self.hash.unwrap_or_default()),
        };
        let pss = Signing::Pss {
            hash,
            mgf1_hash: self.mgf1_hash.unwrap_or(mgf1_hash),
            salt: self.salt_len.unwrap_or_default(),
        };
        let pss_flags = [("--mgf1-hash", self.mgf1_hash.is_some()), ("--salt-len", self.salt_len.is_some())];
        match self.padding {
            Some(SigningPadding::Pkcs1) => {
                refuse_with_pkcs1(&pss_flags).map(|()| vec![Signing::Pkcs1 { hash }])
            }
            None if self.salt_len.is_none() && key.usage() == Usage::Any => {
                Ok(vec![pss, Signing::Pkcs1 { hash }])
            }
            _ => Ok(vec![pss]),
        }
    }

    /// The digest of the message, which the input is or holds.
    pub fn digest(&self, input: &mut Input, hash: Hash) -> Outcome<Vec<u8>> {
        match self.prehashed {
            true => encoding::read_digest(&input.read_small("a digest")?, hash)
                .map_err(|failure| failure.at(&input.name)),
            false => input.digest(hash),
        }
    }
}
