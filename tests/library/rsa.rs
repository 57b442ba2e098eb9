//! Tests of RSA keys and operations, and of the requests that the library refuses.
//!
//! Expected values come from `num-bigint`, and the conditions on a new key come from FIPS 186-5.

use num_integer::Integer;
use totient::rand_core::{TryCryptoRng, TryRng, utils};
use totient::rsa::{
    Encryption, Error, Hash, KeyGenerator, PrivateKey, PublicKey, SaltLength, Signing, Usage,
};

use crate::operands::{Operands, oracle, rng};
use crate::pairs::{OracleUint, oracle_power_of_two, ours};

const PKCS1_SHA256: Signing = Signing::Pkcs1 { hash: Hash::Sha256 };

/// Generates a key of `bits` bits. The result is the same on every run.
fn key(bits: u64) -> PrivateKey {
    KeyGenerator::new(bits)
        .allow_weak(true)
        .generate(&mut rng(bits))
        .unwrap()
}

/// The numbers of a key with two primes, in the oracle's type.
struct Numbers {
    n: OracleUint,
    e: OracleUint,
    d: OracleUint,
    p: OracleUint,
    q: OracleUint,
}

impl Numbers {
    /// Copies the numbers out of `key`.
    fn of(key: &PrivateKey) -> Self {
        let public = key.public_key();
        let primes = key.primes();
        Self {
            n: OracleUint::from_bytes_be(&public.modulus().to_be_bytes()),
            e: OracleUint::from_bytes_be(&public.exponent().to_be_bytes()),
            d: OracleUint::from_bytes_be(&key.private_exponent()),
            p: OracleUint::from_bytes_be(&primes[0]),
            q: OracleUint::from_bytes_be(&primes[1]),
        }
    }
}

/// Returns the least private exponent: the inverse of `e` modulo lcm(p − 1, q − 1).
fn least_private_exponent(e: &OracleUint, p: &OracleUint, q: &OracleUint) -> OracleUint {
    let lambda = (p - 1u8).lcm(&(q - 1u8));
    e.modinv(&lambda).unwrap()
}

/// Returns the textbook private exponent: the inverse of `e` modulo the product of each p − 1.
fn textbook_private_exponent(e: &OracleUint, primes: &[OracleUint]) -> OracleUint {
    let phi: OracleUint = primes.iter().map(|p| p - 1u8).product();
    e.modinv(&phi).unwrap()
}

