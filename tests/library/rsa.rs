//! Keys and the raw operations against `num-bigint`, and what the library refuses.

use num_bigint::BigUint as Oracle;
use num_integer::Integer;
use totient::rand_core::{TryCryptoRng, TryRng};
use totient::rsa::{
    Encryption, Error, Hash, KeyGenerator, PrivateKey, PublicKey, SaltLength, Signing, Usage,
};

use crate::operands::{Operands, oracle, rng};
use crate::ours;

pub fn key(bits: u64) -> PrivateKey {
    KeyGenerator::new(bits)
        .allow_weak(true)
        .generate(&mut rng(bits))
        .unwrap()
}

fn numbers(key: &PrivateKey) -> [Oracle; 5] {
    let (public, primes) = (key.public_key(), key.primes());
    [
        &public.modulus().to_be_bytes(),
        &public.exponent().to_be_bytes(),
        &*key.private_exponent(),
        &*primes[0],
        &*primes[1],
    ]
    .map(|bytes| Oracle::from_bytes_be(bytes))
}

fn check_raw_operations(key: &PrivateKey, n: &Oracle, d: &Oracle, special: &[Oracle]) {
    let mut operands = Operands::new(12);
    let random = oracle(&operands.limbs(n.bits().div_ceil(64) as usize)) % n;
    for c in [Oracle::ZERO, 1u8.into(), n - 1u8, random]
        .iter()
        .chain(special)
    {
        let m = key
            .raw_private_operation(&c.to_bytes_be(), &mut rng(1))
            .unwrap();
        assert_eq!(
            (m.len(), Oracle::from_bytes_be(&m)),
            (key.public_key().size(), c.modpow(d, n))
        );
        assert_eq!(
            Oracle::from_bytes_be(&key.public_key().raw_public_operation(&m).unwrap()),
            *c
        );
    }
    assert_eq!(
        key.raw_private_operation(&n.to_bytes_be(), &mut rng(1)),
        Err(Error::OutOfRange)
    );
}

#[test]
fn generated_keys_meet_fips_186_5() {
    for bits in [
        512, 513, 639, 1025, 1031, 1500, 2048, 2049, 2073, 3072, 4096,
    ] {
        let key = key(bits);
        let [n, e, d, p, q] = numbers(&key);
        assert_eq!((n.bits(), &n), (bits, &(&p * &q)));
        assert!(
            p > q
                && (&q * &q).bits() == bits
                && (&p * &p).bits() == bits
                && (&p - &q).bits() > bits / 2 - 99
        );
        assert_eq!(Some(&d), e.modinv(&(&p - 1u8).lcm(&(&q - 1u8))).as_ref());
        assert!(d.bits() > bits / 2);
        assert_eq!(
            Some(Oracle::from_bytes_be(&key.crt_coefficients()[0])),
            q.modinv(&p)
        );
        check_raw_operations(&key, &n, &d, &[p, q]);
    }
}

#[test]
fn keys_of_unusual_shape() {
    let mersenne = |bits: u32| (Oracle::from(1u8) << bits) - 1u8;
    let huge = mersenne(521);
    for (primes, e) in [
        (vec![mersenne(521), mersenne(607)], 65537u32.into()),
        (vec![mersenne(2203), mersenne(127)], 65537u32.into()),
        (vec![mersenne(31), mersenne(1279)], huge.clone()),
        (
            vec![mersenne(607), mersenne(1279), mersenne(521)],
            65537u32.into(),
        ),
        (
            vec![
                mersenne(61),
                mersenne(89),
                mersenne(107),
                mersenne(127),
                mersenne(607),
            ],
            huge,
        ),
    ] {
        let n: Oracle = primes.iter().product();
        let d = Oracle::modinv(&e, &primes.iter().map(|p| p - 1u8).product()).unwrap();
        let public = PublicKey::new(ours(&n), ours(&e)).unwrap();
        let bytes: Vec<_> = primes.iter().map(Oracle::to_bytes_be).collect();
        for given in [bytes.iter().map(Vec::as_slice).collect(), Vec::new()] {
            let key = PrivateKey::new(public.clone(), &d.to_bytes_be(), &given).unwrap();
            assert_eq!(
                key.primes().iter().map(|p| &p[..]).collect::<Vec<_>>(),
                given
            );
            check_raw_operations(&key, &n, &d, &primes);
        }
    }
}

#[test]
fn the_least_private_exponent_follows_from_any_two_primes() {
    // p − 1 and q − 1 share many factors of two, in unequal number.
    let (p, q) = (
        (Oracle::from(3u8) << 276u32) + 1u8,
        (Oracle::from(3u8) << 353u32) + 1u8,
    );
    for (p, q) in [(&p, &q), (&q, &p)] {
        let key =
            PrivateKey::from_primes(&65537u32.into(), &p.to_bytes_be(), &q.to_bytes_be()).unwrap();
        let [_, e, d, ..] = numbers(&key);
        assert_eq!(Some(d), e.modinv(&(p - 1u8).lcm(&(q - 1u8))));
        assert!(matches!(
            PrivateKey::from_primes(&3u8.into(), &p.to_bytes_be(), &q.to_bytes_be()),
            Err(Error::InvalidKey(_))
        ));
    }
}

