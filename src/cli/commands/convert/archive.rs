//! The parts of `convert` that deal with certificates.
//!
//! `--format pkcs12` puts a key and its certificates into a PKCS #12 archive.
//! `--format certificate` takes the certificates out of any file. Both warn of each certificate
//! that they leave out.
//!
//! Both work from a [`Chain`]. Its `linked` certificates are the key's own and then its issuers in
//! turn, and its `others` are the rest of the file's certificates.

use std::collections::HashSet;
use std::path::PathBuf;

use rand::rngs::SysRng;

use crate::cli::args::key_advice::explain;
use crate::cli::args::key_in::{KeyInArgs, KeySource, Needs};
use crate::cli::args::key_out::{KeyKind, KeyOutArgs};
use crate::cli::args::losses;
use crate::cli::args::passphrase::Passphrase;
use crate::cli::error::{CliError, CliResult};
use crate::cli::io::{encoding, progress, terminal};
use crate::encoding::pem;
use crate::keyfile::{
    Archive, Certificate, Chain, Conversion, Destination, Error, FileAttribute, Format, Listing,
    Profile, Reader,
};
use crate::rsa::{PrivateKey, PublicKey};
use crate::{echo, time};

#[derive(clap::Args)]
#[command(next_help_heading = "With --format pkcs12")]
pub struct ArchiveArgs {
    /// Read the certificates from this file [default: the key's own file]
    ///
    /// The file must hold the certificate of the key, and may also hold the certificates of its
    /// issuers.
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// Set the key's friendly name, which Java's keytool calls the alias.
    ///
    /// By default, the key keeps the name that it has in the input, if any.
    #[arg(long, value_name = "TEXT")]
    pub name: Option<String>,
    /// Protect the archive with 3DES and SHA-1.
    ///
    /// Older versions of macOS, Android and Windows need this. The default is AES-256 and SHA-256.
    #[arg(long)]
    legacy: bool,
}

/// Writes the certificates in `source` as PEM, or as DER if `--der` is given and there is only one.
pub fn write_certificates(
    source: &KeySource,
    key_in: &KeyInArgs,
    out: &KeyOutArgs,
) -> CliResult<()> {
    let read = |listing: &mut Listing| {
        let chain = listing.own_chain()?;
        let attributes = listing.attributes(chain.owner, &source.content);
        Ok((chain, attributes))
    };
    let (mut chain, attributes) = key_in.unlock(source, Needs::PublicKey, read)?.value;
    warn_of_unreadable(source, &chain);
    if chain.linked.is_empty() {
        return Err(explain(Error::Mismatch).at(&source.name));
    }

    // If a flag has chosen one entry, only its chain is written. `drain` drops all the other
    // certificates, and the warning names only those that relate to the chosen key.
    let mut left_out = Vec::new();
    if key_in.chooses_entry() {
        let own = chain.others.drain(..).filter(|other| other.belongs_to_key);
        left_out.extend(own.map(|other| other.certificate));
    }
    let bytes = if out.der {
        encode_as_der(&chain, source)?
    } else {
        encode_as_pem(&chain)
    };
    let target = out.target(out.output.as_deref(), KeyKind::Public)?;

    let conversion = Conversion::new(&attributes, Destination::CERTIFICATES);
    losses::warn_of(&conversion.lost, Format::Certificate);
    warn_of_left_out(
        &left_out,
        "to write another certificate, find it with `totient inspect --all` and give its --index",
    );
    encoding::stage_safely(target, &bytes)?.finish()
}

fn encode_as_der(chain: &Chain, source: &KeySource) -> CliResult<Vec<u8>> {
    let certificates: Vec<&Certificate> = chain.certificates().collect();
    if let [only] = certificates[..] {
        return Ok(only.der.clone());
    }
    let message = format!(
        "{} has {} certificates, and DER holds one at most",
        source.name,
        certificates.len()
    );
    Err(CliError::new(message).hint("leave out --der"))
}

fn encode_as_pem(chain: &Chain) -> Vec<u8> {
    const LINE_LEN: usize = 64;
    let mut text = Vec::new();
    for certificate in chain.certificates() {
        text.extend_from_slice(&pem::encode("CERTIFICATE", &certificate.der, LINE_LEN));
    }
    text
}

/// Warns of each certificate in `source` that could not be read.
fn warn_of_unreadable(source: &KeySource, chain: &Chain) {
    for line in &chain.passed_over {
        terminal::warn(format!("{}: {line}", source.name));
    }
}

fn warn_of_left_out(certificates: &[Certificate], remedy: &str) {
    if !certificates.is_empty() {
        terminal::warn(format!(
            "some of the input is not carried over: {}; {remedy}",
            describe(certificates)
        ));
    }
}

/// Describes `certificates`, which must not be empty, by the first one and a count of the rest.
fn describe(certificates: &[Certificate]) -> String {
    let first = &certificates[0];
    let mut description = format!("the certificate of '{}'", echo::shorten(&first.subject));
    if let Some(issuer) = &first.issuer
        && *issuer != first.subject
    {
        description += &format!(" from '{}'", echo::shorten(issuer));
    }
    if let Some(end) = &first.not_after {
        description += &format!(" (until {end})");
    }
    if certificates.len() > 1 {
        description += &format!(" and {} more", certificates.len() - 1);
    }
    description
}

