//! What the program says about a key that it cannot use, and how it asks for a passphrase.
//!
//! An error must name the real cause, and must not name one that has not been established. Each
//! test makes a file with one known defect, so the expected cause follows from how it was made.

use super::{OPENSSL_REQ, assert_loads_as, save_output};
use crate::pty::{CTRL_D, Terminal};
use crate::shell::{Shell, have};

/// Asserts that signing with the output of `script` as the key fails, with an error that names the
/// file and says `words`.
#[track_caller]
fn assert_rejected_as_key(shell: &Shell, script: &str, words: &[&str]) {
    // One script does both steps, so that a failure shows which case it was.
    let script = format!("({script}) > file; totient sign -k file msg");
    shell.fails(&script, 2, words).says(&["file: "]);
}

#[test]
fn a_truncated_key_is_reported_as_truncated() {
    let shell = Shell::with_key();
    for script in [
        "head -n 10 key",
        "head -n 10 key; tail -n 1 key",
        "totient convert key --der | head -c 600",
        "totient convert key --format jwk | head -c 600",
        "totient pubkey key --format openssh | head -c 200",
        "echo 'PuTTY-User-Key-File-3: ssh-rsa'",
    ] {
        assert_rejected_as_key(&shell, script, &["truncated", "whole file"]);
    }
}

#[test]
fn a_file_without_an_rsa_key_is_described() {
    let shell = Shell::with_key();
    shell.write("empty", "");
    shell.write(
        "openpgp",
        "-----BEGIN PGP PRIVATE KEY BLOCK-----\n\nlQ==\n-----END PGP PRIVATE KEY BLOCK-----\n",
    );

    for (script, words) in [
        ("cat msg", ["no key", "-k"]),
        ("cat empty", ["empty", "-k"]),
        ("cat openpgp", ["OpenPGP", "gpg"]),
        (r#"echo '{"kty": "EC"}'"#, ["an EC key", "keygen"]),
    ] {
        assert_rejected_as_key(&shell, script, &words);
    }
}

#[test]
fn a_key_of_another_algorithm_is_named() {
    if !have(&["openssl", "ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("ssh-keygen -q -t ed25519 -N hidden -f ed");

    // The first certificate decides, even though an RSA certificate follows it.
    let two_certificates = format!(
        "openssl req -x509 -subj /CN=leaf -newkey ed25519 -nodes -keyout leaf
         {OPENSSL_REQ} -x509"
    );
    for (script, algorithm) in [
        ("openssl ecparam -name prime256v1 -genkey", "an EC key"),
        ("openssl genpkey -algorithm ed25519", "an Ed25519 key"),
        ("openssl dsaparam -genkey -noout 1024", "a DSA key"),
        (
            "openssl dsaparam -genkey -noout 1024 | openssl pkey -traditional",
            "a DSA key",
        ),
        ("cat ed", "an Ed25519 key"),
        ("cat ed.pub", "an Ed25519 key"),
        (&two_certificates, "an Ed25519 key"),
    ] {
        save_output(&shell, script);
        shell.fails("totient pubkey file", 2, &[algorithm]);
    }
}

#[test]
fn an_ssh_line_is_judged_as_openssh_judges_it() {
    let shell = Shell::new();
    // At 3072 bits the base64 of an SSH key ends with `=`.
    shell.ok("totient keygen --bits 3072 --seed 01 -o key
              totient pubkey key --format openssh > line
              sed s/^ssh-rsa/ssh-ed25519/ line > mislabelled
              tr -d = < line > unpadded");

    shell.fails(
        "totient pubkey mislabelled",
        2,
        &["another type of key", "OpenSSH refuses"],
    );
    let unpadded = shell.run("totient check unpadded").exits(0);
    unpadded.says(&["warning: ", "padding", "OpenSSH refuses"]);
    assert_eq!(shell.run("totient check line").exits(0).err, "");

    // OpenSSH really does refuse both.
    if have(&["ssh-keygen"]) {
        shell.ok("ssh-keygen -lf line");
        shell.run("ssh-keygen -lf mislabelled").exits(255);
        shell.run("ssh-keygen -lf unpadded").exits(255);
    }
}

#[test]
fn no_error_quotes_a_key_given_in_the_wrong_place() {
    let shell = Shell::with_key();
    shell.ok("totient convert key --format jwk -o jwk");

    for command in [
        r#"totient sign -k "$(cat key)" msg"#,
        r#"totient inspect "$(cat jwk)""#,
        r#"totient inspect "$(grep -v -- - key)""#,
        "totient isprime < key",
        "totient calc < key",
    ] {
        // A message this short has no room for the key.
        let run = shell.fails(command, 2, &["key"]);
        assert!(run.err.len() < 150, "{command}");
    }
}

#[test]
fn swapped_arguments_are_suggested_only_if_the_other_file_is_a_key() {
    let shell = Shell::with_key();
    shell.write("none", "");

    shell.fails("totient sign -k msg key", 2, &["no key", "swapped"]);
    for (command, word) in [
        ("totient sign -k msg msg", "no key"),
        ("totient sign -k none msg", "empty"),
    ] {
        let run = shell.fails(command, 2, &[word]);
        assert!(!run.err.contains("swapped"), "{}", run.err);
    }
}

#[test]
fn a_passphrase_file_ending_in_crlf_opens_keys_locked_with_or_without_the_cr() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "word\r\n");

    for script in [
        // OpenSSL takes the carriage return as part of the passphrase.
        "openssl pkey -in key -aes256 -passout file:pass",
        "openssl pkey -in key -aes256 -passout pass:word",
        "totient convert key --new-passphrase-file pass",
    ] {
        save_output(&shell, script);
        assert_loads_as(&shell, "key", "--passphrase-file pass");
    }
}

#[test]
fn an_encrypted_ec_key_is_named_once_it_is_decrypted() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::new();
    shell.write("pass", "word\r\n");

    let generate = "openssl ecparam -name prime256v1 -genkey -noout";
    for encrypt in [
        "openssl ec -aes256 -passout pass:word",
        "openssl pkcs8 -topk8 -passout pass:word",
    ] {
        save_output(&shell, &format!("{generate} | {encrypt}"));
        let command = "totient pubkey file --passphrase-file pass";
        shell.fails(command, 2, &["an EC key"]);
    }
}

#[test]
fn damage_to_an_encrypted_key_is_not_blamed_on_the_passphrase() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "word\r\n");
    shell.ok("openssl pkcs8 -topk8 -in key -passout pass:word -outform DER -out locked");
    let locked = shell.read("locked");

    // These bytes are in the last cipher block, in the block before it, and mid-key.
    for from_end in [1, 20, 500] {
        let mut damaged = locked.clone();
        damaged[locked.len() - from_end] ^= 1;
        shell.write("file", damaged);

        let run = shell.fails("totient convert file --passphrase-file pass", 2, &[]);
        assert!(!run.err.contains("passphrase is wrong"), "{}", run.err);
    }
}

