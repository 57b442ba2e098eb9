//! The harness of the command-line tests.
//!
//! A [`Shell`] runs scripts in a temporary folder, where `totient` names the binary under test.
//! Each script gives a [`Run`], whose methods check the exit code and the output. The free
//! functions look for the outside programs and sample files that some tests need.

use std::ffi::OsString;
use std::fs::Permissions;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

/// The path of the binary under test.
const BINARY: &str = env!("CARGO_BIN_EXE_totient");

/// Returns whether all of `programs` are installed. If a program is missing, the test is reported
/// as skipped, or fails if `TOTIENT_REQUIRE_TOOLS` is set.
pub fn have(programs: &[&str]) -> bool {
    for program in programs {
        if !is_installed(program) {
            report_missing_tool(program);
            return false;
        }
    }
    true
}

/// Returns whether a folder in `PATH` holds `program`.
fn is_installed(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(program).exists())
}

/// Reports the current test as skipped for lack of `tool`, or fails the test if
/// `TOTIENT_REQUIRE_TOOLS` is set.
fn report_missing_tool(tool: &str) {
    let reason = format!("{tool} is not installed");
    let tools_are_required = std::env::var_os("TOTIENT_REQUIRE_TOOLS").is_some();
    assert!(!tools_are_required, "{reason}");
    skip(&reason);
}

/// Returns the command for a Python that can import `modules`, which are separated by commas. If
/// there is no such Python, the test is skipped or fails, as with [`have`].
pub fn python_with(modules: &str) -> Option<&'static str> {
    let import = format!("import {modules}");

    // Only the system's Python has the distribution's packages, and it may not be first in `PATH`.
    for python in ["python3", "/usr/bin/python3"] {
        let output = Command::new(python).args(["-c", &import]).output();
        if output.is_ok_and(|output| output.status.success()) {
            return Some(python);
        }
    }

    report_missing_tool(&format!("a Python with {modules}"));
    None
}

/// Reports that the current test does not run here, and why. The caller must then return.
pub fn skip(reason: &str) {
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    let line = format!("skipped {test}: {reason}\n");

    // The test harness hides what `eprintln!` writes, so the line goes straight to the stream.
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// Returns the subfolder `name` of the folder of sample files that `TOTIENT_PUBLIC_SAMPLES` names.
/// If that variable is not set, the test is reported as skipped.
pub fn public_samples(name: &str) -> Option<PathBuf> {
    let Some(root) = std::env::var_os("TOTIENT_PUBLIC_SAMPLES") else {
        skip("TOTIENT_PUBLIC_SAMPLES is not set");
        return None;
    };
    Some(Path::new(&root).join(name))
}

/// A temporary folder in which scripts run. The folder is removed when the `Shell` is dropped.
///
/// Each script runs in a new `sh` process, so only files carry over from one script to the next.
pub struct Shell(tempfile::TempDir);

impl Shell {
    /// Makes a shell with an empty folder.
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Makes a shell with three files: a 2048-bit private key in `key`, its public key in `pub`,
    /// and a short text in `msg`. The key is the same on every call.
    pub fn with_key() -> Self {
        // Hundreds of tests want this key, so it is generated only once.
        static KEY_PAIR: OnceLock<(Vec<u8>, Vec<u8>)> = OnceLock::new();
        let (private_key, public_key) = KEY_PAIR.get_or_init(|| {
            let shell = Self::new();
            shell.ok("totient keygen --bits 2048 --seed 01 -o key --pub-out pub");
            (shell.read("key"), shell.read("pub"))
        });

        let shell = Self::new();
        shell.write("key", private_key);
        // Only its owner may read the private key, as when `keygen` writes it.
        std::fs::set_permissions(shell.path().join("key"), Permissions::from_mode(0o600)).unwrap();
        shell.write("pub", public_key);
        shell.write("msg", "attack at dawn\n");
        shell
    }

    /// Returns the path of the folder.
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Creates or replaces the file `name` in the folder.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path().join(name), content).unwrap();
    }

    /// Returns the bytes of the file `name` in the folder.
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path().join(name)).unwrap()
    }

    /// Returns the text of the file `name` in the folder, which must be UTF-8.
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// Returns a command that runs the binary in the folder with an empty standard input. No shell
    /// is involved, so arguments reach the binary exactly as they are given.
    pub fn program(&self) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.path()).stdin(Stdio::null());
        command
    }

    /// Returns the command that [`Shell::run`] would run for `script`, for a test that must set up
    /// or watch the process itself.
    pub fn command(&self, script: &str) -> Command {
        let mut command = Command::new("sh");
        command
            .args(["-ec", script])
            .current_dir(self.path())
            .env("PATH", path_with_binary_first())
            .stdin(Stdio::null());
        command
    }

    /// Runs `script` with an empty standard input. The script stops at its first failing command,
    /// as under `set -e`.
    pub fn run(&self, script: &str) -> Run {
        let output = self.command(script).output().unwrap();
        Run {
            script: script.to_owned(),
            code: output.status.code(),
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            err: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Runs `script`, checks that it succeeds, and returns its standard output without the final
    /// newline.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let out = self.run(script).exits(0).out;
        out.strip_suffix('\n').unwrap_or(&out).to_owned()
    }

    /// Runs `script`, and checks that it exits with `code` and leaves standard output empty.
    /// Standard error must hold an error, a hint, and each of `words`.
    #[track_caller]
    pub fn fails(&self, script: &str, code: i32, words: &[&str]) -> Run {
        self.run(script)
            .exits(code)
            .prints("")
            .says(&["error: ", "\nhint: "])
            .says(words)
    }
}

