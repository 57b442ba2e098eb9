//! The files that `vectors/generate.py` makes, and what the runner says of them.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::shell::Shell;

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/vectors")
        .join(name)
}

pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

pub fn names_in(folder: &str) -> Vec<String> {
    path(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

/// Another answer in place of `value`: the other verdict, or a number with one early digit changed.
pub fn spoiled(value: &str) -> String {
    match value {
        "true" => "false".into(),
        "false" => "true".into(),
        _ if value.starts_with('P') => "F".into(),
        _ if value.starts_with("FAIL") => "01".into(),
        _ if value.len() < 5 || value.starts_with("F (") => "P".into(),
        _ => format!(
            "{}{}{}",
            &value[..4],
            if &value[4..5] == "7" { 8 } else { 7 },
            &value[5..]
        ),
    }
}

pub struct Verdict {
    /// Passed, failed and skipped.
    pub counts: [u64; 3],
    pub report: Value,
}

/// The report on one file. The exit code must agree with it.
#[track_caller]
pub fn verdict(shell: &Shell, arguments: &str) -> Verdict {
    let run = shell.run(&format!("totient vectors --json {arguments}"));
    let report: Value = serde_json::from_str(run.out.lines().next().unwrap()).unwrap();
    assert!(report.get("file").is_some(), "{}", run.err);
    let counts = ["passed", "failed", "skipped"].map(|name| report[name].as_u64().unwrap());
    run.exits(match counts {
        [0, 0, _] => 2,
        [_, 0, _] => 0,
        _ => 1,
    });
    Verdict { counts, report }
}

impl Verdict {
    #[track_caller]
    pub fn only_failure(&self) -> &Value {
        assert_eq!(self.counts[1..], [1, 0], "{}", self.report);
        &self.report["failures"][0]
    }

    /// The field and the expectation of each failure.
    pub fn complaints(&self) -> Vec<String> {
        let failures = self.report["failures"].as_array().unwrap().iter();
        failures
            .map(|failure| {
                ["field", "expected"]
                    .map(|name| failure[name].as_str().unwrap())
                    .join(": ")
            })
            .collect()
    }
}
