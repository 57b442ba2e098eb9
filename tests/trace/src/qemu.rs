//! Traces an aarch64 build of this program, the guest, by reading qemu's log of what it executes.
//!
//! The log has a line for each block of code that runs. A block ends at every branch, so the log
//! shows the whole path through the code. It does not show the addresses of data.

use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::cases::Case;
use crate::operation::{Input, Operation};
use crate::{Step, Trace};

/// Marks the start of a trace in the log, which names the function that each block belongs to.
#[unsafe(no_mangle)]
#[inline(never)]
fn trace_starts() {
    black_box(1);
}

/// Marks the end of a trace in the log. Its body must differ from that of [`trace_starts`], or the
/// compiler would merge the two functions.
#[unsafe(no_mangle)]
#[inline(never)]
fn trace_stops() {
    black_box(2);
}

/// Runs inside qemu, and performs the named operation on each line of standard input.
pub fn run_guest(operation_name: &str) {
    let operation = Operation::ALL
        .into_iter()
        .find(|operation| format!("{operation:?}") == operation_name)
        .unwrap();

    let mut inputs = Vec::new();
    for line in std::io::stdin().lines() {
        inputs.push(decode_input(&line.unwrap()));
    }
    operation.perform_on_each(&inputs, trace_starts, trace_stops);
}

/// Runs `program` under qemu, and returns a trace for each input of `case`.
pub fn traces(program: &str, case: &Case) -> Vec<Trace> {
    // `exec` logs each block to standard error. Without `nochain`, qemu would jump directly from
    // one block to the next and leave it out of the log.
    let operation_name = format!("{:?}", case.operation);
    let mut guest = Command::new("qemu-aarch64")
        .args(["-d", "exec,nochain"])
        .args([program, "guest", &operation_name])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();

    // The inputs fit in the pipe's buffer, so writing them before reading the log cannot deadlock.
    let lines: String = case.inputs.iter().map(encode_input).collect();
    let mut stdin = guest.stdin.take().unwrap();
    stdin.write_all(lines.as_bytes()).unwrap();
    drop(stdin);

    let log = BufReader::new(guest.stderr.take().unwrap());
    let traces = parse_log(log);
    assert!(guest.wait().unwrap().success());
    traces
}

/// Encodes an input for the guest, as a line of six hexadecimal fields.
fn encode_input(input: &Input) -> String {
    let Input {
        n,
        d,
        p,
        q,
        data,
        seed,
    } = input;
    let fields = [n, d, p, q, data, seed].map(hex::encode);
    fields.join(" ") + "\n"
}

/// Decodes a line from [`encode_input`], without its line ending.
fn decode_input(line: &str) -> Input {
    let fields: Vec<Vec<u8>> = line
        .split(' ')
        .map(|field| hex::decode(field).unwrap())
        .collect();
    let [n, d, p, q, data, seed] = fields.try_into().unwrap();
    Input {
        n,
        d,
        p,
        q,
        data,
        seed,
    }
}

/// Returns a trace for each part of the log that lies between the two marker functions.
fn parse_log(log: impl BufRead) -> Vec<Trace> {
    let mut traces = Vec::new();
    let mut current: Option<Trace> = None;
    for line in log.lines() {
        let line = line.unwrap();
        if line.ends_with("] trace_starts") {
            current = Some(Trace::new());
        } else if line.ends_with("] trace_stops") {
            if let Some(trace) = current.take() {
                traces.push(trace);
            }
        } else if let Some(trace) = &mut current {
            let address = block_address(&line).expect(&line);
            trace.push(Step {
                code: address as u32,
                data: 0,
            });
        }
    }
    traces
}

/// Returns the guest's address of a block, which is the second field in the brackets of its line:
///
/// ```text
/// Trace 0: 0x7f00 [00000000/0000005500001234/00000000/00000000] function
/// ```
fn block_address(line: &str) -> Option<u64> {
    let digits = line.split('/').nth(1)?;
    u64::from_str_radix(digits, 16).ok()
}
