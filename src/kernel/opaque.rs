//! Barriers to the optimiser, and the border between secret and public values.

/// Returns `word`, hiding from the optimiser what it knows about it. Without this, the compiler
/// sees that a mask is all zeros or all ones and may turn arithmetic on it back into a branch.
#[inline(always)]
pub(crate) fn opaque(word: u64) -> u64 {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "riscv64"))]
    {
        let mut word = word;
        // SAFETY: the template is a comment; no instruction runs.
        unsafe {
            std::arch::asm!("/* {0} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags))
        };
        word
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "riscv64")))]
    std::hint::black_box(word)
}

/// Keeps the compiler from moving loads across this point, or merging the turns of a loop that holds it.
/// No instruction results.
#[inline(always)]
pub(super) fn fence() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the template is empty.
    unsafe {
        std::arch::asm!("", options(nostack, preserves_flags));
    }
}

/// Marks `values` as secret, for the taint check. In any other build this is nothing.
#[inline(always)]
pub(crate) fn classify<T: Copy>(_values: &mut [T]) {
    #[cfg(totient_audit)]
    super::valgrind::request(super::valgrind::MAKE_UNDEFINED, _values);
}

/// Marks the point at which `values`, computed from secrets, become public, and says why they may.
#[inline(always)]
pub(crate) fn declassify<T: Copy>(_values: &mut [T], _reason: &'static str) {
    #[cfg(totient_audit)]
    super::valgrind::request(super::valgrind::MAKE_DEFINED, _values);
}

/// [`declassify`] for one word.
#[inline(always)]
pub(crate) fn declassify_word(word: u64, reason: &'static str) -> u64 {
    let mut word = [word];
    declassify(&mut word, reason);
    word[0]
}
