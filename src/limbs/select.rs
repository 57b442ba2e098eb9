//! Reading a table at a secret index.

use super::mask::Mask;

/// Sets `x` from the words at `start` in entry `index` of `table`, whose entries have `len` words. Reads every
/// entry.
pub(crate) fn select(x: &mut [u64], table: &[u64], len: usize, start: usize, index: u64) {
    let rest = columns::<16>((x, start), table, len, index);
    let rest = columns::<8>(rest, table, len, index);
    columns::<1>(rest, table, len, index);
}

/// Goes down the table `N` words at a time, which gather in registers. Returns what is left, and its start.
#[inline(always)]
fn columns<'a, const N: usize>(
    (x, mut start): (&'a mut [u64], usize),
    table: &[u64],
    len: usize,
    index: u64,
) -> (&'a mut [u64], usize) {
    let (parts, rest) = x.as_chunks_mut::<N>();
    for part in parts {
        let mut chosen = [0; N];
        for (entry, i) in table.chunks_exact(len).zip(0u64..) {
            let wanted = Mask::equal(i, index);
            for (chosen, &word) in chosen.iter_mut().zip(&entry[start..start + N]) {
                *chosen |= wanted.keep(word);
            }
        }
        (*part, start) = (chosen, start + N);
    }
    (rest, start)
}
