//! The rules for writing files.

use std::os::unix::fs::PermissionsExt;

use crate::shell::{Shell, have};

fn mode(shell: &Shell, name: &str) -> u32 {
    shell
        .path()
        .join(name)
        .metadata()
        .unwrap()
        .permissions()
        .mode()
        & 0o777
}

#[test]
fn secrets_are_for_their_owner_alone() {
    let shell = Shell::new();
    shell.ok("umask 022; totient keygen --bits 2048 -o key --pub-out pub; echo old > plain; echo old > ct; chmod 640 ct
              echo hi | totient encrypt -k pub -o ct; totient decrypt -k key ct -o plain");
    assert_eq!(
        ["key", "pub", "ct", "plain"].map(|name| mode(&shell, name)),
        [0o600, 0o644, 0o640, 0o600]
    );
}

#[test]
fn a_key_replaces_nothing_without_force() {
    let shell = Shell::with_key();
    let before = shell.read("key");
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
    shell.fails("totient keygen -o new --pub-out ./new", 2, &["same file"]);
    shell.fails(
        "totient keygen -o new --pub-out absent/pub",
        2,
        &["absent/pub"],
    );
    shell.fails(
        "totient pubkey key -o key --force",
        2,
        &["would replace key"],
    );
    assert_eq!(
        (shell.read("key"), shell.ok("ls -A")),
        (before.clone(), "key\nmsg\npub".into())
    );
    shell.ok(
        ": > empty; totient keygen --bits 2048 -o empty; totient keygen --bits 2048 -o key --force",
    );
    assert_ne!(shell.read("key"), before);
}

#[test]
fn no_output_replaces_an_input() {
    let shell = Shell::with_key();
    shell.ok("ln -s msg soft; ln key hard");
    let before = (shell.read("key"), shell.read("msg"));
    for rest in [
        "msg -o msg",
        "msg -o soft",
        "soft -o ./msg",
        "msg -o hard",
        "-o msg < msg",
        "msg >> msg",
    ] {
        shell.fails(
            &format!("totient sign -k key {rest}"),
            2,
            &["would replace"],
        );
    }
    assert_eq!((shell.read("key"), shell.read("msg")), before);
}

#[test]
fn a_failure_leaves_what_was_there() {
    let shell = Shell::with_key();
    shell.write("out", "precious");
    shell.fails("totient decrypt -k key msg -o out", 1, &[]);
    shell.fails("totient sign -k key . -o out", 2, &["not a folder"]);
    shell.fails("totient sign -k key msg -o .", 2, &["not a folder"]);
    shell.fails("totient sign -k key msg -o new/", 2, &["not a folder"]);
    shell.fails(
        "trap '' XFSZ; ulimit -f 0; totient sign -k key msg -o out",
        2,
        &["cannot write to out"],
    );
    shell.fails(
        "chmod 444 out; totient sign -k key msg -o out",
        2,
        &["out is read-only"],
    );
    assert_eq!(
        (shell.text("out"), shell.ok("ls -A")),
        ("precious".into(), "key\nmsg\nout\npub".into())
    );
}

#[test]
fn links_devices_and_pipes_are_written_through() {
    let shell = Shell::with_key();
    let sign = "totient sign -k key --padding pkcs1 msg";
    shell.ok(&format!(
        "{sign} -o sig
         ln -s real link; {sign} -o link; test -L link; cmp real sig
         mkfifo pipe; {sign} -o pipe & cmp pipe sig; wait; test -p pipe
         {sign} -o /dev/null; test -c /dev/null
         (echo first; {sign} -o /dev/stdout) > both; (echo first; cat sig) | cmp - both
         {sign} -o /dev/fd/3 3> third; cmp third sig"
    ));
}

#[test]
fn a_terminal_gets_no_binary() {
    if !have(&["script"]) || !cfg!(target_os = "linux") {
        return;
    }
    let shell = Shell::with_key();
    let on_terminal =
        |command: &str| shell.run(&format!("script -qec 'totient {command}' /dev/null"));
    shell.write("sig", on_terminal("sign -k key msg").exits(0).out);
    shell.ok("totient verify -k pub -s sig --encoding base64 msg; printf '\\033[2J' | totient encrypt -k pub -o ct");
    assert!(
        on_terminal("decrypt -k key ct")
            .exits(0)
            .out
            .ends_with("G1sySg==\r\n")
    );
    assert!(
        on_terminal("keygen --bits 2048 --der -o new --pub-out -")
            .exits(0)
            .out
            .contains("\nMIIBIjAN")
    );
    for (text, shown) in [
        (format!("x{}", "é".repeat(200_000)), true),
        (format!("{}\u{9b}2J", "x".repeat(262_143)), false),
    ] {
        shell.write("long", &text);
        shell.ok("totient encrypt -k pub --envelope long -o sealed");
        let out = on_terminal("decrypt -k key sealed").out;
        assert!((out == text) == shown && !out.contains('\u{9b}'));
    }
    assert!(
        on_terminal("sign -k key msg --encoding raw")
            .exits(2)
            .out
            .contains("garble")
    );
    let coloured = |setting: &str| {
        shell
            .run(&format!(
                "TERM=xterm NO_COLOR={setting} script -qec 'totient x' /dev/null"
            ))
            .out
            .contains('\x1b')
    };
    assert_eq!((coloured(""), coloured("1")), (true, false));
}

#[test]
fn a_message_streams() {
    // With 64 MiB of address space, 256 MiB cannot be held.
    let shell = Shell::with_key();
    let (zeros, capped) = (
        "head -c 268435456 /dev/zero",
        "ulimit -v 65536 2> /dev/null || true",
    );
    shell.ok(&format!(
        "{capped}; {zeros} | totient sign -k key -o sig; {zeros} | totient verify -k pub -s sig"
    ));
}

#[test]
fn force_never_loses_what_the_new_key_does_not_hold() {
    let shell = Shell::with_key();
    shell.ok("echo word > pass; cat pub key > both");
    for command in [
        "keygen --passphrase-file pass -o pass",
        "convert key --new-passphrase-file pass -o pass",
        "convert both -o both",
    ] {
        shell.fails(&format!("totient {command} --force"), 2, &["would replace"]);
    }
    shell.fails("totient keygen --pub-out out > out", 2, &["same file"]);
    shell.fails("totient keygen -o out --pub-out - > out", 2, &["same file"]);
    if cfg!(target_os = "linux") {
        shell.fails(
            "totient keygen -o /proc/self/cwd/key",
            2,
            &["already exists"],
        );
    }
    shell.ok("totient convert key --format jwk -o key --force; totient convert pub --format jwk -o pub --force; totient check key --matches pub");
}
