//! The private operation `cᵈ mod n`: RSADP (RFC 8017, 5.1.2), which is the same as RSASP1.
//!
//! It has three stages, all constant time:
//!
//! 1. Raise c to the private exponent modulo each prime. The base is *blinded* with a random
//!    number, so that the secret exponent never meets a value that an attacker chose.
//! 2. Combine the results by the Chinese remainder theorem (CRT), with Garner's algorithm.
//! 3. Check the result with the public exponent, so that a fault releases nothing.
//!
//! A [`Ring`] holds several moduli, one per *slot*, and computes on all of them at once. One input
//! takes a slot for each prime. Where the vector unit has more slots than that, a *batch* of
//! several inputs shares a ring.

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

/// Inputs that are exponentiated together, in one ring.
struct Batch<'a> {
    inputs: &'a [Secret],
    /// The number of the random stream that blinds this batch and no other.
    stream_number: u64,
}

impl PrivateKey {
    /// Computes `inputᵈ mod n` on big-endian bytes, with no padding (RSADP).
    ///
    /// This is for test vectors and for building schemes: without a padding, RSA is not secure.
    /// `rng` is for blinding.
    ///
    /// # Errors
    /// - [`Error::OutOfRange`] unless the input is below the modulus.
    /// - [`Error::Fault`] or [`Error::Random`].
    pub fn raw_private_operation<R: TryCryptoRng + ?Sized>(
        &self,
        input: &[u8],
        rng: &mut R,
    ) -> Result<Zeroizing<Vec<u8>>, Error> {
        // The step numbers in this file are those of RFC 8017, 5.1.2.
        let c = self.public.representative(input).ok_or(Error::OutOfRange)?; // 1
        let blinding = Seed::draw(rng)?;
        let results = self.private_operation(&[c], &blinding, NonZeroUsize::MIN)?; // 2

        let mut output = results[0].to_be_bytes(self.public.size());
        declassify(&mut output, "the caller asked for the whole block");
        Ok(output)
    }

    /// Computes `cᵈ mod n` for each c of `inputs`, which are below n. If any result fails its
    /// check, none is returned.
    pub(super) fn private_operation(
        &self,
        inputs: &[Secret],
        blinding: &Seed,
        threads: NonZeroUsize,
    ) -> Result<Vec<Secret>, Error> {
        let moduli: Vec<_> = self.factors.iter().map(|factor| &factor.modulus).collect();
        let batches = self.split_into_batches(inputs);

        // The key keeps the ring for a single input. The ring for a full batch lasts for this call.
        let full_batch_ring = OnceLock::new();
        let results = parallel::map(threads, &batches, |batch| {
            let cache = if batch.inputs.len() == 1 {
                &self.ring
            } else {
                &full_batch_ring
            };
            let ring =
                cache.get_or_init(|| modular::joint(&moduli.repeat(batch.inputs.len())).into());
            let mut stream = blinding.stream(batch.stream_number);
            self.run_batch(ring.as_ref(), batch.inputs, &mut stream)
        });
        results.into_iter().flatten().collect()
    }

