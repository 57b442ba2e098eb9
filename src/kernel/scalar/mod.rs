//! Schoolbook arithmetic and Montgomery reduction on slices of 64-bit limbs, in constant time.
//!
//! The least significant limb comes first, and B stands for 2⁶⁴.
//!
//! - [`schoolbook`] has the outer loops of products, squares and reductions. They are written once,
//!   over a trait of inner loops.
//! - [`portable`] implements the inner loops in plain Rust.
//! - `adx` and `adx_window` implement them in x86-64 assembly.
//! - [`add`](mod@add) has sums and differences, which are the same on every CPU.
//!
//! The functions defined here choose between the two implementations. They use the assembly if the
//! active *kernel*, the level of CPU features that the process has chosen, includes ADX.

mod add;
#[cfg(target_arch = "x86_64")]
mod adx;
#[cfg(target_arch = "x86_64")]
mod adx_window;
mod portable;
mod schoolbook;

pub(crate) use add::{add, sub, sub_if_fits};

/// For each signature, defines a function that calls its namesake in [`schoolbook`] with the inner
/// loops of the active kernel.
macro_rules! dispatch {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        $(#[$doc])*
        #[inline]
        pub(crate) fn $name($($arg: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if let Some(adx) = super::choice::HasAdx::active() {
                #[cfg(totient_taint)]
                super::valgrind::record_run(super::choice::Kernel::Adx);
                return schoolbook::$name(adx, $($arg),*);
            }
            #[cfg(totient_taint)]
            super::valgrind::record_run(super::choice::Kernel::Portable);
            schoolbook::$name(portable::Portable, $($arg),*)
        }
    )*};
}

dispatch! {
    /// Computes `t -= a·b` for slices of equal length, and returns the limb that is borrowed.
    fn sub_mul(t: &mut [u64], a: &[u64], b: u64) -> u64;

    /// Computes `out = a·b`, where `out` is as long as `a` and `b` together.
    fn mul(out: &mut [u64], a: &[u64], b: &[u64]);

    /// Computes `out = a·b mod Bⁿ`, where all three have n limbs.
    fn mul_low(out: &mut [u64], a: &[u64], b: &[u64]);

    /// Computes `out = a²`, where `out` is twice as long as `a`.
    fn square(out: &mut [u64], a: &[u64]);

    /// Montgomery reduction: adds to `t` the multiple of `m` that makes its lower half zero.
    ///
    /// `t` is twice as long as the odd modulus `m`, and `k` is `−m⁻¹ mod B`. The result is the
    /// upper half of `t`, with the returned carry as one more bit on top. The lower half is left
    /// holding intermediate values.
    fn reduce(t: &mut [u64], m: &[u64], k: u64) -> bool;

    /// Almost Montgomery multiplication: sets `x` to a number congruent to `x·y/Bⁿ` modulo `m`, or
    /// to `x²/Bⁿ` if `y` is `None`.
    ///
    /// The operands and the result have the n limbs of `m`, but need not be below `m`, which saves
    /// a comparison. `scratch` has 2n limbs, and `k` is `−m⁻¹ mod B`.
    fn almost_montgomery_mul(x: &mut [u64], y: Option<&[u64]>, scratch: &mut [u64], m: &[u64], k: u64);
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::portable::Portable;
    use super::schoolbook::{self, InnerLoops};
    use crate::limbs::word::inverse;
    use crate::testing::{Operands, oracle};

    /// The operands for one pair of lengths.
    struct Case {
        /// The length of `a` and `m`, and half the length of `t`.
        n: usize,
        a: Vec<u64>,
        b: Vec<u64>,
        t: Vec<u64>,
        m: Vec<u64>,
        /// A multiplier, and also the rubbish that outputs start with.
        word: u64,
    }

    impl Case {
        fn new(operands: &mut Operands, n: usize, b_len: usize) -> Self {
            // Limbs of all ones make the greatest sums and the longest carries.
            let all_ones = b_len.is_multiple_of(8) && n.is_multiple_of(3);
            let mut draw = |len| {
                if all_ones {
                    vec![u64::MAX; len]
                } else {
                    operands.limbs(len)
                }
            };
            Self {
                n,
                a: draw(n),
                b: draw(b_len),
                t: draw(2 * n),
                m: draw(n),
                word: draw(1)[0],
            }
        }

        /// Returns Bⁿ.
        fn r(&self) -> BigUint {
            BigUint::from(1u8) << (64 * self.n)
        }

        fn check_products(&self, loops: impl InnerLoops) {
            let a = oracle(&self.a);

            let mut product = vec![self.word; self.n + self.b.len()];
            schoolbook::mul(loops, &mut product, &self.a, &self.b);
            assert_eq!(oracle(&product), &a * oracle(&self.b));

            let mut square = self.t.clone();
            schoolbook::square(loops, &mut square, &self.a);
            assert_eq!(oracle(&square), a.pow(2));

            let mut low = vec![self.word; self.n];
            schoolbook::mul_low(loops, &mut low, &self.a, &self.m);
            assert_eq!(oracle(&low), &a * oracle(&self.m) % self.r());

            let minuend = &self.t[..self.n];
            let mut difference = minuend.to_vec();
            let borrow = schoolbook::sub_mul(loops, &mut difference, &self.a, self.word);
            assert_eq!(
                oracle(&difference) + &a * self.word,
                oracle(minuend) + self.r() * borrow
            );
        }

        fn check_montgomery(&self, loops: impl InnerLoops) {
            let mut modulus = self.m.clone();
            modulus[0] |= 1;
            let k = inverse(modulus[0]).wrapping_neg();
            let m = oracle(&modulus);
            let r = self.r();

            let mut reduced = self.t.clone();
            let carry = schoolbook::reduce(loops, &mut reduced, &modulus, k);
            let q = oracle(&self.t) * (&r - m.modinv(&r).unwrap()) % &r;
            assert_eq!(
                oracle(&reduced[self.n..]) + &r * u8::from(carry),
                (oracle(&self.t) + q * &m) / &r
            );

            let mut scratch = vec![self.word; 2 * self.n];
            for y in [Some(&self.t[..self.n]), None] {
                let mut x = self.a.clone();
                schoolbook::almost_montgomery_mul(loops, &mut x, y, &mut scratch, &modulus, k);
                let expected = oracle(&self.a) * oracle(y.unwrap_or(&self.a));
                assert_eq!(oracle(&x) * &r % &m, expected % &m);
            }
        }
    }

    /// Compares with `num-bigint`, at lengths that cover several groups of eight limbs with every
    /// number of limbs left over.
    fn check(loops: impl InnerLoops) {
        let mut operands = Operands::new(1);
        for n in 0..=41 {
            for b_len in 0..=26 {
                let case = Case::new(&mut operands, n, b_len);
                case.check_products(loops);
                if n > 0 {
                    case.check_montgomery(loops);
                }
            }
        }
    }

    #[test]
    fn portable() {
        check(Portable);
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    fn adx() {
        use crate::kernel::choice::{HasAdx, Kernel};

        match HasAdx::active() {
            Some(adx) => check(adx),
            None => crate::testing::skip_kernel(Kernel::Adx),
        }
    }
}
