//! The scalar inner loops in x86-64 assembly, with the instructions of BMI2 and ADX.
//!
//! | instruction | effect |
//! | --- | --- |
//! | `mulx high, low, x` | `high:low = rdx·x`, and no flag changes |
//! | `adcx a, b` | `a += b + CF`, and only the carry flag CF changes |
//! | `adox a, b` | `a += b + OF`, and only the overflow flag OF changes |
//!
//! A multiply-and-add needs two additions for each limb, and with these instructions the two carry
//! chains run side by side. An `xor` of a register with itself starts both chains by clearing both
//! flags, whereas `mov`, `not` and `lea` leave the flags alone.
//!
//! The assembler does the unrolling: `.irp i, 0, 1, 2` repeats the lines up to `.endr` with `\i`
//! replaced by each value, and `.if` keeps or drops lines at build time.
//!
//! A [`HasAdx`] is a *token*: a value that exists only if the CPU has these instructions.
//!
//! The loops that multiply by a group of eight limbs at once are in [`adx_window`].

use std::arch::asm;

use super::adx_window;
use super::schoolbook::{InnerLoops, Window};
use crate::kernel::choice::HasAdx;

// The values of the const parameter `SUB` of the functions below. They are numbers because the
// assembler's `.if` reads them.
const ADD: u8 = 0;
const SUBTRACT: u8 = 1;

/// Adds `a·b + carry` to the `N ≤ 8` limbs of `t`, or subtracts it if `SUB` is [`SUBTRACT`].
/// Returns the limb that is carried out or borrowed.
#[inline(always)]
fn mul_block<const N: usize, const SUB: u8>(
    _: HasAdx,
    t: &mut [u64; N],
    a: &[u64; N],
    b: u64,
    mut carry: u64,
) -> u64 {
    // SAFETY: the token proves that the CPU has the instructions. The code reads the N limbs of
    // `a`, and reads and writes the N limbs of `t`.
    unsafe {
        asm!(
            "xor {low:e}, {low:e}",
            ".irp i, 0, 1, 2, 3, 4, 5, 6, 7",
            r".if \i < {n}",
            // The CF chain makes limb i of a·b: this low half plus the high half before it.
            r"  mulx {high}, {low}, [{a} + 8*\i]",
            "   adcx {low}, {carry}",
            // The OF chain combines that limb with t[i].
            "   .if {sub}",
            // `adox` cannot subtract, so use t − x = !(!t + x). `carry` is free as a temporary.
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
            // Add both flags to the last high half. The whole sum fits in N + 1 limbs, so this
            // cannot overflow.
            "mov {low:e}, 0",
            "adcx {carry}, {low}",
            "adox {carry}, {low}",
            n = const N,
            sub = const SUB,
            t = in(reg) t.as_mut_ptr(),
            a = in(reg) a.as_ptr(),
            in("rdx") b,
            carry = inout(reg) carry,
            low = out(reg) _,
            high = out(reg) _,
            options(nostack),
        );
    }
    carry
}

/// Runs [`mul_block`] on as many blocks of `N` limbs as fit, and returns what is left of `t` and
/// of `a`.
#[inline(always)]
fn mul_blocks<'a, const N: usize, const SUB: u8>(
    adx: HasAdx,
    t: &'a mut [u64],
    a: &'a [u64],
    b: u64,
    carry: &mut u64,
) -> (&'a mut [u64], &'a [u64]) {
    let (t_blocks, t_rest) = t.as_chunks_mut();
    let (a_blocks, a_rest) = a.as_chunks();
    for (t, a) in t_blocks.iter_mut().zip(a_blocks) {
        *carry = mul_block::<N, SUB>(adx, t, a, b, *carry);
    }
    (t_rest, a_rest)
}

