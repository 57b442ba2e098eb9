//! The private operation: blinded, by the Chinese remainder theorem, and checked.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::error::Error;
use super::private::PrivateKey;
use crate::kernel::declassify;
use crate::limbs::add::sub_mod;
use crate::modular::{self, Montgomery, Ring, power};
use crate::parallel;
use crate::random::{Seed, Stream};
use crate::secret::Secret;

impl PrivateKey {
    /// RSADP, the bare operation `inputᵈ mod n`, on big-endian bytes. It is for test vectors and for
    /// building schemes: without a padding, RSA is not secure.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] unless the input is below the modulus; [`Error::Fault`]; [`Error::Random`].
    pub fn raw_private_operation<R: TryCryptoRng + ?Sized>(
        &self,
        input: &[u8],
        rng: &mut R,
    ) -> Result<Zeroizing<Vec<u8>>, Error> {
        let c = self.public.representative(input).ok_or(Error::OutOfRange)?;
        let mut output = self.invert(&[c], &Seed::draw(rng)?, NonZeroUsize::MIN)?[0]
            .to_be_bytes(self.public.size());
        declassify(&mut output, "the caller asked for the whole block");
        Ok(output)
    }

    /// `cᵈ mod n` for each input. As many as fill the lanes share a ring; the rest go one at a time.
    pub(super) fn invert(
        &self,
        inputs: &[Secret],
        seed: &Seed,
        threads: NonZeroUsize,
    ) -> Result<Vec<Secret>, Error> {
        let moduli: Vec<_> = self.factors.iter().map(|factor| &factor.modulus).collect();
        let ways = if inputs.len() > 1 {
            modular::best_ways(self.factor_bits())
        } else {
            1
        };
        let batches = inputs.chunks_exact(ways.checked_div(moduli.len()).unwrap_or(0).max(1));
        let batches: Vec<_> = batches
            .clone()
            .chain(batches.remainder().chunks(1))
            .zip(0..)
            .collect();
        let shared = OnceLock::new();
        let roots = parallel::map(threads, &batches, |&(batch, number)| {
            let cache = if batch.len() == 1 {
                &self.ring
            } else {
                &shared
            };
            let ring = cache.get_or_init(|| modular::joint(&moduli.repeat(batch.len())).into());
            let residues = self.powers(&**ring, batch, &mut seed.stream(number));
            let root = |(residues, c)| self.checked(self.recombine(residues), c);
            residues
                .chunks(moduli.len())
                .zip(batch)
                .map(root)
                .collect::<Vec<_>>()
        });
        roots.into_iter().flatten().collect()
    }

    fn factor_bits(&self) -> u64 {
        self.factors
            .iter()
            .map(|factor| factor.modulus.bits())
            .max()
            .unwrap_or(0)
    }

    /// Each input to the power d, modulo each factor.
    ///
    /// The secret exponent only ever meets x = c·rᵉ for a fresh random r. No inverse is needed to
    /// take r out again: as rᵉᵈ = r, the product xᵈ⁻¹·c·rᵉ⁻¹ is cᵈ.
    fn powers(&self, ring: &dyn Ring, inputs: &[Secret], stream: &mut Stream) -> Vec<Secret> {
        let ways = || {
            inputs
                .iter()
                .flat_map(|c| self.factors.iter().map(move |factor| (c, factor)))
        };
        fn limbs(values: &[Secret]) -> Vec<&[u64]> {
            values.iter().map(Secret::limbs).collect()
        }
        let c: Vec<_> = ways()
            .map(|(c, factor)| factor.modulus.residue(c.limbs()))
            .collect();
        let r: Vec<_> = ways()
            .map(|(_, factor)| random_unit(&factor.modulus, stream))
            .collect();
        let exponents: Vec<_> = ways()
            .map(|(_, factor)| factor.exponent.clone().minus(&[1]))
            .collect();

        let (mut x, scratch) = (ring.enter(&limbs(&r)), &mut *ring.scratch());
        let mut unblinder = power::public_vartime(ring, &x, (self.public.exponent() - 1).limbs());
        ring.mul(&mut unblinder, &ring.enter(&limbs(&c)), scratch);
        ring.mul(&mut x, &unblinder, scratch);
        let mut result = power::secret(ring, &x, &limbs(&exponents), self.factor_bits());
        ring.mul(&mut result, &unblinder, scratch);
        ring.leave(&result)
    }

    /// Garner's algorithm (RFC 8017, 5.1.2, step 2.b): the number below n with these residues.
    fn recombine(&self, residues: &[Secret]) -> Secret {
        let (mut m, mut product) = (
            residues[0].clone(),
            self.factors[0].modulus.modulus().clone(),
        );
        for (factor, residue) in self.factors.iter().zip(residues).skip(1) {
            let prime = factor.modulus.modulus().limbs();
            let mut difference = residue.clone();
            sub_mod(
                difference.limbs_mut(),
                factor.modulus.residue(m.limbs()).limbs(),
                prime,
            );
            let h = factor.modulus.product(&difference, &factor.coefficient);
            m = product.times(h.limbs()).plus(m.limbs());
            product = product.times(prime);
        }
        m.resized(self.d.width())
    }

    /// Releases `m` only if it is the root of `c`. A result that is right modulo one prime and wrong
    /// modulo the other would give the key away by a single gcd.
    fn checked(&self, m: Secret, c: &Secret) -> Result<Secret, Error> {
        let sound =
            self.public.apply(&m).equals(c.limbs()) & m.is_below(self.public.modulus().limbs());
        if sound.declassify("without a fault the check always passes") {
            Ok(m)
        } else {
            Err(Error::Fault)
        }
    }
}

/// A random number that is not zero and is below `prime`: odd, and one bit shorter.
fn random_unit(prime: &Montgomery, stream: &mut Stream) -> Secret {
    let mut r = Secret::zero(prime.modulus().width());
    stream.fill(r.limbs_mut(), prime.bits() - 1);
    r.limbs_mut()[0] |= 1;
    r
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rsa::{Encryption, KeyGenerator, Signing};
    use crate::testing::rng;

    #[test]
    fn a_fault_in_one_crt_half_releases_nothing() {
        let sound = KeyGenerator::new(2048).generate(&mut rng(1)).unwrap();
        let ciphertext = sound
            .public
            .encrypt(&Encryption::Pkcs1, b"secret", &mut rng(2))
            .unwrap();
        assert!(
            sound
                .sign(Signing::default(), b"message", &mut rng(3))
                .is_ok()
        );
        for fault in 0..3 {
            let mut key = sound.clone();
            let corrupted = match fault {
                0 | 1 => &mut key.factors[fault].exponent,
                _ => &mut key.factors[1].coefficient,
            };
            corrupted.limbs_mut()[3] ^= 1 << 17;
            assert_eq!(
                key.sign(Signing::default(), b"message", &mut rng(3)),
                Err(Error::Fault)
            );
            assert_eq!(
                key.decrypt(&Encryption::Pkcs1, &ciphertext, &mut rng(3)),
                Err(Error::Fault)
            );
            assert_eq!(
                key.raw_private_operation(&ciphertext, &mut rng(3)),
                Err(Error::Fault)
            );
        }
    }
}
