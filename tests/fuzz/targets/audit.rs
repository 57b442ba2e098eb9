//! The files of an audit. Under `--cfg fuzzing` its window is 4 KiB, so a short input is cut as a long one is.

use std::collections::HashSet;
use std::num::NonZeroUsize;

use crate::audit::{Blocklist, Collector, Inventory, Rules};

/// Any file is read to its end, and no two of its keys have one index.
pub(super) fn fleets(bytes: &[u8]) {
    let blocklist = Blocklist::new(bytes.to_vec()).ok();
    for is_named in [false, true] {
        let keys = Collector::new(true)
            .collect(bytes, 0, is_named)
            .unwrap()
            .keys;
        let indices: HashSet<_> = keys.iter().map(|key| key.index).collect();
        assert!(indices.len() == keys.len() && !indices.contains(&0));

        if is_named {
            let rules = Rules {
                min_bits: 2048,
                blocklist: blocklist.as_ref(),
            };
            let mut fleet = Inventory::new(keys);
            fleet.check_each(&rules, NonZeroUsize::MIN, &|_| ());
            fleet.compare(NonZeroUsize::MIN, &|_| ());
        }
    }
}
