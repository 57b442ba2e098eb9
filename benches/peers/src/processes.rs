//! Whole processes beside the programs that they stand in for. `TOTIENT` names the release binary.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::race::{Contender, contender, medians};

/// Runs the words of `line` in `folder`; a line with a pipe, through the shell.
fn program<'a>(name: &'static str, line: &str, folder: &'a Path) -> Contender<'a> {
    let line = line.replace(
        "totient",
        &std::env::var("TOTIENT").expect("TOTIENT names the binary"),
    );
    contender(name, move || {
        let words = if line.contains('|') {
            vec!["sh", "-c", &line]
        } else {
            line.split(' ').collect()
        };
        let status = Command::new(words[0])
            .args(&words[1..])
            .current_dir(folder)
            .stdout(Stdio::null())
            .status()
            .unwrap();
        // `isprime` ends with 1 for a list that has a composite.
        assert!(
            status.success() || line.contains("isprime") && status.code() == Some(1),
            "{line}"
        );
    })
}

pub fn run() {
    let folder = std::env::temp_dir().join(format!("peers-{}", std::process::id()));
    std::fs::create_dir(&folder).unwrap();
    let prepare =
        "$TOTIENT keygen -o key && $TOTIENT pubkey key --format openssh > pub && echo hello > msg &&
                   head -c 2147483648 /dev/zero > big && age -R pub -o big.age big && sync";
    assert!(
        Command::new("sh")
            .args(["-c", prepare])
            .current_dir(&folder)
            .status()
            .unwrap()
            .success()
    );
    for (title, rounds, ours, peer, theirs) in [
        (
            "a sign process, 3072",
            101,
            "totient sign -k key msg",
            "openssl",
            "openssl dgst -sha256 -sign key msg",
        ),
        (
            "a million numbers",
            21,
            "seq 2 1000000 | totient isprime",
            "factor",
            "seq 2 1000000 | factor",
        ),
        (
            "printing 2^6972593-1",
            11,
            "totient calc 2^6972593-1",
            "PARI/GP",
            "echo 'print(2^6972593-1)' | gp -qf -s 100M",
        ),
        (
            "sealing 2 GiB",
            5,
            "totient encrypt -k pub --envelope big",
            "age",
            "age -R pub big",
        ),
        (
            "opening 2 GiB",
            5,
            "totient decrypt -k key big.age",
            "age",
            "age -d -i key big.age",
        ),
        (
            "sealing 2 GiB, one thread",
            5,
            "totient encrypt -k pub --envelope --threads 1 big",
            "age",
            "age -R pub big",
        ),
    ] {
        medians(
            title,
            rounds,
            vec![
                program("totient", ours, &folder),
                program(peer, theirs, &folder),
            ],
        );
    }
    std::fs::remove_dir_all(folder).unwrap();
}

/// Each to a million digits, with the printing.
pub fn reals() {
    let folder = std::env::temp_dir();
    for ours in [
        "sqrt(2)", "exp(1)", "ln(2)", "ln(3)", "pi", "sqrt(pi)", "exp(pi)", "ln(pi)",
    ] {
        let theirs = ours.replace("ln", "log").replace("pi", "Pi");
        let script = format!(
            "echo 'print({theirs})' | gp -qf -s 1G -D nbthreads=1 -D realprecision=1000000"
        );
        let line = format!("totient calc --digits 1000000 {ours}");
        let rounds = if ["ln(3)", "exp(pi)", "ln(pi)"].contains(&ours) {
            1
        } else {
            3
        };
        medians(
            ours,
            rounds,
            vec![
                program("totient", &line, &folder),
                program("PARI/GP", &script, &folder),
            ],
        );
    }
}
