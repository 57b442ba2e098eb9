//! What CI reads: exit codes, JSON and JUnit, and their order and cost on a large file.

use quick_xml::events::Event;

use super::fixtures::verdict;
use crate::shell::Shell;

const PASSES: &str = "Sum = 3\nA = 1\nB = 2\n\n";
const FAILS: &str = "Sum = <&\"\x1b\u{ffff}>\nA = 1\nB = 2\n\n";
const IS_SKIPPED: &str = "Other = 1\n\n";

/// Each element of well-formed XML, as its name and its attributes.
fn elements(xml: &str) -> Vec<String> {
    assert!(
        xml.chars()
            .all(|c| c == '\n' || !c.is_control() && c != '\u{ffff}')
    );
    let (mut reader, mut elements) = (quick_xml::Reader::from_str(xml), Vec::new());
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
fn skips_warn_when_they_are_most_and_fail_when_strict() {
    let shell = Shell::new();
    shell.write("half", [PASSES, IS_SKIPPED].concat());
    shell.write("most", [PASSES, IS_SKIPPED, IS_SKIPPED].concat());
    assert_eq!(shell.run("totient vectors half").exits(0).err, "");
    shell
        .run("totient vectors most")
        .exits(0)
        .says(&["warning: most of most was skipped: 2 of 3 cases"]);
    shell
        .run("totient vectors half --strict")
        .exits(1)
        .says(&["--strict"]);
    shell.ok("totient vectors --strict");
}

#[test]
fn json_gives_a_name_as_it_is() {
    let shell = Shell::new();
    shell.write("a\tb\\", [FAILS, IS_SKIPPED, IS_SKIPPED].concat());
    let report = verdict(&shell, "a*").report;
    assert_eq!(
        (&report["file"], &report["skips"][0]["lines"]),
        (&"a\tb\\".into(), &[5, 7].into())
    );
    assert!(
        shell
            .run("totient vectors a*")
            .out
            .starts_with("a\\tb\\:1: FAILED Sum\n")
    );
}

#[test]
fn junit_has_every_case_and_keeps_text_as_text() {
    let shell = Shell::new();
    shell.write("<a&b>", [PASSES, FAILS, IS_SKIPPED].concat());
    shell.write("notes", "hello");
    shell
        .run("totient vectors '<a&b>' notes --junit report.xml")
        .exits(2);
    let case = |line| {
        format!(r#"testcase classname="<a&b>" name="line {line}" file="<a&b>" line="{line}""#)
    };
    assert_eq!(
        elements(&shell.text("report.xml")),
        [
            r#"testsuites name="totient vectors" tests="4" failures="1" errors="1" skipped="1""#,
            r#"testsuite name="<a&b>" tests="3" failures="1" errors="0" skipped="1""#,
            &case(1),
            &case(5),
            r#"failure message="<a&b>:5: FAILED Sum""#,
            &case(9),
            r#"skipped message="no check is known for the fields Other""#,
            r#"testsuite name="notes" tests="1" failures="0" errors="1" skipped="0""#,
            r#"testcase classname="notes" name="the file""#,
            r#"error message="notes is in no known vector format""#,
        ]
    );
    assert!(
        shell
            .run("totient vectors . --junit -")
            .exits(1)
            .out
            .starts_with("<?xml")
    );
    // It may replace an earlier report in the folder that is searched, and no other file that is read.
    shell.run("totient vectors . --junit report.xml").exits(1);
    shell
        .run("totient vectors . --junit notes")
        .exits(2)
        .says(&["would replace"]);
    assert_eq!(shell.text("notes"), "hello");
    shell.fails(
        "totient vectors --junit absent/report.xml",
        2,
        &["absent/report.xml"],
    );
}

#[test]
fn fifty_megabytes_take_under_200_mib_and_are_reported_in_order() {
    let (shell, digits) = (Shell::new(), "1".repeat(24));
    let case = |b| format!("Sum = {digits}\nA = {digits}\nB = {b}\n\n");
    let stretch = case(0).repeat(999) + &case(1);
    let failures = 50_000_000usize.div_ceil(stretch.len());
    shell.write("large", stretch.repeat(failures));
    let out = shell
        .run("ulimit -d 204800 2> /dev/null || true; totient vectors large")
        .exits(1)
        .out;
    let places: Vec<_> = out
        .lines()
        .filter_map(|line| line.strip_suffix(": FAILED Sum"))
        .collect();
    assert_eq!(
        places,
        (1..=failures)
            .map(|i| format!("large:{}", 4000 * i - 3))
            .collect::<Vec<_>>()
    );
    assert!(out.ends_with(&format!(
        "total: {} passed, {failures} failed, 0 skipped\n",
        999 * failures
    )));
}
