//! The primes of a key that came with only n, e and d.

use super::error::Error;
use super::private::PrivateKey;
use crate::num::BigUint;
use crate::prime;
use crate::random::Seed;

impl PrivateKey {
    /// The same key with its primes, which follow from n, e and d.
    ///
    /// This is the one operation on a private key that works on public integers: its time depends on d
    /// and the primes, and its working memory is not wiped. It is for a conversion done once.
    ///
    /// # Errors
    /// [`Error::InvalidKey`] if n is not a product of distinct primes that suit d.
    pub fn recover_primes_vartime(&self) -> Result<Self, Error> {
        // e·d − 1 is a multiple of every base's order. On the way from its odd part up to itself, a
        // power reaches 1 modulo some primes before others, at least half the time.
        let multiple = BigUint::from_limbs(self.d.limbs()) * self.public.exponent() - 1;
        let twos = multiple.trailing_zeros().unwrap_or(0);
        let (odd, seed) = (multiple >> twos, Seed::public());
        // Not small ones: two primes can be made to agree on all of those.
        let mut bases = (0..128).map(|number| {
            let mut limbs = [0; 4];
            seed.stream(number).fill(&mut limbs, u64::MAX);
            BigUint::from_limbs(limbs)
        });
        let (mut pending, mut primes) = (vec![self.public.modulus().clone()], Vec::new());
        while let Some(n) = pending.pop() {
            if prime::passes_bpsw(&n) {
                primes.push(n);
                continue;
            }
            let split = |base: BigUint| {
                let powers = std::iter::successors(base.mod_pow(&odd, &n), |x| Some(x * x % &n));
                powers
                    .take(twos as usize)
                    .map(|x| (x + &n - 1).gcd(&n))
                    .find(|factor| !factor.is_one())
                    .filter(|factor| *factor != n)
            };
            let factor = bases
                .find_map(split)
                .ok_or(Error::InvalidKey("no primes follow from n, e and d"))?;
            pending.extend([&n / &factor, factor]);
        }
        primes.sort();
        let primes: Vec<_> = primes.iter().rev().map(BigUint::to_be_bytes).collect();
        Self::new(
            self.public.clone(),
            &self.private_exponent(),
            &primes.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        )
    }
}
