//! The flags by which `audit` guards a repository.

use crate::audit::{findings, objects};
use crate::shell::{Shell, have};

/// The files in which `totient audit` with `arguments` finds something, sorted.
fn files_with_findings(shell: &Shell, arguments: &str) -> Vec<String> {
    let found = objects(&shell.run(&format!("totient audit --json {arguments}")));
    let mut files: Vec<_> = found
        .iter()
        .map(|found| found["file"].as_str().unwrap().to_owned())
        .collect();
    files.sort();
    files.dedup();
    files
}

#[test]
fn strict_fails_on_what_was_not_checked_and_names_each_place() {
    let shell = Shell::with_key();
    shell
        .ok("mkdir repo; cp pub repo; for i in $(seq 25); do head -n 4 pub; echo; done > repo/cut");
    let usual = shell
        .run("totient audit repo")
        .exits(0)
        .says(&["and 5 more", "25 damaged entries"]);
    assert!(!usual.err.contains("line 121"));
    let strict = shell.fails(
        "totient audit repo --strict",
        2,
        &["repo/cut: passed over line 121", "--strict"],
    );
    assert_eq!(strict.err.matches("passed over line").count(), 25);

    shell.ok("totient audit repo --strict --exclude cut
              WORD=word totient convert key --new-passphrase-env WORD -o repo/locked");
    shell.fails(
        "totient audit repo --strict --exclude cut",
        2,
        &["repo/locked", "passphrase"],
    );
}

#[test]
fn an_unencrypted_private_key_is_a_finding_even_in_a_comment() {
    let shell = Shell::with_key();
    shell.ok("{ cat pub; sed 's/^/# /' key; } > commented");
    shell.run("totient audit key commented").exits(0);
    let run = shell
        .run("totient audit commented --no-private-keys --json")
        .exits(1);
    assert_eq!(findings(&run), ["2 line 10 private-key"]);
    shell.run("totient audit pub --no-private-keys").exits(0);
}

#[test]
fn private_keys_of_other_algorithms_and_programs_count_too() {
    if !have(&["openssl", "ssh-keygen", "puttygen", "age-keygen", "gpg"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok(r#"mkdir open shut gnupg; echo word > pass
        openssl genpkey -algorithm ed25519 -out open/ed25519.pem
        openssl pkey -in open/ed25519.pem -outform DER -out open/ed25519.der
        openssl ecparam -name prime256v1 -genkey -out open/ec.pem
        openssl rsa -in key -outform MSBLOB -out open/blob
        echo '{"kty": "OKP", "crv": "Ed25519", "d": "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAE"}' > open/jwk
        ssh-keygen -q -t ed25519 -N '' -f open/ssh; mv open/ssh.pub shut
        puttygen open/ssh -o open/ppk
        age-keygen -o open/age
        openssl pkey -in open/ed25519.pem -aes128 -passout file:pass -out shut/ed25519.pem
        openssl ec -in open/ec.pem -aes128 -passout file:pass -out shut/ec.pem
        ssh-keygen -q -t ed25519 -N 'a long word' -a 1 -f shut/id
        puttygen open/ssh -P --new-passphrase pass --ppk-param version=2 -o shut/ppk

        export GNUPGHOME=$PWD/gnupg; trap 'gpgconf --kill all' EXIT
        gpg="gpg --batch --quiet --pinentry-mode loopback"
        $gpg --passphrase '' --quick-generate-key open ed25519
        $gpg --passphrase word --quick-generate-key shut ed25519
        $gpg --export-secret-keys --armor open > open/pgp.asc
        $gpg --export-secret-keys open > open/pgp
        $gpg --passphrase word --export-secret-keys --armor shut > shut/pgp.asc
        $gpg --export --armor > shut/public.asc"#);

    let open = shell.ok("LC_ALL=C ls -d open/*");
    let expected: Vec<_> = open.lines().collect();
    assert_eq!(
        files_with_findings(&shell, "open shut --no-private-keys"),
        expected
    );
    shell
        .run("totient audit open/ssh --no-private-keys")
        .exits(1);
    shell
        .run("totient audit shut --no-private-keys --allow-empty")
        .exits(0);
}

#[test]
fn finding_no_key_may_be_allowed_and_a_named_file_is_still_warned_of() {
    let shell = Shell::with_key();
    shell.write(
        "other",
        format!("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI{}\n", "A".repeat(43)),
    );
    shell.ok("mkdir empty many; for i in $(seq 30); do cp msg many/$i; done");
    shell.run("totient audit empty --allow-empty").exits(0);
    shell
        .run("totient audit other pub")
        .exits(0)
        .says(&["warning: other: no RSA key"]);
    let run = shell.run("totient audit many/* --allow-empty").exits(0);
    assert_eq!(run.err.matches("no key was found in it").count(), 30);
    shell.run("totient audit missing --allow-empty").exits(2);
}

#[test]
fn only_what_a_pattern_matches_is_excluded() {
    let shell = Shell::with_key();
    shell.ok("mkdir -p repo/.hidden repo/tests/data repo/vendor; echo '*' > repo/.gitignore
              for file in .hidden/a tests/a.pem tests/data/b.pem vendor/c; do cp key repo/$file; done");
    let [hidden, test, data, vendor] = [".hidden/a", "tests/a.pem", "tests/data/b.pem", "vendor/c"]
        .map(|name| format!("repo/{name}"));
    for (arguments, expected) in [
        ("repo", vec![&hidden, &test, &data, &vendor]),
        ("repo --exclude '*.pem'", vec![&hidden, &vendor]),
        ("repo --exclude vendor/ --exclude '.*'", vec![&test, &data]),
        (
            "repo --exclude 'tests/*.pem'",
            vec![&hidden, &data, &vendor],
        ),
        (
            "repo --exclude './repo/**/data'",
            vec![&hidden, &test, &vendor],
        ),
        (
            "repo/tests/a.pem repo/vendor/c --exclude tests",
            vec![&vendor],
        ),
    ] {
        let found = files_with_findings(&shell, &format!("--no-private-keys {arguments}"));
        assert_eq!(found.iter().collect::<Vec<_>>(), expected, "{arguments}");
    }
    shell
        .run("totient audit repo --exclude vendor")
        .says(&["1 excluded path"]);
    shell.fails("totient audit repo --exclude '[a'", 2, &["--exclude"]);
}

#[test]
fn the_threshold_for_a_short_modulus_can_be_set() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 1024 --allow-weak -o weak; totient audit weak --min-bits 1024");
    shell.ok("totient audit pub --min-bits 2048");
    assert!(
        shell
            .run("totient audit pub --min-bits 3072")
            .exits(1)
            .out
            .contains("fewer than 3072 bits")
    );
}

#[test]
fn a_quiet_audit_answers_by_its_exit_code() {
    let shell = Shell::with_key();
    shell.ok("head -n 4 pub > cut");
    for (arguments, code) in [
        ("pub cut", 0),
        ("pub --min-bits 4096", 1),
        ("msg", 2),
        ("pub cut --strict", 2),
    ] {
        let run = shell.run(&format!("totient audit -q {arguments}"));
        assert_eq!(run.exits(code).prints("").err, "");
    }
}

#[test]
fn a_finding_names_the_subject_or_the_comment() {
    let shell = Shell::with_key();
    shell.ok(r#"totient cert -k key www.example.org -o crt
                echo "$(totient pubkey key --format openssh) web$(printf '\033')01" > line"#);
    let out = shell.run("totient audit crt line --min-bits 3072").out;
    assert!(
        out.contains("bits (this key's subject: CN=www.example.org)\n"),
        "{out}"
    );
    assert!(
        out.ends_with("bits (this key's comment: web\\u{1b}01)\n"),
        "{out}"
    );

    let found = objects(&shell.run("totient audit crt line --min-bits 3072 --json"));
    assert_eq!(found[0]["subject"], "CN=www.example.org");
    assert_eq!(found[1]["comment"], "web\u{1b}01");
}
