//! Floor 8: arguments, files, the terminal and exit codes.

pub(crate) mod args;
mod commands;
pub(crate) mod expr;
pub(crate) mod failure;
pub(crate) mod io;
pub(crate) mod numbers;
mod usage;
pub(crate) mod vectors;

use std::process::ExitCode;

use failure::{Answer, Failure, Outcome};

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
    let Some(invocation) = usage::parse()? else { return Ok(Answer::Yes) };
    crate::kernel::kernel_name()
        .map_err(|error| Failure::new(error).hint("unset it to get the fastest kernel"))?;
    invocation.run()
}

/// A crash must not write keys to disk. This comes before anything is read.
fn forbid_core_dumps() {
    // Lowering a limit cannot fail. Linux ignores it where dumps go to a program, hence the flag.
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        let _ = setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
    }
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable);
}
