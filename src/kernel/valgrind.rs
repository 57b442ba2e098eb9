//! For the taint check only (`--cfg totient_taint`): talking to Valgrind, and noting which loops ran.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::choice::Kernel;

pub(super) const COUNT_ERRORS: usize = 0x1201;
pub(super) const MAKE_UNDEFINED: usize = 0x4d43_0001;
pub(super) const MAKE_DEFINED: usize = 0x4d43_0002;

/// A client request about `values`. Outside Valgrind it does nothing and returns zero.
pub(super) fn request<T>(code: usize, values: &mut [T]) -> usize {
    let (arguments, mut result) = (
        [
            code,
            values.as_mut_ptr().expose_provenance(),
            size_of_val(values),
            0,
            0,
            0,
        ],
        0,
    );
    // SAFETY: the rotations add up to two full turns and the exchange is of a register with itself, so
    // a CPU does nothing. Valgrind recognises the sequence, and changes only its own records.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(), inout("rdx") result, options(nostack),
        );
    }
    result
}

/// How often Valgrind has seen a branch or an address depend on a secret.
pub(crate) fn leaks() -> usize {
    request::<u8>(COUNT_ERRORS, &mut [])
}

static RAN: AtomicU8 = AtomicU8::new(0);

pub(super) fn note(kernel: Kernel) {
    RAN.fetch_or(1 << kernel as u8, Relaxed);
}

/// The kernels whose loops have run since the last call.
pub(crate) fn kernels_run() -> Vec<&'static str> {
    let ran = RAN.swap(0, Relaxed);
    Kernel::ALL
        .into_iter()
        .filter(|&kernel| ran >> kernel as u8 & 1 == 1)
        .map(Kernel::name)
        .collect()
}
