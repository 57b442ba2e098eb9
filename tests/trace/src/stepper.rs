//! Single steps on x86-64 Linux.
//!
//! With the trap flag set, the CPU raises SIGTRAP after each instruction. The handler decodes the next one, and works
//! out its addresses from the registers. That takes a fraction of the time that a second process with ptrace would.

use std::arch::asm;
use std::cell::RefCell;
use std::collections::HashMap;

use iced_x86::{Decoder, DecoderOptions, InstructionInfoFactory, Register, UsedMemory};
use libc::{c_int, c_void, siginfo_t, ucontext_t};

use crate::cases::Case;
use crate::{Step, Trace, arena};

const TRAP_FLAG: i64 = 1 << 8;
const LONGEST_INSTRUCTION: usize = 15;

#[derive(Default)]
struct Recorder {
    traces: Vec<Trace>,
    limit: usize,
    /// For each instruction that has been seen, the memory that it uses.
    decoded: HashMap<u64, Vec<UsedMemory>>,
}

thread_local! {
    /// Never borrowed while the flag is set, but by the handler.
    static RECORDER: RefCell<Recorder> = RefCell::default();
}

fn decode(at: u64) -> Vec<UsedMemory> {
    // SAFETY: an instruction starts there, and code is followed by more that is mapped.
    let bytes = unsafe { std::slice::from_raw_parts(at as *const u8, LONGEST_INSTRUCTION) };
    let instruction = Decoder::with_ip(64, bytes, at, DecoderOptions::NONE).decode();
    assert!(
        !instruction.is_invalid(),
        "the instruction at {at:#x} is unknown"
    );
    InstructionInfoFactory::new()
        .info(&instruction)
        .used_memory()
        .to_vec()
}

fn value(register: Register, saved: &[i64]) -> Option<u64> {
    use libc::*;
    const GENERAL: [c_int; 16] = [
        REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP, REG_RSI, REG_RDI, REG_R8, REG_R9,
        REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15,
    ];
    match register {
        _ if register.is_segment_register() => Some(0),
        _ if register.is_gpr() => {
            Some(saved[GENERAL[register.full_register().number()] as usize] as u64)
        }
        _ => None,
    }
}

impl Recorder {
    /// Returns whether to go on.
    fn record(&mut self, saved: &[i64]) -> bool {
        let at = saved[libc::REG_RIP as usize] as u64;
        let mut hash = 0u64;
        for memory in self.decoded.entry(at).or_insert_with(|| decode(at)) {
            let address = memory.virtual_address(0, |register, _, _| value(register, saved));
            hash = (hash ^ address.expect("no address is in a vector"))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        let trace = self.traces.last_mut().expect("a trace has been started");
        trace.push(Step {
            code: at as u32,
            data: (hash >> 32) as u32,
        });
        trace.len() < self.limit
    }
}

extern "C" fn on_trap(_: c_int, _: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel hands such a handler the context that it will resume.
    let saved = unsafe { &mut (*context.cast::<ucontext_t>()).uc_mcontext.gregs };
    // The traced code is never inside the system's allocator, since it has the arena.
    arena::aside(|| {
        if !RECORDER.with_borrow_mut(|recorder| recorder.record(saved)) {
            saved[libc::REG_EFL as usize] &= !TRAP_FLAG;
        }
    });
}

fn start() {
    arena::aside(|| RECORDER.with_borrow_mut(|recorder| recorder.traces.push(Trace::new())));
    // SAFETY: changes only the trap flag, for which there is a handler.
    unsafe { asm!("pushfq", "or qword ptr [rsp], {}", "popfq", const TRAP_FLAG) };
}

fn stop() {
    // SAFETY: changes only the trap flag.
    unsafe { asm!("pushfq", "and qword ptr [rsp], {}", "popfq", const !TRAP_FLAG) };
}

pub fn traces(case: &Case) -> Vec<Trace> {
    // SAFETY: a zeroed action is valid, and the handler has the form that SA_SIGINFO asks for.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (on_trap as *const () as usize, libc::SA_SIGINFO);
        assert_eq!(
            libc::sigaction(libc::SIGTRAP, &action, std::ptr::null_mut()),
            0
        );
    }
    RECORDER.with_borrow_mut(|recorder| recorder.limit = case.limit);
    case.operation.perform_on_each(&case.inputs, start, stop);
    RECORDER.with_borrow_mut(|recorder| std::mem::take(&mut recorder.traces))
}
