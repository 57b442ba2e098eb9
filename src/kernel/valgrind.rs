//! Support for the taint check, which looks for timing leaks under Valgrind's memcheck.
//!
//! Only a build with `--cfg totient_taint` has this file. It sends *client requests*, by which a
//! program talks to Valgrind. It also records which kernels have run, so that the check can assert
//! that it covered the loops it meant to.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::choice::Kernel;

/// The request for the number of errors that Valgrind has reported so far.
pub(super) const COUNT_ERRORS: usize = 0x1201;
/// The request to treat memory as uninitialised, which here stands for secret.
pub(super) const MAKE_UNDEFINED: usize = 0x4d43_0001;
/// The request to treat memory as initialised, which here stands for public.
pub(super) const MAKE_DEFINED: usize = 0x4d43_0002;

/// Sends the client request `code` about the memory of `values`, and returns Valgrind's answer.
///
/// Outside Valgrind this does nothing and returns zero.
pub(super) fn request<T>(code: usize, values: &mut [T]) -> usize {
    let address = values.as_mut_ptr().expose_provenance();
    let arguments = [code, address, size_of_val(values), 0, 0, 0];
    let mut result = 0;

    // SAFETY: the rotations add up to two full turns and the exchange is of a register with itself,
    // so a CPU does nothing. Valgrind recognises the sequence, and changes only its own records.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3",
            "rol rdi, 13",
            "rol rdi, 61",
            "rol rdi, 51",
            "xchg rbx, rbx",
            in("rax") arguments.as_ptr(),
            inout("rdx") result,
            options(nostack),
        );
    }
    result
}

/// Returns how often Valgrind has seen a branch or an address depend on a secret.
pub(crate) fn leaks() -> usize {
    request::<u8>(COUNT_ERRORS, &mut [])
}

/// The set of kernels that have run, with one [`bit`] for each.
static KERNELS_RUN: AtomicU8 = AtomicU8::new(0);

fn bit(kernel: Kernel) -> u8 {
    1 << (kernel as u8)
}

/// Records that a loop of `kernel` is running.
pub(super) fn record_run(kernel: Kernel) {
    KERNELS_RUN.fetch_or(bit(kernel), Relaxed);
}

/// Returns the names of the kernels whose loops have run since the last call.
pub(crate) fn kernels_run() -> Vec<&'static str> {
    let recorded = KERNELS_RUN.swap(0, Relaxed);
    Kernel::ALL
        .into_iter()
        .filter(|&kernel| recorded & bit(kernel) != 0)
        .map(Kernel::name)
        .collect()
}
