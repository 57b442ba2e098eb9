//! The quadratic loops on 64-bit limbs, least significant limb first.

#[cfg(target_arch = "x86_64")]
mod adx;
mod add;
mod schoolbook;
mod portable;
#[cfg(target_arch = "x86_64")]
mod adx_window;

pub(crate) use add::{add, sub, sub_if_fits};

/// Defines a function that runs on the active kernel.
macro_rules! dispatch {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        $(#[$doc])*
        #[inline]
        pub(crate) fn $name($($arg: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if let Some(adx) = super::choice::HasAdx::active() {
                #[cfg(totient_taint)]
                super::valgrind::note(super::choice::Kernel::Adx);
                return schoolbook::$name(adx, $($arg),*);
            }
            #[cfg(totient_taint)]
            super::valgrind::note(super::choice::Kernel::Portable);
            schoolbook::$name(portable::Portable, $($arg),*)
        }
    )*};
}

dispatch! {
    /// `t -= a·b` for equal lengths; returns the limb borrowed.
    fn sub_mul(t: &mut [u64], a: &[u64], b: u64) -> u64;
    /// `out = a·b`, where `out` is as long as both together.
    fn mul(out: &mut [u64], a: &[u64], b: &[u64]);
    /// `out = a·b` modulo 2⁶⁴ to their common length.
    fn mul_low(out: &mut [u64], a: &[u64], b: &[u64]);
    /// `out = a²`, where `out` is twice as long.
    fn square(out: &mut [u64], a: &[u64]);
    /// Montgomery's reduction. With `k = −m⁻¹ mod 2⁶⁴` and `t` twice as long as `m`, adds to `t` the
    /// multiple of `m` that clears its lower half. The upper half and the returned carry hold the
    /// result; the lower half is left with no meaning.
    fn reduce(t: &mut [u64], m: &[u64], k: u64) -> bool;
    /// Montgomery's product of `x` and `y`, or without `y` its square, into `x`. `t` is scratch space of twice the
    /// length. Operands and result are only kept to the length of `m`, not below it, which spares a comparison.
    fn loose_product(x: &mut [u64], y: Option<&[u64]>, t: &mut [u64], m: &[u64], k: u64);
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::schoolbook::{self, Loops};
    use crate::testing::{Operands, oracle};

    fn check(kernel: impl Loops) {
        let mut operands = Operands::new(1);
        for (n, other) in (0..=41).flat_map(|n| (0..=26).map(move |other| (n, other))) {
            let mut draw = |len| {
                if other % 8 == 0 && n % 3 == 0 {
                    vec![u64::MAX; len]
                } else {
                    operands.limbs(len)
                }
            };
            let (a, b, t, mut m, word) = (draw(n), draw(other), draw(2 * n), draw(n), draw(1)[0]);
            let shifted = |limb: u64| BigUint::from(limb) << (64 * n);

            let (mut product, mut square) = (vec![word; n + other], t.clone());
            schoolbook::mul(kernel, &mut product, &a, &b);
            schoolbook::square(kernel, &mut square, &a);
            assert_eq!(
                [oracle(&product), oracle(&square)],
                [oracle(&a) * oracle(&b), oracle(&a).pow(2)]
            );

            let mut low = vec![word; n];
            schoolbook::mul_low(kernel, &mut low, &a, &m);
            assert_eq!(oracle(&low), oracle(&a) * oracle(&m) % shifted(1));

            let mut difference = t[..n].to_vec();
            let borrow = schoolbook::sub_mul(kernel, &mut difference, &a, word);
            assert_eq!(
                oracle(&difference) + oracle(&a) * word,
                oracle(&t[..n]) + shifted(borrow)
            );

            let Some(low) = m.first_mut() else { continue };
            *low |= 1;
            let (k, r, mut reduced) = (
                crate::limbs::word::inverse(*low).wrapping_neg(),
                shifted(1),
                t.clone(),
            );
            let carry = schoolbook::reduce(kernel, &mut reduced, &m, k);
            let q = oracle(&t) * (&r - oracle(&m).modinv(&r).unwrap()) % &r;
            assert_eq!(
                oracle(&reduced[n..]) + shifted(carry.into()),
                (oracle(&t) + q * oracle(&m)) / &r
            );

            let (other, mut scratch) = (&t[..n], vec![word; 2 * n]);
            for y in [Some(other), None] {
                let mut x = a.clone();
                schoolbook::loose_product(kernel, &mut x, y, &mut scratch, &m, k);
                assert_eq!(
                    oracle(&x) * &r % oracle(&m),
                    oracle(&a) * oracle(y.unwrap_or(&a)) % oracle(&m)
                );
            }
        }
    }

    #[test]
    fn portable() {
        check(super::portable::Portable);
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    fn adx() {
        match crate::kernel::choice::HasAdx::active() {
            Some(adx) => check(adx),
            None => eprintln!("skipped: this CPU has no ADX"),
        }
    }
}
