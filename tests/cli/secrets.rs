//! Tests that a secret which is given in the wrong place, such as a key's content in place of its
//! file name, is not repeated in a message. Messages often end up in logs.
//!
//! The tests search the output for parts of the secret, so they need no stored expected values.

use std::collections::HashSet;

use crate::shell::Shell;

/// No message may repeat this many consecutive characters of a key.
const LEAK_LEN: usize = 26;

/// Every command, with its usual arguments. The test adds a key to these in each possible position.
const COMMANDS: &[(&str, &str)] = &[
    ("", ""),
    ("keygen", "--bits 512 --allow-weak"),
    ("pubkey", "key"),
    ("inspect", "key"),
    ("convert", "key"),
    ("convert", "key --format pkcs12 --no-passphrase"),
    ("check", "pub"),
    ("audit", "pub"),
    ("encrypt", "-k pub msg"),
    ("decrypt", "-k key sealed"),
    ("sign", "-k key msg"),
    ("verify", "-k pub -s msg.sig msg"),
    ("recover", "-k pub msg.sig"),
    ("jwt", ""),
    ("jwt sign", "-k key claims"),
    ("jwt verify", "-k pub token"),
    ("jwt show", "token"),
    ("csr", "-k key example.org"),
    ("cert", "-k key example.org"),
    ("isprime", "7"),
    ("primes", "7"),
    ("factor", "12"),
    ("prove", "7"),
    ("genprime", "64"),
    ("nextprime", "7"),
    ("coprime", "7"),
    ("gcd", "4 6"),
    ("modinv", "3 7"),
    ("modpow", "2 3 5"),
    ("calc", "1"),
    ("vectors", "msg"),
    // The unknown flag keeps the slow measurement from running.
    ("speed", "--no-such-flag"),
    ("completions", "bash"),
    ("manpage", ""),
];

/// Scripts that print the file `key` in the forms that people keep in a CI variable.
const ENCODINGS: &[&str] = &[
    // PEM, as it is and in base64 with and without line breaks.
    "cat key",
    "base64 < key",
    r"base64 < key | tr -d '\n'",
    // The body of the PEM without its first line.
    "grep -v -e ----- key | tail -n +2",
    // DER in base64url without its first three bytes, and DER in hex.
    r"totient convert key --der | base64 | tr -d '\n=' | tr '+/' '-_' | cut -c 5-",
    r"totient convert key --der | od -An -v -tx1 | tr -d ' \n'",
    // A JWK in base64, and one prime of a JWK.
    r"totient convert key --format jwk | base64 | tr -d '\n'",
    r#"totient convert key --format jwk | sed 's/.*"p":"\([^"]*\)".*/\1/'"#,
];

/// Returns the long names of the flags of `command` that take a value, as its help lists them.
fn flags_with_values(shell: &Shell, command: &str) -> Vec<String> {
    let help = shell.ok(&format!("totient {command} --help"));

    // The lines of interest look like `-k, --key <FILE>`.
    let mut flags = Vec::new();
    for line in help.lines().map(str::trim) {
        let Some((names, _)) = line.split_once(" <") else {
            continue;
        };
        // After two spaces comes a description, and a `<` in there is not the flag's value.
        if names.starts_with('-') && !names.contains("  ") {
            let long_name = names.rsplit(' ').next().unwrap();
            flags.push(long_name.to_owned());
        }
    }
    flags
}

/// Returns every argument list that gives `secret` to a command with these `usual` arguments and
/// these `flags`.
fn argument_lists(usual: &str, flags: &[String], secret: &str) -> Vec<Vec<String>> {
    let usual: Vec<String> = usual.split_whitespace().map(str::to_owned).collect();
    let mut lists = Vec::new();

    // The secret takes the place of each argument that is not a flag.
    for (i, argument) in usual.iter().enumerate() {
        if !argument.starts_with('-') {
            let mut list = usual.clone();
            list[i] = secret.to_owned();
            lists.push(list);
        }
    }

    // The secret is appended: alone, as an `@FILE`, inside an unknown flag, and as a flag's value.
    let mut extras = vec![
        secret.to_owned(),
        format!("@{secret}"),
        format!("--{secret}"),
        format!("-out{secret}"),
    ];
    for flag in flags {
        extras.push(format!("{flag}={secret}"));

        // These flags take `NAME=VALUE`, so the secret is tried on both sides.
        if ["--claim", "--header", "--subject"].contains(&flag.as_str()) {
            extras.push(format!("{flag}=CN={secret}"));
            extras.push(format!("{flag}={}:=x", secret.replace('=', "")));
        }
    }
    for extra in extras {
        let mut list = usual.clone();
        list.push(extra);
        lists.push(list);
    }
    lists
}

