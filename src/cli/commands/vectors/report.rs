//! Prints the results of each file, and the totals, as text or as JSON.
//!
//! Failures are listed one by one. Skipped cases and partly checked cases are grouped by reason.

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::AddAssign;

use serde_json::json;

use super::files::FileNames;
use super::spool::Spool;
use crate::cli::error::CliResult;
use crate::cli::io::output;
use crate::cli::io::terminal::{self, printable};
use crate::encoding::text;
use crate::vectors::{CaseOutcome, CheckError, FileRole, Mismatch};

/// The most distinct reasons that are listed for one file. A reason may quote the file, so there
/// could otherwise be one for every case.
const MAX_REASONS: usize = 1000;

/// The number of bytes from which buffered output is printed.
const PRINT_BUFFER_LEN: usize = 1 << 16;

/// How many cases ended in each way. A partly checked case counts as passed.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub passed: u64,
    pub failed: u64,
    pub skipped: u64,
}

impl Counts {
    pub fn total(self) -> u64 {
        self.passed + self.failed + self.skipped
    }

    /// Returns the line of the text report that gives these counts for `name`.
    fn summary_line(self, name: &str) -> String {
        format!(
            "{name}: {} passed, {} failed, {} skipped",
            self.passed, self.failed, self.skipped
        )
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.passed += other.passed;
        self.failed += other.failed;
        self.skipped += other.skipped;
    }
}

/// The form of the report on standard output.
#[derive(Clone, Copy, PartialEq)]
pub enum ReportFormat {
    Text,
    Json,
    /// No report, because the JUnit report goes to standard output.
    Silent,
}

impl ReportFormat {
    /// Prints the counts of all the files together.
    pub fn print_totals(self, totals: Counts) -> CliResult<()> {
        match self {
            Self::Text => output::print_verdict(totals.summary_line("total")),
            Self::Json => output::print_json(&json!({
                "passed": totals.passed,
                "failed": totals.failed,
                "skipped": totals.skipped,
            })),
            Self::Silent => Ok(()),
        }
    }
}

/// The report on one file, which collects the outcomes of its cases and then prints them.
pub struct FileReport<'a> {
    names: &'a FileNames,
    format: ReportFormat,
    pub counts: Counts,
    /// The failures, already formatted: a few lines of text for each, or one line of JSON.
    failures: Spool,
    /// How many failures are of a question without an answer, or of an answer without a question.
    unpaired: u64,
    skipped: LinesByReason,
    partly_checked: LinesByReason,
}

impl<'a> FileReport<'a> {
    pub fn new(names: &'a FileNames, format: ReportFormat) -> Self {
        Self {
            names,
            format,
            counts: Counts::default(),
            failures: Spool::default(),
            unpaired: 0,
            skipped: LinesByReason::default(),
            partly_checked: LinesByReason::default(),
        }
    }

    /// Counts a case, and keeps what the report will say about it.
    pub fn add_case(&mut self, outcome: CaseOutcome) -> CliResult<()> {
        let line = outcome.location.line;
        match outcome.result {
            Ok(()) => self.counts.passed += 1,
            Err(CheckError::PartlyChecked(reason)) => {
                self.counts.passed += 1;
                self.partly_checked.add(reason, line);
            }
            Err(CheckError::Skipped(reason)) => {
                self.counts.skipped += 1;
                self.skipped.add(reason, line);
            }
            Err(CheckError::Failed(mismatch)) => {
                self.counts.failed += 1;
                self.unpaired += u64::from(mismatch.field == Mismatch::WHOLE_ANSWER);
                match self.format {
                    ReportFormat::Text => self.add_text_failure(mismatch, outcome.name)?,
                    ReportFormat::Json => self.add_json_failure(mismatch, outcome.name)?,
                    ReportFormat::Silent => {}
                }
            }
        }
        Ok(())
    }

    fn add_text_failure(&mut self, mismatch: Mismatch, case_name: Option<String>) -> CliResult<()> {
        let file = self.names.get(mismatch.location.file);
        let mut heading = format!(
            "{file}:{}: FAILED {}",
            mismatch.location.line, mismatch.field
        );
        if let Some(case_name) = case_name {
            heading += &format!(" ({case_name})");
        }

        self.failures.push(&printable(&heading))?;
        self.failures
            .push(&printable(&format!("  expected {}", mismatch.expected)))?;
        self.failures
            .push(&printable(&format!("  actual   {}", mismatch.actual)))?;
        if let Some(cause) = mismatch.cause {
            self.failures
                .push(&printable(&format!("  cause    {cause}")))?;
        }
        Ok(())
    }

    fn add_json_failure(&mut self, mismatch: Mismatch, case_name: Option<String>) -> CliResult<()> {
        let mut failure = json!({
            "line": mismatch.location.line,
            "field": mismatch.field,
            "expected": mismatch.expected,
            "actual": mismatch.actual,
        });
        if let Some(case_name) = case_name {
            failure["case"] = case_name.into();
        }
        if let Some(cause) = mismatch.cause {
            failure["cause"] = cause.finding.into();
            failure["clause"] = cause.clause.into();
        }
        // With two files, the line number alone is ambiguous.
        if self.names.answers.is_some() {
            failure["file"] = self.names.get(mismatch.location.file).into();
        }
        self.failures.push(&text::printable_json(&failure))
    }

