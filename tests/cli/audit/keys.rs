//! Keys for the audit tests. They are built from seeded primes, so every run has the same keys.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use num_bigint::{BigInt, BigUint};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::shell::Shell;

/// An RSA public key, which need not be valid.
#[derive(Clone)]
pub struct Key {
    pub n: BigUint,
    pub e: BigUint,
}

impl Key {
    /// Makes a key with the modulus `n` and the exponent 65537.
    pub fn new(n: BigUint) -> Self {
        Self::with_exponent(n, 65537)
    }

    /// Makes a key with the modulus `n` and the exponent `e`.
    pub fn with_exponent(n: BigUint, e: u32) -> Self {
        Self { n, e: e.into() }
    }

    /// Encodes the key in SSH's wire format (RFC 4253, 6.6).
    fn ssh_blob(&self) -> Vec<u8> {
        let e = BigInt::from(self.e.clone()).to_signed_bytes_be();
        let n = BigInt::from(self.n.clone()).to_signed_bytes_be();

        let mut blob = Vec::new();
        for field in [b"ssh-rsa".to_vec(), e, n] {
            blob.extend((field.len() as u32).to_be_bytes());
            blob.extend(field);
        }
        blob
    }

    /// Returns the key as a line of an OpenSSH file.
    pub fn ssh(&self) -> String {
        format!("ssh-rsa {}\n", BASE64_STANDARD.encode(self.ssh_blob()))
    }

    /// Returns the key's fingerprint as OpenSSH shows it.
    pub fn fingerprint(&self) -> String {
        let digest = BASE64_STANDARD.encode(Sha256::digest(self.ssh_blob()));
        format!("SHA256:{}", digest.trim_end_matches('='))
    }

    /// Returns the key as a JSON Web Key.
    pub fn jwk(&self) -> Value {
        let n = BASE64_URL_SAFE_NO_PAD.encode(self.n.to_bytes_be());
        let e = BASE64_URL_SAFE_NO_PAD.encode(self.e.to_bytes_be());
        json!({ "kty": "RSA", "n": n, "e": e })
    }

    /// Returns the modulus alone, as a line of hex.
    pub fn hex(&self) -> String {
        format!("{:x}\n", self.n)
    }

    /// Returns the key as PEM, which `totient pubkey` converts it to.
    pub fn pem(&self, shell: &Shell) -> String {
        shell.write("key-to-convert", self.ssh());
        shell.ok("totient pubkey key-to-convert") + "\n"
    }
}

/// Returns the base64 inside `pem` as one line, with no line ending.
pub fn pem_body(pem: &str) -> String {
    pem.lines().filter(|line| !line.starts_with('-')).collect()
}

/// Returns `count` primes of `bits` bits. The seed depends only on the size, so two calls with the
/// same `bits` start with the same primes.
pub fn primes(shell: &Shell, bits: u32, count: usize) -> Vec<BigUint> {
    let output = shell.ok(&format!(
        "totient genprime --bits {bits} --count {count} --seed {bits:04x}"
    ));
    output.lines().map(|line| line.parse().unwrap()).collect()
}

/// Returns the first prime above the value of `expression`.
pub fn next_prime(shell: &Shell, expression: &str) -> BigUint {
    let output = shell.ok(&format!("totient nextprime {expression}"));
    output.parse().unwrap()
}

/// Returns `count` keys of 2049 or 2050 bits that have no weakness.
pub fn sound_keys(shell: &Shell, count: usize) -> Vec<Key> {
    primes(shell, 1025, 2 * count)
        .chunks(2)
        .map(|pair| Key::new(&pair[0] * &pair[1]))
        .collect()
}

/// Returns a key whose modulus is the Mersenne prime 2²²⁰³ - 1.
pub fn key_with_prime_modulus() -> Key {
    Key::new((BigUint::from(1u8) << 2203) - 1u8)
}

/// Returns the text of a private key whose q is the product of two primes.
pub fn private_key_with_composite_q(shell: &Shell) -> String {
    let p = primes(shell, 1025, 3);
    format!("p = {}\nq = {}\ne = 65537\n", p[0], &p[1] * &p[2])
}

/// Returns an OpenSSH line that holds an Ed25519 public key of all zeros.
pub fn ed25519_line() -> String {
    format!("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI{}\n", "A".repeat(43))
}
