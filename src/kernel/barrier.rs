//! Optimiser barriers: empty pieces of inline assembly that the compiler cannot see through.
//!
//! None of them emits an instruction. [`opaque`] keeps constant-time code free of branches, and the
//! others keep hot loops in the shape that they were written in.

/// Returns `word`, and hides from the optimiser whatever it knew about the value.
///
/// Without this, the compiler sees that a mask is all zeros or all ones, and may turn arithmetic on
/// the mask back into a branch.
#[inline(always)]
pub(crate) fn opaque(word: u64) -> u64 {
    #[cfg(any(
        target_arch = "x86_64",
        target_arch = "aarch64",
        target_arch = "riscv64"
    ))]
    {
        let mut word = word;
        // SAFETY: the template is a comment, so no instruction runs.
        unsafe {
            std::arch::asm!(
                "/* {0} */",
                inout(reg) word,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        word
    }
    #[cfg(not(any(
        target_arch = "x86_64",
        target_arch = "aarch64",
        target_arch = "riscv64"
    )))]
    std::hint::black_box(word)
}

/// Returns a running sum of three limbs, and forces the compiler to have computed it by this point.
///
/// Otherwise the compiler takes the carries out of the flags register, to add them later in an
/// order of its own.
#[inline(always)]
#[allow(unused_mut, reason = "other targets have no barrier")]
pub(super) fn pin_sum([mut low, mut middle, mut high]: [u64; 3]) -> [u64; 3] {
    // On x86-64 a product arrives in two fixed registers. The compiler copies it needlessly unless
    // the sum has fixed registers too.
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the template is empty, so no instruction runs.
    unsafe {
        std::arch::asm!(
            "",
            inout("r8") low,
            inout("r9") middle,
            inout("r10") high,
            options(nomem, nostack),
        );
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: the template is a comment, so no instruction runs.
    unsafe {
        std::arch::asm!(
            "/* {0} {1} {2} */",
            inout(reg) low,
            inout(reg) middle,
            inout(reg) high,
            options(nomem, nostack),
        );
    }
    [low, middle, high]
}

/// Returns `limbs`, and hides from the optimiser that the reference is the same.
///
/// The compiler then loads each limb again where it is needed, instead of trying to keep more limbs
/// in registers than x86-64 has room for. On other targets this does nothing.
#[inline(always)]
pub(super) fn force_reload(limbs: &[u64; 8]) -> &[u64; 8] {
    #[cfg(target_arch = "x86_64")]
    {
        let mut pointer = std::ptr::from_ref(limbs);
        // SAFETY: the template is a comment, so `pointer` still points to `limbs` afterwards.
        unsafe {
            std::arch::asm!(
                "/* {0} */",
                inout(reg) pointer,
                options(readonly, nostack, preserves_flags),
            );
            &*pointer
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    limbs
}

/// Keeps the compiler from moving loads across this point, and from merging the iterations of a
/// loop that contains it. This is not a memory fence for the CPU.
#[inline(always)]
pub(crate) fn fence() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the template is empty, so no instruction runs.
    unsafe {
        std::arch::asm!("", options(nostack, preserves_flags));
    }
}
