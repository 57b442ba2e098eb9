//! A secret that is given in the wrong place never comes back in a message.

use std::collections::HashSet;

use crate::shell::Shell;

/// No message may repeat this many characters of a key in a row.
const USABLE_PART: usize = 26;

/// Each command, with arguments that work. The key is then added as each flag and as one more argument.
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
    ("speed", "--no-such-flag"),
    ("completions", "bash"),
    ("manpage", ""),
];

/// Commands that print `key` in the forms that people keep in a CI variable.
const ENCODINGS: &[&str] = &[
    "cat key",
    "base64 < key | tr -d '\\n'",
    "base64 < key",
    "grep -v -e ----- key | tail -n +2",
    "totient convert key --der | base64 | tr -d '\\n=' | tr '+/' '-_' | cut -c 5-",
    "totient convert key --der | od -An -v -tx1 | tr -d ' \\n'",
    "totient convert key --format jwk | base64 | tr -d '\\n'",
    r#"totient convert key --format jwk | sed 's/.*"p":"\([^"]*\)".*/\1/'"#,
];

/// The flags of `command` that take a value, as its help lists them.
fn flags_with_values(shell: &Shell, command: &str) -> Vec<String> {
    let help = shell.ok(&format!("totient {command} --help"));
    let mut flags = Vec::new();
    for line in help.lines().map(str::trim) {
        if line.starts_with('-')
            && let Some((names, _)) = line.split_once(" <")
            && !names.contains("  ")
        {
            flags.push(names.rsplit(' ').next().unwrap().to_owned());
        }
    }
    flags
}

/// Every way to give `secret` to a command whose other arguments are `usual`.
fn command_lines(usual: &[&str], flags: &[String], secret: &str) -> Vec<Vec<String>> {
    let usual: Vec<String> = usual.iter().map(|&word| word.to_owned()).collect();
    let mut lines = Vec::new();
    for (i, word) in usual.iter().enumerate() {
        if !word.starts_with('-') {
            let mut line = usual.clone();
            line[i] = secret.to_owned();
            lines.push(line);
        }
    }

    let mut additions = vec![
        secret.to_owned(),
        format!("@{secret}"),
        format!("--{secret}"),
        format!("-out{secret}"),
    ];
    for flag in flags {
        additions.push(format!("{flag}={secret}"));
        if ["--claim", "--header", "--subject"].contains(&flag.as_str()) {
            additions.push(format!("{flag}=CN={secret}"));
            additions.push(format!("{flag}={}:=x", secret.replace('=', "")));
        }
    }
    for addition in additions {
        lines.push([&usual[..], &[addition]].concat());
    }
    lines
}

fn parts_of(secret: &str) -> HashSet<&[u8]> {
    secret.as_bytes().windows(USABLE_PART).collect()
}

#[test]
fn no_argument_of_any_command_repeats_a_private_key() {
    let shell = Shell::with_key();
    shell.ok(
        "totient encrypt -k pub msg -o sealed; totient sign -k key msg -o msg.sig
              echo '{}' > claims; totient jwt sign -k key claims -o token",
    );
    let secrets: Vec<_> = ENCODINGS.iter().map(|script| shell.ok(script)).collect();

    let help = shell.ok("totient --help");
    let listed = help.lines().filter_map(|line| line.strip_prefix("  "));
    for name in listed.filter_map(|line| line.split(' ').next()) {
        let is_command = name.starts_with(char::is_alphabetic) && name != "totient";
        let is_tried = COMMANDS.iter().any(|(command, _)| *command == name);
        assert!(is_tried || !is_command, "{name} is not tried");
    }

    for (command, usual) in COMMANDS {
        let flags = flags_with_values(&shell, command);
        assert!(flags.contains(&"--threads".to_owned()), "{command}");
        let usual: Vec<_> = usual.split_whitespace().collect();
        for (secret, encoding) in secrets.iter().zip(ENCODINGS) {
            let parts = parts_of(secret);
            for line in command_lines(&usual, &flags, secret) {
                let run = shell
                    .program()
                    .args(command.split_whitespace())
                    .args(&line)
                    .output()
                    .unwrap();
                // A result may hold the text, as a comment or as the name of a file that was written.
                let has_result = run.status.code() != Some(2);
                let out = if has_result { &[][..] } else { &run.stdout };
                let said = [out, &run.stderr].concat();
                assert!(
                    !said.windows(USABLE_PART).any(|part| parts.contains(part)),
                    "{command} {} with `{encoding}`:\n{}",
                    line.join(" ").replace(secret, "KEY"),
                    String::from_utf8_lossy(&said)
                );
            }
        }
    }
}

#[test]
fn many_errors_do_not_add_up_to_a_key() {
    let shell = Shell::with_key();
    // Pieces this short would each be shown whole.
    shell.ok(
        "totient convert key --der | base64 | tr -d '\\n' | tr -c 'A-Za-z' x | fold -w 16 > pieces",
    );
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
        let shown = pieces.lines().filter(|piece| run.out.contains(piece));
        assert!((1..=8).contains(&shown.count()), "{command}\n{}", run.out);
    }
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
fn an_ordinary_path_stays_recognisable() {
    let shell = Shell::with_key();
    let folder = format!("{}{}", "0123456789abcdef".repeat(4), "/deep/down".repeat(8));
    shell.fails(
        &format!("totient inspect {folder}/signing-key.pem"),
        2,
        &["cannot read 0123456789ab…/signing-key.pem: No such file"],
    );
    shell.fails(
        &format!("mkdir -p {folder}; totient inspect {folder}/signing-key.pem"),
        2,
        &[&format!(
            "cannot read {folder}/signing-key.pem: No such file"
        )],
    );
}