/// Runs a command without a shell, and returns the part of its output that must hold no secret.
fn messages_of(shell: &Shell, command: &str, arguments: &[String]) -> Vec<u8> {
    let output = shell
        .program()
        .args(command.split_whitespace())
        .args(arguments)
        .output()
        .unwrap();

    // A result may rightly hold the argument, as a comment or as the name of a file that was
    // written. Standard output therefore counts only if the command ended with an error.
    if output.status.code() == Some(2) {
        [output.stdout, output.stderr].concat()
    } else {
        output.stderr
    }
}

#[test]
fn the_table_of_commands_is_complete() {
    let help = Shell::new().ok("totient --help");

    // The help indents commands, flags and examples by two spaces.
    for line in help.lines() {
        let Some(entry) = line.strip_prefix("  ") else {
            continue;
        };
        let name = entry.split(' ').next().unwrap();
        if name.starts_with(char::is_alphabetic) && name != "totient" {
            let is_listed = COMMANDS.iter().any(|(command, _)| *command == name);
            assert!(is_listed, "{name} is missing from COMMANDS");
        }
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn no_command_repeats_a_private_key_that_is_given_as_an_argument() {
    let shell = Shell::with_key();
    shell.ok("
        totient encrypt -k pub msg -o sealed
        totient sign -k key msg -o msg.sig
        echo '{}' > claims
        totient jwt sign -k key claims -o token");
    let secrets: Vec<_> = ENCODINGS.iter().map(|script| shell.ok(script)).collect();

    for (command, usual) in COMMANDS {
        // The shell runs the value of `--signer`, and its own errors quote that.
        let mut flags = flags_with_values(&shell, command);
        flags.retain(|flag| flag != "--signer");
        // Every command has this flag, so its absence would mean that the help was misread.
        assert!(flags.contains(&"--threads".to_owned()), "{command}");

        for (secret, encoding) in secrets.iter().zip(ENCODINGS) {
            let secret_parts: HashSet<_> = secret.as_bytes().windows(LEAK_LEN).collect();

            for arguments in argument_lists(usual, &flags, secret) {
                let messages = messages_of(&shell, command, &arguments);
                let leaks = messages
                    .windows(LEAK_LEN)
                    .any(|part| secret_parts.contains(part));
                assert!(
                    !leaks,
                    "{command} {} with `{encoding}`:\n{}",
                    arguments.join(" ").replace(secret, "KEY"),
                    String::from_utf8_lossy(&messages)
                );
            }
        }
    }
}

#[test]
fn many_errors_do_not_add_up_to_a_key() {
    let shell = Shell::with_key();
    // Each piece is 16 letters of the key, which is short enough for an error to show it whole.
    shell.ok(r"
        totient convert key --der |
            base64 |
            tr -d '\n' |
            tr -c 'A-Za-z' x |
            fold -w 16 > pieces");
    let pieces = shell.text("pieces");

    for command in [
        "isprime < pieces",
        "factor < pieces",
        "calc < pieces",
        "calc --accumulator < pieces",
        "isprime $(cat pieces)",
        "audit $(cat pieces)",
        "vectors $(cat pieces)",
        "sign -k key --each $(cat pieces)",
        "verify -k pub --each $(cat pieces)",
    ] {
        let run = shell.run(&format!("totient {command} 2>&1")).exits(2);
        let shown = pieces
            .lines()
            .filter(|piece| run.out.contains(piece))
            .count();
        assert!((1..=8).contains(&shown), "{command}\n{}", run.out);
    }

    // Later errors identify an argument by its position.
    shell
        .run("totient audit $(cat pieces)")
        .says(&["error: cannot read argument 20: there is no such file"]);
}

#[test]
fn a_pin_or_a_passphrase_in_another_programs_syntax_is_not_repeated() {
    let shell = Shell::with_key();
    for arguments in [
        "-k 'pkcs11:token=ci;object=release?pin-value=1234'",
        "-k 'pkcs11:?pin-value=1234'",
        "-k https://ci:1234@vault.example/key",
        "-k key --passphrase-file pass:1234",
        "-k key --kid 'pkcs11:id=1;pin-value=1234'",
        "-k key --hash 'pkcs11:?pin-value=1234'",
        "-k key msg pass:1234",
        "-k key --hash pass:1234",
    ] {
        let run = shell.fails(&format!("totient sign {arguments} msg"), 2, &[]);
        assert!(!run.err.contains("1234"), "{}", run.err);
    }
}

#[test]
fn a_long_path_stays_recognisable_in_an_error() {
    let shell = Shell::new();
    let folder = format!("{}{}", "0123456789abcdef".repeat(4), "/deep/down".repeat(8));
    let inspect = format!("totient inspect {folder}/signing-key.pem");

    // The argument could be a secret, so the error shows only its start and its file name.
    shell.fails(
        &inspect,
        2,
        &["cannot read 0123456789ab…/signing-key.pem: No such file"],
    );

    // Once the folder exists, the argument is clearly a path and is shown in full.
    shell.ok(&format!("mkdir -p {folder}"));
    let error = format!("cannot read {folder}/signing-key.pem: No such file");
    shell.fails(&inspect, 2, &[&error]);
}
