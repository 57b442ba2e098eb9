//! Helpers that the unit tests of every layer share: operands, a seeded random generator, and ways
//! to report a skipped test. The one test here repeats the arithmetic tests on the other kernels.

#[path = "../tests/common/operands.rs"]
mod operands;

use std::io::Write;

pub(crate) use operands::{Operands, oracle, rng};

use crate::kernel::Kernel;

/// Reports that the current test, or a part of it, does not run here, and why.
pub(crate) fn skip(reason: &str) {
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    let line = format!("skipped {test}: {reason}\n");

    // The test harness hides what `eprintln!` writes, so the line goes straight to the stream.
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// Reports that the current test leaves out `kernel`, and why that kernel is not available.
pub(crate) fn skip_kernel(kernel: Kernel) {
    let cause = if kernel > Kernel::detected() {
        "this CPU cannot run"
    } else {
        "TOTIENT_KERNEL rules out"
    };
    skip(&format!("{cause} the {} kernel", kernel.name()));
}

/// A process runs only one kernel, so this test runs the arithmetic tests again in a child process
/// for each kernel below the active one.
#[test]
fn on_every_kernel() {
    let active = Kernel::active();
    operands::repeat_on_lower_kernels(
        active.name(),
        &["limbs::", "modular::", "rsa::", "prime::list::"],
    );

    for kernel in Kernel::ALL {
        if kernel > active {
            skip_kernel(kernel);
        }
    }
}
