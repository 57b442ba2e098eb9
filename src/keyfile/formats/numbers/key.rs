//! Builds a key from the numbers of a block. Any of n, e, d, p and q that determine a key will do.

use super::assignment::Part;
use super::block::Block;
use super::text::SharedExponent;
use super::value::Value;
use crate::encoding::digits::Bytes;
use crate::kernel::declassify;
use crate::keyfile::cause::Cause;
use crate::keyfile::components::{self, ParseError, PrivateComponents};
use crate::keyfile::cost::Cost;
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::jwk_member::Member;
use crate::keyfile::key::Format;
use crate::keyfile::purpose::Purpose;
use crate::keyfile::warning::{Omission, Warning};
use crate::num::BigUint;
use crate::rsa::{self, PublicKey, Usage};
use crate::secret::Secret;

/// The most primes that have a name.
const MAX_PRIMES: u8 = 9;

/// The entry for a block that is meant as a key. `shared` is used if the block has no e.
pub(super) fn entry(block: &Block, shared: &SharedExponent) -> Entry {
    if block.is_discrete_logarithm() {
        return Entry::unusable(None, Role::Public, Error::NotRsa("a DSA or Diffie-Hellman"));
    }
    let mut entry = key(block, shared)
        .unwrap_or_else(|rejected| Entry::unusable(Format::Numbers, role(block), rejected));
    entry.is_pieced_together = block.is_pieced_together || block.get(Part::E).is_none();
    entry
}

pub(super) fn role(block: &Block) -> Role {
    let secrets = [Part::D, Part::Prime(0), Part::Prime(1)];
    if secrets.into_iter().any(|part| block.get(part).is_some()) {
        Role::Private
    } else {
        Role::Public
    }
}

fn key(block: &Block, shared: &SharedExponent) -> Result<Entry, ParseError> {
    let n = match block.get(Part::N) {
        Some(n) => n.number()?,
        None => modulus_of(&stated_primes(block)?),
    };
    // Whatever else is wrong, an audit can still use the modulus.
    let with_modulus =
        |error: Error| ParseError::with_numbers(error, BigUint::from_be_bytes(&n), None);
    let parts = private_parts(block, &n).map_err(with_modulus)?;
    let exponents = exponents(block, shared).map_err(with_modulus)?;

    let purpose = Purpose::from_jwk_members(|name| block.label(name));
    let mut readings = Vec::new();
    for e in &exponents {
        readings.push(components::public_key(&n, e)?.with_usage(purpose.usage()));
    }

    let is_private = parts.d.is_some() || !parts.primes.is_empty();
    let mut entry = match &readings[..] {
        [public] if is_private => Entry::private(Format::Numbers, public.clone(), parts),
        [public] => Entry::public(Format::Numbers, public.clone()),
        _ if parts.d.is_some() => settle_by_d(readings, parts)?,
        _ => return Err(with_modulus(Cause::ExponentBase.error())),
    };

    if block.get(Part::E).is_none() && matches!(shared, SharedExponent::NotStated) {
        entry.warnings.push(Warning::AssumedExponent);
    }
    for name in ["alg", "use"] {
        // An `alg` that restricts the key to PSS is carried by the key itself.
        let is_restriction = name == "alg" && purpose.usage() != Usage::Any;
        if let Some(value) = block.label(name)
            && !is_restriction
        {
            let value = value.into();
            entry
                .omitted
                .push(Omission::PublicMember(Member { name, value }));
        }
    }
    entry.name = purpose.kid.clone();
    entry.purpose = purpose;
    Ok(entry)
}

fn stated_primes(block: &Block) -> Result<Vec<Bytes>, Error> {
    let values = (0..MAX_PRIMES).filter_map(|i| block.get(Part::Prime(i)));
    values.map(Value::number).collect()
}

/// Reads d and the primes. One prime gives the other.
fn private_parts(block: &Block, n: &[u8]) -> Result<PrivateComponents, Error> {
    const REASON: &str = "every usable key gives the same answer";
    let d = block.get(Part::D).map(Value::number).transpose()?;
    let mut primes = stated_primes(block)?;

    if let [prime] = &primes[..]
        && Secret::from_be_bytes(prime).is_odd().declassify(REASON)
    {
        primes.push(cofactor(n, prime));
    }
    if !primes.is_empty() {
        let n = Secret::from_be_bytes(n);
        if !product(&primes).equals(n.limbs()).declassify(REASON) {
            return Err(rsa::Error::InvalidKey("n is not the product of the primes").into());
        }
    }
    Ok(PrivateComponents {
        d,
        primes,
        ..PrivateComponents::default()
    })
}

/// Each number that the block's e can mean. There are two if its digits could be decimal or hex.
fn exponents(block: &Block, shared: &SharedExponent) -> Result<Vec<Bytes>, Error> {
    let e = match (block.get(Part::E), shared) {
        (Some(e), _) | (None, SharedExponent::Stated(e)) => e,
        (None, SharedExponent::NotStated) => return Ok(vec![components::wiped_copy(&[1, 0, 1])]),
        (None, SharedExponent::Unclear) => return Err(Cause::ExponentOwner.error()),
    };
    let long_number = block.get(Part::N).or(block.get(Part::Prime(0)));
    e.exponents(long_number.is_some_and(Value::is_decimal))
}

/// Only one reading of e goes with d. Trying them is a private operation, so it waits until the entry is wanted.
fn settle_by_d(readings: Vec<PublicKey>, parts: PrivateComponents) -> Result<Entry, Error> {
    let lock = Lock::new(Cost::exponent_trial(readings[0].size()), move |_| {
        let fits = |public: &&PublicKey| parts.to_private_key((*public).clone()).is_ok();
        let public = readings.iter().find(fits).unwrap_or(&readings[0]);
        let parts = PrivateComponents {
            d: parts.d.clone(),
            primes: parts.primes.clone(),
            ..PrivateComponents::default()
        };
        Entry::private(Format::Numbers, public.clone(), parts)
    })?;
    Ok(Entry::new(
        Format::Numbers,
        Role::Private,
        Content::Deferred(lock),
    ))
}

fn product(primes: &[Bytes]) -> Secret {
    let mut product = Secret::new(&[1], 1);
    for prime in primes {
        product = product.times(Secret::from_be_bytes(prime).limbs());
    }
    product
}

fn modulus_of(primes: &[Bytes]) -> Bytes {
    let product = product(primes);
    let mut n = product.to_be_bytes(8 * product.width());
    declassify(&mut n, "the modulus is the public key");
    n
}

/// n / `prime`, if that is exact. If not, the result fails the check of their product.
fn cofactor(n: &[u8], prime: &[u8]) -> Bytes {
    let n = Secret::from_be_bytes(n);
    let prime = Secret::from_be_bytes(prime).resized(n.width());
    let len = 8 * n.width();
    n.divided_exactly(prime.limbs()).to_be_bytes(len)
}
