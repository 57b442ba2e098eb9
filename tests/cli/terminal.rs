//! The calculator at a terminal, and the hints for a newcomer's first mistakes.

use rustix::process::{Signal, kill_process};

use crate::pty::{CTRL_C, CTRL_D, Terminal};
use crate::shell::Shell;

/// Hours of work in one call to the library.
const ENDLESS: &str = "modpow(3, 2^1000000 - 1, 2^1000000 + 1)";

fn calculator(shell: &Shell, script: &str) -> Terminal {
    let mut terminal = Terminal::start(shell, script);
    // The editor turns the echo off as it takes over.
    terminal.expect_echo(false).expect("> ");
    terminal
}

#[test]
fn lines_pasted_together_are_each_answered() {
    let shell = Shell::new();
    let lines = "x = 6\rx * 7\r1/0\r10\\\r09 + x\r";
    // A terminal may or may not mark what is pasted.
    for pasted in [lines.to_owned(), format!("\x1b[200~{lines}\x1b[201~\r")] {
        let mut terminal = calculator(&shell, "exec totient calc");
        terminal
            .send(&pasted)
            .expect("42\r\n")
            .expect("line 3, column 2: division by zero")
            .expect("1015\r\n");
        assert_eq!(terminal.expect("> ").send(CTRL_D).end(), Some(0));
    }
}

#[test]
fn ctrl_c_ends_the_line_and_keeps_the_session() {
    let shell = Shell::new();
    let mut terminal = calculator(&shell, "exec totient calc");
    terminal
        .send("x = 1000; y = sqrt(2); x + 1\r")
        .expect("1001\r\n")
        .expect("> ");
    for _ in 0..2 {
        terminal
            .send(&format!("x = 5; {ENDLESS}\rx = 6\r"))
            .expect("computing");
        terminal
            .send(CTRL_C)
            .expect("note: the line was stopped")
            .expect("> ");
    }
    terminal
        .send("half a line")
        .expect("half a line")
        .send(CTRL_C)
        .expect("\r\n")
        .expect("> ");
    terminal
        .send("ans + floor(x * y)\r")
        .expect("2415\r\n")
        .expect("> ");
    // The history is kept too: this is the first line again.
    terminal
        .send(&format!("{}\r", "\x1b[A".repeat(3)))
        .expect("1001\r\n")
        .expect("> ");
    // Were the stopped work still going on, it would hold the terminal.
    assert_eq!(terminal.send("quit\r").end(), Some(0));
}

