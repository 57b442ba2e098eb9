//! The command-line program: arguments, files, the terminal and exit codes.
//!
//! The modules below this one decide what is valid and do the work. This one turns flags into calls
//! of those modules, and turns their results and errors into text. It is the only module that names
//! a flag.
//!
//! | part | job |
//! | --- | --- |
//! | `usage` | Parses the command line, and prints help and usage errors. |
//! | `habits` | Gives hints for the commands and flags of OpenSSL and age. |
//! | `commands` | Has a module for each subcommand, with its flags and its `run` method. |
//! | `args` | Has the groups of flags that several commands share, such as those for reading a key. |
//! | `numbers` | Reads numbers from arguments and from standard input. |
//! | `steps` | Prints the working that `--steps` asks for. |
//! | `io` | Reads inputs, writes outputs and prints messages. |
//! | `error` | Defines the exit codes, and the error that a command returns. |

pub(crate) mod args;
mod commands;
pub(crate) mod error;
mod habits;
pub(crate) mod io;
pub(crate) mod numbers;
mod steps;
mod usage;

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use error::{Answer, CliError, CliResult};

use crate::sys;
pub use crate::sys::allocator::Allocator;

/// The program's global allocator, for `main.rs` to install.
pub const ALLOCATOR: Allocator = Allocator::new(exit_out_of_memory);

/// Runs the program. This is for `main.rs` alone, and is no part of the API.
pub fn run() -> ExitCode {
    let answer = match execute() {
        Ok(answer) => answer,
        Err(error) => {
            io::terminal::report(&error);
            error.answer
        }
    };
    ExitCode::from(answer as u8)
}

fn execute() -> CliResult {
    forbid_core_dumps();

    // With this signal ignored, a write beyond `ulimit -f` fails like any other write.
    #[cfg(unix)]
    sys::signals::ignore(sys::signals::SIGXFSZ);

    let Some(invocation) = usage::parse()? else {
        // Help or the version has been printed.
        return Ok(Answer::Yes);
    };

    // Refuse a misspelt `TOTIENT_KERNEL`.
    crate::kernel::kernel_name().map_err(|error| {
        CliError::new(error)
            .hint("unset TOTIENT_KERNEL to use the fastest kernel that the CPU supports")
    })?;
    invocation.run()
}

/// Ends the program as any other error would, but without allocating.
extern "C" fn exit_out_of_memory() -> ! {
    // Several threads may run out of memory at once. The first reports it, and the others wait.
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    while IS_EXITING.swap(true, Ordering::SeqCst) {
        std::thread::sleep(Duration::MAX);
    }

    sys::temporary::remove_all();
    let message = "error: out of memory\nhint: use a smaller input, or raise the limit that \
                   `ulimit -v` shows\n";
    let _ = io::system::write_all(std::io::stderr(), message.as_bytes());
    std::process::exit(Answer::Unknown as i32)
}

/// Makes sure that a crash cannot write a key to disk. This must run before anything is read.
fn forbid_core_dumps() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        let zero = Rlimit {
            current: Some(0),
            maximum: Some(0),
        };
        // Lowering a limit cannot fail.
        let _ = setrlimit(Resource::Core, zero);
    }

    // Linux ignores that limit if it is set up to pipe core dumps to a program.
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{DumpableBehavior, set_dumpable_behavior};
        let _ = set_dumpable_behavior(DumpableBehavior::NotDumpable);
    }
}
