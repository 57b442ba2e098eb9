//! Lets the compiler vectorise an ordinary loop with the widest vectors that the CPU has.
//!
//! The program is built for the baseline instruction set. A closure that is inlined into a
//! `#[target_feature]` function is compiled again for those features, and one copy is chosen at run
//! time.

#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
use super::choice::Kernel;

#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
#[target_feature(enable = "avx512f,avx512dq,bmi1,bmi2,popcnt")]
fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Runs `work` with the widest vectors of the active kernel enabled. This is for public values
/// only.
///
/// Only inlined code gains, so mark the closure and whatever it calls `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_widest_vectors<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
    match Kernel::active() {
        // SAFETY: the CPU supports the active kernel, which needs all the features named above.
        Kernel::Ifma => return unsafe { with_avx512(work) },
        // `Kernel::Avx512` does not promise AVX-512DQ, so it gets the AVX2 copy.
        // SAFETY: the CPU supports the active kernel, which needs all the features named above.
        Kernel::Avx2 | Kernel::Avx512 => return unsafe { with_avx2(work) },
        Kernel::Portable | Kernel::Adx => {}
    }
    work()
}
