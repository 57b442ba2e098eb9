//! An error names only a cause that has been established, and no file can ask for unbounded work.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::loads;
use crate::pty::{CTRL_D, Terminal};
use crate::shell::{Shell, have};

const CAPPED: &str = "ulimit -v 204800 2> /dev/null || true; ulimit -t 10;";

#[test]
fn a_right_passphrase_is_never_called_wrong() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "word\r\n");
    for command in [
        "openssl pkey -in key -aes256 -passout file:pass",
        "openssl pkey -in key -aes256 -passout pass:word",
        "totient convert key --new-passphrase-file pass",
    ] {
        shell.ok(&format!("{command} > file"));
        loads(&shell, "--passphrase-file pass", true);
    }
    let curve = "openssl ecparam -name prime256v1 -genkey -noout";
    for command in [
        "openssl ec -aes256 -passout pass:word",
        "openssl pkcs8 -topk8 -passout pass:word",
    ] {
        shell.fails(
            &format!("{curve} | {command} > file; totient pubkey file --passphrase-file pass"),
            2,
            &["an EC key"],
        );
    }
    shell.ok("openssl pkcs8 -topk8 -in key -passout pass:word -outform DER -out locked");
    let locked = shell.read("locked");
    for from_end in [1, 20, 500] {
        let mut altered = locked.clone();
        altered[locked.len() - from_end] ^= 1;
        shell.write("file", altered);
        assert!(
            !shell
                .fails("totient convert file --passphrase-file pass", 2, &[])
                .err
                .contains("passphrase is wrong")
        );
    }
}

#[test]
fn an_openssh_key_may_be_padded_by_a_whole_block() {
    let shell = Shell::with_key();
    let mut bytes = BASE64_STANDARD
        .decode(shell.ok("totient convert key --format openssh | grep -v -- ----- | tr -d '\n'"))
        .unwrap();
    let field = |at: usize| u32::from_be_bytes(bytes[at..at + 4].try_into().unwrap());
    // After the magic, three short strings and the count comes the public key, and then the private part.
    let private = 39 + 4 + field(39) as usize;
    let (len, last) = (field(private), bytes[bytes.len() - 1]);
    bytes.extend(last + 1..=last + 8);
    bytes[private..private + 4].copy_from_slice(&(len + 8).to_be_bytes());
    shell.write("file", bytes);
    loads(&shell, "", true);
}

#[test]
fn parameters_that_a_crate_would_abort_on_are_refused() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let (pbkdf2, des) = (
        "a=OID:PBKDF2\nb=SEQUENCE:e\n[e]\na=OCT:saltsalt\nb=INT:1",
        "a=OID:des-ede3-cbc\nb=OCT:12345678",
    );
    let scrypt = |n: u32, r: u32| {
        format!("a=OID:id-scrypt\nb=SEQUENCE:e\n[e]\na=OCT:saltsalt\nb=INT:{n}\nc=INT:{r}\nd=INT:1")
    };
    for (derivation, cipher) in [
        (pbkdf2, &des[..des.len() - 1]),
        (&pbkdf2.replace("INT:1", "INT:0"), des),
        (&format!("{pbkdf2}\nc=INT:99"), des),
        (&scrypt(0, 1), des),
        (&scrypt(3, 1), des),
        (&scrypt(2, 0), des),
    ] {
        shell.write("layout", format!(
            "asn1=SEQUENCE:a\n[a]\na=SEQUENCE:b\nb=OCT:0123456789abcdef\n[b]\na=OID:PBES2\nb=SEQUENCE:c\n[c]\na=SEQUENCE:d\nb=SEQUENCE:f\n[d]\n{derivation}\n[f]\n{cipher}\n"
        ));
        shell.fails("openssl asn1parse -genconf layout -noout -out file; totient sign -k file --passphrase-file msg msg", 2, &["damaged"]);
    }
}

#[test]
fn the_limit_on_derivation_covers_the_file() {
    let shell = Shell::with_key();
    shell.ok("echo word > pass; totient convert key --new-passphrase-file pass -o locked");
    shell.write("file", shell.text("locked").repeat(500));
    shell.fails(
        &format!("{CAPPED} totient sign -k file --passphrase-file msg msg"),
        2,
        &["all the keys of a file", "--index"],
    );
    loads(&shell, "--passphrase-file pass --index 400", true);
}

#[test]
fn four_mebibytes_of_wrapping_are_answered_in_little_memory() {
    const LIMIT: usize = 4 << 20;
    let shell = Shell::with_key();
    let nested = |wrap: &dyn Fn(&str) -> String| {
        std::iter::successors(Some(shell.text("pub")), |text| Some(wrap(text)))
            .take_while(|text| text.len() <= LIMIT)
            .last()
            .unwrap()
    };
    let repeated = [
        "[",
        "{\"a\":",
        "[[\"\"],",
        "<a>",
        "<a b='c'/>",
        "\"",
        "'a' ",
        "\\",
        "%25",
        "&amp;",
        "> ",
        "-----BEGIN KEY-----\n",
        "A",
        "AAAA ",
        "ab:",
        "a\" ",
        "n=1\n",
        "e:00 ",
        "n:",
        "ssh-rsa AAAA\n",
        "a: b: c: \n",
    ];
    let files = repeated
        .map(|unit| unit.repeat(LIMIT / unit.len()))
        .into_iter()
        .chain([
            nested(&|text| BASE64_STANDARD.encode(text)),
            nested(&|text| serde_json::json!([text, text]).to_string()),
            nested(&|text| {
                format!(
                    "{0}\n\n{0}",
                    crate::wrappers::folded(&BASE64_STANDARD.encode(text), 200).join("\n")
                )
            }),
        ]);
    for (content, command) in files.zip(
        ["pubkey file", "pubkey file", "verify -k pub -s file msg"]
            .iter()
            .cycle(),
    ) {
        shell.write("file", &content);
        let run = shell.run(&format!("{CAPPED} totient {command}"));
        assert!(
            matches!(run.code, Some(0..=2)) && !run.err.contains("memory"),
            "{command} of {:?}: {}",
            &content[..20],
            run.err
        );
    }
}

#[test]
fn a_swap_is_named_only_if_the_other_file_is_a_key() {
    let shell = Shell::with_key();
    shell.fails("totient sign -k msg key", 2, &["no key", "swapped"]);
    for (command, word) in [
        ("totient sign -k msg msg", "no key"),
        (": > none; totient sign -k none msg", "empty"),
    ] {
        assert!(!shell.fails(command, 2, &[word]).err.contains("swapped"));
    }
}

#[test]
fn the_prompt_asks_again_and_can_be_declined() {
    let shell = Shell::with_key();
    shell.ok("echo word > pass; totient convert key --new-passphrase-file pass -o locked");
    let start = || Terminal::start(&shell, "exec totient sign -k locked msg -o sig");
    let mut terminal = start();
    terminal
        .expect("Passphrase for locked")
        .expect_echo(false)
        .send("wrod\r")
        .expect("does not open it")
        .expect_echo(false)
        .send("word\r");
    assert_eq!(terminal.end(), Some(0));
    assert!(!terminal.screen().contains("wrod"));
    shell.ok("totient verify -k pub -s sig msg");

    let mut terminal = start();
    terminal
        .expect("Passphrase for locked")
        .expect_echo(false)
        .send(CTRL_D)
        .expect("no passphrase was entered");
    assert_eq!(terminal.end(), Some(2));
    let mut terminal = start();
    assert_eq!(terminal.answer_prompts("wrong\r"), Some(2));
    assert_eq!(terminal.screen().matches("Passphrase for").count(), 3);
}
