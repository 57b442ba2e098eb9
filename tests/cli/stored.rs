//! Files that earlier releases wrote must still open, and their seeds must give the same output.
//!
//! The files are in `tests/fixtures/VERSION`, and never change. The checks are shell scripts in
//! `tests/fixtures/check`, so that `.ci/targets` can run them on other targets too.

use crate::manual::run_session;
use crate::operands::KERNELS;
use crate::shell::Shell;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

/// Runs the script that checks the files of release `version`, in an empty folder.
fn run_check_script(version: &str) {
    Shell::new().ok(&format!(
        r#"FIXTURES='{FIXTURES}'
           . "$FIXTURES/check/{version}""#
    ));
}

#[test]
fn files_from_release_0_1_open() {
    run_check_script("0.1");
}

#[test]
fn files_from_release_0_2_open() {
    run_check_script("0.2");
}

#[test]
fn files_from_release_0_3_open() {
    run_check_script("0.3");
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn seeds_give_the_output_of_release_0_1_on_every_kernel_and_thread_count() {
    let shell = Shell::new();
    shell.ok(&format!("cp '{FIXTURES}'/0.1/* ."));
    // This is a transcript of seeded commands and what they printed.
    let session = shell.text("seeded");

    for kernel in KERNELS {
        for threads in [1, 4] {
            // The shell function adds `--threads` to every command, and hides its warnings.
            let setup = format!(
                r#"export TOTIENT_KERNEL={kernel}
                   totient() {{ command totient --threads {threads} "$@" 2> /dev/null; }}"#
            );

            shell.ok(&format!(
                "{setup}
                 totient keygen --bits 2048 --seed 0123 | cmp - key.pkcs8"
            ));
            run_session(&shell, &setup, &session);
        }
    }
}