/// Adds `a·b` to `t`, or subtracts it if `SUB` is [`SUBTRACT`], for slices of equal length. Returns
/// the limb that is carried out or borrowed.
#[inline(always)]
fn mul_by_limb<const SUB: u8>(adx: HasAdx, t: &mut [u64], a: &[u64], b: u64) -> u64 {
    assert_eq!(t.len(), a.len());
    let mut carry = 0;
    let (t, a) = mul_blocks::<8, SUB>(adx, t, a, b, &mut carry);
    let (t, a) = mul_blocks::<4, SUB>(adx, t, a, b, &mut carry);
    let (t, a) = mul_blocks::<2, SUB>(adx, t, a, b, &mut carry);
    mul_blocks::<1, SUB>(adx, t, a, b, &mut carry);
    carry
}

impl InnerLoops for HasAdx {
    #[inline]
    fn add_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64 {
        mul_by_limb::<ADD>(self, t, a, b)
    }

    #[inline]
    fn sub_mul(self, t: &mut [u64], a: &[u64], b: u64) -> u64 {
        mul_by_limb::<SUBTRACT>(self, t, a, b)
    }

    #[inline(always)]
    fn add_mul_group(self, window: Window, t: &mut [u64], a: &[u64], group: &[u64; 8]) -> Window {
        let (t_groups, t_rest) = t.as_chunks_mut();
        let (a_groups, a_rest) = a.as_chunks();
        let window = adx_window::add_rows::<8>(self, window, t_groups, a_groups, group);

        let (t_singles, _) = t_rest.as_chunks_mut();
        let (a_singles, _) = a_rest.as_chunks();
        adx_window::add_rows::<1>(self, window, t_singles, a_singles, group)
    }

    #[inline(always)]
    fn add_cross_products(self, t: &mut [u64; 8], a: &[u64; 8]) -> Window {
        adx_window::add_cross_products(self, t, a)
    }

    #[inline(always)]
    fn reduce_group(self, t: &mut [u64; 8], m: &[u64; 8], k: u64) -> Window {
        adx_window::reduce_group(self, t, m, k)
    }

    /// Doubles `t` on the CF chain and adds the squares on the OF chain.
    ///
    /// Both chains run unbroken over the whole length, so the loops count with `lea` and `jrcxz`,
    /// which touch neither flag.
    #[inline(always)]
    fn double_and_add_diagonal(self, t: &mut [u64], a: &[u64]) {
        assert_eq!(t.len(), 2 * a.len());
        // SAFETY: `self` proves that the CPU has the instructions. Each step reads one limb of `a`
        // and rewrites two limbs of `t`. The two loops take `a.len()` steps together, and `t` has
        // twice that many limbs.
        unsafe {
            asm!(
                "xor edx, edx",
                // The loop is assembled twice, and rcx counts its iterations. The first copy takes
                // one step, `a.len() % 8` times. The second takes eight steps, `a.len() / 8` times.
                ".irp steps, 1, 8",
                "jmp 3f",
                "2:",
                ".irp i, 0, 1, 2, 3, 4, 5, 6, 7",
                r".if \i < \steps",
                // rdx:low = a[i]²
                r"  mov rdx, [{a} + 8*\i]",
                "   mulx rdx, {low}, rdx",
                // Double t[2i] and t[2i + 1].
                r"  mov {even}, [{t} + 16*\i]",
                r"  mov {odd}, [{t} + 16*\i + 8]",
                "   adcx {even}, {even}",
                "   adcx {odd}, {odd}",
                // Add the square and store.
                "   adox {even}, {low}",
                "   adox {odd}, rdx",
                r"  mov [{t} + 16*\i], {even}",
                r"  mov [{t} + 16*\i + 8], {odd}",
                ".endif",
                ".endr",
                // Advance, and repeat until rcx is zero.
                r"lea {a}, [{a} + 8*\steps]",
                r"lea {t}, [{t} + 16*\steps]",
                "lea rcx, [rcx - 1]",
                "3: jrcxz 4f",
                "jmp 2b",
                "4: mov rcx, {groups}",
                ".endr",
                t = inout(reg) t.as_mut_ptr() => _,
                a = inout(reg) a.as_ptr() => _,
                groups = in(reg) a.len() / 8,
                low = out(reg) _,
                even = out(reg) _,
                odd = out(reg) _,
                inout("rcx") a.len() % 8 => _,
                out("rdx") _,
                options(nostack),
            );
        }
    }
}
