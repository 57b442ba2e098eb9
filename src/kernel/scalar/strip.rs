//! Eight columns of a product, held in registers.
//!
//! A row multiplies one limb by eight and adds the result to the window. The lowest column is then
//! complete and leaves, and the window moves up by a limb. So memory is touched once for eight
//! products, where a row at a time touches it for each.
//!
//! No carry ever leaves a row. With B = 2⁶⁴, the window, the products and one more limb sum to at
//! most (B⁸−1) + (B−1)(B⁸−1) + (B−1) = B⁹ − 1: the column that leaves and the eight that stay.

use std::arch::asm;

/// Product `j` of a row, whose multiplier is in rdx and whose eight limbs are at rcx. The high half
/// lands in the register that the low half has just vacated, which is how the window moves.
/// Columns below the assembler variable `first` have no product and only move.
macro_rules! product {
    ($j:literal, $below:literal, $this:literal, $above:literal) => {
        concat!(
            concat!(".if ", $j, r" <= \first", "\n mov ", $below, ", ", $this, "\n.endif\n"),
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
            inout("r8") $w[0], inout("r9") $w[1], inout("r10") $w[2], inout("r11") $w[3],
            inout("r12") $w[4], inout("r13") $w[5], inout("r14") $w[6], inout("r15") $w[7],
            out("rax") _, $($operands)*
        )
    };
}

/// The eight columns that are still open, lowest first.
#[derive(Default)]
pub(super) struct Window(pub(super) [u64; 8]);

impl Window {
    /// Adds the window and `a·b` to `t`. What rises above `t` is left in the window.
    #[inline]
    #[target_feature(enable = "adx,bmi2")]
    pub(super) fn rows(&mut self, t: &mut [u64], a: &[u64], b: &[u64; 8]) {
        assert_eq!(t.len(), a.len());
        if a.is_empty() {
            return;
        }
        // SAFETY: each turn reads `b` and one limb of `a`, and rewrites one of `t`, up to the end of
        // `a`. The stack and rbx are restored.
        unsafe {
            with_window!(
                self.0,
                [
                    ".p2align 5",
                    "2: mov rdx, [rsi]",
                    "xor eax, eax",
                    "adox r8, [rdi]",
                    ".irp first, 0", row!(), ".endr",
                    "mov [rdi], rbx",
                    "add rsi, 8",
                    "add rdi, 8",
                    "cmp rsi, [rsp + 8]",
                    "jne 2b",
                ],
                inout("rdi") t.as_mut_ptr() => _, inout("rsi") a.as_ptr() => _, in("rcx") b.as_ptr(),
                inout("rdx") a.as_ptr_range().end => _,
            );
        }
    }

    /// Adds `Σ aᵢ·aⱼ·Bⁱ⁺ʲ` over i < j to `t`, and returns what rises above it.
    #[inline]
    #[target_feature(enable = "adx,bmi2")]
    pub(super) fn triangle(t: &mut [u64; 8], a: &[u64; 8]) -> Self {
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
        Self([w[1], w[2], w[3], w[4], w[5], w[6], w[7], 0])
    }

    /// Finds the eight limbs q for which `t + q·m` ends in eight zero limbs, given `k = −m⁻¹ mod B`.
    /// Replaces `t` with q, and returns the upper half of that sum.
    #[inline]
    #[target_feature(enable = "adx,bmi2")]
    pub(super) fn clear(t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Self {
        let mut w = *t;
        let t = t.as_mut_ptr_range();
        // SAFETY: reads `m` and writes the eight limbs of `t`. The stack and rbx are restored.
        unsafe {
            with_window!(
                w,
                [
                    ".p2align 5",
                    "2: mov rdx, r8",
                    "imul rdx, rsi",
                    "mov [rdi], rdx",
                    "xor eax, eax",
                    ".irp first, 0", row!(), ".endr",
                    "add rdi, 8",
                    "cmp rdi, [rsp + 8]",
                    "jne 2b",
                ],
                inout("rdi") t.start => _, in("rsi") k, in("rcx") m.as_ptr(), inout("rdx") t.end => _,
            );
        }
        Self(w)
    }
}