/// Locks the key with the passphrase "word", and starts signing with it on a terminal.
fn sign_with_locked_key(shell: &Shell) -> Terminal {
    shell.write("pass", "word\n");
    shell.ok("totient convert key --new-passphrase-file pass -o locked");
    Terminal::start(shell, "exec totient sign -k locked msg -o sig")
}

#[test]
fn the_prompt_asks_again_after_a_wrong_passphrase() {
    let shell = Shell::with_key();
    let mut terminal = sign_with_locked_key(&shell);

    terminal.expect("Passphrase for locked");
    terminal.expect_echo(false).send("wrod\r");
    terminal.expect("does not open it");
    terminal.expect_echo(false).send("word\r");

    assert_eq!(terminal.end(), Some(0));
    assert!(!terminal.screen().contains("wrod"));
    shell.ok("totient verify -k pub -s sig msg");
}

#[test]
fn the_prompt_can_be_declined() {
    let shell = Shell::with_key();
    let mut terminal = sign_with_locked_key(&shell);

    terminal.expect("Passphrase for locked");
    terminal.expect_echo(false).send(CTRL_D);

    terminal.expect("no passphrase was entered");
    assert_eq!(terminal.end(), Some(2));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn the_prompt_gives_up_after_three_tries() {
    let shell = Shell::with_key();
    let mut terminal = sign_with_locked_key(&shell);

    assert_eq!(terminal.answer_prompts("wrong\r"), Some(2));
    assert_eq!(terminal.screen().matches("Passphrase for").count(), 3);
}
