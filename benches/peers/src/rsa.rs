//! Compares RSA with OpenSSL, AWS-LC and RustCrypto's `rsa` crate.
//!
//! Signatures use PSS and ciphertexts use OAEP, both with SHA-256. All the contenders use the same
//! key, and load it before the clock starts.

use std::num::NonZeroUsize;

use aws_lc_rs::rsa::{
    KeyPair, KeySize, OAEP_SHA256_MGF1SHA256, OaepPrivateDecryptingKey, PrivateDecryptingKey,
};
use aws_lc_rs::signature::{
    KeyPair as _, ParsedPublicKey, RSA_PSS_2048_8192_SHA256, RSA_PSS_SHA256,
};
use openssl::error::ErrorStack;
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

use crate::race::{Contender, compare_means, compare_medians};

const MESSAGE: &[u8] = b"attack at dawn";
const KEY_BITS: [u64; 3] = [2048, 3072, 4096];
const BATCH_LEN: usize = 256;

/// The number of rounds in a race of single operations.
const ROUNDS: usize = 61;
const BATCH_ROUNDS: usize = 9;
const KEYGEN_ROUNDS: usize = 100;

/// The same private key, loaded into each library.
struct Keys {
    bits: u64,
    pkcs8_der: Vec<u8>,
    totient: PrivateKey,
    openssl: PKey<Private>,
    aws_lc: KeyPair,
    rust_crypto: rsa::PrivateKey,
}

impl Keys {
    /// Generates a key with totient, and passes it to the other libraries as PKCS#8.
    fn generate(bits: u64) -> Self {
        let key = KeyGenerator::new(bits).generate(&mut SysRng).unwrap();
        let writer = Writer::new(Format::Pkcs8).der(true);
        let der = writer
            .write(&Key::Private(key.clone()), &mut SysRng)
            .unwrap();
        Self {
            bits,
            pkcs8_der: der.to_vec(),
            totient: key,
            openssl: PKey::private_key_from_der(&der).unwrap(),
            aws_lc: KeyPair::from_pkcs8(&der).unwrap(),
            rust_crypto: rsa::PrivateKey::from_pkcs8_der(&der).unwrap(),
        }
    }

    /// Returns a buffer that holds one signature or decrypted block.
    fn output_buffer(&self) -> Vec<u8> {
        vec![0; self.totient.public_key().size()]
    }

    /// Returns an OpenSSL context for PSS. `init` prepares it either to sign or to verify.
    fn openssl_pss_context(
        &self,
        init: fn(&mut PkeyCtxRef<Private>) -> Result<(), ErrorStack>,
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

    /// Returns a contender that makes `count` signatures with OpenSSL in each call.
    fn openssl_signer(&self, count: usize) -> Contender<'_> {
        let mut context = self.openssl_pss_context(PkeyCtxRef::sign_init);
        let mut signature = self.output_buffer();
        Contender::new("OpenSSL", move || {
            for _ in 0..count {
                let digest = sha256(MESSAGE);
                context.sign(&digest, Some(&mut signature)).unwrap();
            }
        })
    }

    /// Returns a contender that makes `count` signatures with AWS-LC in each call.
    fn aws_lc_signer(&self, count: usize) -> Contender<'_> {
        let rng = aws_lc_rs::rand::SystemRandom::new();
        let mut signature = self.output_buffer();
        Contender::new("AWS-LC", move || {
            for _ in 0..count {
                self.aws_lc
                    .sign(&RSA_PSS_SHA256, &rng, MESSAGE, &mut signature)
                    .unwrap();
            }
        })
    }

    /// Returns a contender that decrypts `ciphertext` with OpenSSL.
    fn openssl_decrypter<'a>(&self, ciphertext: &'a [u8]) -> Contender<'a> {
        let mut context = PkeyCtx::new(&self.openssl).unwrap();
        context.decrypt_init().unwrap();
        context.set_rsa_padding(Padding::PKCS1_OAEP).unwrap();
        context.set_rsa_oaep_md(Md::sha256()).unwrap();

        let mut output = self.output_buffer();
        Contender::new("OpenSSL", move || {
            context.decrypt(ciphertext, Some(&mut output)).unwrap()
        })
    }

    /// Returns a contender that decrypts `ciphertext` with AWS-LC.
    fn aws_lc_decrypter<'a>(&self, ciphertext: &'a [u8]) -> Contender<'a> {
        let key = PrivateDecryptingKey::from_pkcs8(&self.pkcs8_der).unwrap();
        let key = OaepPrivateDecryptingKey::new(key).unwrap();

        let mut output = self.output_buffer();
        Contender::new("AWS-LC", move || {
            let plaintext = key.decrypt(&OAEP_SHA256_MGF1SHA256, ciphertext, &mut output, None);
            plaintext.unwrap().len()
        })
    }
}

