//! Helpers that read the vector files, corrupt their answers, and parse the runner's report.
//!
//! `vectors/generate.py` makes the files in `tests/fixtures/vectors` from Python's integers, SymPy
//! and OpenSSL.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::shell::Shell;

/// Returns the path of the fixture `name`.
pub fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/vectors")
        .join(name)
}

/// Returns the text of the fixture `name`.
pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(fixture_path(name)).unwrap()
}

/// Returns the names of the entries in a `folder` of fixtures.
pub fn fixture_names(folder: &str) -> Vec<String> {
    fixture_path(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

/// Returns `text` with a different digit at the byte offset `at`.
pub fn change_digit(text: &str, at: usize) -> String {
    let other_digit = if &text[at..=at] == "7" { "8" } else { "7" };
    let mut changed = text.to_owned();
    changed.replace_range(at..=at, other_digit);
    changed
}

/// Returns a wrong answer in place of `right`: the opposite verdict, or a number that differs in
/// one digit.
pub fn wrong_answer(right: &str) -> String {
    match right {
        // These are ACVP's verdicts.
        "true" => "false".into(),
        "false" => "true".into(),
        // RSASP1 has `FAIL` in place of the signature of an input that is out of range.
        _ if right.starts_with("FAIL") => "01".into(),
        // CAVP's verdicts are `P` or `Pass`, and `F`, `Fail` or `F (reason)`.
        _ if right.starts_with('P') => "F".into(),
        _ if right.len() < 5 || right.starts_with("F (") => "P".into(),
        _ => change_digit(right, 4),
    }
}

/// The numbers of cases with each outcome.
#[derive(Debug, PartialEq)]
pub struct Counts {
    pub passed: u64,
    pub failed: u64,
    pub skipped: u64,
}

impl Counts {
    /// Returns the counts for a file whose `cases` all pass.
    pub fn all_passed(cases: u64) -> Self {
        Self::passed_and_failed(cases, 0)
    }

    /// Returns the counts for a file with no skipped case.
    pub fn passed_and_failed(passed: u64, failed: u64) -> Self {
        Self {
            passed,
            failed,
            skipped: 0,
        }
    }

    /// Returns the counts for a file with no failed case.
    pub fn passed_and_skipped(passed: u64, skipped: u64) -> Self {
        Self {
            passed,
            failed: 0,
            skipped,
        }
    }

    /// Returns the exit code that must go with these counts.
    fn exit_code(&self) -> i32 {
        if self.failed > 0 {
            1
        } else if self.passed > 0 {
            0
        } else {
            2
        }
    }
}

/// The report of `totient vectors --json` on one file.
pub struct Report {
    pub counts: Counts,
    pub json: Value,
}

impl Report {
    /// Checks that exactly one case failed and none was skipped, and returns that failure.
    #[track_caller]
    pub fn only_failure(&self) -> &Value {
        assert_eq!(self.counts.failed, 1, "{}", self.json);
        assert_eq!(self.counts.skipped, 0, "{}", self.json);
        &self.json["failures"][0]
    }

    /// Summarises each failure as its field and what was expected there: `e: a value`.
    pub fn failure_summaries(&self) -> Vec<String> {
        let mut summaries = Vec::new();
        for failure in self.json["failures"].as_array().unwrap() {
            let field = failure["field"].as_str().unwrap();
            let expected = failure["expected"].as_str().unwrap();
            summaries.push(format!("{field}: {expected}"));
        }
        summaries
    }
}

/// Runs `totient vectors --json` with `arguments` that name one file of cases, and returns the
/// report. Checks that the exit code agrees with the report.
#[track_caller]
pub fn run_vectors(shell: &Shell, arguments: &str) -> Report {
    let run = shell.run(&format!("totient vectors --json {arguments}"));

    // If the file could not be run, the first line holds the totals, which have no `file`.
    let first_line = run.out.lines().next().unwrap();
    let json: Value = serde_json::from_str(first_line).unwrap();
    assert!(json.get("file").is_some(), "{}", run.err);

    let counts = Counts {
        passed: json["passed"].as_u64().unwrap(),
        failed: json["failed"].as_u64().unwrap(),
        skipped: json["skipped"].as_u64().unwrap(),
    };
    run.exits(counts.exit_code());
    Report { counts, json }
}

/// Writes `content` to `file`, and returns the report on the cases in it.
#[track_caller]
pub fn run_file(shell: &Shell, content: impl AsRef<[u8]>) -> Report {
    shell.write("file", content);
    run_vectors(shell, "file")
}
