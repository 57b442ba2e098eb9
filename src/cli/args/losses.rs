//! Prints the warnings about what a conversion leaves out. Each warning ends with a remedy: the
//! flag that would keep those things, if there is one.

use crate::cli::io::terminal;
use crate::echo;
use crate::keyfile::{FileAttribute, Format};

/// The most losses that one warning names. The names quote the input, so together they must stay
/// far too short to reveal a private key.
const MOST_NAMED: usize = 8;

/// The losses that have the same remedy, and so share one warning.
struct Group {
    remedy: &'static str,
    descriptions: Vec<String>,
    /// How many losses came after `descriptions` had reached [`MOST_NAMED`].
    unnamed: usize,
}

/// Warns of everything that an output in `format` has `lost`, with one line for each remedy.
pub fn warn_of(lost: &[FileAttribute], format: Format) {
    let mut groups: Vec<Group> = Vec::new();
    for attribute in lost {
        let remedy = remedy(attribute, format);
        let description = describe(attribute);
        match groups.iter_mut().find(|group| group.remedy == remedy) {
            Some(group) if group.descriptions.contains(&description) => {}
            Some(group) if group.descriptions.len() == MOST_NAMED => group.unnamed += 1,
            Some(group) => group.descriptions.push(description),
            None => groups.push(Group {
                remedy,
                descriptions: vec![description],
                unnamed: 0,
            }),
        }
    }

    for mut group in groups {
        if group.unnamed > 0 {
            group
                .descriptions
                .push(format!("and {} more", group.unnamed));
        }
        let things = group.descriptions.join(", ");
        terminal::warn(format!(
            "some of the input is not carried over: {things}{}",
            group.remedy
        ));
    }
}

fn describe(attribute: &FileAttribute) -> String {
    match attribute {
        FileAttribute::Name(name) => format!("the name '{}'", echo::name(name)),
        FileAttribute::OtherName(name) => format!("the key's other name '{}'", echo::name(name)),
        FileAttribute::Member(member) => format!("the member {}", member.name),
        FileAttribute::MemberElsewhere { name, entry } => {
            format!("the member {name} of entry {}", entry + 1)
        }
        FileAttribute::DkimTag(tag) => format!("the DKIM tag {}", echo::shorten(tag)),
        FileAttribute::NeverWritten(omission) | FileAttribute::AboutCertificate(omission) => {
            omission.to_string()
        }
        FileAttribute::Certificates => "its certificates".to_owned(),
        FileAttribute::CertificateName(name) => {
            format!("the certificate's name '{}'", echo::name(name))
        }
        FileAttribute::Request => "the certificate request around the key".to_owned(),
        FileAttribute::SshCertificate => "the SSH certificate around the key".to_owned(),
        FileAttribute::OtherEntry(entry) => entry.clone(),
        FileAttribute::OtherBlock(label) => format!("the PEM block {}", echo::shorten(label)),
        FileAttribute::Surroundings => "the text around the key".to_owned(),
    }
}

/// Returns the end of the warning about `attribute`, with its leading punctuation.
fn remedy(attribute: &FileAttribute, format: Format) -> &'static str {
    match attribute {
        FileAttribute::Name(_) if format == Format::OpenSsh => {
            ", whose control characters only --format jwk keeps"
        }
        FileAttribute::Name(_) if format == Format::Certificate => ", which --format pkcs12 keeps",
        FileAttribute::Name(_) => ", which --format openssh or jwk keeps",
        FileAttribute::OtherName(_) if format == Format::Pkcs12 => "; --name sets a name",
        FileAttribute::OtherName(_) => "; --comment sets a name, with --format openssh or jwk",
        FileAttribute::Member(_) => ", which --format jwk keeps",
        FileAttribute::MemberElsewhere { .. } => "; --index with --format jwk converts that entry",
        FileAttribute::DkimTag(_) if format != Format::Dkim => ", which --format dkim keeps",
        FileAttribute::Certificates => ", which --format certificate writes",
        FileAttribute::Surroundings => "; to keep the input as it is, give -o a new name",
        FileAttribute::DkimTag(_)
        | FileAttribute::NeverWritten(_)
        | FileAttribute::CertificateName(_)
        | FileAttribute::AboutCertificate(_)
        | FileAttribute::Request
        | FileAttribute::SshCertificate
        | FileAttribute::OtherEntry(_)
        | FileAttribute::OtherBlock(_) => {
            "; no output format can hold that, so keep the original file"
        }
    }
}
