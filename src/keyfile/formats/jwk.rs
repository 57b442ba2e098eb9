//! Reads and writes JSON Web Keys (JWK; RFC 7517 and RFC 7518, 6.3), and recognises their sets.
//!
//! A JWK is a JSON object. Its member `kty` names the algorithm, and `n`, `e`, `d`, `p`, `q`, `dp`,
//! `dq` and `qi` hold the numbers in base64url, with any further primes under `oth`. A JWK Set is
//! an object whose member `keys` lists JWKs. The search walks that list, and reads each key here.

use base64ct::{Base64UrlUnpadded, Encoding};
use serde_json::Value;
use zeroize::Zeroizing;

use super::{record, x509};
use crate::encoding::ber::Element;
use crate::encoding::digits::{self, WipedBytes};
use crate::encoding::text;
use crate::encoding::tree::{Node, Syntax};
use crate::keyfile::components::{self, ParseError, PrivateComponents};
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::jwk_member::{Member, PUBLIC_MEMBERS, ValueType};
use crate::keyfile::key::Format;
use crate::keyfile::purpose::{Purpose, jwk_algorithm_for};
use crate::keyfile::warning::{Omission, Warning};
use crate::rsa::{PrivateKey, PublicKey, Usage};
use crate::search::RecordMatch;

/// The members that a key and its name carry, so that they are there when it is written again.
const CARRIED_MEMBERS: [&str; 11] = [
    "kty", "kid", "n", "e", "d", "p", "q", "dp", "dq", "qi", "oth",
];
/// The most unknown members that are named. The rest are only counted.
const MAX_NAMED_OMISSIONS: usize = 20;
/// The most certificates of `x5c` that are read.
const MAX_X5C_LEN: usize = 16;

/// Whether `object` is a JWK, of any algorithm.
pub(crate) fn is_key(object: &Node) -> bool {
    object.syntax == Syntax::Json && object.get("kty").is_some()
}

/// If `object` is a JWK Set, returns its member `keys`. A list of that name that could hold no key,
/// such as the names of some settings, makes no set.
pub(crate) fn set_member<'n, 't>(object: &'n Node<'t>) -> Option<&'n Node<'t>> {
    // Of two members of one name, the last counts (RFC 7517, 5).
    let list = object
        .children
        .iter()
        .rfind(|member| is_named_keys(member))?;

    let is_set = if list.children.is_empty() {
        // Go writes an empty list as null.
        let is_null = object.syntax == Syntax::Json && list.text_bytes().is_empty();
        // A JWK may have members of any name (RFC 7517, 4), so an empty `keys` makes no set of it.
        (list.is_list || is_null) && !is_key(object)
    } else {
        list.is_list && list.children.iter().any(may_be_key)
    };
    is_set.then_some(list)
}

/// Whether `member` is called `keys`. The name is unescaped only if it has an escape in it.
fn is_named_keys(member: &Node) -> bool {
    let as_written = member.raw_name();
    as_written == "keys" || (as_written.contains('\\') && member.name_string() == "keys")
}

/// Whether an item of a list is a JWK, or has text that is long enough for a key in another format.
fn may_be_key(item: &Node) -> bool {
    is_key(item) || item.has_long_text() || item.children.iter().any(Node::has_long_text)
}

/// Reads `object` if it is a JWK, of any algorithm.
pub(crate) fn read(object: &Node) -> Option<RecordMatch<Entry>> {
    let key_type = object.get("kty")?.text_string();
    let mut purpose = Purpose::from_jwk_members(|name| text_member(object, name));
    let key_ops = object.get("key_ops");
    purpose.operations = key_ops.and_then(read_operations);

    let has_d = object.get("d").is_some_and(|d| !d.text_bytes().is_empty());
    let mut entry = parse_key(object, &key_type, purpose.usage())
        .unwrap_or_else(|error| Entry::unusable(Format::Jwk, Role::of_key(has_d), error));

    if purpose.operations.is_some() && key_ops.is_some_and(|member| !member.is_list) {
        entry.warnings.push(Warning::OperationsNotAList);
    }
    entry.omitted = omissions(object, purpose.usage());
    entry.name = purpose.kid.clone();
    entry.purpose = purpose;
    Some(RecordMatch {
        item: entry,
        // The `kid` and the other members are free text, and are searched for more keys.
        owns_child: |name| CARRIED_MEMBERS.contains(&name) && name != "kid",
    })
}

/// Returns the text of the member `name`, unless that is missing or empty.
fn text_member(object: &Node, name: &str) -> Option<String> {
    let text = object.get(name)?.text_string();
    if text.is_empty() {
        return None;
    }
    Some(text)
}

/// Reads `key_ops`, unless it is null. A single word counts as a list of one.
fn read_operations(member: &Node) -> Option<Vec<String>> {
    if member.is_list || !member.children.is_empty() {
        return Some(member.children.iter().map(Node::text_string).collect());
    }
    let only = member.text_string();
    if only.is_empty() {
        return None;
    }
    Some(vec![only])
}

