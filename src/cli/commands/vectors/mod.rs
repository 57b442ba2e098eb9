//! `totient vectors`: runs files of test vectors, and reports the results.
//!
//! `crate::vectors` reads and judges the cases. This folder deals with files and output:
//!
//! - `runner` goes through the files and folders, and runs each file.
//! - `files` finds, reads and names the files.
//! - `generate` writes questions for another implementation.
//! - `suite_error` explains why a file cannot be run.
//! - `report` prints the results as text or JSON, and `junit` writes them as JUnit XML.
//! - `spool` holds the lines of a report until the counts that go before them are known.

mod files;
mod generate;
mod junit;
mod report;
mod runner;
mod spool;
mod suite_error;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::wildcards;
use generate::GenerateArgs;
use junit::JunitReport;
use report::ReportFormat;
use runner::{Runner, Strictness, Summary};

/// Run test vectors, or test another RSA implementation.
///
/// A test vector is an input together with its known correct result. The command runs every case in
/// the files that you name, and prints each failure and the counts of cases that passed, failed and
/// were skipped. With no path, it runs its built-in cases as a self-test.
///
/// To test another implementation, write questions with --generate, have the implementation answer
/// them, and judge its answers with --answers.
#[derive(clap::Args)]
#[command(
    after_help = "The supported formats are NIST's CAVP and ACVP files for RSA, the PKCS #1 \
                  examples from RSA Laboratories and pyca, the RSA stanzas of OpenSSL's evp_test, \
                  Botan's .vec files, JSON in Wycheproof's RSA and primality schemas, and \
                  BoringSSL's big-number and Miller-Rabin tests.\n\n\
                  The exit code is 0 if no case fails, and 1 if any does. It is 2 if a named \
                  file cannot be run, if a folder holds a broken vector file, or if no case \
                  was checked.\n\n\
                  Example:\n  totient vectors"
)]
pub struct Args {
    /// The vector files to run, or folders of them [default: the built-in cases]
    ///
    /// Folders are searched to any depth. Hidden files in them are ignored, and files in no known
    /// format are skipped with a note. ACVP's prompt.json is run together with the
    /// expectedResults.json in the same folder.
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Check the answers in this file, which another implementation wrote.
    ///
    /// Give exactly one PATH, which is the file of questions from --generate, CAVP or ACVP. No
    /// expected results are needed, because totient recomputes or verifies each answer. An answer
    /// that is wrong, missing, repeated or not asked for is a failure.
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
    /// Exit with code 1 if any case is skipped, or if any vector file in a folder cannot be run.
    ///
    /// A case is skipped if totient cannot run it, for example because it uses an unknown hash. By
    /// default, skipped cases and files are reported but are not failures. A file that does not
    /// look like vectors, such as a README or a licence, is never a failure.
    #[arg(long)]
    strict: bool,
    /// Exit with code 1 unless exactly this many cases pass.
    ///
    /// This catches a file that has gone missing, or has lost some of its cases.
    #[arg(long, value_name = "COUNT")]
    expect: Option<u64>,
    /// Also write a JUnit XML report to this file.
    ///
    /// The report has a test suite for each file and a test case for each case. If FILE is `-`, the
    /// XML goes to standard output instead of the usual report. An existing file is replaced,
    /// unless it holds a private key.
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Print one line of JSON for each file, and a last line with the totals.
    ///
    /// Every object has the counts "passed", "failed" and "skipped". The object for a file also
    /// lists its "failures" and "skips".
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    generate: GenerateArgs,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        if self.generate.is_requested() {
            return self.generate.run(threads);
        }

        let questions_and_answers = self.questions_and_answers()?;
        let junit = self.junit.as_deref().map(JunitReport::new).transpose()?;
        let format = self.report_format(junit.as_ref());

        let strictness = if self.strict {
            Strictness::Strict
        } else {
            Strictness::Lenient
        };

        let mut runner = Runner::new(threads, strictness, format, junit);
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
            _ => Err(
                CliError::new("--answers needs one file of questions as the only PATH")
                    .hint("for example: totient vectors prompt.json --answers response.json"),
            ),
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

        if summary.unrun_files > 0 {
            let message = format!(
                "{} of the vector files could not be run, and --strict does not allow that",
                summary.unrun_files
            );
            return Err(CliError::no(message)
                .hint("move each such file out of the folder, or name the files to run"));
        }

        let totals = summary.totals;
        if self.strict && totals.skipped > 0 {
            let message = format!(
                "{} of the cases had to be skipped, and --strict does not allow that",
                totals.skipped
            );
            return Err(CliError::no(message)
                .hint("see the report for the reason why each case was skipped"));
        }
        if let Some(expected) = self.expect
            && totals.passed != expected
        {
            let message = format!(
                "{} of the cases passed, but --expect asks for {expected}",
                totals.passed
            );
            return Err(CliError::no(message).hint(
                "see the report for the count of each file, and update --expect if it is right",
            ));
        }
        if totals.passed + totals.failed == 0 {
            return Err(CliError::new("no case was checked").hint(suite_error::FORMATS_HINT));
        }
        Ok(Answer::from(totals.failed == 0))
    }
}