/// Returns the value of `PATH` with the folder of the binary under test in front.
fn path_with_binary_first() -> OsString {
    let binary_folder = Path::new(BINARY).parent().unwrap();
    let inherited = std::env::var_os("PATH").unwrap_or_default();

    let mut folders = vec![binary_folder.to_owned()];
    folders.extend(std::env::split_paths(&inherited));
    std::env::join_paths(folders).unwrap()
}

/// The result of a script. Each check returns the `Run`, so that checks can be chained.
pub struct Run {
    /// The script, which is shown when a check fails.
    script: String,
    /// The exit code, or `None` if a signal ended the shell.
    pub code: Option<i32>,
    /// The standard output, with invalid UTF-8 replaced by U+FFFD.
    pub out: String,
    /// The standard error, with invalid UTF-8 replaced by U+FFFD.
    pub err: String,
}

impl Run {
    /// Checks that the script exited with `code`.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(
            self.code,
            Some(code),
            "{}\n{}{}",
            self.script,
            self.out,
            self.err
        );
        self
    }

    /// Checks that standard output is exactly `out`, including any final newline.
    #[track_caller]
    pub fn prints(self, out: &str) -> Self {
        assert_eq!(self.out, out, "{}\n{}", self.script, self.err);
        self
    }

    /// Checks that standard error contains each of `words`, in any order.
    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        assert!(
            words.iter().all(|word| self.err.contains(word)),
            "{}\nlacks one of {words:?}:\n{}",
            self.script,
            self.err
        );
        self
    }
}

/// Returns `text` in each of the forms in which an editor, Windows or PowerShell may save it.
pub fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    const BYTE_ORDER_MARK: char = '\u{feff}';
    let crlf = text.replace('\n', "\r\n");
    let marked_crlf = format!("{BYTE_ORDER_MARK}{crlf}");

    vec![
        // UTF-8, without and with a byte order mark.
        text.into(),
        format!("{BYTE_ORDER_MARK}{text}").into(),
        // UTF-16 in both byte orders, with and without a byte order mark.
        utf16(&marked_crlf, u16::to_le_bytes),
        utf16(&marked_crlf, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        utf16(&crlf, u16::to_be_bytes),
        // The line endings of classic Mac OS.
        text.replace('\n', "\r").into(),
        // No final newline.
        text.trim_end().into(),
        // Blank lines around the text.
        format!("\n\n{text}\n\n").into(),
        // Spaces, tabs and no-break spaces around each line.
        format!(" \t{}", text.replace('\n', "\u{a0}\t \n\u{a0}")).into(),
        // A comment in Windows-1252, which is not valid UTF-8.
        [b"# caf\xe9 \x80\x85\n", text.as_bytes()].concat(),
        // The line endings of Windows.
        crlf.into(),
    ]
}

/// Encodes `text` as UTF-16, in the byte order that `unit_to_bytes` gives.
fn utf16(text: &str, unit_to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit_to_bytes).collect()
}
