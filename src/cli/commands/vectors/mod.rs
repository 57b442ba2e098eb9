//! `totient vectors`: runs files of test vectors, and reports the results.
//!
//! `crate::vectors` reads and judges the cases. This folder deals with files and output:
//!
//! - `runner` goes through the files and folders, and runs each file.
//! - `files` finds, reads and names the files.
//! - `suite_error` explains why a file cannot be run.
//! - `report` prints the results as text or JSON, and `junit` writes them as JUnit XML.
//! - `spool` holds the lines of a report until the counts that go before them are known.

mod files;
mod junit;
mod report;
mod runner;
mod spool;
mod suite_error;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::wildcards;
use junit::JunitReport;
use report::ReportFormat;
use runner::{Runner, Summary};

/// Run known-answer files or the built-in self-test, or judge another implementation's answers
#[derive(clap::Args)]
#[command(
    after_help = "Formats: NIST's RSA files, CAVP and ACVP; RSA Laboratories' PKCS #1 examples; BoringSSL's \
                  big-number and Miller-Rabin tests. A prompt.json is run with the expectedResults.json beside it.\n\
                  Exit code: 1 if a case fails, 2 if a named file is not understood or no case was checked.\n\n\
                  Example:\n  totient vectors"
)]
pub struct Args {
    /// Files, and folders to search [default: the built-in cases]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Judge this response file against the one PATH, which holds its questions
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
    /// Exit 1 if any case is skipped
    #[arg(long)]
    strict: bool,
    /// Also write a JUnit XML report to this file
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Print an object for each file, then one with the totals
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        let questions_and_answers = self.questions_and_answers()?;
        let junit = self.junit.as_deref().map(JunitReport::new).transpose()?;
        let format = self.report_format(junit.as_ref());

        let mut runner = Runner::new(threads, format, junit);
        if let Some((questions, answers)) = questions_and_answers {
            runner.judge_response(questions, answers)?;
        } else if self.paths.is_empty() {
            runner.run_built_in()?;
        } else {
            for path in wildcards::expand(&self.paths) {
                runner.run_named_path(&path)?;
            }
        }

        self.exit_status(runner.finish()?)
    }

    /// Returns the file of questions and the file of answers, if `--answers` is given.
    fn questions_and_answers(&self) -> CliResult<Option<(&Path, &Path)>> {
        let Some(answers) = &self.answers else {
            return Ok(None);
        };
        match &self.paths[..] {
            [questions] if !questions.is_dir() => Ok(Some((questions, answers))),
            _ => Err(CliError::new("--answers needs one file of questions")
                .hint("for example: totient vectors prompt.json --answers response.json")),
        }
    }

    fn report_format(&self, junit: Option<&JunitReport>) -> ReportFormat {
        if junit.is_some_and(JunitReport::goes_to_stdout) {
            ReportFormat::Silent
        } else if self.json {
            ReportFormat::Json
        } else {
            ReportFormat::Text
        }
    }

    /// Decides how the command ends, once every file has been run.
    fn exit_status(&self, summary: Summary) -> CliResult {
        // Each such error has been reported already.
        if summary.had_file_error {
            return Ok(Answer::Unknown);
        }

        let totals = summary.totals;
        if self.strict && totals.skipped > 0 {
            let message = format!(
                "--strict allows no skip, and {} of the cases had to be skipped",
                totals.skipped
            );
            return Err(CliError::no(message).hint("the report gives the reason for each"));
        }
        if totals.passed + totals.failed == 0 {
            return Err(CliError::new("no case was checked").hint(suite_error::FORMATS_HINT));
        }
        Ok(Answer::from(totals.failed == 0))
    }
}