/// Runs the group `sign`.
pub fn sign() {
    for keys in KEY_BITS.map(Keys::generate) {
        let totient = Contender::new("totient", || {
            keys.totient
                .sign(Signing::default(), MESSAGE, &mut SysRng)
                .unwrap()
        });
        let rust_crypto = Contender::new("rsa", || {
            let padding = Pss::<Sha256>::new_blinded();
            keys.rust_crypto
                .sign_with_rng(&mut UnwrapErr(SysRng), padding, &sha256(MESSAGE))
                .unwrap()
        });
        let openssl = keys.openssl_signer(1);
        let aws_lc = keys.aws_lc_signer(1);

        let contenders = vec![totient, openssl, aws_lc, rust_crypto];
        compare_medians(&format!("sign {}", keys.bits), ROUNDS, contenders);
    }
}

/// Runs the group `batch`. totient signs the batch in one call, and the peers sign in a loop.
pub fn batch() {
    for keys in KEY_BITS.map(Keys::generate) {
        let totient = Contender::new("totient", || {
            let digests = [MESSAGE; BATCH_LEN].map(|message| Hash::Sha256.digest(message));
            let one_thread = NonZeroUsize::MIN;
            keys.totient
                .sign_digests(Signing::default(), &digests, one_thread, &mut SysRng)
                .unwrap()
        });
        let openssl = keys.openssl_signer(BATCH_LEN);
        let aws_lc = keys.aws_lc_signer(BATCH_LEN);

        let title = format!("{BATCH_LEN} signatures {}", keys.bits);
        compare_medians(&title, BATCH_ROUNDS, vec![totient, openssl, aws_lc]);
    }
}

/// Runs the group `decrypt`.
pub fn decrypt() {
    for keys in KEY_BITS.map(Keys::generate) {
        let scheme = Encryption::default();
        let public = keys.totient.public_key();
        let ciphertext = public.encrypt(&scheme, MESSAGE, &mut SysRng).unwrap();

        let totient = Contender::new("totient", || {
            keys.totient
                .decrypt(&scheme, &ciphertext, &mut SysRng)
                .unwrap()
        });
        let openssl = keys.openssl_decrypter(&ciphertext);
        let aws_lc = keys.aws_lc_decrypter(&ciphertext);
        let rust_crypto = Contender::new("rsa", || {
            keys.rust_crypto
                .decrypt_blinded(&mut UnwrapErr(SysRng), Oaep::<Sha256>::new(), &ciphertext)
                .unwrap()
        });

        let contenders = vec![totient, openssl, aws_lc, rust_crypto];
        compare_medians(&format!("decrypt {}", keys.bits), ROUNDS, contenders);
    }
}

/// Runs the group `verify`.
pub fn verify() {
    for keys in KEY_BITS.map(Keys::generate) {
        let scheme = Signing::default();
        let signature = keys.totient.sign(scheme, MESSAGE, &mut SysRng).unwrap();

        let totient_key = keys.totient.public_key();
        let totient = Contender::new("totient", || {
            totient_key.verify(scheme, MESSAGE, &signature).unwrap()
        });

        let mut context = keys.openssl_pss_context(PkeyCtxRef::verify_init);
        let openssl = Contender::new("OpenSSL", || {
            let is_valid = context.verify(&sha256(MESSAGE), &signature).unwrap();
            assert!(is_valid);
        });

        let aws_lc_key =
            ParsedPublicKey::new(&RSA_PSS_2048_8192_SHA256, keys.aws_lc.public_key()).unwrap();
        let aws_lc = Contender::new("AWS-LC", || {
            aws_lc_key.verify_sig(MESSAGE, &signature).unwrap()
        });

        let rust_crypto_key = keys.rust_crypto.to_public_key();
        let rust_crypto = Contender::new("rsa", || {
            rust_crypto_key
                .verify(Pss::<Sha256>::new(), &sha256(MESSAGE), &signature)
                .unwrap()
        });

        let contenders = vec![totient, openssl, aws_lc, rust_crypto];
        compare_medians(&format!("verify {}", keys.bits), ROUNDS, contenders);
    }
}

/// Runs the group `keygen`, which also measures what totient gains from a second thread.
pub fn keygen() {
    for (bits, aws_lc_size) in [(2048, KeySize::Rsa2048), (3072, KeySize::Rsa3072)] {
        let contenders = vec![
            totient_key_generator("totient", bits, 1),
            Contender::new("OpenSSL", || {
                openssl::rsa::Rsa::generate(bits as u32).unwrap()
            }),
            Contender::new("AWS-LC", || KeyPair::generate(aws_lc_size).unwrap()),
            Contender::new("rsa", || {
                rsa::PrivateKey::new(&mut UnwrapErr(SysRng), bits as usize).unwrap()
            }),
        ];
        let title = format!("keygen {bits}");
        compare_means(&title, KEYGEN_ROUNDS, &[2, 1, 1, 1], contenders);

        let contenders = vec![
            totient_key_generator("two threads", bits, 2),
            totient_key_generator("one thread", bits, 1),
        ];
        let title = format!("keygen {bits}, two threads");
        compare_means(&title, KEYGEN_ROUNDS, &[8, 8], contenders);
    }
}

/// Returns a contender that generates a key with totient on `threads` threads.
fn totient_key_generator(name: &'static str, bits: u64, threads: usize) -> Contender<'static> {
    let generator = KeyGenerator::new(bits).threads(NonZeroUsize::new(threads).unwrap());
    Contender::new(name, move || generator.generate(&mut SysRng).unwrap())
}
