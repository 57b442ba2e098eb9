//! Putting certificates in a PKCS #12 archive, and taking them out of any file.

use std::path::PathBuf;

use rand::rngs::SysRng;

use crate::cli::args::key_advice::explain;
use crate::cli::args::key_in::{KeyInArgs, Source};
use crate::cli::args::passphrase::Passphrase;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::{progress, terminal};
use crate::keyfile::write::pem;
use crate::keyfile::write::pkcs12::{Archive, Profile};
use crate::keyfile::{Chain, Error, Reader};
use crate::rsa::{PrivateKey, PublicKey};

#[derive(clap::Args)]
#[command(next_help_heading = "With --format pkcs12")]
pub struct ArchiveArgs {
    /// The key's certificate, and any of its issuers [default: those in the key's file]
    #[arg(long, value_name = "CHAIN")]
    cert: Option<PathBuf>,
    /// The friendly name, which keytool calls the alias
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// Use 3DES and SHA-1, which older macOS, Android and Windows need
    #[arg(long)]
    legacy: bool,
}

fn warn_of(source: &Source, chain: &Chain) {
    chain
        .passed_over
        .iter()
        .for_each(|line| terminal::warn(format!("{}: {line}", source.name)));
}

/// The certificates in `source`, as PEM or as one in DER.
pub fn certificates(source: &Source, key_in: &KeyInArgs, der: bool) -> Outcome<Vec<u8>> {
    let chain = key_in
        .unlock(source, true, |listing| listing.chain(None))?
        .file
        .map_err(|refused| refused.failure)?;
    warn_of(source, &chain);
    match &chain.certificates[..] {
        _ if chain.linked == 0 => Err(explain(Error::Mismatch).at(&source.name)),
        [only] if der => Ok(only.der.clone()),
        all if der => Err(Failure::new(format!(
            "{} has {} certificates, and DER holds one",
            source.name,
            all.len()
        ))
        .hint("leave out --der")),
        all => Ok(all
            .iter()
            .flat_map(|certificate| pem::encode("CERTIFICATE", &certificate.der, 64).to_vec())
            .collect()),
    }
}

impl ArchiveArgs {
    /// The first of these flags that was given.
    pub fn given(&self) -> Option<&'static str> {
        let flags = [
            ("--cert", self.cert.is_some()),
            ("--name", self.name.is_some()),
            ("--legacy", self.legacy),
        ];
        flags
            .into_iter()
            .find(|(_, given)| *given)
            .map(|(flag, _)| flag)
    }

    /// The chain of `key`, from --cert or else from the key's own file, which `opener` has opened.
    pub fn chain(
        &self,
        key: &PublicKey,
        own: &Source,
        opener: Option<&Passphrase>,
    ) -> Outcome<Chain> {
        let other = self
            .cert
            .as_deref()
            .map(|path| Source::read(Some(path)))
            .transpose()?;
        let source = other.as_ref().unwrap_or(own);
        let reader = opener.map_or(Reader::new(), |passphrase| {
            Reader::new().passphrase(passphrase)
        });
        let mut listing = reader
            .list(&source.content)
            .map_err(|error| source.refused(None, error.into()).failure)?;
        let mut chain = listing.chain(Some(key)).map_err(|refusal| match refusal.culprit {
            Some(_) => source.refused(Some(&listing), refusal).failure,
            None => Failure::new(refusal.error)
                .at(&source.name)
                .hint("name the key's certificate with --cert; `totient cert` makes a self-signed one"),
        })?;
        warn_of(source, &chain);
        if chain.linked == 0 {
            let message = format!(
                "the key and {} do not match: no certificate in it is for this key",
                source.name
            );
            return Err(Failure::new(message)
                .hint("give --cert the certificate that was issued for this key"));
        }
        match chain.certificates.len() - chain.linked {
            0 => {}
            // In a key store, the others belong to other keys.
            _ if other.is_none() => chain.certificates.truncate(chain.linked),
            count => terminal::warn(format!(
                "{}: {count} of its certificates are neither the key's nor an issuer's; they are included",
                source.name
            )),
        }
        Ok(chain)
    }

    /// `name` is the key's own.
    pub fn encode(
        &self,
        key: &PrivateKey,
        chain: &Chain,
        name: Option<&str>,
        passphrase: &[u8],
    ) -> Outcome<Vec<u8>> {
        let not_text = |_| {
            Failure::new("the passphrase of an archive must be text in UTF-8")
                .hint("choose another")
        };
        let passphrase = str::from_utf8(passphrase).map_err(not_text)?;
        if !passphrase.is_ascii() {
            terminal::warn("the passphrase is not ASCII, so Java will not open the archive");
        }
        let archive = Archive {
            key,
            certificates: &chain
                .certificates
                .iter()
                .map(|certificate| &certificate.der[..])
                .collect::<Vec<_>>(),
            name: self.name.as_deref().or(name),
            passphrase,
            profile: if self.legacy {
                Profile::Legacy
            } else {
                Profile::Modern
            },
        };
        progress::during("locking the archive", || archive.write(&mut SysRng)).map_err(explain)
    }
}
