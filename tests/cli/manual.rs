//! The commands that the README, the docs and the help show.

use std::path::Path;

use crate::shell::{Shell, have};

/// Whether `text` is `pattern`, in which `…` stands for anything.
fn matches(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('…') else {
        return pattern == text;
    };
    text.strip_prefix(start).is_some_and(|text| {
        (0..=text.len()).any(|at| text.get(at..).is_some_and(|tail| matches(rest, tail)))
    })
}

/// Runs each `$ ` line of `session` after `setting`. The lines up to the next are what it must print, on
/// either stream. It must succeed unless it prints an error.
pub fn run_session(shell: &Shell, setting: &str, session: &str) {
    for step in format!("\n{session}").split("\n$ ").skip(1) {
        let step = step.replace("\\\n", "");
        let (command, expected) = step.split_once('\n').unwrap_or((&step, ""));
        let run = shell.run(&format!("set +e; exec 2>&1; {setting}\n{command}"));
        assert!(
            matches(expected.trim_end(), run.out.trim_end()),
            "$ {command}\n{}",
            run.out
        );
        assert!(
            run.code == Some(0) || expected.contains("error: "),
            "$ {command}\nended with {:?}",
            run.code
        );
    }
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn each_page_runs_from_top_to_bottom() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let readme = std::fs::read_to_string(root.join("README.md")).unwrap();
    for path in root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")])
    {
        let page = std::fs::read_to_string(&path).unwrap();
        assert!(
            page == readme
                || readme.contains(&format!("(docs/{})", path.file_name().unwrap().display())),
            "{path:?} is not listed"
        );
        let others: Vec<_> = ["openssl", "age", "java", "node"]
            .into_iter()
            .filter(|name| page.contains(&format!("\n$ {name} ")))
            .collect();
        if have(&others) {
            let shell = Shell::new();
            blocks(&page, "java")
                .chain(blocks(&page, "js"))
                .for_each(|code| {
                    shell.write(code.lines().next().unwrap().trim_start_matches("// "), code)
                });
            blocks(&page, "console").for_each(|session| run_session(&shell, "", session));
        }
    }
}

#[test]
fn each_commands_help_ends_with_an_example_that_works() {
    let shell = Shell::new();
    shell.ok("echo text > report.txt; echo word > secret.txt");
    let help = shell.ok("totient --help");
    let (page, script) = (
        shell.ok("totient manpage"),
        shell.ok("totient completions zsh"),
    );
    let listed = help
        .split("\nOptions:")
        .next()
        .unwrap()
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = listed.collect();
    assert_eq!(
        names.len(),
        page.matches(".SH \"totient ").count(),
        "every command is in a group"
    );
    for name in names {
        let help = shell.ok(&format!("totient {name} --help"));
        let (_, example) = help.rsplit_once("Example:\n").unwrap();
        assert!(
            example.trim().starts_with(&format!("totient {name}"))
                && script.contains(&format!("'{name}:"))
        );
        shell.ok(example);
    }
}

#[test]
fn a_usage_error_shows_the_way() {
    let shell = Shell::new();
    shell.fails(
        "totient genrsa 2048",
        2,
        &["for `openssl genrsa`, use keygen"],
    );
    shell.fails(
        "totient jwt sign",
        2,
        &[
            "for example: totient jwt sign",
            "see `totient jwt sign --help`",
        ],
    );
    shell.fails("totient cert -k key localhost --days 0", 2, &["at least 1"]);
    shell.fails("totient sing", 2, &["'sign'", "see `totient --help`"]);
    for misshapen in ["totient sign key.pem note.txt", "totient sign note.txt"] {
        shell.fails(
            misshapen,
            2,
            &[
                "for example: totient sign -k key.pem",
                "see `totient sign --help`",
            ],
        );
    }
}