#[test]
fn ctrl_c_ends_a_table_of_the_accumulator() {
    let shell = Shell::new();
    let mut terminal = calculator(&shell, "exec totient calc --accumulator");
    terminal
        .send("=999999\r")
        .expect("Accumulator: +999999")
        .expect("> ");
    terminal
        .send("f\r")
        .expect("+9! = +362880")
        .send(CTRL_C)
        .expect("was stopped")
        .expect("> ");
    terminal
        .send("+1\r")
        .expect("Accumulator: +1000000")
        .expect("> ");
    assert_eq!(
        terminal
            .send("help\r")
            .expect("q (quit)")
            .expect("> ")
            .send("q\r")
            .end(),
        Some(0)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_line_that_runs_out_of_memory_keeps_the_session() {
    let shell = Shell::new();
    let mut terminal = calculator(&shell, "ulimit -v 100000; exec totient calc");
    terminal.send("x = 41\r").expect("\r\n").expect("> ");
    terminal
        .send("1 << 10^9\r")
        .expect("error: out of memory")
        .expect("> ");
    assert_eq!(
        terminal
            .send("x + 1\r")
            .expect("42\r\n")
            .expect("> ")
            .send(CTRL_D)
            .end(),
        Some(0)
    );
}

#[test]
fn a_session_that_is_killed_leaves_no_work_running() {
    let shell = Shell::new();
    let mut terminal = calculator(&shell, "trap '' HUP; exec totient calc");
    terminal.send(&format!("{ENDLESS}\r")).expect("computing");
    kill_process(terminal.pid(), Signal::KILL).unwrap();
    assert_eq!(terminal.end(), None);
}

#[test]
fn help_is_no_error() {
    let shell = Shell::new();
    let mut terminal = calculator(&shell, "exec totient calc");
    terminal
        .send("help\r")
        .expect("modpow")
        .expect("Ctrl-C ends the line")
        .expect("> ");
    assert_eq!(terminal.send(CTRL_D).end(), Some(0));
    assert_eq!(shell.ok(r"printf 'help = 3\nhelp\n' | totient calc"), "3");
}

#[test]
fn keygen_finds_an_unusable_format_before_the_work() {
    let shell = Shell::new();
    shell.write("pass", "word");
    for (flags, complaint) in [
        ("--format spki", "a private key"),
        ("--format jwk --der", "DER"),
        ("--format pkcs1 --passphrase-file pass", "a passphrase"),
        ("--format jwk --protect", "a passphrase"),
    ] {
        // The seed's warning comes as the search starts.
        let run = shell.fails(
            &format!("totient keygen --seed 01 {flags}"),
            2,
            &["cannot hold", complaint],
        );
        assert!(!run.err.contains("seed"), "{flags}");
    }
}

#[test]
fn a_hint_for_numbers_is_a_command_that_works() {
    let shell = Shell::new();
    shell.write("my nums.txt", "7\n11\n");
    for (mistake, result) in [
        ("isprime 'my nums.txt'", "7: prime\n11: prime"),
        ("isprime '@my nums.txt'", "7: prime\n11: prime"),
        ("isprime '[7, 11]'", "7: prime\n11: prime"),
        ("calc 2 + 3", "5"),
        ("calc 5 - 3", "2"),
        ("isprime 2^61 - 1", "2^61 - 1: prime"),
    ] {
        let said = shell.fails(&format!("totient {mistake}"), 2, &[]).err;
        assert!(!said.contains("reads it"), "{said}");
        assert_eq!(
            shell.ok(said.trim_end().rsplit(": ").next().unwrap()),
            result,
            "{mistake}"
        );
    }
    shell.fails(
        "totient nextprime 'my nums.txt'",
        2,
        &["'@my nums.txt' reads it"],
    );
}

#[test]
fn the_habits_of_other_tools_get_our_spelling() {
    let shell = Shell::with_key();
    for (mistake, hint) in [
        ("sign -k key msg -out msg.sig", "-o FILE"),
        ("sign -k key msg -out=msg.sig", "-o FILE"),
        ("sign -k key msg -outfile", "-o FILE"),
        ("sign -k key msg -output", "--output"),
        ("sign -key key msg", "--key"),
        ("sign -inkey key -in msg", "-k KEY"),
        ("sign -k key -sha512 msg", "--hash"),
        ("verify -k pub -signature sig msg", "--signature"),
        ("keygen -outform DER", "--der"),
        ("genprime --bits 16 -hex", "--hex"),
        ("encrypt -r age1abc msg", "-k with the file of an RSA key"),
        ("encrypt -k pub -a msg", "--envelope --armor"),
        ("decrypt -i key msg", "-k with the file of the private key"),
        ("-d -i key msg", "`totient decrypt`"),
        ("genkey", "`totient keygen`"),
        ("version", "`totient --version`"),
        ("sign -k key 'attack at dawn'", "printf %s 'TEXT' |"),
        ("encrypt -k pub hunter2", "printf %s 'TEXT' |"),
    ] {
        shell.fails(&format!("totient {mistake}"), 2, &[hint]);
    }
    assert_eq!(
        shell.ok(
            "totient sign -kkey msg -osig; cp msg ./-out; totient sign -k key -o two -- -out; ls"
        ),
        "-out\nkey\nmsg\npub\nsig\ntwo"
    );
    assert_eq!(shell.ok("totient calc hex=3 -hex"), "-3");
}
