//! Compares whole runs of totient with the programs that it can replace.
//!
//! The times include starting the process and writing its output, which is discarded.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::race::{Contender, compare_medians};
use crate::totient_binary;

/// This script writes the files that [`TASKS`] use: a key pair, a short message, a file of 2 GiB,
/// and an envelope of that file.
const SETUP_SCRIPT: &str = "
    $TOTIENT keygen -o key
    $TOTIENT pubkey key --format openssh > pub
    echo hello > msg
    head -c 2147483648 /dev/zero > big
    age -R pub -o big.age big
    sync
";

/// A task, with the commands that do it in totient and in one peer.
pub struct Task<'a> {
    pub title: &'a str,
    pub rounds: usize,
    pub totient_command: &'a str,
    pub peer_name: &'static str,
    pub peer_command: &'a str,
}

const TASKS: [Task; 6] = [
    Task {
        title: "a sign process, 3072",
        rounds: 101,
        totient_command: "totient sign -k key msg",
        peer_name: "openssl",
        peer_command: "openssl dgst -sha256 -sign key msg",
    },
    Task {
        title: "a million numbers",
        rounds: 21,
        totient_command: "seq 2 1000000 | totient isprime",
        peer_name: "factor",
        peer_command: "seq 2 1000000 | factor",
    },
    Task {
        title: "printing 2^6972593-1",
        rounds: 11,
        totient_command: "totient calc 2^6972593-1",
        peer_name: "PARI/GP",
        peer_command: "echo 'print(2^6972593-1)' | gp -qf -s 100M",
    },
    Task {
        title: "sealing 2 GiB",
        rounds: 5,
        totient_command: "totient encrypt -k pub --envelope big",
        peer_name: "age",
        peer_command: "age -R pub big",
    },
    Task {
        title: "opening 2 GiB",
        rounds: 5,
        totient_command: "totient decrypt -k key big.age",
        peer_name: "age",
        peer_command: "age -d -i key big.age",
    },
    Task {
        title: "sealing 2 GiB, one thread",
        rounds: 5,
        totient_command: "totient encrypt -k pub --envelope --threads 1 big",
        peer_name: "age",
        peer_command: "age -R pub big",
    },
];

/// Runs the group `processes`.
pub fn run() {
    let folder = std::env::temp_dir().join(format!("peers-{}", std::process::id()));
    std::fs::create_dir(&folder).unwrap();
    let status = Command::new("sh")
        .args(["-ec", SETUP_SCRIPT])
        .current_dir(&folder)
        .status()
        .unwrap();
    assert!(status.success());

    for task in &TASKS {
        compare(task, &folder);
    }
    std::fs::remove_dir_all(folder).unwrap();
}

/// Runs the group `reals`, which computes and prints real numbers to a million digits.
pub fn reals() {
    // The columns are totient's expression, the same in GP, and the number of rounds.
    let expressions = [
        ("sqrt(2)", "sqrt(2)", 3),
        ("exp(1)", "exp(1)", 3),
        ("ln(2)", "log(2)", 3),
        ("ln(3)", "log(3)", 1),
        ("pi", "Pi", 3),
        ("sqrt(pi)", "sqrt(Pi)", 3),
        ("exp(pi)", "exp(Pi)", 1),
        ("ln(pi)", "log(Pi)", 1),
    ];
    let gp = "gp -qf -s 1G -D nbthreads=1 -D realprecision=1000000";

    let folder = std::env::temp_dir();
    for (expression, gp_expression, rounds) in expressions {
        let task = Task {
            title: expression,
            rounds,
            totient_command: &format!("totient calc --digits 1000000 {expression}"),
            peer_name: "PARI/GP",
            peer_command: &format!("echo 'print({gp_expression})' | {gp}"),
        };
        compare(&task, &folder);
    }
}

/// Races the two commands of `task` in `folder`.
pub fn compare(task: &Task, folder: &Path) {
    let totient_command = task.totient_command.replace("totient", &totient_binary());
    let contenders = vec![
        Contender::new("totient", || run_command(&totient_command, folder)),
        Contender::new(task.peer_name, || run_command(task.peer_command, folder)),
    ];
    compare_medians(task.title, task.rounds, contenders);
}

/// Runs `command` in `folder`, and asserts that it succeeds.
fn run_command(command: &str, folder: &Path) {
    // Starting a shell would add to the time, so only a command that needs one gets one.
    let words = if command.contains(['|', '<', '>', '\'']) {
        vec!["sh", "-c", command]
    } else {
        command.split(' ').collect()
    };
    let status = Command::new(words[0])
        .args(&words[1..])
        .current_dir(folder)
        .stdout(Stdio::null())
        .status()
        .unwrap();

    // `isprime` exits with 1 if its list has a composite number.
    let found_composite = command.contains("isprime") && status.code() == Some(1);
    assert!(status.success() || found_composite, "{command}");
}
