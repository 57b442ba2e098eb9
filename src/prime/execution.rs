//! Shares the tests on a list of numbers among lanes, rings and threads.
//!
//! Neighbouring numbers of one length are tested together: in [`lanes`] where that is faster, and
//! otherwise in the slots of a ring. Each such run of numbers is a *job* for one thread.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::lanes;
use crate::kernel::vector::multiplies_in_floats;
use crate::limbs::compare::bits_vartime;
use crate::modular::{Reduction, public};
use crate::parallel;

/// The least work, in powers times bits squared, that repays starting threads.
const MIN_WORK_FOR_THREADS: u64 = 1 << 22;

/// The work of a job in lanes, in the same unit. It repays making the lanes, and is still small
/// enough to share evenly among threads.
const WORK_PER_JOB: u64 = 1 << 21;

/// Up to this many bits, making a ring costs so much that lanes are faster even for one number.
const MAX_BITS_FOR_SPARSE_LANES: u64 = 256;

/// From this many bits up, a ring is as fast as the lanes for Miller-Rabin, and faster where the
/// slots share one exponent.
const MIN_BITS_FOR_RINGS: u64 = 1100;

/// The same for a kernel whose rings multiply in floats, which are faster than the lanes' integers.
const MIN_BITS_FOR_FLOAT_RINGS: u64 = 480;

/// The test that each number is to get.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Work {
    MillerRabin,
    /// A round of Fermat's test or of Solovay-Strassen, which never run in lanes.
    OtherPower,
    Lucas,
}

impl Work {
    /// Returns the number of modular powers that one test counts as.
    fn powers(self) -> u64 {
        match self {
            Self::MillerRabin | Self::OtherPower => 1,
            Self::Lucas => 3,
        }
    }

    /// Returns the work of one test on `bits` bits, in powers times bits squared.
    fn amount(self, bits: u64) -> u64 {
        bits.saturating_pow(2).saturating_mul(self.powers())
    }
}

/// Neighbouring numbers that one thread tests together.
pub(super) struct Job {
    /// The positions of the numbers in the list.
    pub(super) range: Range<usize>,
    /// Whether the numbers are to be tested in lanes. If not, they fit in one ring.
    pub(super) is_in_lanes: bool,
}

/// The settings that say how the arithmetic of a test is carried out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Execution {
    pub(super) reduction: Reduction,
    pub(super) threads: NonZeroUsize,
}

impl Execution {
    /// The fastest reduction, on one thread.
    pub(super) const DEFAULT: Self = Self {
        reduction: Reduction::Auto,
        threads: NonZeroUsize::MIN,
    };

    /// Returns how many moduli of `bits` bits go in one ring.
    pub(super) fn slots(self, bits: u64) -> usize {
        public::slot_count(bits, self.reduction)
    }

    /// Cuts `numbers` into jobs, and joins the results of `test` on each. Those must be one for
    /// each number of the job.
    pub(super) fn run<T: Send>(
        self,
        numbers: &[&[u64]],
        work: Work,
        test: &(dyn Fn(&Job) -> Vec<T> + Sync),
    ) -> Vec<T> {
        let mut jobs = Vec::new();
        let mut total_work = 0u64;
        let mut start = 0;
        for alike in numbers.chunk_by(|a, b| can_share(a, b)) {
            let bits = alike.iter().map(|n| bits_vartime(n)).max().unwrap_or(0);
            let amount = work.amount(bits).saturating_mul(alike.len() as u64);
            total_work = total_work.saturating_add(amount);

            self.add_jobs(&mut jobs, start..start + alike.len(), bits, work);
            start += alike.len();
        }

        let threads = if total_work < MIN_WORK_FOR_THREADS {
            NonZeroUsize::MIN
        } else {
            self.threads
        };
        let mut results = Vec::with_capacity(numbers.len());
        for job_results in parallel::map(threads, &jobs, test) {
            results.extend(job_results);
        }
        results
    }

    /// Appends the jobs for the numbers in `range`, which can all be tested together and have up to
    /// `bits` bits.
    fn add_jobs(self, jobs: &mut Vec<Job>, range: Range<usize>, bits: u64, work: Work) {
        let mut end_of_lanes = range.start;
        if let Some(lanes) = self.lanes(bits, work) {
            // A last group that would leave half of the lanes empty goes to rings.
            let remainder = range.len() % lanes;
            let is_worth_a_group = 2 * remainder > lanes || bits <= MAX_BITS_FOR_SPARSE_LANES;
            end_of_lanes = range.end - if is_worth_a_group { 0 } else { remainder };

            let job_len = (WORK_PER_JOB / work.amount(bits)).max(1) as usize;
            let groups =
                parallel::pieces(range.start..end_of_lanes, job_len.next_multiple_of(lanes));
            jobs.extend(groups.map(|range| Job {
                range,
                is_in_lanes: true,
            }));
        }

        // Outside the lanes, the Lucas test takes one number at a time.
        let slots = if work == Work::Lucas {
            1
        } else {
            self.slots(bits)
        };
        let rings = parallel::pieces(end_of_lanes..range.end, slots);
        jobs.extend(rings.map(|range| Job {
            range,
            is_in_lanes: false,
        }));
    }

    /// Returns the number of lanes for `work` on `bits` bits, or `None` if lanes are not to be
    /// used.
    fn lanes(self, bits: u64, work: Work) -> Option<usize> {
        let suits_lanes = match work {
            Work::MillerRabin if multiplies_in_floats() => bits < MIN_BITS_FOR_FLOAT_RINGS,
            Work::MillerRabin => bits < MIN_BITS_FOR_RINGS,
            Work::OtherPower => false,
            Work::Lucas => self.slots(bits) > 1 || bits < MIN_BITS_FOR_RINGS,
        };
        if !suits_lanes || self.reduction == Reduction::Barrett {
            return None;
        }
        lanes::lane_count(bits)
    }
}

/// Returns whether two numbers may be tested together, which takes odd numbers of about one length.
fn can_share(a: &[u64], b: &[u64]) -> bool {
    a.len() == b.len() && a[0] % 2 == 1 && b[0] % 2 == 1
}
