//! The inputs that `audit` reads: lists of moduli, mixed files, long files and folders.
//!
//! Most tests include two keys that share a prime. The findings for that pair show that both keys
//! were read, and where `audit` thinks they are.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use sha2::{Digest, Sha512};

use super::keys::{Key, ed25519_line, key_with_prime_modulus, pem_body, primes, sound_keys};
use super::{json_lines, key_indices, summaries};
use crate::shell::{Shell, saved_forms};

#[test]
fn a_list_of_moduli_is_read_however_it_was_saved() {
    let shell = Shell::new();
    let p = primes(&shell, 1025, 7);
    let first = &p[0] * &p[1];
    let second = &p[2] * &p[3];
    let third = &p[4] * &p[5];
    let shares_with_first = &p[0] * &p[6];
    let list = format!(
        "modulus\n\
         0x{first:x}\n\
         \n\
         00{second:X} # mail\n\
         Modulus={third:X}\n\
         \"{shares_with_first:x}\",\n"
    );

    for content in saved_forms(&list) {
        shell.write("list", content);
        let run = shell
            .run("totient audit - --json < list")
            .exits(1)
            .says(&["4 keys", "not a modulus in hex"]);
        assert_eq!(key_indices(&json_lines(&run)), [1, 4]);
    }
}

#[test]
fn a_bare_modulus_does_not_conflict_with_the_exponent_of_a_key() {
    let shell = Shell::new();
    let sound = sound_keys(&shell, 3);
    let even = Key::new(&sound[2].n + 1u8);
    shell.write("list", sound[1].hex() + &even.hex());
    shell.write("key", Key::with_exponent(sound[1].n.clone(), 65539).ssh());

    // A list states no exponent, so there is no `shared-modulus`. Only the even modulus is wrong.
    let run = shell.run("totient audit list key --json");
    assert_eq!(summaries(&run), ["2 line 2 invalid-key"]);
}

#[test]
fn moduli_and_keys_may_share_a_file() {
    let shell = Shell::new();
    let p = primes(&shell, 1025, 9);
    let weak = Key::new(&p[0] * &p[1]);
    let partner = Key::new(&p[0] * &p[8]);
    let partner_pem = partner.pem(&shell);
    let sound = [2, 4, 6].map(|i| Key::new(&p[i] * &p[i + 1]));
    shell.ok("mkdir folder");

    // Each row has the parts of a file, and the index and place of the two keys that share a prime.
    for (parts, places) in [
        (
            vec![weak.hex(), partner_pem.clone()],
            ["1 line 1", "2 line 2"],
        ),
        (
            vec![sound[0].ssh(), sound[1].ssh(), partner.ssh(), weak.hex()],
            ["3 line 3", "4 line 4"],
        ),
        (
            vec![
                weak.hex(),
                sound[0].hex().repeat(12),
                partner_pem,
                sound[2].hex(),
            ],
            ["1 line 1", "14 line 14"],
        ),
    ] {
        shell.write("folder/mixed", parts.concat());
        let expected = places.map(|place| format!("{place} shared-prime"));

        for path in ["folder", "folder/mixed"] {
            let run = shell.run(&format!("totient audit {path} --json")).exits(1);
            assert_eq!(summaries(&run), expected);
            assert!(!run.err.contains("passed over"), "{}", run.err);
        }
    }
}

#[test]
fn a_short_modulus_in_a_list_within_a_folder_is_reported() {
    let shell = Shell::new();
    let sound = &sound_keys(&shell, 2)[1];
    let short = Key::new(primes(&shell, 513, 2).iter().product());
    shell.ok("mkdir folder");
    shell.write("folder/list", sound.hex() + &short.hex());

    let run = shell.run("totient audit folder --json");
    assert_eq!(summaries(&run), ["2 line 2 short-modulus"]);
}

/// A way to put many keys in one file.
#[derive(Clone, Copy, Debug)]
enum Layout {
    Ssh,
    Hex,
    CommentedPemWithCrlf,
    Der,
    CompactJwkSet,
    IndentedJwkSet,
}

