//! The path through another target's code, from qemu's log of the blocks that it runs. A block ends at every branch.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::cases::Case;
use crate::operation::{Input, Operation};
use crate::{Step, Trace};

// The log names the function of each block. The bodies differ, or the two would be merged.
#[unsafe(no_mangle)]
#[inline(never)]
fn trace_starts() {
    black_box(1);
}

#[unsafe(no_mangle)]
#[inline(never)]
fn trace_stops() {
    black_box(2);
}

/// The guest's part. It takes an input from each line.
pub fn serve(name: &str) {
    let operation = Operation::ALL
        .into_iter()
        .find(|operation| format!("{operation:?}") == name)
        .unwrap();
    let input = |line: String| {
        Input(
            line.split(' ')
                .map(|part| hex::decode(part).unwrap())
                .collect::<Vec<_>>()
                .try_into()
                .unwrap(),
        )
    };
    let inputs: Vec<_> = std::io::stdin()
        .lines()
        .map(Result::unwrap)
        .map(input)
        .collect();
    operation.perform_on_each(&inputs, trace_starts, trace_stops);
}

pub fn traces(program: &str, case: &Case) -> Vec<Trace> {
    let mut command = Command::new("qemu-aarch64");
    command.args([
        "-d",
        "exec,nochain",
        program,
        "guest",
        &format!("{:?}", case.operation),
    ]);
    let mut guest = command
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // They fit the pipe.
    let lines = case
        .inputs
        .iter()
        .map(|input| input.0.each_ref().map(hex::encode).join(" ") + "\n");
    guest
        .stdin
        .take()
        .unwrap()
        .write_all(lines.collect::<String>().as_bytes())
        .unwrap();

    let (mut traces, mut open) = (Vec::new(), None::<Trace>);
    // As `Trace 0: 0x7f00 [00000000/0000005500001234/00000000/00000000] function`.
    for line in BufReader::new(guest.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap)
    {
        if line.ends_with("] trace_starts") {
            open = Some(Trace::new());
        } else if line.ends_with("] trace_stops") {
            traces.extend(open.take());
        } else if let Some(trace) = &mut open {
            let code = line
                .split('/')
                .nth(1)
                .and_then(|digits| u64::from_str_radix(digits, 16).ok());
            trace.push(Step {
                code: code.expect(&line) as u32,
                data: 0,
            });
        }
    }
    assert!(guest.wait().unwrap().success());
    traces
}
