//! Keys whose numbers have long runs of one bit or one base64 digit. Written out, such a number can look like a
//! comment, a dump or hex, and it must still be read back.

use std::sync::LazyLock;

use totient::keyfile::{Format, Key, Reader, Writer};
use totient::rsa::{PrivateKey, PublicKey};
use totient::{BigUint, prime};

use crate::operands::{Operands, rng};
use crate::wrappers::QUOTINGS;

static E: LazyLock<BigUint> = LazyLock::new(|| 65537u32.into());

/// An odd number of `bits` bits in which the six bits of `digit` repeat, starting at bit `phase`. Base64 shows
/// that digit only in one of six phases, and shows others in the rest.
fn patterned(digit: u8, phase: u64, bits: u64) -> BigUint {
    let mut number = BigUint::one();
    for position in 1..bits {
        number.set_bit(position, digit >> ((position + phase) % 6) & 1 == 1);
    }
    number.set_bit(bits - 1, true);
    number
}

/// Writes `key` in each of `formats`, and reads each back: bare, and in one wrapping.
fn round_trip(key: &Key, formats: &[Format], random: &mut Operands) {
    for &format in formats {
        let written = Writer::new(format).write(key, &mut rng(0)).unwrap();
        let text = str::from_utf8(&written).unwrap();
        let (_, quote) = QUOTINGS[random.below(QUOTINGS.len())];
        let mut files = vec![written.to_vec(), quote(text).into_bytes()];
        files.extend(
            Writer::new(format)
                .der(true)
                .write(key, &mut rng(0))
                .map(|der| der.to_vec()),
        );

        for file in files {
            let shown = String::from_utf8_lossy(&file);
            let read = Reader::new()
                .read(&file)
                .unwrap_or_else(|error| panic!("{error}:\n{shown}"));
            assert_eq!(read.key.public_key(), key.public_key(), "{shown}");
            assert_eq!(read.warnings, [""; 0], "{shown}");
            assert_eq!(primes(&read.key), primes(key), "{shown}");
        }
    }
}

fn primes(key: &Key) -> Vec<Vec<u8>> {
    match key {
        Key::Private(key) => key.primes().iter().map(|prime| prime.to_vec()).collect(),
        Key::Public(_) => Vec::new(),
    }
}

#[test]
fn a_modulus_of_any_one_digit_is_read_back_from_every_format() {
    use Format::{Dkim, Jwk, OpenSsh, Pkcs1, Spki, Xml};
    let mut random = Operands::new(31);
    for digit in 0..64 {
        for _ in 0..3 {
            let bits = 1024 + random.below(1200) as u64;
            let n = patterned(digit, random.below(6) as u64, bits);
            let key = Key::Public(PublicKey::new(n.clone(), E.clone()).unwrap());
            round_trip(&key, &[Spki, Pkcs1, OpenSsh, Jwk, Xml, Dkim], &mut random);

            for text in [
                format!("n = {n}\ne = 65537"),
                format!("n = {n:#x}\ne = 65537"),
            ] {
                let read = Reader::new().read(text.as_bytes()).unwrap();
                assert_eq!(read.key.public_key(), key.public_key(), "{text}");
            }
        }
    }
}

#[test]
fn primes_of_any_one_digit_are_read_back_from_every_format() {
    use Format::{Jwk, OpenSsh, Pkcs1, Pkcs8, Xml};
    let mut random = Operands::new(32);
    // Runs of ones and of zeros come first, and the other digits are drawn.
    let mut digits = vec![63, 0, 62];
    digits.extend((0..9).map(|_| random.below(64) as u8));
    for digit in digits {
        let [p, q] = [1032, 1026].map(|bits| {
            // The search for a prime needs room below the top of a run of ones.
            let mut start = patterned(digit, random.below(6) as u64, bits);
            start.set_bit(20, false);
            prime::next_prime(&start, &mut rng(0))
                .unwrap()
                .to_be_bytes()
        });
        let key = Key::Private(PrivateKey::from_primes(&E, &p, &q).unwrap());
        round_trip(&key, &[Pkcs8, Pkcs1, OpenSsh, Jwk, Xml], &mut random);
    }
}
