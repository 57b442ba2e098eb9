//! JSON Web Keys and JWK Sets (RFC 7517; RFC 7518, 6.3).

use super::pkcs7;
use crate::encoding::ber::Element;
use crate::encoding::digits::{self, Bytes};
use crate::encoding::text;
use crate::encoding::tree::{Node, Syntax};
use crate::keyfile::cause::Cause;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::jwk_member::{Member, PUBLIC_MEMBERS, Shape};
use crate::keyfile::key::Format;
use crate::keyfile::key::Key;
use crate::keyfile::parts::{self, Parts, Rejected};
use crate::keyfile::purpose::Purpose;
use crate::keyfile::purpose::restriction_name;
use crate::keyfile::warning::{Omission, Warning};
use crate::rsa::{PublicKey, Usage};
use crate::search::RecordMatch;
use base64ct::{Base64UrlUnpadded, Encoding};
use serde_json::Value;
use zeroize::Zeroizing;

/// The members that a key still has when it is written again.
const CARRIED: [&str; 11] = [
    "kty", "kid", "n", "e", "d", "p", "q", "dp", "dq", "qi", "oth",
];
/// The most unknown members that are named.
const MOST_OMISSIONS: usize = 20;

/// Whether `object` is a JWK, of any algorithm.
pub(crate) fn is_key(object: &Node) -> bool {
    object.syntax == Syntax::Json && object.get("kty").is_some()
}

/// If `object` is a JWK Set, returns its `keys`. A list of that name that could hold no key, such as the names
/// of some settings, makes no set.
pub(crate) fn set_member<'n, 't>(object: &'n Node<'t>) -> Option<&'n Node<'t>> {
    let is_keys = |member: &&Node| {
        member.tag() == "keys" || member.tag().contains('\\') && member.name() == "keys"
    };
    // Of two members of one name, the last counts (RFC 7517, 5).
    let list = object.children.iter().rfind(is_keys)?;
    if is_key(object) && list.children.is_empty() {
        // A JWK may have members of any name (RFC 7517, 4), and this one lists no key.
        return None;
    }
    let may_be_key = |item: &Node| {
        is_key(item) || item.has_long_text() || item.children.iter().any(Node::has_long_text)
    };
    let may_list_keys = list.children.is_empty() || list.children.iter().any(may_be_key);
    // Go writes an empty list as null.
    let is_null =
        object.syntax == Syntax::Json && list.children.is_empty() && list.bytes().is_empty();
    (list.is_list && may_list_keys || is_null).then_some(list)
}

pub(crate) fn read(object: &Node) -> Option<RecordMatch<Entry>> {
    let kind = object.get("kty")?.label();
    let label = |member: &str| {
        object
            .get(member)
            .map(Node::label)
            .filter(|label| !label.is_empty())
    };
    let purpose = Purpose {
        operations: object.get("key_ops").and_then(operations),
        ..Purpose::of_members(label)
    };
    let is_private = object.get("d").is_some_and(|d| !d.bytes().is_empty());
    let role = if is_private {
        Role::Private
    } else {
        Role::Public
    };

    let mut entry = key(object, &kind, purpose.usage())
        .unwrap_or_else(|rejected| Entry::unusable(Format::Jwk, role, rejected));
    if purpose.operations.is_some() && object.get("key_ops").is_some_and(|member| !member.is_list) {
        entry.warnings.push(Warning::OperationsNotAList);
    }
    entry.omitted = omissions(object, purpose.usage());
    entry.name = label("kid");
    entry.purpose = purpose;
    Some(RecordMatch {
        item: entry,
        owns_child: |name| CARRIED.contains(&name) && name != "kid",
    })
}

/// Reads `key_ops`, unless it is null.
fn operations(member: &Node) -> Option<Vec<String>> {
    if member.is_list || !member.children.is_empty() {
        return Some(member.children.iter().map(Node::label).collect());
    }
    let only = member.label();
    (!only.is_empty()).then(|| vec![only])
}

/// The members that say something which a key alone does not carry.
fn omissions(object: &Node, usage: Usage) -> Vec<Omission> {
    let is_lost = |member: &&Node| {
        let is_empty = member.children.is_empty() && member.bytes().is_empty();
        let is_restriction = member.tag() == "alg" && usage != Usage::Any;
        !is_empty && !is_restriction && !CARRIED.contains(&member.tag())
    };

    let mut omissions = Vec::new();
    let mut unknown = 0;
    for node in object.children.iter().filter(is_lost) {
        match public_member(node) {
            Some(member) => {
                // Of several members with one name, only the last counts.
                omissions.retain(
                    |old| !matches!(old, Omission::PublicMember(old) if old.name == member.name),
                );
                omissions.push(Omission::PublicMember(member));
            }
            None => {
                unknown += 1;
                if unknown <= MOST_OMISSIONS {
                    omissions.push(Omission::UnknownMember(node.name()));
                }
            }
        }
    }
    if unknown > MOST_OMISSIONS {
        omissions.push(Omission::MoreMembers(unknown - MOST_OMISSIONS));
    }
    omissions
}

