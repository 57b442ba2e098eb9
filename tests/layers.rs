//! Holds the architecture: imports point down, no files import each other, and only the kernel has
//! `unsafe`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each top-level module with its floor.
const FLOORS: &[(&str, u8)] = &[
    ("echo", 0),
    ("sys", 0),
    ("kernel", 1),
    ("parallel", 1),
    ("read_buffer", 1),
    ("encoding", 1),
    ("time", 1),
    ("limbs", 2),
    ("search", 2),
    ("random", 3),
    ("num", 3),
    ("secret", 3),
    ("modular", 4),
    ("prime", 5),
    ("factor", 6),
    ("rsa", 6),
    ("proof", 6),
    ("keyfile", 7),
    ("envelope", 7),
    ("audit", 8),
    ("taint", 8),
    ("calc", 8),
    ("x509", 8),
    ("diagnosis", 8),
    ("jwt", 8),
    ("schemes", 8),
    ("vectors", 8),
    ("cli", 9),
];

type Module = Vec<String>;
/// The code of each file, without comments and unit tests.
type Sources = BTreeMap<Module, String>;

fn read(folder: &Path, module: &Module, sources: &mut Sources) {
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let child = [
            &module[..],
            &[name.to_owned()][..usize::from(name != "mod")],
        ]
        .concat();
        if path.is_dir() {
            read(&path, &child, sources);
        } else if !["lib", "main", "testing", "tests"].contains(&name) {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            sources.insert(
                child,
                lines
                    .filter(|line| !line.trim().starts_with("//"))
                    .collect::<Vec<_>>()
                    .join("\n"),
            );
        }
    }
}

/// The paths that a `use` tree at the start of `text` names, each after `prefix`, and the rest.
fn expand<'a>(mut prefix: Module, mut text: &'a str, paths: &mut Vec<Module>) -> &'a str {
    loop {
        text = text.trim_start();
        if let Some(mut rest) = text.strip_prefix('{') {
            while !rest.starts_with('}') {
                rest = expand(prefix.clone(), rest, paths);
                rest = rest[rest.find([',', '}']).unwrap()..]
                    .trim_start_matches(',')
                    .trim_start();
            }
            return &rest[1..];
        }
        let (word, rest) = text.split_at(
            text.find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(text.len()),
        );
        match word {
            "crate" => prefix.clear(),
            "super" => drop(prefix.pop()),
            _ => prefix.push(word.to_owned()),
        }
        let Some(rest) = rest.strip_prefix("::") else {
            paths.push(prefix);
            return rest;
        };
        text = rest;
    }
}

/// The paths within the crate that a file names, its own children among them.
fn imports(module: &Module, code: &str) -> Vec<Module> {
    let mut paths = Vec::new();
    for (at, _) in code
        .match_indices("crate::")
        .chain(code.match_indices("super::"))
    {
        if !code[..at].ends_with("::") && !code[..at].ends_with("pub(in ") {
            expand(module.clone(), &code[at..], &mut paths);
        }
    }
    for child in code
        .lines()
        .filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'))
    {
        paths.push([&module[..], &[child.to_owned()]].concat());
    }
    paths
}

fn violations(sources: &Sources) -> Vec<String> {
    let floor = |module: &Module| {
        FLOORS
            .iter()
            .find(|(name, _)| module[0] == *name)
            .map(|(_, floor)| *floor)
    };
    let (mut found, mut edges) = (Vec::new(), BTreeMap::<&Module, BTreeSet<&Module>>::new());
    for (module, code) in sources {
        if floor(module).is_none() {
            found.push(format!("{module:?} is on no floor"));
        }
        if module[0] != "kernel" && module[0] != "sys" && code.contains("unsafe") {
            found.push(format!("{module:?} has unsafe"));
        }
        for path in imports(module, code) {
            if path[0] != module[0] && floor(&path).is_none_or(|to| Some(to) >= floor(module)) {
                found.push(format!(
                    "{module:?} imports {path:?}, which is not below it"
                ));
            }
            let file = sources
                .keys()
                .filter(|file| path.starts_with(file))
                .max_by_key(|file| file.len());
            edges
                .entry(module)
                .or_default()
                .extend(file.filter(|&file| file != module));
        }
    }
    // Peel off the files that import nothing which is left. What remains leads into a cycle.
    while let Some(leaf) = edges
        .iter()
        .find(|(_, to)| to.iter().all(|to| !edges.contains_key(to)))
        .map(|(from, _)| *from)
    {
        edges.remove(leaf);
    }
    found.extend((!edges.is_empty()).then(|| format!("import cycle among {:?}", edges.keys())));
    found
}

fn sources() -> Sources {
    let mut sources = Sources::new();
    read(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        &Vec::new(),
        &mut sources,
    );
    sources
}

#[test]
fn the_floors_hold() {
    assert_eq!(violations(&sources()), Vec::<String>::new());
}

#[test]
fn each_kind_of_breach_is_caught() {
    for (file, line, complaint) in [
        (
            "limbs/add",
            "use crate::{kernel, num::BigUint};",
            "not below",
        ),
        (
            "secret/integer",
            "let n = super::super::num::BigUint::one();",
            "not below",
        ),
        ("rsa/raw", "use crate::BigUint;", "not below"),
        ("rsa/raw", "unsafe { f() }", "has unsafe"),
        ("num/uint", "use super::int::BigInt;", "cycle"),
    ] {
        let mut sources = sources();
        *sources
            .get_mut(&file.split('/').map(String::from).collect::<Module>())
            .unwrap() += line;
        assert!(
            violations(&sources)
                .iter()
                .any(|found| found.contains(complaint)),
            "{line}"
        );
    }
}
