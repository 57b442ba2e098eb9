//! The scalar loops on `mulx`, `adcx` and `adox`.
//!
//! `mulx` leaves the flags alone, and `adcx` and `adox` each use one of them, so the low and the
//! high halves of a row of products are summed in two carry chains at once. Whole groups of eight
//! multiplier limbs go through a [`Window`]; the limbs left over take a row each.

use std::arch::asm;

use super::portable::add;
use super::strip::Window;

/// `t += a·b + carry` on `N ≤ 8` limbs, or with `SUB`, `t -= a·b + carry`; returns the limb out.
#[inline]
#[target_feature(enable = "adx,bmi2")]
fn block<const N: usize, const SUB: u8>(t: &mut [u64; N], a: &[u64; N], b: u64, mut carry: u64) -> u64 {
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
#[inline]
#[target_feature(enable = "adx,bmi2")]
fn blocks<'a, const N: usize, const SUB: u8>(
    (t, a): (&'a mut [u64], &'a [u64]),
    b: u64,
    carry: &mut u64,
) -> (&'a mut [u64], &'a [u64]) {
    let ((t_blocks, t_rest), (a_blocks, a_rest)) = (t.as_chunks_mut(), a.as_chunks());
    for (t, a) in t_blocks.iter_mut().zip(a_blocks) {
        *carry = block::<N, SUB>(t, a, b, *carry);
    }
    (t_rest, a_rest)
}

#[inline]
#[target_feature(enable = "adx,bmi2")]
fn row<const SUB: u8>(t: &mut [u64], a: &[u64], b: u64) -> u64 {
    assert_eq!(t.len(), a.len());
    let mut carry = 0;
    let rest = blocks::<8, SUB>((t, a), b, &mut carry);
    let rest = blocks::<4, SUB>(rest, b, &mut carry);
    let rest = blocks::<2, SUB>(rest, b, &mut carry);
    blocks::<1, SUB>(rest, b, &mut carry);
    carry
}

#[target_feature(enable = "adx,bmi2")]
pub(super) fn add_mul(t: &mut [u64], a: &[u64], b: u64) -> u64 {
    row::<0>(t, a, b)
}

#[target_feature(enable = "adx,bmi2")]
pub(super) fn sub_mul(t: &mut [u64], a: &[u64], b: u64) -> u64 {
    row::<1>(t, a, b)
}

#[target_feature(enable = "adx,bmi2")]
pub(super) fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    let n = a.len();
    assert_eq!(out.len(), n + b.len());
    out[..n].fill(0);
    let (groups, rest) = b.as_chunks();
    for (i, group) in groups.iter().enumerate() {
        let (t, above) = out[8 * i..].split_at_mut(n);
        let mut window = Window::default();
        window.rows(t, a, group);
        above[..8].copy_from_slice(&window.0);
    }
    for i in b.len() - rest.len()..b.len() {
        out[i + n] = add_mul(&mut out[i..i + n], a, b[i]);
    }
}

#[target_feature(enable = "adx,bmi2")]
pub(super) fn square(out: &mut [u64], a: &[u64]) {
    let n = a.len();
    assert_eq!(out.len(), 2 * n);
    out[..n].fill(0);
    let (groups, rest) = a.as_chunks();
    for (i, group) in groups.iter().enumerate() {
        // The group times itself, then times all the limbs above it.
        let (t, above) = out[16 * i..].split_at_mut(n - 8 * i);
        let (head, t) = t.split_first_chunk_mut().expect("the group lies within a");
        let mut window = Window::triangle(head, group);
        window.rows(t, &a[8 * i + 8..], group);
        above[..8].copy_from_slice(&window.0);
    }
    for i in n - rest.len()..n {
        out[i + n] = add_mul(&mut out[2 * i + 1..i + n], &a[i + 1..], a[i]);
    }
    double_and_add_diagonal(out, a);
}

