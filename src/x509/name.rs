//! A name that a certificate is for, as subjectAltName holds it (RFC 5280, 4.2.1.6).

use std::net::IpAddr;
use std::str::FromStr;

use der::Encode;
use der::asn1::Ia5String;
use x509_cert::ext::pkix::name::GeneralName;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Name {
    /// In lower case, and maybe with `*` as its first label.
    Host(String),
    Address(IpAddr),
    Email(String),
}

/// The error says why it cannot go in a certificate. OpenSSL's `DNS:`, `IP:` and `email:` may be before it.
impl FromStr for Name {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (kind, name) = match text.split_once(':') {
            Some((kind, name)) if ["dns", "ip", "email"].contains(&&*kind.to_lowercase()) => {
                (kind.to_lowercase(), name)
            }
            _ => (String::new(), text),
        };
        match (&kind[..], classify(name)?) {
            ("", name)
            | ("dns", name @ Self::Host(_))
            | ("ip", name @ Self::Address(_))
            | ("email", name @ Self::Email(_)) => Ok(name),
            _ => Err("it is not of the kind that its prefix names"),
        }
    }
}

fn classify(text: &str) -> Result<Name, &'static str> {
    let unbracketed = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
        .unwrap_or(text);
    if let Ok(address) = unbracketed.parse() {
        return Ok(Name::Address(address));
    }
    let is_in_mailbox = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+/=?^_`{|}~-".contains(c);
    match text.rsplit_once('@') {
        _ if text.contains("://") => Err("it is a URL; give only its host"),
        _ if text.contains([',', ' ']) => {
            Err("it has a comma or a space; give each name as an argument of its own")
        }
        Some((mailbox, _))
            if mailbox.len() > 64
                || mailbox
                    .split('.')
                    .any(|atom| atom.is_empty() || !atom.chars().all(is_in_mailbox)) =>
        {
            Err("the part before its @ is not a plain ASCII mailbox")
        }
        Some((mailbox, domain)) => Ok(Name::Email(format!("{mailbox}@{}", host(domain)?))),
        None if text.contains('=') => Err("it looks like a subject, which comes after --subject"),
        None if text.contains(['/', '%']) => {
            Err("a certificate names one host or address, with no path, range or zone")
        }
        None if text.contains(':') => Err("it has a port, or is no valid IPv6 address"),
        None => match text.strip_prefix("*.") {
            Some(domain) if host(domain)?.contains('.') => {
                Ok(Name::Host(text.to_ascii_lowercase()))
            }
            Some(_) => {
                Err("clients take a wildcard only before two labels or more, as in *.example.org")
            }
            None => host(text).map(Name::Host),
        },
    }
}

/// RFC 1034, 3.5, as RFC 1123 relaxes it.
fn host(name: &str) -> Result<String, &'static str> {
    let any_label = |is_bad: fn(&str) -> bool| name.split('.').any(is_bad);
    Err(match () {
        () if !name.is_ascii() => {
            "it is not ASCII; give its xn-- form, as a browser's address bar copies it"
        }
        () if name.contains('*') => "a wildcard can only be the whole first label of a host",
        () if name.contains('_') => "a host's name cannot have an underscore",
        () if !name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte)) =>
        {
            "a host's name has only letters, digits, hyphens and dots"
        }
        () if any_label(str::is_empty) => "it has an empty label, or a dot at an end",
        () if any_label(|label| label.starts_with('-') || label.ends_with('-')) => {
            "a label cannot start or end with a hyphen"
        }
        () if name.len() > 253 || any_label(|label| label.len() > 63) => {
            "a label has at most 63 characters, and a host 253"
        }
        () if name
            .rsplit('.')
            .next()
            .is_some_and(|last| last.bytes().all(|byte| byte.is_ascii_digit())) =>
        {
            "it is no valid IP address, and a host's last label cannot be a number"
        }
        () => return Ok(name.to_ascii_lowercase()),
    })
}

impl Name {
    pub(super) fn text(&self) -> String {
        match self {
            Self::Host(text) | Self::Email(text) => text.clone(),
            Self::Address(address) => address.to_string(),
        }
    }

    /// Encodes the name as a `GeneralName` of its own type.
    pub(super) fn encode(&self) -> Vec<u8> {
        let ascii = |text: &str| Ia5String::new(text).expect("only ASCII names are accepted");
        let name = match self {
            Self::Email(address) => GeneralName::Rfc822Name(ascii(address)),
            Self::Host(host) => GeneralName::DnsName(ascii(host)),
            Self::Address(address) => GeneralName::from(*address),
        };
        name.to_der()
            .expect("a name is far shorter than the longest DER")
    }
}