    /// Splits `inputs` into full batches. The inputs that are left over each make a batch of one.
    fn split_into_batches<'a>(&self, inputs: &'a [Secret]) -> Vec<Batch<'a>> {
        let slots = if inputs.len() > 1 {
            modular::best_slot_count(self.max_factor_bits())
        } else {
            1
        };
        #[allow(
            clippy::integer_division_remainder_used,
            reason = "both counts are public"
        )]
        let batch_len = (slots / self.factors.len()).max(1);

        let full = inputs.chunks_exact(batch_len);
        let single = full.remainder().chunks(1);
        let mut batches = Vec::new();
        for (inputs, stream_number) in full.chain(single).zip(0..) {
            batches.push(Batch {
                inputs,
                stream_number,
            });
        }
        batches
    }

    /// Runs the three stages on `inputs`. `ring` has a slot for each factor, for each input.
    fn run_batch(
        &self,
        ring: &dyn Ring,
        inputs: &[Secret],
        stream: &mut Stream,
    ) -> Vec<Result<Secret, Error>> {
        let residues = self.blinded_powers(ring, inputs, stream);

        let mut results = Vec::with_capacity(inputs.len());
        for (c, residues) in inputs.iter().zip(residues.chunks(self.factors.len())) {
            let m = self.recombine(residues);
            results.push(self.check_for_fault(m, c));
        }
        results
    }

    fn max_factor_bits(&self) -> u64 {
        let lengths = self.factors.iter().map(|factor| factor.modulus.bits());
        lengths.max().unwrap_or(0)
    }

    /// Computes cᵈ modulo each factor, for each input c (steps 2.b.i and 2.b.ii). The results for
    /// the first input come first.
    ///
    /// The secret exponent only ever meets x = c·rᵉ, for a fresh random r. The usual way to take r
    /// out again needs its inverse, which is slow to compute. But rᵉᵈ = r, so with u = c·rᵉ⁻¹:
    ///
    /// ```text
    /// xᵈ⁻¹·u = cᵈ⁻¹·rᵉᵈ⁻ᵉ·c·rᵉ⁻¹ = cᵈ·rᵉᵈ⁻¹ = cᵈ
    /// ```
    fn blinded_powers(
        &self,
        ring: &dyn Ring,
        inputs: &[Secret],
        stream: &mut Stream,
    ) -> Vec<Secret> {
        // One value for each slot.
        let slots = inputs.len() * self.factors.len();
        let mut c = Vec::with_capacity(slots);
        let mut r = Vec::with_capacity(slots);
        let mut d_minus_1 = Vec::with_capacity(slots);
        for input in inputs {
            for factor in &self.factors {
                c.push(factor.modulus.residue(input.limbs()));
                r.push(random_nonzero_below(&factor.modulus, stream));
                d_minus_1.push(factor.exponent.clone().minus(&[1]));
            }
        }
        let e_minus_1 = self.public.exponent() - 1;

        let mut x = ring.enter(&limbs_of(&r)); // r
        let scratch = &mut *ring.scratch();
        let mut u = power::public_vartime(ring, &x, e_minus_1.limbs()); // rᵉ⁻¹
        ring.mul(&mut u, &ring.enter(&limbs_of(&c)), scratch); // c·rᵉ⁻¹
        ring.mul(&mut x, &u, scratch); // c·rᵉ

        let mut result = power::secret(ring, &x, &limbs_of(&d_minus_1), self.max_factor_bits());
        ring.mul(&mut result, &u, scratch);
        ring.leave(&result)
    }

    /// Returns the number below n that has these residues modulo the factors, by Garner's algorithm
    /// (steps 2.b.iii to 2.b.v). As q comes before p, a single loop covers all three steps.
    fn recombine(&self, residues: &[Secret]) -> Secret {
        // m is right modulo `product`, the product of the factors so far, and is below it.
        let mut m = residues[0].clone();
        let mut product = self.factors[0].modulus.modulus().clone();

        for (factor, residue) in self.factors.iter().zip(residues).skip(1) {
            let prime = factor.modulus.modulus().limbs();

            // h = (residue − m)·coefficient mod prime
            let m_mod_prime = factor.modulus.residue(m.limbs());
            let mut difference = residue.clone();
            sub_mod(difference.limbs_mut(), m_mod_prime.limbs(), prime);
            let h = factor.modulus.product(&difference, &factor.coefficient);

            m = product.times(h.limbs()).plus(m.limbs());
            product = product.times(prime);
        }
        m.resized(self.d.width())
    }

    /// Returns `m` only if it is below n and mᵉ = c.
    ///
    /// A result that is right modulo one prime and wrong modulo the other would give the key away:
    /// gcd(mᵉ − c, n) is the first prime.
    fn check_for_fault(&self, m: Secret, c: &Secret) -> Result<Secret, Error> {
        let is_root = self.public.public_operation(&m).equals(c.limbs());
        let is_in_range = m.is_below(self.public.modulus().limbs());
        if (is_root & is_in_range).declassify("without a fault the check always passes") {
            Ok(m)
        } else {
            Err(Error::Fault)
        }
    }
}

fn limbs_of(values: &[Secret]) -> Vec<&[u64]> {
    values.iter().map(Secret::limbs).collect()
}

/// Draws a random number that is above zero and below `modulus`. It is odd, and has at least one
/// bit fewer than the modulus, so it needs no comparison with the secret modulus.
fn random_nonzero_below(modulus: &Montgomery, stream: &mut Stream) -> Secret {
    let mut r = Secret::zero(modulus.modulus().width());
    stream.fill(r.limbs_mut(), modulus.bits() - 1);
    r.limbs_mut()[0] |= 1;
    r
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rsa::{Encryption, KeyGenerator, Signing};
    use crate::testing::rng;

    fn flip_a_bit(value: &mut Secret) {
        value.limbs_mut()[3] ^= 1 << 17;
    }

    #[test]
    fn a_fault_in_one_crt_half_releases_nothing() {
        let sound = KeyGenerator::new(2048).generate(&mut rng(1)).unwrap();
        let ciphertext = sound
            .public
            .encrypt(&Encryption::Pkcs1, b"secret", &mut rng(2))
            .unwrap();
        let sign = |key: &PrivateKey| key.sign(Signing::default(), b"message", &mut rng(3));
        assert!(sign(&sound).is_ok());

        let mut wrong_dq = sound.clone();
        flip_a_bit(&mut wrong_dq.factors[0].exponent);
        let mut wrong_dp = sound.clone();
        flip_a_bit(&mut wrong_dp.factors[1].exponent);
        let mut wrong_q_inv = sound.clone();
        flip_a_bit(&mut wrong_q_inv.factors[1].coefficient);

        for key in [wrong_dq, wrong_dp, wrong_q_inv] {
            assert_eq!(sign(&key), Err(Error::Fault));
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