/// `t = 2t + Σ aᵢ²·B²ⁱ`: the doubling on one carry chain, the squares on the other.
#[inline]
#[target_feature(enable = "adx,bmi2")]
fn double_and_add_diagonal(t: &mut [u64], a: &[u64]) {
    assert_eq!(t.len(), 2 * a.len());
    // SAFETY: each of the `a.len()` turns reads one limb of `a` and rewrites two of `t`.
    unsafe {
        asm!(
            "xor edx, edx",
            "2: jrcxz 3f", // `lea` and `jrcxz` count without touching either flag
            "mov rdx, [{a}]",
            "mulx rdx, {low}, rdx",
            "mov {even}, [{t}]",
            "mov {odd}, [{t} + 8]",
            "adcx {even}, {even}",
            "adcx {odd}, {odd}",
            "adox {even}, {low}",
            "adox {odd}, rdx",
            "mov [{t}], {even}",
            "mov [{t} + 8], {odd}",
            "lea {a}, [{a} + 8]",
            "lea {t}, [{t} + 16]",
            "lea rcx, [rcx - 1]",
            "jmp 2b",
            "3:",
            t = inout(reg) t.as_mut_ptr() => _, a = inout(reg) a.as_ptr() => _,
            inout("rcx") a.len() => _, out("rdx") _,
            low = out(reg) _, even = out(reg) _, odd = out(reg) _,
            options(nostack),
        );
    }
}

#[target_feature(enable = "adx,bmi2")]
pub(super) fn reduce(t: &mut [u64], m: &[u64], k: u64) -> bool {
    let n = m.len();
    assert_eq!(t.len(), 2 * n);
    let mut carry = false;
    for i in 0..n % 8 {
        let q = t[i].wrapping_mul(k);
        let top = add_mul(&mut t[i..i + n], m, q);
        (t[i + n], carry) = t[i + n].carrying_add(top, carry);
    }
    let Some((m_head, m_rest)) = m.split_first_chunk() else { return carry };
    for i in (n % 8..n).step_by(8) {
        // The eight limbs that are cleared make room for the eight quotient limbs that clear them.
        let (t, above) = t[i..].split_at_mut(n);
        let (q, t) = t.split_first_chunk_mut().expect("m has eight limbs");
        let mut window = Window::clear(q, m_head, k);
        window.rows(t, m_rest, q);
        carry = add(&mut above[..8], &window.0, carry);
    }
    carry
}

#[cfg(test)]
mod tests {
    use super::super::portable;
    use crate::kernel::Kernel;
    use crate::testing::Operands;

    #[test]
    fn agrees_with_the_portable_twin() {
        if Kernel::detected() < Kernel::Adx {
            return eprintln!("skipped: this CPU has no ADX");
        }
        let mut operands = Operands::new(1);
        for (n, other) in (0..=41).flat_map(|n| (0..=26).map(move |other| (n, other))) {
            let (a, b, t, k) =
                (operands.limbs(n), operands.limbs(other), operands.limbs(2 * n), operands.word());
            let mut m = operands.limbs(n);
            m.iter_mut().take(1).for_each(|low| *low |= 1);
            let inverse = m.first().map_or(0, |&low| crate::limbs::word::inverse(low).wrapping_neg());
            macro_rules! results {
                ($kernel:ident) => {{
                    let (mut sum, mut difference) = (t[..n].to_vec(), t[..n].to_vec());
                    let (mut product, mut square, mut reduced) = (vec![k; n + other], t.clone(), t.clone());
                    let carries =
                        ($kernel::add_mul(&mut sum, &a, k), $kernel::sub_mul(&mut difference, &a, k));
                    $kernel::mul(&mut product, &a, &b);
                    $kernel::square(&mut square, &a);
                    let carry = $kernel::reduce(&mut reduced, &m, inverse);
                    (sum, difference, carries, product, square, reduced.split_off(n), carry)
                }};
            }
            // SAFETY: ADX was detected above.
            assert_eq!(unsafe { results!(super) }, results!(portable), "{n} by {other} limbs");
        }
    }
}
