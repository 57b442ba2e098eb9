//! Eight columns of a product, held in registers.
//!
//! A row multiplies one limb by eight and adds the result to the window. The lowest column is then
//! complete and leaves, and the window moves up by a limb. So memory is touched once for eight
//! products, where a row at a time touches it for each.
//!
//! No carry ever leaves a row. With B = 2⁶⁴, the window, the products and one more limb sum to at
//! most (B⁸−1) + (B−1)(B⁸−1) + (B−1) = B⁹ − 1: the column that leaves and the eight that stay.

use std::arch::asm;

use super::schoolbook::Window;
use crate::kernel::choice::HasAdx;

/// Product `j` of a row, whose multiplier is in rdx and whose eight limbs are at rcx. The high half
/// lands in the register that the low half has just vacated, which is how the window moves.
/// Columns below the assembler variable `first` have no product and only move.
macro_rules! product {
    ($j:literal, $below:literal, $this:literal, $above:literal) => {
        concat!(
            concat!(
                ".if ",
                $j,
                r" <= \first",
                "\n mov ",
                $below,
                ", ",
                $this,
                "\n.endif\n"
            ),
            concat!(".if ", $j, r" >= \first", "\n"),
            concat!("mulx ", $this, ", rax, [rcx + 8*", $j, "]\n"),
            concat!("adcx ", $below, ", rax\n"),
            concat!("adox ", $this, ", ", $above, "\n"),
            ".endif\n",
        )
    };
}

/// A row on the window r8..r15. The finished column is left in rbx. `[rsp]` must hold zero.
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
            product!(7, "r14", "r15", "qword ptr [rsp]"),
            "adcx r15, qword ptr [rsp]",
        )
    };
}

/// Runs assembly with the window in r8..r15, rbx free for use, zero at `[rsp]` and the incoming
/// rdx at `[rsp + 8]`.
macro_rules! with_window {
    ($w:expr, [$($line:expr),* $(,)?], $($operands:tt)*) => {
        asm!(
            "push rbx", "push rdx", "push 0", $($line,)* "add rsp, 16", "pop rbx",
            $($operands)*
            inout("r8") $w[0], inout("r9") $w[1], inout("r10") $w[2], inout("r11") $w[3],
            inout("r12") $w[4], inout("r13") $w[5], inout("r14") $w[6], inout("r15") $w[7],
            out("rax") _,
        )
    };
}

/// Rows for the limbs of `a`, of which a turn of the loop takes `N`.
#[inline(always)]
pub(super) fn rows<const N: usize>(
    _: HasAdx,
    mut w: Window,
    t: &mut [[u64; N]],
    a: &[[u64; N]],
    b: &[u64; 8],
) -> Window {
    const { assert!(N <= 8) };
    assert_eq!(t.len(), a.len());
    if a.is_empty() {
        return w;
    }
    // SAFETY: each turn reads `b` and N limbs of `a`, and rewrites N of `t`, up to the end of `a`. The stack and
    // rbx are restored.
    unsafe {
        with_window!(
            w,
            [
                ".p2align 4",
                "2:",
                ".irp limb, 0, 1, 2, 3, 4, 5, 6, 7",
                r".if \limb < {n}",
                r"  mov rdx, [rsi + 8*\limb]",
                "   xor eax, eax",
                r"  adox r8, [rdi + 8*\limb]",
                "   .irp first, 0", row!(), ".endr",
                r"  mov [rdi + 8*\limb], rbx",
                ".endif",
                ".endr",
                "add rsi, 8*{n}",
                "add rdi, 8*{n}",
                "cmp rsi, [rsp + 8]",
                "jne 2b",
            ],
            n = const N,
            inout("rdi") t.as_mut_ptr() => _, inout("rsi") a.as_ptr() => _, in("rcx") b.as_ptr(),
            inout("rdx") a.as_ptr_range().end => _,
        );
    }
    w
}

#[inline(always)]
pub(super) fn triangle(_: HasAdx, t: &mut [u64; 8], a: &[u64; 8]) -> Window {
    let mut w = *t;
    // SAFETY: reads `a` and writes seven limbs of `t`. The stack and rbx are restored.
    unsafe {
        with_window!(
            w,
            [
                ".irp first, 1, 2, 3, 4, 5, 6, 7",
                r"mov rdx, [rcx + 8*\first - 8]",
                "xor eax, eax",
                row!(),
                r"mov [rdi + 8*\first - 8], rbx",
                ".endr",
            ],
            in("rdi") t.as_mut_ptr(), in("rcx") a.as_ptr(), out("rdx") _,
        );
    }
    // The eighth row has no products.
    t[7] = w[0];
    [w[1], w[2], w[3], w[4], w[5], w[6], w[7], 0]
}

#[inline(always)]
pub(super) fn clear(_: HasAdx, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window {
    let mut w = *t;
    // SAFETY: reads `m` and writes the eight limbs of `t`. The stack and rbx are restored.
    unsafe {
        with_window!(
            w,
            [
                ".irp limb, 0, 1, 2, 3, 4, 5, 6, 7",
                "mov rdx, r8",
                "imul rdx, rsi",
                r"mov [rdi + 8*\limb], rdx",
                "xor eax, eax",
                ".irp first, 0", row!(), ".endr",
                ".endr",
            ],
            in("rdi") t.as_mut_ptr(), in("rsi") k, in("rcx") m.as_ptr(), out("rdx") _,
        );
    }
    w
}
