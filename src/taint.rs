//! What the taint check in `tests/taint` needs from inside the library. It exists only under
//! `--cfg totient_taint`, and is no part of the API.

use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;

use crate::kernel::{declassify, valgrind};
use crate::modular::{self, Barrett, Montgomery, Reduction, Ring, power};
use crate::rsa::{self, Encryption, PrivateKey};
use crate::secret::Secret;

/// How often Valgrind has seen a branch or an address depend on a secret.
pub fn leaks() -> usize {
    valgrind::leaks()
}

/// The kernels whose loops have run since the last call.
pub fn kernels_run() -> Vec<&'static str> {
    valgrind::kernels_run()
}

/// A power whose base, exponent and modulus, in big-endian bytes, are all secret. With `leaky`, the
/// power for public exponents runs instead, as a control that the check must report.
pub fn secret_power(
    [base, exponent, modulus]: [&[u8]; 3],
    reduction: Reduction,
    leaky: bool,
) -> Vec<u8> {
    let bits = 8 * modulus.len() as u64;
    let [base, exponent, modulus] = [base, exponent, modulus].map(Secret::from_be_bytes);
    let ring: Box<dyn Ring> = match reduction {
        Reduction::Barrett => Box::new(Barrett::new(&modulus, bits)),
        Reduction::Montgomery => Box::new(Montgomery::new(modulus, bits)),
        Reduction::Auto => modular::joint(&[&Montgomery::new(modulus, bits)]),
    };
    let x = ring.enter(&[base.limbs()]);
    let power = match leaky {
        true => power::public_vartime(&*ring, &x, exponent.limbs()),
        false => power::secret(
            &*ring,
            &x,
            &[exponent.limbs()],
            64 * exponent.width() as u64,
        ),
    };
    let mut bytes = ring.leave(&power)[0]
        .to_be_bytes(bits as usize / 8)
        .to_vec();
    declassify(&mut bytes, "the check compares it with the known result");
    bytes
}

/// Decryption of joined blocks, each under any of several paddings or under none, as the program does it.
pub fn decrypt_blocks(
    key: &PrivateKey,
    schemes: &[Encryption],
    ciphertext: &[u8],
    rng: &mut impl TryCryptoRng,
) -> Result<Vec<u8>, rsa::Error> {
    key.decrypt_blocks(schemes, ciphertext, NonZeroUsize::MIN, rng)
        .map(|plaintext| plaintext.to_vec())
}

/// What comes back from a signature with no hash.
pub fn sign_bare_and_recover(
    key: &PrivateKey,
    payload: &[u8],
    rng: &mut impl TryCryptoRng,
) -> Result<Vec<u8>, rsa::Error> {
    key.public_key().recover(&key.sign_bare(payload, rng)?)
}
