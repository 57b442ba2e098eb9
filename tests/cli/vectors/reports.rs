//! The output that a CI system reads: exit codes, JSON and JUnit XML, also for a very large file.
//!
//! The files are made of three small cases whose outcomes are plain to see.

use quick_xml::events::Event;
use serde_json::json;

use super::fixtures::run_vectors;
use crate::shell::Shell;

/// A case of four lines that passes.
const PASSING: &str = "Sum = 3\nA = 1\nB = 2\n\n";

/// A case of four lines that fails. Its value has characters that XML must escape or cannot hold.
const FAILING: &str = "Sum = <&\"\x1b\u{ffff}>\nA = 1\nB = 2\n\n";

/// A case of two lines that is skipped.
const SKIPPED: &str = "Other = 1\n\n";

/// Checks that `xml` is well formed, and returns the name and attributes of each element.
fn xml_elements(xml: &str) -> Vec<String> {
    // XML forbids these characters, but the parser does not look for them.
    assert!(!xml.chars().any(|c| c.is_control() && c != '\n'));
    assert!(!xml.contains('\u{ffff}'));

    let mut reader = quick_xml::Reader::from_str(xml);
    let mut elements = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                assert!(tag.attributes().all(|attribute| attribute.is_ok()));
                elements.push(quick_xml::escape::unescape(&tag).unwrap().into_owned());
            }
            Event::Eof => return elements,
            _ => {}
        }
    }
}

#[test]
fn a_warning_follows_when_more_than_half_of_a_file_is_skipped() {
    let shell = Shell::new();
    shell.write("half", [PASSING, SKIPPED].concat());
    let run = shell.run("totient vectors half").exits(0);
    assert_eq!(run.err, "");

    shell.write("most", [PASSING, SKIPPED, SKIPPED].concat());
    shell
        .run("totient vectors most")
        .exits(0)
        .says(&["warning: most of most was skipped: 2 of 3 cases"]);
}

#[test]
fn strict_fails_only_if_a_case_is_skipped() {
    let shell = Shell::new();
    shell.write("half", [PASSING, SKIPPED].concat());
    shell
        .run("totient vectors half --strict")
        .exits(1)
        .says(&["--strict"]);

    // None of the built-in cases is skipped.
    shell.ok("totient vectors --strict");
}

#[test]
fn json_keeps_a_file_name_that_the_text_report_escapes() {
    let shell = Shell::new();
    shell.write("a\tb\\", [FAILING, SKIPPED, SKIPPED].concat());

    let report = run_vectors(&shell, "a*");
    assert_eq!(report.json["file"], "a\tb\\");
    assert_eq!(report.json["skips"][0]["lines"], json!([5, 7]));

    let out = shell.run("totient vectors a*").out;
    assert!(out.starts_with("a\\tb\\:1: FAILED Sum\n"), "{out}");
}

/// Returns a shell with two files: `<a&b>` has a case with each outcome, and `notes` has no cases.
fn shell_with_every_outcome() -> Shell {
    let shell = Shell::new();
    shell.write("<a&b>", [PASSING, FAILING, SKIPPED].concat());
    shell.write("notes", "hello");
    shell
}

#[test]
fn junit_has_every_case_and_escapes_markup() {
    let shell = shell_with_every_outcome();
    shell
        .run("totient vectors '<a&b>' notes --junit report.xml")
        .exits(2);

    assert_eq!(
        xml_elements(&shell.text("report.xml")),
        [
            r#"testsuites name="totient vectors" tests="4" failures="1" errors="1" skipped="1""#,
            r#"testsuite name="<a&b>" tests="3" failures="1" errors="0" skipped="1""#,
            r#"testcase classname="<a&b>" name="line 1" file="<a&b>" line="1""#,
            r#"testcase classname="<a&b>" name="line 5" file="<a&b>" line="5""#,
            r#"failure message="<a&b>:5: FAILED Sum""#,
            r#"testcase classname="<a&b>" name="line 9" file="<a&b>" line="9""#,
            r#"skipped message="no check is known for the fields Other""#,
            r#"testsuite name="notes" tests="1" failures="0" errors="1" skipped="0""#,
            r#"testcase classname="notes" name="the file""#,
            r#"error message="notes is in no known vector format""#,
        ]
    );
}

#[test]
fn junit_on_standard_output_replaces_the_text_report() {
    let run = shell_with_every_outcome()
        .run("totient vectors . --junit -")
        .exits(1);
    assert!(run.out.starts_with("<?xml"), "{}", run.out);
}

#[test]
fn junit_may_replace_an_earlier_report_but_no_other_input() {
    let shell = shell_with_every_outcome();
    shell
        .run("totient vectors '<a&b>' notes --junit report.xml")
        .exits(2);

    // Both `report.xml` and `notes` are in the folder that is searched. Exit code 1 is for the
    // failing case, so the first command was not refused.
    shell.run("totient vectors . --junit report.xml").exits(1);
    shell
        .run("totient vectors . --junit notes")
        .exits(2)
        .says(&["would replace"]);
    assert_eq!(shell.text("notes"), "hello");
}

#[test]
fn junit_refuses_to_replace_a_private_key_and_does_not_suggest_force() {
    let shell = Shell::with_key();
    let key = shell.read("key");

    // The key is not an input of the command, so only its content protects it.
    let run = shell.fails(
        "totient vectors --junit key",
        2,
        &["key holds a private key"],
    );
    assert_eq!(shell.read("key"), key);

    // Other commands suggest `--force` here, but `vectors` has no such flag.
    let run = run.says(&["hint: choose another name for the report"]);
    assert!(!run.err.contains("--force"), "{}", run.err);
}

#[test]
fn a_junit_file_that_cannot_be_written_is_an_error() {
    Shell::new().fails(
        "totient vectors --junit absent/report.xml",
        2,
        &["absent/report.xml"],
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn fifty_megabytes_take_under_200_mib_and_are_reported_in_order() {
    let shell = Shell::new();

    // A block has 1000 cases of four lines each, and only its last case fails.
    let digits = "1".repeat(24);
    let passing = format!("Sum = {digits}\nA = {digits}\nB = 0\n\n");
    let failing = format!("Sum = {digits}\nA = {digits}\nB = 1\n\n");
    let block = passing.repeat(999) + &failing;
    let blocks = 50_000_000usize.div_ceil(block.len());
    shell.write("large", block.repeat(blocks));

    let script = "ulimit -d 204800 2> /dev/null || true
                  totient vectors large";
    let out = shell.run(script).exits(1).out;

    let places: Vec<_> = out
        .lines()
        .filter_map(|line| line.strip_suffix(": FAILED Sum"))
        .collect();
    let expected_places: Vec<_> = (1..=blocks)
        .map(|block| format!("large:{}", 4000 * block - 3))
        .collect();
    assert_eq!(places, expected_places);

    let total = format!(
        "total: {} passed, {blocks} failed, 0 skipped\n",
        999 * blocks
    );
    assert!(out.ends_with(&total));
}
