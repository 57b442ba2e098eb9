//! The library through its public API, on every kernel.

mod factor;
mod fractions;
mod integers;
mod keyfile;
mod large;
mod modular;
#[path = "../common/operands.rs"]
mod operands;
mod patterns;
mod primes;
mod proof;
mod rsa;
#[path = "../common/wrappers.rs"]
mod wrappers;

use operands::Operands;
use totient::{BigInt, BigUint};

#[test]
fn on_every_kernel() {
    operands::repeat_on_lower_kernels(totient::kernel_name().unwrap(), &[]);
}

/// One number as ours and as the oracle's.
type Pair = (BigUint, num_bigint::BigUint);

fn ours(number: &num_bigint::BigUint) -> BigUint {
    BigUint::from_le_bytes(&number.to_bytes_le())
}

fn ours_signed(number: &num_bigint::BigInt) -> BigInt {
    BigInt::from_le_bytes(&number.to_signed_bytes_le())
}

fn pair(number: num_bigint::BigUint) -> Pair {
    (ours(&number), number)
}

impl Operands {
    /// A number of exactly `len` limbs.
    fn number(&mut self, len: usize) -> Pair {
        pair(operands::oracle(&self.full_limbs(len)))
    }

    /// A number of fewer than `bound` limbs.
    fn short(&mut self, bound: usize) -> Pair {
        let len = self.below(bound);
        self.number(len)
    }

    fn signed(&mut self, bound: usize) -> (BigInt, num_bigint::BigInt) {
        let (ours, theirs) = self.short(bound);
        let (ours, theirs) = (BigInt::from(ours), num_bigint::BigInt::from(theirs));
        if self.below(2) == 0 {
            (-ours, -theirs)
        } else {
            (ours, theirs)
        }
    }
}
