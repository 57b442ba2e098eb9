//! A key as its numbers: lines of `n = …`, what `openssl rsa -text` prints, or members of JSON or XML.
//!
//! Any of n, e, d, p and q that determine a key will do. The CRT values are derived, not read.

mod assignment;
mod value;

use assignment::{Group, Part};
#[cfg(feature = "cli")]
pub(crate) use value::NOT_PLAIN;
use value::Value;

use crate::kernel::declassify;
use crate::keyfile::cost::Cost;
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::parts::{self, Parts};
use crate::keyfile::purpose::Purpose;
use crate::rsa::{self, PublicKey, Usage};
use crate::secret::Secret;
use crate::wrapping::Node;
use crate::wrapping::digits::Bytes;

pub(crate) const ASSUMED_EXPONENT: &str = "no e was found in it, so e is taken to be 65537";
const UNCLEAR_EXPONENT: Error =
    Error::Unclear("its e could be decimal or hex; write it in hex, after 0x");

/// The assignments that start `text`, and their length. Within a word, as in a dump of hex, a colon
/// starts none.
pub(crate) fn read(text: &str, after_blank: bool) -> Option<(usize, Entry)> {
    if !after_blank
        && text
            .bytes()
            .take(32)
            .find(|byte| !byte.is_ascii_alphanumeric())
            == Some(b':')
    {
        return None;
    }
    let (len, group) = Group::parse(text)?;
    Some((len, entry(&group)?))
}

pub(crate) fn read_record(record: &Node) -> Option<Entry> {
    let mut group = Group::default();
    for (part, member) in record
        .children
        .iter()
        .filter_map(|member| Some((Part::named(member.tag())?, member)))
    {
        let digits = member.bytes();
        if !digits.is_empty() {
            group.set(part, Value::new(str::from_utf8(&digits).unwrap_or("")));
        } else if !member.children.is_empty() {
            group.set(
                part,
                member
                    .octets()
                    .map_or(Value::invalid(""), |bytes| Value::of_bytes(&bytes)),
            );
        }
    }
    let error = if record.is_cut() {
        Error::Truncated
    } else {
        Error::Damaged("its JSON is not valid")
    };
    entry(&group).map(|entry| {
        if record.is_closed() {
            entry
        } else {
            Entry::unusable(Format::Numbers, entry.role, error)
        }
    })
}

/// `None` unless the numbers are meant as a key. Letters name many things, so one must be long, or n and
/// e, or p, q and e, must all be plain numbers.
fn entry(group: &Group) -> Option<Entry> {
    let is_long = |part| group.get(part).is_some_and(Value::is_long);
    let is_plain = |part| group.get(part).is_some_and(Value::is_decimal);
    let is_toy = is_plain(Part::E)
        && (is_plain(Part::N) || is_plain(Part::Prime(0)) && is_plain(Part::Prime(1)));
    let role = if [Part::D, Part::Prime(0), Part::Prime(1)]
        .iter()
        .any(|&part| group.get(part).is_some())
    {
        Role::Private
    } else {
        Role::Public
    };
    if group.get(Part::Generator).is_some() && group.get(Part::N).is_none() {
        // The p and q of DSA are primes too, and must not be made into a key.
        return is_long(Part::Prime(0)).then(|| {
            Entry::unusable(None, Role::Public, Error::NotRsa("a DSA or Diffie-Hellman"))
        });
    }
    (is_long(Part::N) || is_long(Part::Prime(0)) && group.get(Part::Prime(1)).is_some() || is_toy)
        .then(|| key(group).unwrap_or_else(|error| Entry::unusable(Format::Numbers, role, error)))
}

