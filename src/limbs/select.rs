//! Reads a table at a secret index, in constant time.
//!
//! Indexing would reveal the index through the cache. So every entry is read, and masks keep only
//! the wanted one.

use super::mask::Mask;

/// Fills `out` with the words from `start` on of entry `index` of `table`, whose entries have
/// `entry_len` words each. Only `index` may be secret.
pub(crate) fn select(out: &mut [u64], table: &[u64], entry_len: usize, start: usize, index: u64) {
    let (out, start) = select_chunks::<16>(out, table, entry_len, start, index);
    let (out, start) = select_chunks::<8>(out, table, entry_len, start, index);
    select_chunks::<1>(out, table, entry_len, start, index);
}

/// Does [`select`] for as many chunks of `N` words as fit in `out`. Each pass over the table
/// gathers one chunk in registers.
///
/// Returns the rest of `out`, and the position in an entry at which that rest starts.
#[inline(always)]
fn select_chunks<'a, const N: usize>(
    out: &'a mut [u64],
    table: &[u64],
    entry_len: usize,
    mut start: usize,
    index: u64,
) -> (&'a mut [u64], usize) {
    let (chunks, rest) = out.as_chunks_mut::<N>();
    for chunk in chunks {
        let mut chosen = [0; N];
        for (entry, entry_index) in table.chunks_exact(entry_len).zip(0u64..) {
            let is_wanted = Mask::equal(entry_index, index);
            for (chosen, &word) in chosen.iter_mut().zip(&entry[start..start + N]) {
                *chosen |= is_wanted.keep(word);
            }
        }
        *chunk = chosen;
        start += N;
    }
    (rest, start)
}