/// Reads `node` if it is one of the members that hold no secret, and its value has the right type.
fn public_member(node: &Node) -> Option<Member> {
    let (name, shape) = PUBLIC_MEMBERS
        .into_iter()
        .find(|(name, _)| *name == node.tag())?;
    let is_text = |node: &Node| !node.is_list && node.children.is_empty();
    let value = match shape {
        Shape::Text if is_text(node) => node.label().into(),
        Shape::List if is_text(node) => vec![node.label()].into(),
        Shape::List if node.is_list && node.children.iter().all(is_text) => {
            node.children.iter().map(Node::label).collect()
        }
        Shape::Boolean => node.label().parse::<bool>().ok()?.into(),
        Shape::Text | Shape::List => return None,
    };
    Some(Member { name, value })
}

/// Decodes those of the members called `names` that are there and not empty.
pub(super) fn numbers(record: &Node, names: &[&str]) -> Result<Vec<Bytes>, Error> {
    let mut numbers = Vec::new();
    for member in names.iter().filter_map(|name| record.get(name)) {
        let digits = member.bytes();
        if !digits.trim_ascii().is_empty() {
            let number = digits::base64(&text::decode(&digits));
            numbers.push(number.ok_or(Cause::NumberNotBase64.error())?);
        }
    }
    Ok(numbers)
}

/// Refuses a modulus that was written in hex or decimal, which is also base64 for another number.
///
/// Real base64 has only hex digits in it if the number has a pattern, such as a long run of zeros, and then it
/// has few different ones. The private numbers need no such test, since they must agree with the modulus.
pub(super) fn refuse_other_base(record: &Node, modulus: &str) -> Result<(), Error> {
    let Some(member) = record.get(modulus) else {
        return Ok(());
    };
    let digits = member.bytes();
    let digits = digits.trim_ascii();
    let is_hex = digits.len() >= 64 && digits.iter().all(u8::is_ascii_hexdigit);
    if is_hex && (b'0'..=b'9').filter(|digit| digits.contains(digit)).count() >= 8 {
        return Err(Cause::NumberNotBase64.error());
    }
    Ok(())
}

/// Refuses a record that the text cuts short, or that has a syntax error in it.
pub(super) fn check_closed(record: &Node) -> Result<(), Error> {
    if record.is_cut() {
        return Err(Error::Truncated);
    }
    if !record.is_closed() {
        return Err(Error::Damaged("its JSON is not valid"));
    }
    Ok(())
}

fn check_type(object: &Node, kind: &str) -> Result<(), Error> {
    check_closed(object)?;
    // A key store adds a suffix for where it keeps the key, as in `RSA-HSM`.
    match &*kind.split('-').next().unwrap_or(kind).to_ascii_uppercase() {
        "RSA" => Ok(()),
        "EC" => Err(Error::NotRsa("an EC")),
        "OKP" => Err(Error::NotRsa("an Ed25519 or similar")),
        "OCT" => Err(Error::NotRsa("a symmetric")),
        _ => Err(Error::NotRsa("another algorithm's")),
    }
}

fn key(object: &Node, kind: &str, usage: Usage) -> Result<Entry, Rejected> {
    check_type(object, kind)?;
    refuse_other_base(object, "n")?;

    let chain = chain(object);
    let certified = chain.first();
    let public = match &numbers(object, &["n", "e"])?[..] {
        [n, e] => parts::public_key(n, e)?,
        _ => {
            let certified = certified.ok_or(Error::Damaged("it lacks n or e"))?;
            let Some(public) = &certified.public else {
                return Err(certified.error().cloned().unwrap_or(Error::NoKey).into());
            };
            public.clone()
        }
    };
    let mut entry = with_secrets(object, public.with_usage(usage))?;

    if certified
        .is_some_and(|certified| certified.is_sound() && certified.numbers() != entry.numbers())
    {
        entry.warnings.push(Warning::CertificateMismatch);
    }
    let count = |name: &str| {
        object
            .children
            .iter()
            .filter(|member| member.tag() == name)
            .count()
    };
    if count("n") > 1 || count("e") > 1 {
        entry.warnings.push(Warning::RepeatedMember);
    }
    for certified in chain {
        if let Some(certificate) = certified.certificate {
            entry.attached.push((*certificate, certified.public));
        }
    }
    Ok(entry)
}

/// The certificates of `x5c`. The first is the key's own.
fn chain(object: &Node) -> Vec<Entry> {
    let Some(list) = object.get("x5c") else {
        return Vec::new();
    };
    let items = if list.children.is_empty() {
        std::slice::from_ref(list)
    } else {
        &list.children
    };
    items
        .iter()
        .take(16)
        .map_while(|item| {
            Element::sequence(&digits::base64(&item.label())?).map(pkcs7::certificate)
        })
        .collect()
}

