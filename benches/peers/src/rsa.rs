//! RSA, with one key for all. Signatures are PSS and ciphertexts OAEP, with SHA-256, and every
//! contender has its key loaded before the clock starts.

use std::num::NonZeroUsize;

use aws_lc_rs::rsa::{
    KeyPair, KeySize, OAEP_SHA256_MGF1SHA256, OaepPrivateDecryptingKey, PrivateDecryptingKey,
};
use aws_lc_rs::signature::{
    KeyPair as _, ParsedPublicKey, RSA_PSS_2048_8192_SHA256, RSA_PSS_SHA256,
};
use openssl::md::Md;
use openssl::pkey::{PKey, Private};
use openssl::pkey_ctx::{PkeyCtx, PkeyCtxRef};
use openssl::rsa::Padding;
use openssl::sha::sha256;
use openssl::sign::RsaPssSaltlen;
use rand::rngs::SysRng;
use rsa::pkcs8::DecodePrivateKey;
use rsa::{Oaep, Pss};
use sha2::Sha256;
use totient::keyfile::{Format, Key, Writer};
use totient::rand_core::UnwrapErr;
use totient::rsa::{Encryption, Hash, KeyGenerator, PrivateKey, Signing};

use crate::race::{Contender, contender, means, medians};

const MESSAGE: &[u8] = b"attack at dawn";
const SIZES: [u64; 3] = [2048, 3072, 4096];

struct Keys {
    ours: PrivateKey,
    der: Vec<u8>,
    openssl: PKey<Private>,
    aws: KeyPair,
    rust: rsa::PrivateKey,
}

impl Keys {
    fn new(bits: u64) -> Self {
        let ours = KeyGenerator::new(bits).generate(&mut SysRng).unwrap();
        let der = Writer::new(Format::Pkcs8)
            .der(true)
            .write(&Key::Private(ours.clone()), &mut SysRng)
            .unwrap()
            .to_vec();
        let (openssl, aws) = (
            PKey::private_key_from_der(&der).unwrap(),
            KeyPair::from_pkcs8(&der).unwrap(),
        );
        Self {
            ours,
            openssl,
            aws,
            rust: rsa::PrivateKey::from_pkcs8_der(&der).unwrap(),
            der,
        }
    }

    fn openssl_pss(
        &self,
        init: fn(&mut PkeyCtxRef<Private>) -> Result<(), openssl::error::ErrorStack>,
    ) -> PkeyCtx<Private> {
        let mut context = PkeyCtx::new(&self.openssl).unwrap();
        init(&mut context).unwrap();
        context.set_rsa_padding(Padding::PKCS1_PSS).unwrap();
        context.set_signature_md(Md::sha256()).unwrap();
        context
            .set_rsa_pss_saltlen(RsaPssSaltlen::DIGEST_LENGTH)
            .unwrap();
        context
    }

    /// The peers written in C, each making `count` signatures in a call.
    fn c_signers(&self, count: usize) -> [Contender<'_>; 2] {
        let (mut context, random) = (
            self.openssl_pss(PkeyCtxRef::sign_init),
            aws_lc_rs::rand::SystemRandom::new(),
        );
        let [mut first, mut second] = [(); 2].map(|()| vec![0; self.ours.public_key().size()]);
        [
            contender("OpenSSL", move || {
                (0..count)
                    .for_each(|_| _ = context.sign(&sha256(MESSAGE), Some(&mut first)).unwrap())
            }),
            contender("AWS-LC", move || {
                (0..count).for_each(|_| {
                    self.aws
                        .sign(&RSA_PSS_SHA256, &random, MESSAGE, &mut second)
                        .unwrap()
                })
            }),
        ]
    }
}

pub fn sign() {
    for keys in SIZES.map(Keys::new) {
        let ours = contender("totient", || {
            keys.ours
                .sign(Signing::default(), MESSAGE, &mut SysRng)
                .unwrap()
        });
        let rust = contender("rsa", || {
            keys.rust
                .sign_with_rng(
                    &mut UnwrapErr(SysRng),
                    Pss::<Sha256>::new_blinded(),
                    &sha256(MESSAGE),
                )
                .unwrap()
        });
        let [openssl, aws] = keys.c_signers(1);
        medians(
            &format!("sign {}", keys.ours.public_key().bits()),
            61,
            vec![ours, openssl, aws, rust],
        );
    }
}

