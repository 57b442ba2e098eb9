//! Plain loops, compiled once more for each width of vector.

#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
use super::choice::Kernel;

#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
#[target_feature(enable = "avx2,bmi2")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
#[target_feature(enable = "avx512f,avx512dq,bmi2")]
fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Runs `work`, on public values, with the widest vectors of the active kernel. Only what is inlined gains.
#[inline(always)]
pub(crate) fn widest<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
    match Kernel::active() {
        // SAFETY: the active kernel is one that the CPU supports.
        Kernel::Ifma => return unsafe { with_avx512(work) },
        // SAFETY: likewise.
        Kernel::Avx2 | Kernel::Avx512 => return unsafe { with_avx2(work) },
        Kernel::Portable | Kernel::Adx => {}
    }
    work()
}
