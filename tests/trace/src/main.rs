//! The trace comparison, which checks that operations on different secrets run the same machine
//! code on the same addresses.
//!
//! `.ci/trace` runs this program, and `docs/security.md` says what the comparison can show. There
//! are no stored traces: the inputs of each case are compared with each other.
//!
//! - `trace KERNEL` single-steps this machine's own code (see `stepper`).
//! - `trace qemu PROGRAM` traces `PROGRAM`, an aarch64 build of this program (see `qemu`).
//! - `trace guest OPERATION` is the command that runs inside qemu.

#![cfg_attr(
    not(target_arch = "x86_64"),
    allow(dead_code, reason = "the guest does not single-step")
)]

mod arena;
mod cases;
mod operation;
mod qemu;
#[cfg(target_arch = "x86_64")]
mod stepper;

use cases::{Case, Expect};

/// Identical traces must be longer than this, so that an operation cannot pass by doing nothing.
const MIN_STEPS: usize = 10_000;

/// The steps that an operation took on one input, in order.
type Trace = Vec<Step>;

/// One instruction or, under qemu, one block of instructions.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Step {
    /// The low 32 bits of the address of the code.
    code: u32,
    /// A hash of the addresses that the instruction reads and writes. It is zero under qemu.
    data: u32,
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        ["guest", operation] => qemu::run_guest(operation),
        ["qemu", program] => compare_under_qemu(program),
        #[cfg(target_arch = "x86_64")]
        [kernel] => compare_by_single_stepping(kernel),
        _ => panic!("usage: TOTIENT_KERNEL=KERNEL trace KERNEL, or trace qemu PROGRAM"),
    }
}

/// Checks the cases on `program`, an aarch64 build of this program.
fn compare_under_qemu(program: &str) {
    for case in &cases::all() {
        // The log of qemu has no addresses of data, so it cannot catch this control.
        if case.expect == Expect::OtherAddress {
            continue;
        }
        check_case("aarch64", case, &qemu::traces(program, case));
    }
}

/// Checks the cases on `kernel`, or skips them if the library is not using that kernel.
#[cfg(target_arch = "x86_64")]
fn compare_by_single_stepping(kernel: &str) {
    if totient::kernel_name() != Ok(kernel) {
        println!("skipped {kernel}: this CPU lacks it");
        return;
    }
    for case in &cases::all() {
        check_case(kernel, case, &stepper::traces(case));
    }
}

/// Prints a line of the report if `traces` compare as `case` expects, and panics otherwise.
fn check_case(target: &str, case: &Case, traces: &[Trace]) {
    let name = case.name;
    let first = &traces[0];
    let last = &traces[traces.len() - 1];
    assert_eq!(
        traces.len(),
        case.inputs.len(),
        "{name}: a trace is missing"
    );

    // Whatever the case expects, no trace but the last may differ from the first.
    let must_be_identical = if case.expect == Expect::Same {
        traces
    } else {
        &traces[..traces.len() - 1]
    };
    for trace in must_be_identical {
        assert_identical(name, first, trace);
    }

    let steps = first.len();
    let common = common_prefix_len(first, last);
    let (is_as_expected, finding) = match case.expect {
        Expect::Same => (steps > MIN_STEPS, format!("one sequence of {steps} steps")),
        Expect::SameUntilVerdict => {
            // Validity must be decided within the last 1% of the trace.
            let tail = steps.max(last.len()) - common;
            let finding =
                format!("one sequence of {common} steps, and at most {tail} after the verdict");
            (tail < steps / 100, finding)
        }
        Expect::OtherCode => {
            let is_caught = !runs_same_code(first, last);
            (is_caught, format!("caught at step {common}"))
        }
        Expect::OtherAddress => {
            let is_caught = runs_same_code(first, last) && first != last;
            (is_caught, format!("caught at step {common}"))
        }
    };
    assert!(
        is_as_expected,
        "{name}: {:?} was expected, and {common} of {steps} steps agree",
        case.expect
    );
    println!("{target}, {name}: {finding}");
}

/// Panics if two traces of the case `name` differ, and shows the first step at which they do.
fn assert_identical(name: &str, a: &Trace, b: &Trace) {
    let index = common_prefix_len(a, b);
    assert!(
        a == b,
        "{name} leaks at step {index}: {:x?} or {:x?}",
        a.get(index),
        b.get(index)
    );
}

/// Returns the number of steps before the first difference between two traces.
fn common_prefix_len(a: &Trace, b: &Trace) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Returns whether two traces run the same instructions, whatever data those access.
fn runs_same_code(a: &Trace, b: &Trace) -> bool {
    let code_of_a = a.iter().map(|step| step.code);
    let code_of_b = b.iter().map(|step| step.code);
    code_of_a.eq(code_of_b)
}
