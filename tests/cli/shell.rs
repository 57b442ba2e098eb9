//! A scratch folder with a shell in it, in which `totient` is the binary under test.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Whether all of `programs` are installed. Says so if not, which with
/// `TOTIENT_REQUIRE_TOOLS` set is a failure.
pub fn have(programs: &[&str]) -> bool {
    let paths = std::env::var_os("PATH").unwrap_or_default();
    let installed =
        |program: &str| std::env::split_paths(&paths).any(|folder| folder.join(program).exists());
    let Some(missing) = programs.iter().find(|program| !installed(program)) else {
        return true;
    };
    assert!(
        std::env::var_os("TOTIENT_REQUIRE_TOOLS").is_none(),
        "{missing} is not installed"
    );
    skip(&format!("{missing} is not installed"));
    false
}

/// A Python that has these `modules`. The system's has Debian's packages, and may not be first on the path.
pub fn python_with(modules: &str) -> Option<&'static str> {
    let has = |python: &&str| {
        Command::new(python)
            .args(["-c", &format!("import {modules}")])
            .output()
            .is_ok_and(|run| run.status.success())
    };
    ["python3", "/usr/bin/python3"]
        .into_iter()
        .find(has)
        .or_else(|| have(&[&format!("a Python with {modules}")]).then_some("python3"))
}

/// Says that a test does not run here, and why.
pub fn skip(reason: &str) {
    // Straight to the stream, since the test harness hides what `eprintln!` writes.
    let line = format!(
        "skipped {}: {reason}\n",
        std::thread::current().name().unwrap_or("a test")
    );
    std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()).unwrap();
}

/// The folder of public files called `name`, under the one that `TOTIENT_PUBLIC_SAMPLES` names. Says so if
/// there is none.
pub fn public_samples(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("TOTIENT_PUBLIC_SAMPLES").map(|root| Path::new(&root).join(name));
    if folder.is_none() {
        skip("TOTIENT_PUBLIC_SAMPLES is not set");
    }
    folder
}

pub struct Shell(tempfile::TempDir);

pub struct Run {
    script: String,
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a 2048-bit key as `key` and `pub`, and a short text as `msg`.
    pub fn with_key() -> Self {
        let shell = Self::new();
        shell.ok("totient keygen --bits 2048 --seed 01 -o key --pub-out pub; echo 'attack at dawn' > msg");
        shell
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path().join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path().join(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The binary itself, for arguments that no shell should see.
    pub fn program(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_totient"));
        command.current_dir(self.path()).stdin(Stdio::null());
        command
    }

    pub fn command(&self, script: &str) -> Command {
        let ours = Path::new(env!("CARGO_BIN_EXE_totient"))
            .parent()
            .unwrap()
            .to_owned();
        let others = std::env::var_os("PATH").unwrap_or_default();
        let path =
            std::env::join_paths(std::iter::once(ours).chain(std::env::split_paths(&others)))
                .unwrap();
        let mut command = Command::new("sh");
        command
            .args(["-ec", script])
            .current_dir(self.path())
            .env("PATH", path)
            .stdin(Stdio::null());
        command
    }

    /// Runs `script` up to its first failing command.
    pub fn run(&self, script: &str) -> Run {
        let output = self.command(script).output().unwrap();
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run {
            script: script.to_owned(),
            code: output.status.code(),
            out,
            err,
        }
    }

    /// The standard output of a script that must succeed, without its last newline.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let out = self.run(script).exits(0).out;
        out.strip_suffix('\n').unwrap_or(&out).to_owned()
    }

    /// A script that must end with `code`, print nothing, and give an error and a hint that say all
    /// of `words`.
    #[track_caller]
    pub fn fails(&self, script: &str, code: i32, words: &[&str]) -> Run {
        self.run(script)
            .exits(code)
            .prints("")
            .says(&["error: ", "\nhint: "])
            .says(words)
    }
}

impl Run {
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

    #[track_caller]
    pub fn prints(self, out: &str) -> Self {
        assert_eq!(self.out, out, "{}\n{}", self.script, self.err);
        self
    }

    /// Standard error holds each of `words`.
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

/// `text` as editors, Windows and PowerShell save it.
pub fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| {
        format!("{mark}{windows}")
            .encode_utf16()
            .flat_map(unit)
            .collect()
    };
    vec![
        text.into(),
        format!("\u{feff}{text}").into(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        format!("\n\n{text}\n\n").into(),
        format!(" \t{}", text.replace('\n', "\u{a0}\t \n\u{a0}")).into(),
        [b"# caf\xe9 \x80\x85\n", text.as_bytes()].concat(),
        windows.into(),
    ]
}