pub fn batch() {
    for keys in SIZES.map(Keys::new) {
        let ours = contender("totient", || {
            let digests = [MESSAGE; 256].map(|message| Hash::Sha256.digest(message));
            keys.ours
                .sign_digests(Signing::default(), &digests, NonZeroUsize::MIN, &mut SysRng)
                .unwrap()
        });
        let [openssl, aws] = keys.c_signers(256);
        medians(
            &format!("256 signatures {}", keys.ours.public_key().bits()),
            9,
            vec![ours, openssl, aws],
        );
    }
}

pub fn decrypt() {
    for keys in SIZES.map(Keys::new) {
        let scheme = Encryption::default();
        let ciphertext = keys
            .ours
            .public_key()
            .encrypt(&scheme, MESSAGE, &mut SysRng)
            .unwrap();
        let mut context = PkeyCtx::new(&keys.openssl).unwrap();
        context.decrypt_init().unwrap();
        context.set_rsa_padding(Padding::PKCS1_OAEP).unwrap();
        context.set_rsa_oaep_md(Md::sha256()).unwrap();
        let aws =
            OaepPrivateDecryptingKey::new(PrivateDecryptingKey::from_pkcs8(&keys.der).unwrap())
                .unwrap();
        let (mut first, mut second) = (ciphertext.clone(), ciphertext.clone());
        let contenders = vec![
            contender("totient", || {
                keys.ours
                    .decrypt(&scheme, &ciphertext, &mut SysRng)
                    .unwrap()
            }),
            contender("OpenSSL", || {
                context.decrypt(&ciphertext, Some(&mut first)).unwrap()
            }),
            contender("AWS-LC", || {
                aws.decrypt(&OAEP_SHA256_MGF1SHA256, &ciphertext, &mut second, None)
                    .unwrap()
                    .len()
            }),
            contender("rsa", || {
                keys.rust
                    .decrypt_blinded(&mut UnwrapErr(SysRng), Oaep::<Sha256>::new(), &ciphertext)
                    .unwrap()
            }),
        ];
        medians(
            &format!("decrypt {}", keys.ours.public_key().bits()),
            61,
            contenders,
        );
    }
}

pub fn verify() {
    for keys in SIZES.map(Keys::new) {
        let signature = keys
            .ours
            .sign(Signing::default(), MESSAGE, &mut SysRng)
            .unwrap();
        let (mut context, rust) = (
            keys.openssl_pss(PkeyCtxRef::verify_init),
            keys.rust.to_public_key(),
        );
        let aws = ParsedPublicKey::new(&RSA_PSS_2048_8192_SHA256, keys.aws.public_key()).unwrap();
        let contenders = vec![
            contender("totient", || {
                keys.ours
                    .public_key()
                    .verify(Signing::default(), MESSAGE, &signature)
                    .unwrap()
            }),
            contender("OpenSSL", || {
                assert!(context.verify(&sha256(MESSAGE), &signature).unwrap())
            }),
            contender("AWS-LC", || aws.verify_sig(MESSAGE, &signature).unwrap()),
            contender("rsa", || {
                rust.verify(Pss::<Sha256>::new(), &sha256(MESSAGE), &signature)
                    .unwrap()
            }),
        ];
        medians(
            &format!("verify {}", keys.ours.public_key().bits()),
            61,
            contenders,
        );
    }
}

pub fn keygen() {
    for (bits, size) in [(2048, KeySize::Rsa2048), (3072, KeySize::Rsa3072)] {
        let ours = |threads| {
            let generator = KeyGenerator::new(bits).threads(NonZeroUsize::new(threads).unwrap());
            contender("one thread", move || {
                generator.generate(&mut SysRng).unwrap()
            })
        };
        let contenders = vec![
            ours(1),
            contender("OpenSSL", || {
                openssl::rsa::Rsa::generate(bits as u32).unwrap()
            }),
            contender("AWS-LC", || KeyPair::generate(size).unwrap()),
            contender("rsa", || {
                rsa::PrivateKey::new(&mut UnwrapErr(SysRng), bits as usize).unwrap()
            }),
        ];
        means(&format!("keygen {bits}"), 100, &[2, 1, 1, 1], contenders);
        means(
            &format!("keygen {bits}, two threads"),
            100,
            &[8, 8],
            vec![ours(2), ours(1)],
        );
    }
}
