//! Tests of the basic rules for output: the permissions of new files, what may be overwritten, and
//! how links, devices, pipes and terminals are written to.
//!
//! Expected values come from the rules in the manual. `replacing.rs` covers races, ownership and
//! failing system calls.

use std::os::unix::fs::PermissionsExt;

use crate::shell::{Run, Shell, have};

/// Returns the permission bits of the file `name`.
pub fn mode(shell: &Shell, name: &str) -> u32 {
    let metadata = shell.path().join(name).metadata().unwrap();
    metadata.permissions().mode() & 0o777
}

#[test]
fn only_the_owner_can_read_a_private_key_or_a_plaintext() {
    let shell = Shell::new();
    shell.ok("
        umask 022
        echo old > plaintext
        echo old > ciphertext
        chmod 640 ciphertext

        totient keygen --bits 2048 -o key --pub-out pub
        echo hi | totient encrypt -k pub -o ciphertext
        totient decrypt -k key ciphertext -o plaintext");

    assert_eq!(mode(&shell, "key"), 0o600);
    assert_eq!(mode(&shell, "plaintext"), 0o600);

    // Other output follows the umask, or keeps the permissions of the file that it replaces.
    assert_eq!(mode(&shell, "pub"), 0o644);
    assert_eq!(mode(&shell, "ciphertext"), 0o640);
}

// What may be overwritten

#[test]
fn a_key_replaces_a_file_only_with_force() {
    let shell = Shell::with_key();
    let old_key = shell.read("key");

    for command in [
        "keygen -o key",
        "keygen -o new --pub-out key",
        "pubkey pub -o key",
    ] {
        shell.fails(
            &format!("totient {command}"),
            2,
            &["key already exists", "--force"],
        );
    }
    assert_eq!(shell.read("key"), old_key);
    assert_eq!(shell.ok("ls -A"), "key\nmsg\npub");

    shell.ok("totient keygen --bits 2048 -o key --force");
    assert_ne!(shell.read("key"), old_key);
}

#[test]
fn a_key_replaces_an_empty_file_without_force() {
    let shell = Shell::new();
    shell.write("empty", "");
    shell.ok("totient keygen --bits 2048 -o empty");
}

#[test]
fn keygen_writes_neither_file_unless_it_can_write_both() {
    let shell = Shell::new();
    shell.fails("totient keygen -o new --pub-out ./new", 2, &["same file"]);
    shell.fails(
        "totient keygen -o new --pub-out absent/pub",
        2,
        &["absent/pub"],
    );

    assert_eq!(shell.ok("ls -A"), "");
}

#[test]
fn keygen_notices_that_standard_output_is_its_other_file() {
    let shell = Shell::new();
    shell.fails("totient keygen --pub-out out > out", 2, &["same file"]);
    shell.fails("totient keygen -o out --pub-out - > out", 2, &["same file"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_path_through_proc_does_not_bypass_the_need_for_force() {
    Shell::with_key().fails(
        "totient keygen -o /proc/self/cwd/key",
        2,
        &["already exists"],
    );
}

#[test]
fn no_output_replaces_an_input() {
    let shell = Shell::with_key();
    shell.ok("ln -s msg symlink");
    shell.ok("ln key hardlink");
    let old_key = shell.read("key");
    let old_message = shell.read("msg");

    for arguments in [
        "msg -o msg",
        "msg -o symlink",
        "symlink -o ./msg",
        "msg -o hardlink",
        "-o msg < msg",
        "msg >> msg",
    ] {
        shell.fails(
            &format!("totient sign -k key {arguments}"),
            2,
            &["would replace"],
        );
    }
    assert_eq!(shell.read("key"), old_key);
    assert_eq!(shell.read("msg"), old_message);
}

#[test]
fn force_does_not_replace_an_input_that_holds_more_than_the_output() {
    let shell = Shell::with_key();
    shell.write("pass", "word\n");
    shell.ok("cat pub key > both");
    let old_key = shell.read("key");

    for command in [
        "pubkey key -o key",
        "keygen --passphrase-file pass -o pass",
        "convert key --new-passphrase-file pass -o pass",
        "convert both -o both",
    ] {
        shell.fails(&format!("totient {command} --force"), 2, &["would replace"]);
    }
    assert_eq!(shell.read("key"), old_key);
    assert_eq!(shell.ok("ls -A"), "both\nkey\nmsg\npass\npub");
}

#[test]
fn force_converts_a_key_in_place() {
    Shell::with_key().ok("
        totient convert key --format jwk -o key --force
        totient convert pub --format jwk -o pub --force
        totient check key --matches pub");
}

#[test]
fn a_failed_command_leaves_the_old_file_and_no_other() {
    let shell = Shell::with_key();
    shell.write("out", "precious");

    shell.fails("totient decrypt -k key msg -o out", 1, &[]);
    shell.fails("totient sign -k key . -o out", 2, &["not a folder"]);
    shell.fails("totient sign -k key msg -o .", 2, &["not a folder"]);
    shell.fails("totient sign -k key msg -o new/", 2, &["not a folder"]);

    // With its signal ignored, a file size limit of zero makes the write fail.
    shell.fails(
        "trap '' XFSZ
         ulimit -f 0
         totient sign -k key msg -o out",
        2,
        &["cannot write to out"],
    );

    shell.ok("chmod 444 out");
    shell.fails("totient sign -k key msg -o out", 2, &["out is read-only"]);

    assert_eq!(shell.text("out"), "precious");
    assert_eq!(shell.ok("ls -A"), "key\nmsg\nout\npub");
}

// Outputs that are not regular files

#[test]
fn links_devices_and_pipes_are_written_through_and_not_replaced() {
    let shell = Shell::with_key();
    // This padding gives the same signature every time.
    let sign = "totient sign -k key --padding pkcs1 msg";
    shell.ok(&format!("{sign} -o sig"));

    shell.ok(&format!(
        "ln -s real link
         {sign} -o link
         test -L link
         cmp real sig"
    ));
    shell.ok(&format!(
        "mkfifo pipe
         {sign} -o pipe &
         cmp pipe sig
         wait
         test -p pipe"
    ));
    shell.ok(&format!(
        "{sign} -o /dev/null
         test -c /dev/null"
    ));

    // An open descriptor is written at its current position.
    shell.ok(&format!(
        "(echo first; {sign} -o /dev/stdout) > both
         (echo first; cat sig) | cmp - both"
    ));
    shell.ok(&format!(
        "{sign} -o /dev/fd/3 3> third
         cmp third sig"
    ));
}

/// Returns whether the Linux version of `script` is available to provide a terminal.
fn have_terminal() -> bool {
    have(&["script"]) && cfg!(target_os = "linux")
}

/// Runs totient on a terminal. Both of its output streams arrive in [`Run::out`].
fn on_terminal(shell: &Shell, arguments: &str) -> Run {
    shell.run(&format!("script -qec 'totient {arguments}' /dev/null"))
}

#[test]
fn a_terminal_gets_binary_output_as_base64() {
    if !have_terminal() {
        return;
    }
    let shell = Shell::with_key();

    let signature = on_terminal(&shell, "sign -k key msg").exits(0);
    shell.write("sig", signature.out);
    shell.ok("totient verify -k pub -s sig --encoding base64 msg");

    // This plaintext is the escape sequence that clears the screen.
    shell.ok(r"printf '\033[2J' | totient encrypt -k pub -o ciphertext");
    let plaintext = on_terminal(&shell, "decrypt -k key ciphertext").exits(0);
    assert!(plaintext.out.ends_with("G1sySg==\r\n"));

    let public_key = on_terminal(&shell, "keygen --bits 2048 --der -o new --pub-out -").exits(0);
    assert!(public_key.out.contains("\nMIIBIjAN"));
}

#[test]
fn a_terminal_gets_a_long_text_but_no_control_character_in_it() {
    if !have_terminal() {
        return;
    }
    let shell = Shell::with_key();
    let round_trip = |text: &str| {
        shell.write("long", text);
        shell.ok("totient encrypt -k pub --envelope long -o sealed");
        on_terminal(&shell, "decrypt -k key sealed").out
    };

    // In both texts, a two-byte character straddles the boundary between two chunks.
    let harmless = format!("x{}", "é".repeat(200_000));
    assert!(round_trip(&harmless) == harmless);

    // U+009B starts an escape sequence.
    let clears_the_screen = format!("{}\u{9b}2J", "x".repeat(262_143));
    assert!(!round_trip(&clears_the_screen).contains('\u{9b}'));
}

#[test]
fn raw_output_to_a_terminal_is_refused() {
    if !have_terminal() {
        return;
    }
    let run = on_terminal(&Shell::with_key(), "sign -k key msg --encoding raw").exits(2);
    assert!(run.out.contains("garble"));
}

#[test]
fn an_error_on_a_terminal_is_coloured_unless_no_color_is_set() {
    if !have_terminal() {
        return;
    }
    let shell = Shell::new();
    let usage_error = "script -qec 'totient x' /dev/null";

    let coloured = shell.run(&format!("TERM=xterm NO_COLOR= {usage_error}"));
    assert!(coloured.out.contains('\x1b'));

    let plain = shell.run(&format!("TERM=xterm NO_COLOR=1 {usage_error}"));
    assert!(!plain.out.contains('\x1b'));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_signed_message_may_be_larger_than_memory() {
    // 256 MiB pass through processes that have 64 MiB of address space, where that can be limited.
    Shell::with_key().ok("
        ulimit -v 65536 2> /dev/null || true
        head -c 268435456 /dev/zero | totient sign -k key -o sig
        head -c 268435456 /dev/zero | totient verify -k pub -s sig");
}
