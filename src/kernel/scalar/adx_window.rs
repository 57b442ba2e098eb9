//! The x86-64 assembly that keeps a *window* of eight limbs of a sum in registers.
//!
//! A *row* multiplies one limb x by a group of eight limbs g, and adds the result to the window.
//! The lowest limb of the sum is then finished and leaves, and the window moves up by one limb. So
//! the sum meets memory once for every eight products, instead of once for each.
//!
//! ```text
//! window before    r8    r9    r10   r11   r12   r13   r14   r15
//! + low halves     x·g0  x·g1  x·g2  x·g3  x·g4  x·g5  x·g6  x·g7         with adcx
//! + high halves          x·g0  x·g1  x·g2  x·g3  x·g4  x·g5  x·g6  x·g7   with adox
//! sum              rbx   r8    r9    r10   r11   r12   r13   r14   r15
//!                  done  |<------------- window after -------------->|
//! ```
//!
//! `mulx` multiplies by rdx and changes no flag. `adcx` and `adox` add with a carry, each in a flag
//! of its own, so the two carry chains run side by side. `xor eax, eax` clears both flags.
//!
//! No carry ever leaves a row. With B = 2⁶⁴, the window, the products and one more limb from memory
//! add up to at most (B⁸ − 1) + (B − 1)(B⁸ − 1) + (B − 1) = B⁹ − 1, which fits in the nine limbs.
//!
//! | register | use |
//! | --- | --- |
//! | r8 to r15 | the window, lowest limb first |
//! | rbx | the limb that the last row finished |
//! | rdx | x, the multiplier of the row |
//! | rcx | the address of the group g |
//! | rax | the low half of a product |
//! | rdi | the address of the output |
//! | rsi | the address of the next x in [`add_rows`], or `k` in [`reduce_group`] |
//!
//! That leaves no register for a zero or for the end of a loop, so those are kept on the stack.
//!
//! The assembler does the unrolling: `.irp i, 0, 1, 2` repeats the lines up to `.endr` with `\i`
//! replaced by each value, and `.if` keeps or drops lines at build time.
//!
//! Each function takes a [`HasAdx`] *token*, which exists only if the CPU has the instructions.

use std::arch::asm;

use super::schoolbook::Window;
use crate::kernel::choice::HasAdx;

/// Expands to the assembly for product `$j` of a row, x·g\[j\].
///
/// Limb j of the window starts in the register `$this` and ends in `$below`, and limb j + 1 starts
/// in `$above`. The high half of the product lands in the register that limb j has just left, which
/// is how the window moves without any extra instruction.
///
/// The assembler variable `\first` is the first product that the row has. The limbs below it only
/// move.
#[rustfmt::skip]
macro_rules! product {
    ($j:literal, $below:literal, $this:literal, $above:literal) => {
        concat!(
            // After the first product, the `adox` of the product before has moved limb j already.
            ".if ", $j, r" <= \first", "\n",
            "    mov ", $below, ", ", $this, "\n",
            ".endif\n",
            ".if ", $j, r" >= \first", "\n",
            "    mulx ", $this, ", rax, [rcx + 8*", $j, "]\n",
            "    adcx ", $below, ", rax\n",
            "    adox ", $this, ", ", $above, "\n",
            ".endif\n",
        )
    };
}

/// Expands to the assembly for one row, as the diagram above shows it.
///
/// The row must stand inside an `.irp` that defines `\first`, and `[rsp]` must hold zero.
macro_rules! row {
    () => {
        concat!(
            product!(0, "rbx", "r8", "r9"),
            product!(1, "r8", "r9", "r10"),
            product!(2, "r9", "r10", "r11"),
            product!(3, "r10", "r11", "r12"),
            product!(4, "r11", "r12", "r13"),
            product!(5, "r12", "r13", "r14"),
            product!(6, "r13", "r14", "r15"),
            // Both carry chains end in the top limb, by adding zero to it.
            product!(7, "r14", "r15", "qword ptr [rsp]"),
            "adcx r15, qword ptr [rsp]",
        )
    };
}

/// Runs the assembly `$line`s with the array `$window` in r8 to r15, and with further `$operands`
/// as `asm!` takes them.
///
/// The lines may overwrite rax and rbx. They find zero at `[rsp]`, and the value that rdx had on
/// entry at `[rsp + 8]`. Rust does not allow rbx as an operand, so it is saved and restored here.
macro_rules! asm_with_window {
    ($window:expr, [$($line:expr),* $(,)?], $($operands:tt)*) => {
        asm!(
            "push rbx",
            "push rdx",
            "push 0",
            $($line,)*
            "add rsp, 16",
            "pop rbx",
            $($operands)*
            inout("r8") $window[0],
            inout("r9") $window[1],
            inout("r10") $window[2],
            inout("r11") $window[3],
            inout("r12") $window[4],
            inout("r13") $window[5],
            inout("r14") $window[6],
            inout("r15") $window[7],
            out("rax") _,
        )
    };
}

