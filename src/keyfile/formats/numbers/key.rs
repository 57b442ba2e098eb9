//! Builds a key from the numbers of a block.
//!
//! The modulus is n, or else the product of the primes. The key is private if the block has d or a
//! prime. One prime is enough beside n, because division gives the other.

use super::assignment::Component;
use super::block::Block;
use super::text::SharedExponent;
use super::value::Value;
use crate::encoding::digits::WipedBytes;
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
/// 65537 in big-endian bytes.
const USUAL_EXPONENT: [u8; 3] = [1, 0, 1];

/// Makes the entry for a block that is meant as a key. `shared` is used if the block has no e.
pub(super) fn entry(block: &Block, shared: &SharedExponent) -> Entry {
    if block.is_discrete_logarithm() {
        return Entry::unusable(None, Role::Public, Error::NotRsa("a DSA or Diffie-Hellman"));
    }
    let mut entry = build_key(block, shared)
        .unwrap_or_else(|error| Entry::unusable(Format::Numbers, role(block), error));
    // The search trusts such an entry less, because another reading of the text may find it whole.
    entry.is_pieced_together = block.is_pieced_together || block.get(Component::E).is_none();
    entry
}

/// Returns whether `block` was meant as a private or a public key.
pub(super) fn role(block: &Block) -> Role {
    let secrets = [Component::D, Component::Prime(0), Component::Prime(1)];
    Role::of_key(
        secrets
            .into_iter()
            .any(|secret| block.get(secret).is_some()),
    )
}

fn build_key(block: &Block, shared: &SharedExponent) -> Result<Entry, ParseError> {
    let n = match block.get(Component::N) {
        Some(n) => n.number()?,
        None => modulus_of(&stated_primes(block)?),
    };
    // Whatever else is wrong, an audit can still use the modulus.
    let with_modulus =
        |error: Error| ParseError::with_numbers(error, BigUint::from_be_bytes(&n), None);
    let secrets = private_components(block, &n).map_err(with_modulus)?;
    let exponents = possible_exponents(block, shared).map_err(with_modulus)?;

    // Each possible exponent makes one reading of the public key.
    let purpose = Purpose::from_jwk_members(|name| block.label(name));
    let mut readings = Vec::new();
    for e in &exponents {
        readings.push(components::public_key(&n, e)?.with_usage(purpose.usage()));
    }

    let is_private = secrets.d.is_some() || !secrets.primes.is_empty();
    let mut entry = match &readings[..] {
        [public] if is_private => Entry::private(Format::Numbers, public.clone(), secrets),
        [public] => Entry::public(Format::Numbers, public.clone()),
        // The digits of e could be decimal or hex, and only d can tell which.
        _ if secrets.d.is_some() => choose_reading_by_d(readings, secrets)?,
        _ => return Err(with_modulus(Cause::ExponentBase.error())),
    };

    if block.get(Component::E).is_none() && matches!(shared, SharedExponent::NotStated) {
        entry.warnings.push(Warning::AssumedExponent);
    }
    entry.omitted = omitted_labels(block, purpose.usage());
    entry.name = purpose.kid.clone();
    entry.purpose = purpose;
    Ok(entry)
}

/// Lists the members of a JWK in YAML that a key with this `usage` does not carry.
fn omitted_labels(block: &Block, usage: Usage) -> Vec<Omission> {
    let mut omitted = Vec::new();
    for name in ["alg", "use"] {
        // An `alg` that restricts the key to PSS is carried by the key itself.
        let is_restriction = name == "alg" && usage != Usage::Any;
        if !is_restriction && let Some(text) = block.label(name) {
            let value = text.into();
            omitted.push(Omission::PublicMember(Member { name, value }));
        }
    }
    omitted
}

fn stated_primes(block: &Block) -> Result<Vec<WipedBytes>, Error> {
    let values = (0..MAX_PRIMES).filter_map(|i| block.get(Component::Prime(i)));
    values.map(Value::number).collect()
}

/// Reads d and the primes, and checks that the primes multiply to `n`. If only one prime is
/// stated, the other is worked out from it.
fn private_components(block: &Block, n: &[u8]) -> Result<PrivateComponents, Error> {
    /// The reason why the two tests below may reveal their results.
    const REASON: &str = "every usable key gives the same answer";
    let d = block.get(Component::D).map(Value::number).transpose()?;
    let mut primes = stated_primes(block)?;

    // Exact division needs an odd divisor. An even "prime" is left to fail the checks.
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

/// Returns each number that the block's e can mean. There are two if its digits could be decimal or
/// hex.
fn possible_exponents(block: &Block, shared: &SharedExponent) -> Result<Vec<WipedBytes>, Error> {
    let e = match (block.get(Component::E), shared) {
        (Some(e), _) | (None, SharedExponent::Stated(e)) => e,
        (None, SharedExponent::NotStated) => {
            return Ok(vec![components::wiped_copy(&USUAL_EXPONENT)]);
        }
        (None, SharedExponent::Unclear) => return Err(Cause::ExponentOwner.error()),
    };
    let long_number = block.get(Component::N).or(block.get(Component::Prime(0)));
    e.possible_exponents(long_number.is_some_and(Value::is_decimal))
}

/// Makes an entry that takes whichever of the `readings` of e goes with d. Trying them is a private
/// operation, so it is put off until the entry may be chosen. If none fits, the first is taken, and
/// fails when the key is checked.
fn choose_reading_by_d(
    readings: Vec<PublicKey>,
    secrets: PrivateComponents,
) -> Result<Entry, Error> {
    let lock = Lock::new(
        Cost::exponent_trial(readings[0].size()),
        move |_passphrase| {
            let fits = |public: &&PublicKey| secrets.to_private_key((*public).clone()).is_ok();
            let public = readings.iter().find(fits).unwrap_or(&readings[0]);
            let secrets = PrivateComponents {
                d: secrets.d.clone(),
                primes: secrets.primes.clone(),
                ..PrivateComponents::default()
            };
            Entry::private(Format::Numbers, public.clone(), secrets)
        },
    )?;
    Ok(Entry::new(
        Format::Numbers,
        Role::Private,
        Content::Deferred(lock),
    ))
}

fn product(primes: &[WipedBytes]) -> Secret {
    let mut product = Secret::new(&[1], 1);
    for prime in primes {
        product = product.times(Secret::from_be_bytes(prime).limbs());
    }
    product
}

/// Multiplies the primes, and returns the product as a public number.
fn modulus_of(primes: &[WipedBytes]) -> WipedBytes {
    let product = product(primes);
    let mut n = product.to_be_bytes(8 * product.width());
    declassify(&mut n, "the modulus is the public key");
    n
}

/// Returns `n` divided by the odd `prime`, if that is exact. If not, the result fails the check of
/// their product.
fn cofactor(n: &[u8], prime: &[u8]) -> WipedBytes {
    let n = Secret::from_be_bytes(n);
    let prime = Secret::from_be_bytes(prime).resized(n.width());
    let len = 8 * n.width();
    n.divided_exactly(prime.limbs()).to_be_bytes(len)
}
