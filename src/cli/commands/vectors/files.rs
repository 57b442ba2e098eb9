//! Finds, reads and names the vector files.

use std::io;
use std::path::{Path, PathBuf};

use crate::cli::error::{CliError, CliResult};
use crate::cli::io::input::Input;
use crate::cli::io::lines::{TextReader, refuse_private_key};
use crate::cli::io::terminal;
use crate::vectors::{FileRole, Suite};

/// The most bytes in a vector file. This is far more than any published file has.
const MAX_FILE_LEN: usize = 64 << 20;

/// How the names of ACVP's questions and of their published answers end.
const PROMPT_SUFFIX: &str = "prompt.json";
const EXPECTED_RESULTS_SUFFIX: &str = "expectedResults.json";

/// How the command came to a path.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The user named the path, so it is an error if it cannot be run.
    Named,
    /// The path is an entry of a folder, and need not be a vector file.
    FoundInFolder,
}

/// The names of a vector file and of its file of answers, if it has one.
///
/// The names are not escaped, because each kind of report escapes them in its own way.
pub struct FileNames {
    pub questions: String,
    pub answers: Option<String>,
}

impl FileNames {
    /// Names one of the files that are built into the program.
    pub fn built_in(name: &str) -> Self {
        Self {
            questions: format!("built-in {name}"),
            answers: None,
        }
    }

    pub fn from_paths(questions: &Path, answers: Option<&Path>) -> Self {
        Self {
            questions: path_to_string(questions),
            answers: answers.map(path_to_string),
        }
    }

    /// Returns the name of `file`. Without a second file, the answers are in the file of questions.
    pub fn get(&self, file: FileRole) -> &str {
        match (file, &self.answers) {
            (FileRole::Answers, Some(answers)) => answers,
            _ => &self.questions,
        }
    }

    /// Returns the name of the file of questions, without its folder.
    pub fn base_name(&self) -> String {
        let name = Path::new(&self.questions).file_name().unwrap_or_default();
        name.to_string_lossy().into_owned()
    }

    /// Returns the name of `file` in the form that errors, warnings and notes use.
    pub fn for_message(&self, file: FileRole) -> String {
        terminal::path_name(Path::new(self.get(file)))
    }
}

/// Returns `path` as text. Bytes that are not UTF-8, which no report can hold, become `\xNN`.
fn path_to_string(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}

/// A file of ACVP questions, and the file of published answers beside it.
pub struct AcvpPair {
    pub prompt: PathBuf,
    pub expected_results: PathBuf,
}

/// Returns the pair to which `path` belongs, if it is either of the two files and both exist. A
/// prompt that is too long to read makes no pair.
pub fn acvp_pair(path: &Path) -> Option<AcvpPair> {
    let name = path.file_name()?.to_str()?;
    let prefix = name
        .strip_suffix(PROMPT_SUFFIX)
        .or_else(|| name.strip_suffix(EXPECTED_RESULTS_SUFFIX))?;
    let prompt = path.with_file_name(format!("{prefix}{PROMPT_SUFFIX}"));
    let expected_results = path.with_file_name(format!("{prefix}{EXPECTED_RESULTS_SUFFIX}"));

    let metadata = prompt.metadata().ok()?;
    let prompt_is_readable = metadata.is_file() && metadata.len() <= MAX_FILE_LEN as u64;
    if !prompt_is_readable || !expected_results.is_file() {
        return None;
    }
    Some(AcvpPair {
        prompt,
        expected_results,
    })
}

/// What a path leads to.
pub enum PathContent {
    /// A folder, with the paths of its entries.
    Folder(Vec<PathBuf>),
    Text(String),
    /// An entry of a folder that is longer than a vector file may be.
    TooLong,
    /// An entry of a folder that is not a regular file, or cannot be read as text.
    NotText,
}

/// Lists the folder or reads the file at `path`.
pub fn load(path: &Path, origin: Origin) -> CliResult<PathContent> {
    let is_named = origin == Origin::Named;

    // Within a folder, a link to a folder could lead in a circle.
    if path.is_dir() && (is_named || !path.is_symlink()) {
        return match visible_entries(path) {
            Ok(entries) => Ok(PathContent::Folder(entries)),
            Err(error) => Err(CliError::io("read", terminal::path_name(path), &error)),
        };
    }
    if is_named {
        return Ok(PathContent::Text(read(path)?));
    }

    // Within a folder, a pipe could block for ever.
    if !path.is_file() {
        return Ok(PathContent::NotText);
    }
    match read_text(Input::open(Some(path))?) {
        Ok(Some(text)) => Ok(PathContent::Text(text)),
        Ok(None) => Ok(PathContent::TooLong),
        Err(_) => Ok(PathContent::NotText),
    }
}

/// Returns the entries of `folder` in sorted order, without those whose names start with a dot.
fn visible_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        if !is_hidden {
            paths.push(entry.path());
        }
    }
    paths.sort_unstable();
    Ok(paths)
}

/// Reads the whole of a file as text. A file that is too long is an error.
pub fn read(path: &Path) -> CliResult<String> {
    read_text(Input::open(Some(path))?)?.ok_or_else(|| too_long(path))
}

/// Reads all of `input`, or returns `None` if it is too long. A private key is an error, unless it
/// is a test key in a format that has those.
fn read_text(input: Input) -> CliResult<Option<String>> {
    let name = input.name.clone();
    let text = TextReader::allowing_private_keys(input).read_all(MAX_FILE_LEN)?;
    if let Some(text) = &text
        && let Err(error) = refuse_private_key(&name, text)
        && !Suite::may_hold_private_keys(text)
    {
        return Err(error);
    }
    Ok(text)
}

/// Returns the error for a file that is longer than [`MAX_FILE_LEN`].
pub fn too_long(path: &Path) -> CliError {
    let name = terminal::path_name(path);
    CliError::new(format!("{name} is over the limit of 64 MiB"))
        .hint("split the file into smaller files")
}