/// Parses the key of a JWK whose `kty` is `key_type`, and restricts it to `usage`.
fn parse_key(object: &Node, key_type: &str, usage: Usage) -> Result<Entry, ParseError> {
    record::check_closed(object)?;
    check_is_rsa(key_type)?;
    record::check_modulus_is_base64(object, "n")?;

    let certificates = read_x5c(object);
    let own_certificate = certificates.first();
    let public = parse_public_key(object, own_certificate)?.with_usage(usage);
    let mut entry = match parse_private_components(object)? {
        Some(secrets) => Entry::private(Format::Jwk, public, secrets),
        None => Entry::public(Format::Jwk, public),
    };

    if let Some(certificate) = own_certificate
        && certificate.is_well_formed()
        && certificate.public_numbers() != entry.public_numbers()
    {
        entry.warnings.push(Warning::CertificateMismatch);
    }
    if is_repeated(object, "n") || is_repeated(object, "e") {
        entry.warnings.push(Warning::RepeatedMember);
    }
    for certified in certificates {
        if let Some(certificate) = certified.certificate {
            entry.x5c.push((*certificate, certified.public));
        }
    }
    Ok(entry)
}

/// Refuses a `kty` that is not RSA's.
fn check_is_rsa(key_type: &str) -> Result<(), Error> {
    // A key store adds a suffix for where it keeps the key, as in `RSA-HSM`.
    let (algorithm, _) = key_type.split_once('-').unwrap_or((key_type, ""));
    match algorithm.to_ascii_uppercase().as_str() {
        "RSA" => Ok(()),
        "EC" => Err(Error::NotRsa("an EC")),
        "OKP" => Err(Error::NotRsa("an Ed25519 or similar")),
        "OCT" => Err(Error::NotRsa("a symmetric")),
        _ => Err(Error::NotRsa("another algorithm's")),
    }
}

/// Reads the certificates of `x5c`, up to the first item that is not DER in base64. The first is
/// the key's own. A single string counts as a list of one.
fn read_x5c(object: &Node) -> Vec<Entry> {
    let Some(x5c) = object.get("x5c") else {
        return Vec::new();
    };
    let items = if x5c.children.is_empty() {
        std::slice::from_ref(x5c)
    } else {
        &x5c.children
    };
    let items = items.iter().take(MAX_X5C_LEN);
    items.map_while(read_x5c_item).collect()
}

fn read_x5c_item(item: &Node) -> Option<Entry> {
    let der = digits::decode_base64(&item.text_string())?;
    let signed = Element::sequence(&der)?;
    Some(x509::read_expected(signed))
}

/// Parses `n` and `e`. If either is missing, the key is that of `own_certificate`.
fn parse_public_key(
    object: &Node,
    own_certificate: Option<&Entry>,
) -> Result<PublicKey, ParseError> {
    if let [n, e] = &record::numbers(object, &["n", "e"])?[..] {
        return components::public_key(n, e);
    }
    let certificate = own_certificate.ok_or(Error::Damaged("it lacks n or e"))?;
    match &certificate.public {
        Some(key) => Ok(key.clone()),
        None => Err(certificate.error().cloned().unwrap_or(Error::NoKey).into()),
    }
}

/// Parses the secret numbers. Returns `None` for a public key, which has no `d`.
fn parse_private_components(object: &Node) -> Result<Option<PrivateComponents>, Error> {
    let Some(d) = record::number(object, "d")? else {
        return Ok(None);
    };
    let mut secrets = PrivateComponents {
        d: Some(d),
        primes: record::numbers(object, &["p", "q"])?,
        exponents: record::numbers(object, &["dp", "dq"])?,
        coefficients: record::numbers(object, &["qi"])?,
    };
    if let Some(other_primes) = object.get("oth") {
        for other in &other_primes.children {
            secrets.primes.extend(record::number(other, "r")?);
            secrets.exponents.extend(record::number(other, "d")?);
            secrets.coefficients.extend(record::number(other, "t")?);
        }
    }
    Ok(Some(secrets.without_partial_crt()))
}

fn is_repeated(object: &Node, name: &str) -> bool {
    let members = object.children.iter();
    members.filter(|member| member.raw_name() == name).count() > 1
}

/// Lists the members that say something which a key with this `usage` does not carry.
fn omissions(object: &Node, usage: Usage) -> Vec<Omission> {
    let mut omissions = Vec::new();
    let mut unknown_count = 0;
    for node in &object.children {
        let is_empty = node.children.is_empty() && node.text_bytes().is_empty();
        let is_restriction = node.raw_name() == "alg" && usage != Usage::Any;
        if is_empty || is_restriction || CARRIED_MEMBERS.contains(&node.raw_name()) {
            continue;
        }

        if let Some(member) = read_public_member(node) {
            // Of several members with one name, only the last counts.
            omissions.retain(
                |earlier| !matches!(earlier, Omission::PublicMember(it) if it.name == member.name),
            );
            omissions.push(Omission::PublicMember(member));
        } else {
            unknown_count += 1;
            if unknown_count <= MAX_NAMED_OMISSIONS {
                omissions.push(Omission::UnknownMember(node.name_string()));
            }
        }
    }
    if unknown_count > MAX_NAMED_OMISSIONS {
        omissions.push(Omission::MoreMembers(unknown_count - MAX_NAMED_OMISSIONS));
    }
    omissions
}

