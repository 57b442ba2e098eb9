//! Barriers to the optimiser, and the border between secret and public values.

/// Returns `word`, hiding from the optimiser what it knows about it. Without this, the compiler
/// sees that a mask is all zeros or all ones and may turn arithmetic on it back into a branch.
#[inline(always)]
pub(crate) fn opaque(word: u64) -> u64 {
    #[cfg(any(
        target_arch = "x86_64",
        target_arch = "aarch64",
        target_arch = "riscv64"
    ))]
    {
        let mut word = word;
        // SAFETY: the template is a comment; no instruction runs.
        unsafe {
            std::arch::asm!("/* {0} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags))
        };
        word
    }
    #[cfg(not(any(
        target_arch = "x86_64",
        target_arch = "aarch64",
        target_arch = "riscv64"
    )))]
    std::hint::black_box(word)
}

/// Returns a running `sum`, which the compiler must have finished here. Else it takes the carries out of the flags,
/// to add them later in an order of its own.
#[inline(always)]
#[allow(unused_mut, reason = "other targets have no barrier")]
pub(super) fn in_place([mut low, mut middle, mut high]: [u64; 3]) -> [u64; 3] {
    // A product comes in two fixed registers there, and is copied unless the sum has its own too.
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the template is empty.
    unsafe {
        std::arch::asm!("", inout("r8") low, inout("r9") middle, inout("r10") high, options(nomem, nostack));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: the template is a comment.
    unsafe {
        std::arch::asm!("/* {0} {1} {2} */", inout(reg) low, inout(reg) middle, inout(reg) high, options(nomem, nostack));
    }
    [low, middle, high]
}

/// Returns `limbs`, hiding from the optimiser that they are the same. It then loads them again where it needs them,
/// and does not keep in registers more than there is room for.
#[inline(always)]
pub(super) fn afresh(limbs: &[u64; 8]) -> &[u64; 8] {
    #[cfg(target_arch = "x86_64")]
    {
        let mut pointer = std::ptr::from_ref(limbs);
        // SAFETY: the template is a comment, so the pointer is still that of `limbs`.
        unsafe {
            std::arch::asm!("/* {0} */", inout(reg) pointer, options(readonly, nostack, preserves_flags));
            &*pointer
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    limbs
}

/// Keeps the compiler from moving loads across this point, or merging the turns of a loop that holds it.
/// No instruction results.
#[inline(always)]
pub(crate) fn fence() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the template is empty.
    unsafe {
        std::arch::asm!("", options(nostack, preserves_flags));
    }
}

/// Marks `values` as secret, for the taint check. In any other build this is nothing.
#[inline(always)]
pub(crate) fn classify<T: Copy>(_values: &mut [T]) {
    #[cfg(totient_taint)]
    super::valgrind::request(super::valgrind::MAKE_UNDEFINED, _values);
}

/// Marks the point at which `values`, computed from secrets, become public, and says why they may.
#[inline(always)]
pub(crate) fn declassify<T: Copy>(_values: &mut [T], _reason: &'static str) {
    #[cfg(totient_taint)]
    super::valgrind::request(super::valgrind::MAKE_DEFINED, _values);
}

/// [`declassify`] for one word.
#[inline(always)]
pub(crate) fn declassify_word(word: u64, reason: &'static str) -> u64 {
    let mut word = [word];
    declassify(&mut word, reason);
    word[0]
}
