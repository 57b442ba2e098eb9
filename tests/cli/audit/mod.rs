//! `totient audit`, and the helpers that read its JSON report.
//!
//! The tests build keys with known weaknesses, so the expected findings follow from how each key
//! was built.

mod accounting;
mod flags;
mod inputs;
mod keys;
mod weaknesses;

use serde_json::Value;

use crate::shell::Run;

/// Parses each line of standard output as JSON. `audit --json` prints one line for each finding.
fn json_lines(run: &Run) -> Vec<Value> {
    run.out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Returns the findings of one `kind`, such as `shared-prime`.
fn findings_of_kind(run: &Run, kind: &str) -> Vec<Value> {
    let mut findings = json_lines(run);
    findings.retain(|finding| finding["finding"] == kind);
    findings
}

/// Returns the index in its file of the key that `finding` is about. The first key has index 1.
fn key_index(finding: &Value) -> usize {
    finding["index"].as_u64().unwrap() as usize
}

/// Returns the [`key_index`] of each of `findings`.
fn key_indices(findings: &[Value]) -> Vec<usize> {
    findings.iter().map(key_index).collect()
}

/// Summarises each finding as its key's index, its place and its kind: `2 line 10 private-key`.
fn summaries(run: &Run) -> Vec<String> {
    let mut summaries = Vec::new();
    for finding in json_lines(run) {
        let index = key_index(&finding);
        let place = finding["place"].as_str().unwrap();
        let kind = finding["finding"].as_str().unwrap();
        summaries.push(format!("{index} {place} {kind}"));
    }
    summaries
}
