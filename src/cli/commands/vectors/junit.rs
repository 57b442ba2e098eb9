//! The report in JUnit's XML: a `testsuite` for each file, and a `testcase` for each case.

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::mem::take;
use std::path::{Path, PathBuf};

use super::files::Names;
use super::report::Counts;
use super::spool::Spool;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input;
use crate::cli::io::output::{Content, Target};
use crate::cli::io::terminal::{self, printable};
use crate::vectors::{self, Difference, Miss};

const START: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"totient vectors\"";

pub struct Junit {
    path: PathBuf,
    /// Checked before the work, and kept so that the reader of a pipe does not see an end.
    _early: Target,
    /// Those of the file that is being run.
    cases: Spool,
    suites: Spool,
    totals: Counts,
    errors: u64,
}

/// XML has no way to write most control characters, nor these two that Unicode leaves unassigned.
fn escaped(text: &str) -> String {
    quick_xml::escape::escape(printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"))
        .into_owned()
}

fn attributes(counts: Counts, errors: u64) -> String {
    let (
        tests,
        Counts {
            failed, skipped, ..
        },
    ) = (counts.cases() + errors, counts);
    format!(r#"tests="{tests}" failures="{failed}" errors="{errors}" skipped="{skipped}""#)
}

impl Junit {
    pub fn new(path: &Path) -> Outcome<Self> {
        let (cases, suites, totals, errors) = Default::default();
        let _early = Target::check(Some(path), Content::Public { force: false })?;
        Ok(Self {
            path: path.to_owned(),
            _early,
            cases,
            suites,
            totals,
            errors,
        })
    }

    pub fn takes_stdout(&self) -> bool {
        input::named(Some(&self.path)).is_none_or(|path| path == "/dev/stdout")
    }

    /// Whether `path` is what an earlier run wrote where this one will. It is no input.
    pub fn is_earlier_report(&self, path: &Path) -> bool {
        let mut start = [0; START.len()];
        path.canonicalize()
            .is_ok_and(|path| self.path.canonicalize().is_ok_and(|ours| path == ours))
            && path.is_file()
            && File::open(path)
                .and_then(|mut file| file.read_exact(&mut start))
                .is_ok()
            && start == START.as_bytes()
    }

    pub fn add(
        &mut self,
        names: &Names,
        vectors::Outcome {
            place,
            name,
            result,
        }: &vectors::Outcome,
    ) -> Outcome<()> {
        let (suite, file, line) = (
            escaped(&names.questions),
            escaped(names.get(place.file)),
            place.line,
        );
        let name = name
            .as_deref()
            .map_or_else(|| format!("line {line}"), escaped);
        let start = format!(
            r#"    <testcase classname="{suite}" name="{name}" file="{file}" line="{line}""#
        );
        let content = match result {
            Ok(()) => return self.cases.push(&format!("{start}/>")),
            Err(Miss::Partial(reason)) => format!("<system-out>{}</system-out>", escaped(reason)),
            Err(Miss::Skipped(reason)) => format!(r#"<skipped message="{}"/>"#, escaped(reason)),
            Err(Miss::Failed(Difference {
                place,
                field,
                expected,
                actual,
            })) => {
                let message = escaped(&format!(
                    "{}:{}: FAILED {field}",
                    names.get(place.file),
                    place.line
                ));
                let (expected, actual) = (escaped(expected), escaped(actual));
                format!(
                    "<failure message=\"{message}\">expected {expected}\nactual   {actual}</failure>"
                )
            }
        };
        self.cases.push(&format!("{start}>{content}</testcase>"))
    }

    pub fn end_file(&mut self, names: &Names, counts: Counts) -> Outcome<()> {
        self.totals += counts;
        self.suite(names, counts, 0)
    }

    /// A file that could not be run.
    pub fn add_error(&mut self, names: &Names, failure: &Failure) -> Outcome<()> {
        let (name, message) = (
            escaped(&names.questions),
            escaped(failure.message.as_deref().unwrap_or_default()),
        );
        let error = format!(r#"<error message="{message}"/>"#);
        self.cases.push(&format!(
            r#"    <testcase classname="{name}" name="the file">{error}</testcase>"#
        ))?;
        self.errors += 1;
        self.suite(names, Counts::default(), 1)
    }

    fn suite(&mut self, names: &Names, counts: Counts, errors: u64) -> Outcome<()> {
        let name = escaped(&names.questions);
        self.suites.push(&format!(
            r#"  <testsuite name="{name}" {}>"#,
            attributes(counts, errors)
        ))?;
        take(&mut self.cases).drain(|line| self.suites.push(line))?;
        self.suites.push("  </testsuite>")
    }

    pub fn finish(self) -> Outcome<()> {
        // Only now are all the inputs known, none of which the report may replace.
        let mut output = BufWriter::new(
            Target::check(Some(&self.path), Content::Public { force: false })?.open()?,
        );
        let failed = |error| Failure::io("write to", terminal::path_name(&self.path), &error);
        let mut put = |line: &str| writeln!(output, "{line}").map_err(failed);
        let written = put(&format!(
            "{START} {}>",
            attributes(self.totals, self.errors)
        ))
        .and_then(|()| self.suites.drain(&mut put))
        .and_then(|()| put("</testsuites>"))
        .and_then(|()| {
            output
                .into_inner()
                .map_err(|error| failed(error.into_error()))?
                .finish()
        });
        // A reader that has gone must not turn a failed case into exit 0.
        written.or_else(|failure| {
            if failure.is_closed_pipe() {
                Ok(())
            } else {
                Err(failure)
            }
        })
    }
}
