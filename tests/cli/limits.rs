//! Every limit, under a cap on memory and time, and the accidents that befall a command.

use std::io::Write;
use std::process::Stdio;

use crate::shell::{Shell, have};

/// 256 MiB and ten seconds of processor time.
const CAPPED: &str = "ulimit -v 262144 2> /dev/null || true; ulimit -t 10;";

#[test]
fn past_a_limit_the_answer_is_an_immediate_refusal() {
    let shell = Shell::with_key();
    let nested = |depth: usize, open: &str, close: &str| {
        format!("{}1{}", open.repeat(depth), close.repeat(depth))
    };
    assert_eq!(
        shell.ok(&format!("totient calc '{}'", nested(256, "(", ")"))),
        "1"
    );
    for (open, close) in [("(", ")"), ("-", ""), ("1^", ""), ("abs(", ")")] {
        shell.write(
            "deep",
            nested(if open == "(" { 257 } else { 100_000 }, open, close),
        );
        shell.fails(&format!("{CAPPED} totient calc @deep"), 2, &["256 levels"]);
    }
    for expression in [
        "9^9^9^9",
        "10^12!",
        "(10^12)!",
        "2^2^30",
        "1e9#",
        "1 << 2^30",
        "1e999999999999",
        "(2/3)^10^10",
        "setbit(0, 2^40)",
        "exp(10^10)",
        "pi^10^30",
    ] {
        shell.fails(
            &format!("{CAPPED} totient calc '{expression}'"),
            2,
            &["2^30 bits"],
        );
    }
    for (command, limit) in [
        ("totient calc pi --digits 400000000", "2^30 bits"),
        ("totient coprime 7 --bits 2000000000", "2^30 bits"),
        (
            "printf '=99999999999\\nf\\n' | totient calc --accumulator > /dev/null",
            "2^30 bits",
        ),
        ("totient isprime 2^2^20", "2^20 bits"),
        ("totient isprime 3^600000000+2", "2^20 bits"),
        ("totient nextprime 2^2^20", "2^20 bits"),
        ("totient genprime --bits 1048577", "2^20 bits"),
        ("totient modpow 2 3 2^2^20", "2^20 bits"),
        ("totient calc 'modpow(2, 2^2^20, 3)'", "2^20 bits"),
        ("tr '\\0' 7 < /dev/zero | totient isprime", "2^20 bits"),
        ("yes 00: | totient isprime", "2^20 bits"),
        ("yes '0\\' | totient isprime", "2^20 bits"),
        ("yes | totient isprime @-", "2^20 bits"),
        ("totient sign -k /dev/zero msg", "4 MiB"),
        ("totient verify -k pub -s /dev/zero msg", "4 MiB"),
        ("totient sign -k key --prehashed /dev/zero", "4 MiB"),
        (
            "totient sign -k key --passphrase-file /dev/zero msg",
            "4 MiB",
        ),
        ("totient isprime < /dev/zero", "not text"),
        ("totient calc < /dev/zero", "not text"),
        ("totient gcd @/dev/zero 1", "not text"),
        ("totient vectors /dev/zero > /dev/null", "not text"),
    ] {
        shell.fails(&format!("{CAPPED} {command}"), 2, &[limit]);
    }
    shell.fails(
        &format!("{CAPPED} totient decrypt -k key /dev/zero"),
        1,
        &["decryption failed"],
    );
    shell.fails(
        &format!(
            "{CAPPED} (echo age-encryption.org/v1; yes -- '-> x' | sed G) | totient decrypt -k key"
        ),
        1,
        &["over the limit of 4 MiB"],
    );
    shell.write(
        "deep",
        format!(r#"{{"kty": {}}}"#, nested(100_000, "[", "]")),
    );
    shell.fails("totient inspect deep", 2, &["JSON"]);
}

#[test]
fn a_costly_key_derivation_is_refused_before_it_starts() {
    if !have(&["openssl"]) {
        return;
    }
    use base64::prelude::{BASE64_STANDARD, Engine};
    let shell = Shell::with_key();
    shell.ok("echo word > pass");
    let convert = "totient convert key --new-passphrase-file pass";
    let openssh = BASE64_STANDARD
        .decode(
            shell
                .ok(&format!("{convert} --format openssh | grep -v -- -----"))
                .replace('\n', ""),
        )
        .unwrap();
    shell.ok("openssl pkcs8 -topk8 -in key -passout file:pass -outform DER -scrypt -out scrypt");
    for (mut file, cheap, costly) in [
        (openssh, &[0, 0, 0, 32][..], &[0, 8, 0, 0][..]),
        (
            shell.read("scrypt"),
            &[2, 1, 8, 2, 1, 1],
            &[2, 1, 127, 2, 1, 127],
        ),
    ] {
        let at = file
            .windows(cheap.len())
            .position(|window| window == cheap)
            .unwrap();
        file[at..at + cheap.len()].copy_from_slice(costly);
        shell.write("file", file);
        shell.fails(
            &format!("{CAPPED} totient sign -k file --passphrase-file pass msg"),
            2,
            &["above the limit"],
        );
    }
    // PBKDF2 with the greatest count that the file's field can hold, and a tenth of that.
    for count in ["2000000000", "20000000"] {
        shell.write("layout", format!(
            "asn1=SEQUENCE:info\n[info]\na=SEQUENCE:scheme\nb=OCTETSTRING:0123456789abcdef\n[scheme]\na=OID:PBES2\nb=SEQUENCE:both\n\
             [both]\na=SEQUENCE:kdf\nb=SEQUENCE:cipher\n[kdf]\na=OID:PBKDF2\nb=SEQUENCE:cost\n[cost]\na=OCTETSTRING:saltsalt\nb=INTEGER:{count}\n\
             [cipher]\na=OID:aes-256-cbc\nb=OCTETSTRING:0123456789abcdef\n"
        ));
        shell.ok("openssl asn1parse -genconf layout -out file");
        shell.fails(
            &format!("{CAPPED} totient sign -k file --passphrase-file pass msg"),
            2,
            &["above the limit"],
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let shell = Shell::with_key();
    for command in [
        "sign -k key msg -o /dev/full",
        "encrypt -k pub --envelope msg -o /dev/full",
        "calc 1 > /dev/full",
        "isprime 7 > /dev/full",
        "--help > /dev/full",
    ] {
        shell.fails(&format!("totient {command}"), 2, &["No space left"]);
    }
    shell
        .run("totient verify -k pub -s msg msg 2> /dev/full")
        .exits(1);
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error() {
    let shell = Shell::new();
    for command in [
        "calc 'bitlen(3^400000000)'",
        "gcd '1 << 10^9' 3",
        "coprime 7 --bits 1000000000",
        "calc 7e8#",
    ] {
        shell.fails(
            &format!("ulimit -v 60000; totient {command}"),
            2,
            &["error: out of memory"],
        );
    }
    shell.fails(
        "ulimit -v 60000; yes 7 | tr -d '\\n' | totient calc",
        2,
        &["error: out of memory"],
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let shell = Shell::with_key();
    for (command, code) in [
        ("yes 7 2> /dev/null | totient isprime --only prime", 0),
        ("yes 8 2> /dev/null | totient isprime", 1),
        ("totient genprime --bits 16 --count 100000000", 0),
        ("totient calc 7^999999", 0),
        ("printf '=9999\\nf\\n' | totient calc --accumulator", 0),
        ("totient encrypt -k pub --envelope /dev/zero", 0),
    ] {
        assert_eq!(
            shell
                .run(&format!("(set +e; {command}; echo $? >&2) | head -c 1"))
                .err,
            format!("{code}\n"),
            "{command}"
        );
    }
}

#[test]
fn an_interruption_leaves_what_was_there() {
    let shell = Shell::with_key();
    shell.write("out", "precious");
    for signal in ["INT", "TERM"]
        .into_iter()
        .take(if cfg!(target_os = "linux") { 2 } else { 1 })
    {
        let mut child = shell
            .command("exec totient encrypt -k pub --envelope -o out")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        // Far more than a pipe holds, so the command is in the middle of writing.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&vec![0; 4 << 20]).unwrap();
        if cfg!(target_os = "linux") {
            let limits = std::fs::read_to_string(format!("/proc/{}/limits", child.id())).unwrap();
            let core = limits
                .lines()
                .find(|line| line.starts_with("Max core"))
                .unwrap();
            assert_eq!(
                core.split_whitespace().collect::<Vec<_>>()[4..6],
                ["0", "0"],
                "core dumps are off"
            );
        }
        // A test that runs in the background inherits Ctrl-C ignored, and then ends by the second signal.
        shell.ok(&format!(
            "kill -s {signal} {0}; sleep 0.2; kill {0} || true",
            child.id()
        ));
        assert!(!child.wait().unwrap().success());
        assert_eq!(
            (shell.text("out"), shell.ok("ls -A")),
            ("precious".into(), "key\nmsg\nout\npub".into())
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn odd_names_work_and_never_reach_the_terminal_raw() {
    let shell = Shell::with_key();
    let name = r"name=$(printf 'caf\351\033[2J\302\233');";
    let out = shell.ok(&format!(
        r#"{name} echo 7 > "$name"; totient sign -k key --each "$name"; totient verify -k pub --each "$name""#
    ));
    assert!(out.starts_with(r"caf\xe9\u{1b}[2J\u{9b}: valid"), "{out}");
    shell.write(
        "commented",
        format!(
            "{} \x1b]0;title\x07\u{9b}\u{202e}",
            shell.ok("totient pubkey pub --format openssh")
        ),
    );
    for command in [
        r#"verify -k pub --json --each "$name""#,
        r#"isprime "@$name""#,
        r#"sign -k "$name" msg"#,
        r#"sign -k key msg -o "absent/$name""#,
        r#"calc "1 $name""#,
        r#"vectors "$name""#,
        r#""$name""#,
        r#"sign --hash "$(printf '\033[2J')""#,
        "inspect commented",
        "inspect commented --json",
        "inspect commented --kid other",
        "pubkey commented --format openssh",
        "pubkey commented --format jwk",
    ] {
        let run = shell.run(&format!("{name} totient {command}"));
        let shown = format!("{}{}", run.out, run.err);
        assert!(
            !shown.is_empty()
                && shown
                    .chars()
                    .all(|c| c == '\n' || !c.is_control() && c != '\u{202e}'),
            "{command}: {shown:?}"
        );
    }
}