#[test]
fn messages_of_every_length_survive_both_paddings() {
    let key = key(1025);
    for scheme in [
        Encryption::default(),
        Encryption::oaep(Hash::Sha1),
        Encryption::Pkcs1,
    ] {
        let max = key.public_key().max_message_len(&scheme).unwrap();
        for message in (0..=max).map(|len| vec![len as u8 % 2; len]) {
            let ciphertext = key
                .public_key()
                .encrypt(&scheme, &message, &mut rng(message.len() as u64))
                .unwrap();
            assert_eq!(
                *key.decrypt(&scheme, &ciphertext, &mut rng(2)).unwrap(),
                message
            );
        }
        assert_eq!(
            key.public_key()
                .encrypt(&scheme, &vec![0; max + 1], &mut rng(1)),
            Err(Error::MessageTooLong { max })
        );
    }
    assert_eq!(
        key.public_key()
            .max_message_len(&Encryption::oaep(Hash::Sha512)),
        Err(Error::KeyTooSmall)
    );
}

#[test]
fn a_restricted_key_does_only_what_it_allows() {
    let key = key(1024).with_usage(Usage::PssWith {
        hash: Hash::Sha256,
        mgf1_hash: Hash::Sha256,
        min_salt: 40,
    });
    let pss = |salt| Signing::Pss {
        hash: Hash::Sha256,
        mgf1_hash: Hash::Sha256,
        salt,
    };
    let signature = key.sign(Signing::default(), b"m", &mut rng(1)).unwrap();
    assert_eq!(
        key.public_key()
            .verify(Signing::default(), b"m", &signature),
        Ok(pss(SaltLength::Exact(40)))
    );
    for scheme in [
        Signing::pss(Hash::Sha384),
        Signing::Pkcs1 { hash: Hash::Sha256 },
        pss(SaltLength::Exact(39)),
    ] {
        assert_eq!(key.sign(scheme, b"m", &mut rng(1)), Err(Error::Restricted));
    }
    assert_eq!(
        key.decrypt(&Encryption::Pkcs1, &signature, &mut rng(1)),
        Err(Error::Restricted)
    );
    let short = key
        .clone()
        .with_usage(Usage::Any)
        .sign(Signing::default(), b"m", &mut rng(1))
        .unwrap();
    assert_eq!(
        key.public_key().verify(Signing::default(), b"m", &short),
        Err(Error::Signature)
    );
}

/// Gives zeros for so many calls, then fails.
pub struct Failing(pub usize);

impl TryRng for Failing {
    type Error = std::fmt::Error;
    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        totient::rand_core::utils::next_word_via_fill(self)
    }
    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        totient::rand_core::utils::next_word_via_fill(self)
    }
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.0 = self.0.checked_sub(1).ok_or(std::fmt::Error)?;
        bytes.fill(0);
        Ok(())
    }
}

impl TryCryptoRng for Failing {}

#[test]
fn a_failing_random_source_is_an_error() {
    let key = key(1024);
    let ciphertext = key
        .public_key()
        .encrypt(&Encryption::default(), b"m", &mut rng(1))
        .unwrap();
    for error in [
        KeyGenerator::new(2048).generate(&mut Failing(0)).err(),
        key.sign(Signing::default(), b"m", &mut Failing(0)).err(),
        key.sign(Signing::default(), b"m", &mut Failing(1)).err(),
        key.sign(Signing::Pkcs1 { hash: Hash::Sha256 }, b"m", &mut Failing(0))
            .err(),
        key.decrypt(&Encryption::default(), &ciphertext, &mut Failing(0))
            .err(),
        key.public_key()
            .encrypt(&Encryption::default(), b"m", &mut Failing(0))
            .err(),
        key.public_key()
            .encrypt(&Encryption::Pkcs1, b"m", &mut Failing(usize::MAX))
            .err(),
    ] {
        assert!(matches!(error, Some(Error::Random(_))), "{error:?}");
    }
}

#[test]
fn debug_output_shows_no_secret() {
    let key = key(1024);
    assert_eq!(
        format!("{key:?}"),
        format!("PrivateKey {{ public: {:?}, .. }}", key.public_key())
    );
}

#[test]
fn a_batch_gives_the_signatures_of_single_calls() {
    let scheme = Signing::Pkcs1 { hash: Hash::Sha256 };
    let digests: Vec<_> = (0..11).map(|i| [i; 32]).collect();
    for key in [key(1025), key(2048)] {
        let single: Vec<_> = digests
            .iter()
            .map(|digest| key.sign_digest(scheme, digest, &mut rng(1)).unwrap())
            .collect();
        for (count, threads) in [(0, 1), (3, 1), (8, 1), (11, 3)] {
            let batch = key.sign_digests(
                scheme,
                &digests[..count],
                threads.try_into().unwrap(),
                &mut rng(2),
            );
            assert_eq!(batch.unwrap(), single[..count]);
        }
    }
}

#[test]
fn primes_are_recovered_even_if_they_agree_on_every_small_base() {
    let step = (3..1000u32)
        .filter(|&n| (2..n).all(|d| n % d != 0))
        .product::<Oracle>()
        * 8u8;
    let is_prime = |n: &Oracle| Oracle::from(2u8).modpow(&(n - 1u8), n) == 1u8.into();
    let primes: Vec<_> = (1u32..)
        .map(|k| &step * k - 1u8)
        .filter(is_prime)
        .take(2)
        .collect();
    let d = Oracle::from(65537u32)
        .modinv(&primes.iter().map(|p| p - 1u8).product())
        .unwrap();
    let public = PublicKey::new(ours(&primes.iter().product()), 65537u32.into()).unwrap();
    let [.., p, q] = numbers(
        &PrivateKey::new(public, &d.to_bytes_be(), &[])
            .unwrap()
            .recover_primes_vartime()
            .unwrap(),
    );
    assert_eq!([q, p], primes[..]);
}
