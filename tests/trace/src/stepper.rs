//! Traces this process by single-stepping it, on x86-64 Linux.
//!
//! While the trap flag is set, the CPU raises SIGTRAP after each instruction. The signal handler
//! decodes the next instruction, and computes the addresses that it uses from the saved registers.
//! That is much faster than stepping from a second process with ptrace.

use std::arch::asm;
use std::cell::RefCell;
use std::collections::HashMap;

use iced_x86::{Decoder, DecoderOptions, InstructionInfoFactory, Register, UsedMemory};
use libc::{c_int, c_void, siginfo_t, ucontext_t};

use crate::cases::Case;
use crate::{Step, Trace, arena};

/// The trap flag's bit in the RFLAGS register.
const TRAP_FLAG: i64 = 1 << 8;

const MAX_INSTRUCTION_LEN: usize = 15;

/// The multiplier of Fibonacci hashing, 2⁶⁴ divided by the golden ratio. It mixes every bit of an
/// address into the high half of the product.
const HASH_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// The index of each general-purpose register among the saved registers, in the order in which the
/// instruction set numbers them.
const SAVED_REGISTER_INDICES: [c_int; 16] = [
    libc::REG_RAX,
    libc::REG_RCX,
    libc::REG_RDX,
    libc::REG_RBX,
    libc::REG_RSP,
    libc::REG_RBP,
    libc::REG_RSI,
    libc::REG_RDI,
    libc::REG_R8,
    libc::REG_R9,
    libc::REG_R10,
    libc::REG_R11,
    libc::REG_R12,
    libc::REG_R13,
    libc::REG_R14,
    libc::REG_R15,
];

thread_local! {
    /// While the trap flag is set, only the signal handler may borrow this.
    static RECORDER: RefCell<Recorder> = RefCell::default();
}

/// Performs the operation of `case`, and returns a trace for each of its inputs.
pub fn traces(case: &Case) -> Vec<Trace> {
    install_trap_handler();
    RECORDER.with_borrow_mut(|recorder| recorder.step_limit = case.step_limit);

    let operation = case.operation;
    operation.perform_on_each(&case.inputs, start_trace, stop_trace);
    RECORDER.with_borrow_mut(|recorder| std::mem::take(&mut recorder.traces))
}

/// Makes [`on_trap`] the handler of SIGTRAP.
fn install_trap_handler() {
    // SAFETY: A `sigaction` is valid when all its bytes are zero.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    action.sa_sigaction = on_trap as *const () as usize;
    action.sa_flags = libc::SA_SIGINFO;

    // SAFETY: `on_trap` has the signature that `SA_SIGINFO` requires of a handler.
    let status = unsafe { libc::sigaction(libc::SIGTRAP, &action, std::ptr::null_mut()) };
    assert_eq!(status, 0);
}

/// Begins a new trace, and sets the trap flag.
fn start_trace() {
    arena::with_system_allocator(|| {
        RECORDER.with_borrow_mut(|recorder| recorder.traces.push(Trace::new()));
    });
    // SAFETY: This changes only the trap flag, and a handler for its signal is installed.
    unsafe { asm!("pushfq", "or qword ptr [rsp], {}", "popfq", const TRAP_FLAG) };
}

/// Clears the trap flag.
fn stop_trace() {
    // SAFETY: This changes only the trap flag.
    unsafe { asm!("pushfq", "and qword ptr [rsp], {}", "popfq", const !TRAP_FLAG) };
}

/// Handles SIGTRAP by recording the instruction that is about to run.
extern "C" fn on_trap(_signal: c_int, _info: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: Linux passes an `SA_SIGINFO` handler a pointer to the context that it will resume.
    let registers = unsafe { &mut (*context.cast::<ucontext_t>()).uc_mcontext.gregs };

    // A signal handler must not normally allocate, since it may have interrupted the allocator.
    // This handler may, because the traced code uses the arena and never the system allocator.
    arena::with_system_allocator(|| {
        RECORDER.with_borrow_mut(|recorder| {
            recorder.record(registers);
            if recorder.is_at_step_limit() {
                // The rest of the operation runs untraced.
                registers[libc::REG_EFL as usize] &= !TRAP_FLAG;
            }
        });
    });
}

/// The state that the signal handler keeps between steps.
#[derive(Default)]
struct Recorder {
    /// The traces of the current case. New steps go into the last trace.
    traces: Vec<Trace>,
    step_limit: usize,
    /// The memory operands of each instruction that has been decoded, by its address.
    operands: HashMap<u64, Vec<UsedMemory>>,
}

impl Recorder {
    /// Adds a step for the instruction that the saved `registers` point to.
    fn record(&mut self, registers: &[i64]) {
        let instruction_address = registers[libc::REG_RIP as usize] as u64;
        let operands = self
            .operands
            .entry(instruction_address)
            .or_insert_with(|| memory_operands(instruction_address));

        let mut hash = 0u64;
        for operand in operands {
            let address = operand
                .virtual_address(0, |register, _, _| register_value(register, registers))
                .expect("no address is in a vector");
            hash = (hash ^ address).wrapping_mul(HASH_MULTIPLIER);
        }

        let trace = self.traces.last_mut().expect("a trace has been started");
        trace.push(Step {
            code: instruction_address as u32,
            data: (hash >> 32) as u32,
        });
    }

    /// Returns whether the current trace has as many steps as its case allows.
    fn is_at_step_limit(&self) -> bool {
        let trace = self.traces.last().expect("a trace has been started");
        trace.len() >= self.step_limit
    }
}

/// Decodes the instruction at `address`, and returns the memory that it reads or writes.
fn memory_operands(address: u64) -> Vec<UsedMemory> {
    // SAFETY: An instruction starts at `address`. The slice may reach past its end, but code is
    // always followed by more mapped memory.
    let bytes = unsafe { std::slice::from_raw_parts(address as *const u8, MAX_INSTRUCTION_LEN) };
    let instruction = Decoder::with_ip(64, bytes, address, DecoderOptions::NONE).decode();
    assert!(
        !instruction.is_invalid(),
        "the instruction at {address:#x} is unknown"
    );

    let mut factory = InstructionInfoFactory::new();
    factory.info(&instruction).used_memory().to_vec()
}

/// Returns the value that `register` contributes to an address. Returns `None` for any register
/// that is not among the saved `registers`, such as the vector of indices in a gather.
fn register_value(register: Register, registers: &[i64]) -> Option<u64> {
    // The base of a segment is the same in every run, so zero can stand in for it.
    if register.is_segment_register() {
        return Some(0);
    }
    if !register.is_gpr() {
        return None;
    }
    let index = SAVED_REGISTER_INDICES[register.full_register().number()];
    Some(registers[index as usize] as u64)
}
