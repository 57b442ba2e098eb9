//! The quadratic loops on 64-bit limbs, least significant limb first.
//!
//! Each function is specified by its twin in [`portable`].

#[cfg(target_arch = "x86_64")]
mod adx;
mod portable;
#[cfg(target_arch = "x86_64")]
mod strip;

pub(crate) use portable::{add, sub};

/// Defines a function that runs on the active kernel.
macro_rules! dispatch {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        $(#[$doc])*
        #[inline]
        pub(crate) fn $name($($arg: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if super::choice::Kernel::active() >= super::choice::Kernel::Adx {
                #[cfg(totient_audit)]
                super::valgrind::note(super::choice::Kernel::Adx);
                // SAFETY: the active kernel is one that the CPU supports.
                return unsafe { adx::$name($($arg),*) };
            }
            #[cfg(totient_audit)]
            super::valgrind::note(super::choice::Kernel::Portable);
            portable::$name($($arg),*)
        }
    )*};
}

dispatch! {
    /// `t -= a·b` for equal lengths; returns the limb borrowed.
    fn sub_mul(t: &mut [u64], a: &[u64], b: u64) -> u64;
    /// `out = a·b`, where `out` is as long as both together.
    fn mul(out: &mut [u64], a: &[u64], b: &[u64]);
    /// `out = a²`, where `out` is twice as long.
    fn square(out: &mut [u64], a: &[u64]);
    /// Montgomery's reduction. With `k = −m⁻¹ mod 2⁶⁴` and `t` twice as long as `m`, adds to `t` the
    /// multiple of `m` that clears its lower half. The upper half and the returned carry hold the
    /// result; the lower half is left with no meaning.
    fn reduce(t: &mut [u64], m: &[u64], k: u64) -> bool;
}
