//! Goes through files and folders, runs each vector file, and passes the results to the reports.
//!
//! A file that cannot be run does not stop the command. The error is reported, and the other files
//! are still run. The methods here return an error only if a report cannot be written.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::files::{self, FileNames, Origin, PathContent};
use super::junit::JunitReport;
use super::report::{Counts, FileReport, ReportFormat};
use super::suite_error;
use crate::cli::error::{CliError, CliResult};
use crate::cli::io::progress::{Measure, Progress};
use crate::cli::io::terminal;
use crate::vectors::resemblance::{NameKind, looks_like_vectors};
use crate::vectors::{self, Author, Suite, SuiteError};

/// The results of all the files together.
#[derive(Default)]
pub struct Summary {
    pub totals: Counts,
    /// Whether any file that had to be run could not be.
    pub had_file_error: bool,
    /// In a strict run, the number of files in folders that look like vectors but were not run.
    pub unrun_files: u64,
}

/// What becomes of a file in a folder that looks like vectors, but cannot be run.
#[derive(Clone, Copy, PartialEq)]
pub enum Strictness {
    /// The file is passed over with a note.
    Lenient,
    /// The file is a failure.
    Strict,
}

/// The state of the command while it goes through the files.
pub struct Runner {
    threads: NonZeroUsize,
    strictness: Strictness,
    format: ReportFormat,
    junit: Option<JunitReport>,
    summary: Summary,
    /// The ACVP prompts that have been run with the expected results beside them. Either file leads
    /// to the pair, which must be run only once.
    finished_prompts: HashSet<PathBuf>,
}

impl Runner {
    pub fn new(
        threads: NonZeroUsize,
        strictness: Strictness,
        format: ReportFormat,
        junit: Option<JunitReport>,
    ) -> Self {
        Self {
            threads,
            strictness,
            format,
            junit,
            summary: Summary::default(),
            finished_prompts: HashSet::new(),
        }
    }

    /// Runs the files that are built into the program.
    pub fn run_built_in(&mut self) -> CliResult<()> {
        for (name, text) in vectors::BUILT_IN {
            self.run_text(&FileNames::built_in(name), text, None, Origin::Named)?;
        }
        Ok(())
    }

    /// Judges another implementation's `answers` to `questions`.
    pub fn judge_response(&mut self, questions: &Path, answers: &Path) -> CliResult<()> {
        self.run_pair(questions, answers, Author::Module, Origin::Named)
    }

    /// Runs a file or a folder that the user named.
    pub fn run_named_path(&mut self, path: &Path) -> CliResult<()> {
        self.run_path(path, Origin::Named)
    }

    /// Prints the totals, and writes the JUnit report if there is one.
    pub fn finish(self) -> CliResult<Summary> {
        self.format.print_totals(self.summary.totals)?;
        if let Some(junit) = self.junit {
            junit.finish()?;
        }
        Ok(self.summary)
    }

    /// Runs a file, or everything within a folder.
    fn run_path(&mut self, path: &Path, origin: Origin) -> CliResult<()> {
        if let Some(pair) = files::acvp_pair(path) {
            let is_new = self.finished_prompts.insert(pair.prompt.clone());
            if is_new {
                self.run_pair(
                    &pair.prompt,
                    &pair.expected_results,
                    Author::Publisher,
                    origin,
                )?;
            }
            return Ok(());
        }
        if origin == Origin::FoundInFolder
            && let Some(junit) = &self.junit
            && junit.is_earlier_report(path)
        {
            return Ok(());
        }

        let names = FileNames::from_paths(path, None);
        match files::load(path, origin) {
            Ok(PathContent::Folder(entries)) => {
                for entry in entries {
                    self.run_path(&entry, Origin::FoundInFolder)?;
                }
                Ok(())
            }
            Ok(PathContent::Text(text)) => self.run_text(&names, &text, None, origin),
            // Nothing but its name can show that a file which was not read is not vectors.
            Ok(PathContent::TooLong) => {
                let may_be_vectors = NameKind::of(&names.base_name()) != NameKind::Document;
                self.pass_over(&names, files::too_long(path), may_be_vectors)
            }
            Ok(PathContent::NotText) => self.reject(&names, "", &SuiteError::UnknownFormat, origin),
            Err(failure) => self.report_file_error(&names, &failure),
        }
    }

    /// Runs a file of questions with its file of answers.
    fn run_pair(
        &mut self,
        questions: &Path,
        answers: &Path,
        author: Author,
        origin: Origin,
    ) -> CliResult<()> {
        let names = FileNames::from_paths(questions, Some(answers));
        let questions = match files::read(questions) {
            Ok(text) => text,
            Err(failure) => return self.report_file_error(&names, &failure),
        };
        let answers = match files::read(answers) {
            Ok(text) => text,
            Err(failure) => return self.report_file_error(&names, &failure),
        };
        self.run_text(&names, &questions, Some((&answers, author)), origin)
    }

    /// Runs the cases in `text`, and prints the report on them.
    fn run_text(
        &mut self,
        names: &FileNames,
        text: &str,
        answers: Option<(&str, Author)>,
        origin: Origin,
    ) -> CliResult<()> {
        let suite = match Suite::open(text, answers) {
            Ok(suite) => suite,
            Err(error) => return self.reject(names, text, &error, origin),
        };

        let mut report = FileReport::new(names, self.format);
        let progress = Progress::start("checking", Measure::Items(suite.question_count()));
        for outcome in suite.run(self.threads, || progress.advance(1)) {
            if let Some(junit) = &mut self.junit {
                junit.add_case(names, &outcome)?;
            }
            report.add_case(outcome)?;
        }
        // The progress display must be gone before the report is printed.
        drop(progress);

        self.summary.totals += report.counts;
        if let Some(junit) = &mut self.junit {
            junit.end_file(names, report.counts)?;
        }
        report.print()
    }

    /// Deals with a file whose `text` cannot be run. A folder may hold other files too, so a file
    /// that was only found there is passed over, unless it is a broken vector file.
    fn reject(
        &mut self,
        names: &FileNames,
        text: &str,
        error: &SuiteError,
        origin: Origin,
    ) -> CliResult<()> {
        let failure = suite_error::explain(error, names);
        if origin == Origin::Named || suite_error::is_broken_vector_file(error) {
            return self.report_file_error(names, &failure);
        }

        // Any other error comes from a reader that recognised the file.
        let is_vectors = !matches!(error, SuiteError::UnknownFormat)
            || looks_like_vectors(&names.base_name(), text);
        self.pass_over(names, failure, is_vectors)
    }

    /// Tells the user why a file in a folder was not run. This is only a note, unless the run is
    /// strict and the file `may_be_vectors`.
    fn pass_over(
        &mut self,
        names: &FileNames,
        reason: CliError,
        may_be_vectors: bool,
    ) -> CliResult<()> {
        if self.strictness == Strictness::Strict && may_be_vectors {
            self.summary.unrun_files += 1;
            return self.add_error_to_reports(names, &reason);
        }
        let message = reason.message.unwrap_or_default();
        terminal::note(format!("{message}, and was passed over"));
        Ok(())
    }

    /// Reports an error in one file, and remembers it for the exit code.
    fn report_file_error(&mut self, names: &FileNames, failure: &CliError) -> CliResult<()> {
        self.summary.had_file_error = true;
        self.add_error_to_reports(names, failure)
    }

    fn add_error_to_reports(&mut self, names: &FileNames, failure: &CliError) -> CliResult<()> {
        terminal::report(failure);
        if let Some(junit) = &mut self.junit {
            junit.add_file_error(names, failure)?;
        }
        Ok(())
    }
}
