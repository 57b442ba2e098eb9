//! The trace comparison: operations on different secrets must run the same machine code on the same addresses.
//!
//! `trace KERNEL` steps through this machine's code. `trace qemu PROGRAM` follows this program's build for aarch64,
//! which it starts as `PROGRAM guest OPERATION`.

#![cfg_attr(
    not(target_arch = "x86_64"),
    allow(dead_code, reason = "a guest only performs")
)]

mod arena;
mod cases;
mod operation;
mod qemu;
#[cfg(target_arch = "x86_64")]
mod stepper;

use cases::{Case, Expect};

/// What ran, in order.
type Trace = Vec<Step>;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Step {
    /// The low half of the address of the code.
    code: u32,
    /// A hash of the addresses that it reads and writes.
    data: u32,
}

/// How many steps the two have in common.
fn shared(a: &Trace, b: &Trace) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

fn judge(target: &str, case: &Case, traces: &[Trace]) {
    let (name, first, last) = (case.name, &traces[0], &traces[traces.len() - 1]);
    assert_eq!(
        traces.len(),
        case.inputs.len(),
        "{name}: a trace is missing"
    );
    let alike = if case.expect == Expect::Same {
        traces
    } else {
        &traces[..traces.len() - 1]
    };
    for trace in alike {
        let at = shared(first, trace);
        assert!(
            trace == first,
            "{name} leaks at step {at}: {:x?} or {:x?}",
            first.get(at),
            trace.get(at)
        );
    }
    let (steps, parting) = (first.len(), shared(first, last));
    let same_code = first
        .iter()
        .map(|step| step.code)
        .eq(last.iter().map(|step| step.code));
    let (holds, finding) = match case.expect {
        Expect::Same => (steps > 10_000, format!("one sequence of {steps} steps")),
        Expect::SameUntilVerdict => {
            let tail = steps.max(last.len()) - parting;
            (
                tail < steps / 100,
                format!("one sequence of {parting} steps, and at most {tail} after the verdict"),
            )
        }
        Expect::OtherCode => (!same_code, format!("caught at step {parting}")),
        Expect::OtherAddress => (
            same_code && first != last,
            format!("caught at step {parting}"),
        ),
    };
    assert!(
        holds,
        "{name}: {:?} was expected, and {parting} of {steps} steps agree",
        case.expect
    );
    println!("{target}, {name}: {finding}");
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["guest", operation] => qemu::serve(operation),
        ["qemu", program] => {
            // Its log has the code that runs, and no addresses of data.
            for case in cases::all()
                .iter()
                .filter(|case| case.expect != Expect::OtherAddress)
            {
                judge("aarch64", case, &qemu::traces(program, case));
            }
        }
        #[cfg(target_arch = "x86_64")]
        &[kernel] if totient::kernel_name() != Ok(kernel) => {
            println!("skipped {kernel}: this CPU lacks it")
        }
        #[cfg(target_arch = "x86_64")]
        [kernel] => cases::all()
            .iter()
            .for_each(|case| judge(kernel, case, &stepper::traces(case))),
        _ => panic!("usage: TOTIENT_KERNEL=KERNEL trace KERNEL, or trace qemu PROGRAM"),
    }
}
