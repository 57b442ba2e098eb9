//! Floor 9: arguments, files, the terminal and exit codes.

pub(crate) mod args;
mod commands;
pub(crate) mod failure;
mod habits;
pub(crate) mod io;
pub(crate) mod numbers;
mod usage;

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use failure::{Answer, Failure, Outcome};

pub use crate::sys::allocator::Allocator;

/// For `main.rs` to install.
pub const ALLOCATOR: Allocator = Allocator::new(out_of_memory);

/// The program. This is for `main.rs` alone, and no part of the API.
pub fn run() -> ExitCode {
    let answer = execute().unwrap_or_else(|failure| {
        io::terminal::report(&failure);
        failure.answer
    });
    ExitCode::from(answer as u8)
}

fn execute() -> Outcome {
    forbid_core_dumps();
    // A file that passes `ulimit -f` is then a failed write like any other.
    #[cfg(unix)]
    crate::sys::process::react(
        rustix::process::Signal::XFSZ,
        crate::sys::process::Reaction::Ignore,
    );
    let Some(invocation) = usage::parse()? else {
        return Ok(Answer::Yes);
    };
    crate::kernel::kernel_name()
        .map_err(|error| Failure::new(error).hint("unset it to get the fastest kernel"))?;
    invocation.run()
}

/// Ends as any other failure does, but without asking for memory.
fn out_of_memory() -> ! {
    static ENDING: AtomicBool = AtomicBool::new(false);
    // The first thread to come here speaks for all.
    while ENDING.swap(true, SeqCst) {
        std::thread::sleep(Duration::MAX);
    }
    io::leftovers::remove_all();
    let message =
        "error: out of memory\nhint: ask for less, or raise the limit that `ulimit -v` shows\n";
    let _ = io::system::write_all(std::io::stderr(), message.as_bytes());
    std::process::exit(Answer::Unknown as i32)
}

/// A crash must not write keys to disk. This comes before anything is read.
fn forbid_core_dumps() {
    // Lowering a limit cannot fail. Linux ignores it where dumps go to a program, hence the flag.
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        let _ = setrlimit(
            Resource::Core,
            Rlimit {
                current: Some(0),
                maximum: Some(0),
            },
        );
    }
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable);
}
