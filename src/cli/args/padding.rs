//! The flags that choose a padding and its hashes.
//!
//! What no flag settles is settled by the key's file, as by a JWK's `alg`, and else by the defaults. The
//! first release ignored `alg`, so what is read must also be tried under the defaults alone.

use super::blocks::Paddings;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::{encoding, terminal};
use crate::encoding::digits;
use crate::keyfile::Purpose;
use crate::rsa::{Encryption, Hash, PublicKey, SaltLength, Signing, Usage};

pub fn parse_hash(name: &str) -> Result<Hash, String> {
    let names = || {
        Hash::ALL
            .iter()
            .map(Hash::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let md5 = name.eq_ignore_ascii_case("md5").then_some(Hash::Md5);
    Hash::from_name(name)
        .or(md5)
        .ok_or_else(|| format!("the hashes are {}, and for old peers md5", names()))
}

/// What `--hash` may be when signing.
#[derive(Clone, Copy)]
struct MaybeHash(Option<Hash>);

fn parse_hash_or_none(name: &str) -> Result<MaybeHash, String> {
    let hash = (!name.eq_ignore_ascii_case("none"))
        .then(|| parse_hash(name))
        .transpose();
    hash.map(MaybeHash)
        .map_err(|names| format!("{names} or none"))
}

/// A label's bytes.
#[derive(Clone)]
struct Label(Vec<u8>);

fn parse_label(text: &str) -> Result<Label, &'static str> {
    digits::hex(text)
        .map(|bytes| Label(bytes.to_vec()))
        .ok_or("give an even number of hex digits")
}

fn parse_salt(text: &str) -> Result<SaltLength, &'static str> {
    match text.eq_ignore_ascii_case("max") {
        true => Ok(SaltLength::Max),
        false => text
            .parse()
            .map(SaltLength::Exact)
            .or(Err("give a number of bytes, or 'max'")),
    }
}

/// Refuses the first of `flags` that was given, since `choice` has no use for it.
fn refuse_with(choice: &str, flags: &[(&str, bool)]) -> Outcome<()> {
    let Some((flag, _)) = flags.iter().find(|(_, given)| *given) else {
        return Ok(());
    };
    Err(Failure::new(format!("{flag} has no meaning with {choice}"))
        .hint("leave out one of the two"))
}

