//! The report on one file, as text or as JSON.

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::AddAssign;

use serde_json::json;

use super::files::Names;
use super::spool::Spool;
use crate::cli::failure::Outcome;
use crate::cli::io::output;
use crate::cli::io::terminal::{self, printable};
use crate::encoding::text;
use crate::vectors::{self, Difference, File, Miss};

/// A reason may quote the file, so there is no end to how many it can give.
const MAX_REASONS: usize = 1000;

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub passed: u64,
    pub failed: u64,
    pub skipped: u64,
}

impl Counts {
    pub fn cases(self) -> u64 {
        self.passed + self.failed + self.skipped
    }

    fn line(self, name: &str) -> String {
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

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Text,
    Json,
    /// Standard output is taken by another report.
    Silent,
}

impl Style {
    pub fn print_totals(self, totals: Counts) -> Outcome<()> {
        let Counts {
            passed,
            failed,
            skipped,
        } = totals;
        match self {
            Self::Text => output::print_verdict(totals.line("total")),
            Self::Json => output::print_json(
                &json!({ "passed": passed, "failed": failed, "skipped": skipped }),
            ),
            Self::Silent => Ok(()),
        }
    }
}

/// The lines of the cases that each reason was given for.
#[derive(Default)]
struct Reasons(BTreeMap<String, Vec<u32>>);

impl Reasons {
    fn add(&mut self, reason: String, line: u32) {
        let has_room = self.0.len() < MAX_REASONS || self.0.contains_key(&reason);
        self.0
            .entry(if has_room {
                reason
            } else {
                "too many other reasons to list".into()
            })
            .or_default()
            .push(line);
    }

    fn print_json(&self, out: &mut Printer) -> Outcome<()> {
        out.put("[")?;
        for (i, (reason, lines)) in self.0.iter().enumerate() {
            out.put(&format!(r#"{}{{"lines":["#, comma(i)))?;
            lines
                .iter()
                .enumerate()
                .try_for_each(|(i, line)| out.put(&format!("{}{line}", comma(i))))?;
            out.put(&format!(r#"],"reason":{}}}"#, text::json(&json!(reason))))?;
        }
        out.put("]")
    }
}

fn comma(position: usize) -> &'static str {
    if position == 0 { "" } else { "," }
}

/// Standard output, a large piece at a time. A closed pipe must not change the exit code.
#[derive(Default)]
struct Printer(String);

impl Printer {
    fn put(&mut self, text: &str) -> Outcome<()> {
        self.0 += text;
        if self.0.len() < 1 << 16 {
            Ok(())
        } else {
            self.flush()
        }
    }

    fn flush(&mut self) -> Outcome<()> {
        output::print_text(&take(&mut self.0)).or_else(|failure| {
            if failure.is_closed_pipe() {
                Ok(())
            } else {
                Err(failure)
            }
        })
    }
}

pub struct Report<'a> {
    names: &'a Names,
    style: Style,
    pub counts: Counts,
    /// Ready to print.
    failures: Spool,
    skips: Reasons,
    partial: Reasons,
}

impl<'a> Report<'a> {
    pub fn new(names: &'a Names, style: Style) -> Self {
        let (counts, failures, skips, partial) = Default::default();
        Self {
            names,
            style,
            counts,
            failures,
            skips,
            partial,
        }
    }

    pub fn add(
        &mut self,
        vectors::Outcome {
            place,
            name,
            result,
        }: vectors::Outcome,
    ) -> Outcome<()> {
        match result {
            Ok(()) => self.counts.passed += 1,
            Err(Miss::Partial(reason)) => {
                self.counts.passed += 1;
                self.partial.add(reason, place.line);
            }
            Err(Miss::Skipped(reason)) => {
                self.counts.skipped += 1;
                self.skips.add(reason, place.line);
            }
            Err(Miss::Failed(difference)) => {
                self.counts.failed += 1;
                self.add_failure(difference, name)?;
            }
        }
        Ok(())
    }

    fn add_failure(&mut self, difference: Difference, case: Option<String>) -> Outcome<()> {
        let Difference {
            place,
            field,
            expected,
            actual,
        } = difference;
        let (file, line) = (self.names.get(place.file), place.line);
        match self.style {
            Style::Text => {
                let case = case.map(|case| format!(" ({case})")).unwrap_or_default();
                self.failures
                    .push(&printable(&format!("{file}:{line}: FAILED {field}{case}")))?;
                self.failures
                    .push(&printable(&format!("  expected {expected}")))?;
                self.failures
                    .push(&printable(&format!("  actual   {actual}")))
            }
            Style::Json => {
                let mut failure =
                    json!({ "line": line, "field": field, "expected": expected, "actual": actual });
                if let Some(case) = case {
                    failure["case"] = case.into();
                }
                if self.names.answers.is_some() {
                    failure["file"] = file.into();
                }
                self.failures.push(&text::json(&failure))
            }
            Style::Silent => Ok(()),
        }
    }

    pub fn print(mut self) -> Outcome<()> {
        let name = self.names.shown(File::Questions);
        let mut out = Printer::default();
        match self.style {
            Style::Text => self.print_text(&mut out)?,
            Style::Json => self.print_json(&mut out)?,
            Style::Silent => {}
        }
        out.flush()?;
        for (reason, lines) in &self.partial.0 {
            terminal::note(format!(
                "{name}:{}: passed {} like this: {reason}",
                lines[0],
                lines.len()
            ));
        }
        let (skipped, cases) = (self.counts.skipped, self.counts.cases());
        if 2 * skipped > cases {
            terminal::warn(format!(
                "most of {name} was skipped: {skipped} of {cases} cases"
            ));
        }
        Ok(())
    }

    fn print_text(&mut self, out: &mut Printer) -> Outcome<()> {
        let name = printable(&self.names.questions);
        take(&mut self.failures).drain(|line| out.put(&format!("{line}\n")))?;
        for (reason, lines) in &self.skips.0 {
            out.put(&format!(
                "{name}:{}: skipped {} like this: {}\n",
                lines[0],
                lines.len(),
                printable(reason)
            ))?;
        }
        out.put(&format!("{}\n", self.counts.line(&name)))
    }

    /// Written out by hand, since its lists may be too long to build. The members are sorted, as ever.
    fn print_json(&mut self, out: &mut Printer) -> Outcome<()> {
        let (
            Counts {
                passed,
                failed,
                skipped,
            },
            mut positions,
        ) = (self.counts, 0..);
        let string = |name: &str| text::json(&json!(name));
        let answers = self
            .names
            .answers
            .as_deref()
            .map(|name| format!(r#""answers":{},"#, string(name)));
        out.put(&format!(
            r#"{{{}"failed":{failed},"failures":["#,
            answers.unwrap_or_default()
        ))?;
        take(&mut self.failures).drain(|failure| {
            out.put(&format!("{}{failure}", positions.next().map_or("", comma)))
        })?;
        out.put(&format!(r#"],"file":{},"#, string(&self.names.questions)))?;
        if !self.partial.0.is_empty() {
            out.put(r#""partial":"#)?;
            self.partial.print_json(out)?;
            out.put(",")?;
        }
        out.put(&format!(
            r#""passed":{passed},"skipped":{skipped},"skips":"#
        ))?;
        self.skips.print_json(out)?;
        out.put("}\n")
    }
}
