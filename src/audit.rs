//! What the taint check in `tests/taint` needs from inside the library. It exists only under
//! `--cfg totient_audit`, and is no part of the API.

use crate::kernel::{declassify, valgrind};
use crate::modular::{self, Barrett, Montgomery, Reduction, Ring, power};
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
pub fn secret_power([base, exponent, modulus]: [&[u8]; 3], reduction: Reduction, leaky: bool) -> Vec<u8> {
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
        false => power::secret(&*ring, &x, &[exponent.limbs()], 64 * exponent.width() as u64),
    };
    let mut bytes = ring.leave(&power)[0].to_be_bytes(bits as usize / 8).to_vec();
    declassify(&mut bytes, "the check compares it with the known result");
    bytes
}
