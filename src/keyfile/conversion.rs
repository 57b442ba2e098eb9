//! Decides which attributes of an input a conversion keeps, and which it loses.
//!
//! An attribute is anything that a file holds besides the key, such as a name or a certificate.
//! `attributes.rs` lists them as [`FileAttribute`]s. [`Conversion::new`] has one rule for each kind
//! of attribute, so a new kind cannot be added without deciding what becomes of it.

use super::attributes::FileAttribute;
use super::formats::dkim;
use super::jwk_member::Member;
use super::key::Format;
use crate::encoding::text;

/// The output of a conversion, and what the user has already decided about it.
#[derive(Clone, Copy)]
pub(crate) struct Destination {
    /// The format of the output. With [`Format::Certificate`], it has the certificates and no key.
    pub(crate) format: Format,
    /// Whether the output has the private key.
    pub(crate) is_private: bool,
    /// Whether the output is public and the input was private.
    pub(crate) is_public_half: bool,
    /// Whether the user asked only for the key, as with `pubkey`, and not for the file in another
    /// form.
    pub(crate) wants_key_only: bool,
    /// Whether the user gave the key a new name.
    pub(crate) is_renamed: bool,
    /// Whether the output replaces the input.
    pub(crate) is_in_place: bool,
}

/// The attributes of an input, sorted by what becomes of them.
#[derive(Default)]
pub(crate) struct Conversion {
    /// The name to write the key with.
    pub(crate) name: Option<String>,
    /// The extra JSON members, such as `key_ops`, to write a JWK with.
    pub(crate) members: Vec<Member>,
    /// The tags to write a DKIM record (a mail-signing key in DNS) with.
    pub(crate) dkim_tags: Vec<String>,
    /// What the output lacks, and the user did not ask to leave out.
    pub(crate) lost: Vec<FileAttribute>,
}

impl Conversion {
    /// Sorts the `attributes` of an input by what becomes of them when it is converted `to` an
    /// output.
    pub(crate) fn new(attributes: &[FileAttribute], to: Destination) -> Self {
        let mut conversion = Self::default();
        for attribute in attributes {
            let is_lost = match attribute {
                FileAttribute::Name(name) => {
                    conversion.name = Some(name.clone());
                    !to.is_renamed && !to.holds_name(name)
                }
                FileAttribute::OtherName(_) => !to.is_renamed,
                FileAttribute::Member(member) if to.format == Format::Jwk => {
                    conversion.keep_member(member, to);
                    false
                }
                // The member `x5c` is a list of certificates.
                FileAttribute::Member(member) if member.name == "x5c" => !to.holds_certificates(),
                FileAttribute::Member(_) => true,
                FileAttribute::DkimTag(tag)
                    if to.format == Format::Dkim && dkim::is_writable(tag) =>
                {
                    conversion.dkim_tags.push(tag.clone());
                    false
                }
                FileAttribute::DkimTag(_)
                | FileAttribute::MemberElsewhere { .. }
                | FileAttribute::NeverWritten(_) => true,
                FileAttribute::Certificates => !to.holds_certificates() && !to.wants_key_only,
                // These are never kept. If the output has no certificates at all, the warning about
                // `Certificates` covers them.
                FileAttribute::CertificateName(_) | FileAttribute::AboutCertificate(_) => {
                    to.holds_certificates()
                }
                FileAttribute::Request
                | FileAttribute::SshCertificate
                | FileAttribute::OtherEntry(_)
                | FileAttribute::OtherBlock(_) => !to.wants_key_only,
                // Taking a key out of the text around it is the usual job. That text is a loss only
                // if the input is overwritten.
                FileAttribute::Surroundings => to.is_in_place,
            };
            if is_lost {
                conversion.lost.push(attribute.clone());
            }
        }
        conversion
    }

    fn keep_member(&mut self, member: &Member, to: Destination) {
        let kept = if to.is_public_half {
            member.for_public_half()
        } else {
            member.clone()
        };
        self.members.push(kept);
    }
}

impl Destination {
    /// The destination that is a file of certificates alone.
    pub(crate) const CERTIFICATES: Self = Self {
        format: Format::Certificate,
        is_private: false,
        is_public_half: false,
        wants_key_only: false,
        is_renamed: false,
        is_in_place: false,
    };

    fn holds_certificates(self) -> bool {
        matches!(self.format, Format::Pkcs12 | Format::Certificate)
    }

    /// Whether the output can have `name` exactly as it is.
    fn holds_name(self, name: &str) -> bool {
        match self.format {
            Format::Jwk | Format::Pkcs12 => true,
            // A control character could end the line of a public key.
            Format::OpenSsh => self.is_private || !name.contains(text::is_control),
            _ => false,
        }
    }
}