/// Reads `node` if it is one of the members that hold no secret, and its value has the right type.
fn read_public_member(node: &Node) -> Option<Member> {
    let (name, value_type) = PUBLIC_MEMBERS
        .into_iter()
        .find(|(name, _)| *name == node.raw_name())?;
    let is_text = |node: &Node| !node.is_list && node.children.is_empty();
    let value = match value_type {
        ValueType::Text if is_text(node) => node.text_string().into(),
        ValueType::List if is_text(node) => vec![node.text_string()].into(),
        ValueType::List if node.is_list && node.children.iter().all(is_text) => {
            node.children.iter().map(Node::text_string).collect()
        }
        ValueType::Boolean => node.text_string().parse::<bool>().ok()?.into(),
        ValueType::Text | ValueType::List => return None,
    };
    Some(Member { name, value })
}

/// Writes a public key on one line, with a `kid` and further `members`.
pub(crate) fn write_public(key: &PublicKey, kid: Option<&str>, members: &[Member]) -> WipedBytes {
    JwkWriter::start(key, kid, members).finish()
}

/// Writes a private key on one line, with a `kid` and further `members`. A key without its primes
/// is written with `d` alone.
pub(crate) fn write_private(key: &PrivateKey, kid: Option<&str>, members: &[Member]) -> WipedBytes {
    let mut json = JwkWriter::start(key.public_key(), kid, members);
    json.next_number("d", &key.private_exponent());

    let primes = key.primes();
    if primes.is_empty() {
        return json.finish();
    }
    let exponents = key.crt_exponents();
    let coefficients = key.crt_coefficients();
    json.next_number("p", &primes[0]);
    json.next_number("q", &primes[1]);
    json.next_number("dp", &exponents[0]);
    json.next_number("dq", &exponents[1]);
    json.next_number("qi", &coefficients[0]);

    if primes.len() > 2 {
        json.push(r#","oth":["#);
        for i in 2..primes.len() {
            if i > 2 {
                json.push(",");
            }
            json.push("{");
            json.number("r", &primes[i]);
            json.next_number("d", &exponents[i]);
            // The first two primes share one coefficient, so that list is one behind the others.
            json.next_number("t", &coefficients[i - 1]);
            json.push("}");
        }
        json.push("]");
    }
    json.finish()
}

/// Encodes a big-endian number as base64url without its leading zeros, as RFC 7518 asks. `base64ct`
/// encodes without a lookup table.
pub(crate) fn encode_number(number: &[u8]) -> Zeroizing<String> {
    let zeros = number.iter().take_while(|&&byte| byte == 0).count();
    Zeroizing::new(Base64UrlUnpadded::encode_string(&number[zeros..]))
}

/// A JWK that is being written. It is put together by hand, because `serde_json` would leave copies
/// of the secrets in memory that is not wiped.
struct JwkWriter {
    text: WipedBytes,
}

impl JwkWriter {
    /// Opens the object, and writes all its public members.
    fn start(key: &PublicKey, kid: Option<&str>, members: &[Member]) -> Self {
        let metadata = encode_metadata(key.usage(), kid, members);

        // The buffer must not grow, which would leave a copy of the secrets behind. The numbers are
        // at most 6 times as long as the modulus, and base64 adds a third.
        let capacity = 12 * key.size() + metadata.len() + 1024;
        let mut json = Self {
            text: Zeroizing::new(Vec::with_capacity(capacity)),
        };
        json.push(r#"{"kty":"RSA""#);
        json.push(&metadata);
        json.next_number("n", &key.modulus().to_be_bytes());
        json.next_number("e", &key.exponent().to_be_bytes());
        json
    }

    fn finish(mut self) -> WipedBytes {
        self.push("}\n");
        self.text
    }

    /// Writes a comma, and then `number` as the member `name`.
    fn next_number(&mut self, name: &str, number: &[u8]) {
        self.push(",");
        self.number(name, number);
    }

    /// Writes `number` as the member `name`.
    fn number(&mut self, name: &str, number: &[u8]) {
        for piece in ["\"", name, "\":\"", &encode_number(number), "\""] {
            self.push(piece);
        }
    }

    fn push(&mut self, piece: &str) {
        self.text.extend_from_slice(piece.as_bytes());
    }
}

/// Encodes the members that hold no number, each after a comma.
fn encode_metadata(usage: Usage, kid: Option<&str>, members: &[Member]) -> String {
    let encode =
        |name: &str, value: &Value| format!(r#","{name}":{}"#, text::printable_json(value));
    let mut metadata = String::new();
    if let Some(kid) = kid {
        metadata += &encode("kid", &kid.into());
    }
    if let Some(algorithm) = jwk_algorithm_for(usage) {
        metadata += &encode("alg", &algorithm.into());
    }
    for member in members {
        metadata += &encode(member.name, &member.value);
    }
    metadata
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::keyfile::cause::Cause;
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