fn warn_against(purpose: &Purpose) {
    let name = purpose.algorithm.as_deref().unwrap_or_default();
    terminal::warn(format!(
        "the flags go against the key's alg, {name}; a peer that follows it will refuse the result"
    ));
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum EncryptionPadding {
    Oaep,
    Pkcs1,
    None,
}

#[derive(clap::Args)]
pub struct EncryptionArgs {
    /// The padding; pkcs1 (PKCS#1 v1.5) and none are for old peers only [default: oaep, or by a JWK's alg]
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
    /// The label in hex
    #[arg(long, value_name = "HEX", value_parser = parse_label, conflicts_with = "label")]
    label_hex: Option<Label>,
    /// A long message is cut into blocks, which are joined; for old peers only
    #[arg(long)]
    pub blocks: bool,
}

impl EncryptionArgs {
    fn oaep_flags(&self) -> [(&str, bool); 4] {
        [
            ("--hash", self.hash.is_some()),
            ("--mgf1-hash", self.mgf1_hash.is_some()),
            ("--label", self.label.is_some()),
            ("--label-hex", self.label_hex.is_some()),
        ]
    }

    pub fn is_given(&self) -> bool {
        self.padding.is_some() || self.blocks || self.oaep_flags().iter().any(|(_, given)| *given)
    }

    fn label(&self) -> Option<Vec<u8>> {
        self.label
            .clone()
            .map(|text| text.into_encoded_bytes())
            .or(self.label_hex.clone().map(|Label(bytes)| bytes))
    }

    /// The scheme that the flags make of `default`.
    fn over(&self, default: &Encryption) -> Outcome<Encryption> {
        let asks_for_oaep =
            self.padding.is_some() || self.oaep_flags().iter().any(|(_, given)| *given);
        match default {
            _ if self.padding == Some(EncryptionPadding::Pkcs1) => {
                refuse_with("--padding pkcs1", &self.oaep_flags()).map(|()| Encryption::Pkcs1)
            }
            Encryption::Oaep {
                hash,
                mgf1_hash,
                label,
            } => Ok(Encryption::Oaep {
                hash: self.hash.unwrap_or(*hash),
                mgf1_hash: self.mgf1_hash.or(self.hash).unwrap_or(*mgf1_hash),
                label: self.label().unwrap_or_else(|| label.clone()),
            }),
            _ if asks_for_oaep => self.over(&Encryption::default()),
            _ => Ok(default.clone()),
        }
    }

    /// The paddings that a ciphertext may have, after warning of any flag that is unsafe.
    pub fn paddings(&self, key: &PublicKey, purpose: &Purpose) -> Outcome<Paddings> {
        if self.blocks {
            terminal::warn(
                "with --blocks, anyone can drop, repeat or reorder blocks unnoticed; --envelope is the safe way",
            );
        }
        if self.padding == Some(EncryptionPadding::None) {
            refuse_with("--padding none", &self.oaep_flags())?;
            terminal::warn(
                "--padding none is not secure: equal messages show, and a wrong key gives meaningless output and exit 0",
            );
            return Ok(Paddings(Vec::new()));
        }
        let (stated, plain) = (
            self.over(&purpose.encryption.clone().unwrap_or_default())?,
            self.over(&Encryption::default())?,
        );
        if purpose
            .encryption
            .as_ref()
            .is_some_and(|scheme| *scheme != stated)
        {
            warn_against(purpose);
        }
        let is_other = plain != stated && key.max_message_len(&plain).is_ok();
        Ok(Paddings(
            [stated]
                .into_iter()
                .chain(is_other.then_some(plain))
                .collect(),
        ))
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum SigningPadding {
    Pss,
    Pkcs1,
}

#[derive(clap::Args)]
pub struct SigningArgs {
    /// The padding; pkcs1 is PKCS#1 v1.5 [default: sign with pss or by a JWK's alg, verify either]
    #[arg(long, ignore_case = true)]
    padding: Option<SigningPadding>,
    /// The hash: sha256, sha224, sha384, sha512, sha512-224, sha512-256, sha3-224 to sha3-512, or for old peers sha1, md5 or none [default: sha256]
    #[arg(long, value_name = "H", value_parser = parse_hash_or_none)]
    hash: Option<MaybeHash>,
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
    fn hash(&self) -> Option<Hash> {
        self.hash.and_then(|MaybeHash(hash)| hash)
    }

    /// Whether the input is itself what stands inside the signature. That needs v1.5.
    pub fn is_bare(&self) -> Outcome<bool> {
        if !matches!(self.hash, Some(MaybeHash(None))) {
            return Ok(false);
        }
        let flags = [
            ("--padding pss", self.padding == Some(SigningPadding::Pss)),
            ("--mgf1-hash", self.mgf1_hash.is_some()),
            ("--salt-len", self.salt_len.is_some()),
            ("--prehashed", self.prehashed),
        ];
        refuse_with("--hash none", &flags).map(|()| true)
    }

    /// The schemes that the flags allow if the hash is by default `hash`, PSS first. A key that is
    /// restricted to certain hashes makes them the defaults.
    fn allowed(&self, key: &PublicKey, hash: Hash) -> Outcome<Vec<Signing>> {
        let (hash, mgf1_hash) = match key.usage() {
            Usage::PssWith {
                hash, mgf1_hash, ..
            } => (self.hash().unwrap_or(hash), mgf1_hash),
            _ => (self.hash().unwrap_or(hash), self.hash().unwrap_or(hash)),
        };
        let pss = Signing::Pss {
            hash,
            mgf1_hash: self.mgf1_hash.unwrap_or(mgf1_hash),
            salt: self.salt_len.unwrap_or_default(),
        };
        let pss_flags = [
            ("--mgf1-hash", self.mgf1_hash.is_some()),
            ("--salt-len", self.salt_len.is_some()),
        ];
        match self.padding {
            Some(SigningPadding::Pkcs1) => {
                refuse_with("--padding pkcs1", &pss_flags).map(|()| vec![Signing::Pkcs1 { hash }])
            }
            None if self.salt_len.is_none() && key.usage() == Usage::Any => {
                Ok(vec![pss, Signing::Pkcs1 { hash }])
            }
            _ => Ok(vec![pss]),
        }
    }

    /// The schemes that a signature may have. The first is the one to sign with.
    pub fn schemes(&self, key: &PublicKey, purpose: &Purpose) -> Outcome<Vec<Signing>> {
        let plain = self.allowed(key, Hash::default())?;
        let Some(stated) = purpose.signing else {
            return Ok(plain);
        };
        let allowed = self.allowed(key, stated.hash())?;
        let first = if self.mgf1_hash.is_some() {
            allowed[0]
        } else {
            allowed[allowed.len() - 1]
        };
        match (first, stated) {
            _ if follows(first, stated) => {}
            (Signing::Pss { hash, .. }, Signing::Pss { .. })
                if self.salt_len.is_some() && hash == stated.hash() =>
            {
                let name = purpose.algorithm.as_deref().unwrap_or_default();
                terminal::warn(format!(
                    "--salt-len goes against the key's alg: for {name}, RFC 7518 fixes the salt at {} bytes",
                    hash.size()
                ));
            }
            _ => warn_against(purpose),
        }
        Ok([first]
            .into_iter()
            .chain(plain.into_iter().filter(|&scheme| scheme != first))
            .collect())
    }

    /// The digest of the message under each of `hashes`. If the input is a digest, it is for one of them.
    pub fn digests(&self, input: &mut Input, hashes: &[Hash]) -> Outcome<Vec<(Hash, Vec<u8>)>> {
        match self.prehashed {
            true => Ok(vec![
                encoding::read_digest(&input.read_small("a digest")?, hashes)
                    .map_err(|failure| failure.at(&input.name))?,
            ]),
            false => Ok(hashes.iter().copied().zip(input.digests(hashes)?).collect()),
        }
    }

    pub fn digest(&self, input: &mut Input, hash: Hash) -> Outcome<Vec<u8>> {
        Ok(self.digests(input, &[hash])?.remove(0).1)
    }
}

/// Whether `scheme` is the `stated` one, whose salt, if it has any, is as long as its hash.
pub fn follows(scheme: Signing, stated: Signing) -> bool {
    let Signing::Pss {
        hash,
        mgf1_hash,
        salt: SaltLength::Exact(len),
    } = scheme
    else {
        return scheme == stated;
    };
    len == hash.size()
        && Signing::Pss {
            hash,
            mgf1_hash,
            salt: SaltLength::Auto,
        } == stated
}