fn with_secrets(object: &Node, public: PublicKey) -> Result<Entry, Error> {
    let Some(d) = numbers(object, &["d"])?.pop() else {
        return Ok(Entry::public(Format::Jwk, Ok(public)));
    };
    let mut parts = Parts {
        d: Some(d),
        primes: numbers(object, &["p", "q"])?,
        exponents: numbers(object, &["dp", "dq"])?,
        coefficients: numbers(object, &["qi"])?,
    };
    for other in object
        .get("oth")
        .into_iter()
        .flat_map(|list| &list.children)
    {
        parts.primes.extend(numbers(other, &["r"])?);
        parts.exponents.extend(numbers(other, &["d"])?);
        parts.coefficients.extend(numbers(other, &["t"])?);
    }
    Ok(Entry::private(
        Format::Jwk,
        Ok((public, parts.whole_or_derived())),
    ))
}

/// In as few bytes as will do, as RFC 7518 asks.
pub(crate) fn digits(number: &[u8]) -> Zeroizing<String> {
    let zeros = number.iter().take_while(|&&byte| byte == 0).count();
    Zeroizing::new(Base64UrlUnpadded::encode_string(&number[zeros..]))
}

/// Writes the members that hold no number, each after a comma.
fn labels(usage: Usage, name: Option<&str>, members: &[Member]) -> String {
    let mut labels = String::new();
    let mut put =
        |name: &str, value: &Value| labels += &format!(r#","{name}":{}"#, text::json(value));
    if let Some(name) = name {
        put("kid", &name.into());
    }
    if let Some(algorithm) = restriction_name(usage) {
        put("alg", &algorithm.into());
    }
    for member in members {
        put(member.name, &member.value);
    }
    labels
}

/// One line, built in memory that has room from the start.
pub(crate) fn write(key: &Key, name: Option<&str>, members: &[Member]) -> Zeroizing<Vec<u8>> {
    let public = key.public_key();
    let labels = labels(public.usage(), name, members);
    let mut json = Zeroizing::new(Vec::with_capacity(12 * public.size() + labels.len() + 1024));
    let mut put = |before: &str, number: &[u8]| {
        [before, "\"", &digits(number), "\""]
            .into_iter()
            .for_each(|piece| json.extend_from_slice(piece.as_bytes()));
    };
    put(
        &format!(r#"{{"kty":"RSA"{labels},"n":"#),
        &public.modulus().to_be_bytes(),
    );
    put(r#","e":"#, &public.exponent().to_be_bytes());
    let mut ending = "}\n";
    if let Key::Private(key) = key {
        put(r#","d":"#, &key.private_exponent());
        let (primes, exponents, coefficients) =
            (key.primes(), key.crt_exponents(), key.crt_coefficients());
        let first_two = primes
            .iter()
            .take(2)
            .chain(exponents.iter().take(2))
            .chain(coefficients.first());
        ["p", "q", "dp", "dq", "qi"]
            .into_iter()
            .zip(first_two)
            .for_each(|(member, number)| put(&format!(r#","{member}":"#), number));
        for i in 2..primes.len() {
            put(
                if i == 2 {
                    r#","oth":[{"r":"#
                } else {
                    r#"},{"r":"#
                },
                &primes[i],
            );
            put(r#","d":"#, &exponents[i]);
            put(r#","t":"#, &coefficients[i - 1]);
            ending = "}]}\n";
        }
    }
    json.extend_from_slice(ending.as_bytes());
    json
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::keyfile::tests::{KEYS, only_entry, public};

    fn with_member(member: &str) -> Entry {
        only_entry(&public(0, Format::Jwk, "").replacen('{', &format!("{{{member},"), 1))
    }

    #[test]
    fn a_modulus_is_base64_unless_it_has_the_variety_of_hex() {
        let jwk = |n: &str| only_entry(&format!(r#"{{"kty": "RSA", "n": "{n}", "e": "AQAB"}}"#));
        assert_eq!(
            jwk(&format!("E{}B", "A".repeat(342)))
                .public_key()
                .unwrap()
                .bits(),
            2061
        );

        let n = KEYS[0].public_key().modulus();
        for digits in [format!("{n:x}"), format!("{n:X}"), n.to_string()] {
            assert_eq!(jwk(&digits).error(), Some(&Cause::NumberNotBase64.error()));
        }
    }

    #[test]
    fn key_ops_that_is_no_list_still_counts() {
        let entry = with_member(r#""key_ops": "encrypt""#);
        assert_eq!(entry.purpose.operations, Some(vec!["encrypt".to_owned()]));
        assert_eq!(entry.warnings, [Warning::OperationsNotAList]);
        assert_eq!(with_member(r#""key_ops": null"#).purpose.operations, None);
    }

    #[test]
    fn a_kid_is_kept_exactly() {
        assert_eq!(
            with_member("\"kid\": \"a\u{a0}b\"").name.unwrap(),
            "a\u{a0}b"
        );
    }

    #[test]
    fn other_members_are_omissions() {
        let entry = with_member(r#""use": "sig", "alg": "PS256", "x5u": null"#);
        let omitted: Vec<_> = entry.omitted.iter().map(Omission::to_string).collect();
        assert_eq!(omitted, ["the member use"]);
    }
}
