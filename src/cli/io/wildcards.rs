//! Expands `*` and `?` in file names on Windows, whose shells leave that to the program.
//!
//! Only lists of files are expanded. In any other argument, a `*` is a multiplication or part of a
//! host name.

use std::path::{Component, Path, PathBuf};

/// Replaces each pattern in `paths` by the files that it matches. On other systems than Windows the
/// shell has done that already.
pub fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    if !cfg!(windows) {
        return paths.to_vec();
    }
    paths.iter().flat_map(|path| expand_pattern(path)).collect()
}

/// Lists the files that `pattern` matches, sorted by name.
///
/// A pattern that matches nothing is returned as it is, and is later reported as a missing file.
fn expand_pattern(pattern: &Path) -> Vec<PathBuf> {
    // The paths that match the components so far.
    let mut found = vec![PathBuf::new()];
    for component in pattern.components() {
        let mut longer = Vec::new();
        for folder in &found {
            match as_wildcard(component) {
                Some(wildcard) => longer.extend(matching_entries(folder, wildcard)),
                None => longer.push(folder.join(component)),
            }
        }
        found = longer;
    }

    found.retain(|path| path.symlink_metadata().is_ok());
    if found.is_empty() {
        found.push(pattern.to_owned());
    }
    found
}

/// Returns the text of `component` if it has a wildcard in it.
fn as_wildcard(component: Component<'_>) -> Option<&str> {
    // The `?` in a prefix such as `\\?\C:` is no wildcard.
    let Component::Normal(name) = component else {
        return None;
    };
    name.to_str().filter(|name| name.contains(['*', '?']))
}

/// Lists the entries of `folder` whose names match `pattern`, sorted by name.
fn matching_entries(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    // `folder` may be the empty path, which cannot be listed.
    let Ok(entries) = Path::new(".").join(folder).read_dir() else {
        return Vec::new();
    };

    let mut paths = Vec::new();
    for entry in entries.flatten() {
        let name = entry.file_name();
        let text = name.to_string_lossy();
        // As in a Unix shell, a name that starts with a dot matches only a pattern that does too.
        let is_hidden = text.starts_with('.') && !pattern.starts_with('.');
        if !is_hidden && is_match(&text, pattern) {
            paths.push(folder.join(name));
        }
    }
    paths.sort_unstable();
    paths
}

/// Whether the whole of `name` matches `pattern`. Case is ignored, as it is by Windows.
///
/// This is dynamic programming over the prefixes of `name`, so many stars cannot make it slow.
fn is_match(name: &str, pattern: &str) -> bool {
    let name: Vec<char> = name.to_lowercase().chars().collect();

    // `matches[len]` says whether the pattern so far matches the first `len` characters of `name`.
    let mut matches = vec![false; name.len() + 1];
    matches[0] = true;

    for wanted in pattern.to_lowercase().chars() {
        if wanted == '*' {
            // A star extends each match by any number of characters.
            for len in 1..=name.len() {
                matches[len] |= matches[len - 1];
            }
        } else {
            // Anything else extends a match by exactly one character.
            for len in (1..=name.len()).rev() {
                matches[len] = matches[len - 1] && (wanted == '?' || wanted == name[len - 1]);
            }
            matches[0] = false;
        }
    }
    matches[name.len()]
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
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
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
            assert_eq!(
                expand_pattern(&root.path().join(pattern)),
                expected,
                "{pattern}"
            );
        }
    }
}