/// Checks the raw operations of `key` on 0, 1, n − 1, a random input, and each of `primes`.
fn check_raw_operations(key: &PrivateKey, n: &OracleUint, d: &OracleUint, primes: &[OracleUint]) {
    let public = key.public_key();
    let len = n.bits().div_ceil(64) as usize;
    let random = oracle(&Operands::new(12).limbs(len)) % n;
    let mut inputs = vec![OracleUint::ZERO, 1u8.into(), n - 1u8, random];
    inputs.extend_from_slice(primes);

    for input in inputs {
        let output = key
            .raw_private_operation(&input.to_bytes_be(), &mut rng(1))
            .unwrap();
        assert_eq!(output.len(), public.size());
        assert_eq!(OracleUint::from_bytes_be(&output), input.modpow(d, n));

        let restored = public.raw_public_operation(&output).unwrap();
        assert_eq!(OracleUint::from_bytes_be(&restored), input);
    }

    let result = key.raw_private_operation(&n.to_bytes_be(), &mut rng(1));
    assert_eq!(result, Err(Error::OutOfRange));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn generated_keys_meet_fips_186_5() {
    for bits in [
        512, 513, 639, 1025, 1031, 1500, 2048, 2049, 2073, 3072, 4096,
    ] {
        let key = key(bits);
        let Numbers { n, e, d, p, q } = Numbers::of(&key);
        assert_eq!(n.bits(), bits);
        assert_eq!(n, &p * &q);

        // Both primes lie between the square roots of 2^(bits − 1) and 2^bits, and are far apart.
        assert_eq!((&p * &p).bits(), bits);
        assert_eq!((&q * &q).bits(), bits);
        assert!(p > q);
        assert!((&p - &q).bits() > bits / 2 - 99);

        assert_eq!(d, least_private_exponent(&e, &p, &q));
        assert!(d.bits() > bits / 2);

        let coefficient = OracleUint::from_bytes_be(&key.crt_coefficients()[0]);
        assert_eq!(Some(coefficient), q.modinv(&p));

        check_raw_operations(&key, &n, &d, &[p, q]);
    }
}

/// Returns the Mersenne number 2^`exponent` − 1.
fn mersenne(exponent: usize) -> OracleUint {
    oracle_power_of_two(exponent) - 1u8
}

/// Checks the key with the public exponent `e` whose primes are the Mersenne numbers of `lengths`
/// bits. The key is built once with its primes, and once from n, e and d alone.
fn check_key_of_mersenne_primes(lengths: &[usize], e: OracleUint) {
    let primes: Vec<OracleUint> = lengths.iter().copied().map(mersenne).collect();
    let n: OracleUint = primes.iter().product();
    let d = textbook_private_exponent(&e, &primes);
    let public = PublicKey::new(ours(&n), ours(&e)).unwrap();

    let prime_bytes: Vec<Vec<u8>> = primes.iter().map(OracleUint::to_bytes_be).collect();
    let all_primes: Vec<&[u8]> = prime_bytes.iter().map(Vec::as_slice).collect();
    for given_primes in [all_primes, Vec::new()] {
        let key = PrivateKey::new(public.clone(), &d.to_bytes_be(), &given_primes).unwrap();

        let kept_primes: Vec<Vec<u8>> = key.primes().iter().map(|p| p.to_vec()).collect();
        assert_eq!(kept_primes, given_primes);
        check_raw_operations(&key, &n, &d, &primes);
    }
}

#[test]
fn keys_with_primes_of_unequal_length_work() {
    check_key_of_mersenne_primes(&[521, 607], 65537u32.into());
    check_key_of_mersenne_primes(&[2203, 127], 65537u32.into());
    check_key_of_mersenne_primes(&[31, 1279], mersenne(521));
}

#[test]
fn keys_with_more_than_two_primes_work() {
    check_key_of_mersenne_primes(&[607, 1279, 521], 65537u32.into());
    check_key_of_mersenne_primes(&[61, 89, 107, 127, 607], mersenne(521));
}

/// Returns the primes 3·2²⁷⁶ + 1 and 3·2³⁵³ + 1, in both orders.
fn proth_prime_pairs() -> [(OracleUint, OracleUint); 2] {
    let smaller = oracle_power_of_two(276) * 3u8 + 1u8;
    let larger = oracle_power_of_two(353) * 3u8 + 1u8;
    [(smaller.clone(), larger.clone()), (larger, smaller)]
}

#[test]
fn a_key_from_two_primes_gets_the_least_private_exponent() {
    // The lcm is hard to get right here, since p − 1 and q − 1 have unequal high powers of two.
    for (p, q) in proth_prime_pairs() {
        let key = PrivateKey::from_primes(&65537u32.into(), &p.to_bytes_be(), &q.to_bytes_be());
        let Numbers { e, d, .. } = Numbers::of(&key.unwrap());
        assert_eq!(d, least_private_exponent(&e, &p, &q));
    }
}

#[test]
fn a_public_exponent_that_divides_p_minus_1_is_refused() {
    for (p, q) in proth_prime_pairs() {
        let result = PrivateKey::from_primes(&3u8.into(), &p.to_bytes_be(), &q.to_bytes_be());
        assert!(matches!(result, Err(Error::InvalidKey(_))), "{result:?}");
    }
}

#[test]
fn messages_of_every_length_up_to_the_limit_can_be_encrypted() {
    let key = key(1025);
    let public = key.public_key();

    for scheme in [
        Encryption::default(),
        Encryption::oaep(Hash::Sha1),
        Encryption::Pkcs1,
    ] {
        let max = public.max_message_len(&scheme).unwrap();
        for len in 0..=max {
            // The bytes 0 and 1 are the ones that the paddings use as separators.
            let message = vec![len as u8 % 2; len];
            let ciphertext = public
                .encrypt(&scheme, &message, &mut rng(len as u64))
                .unwrap();
            let decrypted = key.decrypt(&scheme, &ciphertext, &mut rng(2)).unwrap();
            assert_eq!(*decrypted, message);
        }

        let result = public.encrypt(&scheme, &vec![0; max + 1], &mut rng(1));
        assert_eq!(result, Err(Error::MessageTooLong { max }));
    }

    // With SHA-512, the padding alone is longer than this key.
    let result = public.max_message_len(&Encryption::oaep(Hash::Sha512));
    assert_eq!(result, Err(Error::KeyTooSmall));
}

/// Returns PSS with SHA-256 and a salt of exactly `salt_len` bytes.
fn pss_with_salt(salt_len: usize) -> Signing {
    Signing::Pss {
        hash: Hash::Sha256,
        mgf1_hash: Hash::Sha256,
        salt: SaltLength::Exact(salt_len),
    }
}

#[test]
fn a_restricted_key_does_only_what_its_restriction_allows() {
    let unrestricted = key(1024).with_usage(Usage::Any);
    let key = unrestricted.clone().with_usage(Usage::PssWith {
        hash: Hash::Sha256,
        mgf1_hash: Hash::Sha256,
        min_salt: 40,
    });
    let public = key.public_key();

    // The default scheme takes its salt length from the restriction.
    let signature = key.sign(Signing::default(), b"m", &mut rng(1)).unwrap();
    let result = public.verify(Signing::default(), b"m", &signature);
    assert_eq!(result, Ok(pss_with_salt(40)));

    // Another hash, another padding, a shorter salt and decryption are all refused.
    for scheme in [Signing::pss(Hash::Sha384), PKCS1_SHA256, pss_with_salt(39)] {
        assert_eq!(key.sign(scheme, b"m", &mut rng(1)), Err(Error::Restricted));
    }
    let result = key.decrypt(&Encryption::Pkcs1, &signature, &mut rng(1));
    assert_eq!(result, Err(Error::Restricted));

    // Without the restriction the default salt is shorter, and that signature does not verify.
    let signature = unrestricted
        .sign(Signing::default(), b"m", &mut rng(1))
        .unwrap();
    let result = public.verify(Signing::default(), b"m", &signature);
    assert_eq!(result, Err(Error::Signature));
}

/// A random source that gives only zeros, and fails after a number of calls.
struct FailingRng {
    calls_left: usize,
}

/// Returns a random source that answers `calls` calls with zeros, and then fails.
fn failing_after(calls: usize) -> FailingRng {
    FailingRng { calls_left: calls }
}

impl TryRng for FailingRng {
    type Error = std::fmt::Error;

    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        if self.calls_left == 0 {
            return Err(std::fmt::Error);
        }
        self.calls_left -= 1;
        bytes.fill(0);
        Ok(())
    }
}

