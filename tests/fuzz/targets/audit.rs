//! The fuzz target for the files that an audit reads.
//!
//! An audit reads a file one window at a time. Under `--cfg fuzzing` the window is only 4 KiB, so
//! that even a short input is split as a long file would be.

use std::collections::HashSet;
use std::num::NonZeroUsize;

use crate::audit::{Blocklist, Collector, Inventory, Rules};

/// Checks that an audit reads any file without an error, and gives each key its own index, counting
/// from 1. The input also serves as the blocklist, if it is a valid one.
pub(super) fn audits(bytes: &[u8]) {
    let blocklist = Blocklist::new(bytes.to_vec()).ok();

    // An audit may give up on a file that it found in a folder, but not on one that the user named.
    for is_named in [false, true] {
        let forbids_private_keys = true;
        let collector = Collector::new(forbids_private_keys);
        let keys = collector.collect(bytes, 0, is_named).unwrap().keys;

        let indices: HashSet<_> = keys.iter().map(|key| key.index).collect();
        assert_eq!(indices.len(), keys.len());
        assert!(!indices.contains(&0));

        if is_named {
            let rules = Rules {
                min_bits: 2048,
                blocklist: blocklist.as_ref(),
            };
            let one_thread = NonZeroUsize::MIN;
            let mut inventory = Inventory::new(keys);
            inventory.check_each(&rules, one_thread, &|_| ());
            inventory.compare(one_thread, &|_| ());
        }
    }
}
