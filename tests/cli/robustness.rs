//! How commands behave when their surroundings go wrong: a full disk, too little memory, a closed
//! pipe, a signal, or a name that holds terminal escape codes.
//!
//! The expected exit codes are those that the manual states.

use std::io::Write;
use std::process::Stdio;

use crate::shell::Shell;

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let shell = Shell::with_key();
    for command in [
        "sign -k key msg -o /dev/full",
        "encrypt -k pub --envelope msg -o /dev/full",
        "calc 1 > /dev/full",
        "isprime 7 > /dev/full",
        "--help > /dev/full",
    ] {
        shell.fails(&format!("totient {command}"), 2, &["No space left"]);
    }

    // When only the error message cannot be written, the exit code still gives the verdict.
    shell
        .run("totient verify -k pub -s msg msg 2> /dev/full")
        .exits(1);
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error() {
    let shell = Shell::new();
    for command in [
        "totient calc 'bitlen(3^400000000)'",
        "totient gcd '1 << 10^9' 3",
        "totient coprime 7 --bits 1000000000",
        "totient calc 7e8#",
        r"yes 7 | tr -d '\n' | totient calc",
    ] {
        let script = format!("ulimit -v 60000; {command}");
        shell.fails(&script, 2, &["error: out of memory"]);
    }
}

#[test]
fn a_closed_pipe_ends_a_command_without_a_message() {
    let shell = Shell::with_key();
    for (command, code) in [
        ("yes 7 2> /dev/null | totient isprime --only prime", 0),
        ("yes 8 2> /dev/null | totient isprime", 1),
        ("totient genprime --bits 16 --count 100000000", 0),
        ("totient calc 7^999999", 0),
        (r"printf '=9999\nf\n' | totient calc --accumulator", 0),
        ("totient encrypt -k pub --envelope /dev/zero", 0),
    ] {
        // `head` closes the pipe after one byte. Standard error must hold only the exit code.
        let run = shell.run(&format!(
            "(
                 set +e
                 {command}
                 echo $? >&2
             ) | head -c 1"
        ));
        assert_eq!(run.err, format!("{code}\n"), "{command}");
    }
}

/// Checks that the Linux process `pid` has set both of its limits on core dumps to zero.
fn assert_core_dumps_are_off(pid: u32) {
    let limits = std::fs::read_to_string(format!("/proc/{pid}/limits")).unwrap();
    let core_limits = limits
        .lines()
        .find_map(|line| line.strip_prefix("Max core file size"))
        .unwrap();
    let soft_and_hard: Vec<_> = core_limits.split_whitespace().take(2).collect();
    assert_eq!(soft_and_hard, ["0", "0"]);
}

#[test]
fn a_signal_leaves_the_old_output_and_no_other_file() {
    let shell = Shell::with_key();
    shell.write("out", "precious");

    let signals: &[&str] = if cfg!(target_os = "linux") {
        &["INT", "TERM"]
    } else {
        &["INT"]
    };
    for signal in signals {
        let mut child = shell
            .command("exec totient encrypt -k pub --envelope -o out")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let pid = child.id();

        // This is far more than a pipe holds, so the command is in the middle of writing when the
        // call returns. `input` stays open, so the command cannot finish.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&vec![0; 4 << 20]).unwrap();
        if cfg!(target_os = "linux") {
            assert_core_dumps_are_off(pid);
        }

        // Tests that run as a background job ignore SIGINT, and so does the command. The second
        // signal ends the command in that case.
        shell.ok(&format!(
            "kill -s {signal} {pid}
             sleep 0.2
             kill {pid} || true"
        ));
        assert!(!child.wait().unwrap().success());

        assert_eq!(shell.text("out"), "precious");
        assert_eq!(shell.ok("ls -A"), "key\nmsg\nout\npub");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn control_characters_in_names_and_comments_are_escaped() {
    const RIGHT_TO_LEFT_OVERRIDE: char = '\u{202e}';
    let shell = Shell::with_key();

    // The name holds a byte that is not UTF-8, the code that clears the screen, and a C1 control.
    // A file with that name can still be signed and verified.
    let set_name = r"name=$(printf 'caf\351\033[2J\302\233')";
    let out = shell.ok(&format!(
        r#"{set_name}
           echo 7 > "$name"
           totient sign -k key --each "$name"
           totient verify -k pub --each "$name""#
    ));
    assert!(out.starts_with(r"caf\xe9\u{1b}[2J\u{9b}: valid"), "{out}");

    // The comment of this key starts with the code that sets a window's title.
    let ssh_key = shell.ok("totient pubkey pub --format openssh");
    let comment = format!("\x1b]0;title\x07\u{9b}{RIGHT_TO_LEFT_OVERRIDE}");
    shell.write("commented", format!("{ssh_key} {comment}"));

    for command in [
        r#"verify -k pub --json --each "$name""#,
        r#"isprime "@$name""#,
        r#"sign -k "$name" msg"#,
        r#"sign -k key msg -o "absent/$name""#,
        r#"calc "1 $name""#,
        r#"vectors "$name""#,
        r#""$name""#,
        r#"sign --hash "$(printf '\033[2J')""#,
        "inspect commented",
        "inspect commented --json",
        "inspect commented --kid other",
        "pubkey commented --format openssh",
        "pubkey commented --format jwk",
    ] {
        let run = shell.run(&format!("{set_name}; totient {command}"));
        let shown = run.out + &run.err;
        assert!(!shown.is_empty(), "{command}");

        let has_control = shown.chars().any(|c| c.is_control() && c != '\n');
        assert!(!has_control, "{command}: {shown:?}");
        assert!(
            !shown.contains(RIGHT_TO_LEFT_OVERRIDE),
            "{command}: {shown:?}"
        );
    }
}
