//! Why a signature failed. Everything looked at here is public.

use crate::cli::io::encoding;
use crate::rsa::{Hash, PublicKey, SaltLength, Signing};

pub struct Diagnosis {
    /// For scripts: `length`, `key`, `data` or `flags`.
    pub cause: &'static str,
    pub reason: String,
    pub hint: String,
}

/// A verification that failed.
pub struct Attempt<'a> {
    pub key: &'a PublicKey,
    pub schemes: &'a [Signing],
    pub digest: &'a [u8],
    pub signature: &'a [u8],
}

impl Attempt<'_> {
    /// `rehash` gives the message's digest under another hash, if the message can be read again.
    pub fn diagnose(&self, mut rehash: impl FnMut(Hash) -> Option<Vec<u8>>) -> Diagnosis {
        let diagnosis =
            |cause, reason: &str, hint: &str| Diagnosis { cause, reason: reason.into(), hint: hint.into() };
        if let Some(hint) = encoding::length_hint(self.signature.len(), self.key.size()) {
            return diagnosis("length", "it has the wrong length", &hint);
        }
        let candidates = self.key.signature_schemes(self.signature);
        let hash = self.schemes[0].hash();
        let mut untried = None;
        for &scheme in &candidates {
            let digest =
                if scheme.hash() == hash { Some(self.digest.to_vec()) } else { rehash(scheme.hash()) };
            match digest.filter(|digest| digest.len() == scheme.hash().size()) {
                Some(digest) if self.key.verify_digest(scheme, &digest, self.signature).is_ok() => {
                    let flags = flags(scheme);
                    return diagnosis(
                        "flags",
                        "it was made with other settings",
                        &format!("it passes with {flags}"),
                    );
                }
                Some(_) => {}
                None => untried = untried.or(Some(scheme)),
            }
        }
        match (candidates.first(), untried) {
            (None, _) => diagnosis(
                "key",
                "it was made with another key, or the signature itself is damaged",
                "compare the signer's key with this one: `totient check KEY --matches OTHER`",
            ),
            (Some(likeliest), Some(scheme)) if likeliest.hash() != hash => diagnosis(
                "flags",
                "it was made with this key, and another hash",
                &format!("try {}", flags(scheme)),
            ),
            _ => diagnosis(
                "data",
                "it was made with this key, over different data",
                "the data has changed or is the wrong file; line endings and a final newline count",
            ),
        }
    }
}

/// The flags that select `scheme`.
fn flags(scheme: Signing) -> String {
    let Signing::Pss { hash, mgf1_hash, salt: SaltLength::Exact(salt) } = scheme else {
        return format!("--padding pkcs1 --hash {}", scheme.hash());
    };
    let mask = if mgf1_hash == hash { String::new() } else { format!(" --mgf1-hash {mgf1_hash}") };
    format!("--padding pss --hash {hash}{mask} --salt-len {salt}")
}
