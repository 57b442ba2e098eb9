//! Reading a table at a secret index.

use super::mask::Mask;

/// Sets `x` from entry `index` of `table`, in which an entry starts every `stride` words. Reads every
/// entry.
pub(crate) fn select(x: &mut [u64], table: &[u64], stride: usize, index: u64) {
    let mut done = 0;
    columns::<16>(x, table, stride, index, &mut done);
    columns::<8>(x, table, stride, index, &mut done);
    columns::<1>(x, table, stride, index, &mut done);
}

/// Goes down the table `N` words at a time, which gather in registers.
#[inline(always)]
fn columns<const N: usize>(x: &mut [u64], table: &[u64], stride: usize, index: u64, done: &mut usize) {
    for part in x[*done..].as_chunks_mut::<N>().0 {
        let mut chosen = [0; N];
        for (entry, i) in table[*done..].chunks(stride).zip(0u64..) {
            let wanted = Mask::equal(i, index);
            for (chosen, &word) in chosen.iter_mut().zip(&entry[..N]) {
                *chosen |= wanted.keep(word);
            }
        }
        (*part, *done) = (chosen, *done + N);
    }
}
