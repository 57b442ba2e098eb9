//! `totient vectors`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::lines::TextReader;
use crate::cli::io::terminal::{self, printable};
use crate::cli::io::{output, progress};
use crate::cli::vectors::{self, Miss};

/// Far above any published file.
const FILE_LIMIT: usize = 64 << 20;

/// Run known-answer files, or the built-in self-test
#[derive(clap::Args)]
#[command(
    after_help = "Formats: NIST CAVP RSA files, RSA Laboratories' PKCS #1 examples, BoringSSL's big-number tests.\n\
                        Exit code: 1 if a case fails, 2 if a named file is not understood or no case was checked.\n\n\
                        Example:\n  totient vectors"
)]
pub struct Args {
    /// Files, and folders to search [default: the built-in cases]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print an object for each file, then one with the totals
    #[arg(long)]
    json: bool,
}

#[derive(Default)]
struct Totals {
    passed: usize,
    failed: usize,
    skipped: usize,
    unreadable: bool,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let mut totals = Totals::default();
        for (name, text) in vectors::BUILT_IN.iter().filter(|_| self.paths.is_empty()) {
            self.run_text(&format!("built-in {name}"), text, &mut totals)?;
        }
        self.paths.iter().try_for_each(|path| self.run_path(path, true, &mut totals))?;

        let Totals { passed, failed, skipped, unreadable } = totals;
        output::print_verdict(match self.json {
            true => json!({ "passed": passed, "failed": failed, "skipped": skipped }).to_string(),
            false => format!("total: {passed} passed, {failed} failed, {skipped} skipped"),
        })?;
        match (unreadable, passed + failed) {
            (true, _) => Ok(Answer::Unknown),
            (_, 0) => {
                Err(Failure::new("no case was checked").hint("`totient vectors --help` names the formats"))
            }
            _ => Ok((failed == 0).into()),
        }
    }

    /// A file that was `named` must be understood. One that is only found in a folder need not be.
    fn run_path(&self, path: &Path, named: bool, totals: &mut Totals) -> Outcome<()> {
        let name = terminal::path_name(path);
        let failure = match read(path, named) {
            Ok(Found::Folder(entries)) => {
                return entries.iter().try_for_each(|entry| self.run_path(entry, false, totals));
            }
            Ok(Found::Text(text)) if self.run_text(&name, &text, totals)? => return Ok(()),
            Ok(_) if !named => {
                terminal::note(format!("{name} is in no known vector format, and was passed over"));
                return Ok(());
            }
            Ok(_) => Failure::new(format!("{name} is in no known vector format"))
                .hint("`totient vectors --help` names the formats"),
            Err(failure) => failure,
        };
        terminal::report(&failure);
        totals.unreadable = true;
        Ok(())
    }

    /// Returns whether the text was understood.
    fn run_text(&self, name: &str, text: &str, totals: &mut Totals) -> Outcome<bool> {
        let Some(results) = progress::during("checking", || vectors::run(text)) else { return Ok(false) };
        let (mut failures, mut skips, mut lines) = (Vec::new(), BTreeMap::<_, Vec<u64>>::new(), Vec::new());
        for (first_line, result) in &results {
            match result {
                Ok(()) => {}
                Err(Miss::Skipped(reason)) => skips.entry(reason).or_default().push(*first_line),
                Err(Miss::Failed { line, field, expected, actual }) => {
                    failures.push(
                        json!({ "line": line, "field": field, "expected": expected, "actual": actual }),
                    );
                    lines.extend([
                        format!("{name}:{line}: FAILED {field}"),
                        format!("  expected {expected}"),
                        format!("  actual   {actual}"),
                    ]);
                }
            }
        }
        let (failed, skipped) = (failures.len(), skips.values().map(Vec::len).sum::<usize>());
        let passed = results.len() - failed - skipped;
        *totals = Totals {
            passed: totals.passed + passed,
            failed: totals.failed + failed,
            skipped: totals.skipped + skipped,
            ..*totals
        };

        if self.json {
            let skips: Vec<_> =
                skips.iter().map(|(reason, lines)| json!({ "reason": reason, "lines": lines })).collect();
            let counts = json!({ "file": name, "passed": passed, "failed": failed, "skipped": skipped, "failures": failures, "skips": skips });
            return output::print_json(&counts).map(|()| true);
        }
        lines.extend(
            skips
                .iter()
                .map(|(reason, at)| format!("{name}:{}: skipped {} like this: {reason}", at[0], at.len())),
        );
        lines.push(format!("{name}: {passed} passed, {failed} failed, {skipped} skipped"));
        lines.iter().try_for_each(|line| output::print_verdict(printable(line))).map(|()| true)
    }
}

enum Found {
    Folder(Vec<PathBuf>),
    Text(String),
    Other,
}

fn read(path: &Path, named: bool) -> Outcome<Found> {
    // Within a folder, a link to a folder could lead in a circle, and a pipe could block for ever.
    if path.is_dir() && (named || !path.is_symlink()) {
        let entries = path
            .read_dir()
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
        let mut entries = entries.map_err(|error| Failure::io("read", terminal::path_name(path), &error))?;
        entries
            .retain(|entry| entry.file_name().is_none_or(|name| !name.as_encoded_bytes().starts_with(b".")));
        entries.sort();
        return Ok(Found::Folder(entries));
    }
    if !named && !path.is_file() {
        return Ok(Found::Other);
    }
    match TextReader::new(Input::open(Some(path))?).read_all(FILE_LIMIT) {
        Ok(Some(text)) => Ok(Found::Text(text)),
        Ok(None) if named => {
            Err(Failure::new(format!("{} is over the limit of 64 MiB", terminal::path_name(path)))
                .hint("split it"))
        }
        Err(failure) if named => Err(failure),
        _ => Ok(Found::Other),
    }
}
