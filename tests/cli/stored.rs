//! What a release wrote, in `tests/fixtures/VERSION`. Every later release must open or reproduce it, so
//! those files never change. The checks are scripts, which `.ci/targets` runs on other targets too.

use crate::manual::run_session;
use crate::operands::KERNELS;
use crate::shell::Shell;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

fn check(version: &str) {
    Shell::new().ok(&format!(
        "FIXTURES='{FIXTURES}'; . \"$FIXTURES/check/{version}\""
    ));
}

#[test]
fn files_of_0_1_open() {
    check("0.1");
}

#[test]
fn files_of_0_2_open() {
    check("0.2");
}

#[test]
fn files_of_0_3_open() {
    check("0.3");
}

#[test]
fn seeds_of_0_1_give_the_same_on_every_kernel_and_thread_count() {
    let shell = Shell::new();
    shell.ok(&format!("cp '{FIXTURES}'/0.1/* ."));
    for (kernel, threads) in KERNELS
        .into_iter()
        .flat_map(|kernel| [(kernel, 1), (kernel, 4)])
    {
        let setting = format!(
            "export TOTIENT_KERNEL={kernel}; totient() {{ command totient --threads {threads} \"$@\" 2> /dev/null; }}"
        );
        shell.ok(&format!(
            "{setting}; totient keygen --bits 2048 --seed 0123 | cmp - key.pkcs8"
        ));
        run_session(&shell, &setting, &shell.text("seeded"));
    }
}