/// Computes `t += window + a·group`, and returns the eight limbs of the sum that lie above `t`.
///
/// There is one row for each limb of `a`, and each iteration of the loop does `N` rows.
#[inline(always)]
pub(super) fn add_rows<const N: usize>(
    _: HasAdx,
    mut window: Window,
    t: &mut [[u64; N]],
    a: &[[u64; N]],
    group: &[u64; 8],
) -> Window {
    const { assert!(N <= 8) };
    assert_eq!(t.len(), a.len());
    if a.is_empty() {
        return window;
    }

    // SAFETY: the token proves that the CPU has the instructions. Each iteration reads `group` and
    // N limbs of `a`, and rewrites N limbs of `t`. The loop stops at the end of `a`, which is not
    // empty and is as long as `t`. The stack pointer and rbx are restored.
    unsafe {
        asm_with_window!(
            window,
            [
                ".p2align 4",
                "2:",
                ".irp limb, 0, 1, 2, 3, 4, 5, 6, 7",
                r".if \limb < {n}",
                r"  mov rdx, [rsi + 8*\limb]",
                "   xor eax, eax",
                // The limb of `t` starts the `adox` chain, where the diagram has a gap.
                r"  adox r8, [rdi + 8*\limb]",
                // An `.irp` with one value only defines `\first`. This row has all eight products.
                "   .irp first, 0",
                row!(),
                "   .endr",
                r"  mov [rdi + 8*\limb], rbx",
                ".endif",
                ".endr",
                // Advance, and repeat until the end of `a`.
                "add rsi, 8*{n}",
                "add rdi, 8*{n}",
                "cmp rsi, [rsp + 8]",
                "jne 2b",
            ],
            n = const N,
            inout("rdi") t.as_mut_ptr() => _,
            inout("rsi") a.as_ptr() => _,
            in("rcx") group.as_ptr(),
            inout("rdx") a.as_ptr_range().end => _,
        );
    }
    window
}

/// Adds to `t` the products `a[i]·a[j]·Bⁱ⁺ʲ` with i < j, and returns the eight limbs of the sum
/// that lie above `t`.
#[inline(always)]
pub(super) fn add_cross_products(_: HasAdx, t: &mut [u64; 8], a: &[u64; 8]) -> Window {
    let mut window = *t;

    // SAFETY: the token proves that the CPU has the instructions. The code reads the eight limbs of
    // `a` and writes the first seven of `t`. The stack pointer and rbx are restored.
    unsafe {
        asm_with_window!(
            window,
            [
                // Each row multiplies a[first − 1] by a[first..], and finishes t[first − 1].
                ".irp first, 1, 2, 3, 4, 5, 6, 7",
                r"  mov rdx, [rcx + 8*\first - 8]",
                "   xor eax, eax",
                row!(),
                r"  mov [rdi + 8*\first - 8], rbx",
                ".endr",
            ],
            in("rdi") t.as_mut_ptr(),
            in("rcx") a.as_ptr(),
            out("rdx") _,
        );
    }

    // No limb lies above a[7], so the eighth row has no products and only moves the window.
    let [finished, w1, w2, w3, w4, w5, w6, w7] = window;
    t[7] = finished;
    [w1, w2, w3, w4, w5, w6, w7, 0]
}

/// Does eight steps of Montgomery reduction, given `k = −m⁻¹ mod B`.
///
/// Finds the eight limbs q for which the lower eight limbs of `t + q·m` are zero. Replaces `t` with
/// q, and returns the upper eight limbs of that sum.
#[inline(always)]
pub(super) fn reduce_group(_: HasAdx, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window {
    let mut window = *t;

    // SAFETY: the token proves that the CPU has the instructions. The code reads the eight limbs of
    // `m` and writes the eight of `t`. The stack pointer and rbx are restored.
    unsafe {
        asm_with_window!(
            window,
            [
                ".irp limb, 0, 1, 2, 3, 4, 5, 6, 7",
                // The next limb of q is the lowest limb of the window times k.
                "   mov rdx, r8",
                "   imul rdx, rsi",
                r"  mov [rdi + 8*\limb], rdx",
                // Add that multiple of m. The limb that leaves the window is zero, and is dropped.
                "   xor eax, eax",
                "   .irp first, 0",
                row!(),
                "   .endr",
                ".endr",
            ],
            in("rdi") t.as_mut_ptr(),
            in("rsi") k,
            in("rcx") m.as_ptr(),
            out("rdx") _,
        );
    }
    window
}