impl TryCryptoRng for FailingRng {}

/// Asserts that `result` reports a failure of the random source.
#[track_caller]
fn assert_random_error<T>(result: Result<T, Error>) {
    let error = result.err();
    assert!(matches!(error, Some(Error::Random(_))), "{error:?}");
}

#[test]
fn a_failing_random_source_is_an_error() {
    let key = key(1024);
    let public = key.public_key();
    let oaep = Encryption::default();
    let ciphertext = public.encrypt(&oaep, b"m", &mut rng(1)).unwrap();

    assert_random_error(KeyGenerator::new(2048).generate(&mut failing_after(0)));

    // PSS draws a salt, and then every private operation draws a blinding factor.
    assert_random_error(key.sign(Signing::default(), b"m", &mut failing_after(0)));
    assert_random_error(key.sign(Signing::default(), b"m", &mut failing_after(1)));
    assert_random_error(key.sign(PKCS1_SHA256, b"m", &mut failing_after(0)));
    assert_random_error(key.decrypt(&oaep, &ciphertext, &mut failing_after(0)));

    assert_random_error(public.encrypt(&oaep, b"m", &mut failing_after(0)));

    // This padding needs bytes other than zero, so it must give up on a source that has none.
    let mut only_zeros = failing_after(usize::MAX);
    assert_random_error(public.encrypt(&Encryption::Pkcs1, b"m", &mut only_zeros));
}

#[test]
fn debug_output_shows_no_secret() {
    let key = key(1024);
    let expected = format!("PrivateKey {{ public: {:?}, .. }}", key.public_key());
    assert_eq!(format!("{key:?}"), expected);
}

#[test]
fn a_batch_gives_the_same_signatures_as_single_calls() {
    let digests: Vec<[u8; 32]> = (0..11).map(|byte| [byte; 32]).collect();

    for key in [key(1025), key(2048)] {
        let expected: Vec<_> = digests
            .iter()
            .map(|digest| key.sign_digest(PKCS1_SHA256, digest, &mut rng(1)).unwrap())
            .collect();

        for (count, threads) in [(0, 1), (3, 1), (8, 1), (11, 3)] {
            let threads = threads.try_into().unwrap();
            let batch = key.sign_digests(PKCS1_SHA256, &digests[..count], threads, &mut rng(2));
            assert_eq!(batch.unwrap(), expected[..count]);
        }
    }
}

/// Returns the two least primes that are −1 modulo 8 and modulo every odd prime below 1000.
///
/// By quadratic reciprocity, a number below 1000 is a square modulo both of them or modulo neither.
fn primes_that_agree_on_small_bases() -> Vec<OracleUint> {
    let odd_primes = (3..1000u32).filter(|&n| (2..n).all(|divisor| n % divisor != 0));
    let step = odd_primes.product::<OracleUint>() * 8u8;

    let two = OracleUint::from(2u8);
    (1u32..)
        .map(|multiple| &step * multiple - 1u8)
        .filter(|n| two.modpow(&(n - 1u8), n) == 1u8.into())
        .take(2)
        .collect()
}

/// Recovery splits n with a base that behaves differently modulo the two primes. For this key, no
/// small base does.
#[test]
fn primes_are_recovered_even_if_they_agree_on_every_small_base() {
    let primes = primes_that_agree_on_small_bases();
    let n: OracleUint = primes.iter().product();
    let e = OracleUint::from(65537u32);
    let d = textbook_private_exponent(&e, &primes);
    let public = PublicKey::new(ours(&n), ours(&e)).unwrap();
    let without_primes = PrivateKey::new(public, &d.to_bytes_be(), &[]).unwrap();

    let recovered = without_primes.recover_primes_vartime().unwrap();
    let Numbers { p, q, .. } = Numbers::of(&recovered);
    assert_eq!(primes, [q, p]);
}