impl Layout {
    /// Returns the text before the first key.
    fn start(self) -> &'static str {
        match self {
            Self::CompactJwkSet => r#"{"keys":["#,
            Self::IndentedJwkSet => r#"{"keys": ["#,
            _ => "",
        }
    }

    /// Encodes `key`, with any separator that follows it.
    fn encode(self, shell: &Shell, key: &Key) -> Vec<u8> {
        match self {
            Self::Ssh => key.ssh().into(),
            Self::Hex => key.hex().into(),
            Self::CommentedPemWithCrlf => {
                let text = format!("# a key\n{}", key.pem(shell));
                text.replace('\n', "\r\n").into()
            }
            Self::Der => BASE64_STANDARD.decode(pem_body(&key.pem(shell))).unwrap(),
            Self::CompactJwkSet => format!("{},", key.jwk()).into(),
            Self::IndentedJwkSet => format!("{:#},\n", key.jwk()).into(),
        }
    }

    /// Returns the text after the last key. In JSON, an empty object follows the last comma.
    fn end(self) -> &'static str {
        match self {
            Self::CompactJwkSet | Self::IndentedJwkSet => "{}]}",
            _ => "",
        }
    }
}

/// Returns the line number in a finding's place, such as `line 3, .keys[0]`. DER has no lines.
fn line_number(finding: &Value) -> Option<usize> {
    let place = finding["place"].as_str()?;
    let second_word = place.split([' ', ',']).nth(1)?;
    second_word.parse().ok()
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn indices_and_line_numbers_are_right_at_the_end_of_a_9_mib_file() {
    let shell = Shell::new();
    let p = primes(&shell, 1025, 5);
    let sound = Key::new(&p[0] * &p[1]);
    let first = Key::new(&p[2] * &p[3]);
    let last = Key::new(&p[2] * &p[4]);

    for layout in [
        Layout::Ssh,
        Layout::Hex,
        Layout::CommentedPemWithCrlf,
        Layout::Der,
        Layout::CompactJwkSet,
        Layout::IndentedJwkSet,
    ] {
        // Copies of a sound key fill the space between the two keys that share a prime.
        let filler = layout.encode(&shell, &sound);
        let copies = (9 << 20) / filler.len();
        let key_count = copies + 2;
        let parts = [
            layout.start().into(),
            layout.encode(&shell, &first),
            filler.repeat(copies),
            layout.encode(&shell, &last),
            layout.end().into(),
        ];
        shell.write("long", parts.concat());

        let run = shell
            .run("totient audit long --json")
            .exits(1)
            .says(&[&format!("{key_count} keys (3 d")]);
        let findings = json_lines(&run);
        assert_eq!(
            key_indices(&findings),
            [1, key_count],
            "{layout:?}: {}",
            run.err
        );
        assert!(!run.err.contains("passed over"), "{layout:?}: {}", run.err);

        let lines_per_key = filler.iter().filter(|&&byte| byte == b'\n').count();
        let lines_between = (key_count - 1) * lines_per_key;
        let expected_line = line_number(&findings[0]).map(|line| line + lines_between);
        assert_eq!(line_number(&findings[1]), expected_line, "{layout:?}");
    }
}

#[test]
fn an_overlong_line_is_an_error_but_the_keys_around_it_are_checked() {
    let shell = Shell::new();
    let p = primes(&shell, 1025, 5);
    let first = Key::new(&p[2] * &p[3]);
    let last = Key::new(&p[2] * &p[4]);
    let overlong_line = "A".repeat(5 << 20) + "\n";
    shell.write("long", [first.ssh(), overlong_line, last.ssh()].concat());

    let run = shell
        .run("totient audit long --json")
        .exits(2)
        .says(&["line 2: it is over the limit of 4 MiB"]);
    assert_eq!(
        summaries(&run),
        ["1 line 1 shared-prime", "2 line 3 shared-prime"]
    );
}

/// Returns a key with a finding: its modulus is a single prime of 1024 bits.
fn weak_key(shell: &Shell) -> Key {
    Key::new(primes(shell, 1024, 1).remove(0))
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_folder_gives_its_keys_and_nothing_else() {
    let shell = Shell::with_key();
    shell.ok("mkdir -p home/.ssh home/work outside");

    // Six keys can be checked: one key in three files, two moduli, and the public half of an
    // encrypted OpenSSH key. An encrypted PKCS#8 key and an Ed25519 key cannot.
    shell.ok("cp key pub home
              totient pubkey key --der -o home/work/der
              export WORD=word
              totient keygen --bits 2048 --passphrase-env WORD --format openssh -o home/.ssh/id
              totient keygen --bits 2048 --passphrase-env WORD -o home/.ssh/shut");
    let moduli: String = sound_keys(&shell, 2).iter().map(Key::hex).collect();
    shell.write("home/work/moduli", moduli);
    shell.write("home/.ssh/other", ed25519_line());

    // These would hang the audit, repeat a key, or lead out of the folder to a weak key.
    shell.ok("mkfifo home/pipe
              ln -s /dev/zero home/zero
              ln -s . home/loop
              ln -s key home/alias
              ln -s ../outside home/out");
    shell.write("outside/weak", weak_key(&shell).ssh());

    // These files hold no key, although some hold numbers that could be mistaken for moduli.
    shell.ok("cp msg home");
    shell.ok(r#"cp "$(command -v sh)" home/program"#);
    let digests: String = (0..50u8)
        .map(|byte| hex::encode(Sha512::digest([byte])) + "\n")
        .collect();
    shell.write("home/work/digests", digests);
    shell.write("home/work/prime", key_with_prime_modulus().hex());
    let toy_program = format!("# {}\nn = 3233\ne = 17\n", "-".repeat(70));
    shell.write("home/work/toy.py", toy_program);

    // The paths overlap, but each file counts once.
    shell
        .run("totient audit home home/key home/work")
        .exits(0)
        .prints("")
        .says(&[
            "checked 6 keys (4 distinct, 1 locked) in 5 files: no findings",
            "home/.ssh/shut: passed over line 1",
            "1 locked key, 1 key of another algorithm",
            "2 links that do not lead into the audited folder, 1 device, pipe or socket",
        ]);
}

#[test]
fn a_link_given_as_an_argument_is_followed_and_file_names_are_escaped() {
    let shell = Shell::new();
    shell.ok("mkdir home outside");
    shell.ok("ln -s ../outside home/out");
    shell.write("outside/a\x1b[2J", weak_key(&shell).ssh());

    let out = shell.run("totient audit home/out").exits(1).out;
    assert!(
        out.starts_with("home/out/a\\u{1b}[2J, line 1, SHA256:"),
        "{out}"
    );
}

#[test]
fn an_audit_that_finds_no_key_or_cannot_read_an_input_exits_with_2() {
    let shell = Shell::with_key();
    shell.ok("mkdir empty");

    let cases: &[(&str, &[&str])] = &[
        (
            "msg",
            &["msg: no key was found in it", "no RSA key was found"],
        ),
        ("empty", &["no RSA key was found"]),
        (
            "pub missing.pem",
            &["cannot read missing.pem", "checked 1 key"],
        ),
        ("pub /dev/zero", &["/dev/zero is a device", "checked 1 key"]),
    ];
    for (paths, fragments) in cases {
        shell.fails(&format!("totient audit {paths}"), 2, fragments);
    }
}

#[test]
fn a_malformed_blocklist_is_refused() {
    let shell = Shell::with_key();
    for (content, reason) in [
        (vec![], "empty"),
        (vec![0; 17], "multiple of 16"),
        ([[1; 16], [0; 16]].concat(), "order"),
    ] {
        shell.write("list", content);
        shell.fails(
            "totient audit pub --blocklist list",
            2,
            &["list is not a blocklist", reason],
        );
    }
}
