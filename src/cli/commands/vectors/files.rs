//! Finding, reading and naming the files.

use std::path::{Path, PathBuf};

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::lines::TextReader;
use crate::cli::io::terminal;
use crate::vectors::File;

/// Far above any published file.
const FILE_LIMIT: usize = 64 << 20;

/// The names of a run's files, as they are. Each kind of report escapes them in its own way.
pub struct Names {
    pub questions: String,
    pub answers: Option<String>,
}

impl Names {
    pub fn built_in(name: &str) -> Self {
        Self {
            questions: format!("built-in {name}"),
            answers: None,
        }
    }

    /// Only bytes that are not UTF-8, which no report can hold, are spelled out.
    pub fn of(questions: &Path, answers: Option<&Path>) -> Self {
        let name = |path: &Path| {
            let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
            chunks
                .map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()))
                .collect()
        };
        Self {
            questions: name(questions),
            answers: answers.map(name),
        }
    }

    /// What a message calls `file`.
    pub fn shown(&self, file: File) -> String {
        terminal::path_name(Path::new(self.get(file)))
    }

    pub fn get(&self, file: File) -> &str {
        self.answers
            .as_deref()
            .filter(|_| file == File::Answers)
            .unwrap_or(&self.questions)
    }
}

/// ACVP's questions and their published answers, if `path` is one of the two and the other is beside it.
pub fn acvp_pair(path: &Path) -> Option<(PathBuf, PathBuf)> {
    const ENDINGS: [&str; 2] = ["prompt.json", "expectedResults.json"];
    let name = path.file_name()?.to_str()?;
    let start = ENDINGS
        .into_iter()
        .find_map(|ending| name.strip_suffix(ending))?;
    let [prompt, results] = ENDINGS.map(|ending| path.with_file_name(format!("{start}{ending}")));
    let is_readable = prompt
        .metadata()
        .is_ok_and(|file| file.is_file() && file.len() <= FILE_LIMIT as u64);
    (is_readable && results.is_file()).then_some((prompt, results))
}

pub enum Found {
    Folder(Vec<PathBuf>),
    Text(String),
    TooLong,
    Other,
}

pub fn find(path: &Path, named: bool) -> Outcome<Found> {
    // Within a folder, a link to a folder could lead in a circle, and a pipe could block for ever.
    if path.is_dir() && (named || !path.is_symlink()) {
        return entries(path).map(Found::Folder);
    }
    if named {
        return read(path).map(Found::Text);
    }
    if !path.is_file() {
        return Ok(Found::Other);
    }
    match TextReader::new(Input::open(Some(path))?).read_all(FILE_LIMIT) {
        Ok(Some(text)) => Ok(Found::Text(text)),
        Ok(None) => Ok(Found::TooLong),
        Err(_) => Ok(Found::Other),
    }
}

fn entries(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let entries = folder.read_dir().and_then(|entries| {
        entries
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<Vec<_>, _>>()
    });
    let mut entries =
        entries.map_err(|error| Failure::io("read", terminal::path_name(folder), &error))?;
    entries.retain(|entry| {
        entry
            .file_name()
            .is_none_or(|name| !name.as_encoded_bytes().starts_with(b"."))
    });
    entries.sort();
    Ok(entries)
}

pub fn read(path: &Path) -> Outcome<String> {
    TextReader::new(Input::open(Some(path))?)
        .read_all(FILE_LIMIT)?
        .ok_or_else(|| too_long(path))
}

pub fn too_long(path: &Path) -> Failure {
    Failure::new(format!(
        "{} is over the limit of 64 MiB",
        terminal::path_name(path)
    ))
    .hint("split it")
}
