//! The scalar loops on `mulx`, `adcx` and `adox`.
//!
//! `mulx` leaves the flags alone, and `adcx` and `adox` each use one of them, so the low and the
//! high halves of a row of products are summed in two carry chains at once.

use std::arch::asm;

use super::schoolbook::{Loops, Window};
use super::adx_window;
use crate::kernel::choice::HasAdx;

/// `t += a·b + carry` on `N ≤ 8` limbs, or with `SUB`, `t -= a·b + carry`; returns the limb out.
#[inline(always)]
fn block<const N: usize, const SUB: u8>(
    _: HasAdx,
    t: &mut [u64; N],
    a: &[u64; N],
    b: u64,
    mut carry: u64,
) -> u64 {
    // SAFETY: reads N limbs of `a`, and reads and writes N limbs of `t`.
    unsafe {
        asm!(
            "xor {low:e}, {low:e}",
            ".irp i, 0, 1, 2, 3, 4, 5, 6, 7",
            r".if \i < {n}",
            r"  mulx {high}, {low}, [{a} + 8*\i]",
            "   adcx {low}, {carry}",
            "   .if {sub}",
            r"    mov {carry}, [{t} + 8*\i]",
            "     not {carry}",
            "     adox {low}, {carry}",
            "     not {low}",
            "   .else",
            r"    adox {low}, [{t} + 8*\i]",
            "   .endif",
            r"  mov [{t} + 8*\i], {low}",
            "   mov {carry}, {high}",
            ".endif",
            ".endr",
            "mov {low:e}, 0",
            "adcx {carry}, {low}",
            "adox {carry}, {low}",
            n = const N, sub = const SUB,
            t = in(reg) t.as_mut_ptr(), a = in(reg) a.as_ptr(), in("rdx") b,
            carry = inout(reg) carry, low = out(reg) _, high = out(reg) _,
            options(nostack),
        );
    }
    carry
}

/// Runs as many blocks of `N` limbs as fit, and returns what is left of the operands.
#[inline(always)]
fn blocks<'a, const N: usize, const SUB: u8>(
    adx: HasAdx,
    (t, a): (&'a mut [u64], &'a [u64]),
    b: u64,
    carry: &mut u64,
) -> (&'a mut [u64], &'a [u64]) {
    let ((t_blocks, t_rest), (a_blocks, a_rest)) = (t.as_chunks_mut(), a.as_chunks());
    for (t, a) in t_blocks.iter_mut().zip(a_blocks) {
        *carry = block::<N, SUB>(adx, t, a, b, *carry);
    }
    (t_rest, a_rest)
}

#[inline(always)]
fn row<const SUB: u8>(adx: HasAdx, t: &mut [u64], a: &[u64], b: u64) -> u64 {
    assert_eq!(t.len(), a.len());
    let mut carry = 0;
    let rest = blocks::<8, SUB>(adx, (t, a), b, &mut carry);
    let rest = blocks::<4, SUB>(adx, rest, b, &mut carry);
    let rest = blocks::<2, SUB>(adx, rest, b, &mut carry);
    blocks::<1, SUB>(adx, rest, b, &mut carry);
    carry
}

impl Loops for HasAdx {
    fn add_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64 {
        row::<0>(self, t, a, b)
    }

    #[inline]
    fn sub_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64 {
        row::<1>(self, t, a, b)
    }

    #[inline(always)]
    fn rows(self, window: Window, t: &mut [u64], a: &[u64], b: &[u64; 8]) -> Window {
        let ((t_groups, t_rest), (a_groups, a_rest)) = (t.as_chunks_mut(), a.as_chunks());
        let window = adx_window::rows::<8>(self, window, t_groups, a_groups, b);
        adx_window::rows::<1>(
            self,
            window,
            t_rest.as_chunks_mut().0,
            a_rest.as_chunks().0,
            b,
        )
    }

    #[inline(always)]
    fn triangle(self, t: &mut [u64; 8], a: &[u64; 8]) -> Window {
        adx_window::triangle(self, t, a)
    }

    #[inline(always)]
    fn clear(self, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window {
        adx_window::clear(self, t, m, k)
    }

    /// The doubling is on one carry chain, the squares on the other.
    #[inline(always)]
    fn double_and_add_diagonal(self, t: &mut [u64], a: &[u64]) {
        assert_eq!(t.len(), 2 * a.len());
        // SAFETY: each step reads one limb of `a` and rewrites two of `t`, and there are `a.len()` steps. The first
        // loop takes one in a turn, and the second eight.
        unsafe {
            asm!(
                "xor edx, edx",
                ".irp steps, 1, 8",
                "jmp 3f",
                "2:",
                ".irp i, 0, 1, 2, 3, 4, 5, 6, 7",
                r".if \i < \steps",
                r"  mov rdx, [{a} + 8*\i]",
                "   mulx rdx, {low}, rdx",
                r"  mov {even}, [{t} + 16*\i]",
                r"  mov {odd}, [{t} + 16*\i + 8]",
                "   adcx {even}, {even}",
                "   adcx {odd}, {odd}",
                "   adox {even}, {low}",
                "   adox {odd}, rdx",
                r"  mov [{t} + 16*\i], {even}",
                r"  mov [{t} + 16*\i + 8], {odd}",
                ".endif",
                ".endr",
                // `lea` and `jrcxz` count without touching either flag.
                r"lea {a}, [{a} + 8*\steps]",
                r"lea {t}, [{t} + 16*\steps]",
                "lea rcx, [rcx - 1]",
                "3: jrcxz 4f",
                "jmp 2b",
                "4: mov rcx, {groups}",
                ".endr",
                t = inout(reg) t.as_mut_ptr() => _, a = inout(reg) a.as_ptr() => _, groups = in(reg) a.len() / 8,
                low = out(reg) _, even = out(reg) _, odd = out(reg) _,
                inout("rcx") a.len() % 8 => _, out("rdx") _,
                options(nostack),
            );
        }
    }
}
