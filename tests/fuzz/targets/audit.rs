//! The files of an audit. Under `--cfg fuzzing` its window is 4 KiB, so a short input is cut as a long one is.

use std::num::NonZeroUsize;

use crate::audit::{Blocklist, Fleet, Harvest, Quota};

/// Any file is read to its end, and its keys come in order.
pub(super) fn fleets(bytes: &[u8]) {
    let blocklist = Blocklist::new(bytes.to_vec()).ok();
    for is_named in [false, true] {
        let sightings = Harvest::of(bytes, 0, is_named, &Quota::default())
            .unwrap()
            .sightings;
        assert!(sightings.is_sorted_by(|a, b| a.index < b.index));
        if is_named {
            let mut fleet = Fleet::new(sightings);
            fleet.check_each(blocklist.as_ref(), NonZeroUsize::MIN, &|_| ());
            fleet.compare(NonZeroUsize::MIN, &|_| ());
        }
    }
}
