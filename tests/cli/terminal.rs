//! Tests of interactive use: the calculator on a terminal, and the hints that a new user gets for
//! typical mistakes.
//!
//! Expected values come from simple arithmetic and from the commands' own help.

use rustix::process::{Signal, kill_process};

use crate::pty::{CTRL_C, CTRL_D, Terminal};
use crate::shell::Shell;

// The calculator

const PROMPT: &str = "> ";
const ARROW_UP: &str = "\x1b[A";

/// An expression that spends hours in a single call to the library.
const ENDLESS: &str = "modpow(3, 2^1000000 - 1, 2^1000000 + 1)";

/// Starts `script`, which must run the calculator, and waits for the first prompt.
fn start_calculator(shell: &Shell, script: &str) -> Terminal {
    let mut terminal = Terminal::start(shell, script);
    // The line editor turns the echo off when it is ready for input.
    terminal.expect_echo(false).expect(PROMPT);
    terminal
}

/// Types `keys`, and waits for `reply` and then for the next prompt.
#[track_caller]
fn expect_reply(terminal: &mut Terminal, keys: &str, reply: &str) {
    terminal.send(keys).expect(reply).expect(PROMPT);
}

#[test]
fn lines_pasted_together_are_each_answered() {
    let shell = Shell::new();
    // The backslash continues the number 1009 on the next line.
    let lines = "x = 6\rx * 7\r1/0\r10\\\r09 + x\r";
    // Some terminals put pasted text between these markers ("bracketed paste").
    let bracketed = format!("\x1b[200~{lines}\x1b[201~\r");

    for pasted in [lines, &bracketed] {
        let mut terminal = start_calculator(&shell, "exec totient calc");
        terminal.send(pasted);

        terminal.expect("42\r\n");
        terminal.expect("line 3, column 2: division by zero");
        terminal.expect("1015\r\n");
        terminal.expect(PROMPT);

        assert_eq!(terminal.send(CTRL_D).end(), Some(0));
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn ctrl_c_ends_the_line_and_keeps_the_session() {
    let shell = Shell::new();
    let mut terminal = start_calculator(&shell, "exec totient calc");
    expect_reply(&mut terminal, "x = 1000; y = sqrt(2); x + 1\r", "1001\r\n");

    // Ctrl-C stops a computation, undoes its line, and drops the line that was typed ahead.
    for _ in 0..2 {
        terminal.send(&format!("x = 5; {ENDLESS}\rx = 6\r"));
        terminal.expect("computing");
        expect_reply(&mut terminal, CTRL_C, "note: the line was stopped");
    }

    // Ctrl-C also discards a line that is still being typed.
    terminal.send("half a line").expect("half a line");
    expect_reply(&mut terminal, CTRL_C, "\r\n");

    // `ans`, `x` and `y` still have their values from the first line.
    expect_reply(&mut terminal, "ans + floor(x * y)\r", "2415\r\n");

    // The history is kept too. Three steps back is the first line.
    terminal.send(&ARROW_UP.repeat(3));
    expect_reply(&mut terminal, "\r", "1001\r\n");

    // If a stopped computation were still running, it would keep the terminal open.
    assert_eq!(terminal.send("quit\r").end(), Some(0));
}

#[test]
fn ctrl_c_stops_a_table_of_factorials_and_keeps_the_accumulator() {
    let shell = Shell::new();
    let mut terminal = start_calculator(&shell, "exec totient calc --accumulator");
    expect_reply(&mut terminal, "=999999\r", "Accumulator: +999999");

    terminal.send("f\r").expect("+9! = +362880");
    expect_reply(&mut terminal, CTRL_C, "was stopped");

    expect_reply(&mut terminal, "+1\r", "Accumulator: +1000000");
    expect_reply(&mut terminal, "help\r", "q (quit)");
    assert_eq!(terminal.send("q\r").end(), Some(0));
}

#[test]
#[cfg(target_os = "linux")]
fn a_line_that_runs_out_of_memory_keeps_the_session() {
    let shell = Shell::new();
    let mut terminal = start_calculator(&shell, "ulimit -v 100000; exec totient calc");
    expect_reply(&mut terminal, "x = 41\r", "\r\n");

    // The result needs 125 MB, and the limit is about 100 MB.
    expect_reply(&mut terminal, "1 << 10^9\r", "error: out of memory");

    expect_reply(&mut terminal, "x + 1\r", "42\r\n");
    assert_eq!(terminal.send(CTRL_D).end(), Some(0));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_session_that_is_killed_leaves_no_work_running() {
    let shell = Shell::new();
    // SIGHUP is ignored, because otherwise the terminal's hangup would end any leftover process.
    let mut terminal = start_calculator(&shell, "trap '' HUP; exec totient calc");
    terminal.send(&format!("{ENDLESS}\r")).expect("computing");

    kill_process(terminal.pid(), Signal::KILL).unwrap();

    // `end` returns only when no process has the terminal open.
    assert_eq!(terminal.end(), None);
}

#[test]
fn typing_help_lists_functions_and_keys() {
    let shell = Shell::new();
    let mut terminal = start_calculator(&shell, "exec totient calc");

    terminal.send("help\r");
    terminal.expect("modpow");
    terminal.expect("Ctrl-C ends the line");
    terminal.expect(PROMPT);

    assert_eq!(terminal.send(CTRL_D).end(), Some(0));
}

#[test]
fn a_script_can_use_help_as_a_variable() {
    let output = Shell::new().ok(r"printf 'help = 3\nhelp\n' | totient calc");
    assert_eq!(output, "3");
}

// Typical mistakes

#[test]
fn keygen_refuses_an_unusable_format_before_it_searches_for_primes() {
    let shell = Shell::new();
    shell.write("pass", "word");

    for (flags, fragment) in [
        ("--format spki", "a private key"),
        ("--format jwk --der", "DER"),
        ("--format pkcs1 --passphrase-file pass", "a passphrase"),
        ("--format jwk --protect", "a passphrase"),
    ] {
        let script = format!("totient keygen --seed 01 {flags}");
        let run = shell.fails(&script, 2, &["cannot hold", fragment]);

        // The warning about the seed is printed when the search starts.
        assert!(!run.err.contains("seed"), "{flags}");
    }
}

#[test]
fn a_hint_about_numbers_ends_in_a_command_that_works() {
    let shell = Shell::new();
    shell.write("my nums.txt", "7\n11\n");

    for (mistake, expected) in [
        ("isprime 'my nums.txt'", "7: prime\n11: prime"),
        ("isprime '@my nums.txt'", "7: prime\n11: prime"),
        ("isprime '[7, 11]'", "7: prime\n11: prime"),
        ("calc 2 + 3", "5"),
        ("calc 5 - 3", "2"),
        ("isprime 2^61 - 1", "2^61 - 1: prime"),
    ] {
        let message = shell.fails(&format!("totient {mistake}"), 2, &[]).err;
        // `@FILE` reads a single number, so the hint must not suggest it for a list.
        assert!(!message.contains("reads it"), "{message}");

        let (_, suggestion) = message.trim_end().rsplit_once(": ").unwrap();
        assert_eq!(shell.ok(suggestion), expected, "{mistake}");
    }
}

#[test]
fn a_file_name_in_place_of_a_single_number_gets_a_hint() {
    let shell = Shell::new();
    shell.write("my nums.txt", "7\n11\n");

    shell.fails(
        "totient nextprime 'my nums.txt'",
        2,
        &["'@my nums.txt' reads it"],
    );
}

#[test]
fn the_syntax_of_other_tools_gets_a_hint_with_ours() {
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

    // No mistake wrote a file, as `-out` would if it were read as `-o ut`.
    assert_eq!(shell.ok("ls"), "key\nmsg\npub");
}

#[test]
fn arguments_that_only_resemble_the_flags_of_other_tools_work() {
    let shell = Shell::with_key();

    // A value may be attached to a short flag, and a file may be called `-out`.
    shell.ok("
        totient sign -kkey msg -osig
        cp msg ./-out
        totient sign -k key -o two -- -out");
    assert_eq!(shell.ok("ls"), "-out\nkey\nmsg\npub\nsig\ntwo");

    // Here `-hex` negates a variable.
    assert_eq!(shell.ok("totient calc hex=3 -hex"), "-3");
}
