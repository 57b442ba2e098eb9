//! `totient vectors`.

mod files;
mod junit;
mod suite_error;
mod report;
mod spool;

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::progress::{Measure, Progress};
use crate::cli::io::terminal;
use crate::cli::io::wildcards;
use crate::vectors::{self, Author, Refusal, Suite};
use files::{Found, Names};
use junit::Junit;
use report::{Counts, Report, Style};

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
    pub fn run(&self, threads: NonZeroUsize) -> Outcome {
        let questions = self.questions()?;
        let junit = self.junit.as_deref().map(Junit::new).transpose()?;
        let style = match self.json {
            _ if junit.as_ref().is_some_and(Junit::takes_stdout) => Style::Silent,
            true => Style::Json,
            false => Style::Text,
        };
        let mut run = Run {
            threads,
            style,
            junit,
            totals: Counts::default(),
            unreadable: false,
            prompts: HashSet::new(),
        };

        if let Some((questions, answers)) = questions.zip(self.answers.as_deref()) {
            run.pair(questions, answers, Author::Module, true)?;
        } else if self.paths.is_empty() {
            for (name, text) in vectors::BUILT_IN {
                run.text(&Names::built_in(name), text, None, true)?;
            }
        } else {
            wildcards::expand(&self.paths)
                .iter()
                .try_for_each(|path| run.path(path, true))?;
        }

        style.print_totals(run.totals)?;
        run.junit.map_or(Ok(()), Junit::finish)?;
        self.answer(run.totals, run.unreadable)
    }

    /// The file that `--answers` answers.
    fn questions(&self) -> Outcome<Option<&Path>> {
        match (&self.answers, &self.paths[..]) {
            (None, _) => Ok(None),
            (Some(_), [questions]) if !questions.is_dir() => Ok(Some(questions)),
            _ => Err(Failure::new("--answers needs one file of questions")
                .hint("for example: totient vectors prompt.json --answers response.json")),
        }
    }

    fn answer(
        &self,
        Counts {
            passed,
            failed,
            skipped,
        }: Counts,
        unreadable: bool,
    ) -> Outcome {
        if unreadable {
            Ok(Answer::Unknown)
        } else if self.strict && skipped > 0 {
            Err(Failure::no(format!(
                "--strict allows no skip, and {skipped} of the cases had to be skipped"
            ))
            .hint("the report gives the reason for each"))
        } else if passed + failed == 0 {
            Err(Failure::new("no case was checked").hint(suite_error::FORMATS))
        } else {
            Ok((failed == 0).into())
        }
    }
}

struct Run {
    threads: NonZeroUsize,
    style: Style,
    junit: Option<Junit>,
    totals: Counts,
    unreadable: bool,
    /// Those that were run with the results beside them, since either file of the two leads to both.
    prompts: HashSet<PathBuf>,
}

impl Run {
    /// A file that was `named` must be understood. One that is only found in a folder need not be.
    fn path(&mut self, path: &Path, named: bool) -> Outcome<()> {
        if let Some((prompt, results)) = files::acvp_pair(path) {
            let is_new = self.prompts.insert(prompt.clone());
            return if is_new {
                self.pair(&prompt, &results, Author::Publisher, named)
            } else {
                Ok(())
            };
        }
        if !named
            && self
                .junit
                .as_ref()
                .is_some_and(|junit| junit.is_earlier_report(path))
        {
            return Ok(());
        }
        let names = Names::of(path, None);
        match files::find(path, named) {
            Ok(Found::Folder(entries)) => {
                entries.iter().try_for_each(|entry| self.path(entry, false))
            }
            Ok(Found::Text(text)) => self.text(&names, &text, None, named),
            Ok(Found::TooLong) => {
                pass_over(files::too_long(path));
                Ok(())
            }
            Ok(Found::Other) => self.refuse(&names, Refusal::UnknownFormat, named),
            Err(failure) => self.fail(&names, &failure),
        }
    }

    fn pair(
        &mut self,
        questions: &Path,
        answers: &Path,
        author: Author,
        named: bool,
    ) -> Outcome<()> {
        let names = Names::of(questions, Some(answers));
        match files::read(questions).and_then(|questions| Ok((questions, files::read(answers)?))) {
            Ok((questions, answers)) => {
                self.text(&names, &questions, Some((&answers, author)), named)
            }
            Err(failure) => self.fail(&names, &failure),
        }
    }

    fn text(
        &mut self,
        names: &Names,
        text: &str,
        answers: Option<(&str, Author)>,
        named: bool,
    ) -> Outcome<()> {
        let suite = match Suite::open(text, answers) {
            Ok(suite) => suite,
            Err(refusal) => return self.refuse(names, refusal, named),
        };
        let mut report = Report::new(names, self.style);
        let progress = Progress::start("checking", Measure::Items(suite.questions()));
        for outcome in suite.run(self.threads, || progress.advance(1)) {
            self.junit
                .as_mut()
                .map_or(Ok(()), |junit| junit.add(names, &outcome))?;
            report.add(outcome)?;
        }
        drop(progress);
        self.totals += report.counts;
        self.junit
            .as_mut()
            .map_or(Ok(()), |junit| junit.end_file(names, report.counts))?;
        report.print()
    }

    fn refuse(&mut self, names: &Names, refusal: Refusal, named: bool) -> Outcome<()> {
        let failure = suite_error::explain(&refusal, names);
        if named || suite_error::is_damage(&refusal) {
            return self.fail(names, &failure);
        }
        pass_over(failure);
        Ok(())
    }

    /// The run goes on to the other files.
    fn fail(&mut self, names: &Names, failure: &Failure) -> Outcome<()> {
        terminal::report(failure);
        self.unreadable = true;
        self.junit
            .as_mut()
            .map_or(Ok(()), |junit| junit.add_error(names, failure))
    }
}

fn pass_over(failure: Failure) {
    terminal::note(format!(
        "{}, and was passed over",
        failure.message.unwrap_or_default()
    ));
}
