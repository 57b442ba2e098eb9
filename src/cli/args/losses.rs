//! Words the warnings about what a conversion leaves out. Each names the flag that keeps the thing, if there is one.

use crate::cli::io::terminal;
use crate::echo;
use crate::keyfile::{Attribute, Format};

/// The most things that one warning names. Together they must stay far too short to spell out a key.
const MOST_NAMED: usize = 8;

/// The losses that have one remedy.
struct Group {
    remedy: &'static str,
    descriptions: Vec<String>,
    /// How many more there are than [`MOST_NAMED`].
    unnamed: usize,
}

/// Warns of everything that an output in `format` has `lost`, with one line for each remedy.
pub fn warn_of(lost: &[Attribute], format: Format) {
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
        terminal::warn(format!("not carried over: {things}{}", group.remedy));
    }
}

fn describe(attribute: &Attribute) -> String {
    match attribute {
        Attribute::Name(name) => format!("the name '{}'", echo::name(name)),
        Attribute::OtherName(name) => format!("the key's other name '{}'", echo::name(name)),
        Attribute::Member(member) => format!("the member {}", member.name),
        Attribute::MemberElsewhere { name, entry } => {
            format!("the member {name} of entry {}", entry + 1)
        }
        Attribute::DkimTag(tag) => format!("the DKIM tag {}", echo::shorten(tag)),
        Attribute::Unwritable(omission) | Attribute::AboutCertificate(omission) => {
            omission.to_string()
        }
        Attribute::Certificates => "its certificates".to_owned(),
        Attribute::CertificateName(name) => {
            format!("the certificate's name '{}'", echo::name(name))
        }
        Attribute::Request => "the certificate request around the key".to_owned(),
        Attribute::SshCertificate => "the SSH certificate around the key".to_owned(),
        Attribute::OtherEntry(entry) => entry.clone(),
        Attribute::OtherBlock(label) => format!("the PEM block {}", echo::shorten(label)),
        Attribute::Surroundings => "the text around the key".to_owned(),
    }
}

/// The end of the warning about `attribute`.
fn remedy(attribute: &Attribute, format: Format) -> &'static str {
    match attribute {
        Attribute::Name(_) if format == Format::OpenSsh => {
            ", whose control characters only --format jwk keeps"
        }
        Attribute::Name(_) if format == Format::Certificate => ", which --format pkcs12 keeps",
        Attribute::Name(_) => ", which --format openssh or jwk keeps",
        Attribute::OtherName(_) if format == Format::Pkcs12 => "; --name sets a name",
        Attribute::OtherName(_) => "; --comment sets a name, with --format openssh or jwk",
        Attribute::Member(_) => ", which --format jwk keeps",
        Attribute::MemberElsewhere { .. } => "; --index with --format jwk converts that entry",
        Attribute::DkimTag(_) if format != Format::Dkim => ", which --format dkim keeps",
        Attribute::Certificates => ", which --format certificate writes",
        Attribute::Surroundings => "; -o with a new name leaves the input as it is",
        Attribute::DkimTag(_)
        | Attribute::Unwritable(_)
        | Attribute::CertificateName(_)
        | Attribute::AboutCertificate(_)
        | Attribute::Request
        | Attribute::SshCertificate
        | Attribute::OtherEntry(_)
        | Attribute::OtherBlock(_) => "; no format keeps that, so keep the original file",
    }
}
