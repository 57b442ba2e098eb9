//! The flags that make `audit` a check on a repository, and the labels on its findings.
//!
//! The expected results follow from the files that each test writes. The private keys of other
//! algorithms come from OpenSSL, OpenSSH, PuTTY, age and GnuPG.

use super::keys::ed25519_line;
use super::{json_lines, summaries};
use crate::shell::{Shell, have};

/// Returns the sorted names of the files in which `totient audit` with `arguments` has a finding.
fn files_with_findings(shell: &Shell, arguments: &str) -> Vec<String> {
    let run = shell.run(&format!("totient audit --json {arguments}"));
    let mut files: Vec<_> = json_lines(&run)
        .iter()
        .map(|finding| finding["file"].as_str().unwrap().to_owned())
        .collect();
    files.sort();
    files.dedup();
    files
}

#[test]
fn strict_fails_on_keys_that_were_not_checked_and_names_each_place() {
    let shell = Shell::with_key();

    // The file `cut` has 25 truncated keys of five lines each, so the last starts at line 121.
    shell.ok("mkdir repo
              cp pub repo
              for i in $(seq 25); do
                  head -n 4 pub
                  echo
              done > repo/cut");

    // Without the flag the audit passes, and names only the first 20 places.
    let lenient = shell
        .run("totient audit repo")
        .exits(0)
        .says(&["5 more warnings", "25 damaged entries"]);
    assert!(!lenient.err.contains("line 121"));

    let strict = shell.fails(
        "totient audit repo --strict",
        2,
        &["repo/cut: passed over line 121", "--strict"],
    );
    assert_eq!(strict.err.matches("passed over line").count(), 25);

    // An excluded file does not fail a strict audit, but an encrypted key does.
    let audit_without_cut = "totient audit repo --strict --exclude cut";
    shell.ok(audit_without_cut);
    shell.ok("WORD=word totient convert key --new-passphrase-env WORD -o repo/locked");
    shell.fails(audit_without_cut, 2, &["repo/locked", "passphrase"]);
}

#[test]
fn no_private_keys_finds_an_unencrypted_key_even_in_a_comment() {
    let shell = Shell::with_key();
    shell.ok("cp pub commented");
    shell.ok("sed 's/^/# /' key >> commented");

    // It takes both the flag and a private key to make a finding.
    shell.run("totient audit key commented").exits(0);
    shell.run("totient audit pub --no-private-keys").exits(0);

    let run = shell
        .run("totient audit commented --no-private-keys --json")
        .exits(1);
    assert_eq!(summaries(&run), ["2 line 10 private-key"]);
}

/// Writes unencrypted private keys of many formats to the folder `exposed`, and encrypted or public
/// keys to the folder `safe`.
fn write_keys_of_other_programs(shell: &Shell) {
    shell.ok("mkdir exposed safe gnupg");
    shell.write("pass", "word\n");

    let secret = "A".repeat(42) + "E";
    let jwk = format!(r#"{{"kty": "OKP", "crv": "Ed25519", "d": "{secret}"}}"#);
    shell.write("exposed/jwk", jwk + "\n");

    shell.ok("openssl genpkey -algorithm ed25519 -out exposed/ed25519.pem
              openssl pkey -in exposed/ed25519.pem -outform DER -out exposed/ed25519.der
              openssl ecparam -name prime256v1 -genkey -out exposed/ec.pem
              openssl rsa -in key -outform MSBLOB -out exposed/blob
              openssl pkey -in exposed/ed25519.pem -aes128 -passout file:pass -out safe/ed25519.pem
              openssl ec -in exposed/ec.pem -aes128 -passout file:pass -out safe/ec.pem");

    shell.ok("ssh-keygen -q -t ed25519 -N '' -f exposed/ssh
              mv exposed/ssh.pub safe
              ssh-keygen -q -t ed25519 -N 'a long word' -a 1 -f safe/id
              puttygen exposed/ssh -o exposed/ppk
              puttygen exposed/ssh -P --new-passphrase pass --ppk-param version=2 -o safe/ppk");

    shell.ok("age-keygen -o exposed/age");

    shell.ok(r#"export GNUPGHOME=$PWD/gnupg
                trap 'gpgconf --kill all' EXIT
                gpg="gpg --batch --quiet --pinentry-mode loopback"
                $gpg --passphrase '' --quick-generate-key exposed ed25519
                $gpg --passphrase word --quick-generate-key safe ed25519
                $gpg --export-secret-keys --armor exposed > exposed/pgp.asc
                $gpg --export-secret-keys exposed > exposed/pgp
                $gpg --passphrase word --export-secret-keys --armor safe > safe/pgp.asc
                $gpg --export --armor > safe/public.asc"#);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn no_private_keys_finds_keys_of_other_algorithms_and_programs() {
    if !have(&["openssl", "ssh-keygen", "puttygen", "age-keygen", "gpg"]) {
        return;
    }
    let shell = Shell::with_key();
    write_keys_of_other_programs(&shell);

    let listing = shell.ok("LC_ALL=C ls -d exposed/*");
    let exposed: Vec<_> = listing.lines().collect();
    let found = files_with_findings(&shell, "exposed safe --no-private-keys");
    assert_eq!(found, exposed);

    // The exit code gives the verdict even where there is no RSA key at all.
    shell
        .run("totient audit exposed/ssh --no-private-keys")
        .exits(1);
    shell
        .run("totient audit safe --no-private-keys --allow-empty")
        .exits(0);
}

#[test]
fn allow_empty_accepts_an_empty_folder_but_not_a_missing_one() {
    let shell = Shell::new();
    shell.ok("mkdir empty");
    shell.run("totient audit empty --allow-empty").exits(0);
    shell.run("totient audit missing --allow-empty").exits(2);
}

#[test]
fn each_named_file_without_an_rsa_key_gets_a_warning() {
    let shell = Shell::with_key();
    shell.write("other", ed25519_line());
    shell
        .run("totient audit other pub")
        .exits(0)
        .says(&["warning: other: no RSA key"]);

    // Neither `--allow-empty` nor the number of files suppresses a warning.
    shell.ok("mkdir many");
    for i in 1..=30 {
        shell.write(&format!("many/{i}"), shell.read("msg"));
    }
    let run = shell.run("totient audit many/* --allow-empty").exits(0);
    assert_eq!(run.err.matches("no key was found in it").count(), 30);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn exclude_leaves_out_only_what_its_pattern_matches() {
    let shell = Shell::with_key();
    let hidden = "repo/.hidden/a";
    let test = "repo/tests/a.pem";
    let data = "repo/tests/data/b.pem";
    let vendor = "repo/vendor/c";
    shell.ok("mkdir -p repo/.hidden repo/tests/data repo/vendor");
    for file in [hidden, test, data, vendor] {
        shell.ok(&format!("cp key {file}"));
    }

    // The audit must not honour this.
    shell.write("repo/.gitignore", "*\n");

    let cases: &[(&str, &[&str])] = &[
        ("repo", &[hidden, test, data, vendor]),
        ("repo --exclude '*.pem'", &[hidden, vendor]),
        ("repo --exclude vendor/ --exclude '.*'", &[test, data]),
        ("repo --exclude 'tests/*.pem'", &[hidden, data, vendor]),
        ("repo --exclude './repo/**/data'", &[hidden, test, vendor]),
        ("repo/tests/a.pem repo/vendor/c --exclude tests", &[vendor]),
    ];
    for (arguments, expected) in cases {
        let found = files_with_findings(&shell, &format!("--no-private-keys {arguments}"));
        assert_eq!(found, *expected, "{arguments}");
    }

    shell
        .run("totient audit repo --exclude vendor")
        .says(&["1 excluded path"]);
    shell.fails("totient audit repo --exclude '[a'", 2, &["--exclude"]);
}

#[test]
fn min_bits_sets_the_threshold_for_a_short_modulus() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 1024 --allow-weak -o weak");
    shell.ok("totient audit weak --min-bits 1024");
    shell.ok("totient audit pub --min-bits 2048");

    let run = shell.run("totient audit pub --min-bits 3072").exits(1);
    assert!(run.out.contains("fewer than 3072 bits"), "{}", run.out);
}

#[test]
fn a_quiet_audit_answers_only_by_its_exit_code() {
    let shell = Shell::with_key();
    shell.ok("head -n 4 pub > cut");

    for (arguments, code) in [
        ("pub cut", 0),
        ("pub --min-bits 4096", 1),
        ("msg", 2),
        ("pub cut --strict", 2),
    ] {
        let run = shell
            .run(&format!("totient audit -q {arguments}"))
            .exits(code)
            .prints("");
        assert_eq!(run.err, "");
    }
}

#[test]
fn a_finding_names_the_subject_or_the_comment_of_its_key() {
    let shell = Shell::with_key();
    shell.ok("totient cert -k key www.example.org -o crt");
    let ssh_key = shell.ok("totient pubkey key --format openssh");
    shell.write("line", format!("{ssh_key} web\u{1b}01\n"));

    // The high threshold gives each key a finding.
    let audit = "totient audit crt line --min-bits 3072";
    let out = shell.run(audit).out;
    assert!(
        out.contains("bits (this key's subject: CN=www.example.org)\n"),
        "{out}"
    );
    assert!(
        out.ends_with("bits (this key's comment: web\\u{1b}01)\n"),
        "{out}"
    );

    let findings = json_lines(&shell.run(&format!("{audit} --json")));
    assert_eq!(findings[0]["subject"], "CN=www.example.org");
    assert_eq!(findings[1]["comment"], "web\u{1b}01");
}
