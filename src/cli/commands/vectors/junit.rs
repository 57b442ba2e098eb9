//! Writes the report as JUnit XML: a `testsuite` for each file, and a `testcase` for each case.
//!
//! The opening tag of an element holds the counts of what is inside it. So the cases of a file wait
//! in a [`Spool`] until the file ends, and the suites wait in another until the last file ends.

use std::io::{self, BufWriter, Write};
use std::mem::take;
use std::path::{Path, PathBuf};

use super::files::FileNames;
use super::report::Counts;
use super::spool::Spool;
use crate::cli::error::{CliError, CliResult};
use crate::cli::io::input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::replaced::starts_with;
use crate::cli::io::terminal::{self, printable};
use crate::vectors::{CaseOutcome, CheckError, Mismatch};

/// The text with which every report starts, up to the counts in its first tag.
const REPORT_START: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"totient vectors\"";

/// A JUnit report that is being collected.
pub struct JunitReport {
    path: PathBuf,
    /// The destination, as it was checked before any case was run. It is kept so that, if it is a
    /// pipe, its reader does not see the end before the report is written.
    _checked_target: Target,
    /// The `testcase` elements of the file that is being run.
    cases: Spool,
    /// The `testsuite` elements of the files that have ended.
    suites: Spool,
    totals: Counts,
    /// The number of files that could not be run.
    file_errors: u64,
}

impl JunitReport {
    /// Starts a report, and checks that it may be written to `path`.
    pub fn new(path: &Path) -> CliResult<Self> {
        Ok(Self {
            path: path.to_owned(),
            _checked_target: check_target(path)?,
            cases: Spool::default(),
            suites: Spool::default(),
            totals: Counts::default(),
            file_errors: 0,
        })
    }

    /// Whether the report will be written to standard output.
    pub fn goes_to_stdout(&self) -> bool {
        input::named(Some(&self.path)).is_none_or(|path| path == "/dev/stdout")
    }

    /// Whether `path` is a report that an earlier run wrote where this report will go. Such a file
    /// must not be read as an input, because no output may replace an input.
    pub fn is_earlier_report(&self, path: &Path) -> bool {
        let (Ok(found), Ok(destination)) = (path.canonicalize(), self.path.canonicalize()) else {
            return false;
        };
        found == destination && path.is_file() && starts_with(path, REPORT_START)
    }

    /// Adds a case of the file that is being run.
    pub fn add_case(&mut self, names: &FileNames, outcome: &CaseOutcome) -> CliResult<()> {
        let suite = escape(&names.questions);
        let file = escape(names.get(outcome.location.file));
        let line = outcome.location.line;
        let name = match &outcome.name {
            Some(name) => escape(name),
            None => format!("line {line}"),
        };
        let attributes =
            format!(r#"classname="{suite}" name="{name}" file="{file}" line="{line}""#);

        let element = match &outcome.result {
            Ok(()) => format!("    <testcase {attributes}/>"),
            Err(error) => {
                let content = error_element(names, error);
                format!("    <testcase {attributes}>{content}</testcase>")
            }
        };
        self.cases.push(&element)
    }

    /// Ends the file that is being run, whose cases add up to `counts`.
    pub fn end_file(&mut self, names: &FileNames, counts: Counts) -> CliResult<()> {
        self.totals += counts;
        self.close_suite(names, &count_attributes(counts, 0))
    }

    /// Adds a file that could not be run, as a suite whose only case is an error.
    pub fn add_file_error(&mut self, names: &FileNames, failure: &CliError) -> CliResult<()> {
        let suite = escape(&names.questions);
        let message = escape(failure.message.as_deref().unwrap_or_default());
        let error = format!(r#"<error message="{message}"/>"#);
        self.cases.push(&format!(
            r#"    <testcase classname="{suite}" name="the file">{error}</testcase>"#
        ))?;

        self.file_errors += 1;
        self.close_suite(names, &count_attributes(Counts::default(), 1))
    }

    /// Moves the waiting cases into a `testsuite` element, which gets the attributes `counts`.
    fn close_suite(&mut self, names: &FileNames, counts: &str) -> CliResult<()> {
        let name = escape(&names.questions);
        self.suites
            .push(&format!(r#"  <testsuite name="{name}" {counts}>"#))?;
        for line in take(&mut self.cases).into_lines()? {
            self.suites.push(&line?)?;
        }
        self.suites.push("  </testsuite>")
    }

    /// Writes the report.
    pub fn finish(self) -> CliResult<()> {
        match self.write() {
            // A closed pipe ends the command with exit code 0, which would hide a failed case.
            Err(failure) if failure.is_closed_pipe() => Ok(()),
            result => result,
        }
    }

    fn write(self) -> CliResult<()> {
        // The destination is checked again, because only now are all the inputs known, none of
        // which the report may replace.
        let mut output = BufWriter::new(check_target(&self.path)?.open()?);
        let write_failure =
            |error: io::Error| CliError::io("write to", terminal::path_name(&self.path), &error);

        let counts = count_attributes(self.totals, self.file_errors);
        writeln!(output, "{REPORT_START} {counts}>").map_err(write_failure)?;
        for line in self.suites.into_lines()? {
            writeln!(output, "{}", line?).map_err(write_failure)?;
        }
        writeln!(output, "</testsuites>").map_err(write_failure)?;

        let output = output
            .into_inner()
            .map_err(|error| write_failure(error.into_error()))?;
        output.finish()
    }
}

fn check_target(path: &Path) -> CliResult<Target> {
    Target::check(Some(path), Content::Report)
}

/// Returns the element within a `testcase` that says why the case did not pass in full.
fn error_element(names: &FileNames, error: &CheckError) -> String {
    match error {
        CheckError::PartlyChecked(reason) => format!("<system-out>{}</system-out>", escape(reason)),
        CheckError::Skipped(reason) => format!(r#"<skipped message="{}"/>"#, escape(reason)),
        CheckError::Failed(mismatch) => failure_element(names, mismatch),
    }
}

fn failure_element(names: &FileNames, mismatch: &Mismatch) -> String {
    let file = names.get(mismatch.location.file);
    let line = mismatch.location.line;
    let message = escape(&format!("{file}:{line}: FAILED {}", mismatch.field));
    let expected = escape(&mismatch.expected);
    let actual = escape(&mismatch.actual);

    let mut details = format!("expected {expected}\nactual   {actual}");
    if let Some(cause) = &mismatch.cause {
        details += &format!("\ncause    {}", escape(&cause.to_string()));
    }
    format!("<failure message=\"{message}\">{details}</failure>")
}

/// Returns the attributes that count the cases of an element. Each error counts as a test too.
fn count_attributes(counts: Counts, errors: u64) -> String {
    let tests = counts.total() + errors;
    let failed = counts.failed;
    let skipped = counts.skipped;
    format!(r#"tests="{tests}" failures="{failed}" errors="{errors}" skipped="{skipped}""#)
}

/// Escapes `text` for XML. XML has no way to write most control characters, or the noncharacters
/// U+FFFE and U+FFFF, so those are replaced first.
fn escape(text: &str) -> String {
    let representable = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    quick_xml::escape::escape(representable).into_owned()
}