fn key(group: &Group) -> Result<Entry, Error> {
    let number = |part| group.get(part).map(Value::number).transpose();
    let (n, d) = (number(Part::N)?, number(Part::D)?);
    let mut primes: Vec<_> = (0..16)
        .filter_map(|i| number(Part::Prime(i)).transpose())
        .collect::<Result<_, _>>()?;
    let n = n.unwrap_or_else(|| modulus(&primes));
    if let [prime] = &primes[..]
        && Secret::from_be_bytes(prime)
            .is_odd()
            .declassify("every usable key gives the same answer")
    {
        primes.push(cofactor(&n, prime));
    }
    let is_product = || {
        product(&primes)
            .equals(Secret::from_be_bytes(&n).limbs())
            .declassify("every usable key gives the same answer")
    };
    if !primes.is_empty() && !is_product() {
        return Err(rsa::Error::InvalidKey("n is not the product of the primes").into());
    }
    let is_decimal = group
        .get(Part::N)
        .or(group.get(Part::Prime(0)))
        .is_some_and(Value::is_decimal);
    let exponents = group
        .get(Part::E)
        .map_or(Ok(vec![parts::copy(&[1, 0, 1])]), |e| {
            e.exponents(is_decimal)
        })?;
    let purpose = Purpose::of_members(|name| group.label(name));
    let reading =
        |e: &Bytes| parts::public_key(&n, e).map(|public| public.with_usage(purpose.usage()));
    let mut readings: Vec<_> = exponents.iter().map(reading).collect();
    let parts = Parts {
        d,
        primes,
        ..Parts::default()
    };
    let mut entry = match (readings.remove(0)?, readings.pop().transpose()?) {
        (public, None) if parts.d.is_none() && parts.primes.is_empty() => {
            Entry::public(Format::Numbers, Ok(public))
        }
        (public, None) => Entry::private(Format::Numbers, Ok((public, parts))),
        (_, Some(_)) if parts.d.is_none() => return Err(UNCLEAR_EXPONENT),
        (first, Some(second)) => settle([first, second], parts)?,
    };
    entry.warnings.extend(
        group
            .get(Part::E)
            .is_none()
            .then(|| ASSUMED_EXPONENT.to_owned()),
    );
    let is_lost = |name: &&str| {
        group.label(name).is_some() && (*name != "alg" || purpose.usage() == Usage::Any)
    };
    entry.omitted.extend(
        ["alg", "use"]
            .into_iter()
            .filter(is_lost)
            .map(|name| format!("the member {name}")),
    );
    Ok(Entry {
        name: purpose.kid.clone(),
        purpose,
        ..entry
    })
}

/// Only one reading of e goes with d. Trying them is a private operation, so it waits.
fn settle(readings: [PublicKey; 2], parts: Parts) -> Result<Entry, Error> {
    let lock = Lock::new(Cost::trial(readings[0].size()), move |_| {
        let public = readings
            .iter()
            .find(|&public| parts.assemble(public.clone()).is_ok())
            .unwrap_or(&readings[0]);
        let parts = Parts {
            d: parts.d.clone(),
            primes: parts.primes.clone(),
            ..Parts::default()
        };
        Entry::private(Format::Numbers, Ok((public.clone(), parts)))
    })?;
    Ok(Entry::new(
        Format::Numbers,
        Role::Private,
        Content::Deferred(lock),
    ))
}

fn product(primes: &[Bytes]) -> Secret {
    primes.iter().fold(Secret::new(&[1], 1), |product, prime| {
        product.times(Secret::from_be_bytes(prime).limbs())
    })
}

fn modulus(primes: &[Bytes]) -> Bytes {
    let product = product(primes);
    let mut n = product.to_be_bytes(8 * product.width());
    declassify(&mut n, "the modulus is the public key");
    n
}

/// n / `prime`, if that is exact. If not, the result fails the check of their product.
fn cofactor(n: &[u8], prime: &[u8]) -> Bytes {
    let n = Secret::from_be_bytes(n);
    let (len, prime) = (
        8 * n.width(),
        Secret::from_be_bytes(prime).resized(n.width()),
    );
    n.divided_exactly(prime.limbs()).to_be_bytes(len)
}
