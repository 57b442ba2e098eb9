//! Tests of reading back keys whose numbers repeat one bit or one base64 digit.
//!
//! Written out, such a number can look like a comment, a hex dump or plain hex. The expected result
//! is always the key that was written.

use totient::keyfile::{Format, Key, Reader, Writer};
use totient::rsa::{PrivateKey, PublicKey};
use totient::{BigUint, prime};

use crate::operands::{Operands, rng};
use crate::wrappers::QUOTINGS;

const PUBLIC_EXPONENT: u32 = 65537;

/// Returns an odd number of `bits` bits in which the six bits of `digit` repeat.
///
/// The pattern is shifted by a random number of bits. Base64 shows `digit` itself for only one of
/// the six shifts, and a rotation of it for the others.
fn patterned_number(digit: u8, bits: u64, operands: &mut Operands) -> BigUint {
    let shift = operands.below(6) as u64;

    let mut number = BigUint::one();
    for position in 1..bits {
        let bit = (digit >> ((position + shift) % 6)) & 1;
        number.set_bit(position, bit == 1);
    }
    number.set_bit(bits - 1, true);
    number
}

/// Returns the bytes of a prime that is a [`patterned_number`] in all but its lowest bits.
fn patterned_prime(digit: u8, bits: u64, operands: &mut Operands) -> Vec<u8> {
    let mut start = patterned_number(digit, bits, operands);

    // One zero bit keeps the search from carrying through a number of all ones.
    start.set_bit(20, false);
    let prime = prime::next_prime(&start, &mut rng(0)).unwrap();
    prime.to_be_bytes()
}

/// Returns the primes of `key`. A public key has none.
fn primes(key: &Key) -> Vec<Vec<u8>> {
    match key {
        Key::Private(key) => key.primes().iter().map(|prime| prime.to_vec()).collect(),
        Key::Public(_) => Vec::new(),
    }
}

/// Asserts that reading `file` gives `key`, with no warning.
fn assert_reads_as(file: &[u8], key: &Key) {
    let shown = String::from_utf8_lossy(file);
    let read = match Reader::new().read(file) {
        Ok(read) => read,
        Err(error) => panic!("{error}:\n{shown}"),
    };

    assert_eq!(read.key.public_key(), key.public_key(), "{shown}");
    assert_eq!(primes(&read.key), primes(key), "{shown}");
    assert!(read.warnings.is_empty(), "{:?}:\n{shown}", read.warnings);
}

/// Writes `key` in each of `formats` and reads it back: as text, in one random quoting, and as DER
/// if the format has a DER form.
fn check_round_trips(key: &Key, formats: &[Format], operands: &mut Operands) {
    for &format in formats {
        let written = Writer::new(format).write(key, &mut rng(0)).unwrap();
        assert_reads_as(&written, key);

        let (_, quote) = QUOTINGS[operands.below(QUOTINGS.len())];
        let quoted = quote(str::from_utf8(&written).unwrap());
        assert_reads_as(quoted.as_bytes(), key);

        if let Ok(der) = Writer::new(format).der(true).write(key, &mut rng(0)) {
            assert_reads_as(&der, key);
        }
    }
}

#[test]
fn a_modulus_of_one_repeated_digit_is_read_back_from_every_format() {
    use Format::{Dkim, Jwk, OpenSsh, Pkcs1, Spki, Xml};

    let mut operands = Operands::new(31);
    for digit in 0..64 {
        for _ in 0..3 {
            let bits = 1024 + operands.below(1200) as u64;
            let n = patterned_number(digit, bits, &mut operands);
            let key = Key::Public(PublicKey::new(n.clone(), PUBLIC_EXPONENT.into()).unwrap());
            check_round_trips(&key, &[Spki, Pkcs1, OpenSsh, Jwk, Xml, Dkim], &mut operands);

            let decimal = format!("n = {n}\ne = 65537");
            let hex = format!("n = {n:#x}\ne = 65537");
            for text in [decimal, hex] {
                let read = Reader::new().read(text.as_bytes()).unwrap();
                assert_eq!(read.key.public_key(), key.public_key(), "{text}");
            }
        }
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn primes_of_one_repeated_digit_are_read_back_from_every_format() {
    use Format::{Jwk, OpenSsh, Pkcs1, Pkcs8, Xml};

    // Finding primes is slow, so the test takes the digits `/`, `A` and `+`, and nine at random.
    let mut operands = Operands::new(32);
    let mut digits = vec![63, 0, 62];
    for _ in 0..9 {
        digits.push(operands.below(64) as u8);
    }

    for digit in digits {
        let p = patterned_prime(digit, 1032, &mut operands);
        let q = patterned_prime(digit, 1026, &mut operands);
        let key = Key::Private(PrivateKey::from_primes(&PUBLIC_EXPONENT.into(), &p, &q).unwrap());
        check_round_trips(&key, &[Pkcs8, Pkcs1, OpenSsh, Jwk, Xml], &mut operands);
    }
}
