//! Tests that exit 0 means the output is complete, and that a failed or interrupted command leaves
//! no partial file. They cover closed and non-blocking pipes, failing system calls and signals.
//!
//! Expected values come from the rules in the manual. `strace` records and fails system calls.

use std::io::{Read, Write};
use std::thread;
use std::time::Duration;

use rustix::fs::{OFlags, fcntl_setfl};

use crate::shell::{Run, Shell};

// Closed outputs

/// Runs totient with its standard output on a pipe whose reader has already gone.
fn run_into_closed_pipe(shell: &Shell, arguments: &str) -> Run {
    // Descriptor 4 is a reader for just long enough that opening descriptor 5 does not block.
    shell.run(&format!(
        "rm -f pipe
         mkfifo pipe
         exec 4<> pipe 5> pipe 4<&-
         totient {arguments} >&5"
    ))
}

#[test]
fn a_closed_pipe_is_not_an_error_when_it_is_the_only_output() {
    let run = run_into_closed_pipe(&Shell::with_key(), "sign -k key msg");
    assert_eq!(run.exits(0).err, "");
}

#[test]
fn keygen_writes_no_file_when_its_other_output_is_a_closed_pipe() {
    let shell = Shell::new();
    for arguments in [
        "keygen --bits 2048 --pub-out new",
        "keygen --bits 2048 -o new --pub-out -",
    ] {
        run_into_closed_pipe(&shell, arguments)
            .exits(2)
            .says(&["error: cannot write to standard output", "not whole"]);
        assert!(!shell.path().join("new").exists());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_descriptor_is_treated_like_a_closed_pipe() {
    let shell = Shell::new();
    shell.fails(
        "totient keygen --bits 2048 --pub-out new >&-",
        2,
        &["standard output"],
    );
    assert!(!shell.path().join("new").exists());

    assert_eq!(shell.run("totient isprime 7 >&-").exits(0).err, "");
}

#[test]
fn a_closed_pipe_that_was_named_as_the_output_is_an_error() {
    let shell = Shell::with_key();
    let endless = "totient encrypt -k pub --envelope /dev/zero";

    let into_fifo = format!(
        "mkfifo pipe
         head -c 1 pipe > /dev/null &
         {endless} -o pipe"
    );
    shell.fails(&into_fifo, 2, &["pipe", "not whole"]);

    // A pipeline has the exit code of its last command, so the script prints that of totient.
    let into_descriptor = format!(
        "(
             set +e
             {endless} -o /dev/fd/3 3>&1
             echo exit $? >&2
         ) | head -c 1"
    );
    shell.run(&into_descriptor).says(&["exit 2"]);
}

#[test]
fn a_read_only_standard_output_is_an_error() {
    Shell::with_key().fails(
        "totient calc 1 1< msg",
        2,
        &["cannot write to standard output"],
    );
}

// Non-blocking pipes

/// Runs `script` with non-blocking pipes as its standard input and output, and asserts that it
/// succeeds. The input is the numbers from 2 to 199,999, and the output goes to the file `result`.
fn run_on_nonblocking_pipes(shell: &Shell, script: &str) {
    const PAUSE: Duration = Duration::from_millis(150);
    let numbers: String = (2..200_000).map(|n| format!("{n}\n")).collect();

    let (stdin, mut to_child) = std::io::pipe().unwrap();
    let (mut from_child, stdout) = std::io::pipe().unwrap();
    fcntl_setfl(&stdin, OFlags::NONBLOCK).unwrap();
    fcntl_setfl(&stdout, OFlags::NONBLOCK).unwrap();
    let mut child = shell
        .command(script)
        .stdin(stdin)
        .stdout(stdout)
        .spawn()
        .unwrap();

    let mut result = Vec::new();
    thread::scope(|scope| {
        // During this pause, the command finds nothing to read.
        thread::sleep(PAUSE);
        scope.spawn(move || to_child.write_all(numbers.as_bytes()));

        // During this pause, the command fills its output pipe and finds no room to write.
        thread::sleep(PAUSE);
        from_child.read_to_end(&mut result).unwrap();
    });

    assert!(child.wait().unwrap().success(), "{script}");
    shell.write("result", result);
}

#[test]
fn isprime_waits_for_nonblocking_pipes() {
    let shell = Shell::new();
    run_on_nonblocking_pipes(&shell, "totient isprime --only composite");

    // There are 17,984 primes below 200,000.
    assert_eq!(shell.text("result").lines().count(), 199_998 - 17_984);
}

#[test]
fn an_envelope_waits_for_nonblocking_pipes() {
    let shell = Shell::with_key();
    run_on_nonblocking_pipes(&shell, "totient encrypt -k pub --envelope");

    let line_count = shell.ok("totient decrypt -k key result | wc -l");
    assert_eq!(line_count.trim(), "199998");
}

/// Tests that watch system calls, or make them fail, with `strace`.
#[cfg(target_os = "linux")]
mod system_calls {
    use crate::files::mode;
    use crate::shell::{Shell, have, skip};

    /// Runs totient and returns the names of the system calls that it made, in order. Only the
    /// calls in the comma-separated list `calls` are recorded.
    fn trace(shell: &Shell, calls: &str, arguments: &str) -> Vec<String> {
        shell.ok(&format!(
            "strace -qqo trace -e trace={calls} totient {arguments}"
        ));

        let mut names = Vec::new();
        for line in shell.text("trace").lines() {
            if let Some((name, _)) = line.split_once('(') {
                names.push(name.to_owned());
            }
        }
        names
    }

    /// Asserts that writing a key to `file` fails when the `nth` use of `call` returns `EIO`.
    #[track_caller]
    fn assert_failure_is_reported(shell: &Shell, call: &str, nth: usize, file: &str) {
        let strace = format!("strace -qqo trace -e inject={call}:when={nth}:error=EIO");
        let script = format!("{strace} totient convert key -o {file}");
        shell.fails(&script, 2, &["cannot write to", "Input/output error"]);
    }

    #[test]
    fn a_key_is_synced_to_disk_but_a_signature_is_not() {
        if !have(&["strace"]) {
            return;
        }
        let shell = Shell::with_key();
        let calls = "fsync,linkat";

        // The file is synced, then it gets its name, and then its folder is synced.
        assert_eq!(
            trace(&shell, calls, "convert key -o new"),
            ["fsync", "linkat", "fsync"]
        );
        assert_eq!(trace(&shell, calls, "convert key > redirected"), ["fsync"]);
        assert_eq!(trace(&shell, calls, "sign -k key msg -o sig"), ["linkat"]);
    }

    #[test]
    fn a_failure_to_sync_or_close_a_key_is_an_error() {
        if !have(&["strace"]) {
            return;
        }
        let shell = Shell::with_key();

        assert_failure_is_reported(&shell, "fsync", 1, "unsynced");
        assert!(!shell.path().join("unsynced").exists());

        assert_failure_is_reported(&shell, "fsync", 2, "in-unsynced-folder");

        // The key's file is closed by the first `close` after the first `fsync`.
        let calls = trace(&shell, "close,fsync", "convert key -o counted");
        let earlier_closes = calls.iter().take_while(|name| *name == "close").count();
        assert_failure_is_reported(&shell, "close", earlier_closes + 1, "unclosed");
        assert!(!shell.path().join("unclosed").exists());
    }

    #[test]
    fn a_key_is_written_on_a_file_system_without_unnamed_files_or_hard_links() {
        if !rustix::process::geteuid().is_root() {
            skip("only root can see the paths in the program's calls");
            return;
        }
        if !have(&["strace"]) {
            return;
        }
        let shell = Shell::with_key();

        // The call that opens an unnamed file is `open` or `openat`, depending on the platform.
        shell.ok("strace -qqo trace totient convert key -o first");
        let open = shell.ok("grep O_TMPFILE trace | cut -d '(' -f 1");

        // `-P` limits the failures to calls on the folder and on the file's final name.
        shell.ok(&format!(
            r#"mkdir folder
               folder=$(pwd -P)/folder
               strace -qqo trace -P "$folder" -P "$folder/new" \
                   -e inject={open}:error=EOPNOTSUPP:when=1 \
                   -e inject=renameat2:error=EINVAL:when=1 \
                   -e 'inject=?link,linkat:error=EPERM' \
                   totient convert key -o folder/new"#
        ));
        shell.ok("grep -q 'O_TMPFILE.*INJECTED' trace");

        shell.ok("cmp key folder/new");
        assert_eq!(shell.ok("ls -A folder"), "new");
        assert_eq!(mode(&shell, "folder/new"), 0o600);
    }
}

/// Tests that run without `/proc`. An unnamed file then cannot be given a name, so totient writes
/// to a named temporary file, which it must remove however the command ends.
#[cfg(target_os = "linux")]
mod without_proc {
    use std::io::Write;
    use std::process::Stdio;

    use crate::files::mode;
    use crate::shell::{Shell, skip};

    /// Replaces the shell with a command that encrypts to the existing file `folder/out`.
    const ENCRYPT: &str = "exec totient encrypt -k pub --envelope -o folder/out";

    /// Wraps `script` so that it runs in a mount namespace of its own, in which `/proc` is empty.
    fn hide_proc(script: &str) -> String {
        format!("exec unshare -rm sh -ec 'mount -t tmpfs none /proc; {script}'")
    }

    /// Returns a shell like [`Shell::with_key`] that also has the file `folder/out`. Returns
    /// `None`, and reports the test as skipped, if `/proc` cannot be hidden.
    fn shell_with_old_output() -> Option<Shell> {
        let shell = Shell::with_key();
        if shell.run(&hide_proc("true")).code != Some(0) {
            skip("there are no user namespaces to hide /proc in");
            return None;
        }
        shell.ok("mkdir folder");
        shell.write("folder/out", "precious");
        Some(shell)
    }

    /// Asserts that `folder` holds only the old output, unchanged.
    #[track_caller]
    fn assert_folder_is_unchanged(shell: &Shell) {
        assert_eq!(shell.ok("ls -A folder"), "out");
        assert_eq!(shell.text("folder/out"), "precious");
    }

    #[test]
    fn files_are_created_and_replaced() {
        let Some(shell) = shell_with_old_output() else {
            return;
        };
        shell.ok(&hide_proc(
            "totient keygen --bits 2048 -o new --pub-out new.pub
             totient sign -k new /dev/stdin -o sig < msg
             totient sign -k new msg -o sig
             totient verify -k new.pub -s sig msg",
        ));
        assert_eq!(mode(&shell, "new"), 0o600);
    }

    #[test]
    fn a_failed_write_leaves_no_temporary_file() {
        let Some(shell) = shell_with_old_output() else {
            return;
        };
        let script = hide_proc(&format!("ulimit -f 1; {ENCRYPT} /dev/zero"));

        shell.fails(&script, 2, &["File too large"]);
        assert_folder_is_unchanged(&shell);
    }

    #[test]
    fn a_signal_leaves_no_temporary_file() {
        let Some(shell) = shell_with_old_output() else {
            return;
        };

        for signal in ["TERM", "HUP"] {
            let mut command = shell.command(&hide_proc(ENCRYPT));
            let mut child = command.stdin(Stdio::piped()).spawn().unwrap();

            // The input stays open, so the command waits with its output half written.
            let mut input = child.stdin.take().unwrap();
            input.write_all(&vec![0; 4 << 20]).unwrap();
            assert!(shell.ok("ls -A folder").contains(".totient-"));

            // Under `nohup`, the command ignores SIGHUP, and the second `kill` ends it instead.
            let pid = child.id();
            shell.ok(&format!(
                "kill -s {signal} {pid}
                 kill {pid} || true"
            ));

            assert_eq!(child.wait().unwrap().code(), None);
            assert_folder_is_unchanged(&shell);
        }
    }

    #[test]
    fn running_out_of_memory_leaves_no_temporary_file() {
        let Some(shell) = shell_with_old_output() else {
            return;
        };

        // The limit rises until the command succeeds.
        let mut last_failure = None;
        for kib in (1000..100_000).step_by(250) {
            let script = format!("ulimit -v {kib}; {ENCRYPT} --threads 1 msg");
            let run = shell.run(&hide_proc(&script));
            if run.code == Some(0) {
                break;
            }
            assert_folder_is_unchanged(&shell);
            last_failure = Some(run);
        }

        // Just below the limit that suffices, the command has created its temporary file and
        // then cannot allocate its buffers.
        last_failure
            .unwrap()
            .exits(2)
            .says(&["error: out of memory"]);
    }
}