    /// Prints the report to standard output, and then any notes to standard error.
    pub fn print(mut self) -> CliResult<()> {
        let mut out = BufferedStdout::default();
        match self.format {
            ReportFormat::Text => self.print_text(&mut out)?,
            ReportFormat::Json => self.print_json(&mut out)?,
            ReportFormat::Silent => {}
        }
        out.flush()?;

        self.print_notes();
        Ok(())
    }

    /// Tells the user about partly checked cases, and warns if most of the cases were skipped or
    /// if no answer was judged.
    fn print_notes(&self) {
        let name = self.names.for_message(FileRole::Questions);
        for (reason, lines) in &self.partly_checked.groups {
            let first_line = lines[0];
            let count = lines.len();
            terminal::note(format!(
                "{name}:{first_line}: {count} of the cases passed with only a partial check: \
                 {reason}"
            ));
        }

        let skipped = self.counts.skipped;
        let total = self.counts.total();
        if 2 * skipped > total {
            terminal::warn(format!(
                "most of {name} was skipped: {skipped} of {total} cases"
            ));
        }

        if self.unpaired > 0 && self.unpaired == total {
            let answers = self.names.for_message(FileRole::Answers);
            terminal::warn(format!(
                "no answer in {answers} belongs to a question in {name}; check that it answers \
                 this very file, and that in JSON it repeats each vsId, tgId and tcId"
            ));
        }
    }

    fn print_text(&mut self, out: &mut BufferedStdout) -> CliResult<()> {
        for line in take(&mut self.failures).into_lines()? {
            out.write_line(&line?)?;
        }

        let name = printable(&self.names.questions);
        for (reason, lines) in &self.skipped.groups {
            let first_line = lines[0];
            let count = lines.len();
            let reason = printable(reason);
            out.write_line(&format!(
                "{name}:{first_line}: skipped {count} like this: {reason}"
            ))?;
        }
        out.write_line(&self.counts.summary_line(&name))
    }

    /// Prints one JSON object, a piece at a time, because its lists may be too long to build in
    /// memory. The members are in alphabetical order, as in all the program's JSON.
    fn print_json(&mut self, out: &mut BufferedStdout) -> CliResult<()> {
        out.write("{")?;
        if let Some(answers) = &self.names.answers {
            out.write(&format!(r#""answers":{},"#, json_string(answers)))?;
        }
        out.write(&format!(r#""failed":{},"#, self.counts.failed))?;

        out.write(r#""failures":["#)?;
        for (index, failure) in take(&mut self.failures).into_lines()?.enumerate() {
            out.write_list_item(index, &failure?)?;
        }
        out.write("],")?;

        out.write(&format!(
            r#""file":{},"#,
            json_string(&self.names.questions)
        ))?;
        if !self.partly_checked.groups.is_empty() {
            out.write(r#""partial":"#)?;
            self.partly_checked.print_json(out)?;
            out.write(",")?;
        }
        out.write(&format!(r#""passed":{},"#, self.counts.passed))?;
        out.write(&format!(r#""skipped":{},"#, self.counts.skipped))?;
        out.write(r#""skips":"#)?;
        self.skipped.print_json(out)?;
        out.write_line("}")
    }
}

/// The line numbers of some cases, grouped by the reason that was given for each case.
#[derive(Default)]
struct LinesByReason {
    /// No list is empty.
    groups: BTreeMap<String, Vec<u32>>,
}

impl LinesByReason {
    fn add(&mut self, mut reason: String, line: u32) {
        if self.groups.len() >= MAX_REASONS && !self.groups.contains_key(&reason) {
            reason = "too many other reasons to list".to_owned();
        }
        self.groups.entry(reason).or_default().push(line);
    }

    /// Prints a list such as `[{"lines":[3,9],"reason":"…"}]`.
    fn print_json(&self, out: &mut BufferedStdout) -> CliResult<()> {
        out.write("[")?;
        for (group_index, (reason, lines)) in self.groups.iter().enumerate() {
            out.write_list_item(group_index, r#"{"lines":["#)?;
            for (line_index, line) in lines.iter().enumerate() {
                out.write_list_item(line_index, &line.to_string())?;
            }
            out.write(&format!(r#"],"reason":{}}}"#, json_string(reason)))?;
        }
        out.write("]")
    }
}

/// Returns `content` as a JSON string, with its quotes.
fn json_string(content: &str) -> String {
    text::printable_json(&json!(content))
}

/// Standard output, written in large pieces.
#[derive(Default)]
struct BufferedStdout {
    buffer: String,
}

impl BufferedStdout {
    fn write(&mut self, text: &str) -> CliResult<()> {
        self.buffer.push_str(text);
        if self.buffer.len() >= PRINT_BUFFER_LEN {
            self.flush()?;
        }
        Ok(())
    }

    fn write_line(&mut self, line: &str) -> CliResult<()> {
        self.buffer.push_str(line);
        self.write("\n")
    }

    /// Writes the item at `index` of a JSON list, after a comma unless it is the first.
    fn write_list_item(&mut self, index: usize, item: &str) -> CliResult<()> {
        if index > 0 {
            self.buffer.push(',');
        }
        self.write(item)
    }

    fn flush(&mut self) -> CliResult<()> {
        match output::print_text(&take(&mut self.buffer)) {
            // A closed pipe must not end the command, because the exit code is still to be decided.
            Err(failure) if failure.is_closed_pipe() => Ok(()),
            result => result,
        }
    }
}
