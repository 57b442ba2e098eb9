//! `*` and `?` in the names of files, for the shells of Windows, which leave them to the program.
//!
//! Only lists of files are expanded. Elsewhere a `*` is a product or part of a host's name.

use std::path::{Component, Path, PathBuf};

/// `paths` with each pattern replaced by what it matches, if the shell has not done that.
pub fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    if cfg!(windows) {
        paths.iter().flat_map(|path| matches(path)).collect()
    } else {
        paths.to_vec()
    }
}

/// In order of name. A pattern that matches nothing stays, and is then reported as a file that is not there.
fn matches(pattern: &Path) -> Vec<PathBuf> {
    let mut found = vec![PathBuf::new()];
    for component in pattern.components() {
        // The `?` in a prefix such as `\\?\C:` is no wildcard.
        let wild = match component {
            Component::Normal(name) => name.to_str().filter(|name| name.contains(['*', '?'])),
            _ => None,
        };
        found = match wild {
            Some(wild) => found
                .iter()
                .flat_map(|folder| entries(folder, wild))
                .collect(),
            None => found.iter().map(|folder| folder.join(component)).collect(),
        };
    }
    found.retain(|path| path.symlink_metadata().is_ok());
    if found.is_empty() {
        vec![pattern.to_owned()]
    } else {
        found
    }
}

/// As in a Unix shell, a name that starts with a dot must be asked for with one.
fn entries(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let listing = Path::new(".")
        .join(folder)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let is_wanted =
        |name: &str| (pattern.starts_with('.') || !name.starts_with('.')) && fits(name, pattern);
    let names = listing
        .map(|entry| entry.file_name())
        .filter(|name| is_wanted(&name.to_string_lossy()));
    let mut paths: Vec<_> = names.map(|name| folder.join(name)).collect();
    paths.sort();
    paths
}

/// Case does not count, as it does not in the names of Windows.
fn fits(name: &str, pattern: &str) -> bool {
    let name: Vec<char> = name.to_lowercase().chars().collect();
    // Whether the pattern so far can take just that many characters.
    let mut takes: Vec<bool> = (0..=name.len()).map(|len| len == 0).collect();
    for wanted in pattern.to_lowercase().chars() {
        if wanted == '*' {
            (1..takes.len()).for_each(|len| takes[len] |= takes[len - 1]);
        } else {
            let longer = name
                .iter()
                .zip(&takes)
                .map(|(&next, &taken)| taken && (wanted == '?' || wanted == next));
            takes = std::iter::once(false).chain(longer).collect();
        }
    }
    takes[name.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_give_what_a_shell_would() {
        let root = tempfile::tempdir().unwrap();
        for file in [
            "b.txt",
            "a.TXT",
            "ab.txt.sig",
            ".hidden.txt",
            "[x].txt",
            "one/k.pem",
            "two/k.pem",
            "three/other",
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap())
                .and_then(|()| std::fs::write(path, ""))
                .unwrap();
        }
        for (pattern, expected) in [
            ("*.txt", &["[x].txt", "a.TXT", "b.txt"][..]),
            ("?.txt", &["a.TXT", "b.txt"]),
            ("*b*t*", &["ab.txt.sig", "b.txt"]),
            ("[x].*", &["[x].txt"]),
            (".*", &[".hidden.txt"]),
            ("*/k.pem", &["one/k.pem", "two/k.pem"]),
            ("*.none", &["*.none"]),
            ("missing", &["missing"]),
        ] {
            let expected: Vec<_> = expected.iter().map(|file| root.path().join(file)).collect();
            assert_eq!(matches(&root.path().join(pattern)), expected, "{pattern}");
        }
    }
}