/// Reads the certificate chain of `key` from `source`, and returns it with the file's entries.
fn read_chain<'a>(
    key: &PublicKey,
    source: &KeySource,
    key_passphrase: Option<&'a Passphrase>,
) -> CliResult<(Chain, Listing<'a>)> {
    let mut reader = Reader::new();
    if let Some(passphrase) = key_passphrase {
        reader = reader.passphrase(passphrase);
    }
    let listing = reader
        .list(&source.content)
        .map_err(|error| source.explain(None, error.into()).cli_error)?;
    let chain = listing
        .chain_of(key)
        .map_err(|refusal| match refusal.entry_index {
            Some(_) => source.explain(Some(&listing), refusal).cli_error,
            None => CliError::new(refusal.error).at(&source.name).hint(
                "name the key's certificate with --cert; to make a self-signed certificate, use `totient cert`",
            ),
        })?;
    Ok((chain, listing))
}

/// Chooses the certificates of `source` for an archive: the key's chain, and then the others. If
/// `source` is a key store (a file of several keys), those unrelated to this key are left out.
fn select(chain: Chain, source: &KeySource, is_key_store: bool) -> CliResult<Vec<Certificate>> {
    warn_of_unreadable(source, &chain);
    let Some(leaf) = chain.linked.first() else {
        let message = format!(
            "the key and {} do not match: no certificate in the file is for this key",
            source.name
        );
        return Err(
            CliError::new(message).hint("give --cert the certificate that was issued for this key")
        );
    };
    if !leaf.is_valid_at(&time::format(time::now())) {
        let leaf = describe(&chain.linked[..1]);
        terminal::warn(format!("{}: {leaf} is not valid now", source.name));
    }

    let mut included = Vec::new();
    let mut left_out = Vec::new();
    for other in chain.others {
        if other.belongs_to_key || !is_key_store {
            included.push(other.certificate);
        } else {
            left_out.push(other.certificate);
        }
    }
    if !included.is_empty() {
        terminal::warn(format!(
            "{}: certificates that are not part of the key's chain are included after it: {}",
            source.name,
            describe(&included)
        ));
    }
    warn_of_left_out(
        &left_out,
        "to include every certificate, name the same file with --cert",
    );
    Ok([chain.linked, included].concat())
}

impl ArchiveArgs {
    /// Returns the first of these flags that is on the command line.
    pub fn first_given_flag(&self) -> Option<&'static str> {
        if self.cert.is_some() {
            Some("--cert")
        } else if self.name.is_some() {
            Some("--name")
        } else if self.legacy {
            Some("--legacy")
        } else {
            None
        }
    }

    /// Returns the certificates for the archive of `key`. They come from `--cert`, or else from
    /// `key_source`, the file that holds the key. `key_passphrase` is tried on both files.
    pub fn certificates(
        &self,
        key: &PublicKey,
        key_name: Option<&str>,
        key_source: &KeySource,
        key_passphrase: Option<&Passphrase>,
    ) -> CliResult<Vec<Certificate>> {
        let own_chain = read_chain(key, key_source, key_passphrase);
        let Some(path) = &self.cert else {
            let (chain, _) = own_chain?;
            let is_key_store = chain.is_in_key_store;
            return select(chain, key_source, is_key_store);
        };

        let given = KeySource::read(Some(path))?;
        let (chain, listing) = read_chain(key, &given, key_passphrase)?;
        let certificates = select(chain, &given, false)?;

        // Only the certificates were asked for from the `--cert` file, so its keys are no loss.
        // Warn only of what it says about the certificates, except a name that the archive has too.
        let mut attributes = listing.attributes(None, &given.content);
        attributes.retain(|attribute| match attribute {
            FileAttribute::CertificateName(name) => {
                Some(name.as_str()) != self.name.as_deref().or(key_name)
            }
            other => matches!(other, FileAttribute::AboutCertificate(_)),
        });
        losses::warn_of(&attributes, Format::Pkcs12);

        // Warn of the certificates in the key's own file that `--cert` has displaced.
        if let Ok((former, _)) = own_chain {
            let kept: HashSet<_> = certificates.iter().map(|new| &new.der).collect();
            let replaced = former.certificates().filter(|old| !kept.contains(&old.der));
            let remedy = format!(
                "without --cert, the certificates in {} are used",
                key_source.name
            );
            warn_of_left_out(&Vec::from_iter(replaced.cloned()), &remedy);
        }
        Ok(certificates)
    }

    /// Encodes the archive. `key_name` is its friendly name, unless `--name` gives another.
    pub fn encode(
        &self,
        key: &PrivateKey,
        certificates: &[Certificate],
        key_name: Option<&str>,
        passphrase: &[u8],
    ) -> CliResult<Vec<u8>> {
        let Ok(passphrase) = str::from_utf8(passphrase) else {
            return Err(
                CliError::new("the passphrase of an archive must be text in UTF-8")
                    .hint("choose another passphrase, or save it as UTF-8"),
            );
        };
        if !passphrase.is_ascii() {
            terminal::warn("the passphrase is not ASCII, so Java will not open the archive");
        }

        let encoded_certificates: Vec<&[u8]> = certificates
            .iter()
            .map(|certificate| &certificate.der[..])
            .collect();
        let profile = if self.legacy {
            Profile::Legacy
        } else {
            Profile::Modern
        };
        let archive = Archive {
            key,
            certificates: &encoded_certificates,
            name: self.name.as_deref().or(key_name),
            passphrase,
            profile,
        };
        progress::during("locking the archive", || archive.write(&mut SysRng)).map_err(explain)
    }
}
