//! Every way in which other programs write a key. Each file loads as the same key, or is named truly, with
//! a hint that is run here.

use super::loads;
use crate::pty::Terminal;
use crate::shell::{Shell, have};

const LEGACY: &str = "-provider legacy -provider default";
const PASS: &str = "--passphrase-file pass";

fn shell() -> Shell {
    let shell = Shell::with_key();
    shell.write("pass", "open sesame\n");
    shell
}

/// `file` is refused as `what`. The command in the hint, with the passphrase typed whenever it is asked for,
/// writes a file that loads.
#[track_caller]
fn way_out(shell: &Shell, what: &str, private: bool) {
    let refusal = shell
        .fails(
            &format!("rm -f file.*; totient convert file {PASS}"),
            2,
            &[what, "not supported"],
        )
        .err;
    let (_, command) = refusal
        .lines()
        .find_map(|line| line.strip_prefix("hint: "))
        .unwrap()
        .split_once(": ")
        .unwrap();
    let mut terminal = Terminal::start(
        shell,
        &format!("export GNUPGHOME=$PWD/theirs; mkdir -p -m 700 theirs; {command}"),
    );
    assert_eq!(
        terminal.answer_prompts("open sesame\r"),
        Some(0),
        "{command}\n{}",
        terminal.screen()
    );
    shell.ok("mv file.* file");
    loads(shell, PASS, private);
}

#[test]
fn openssl_under_every_cipher() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell();
    let pkcs8 = format!("openssl pkcs8 {LEGACY} -topk8 -in key -passout file:pass -out file");
    let traditional =
        format!("openssl rsa {LEGACY} -traditional -in key -passout file:pass -out file");
    let v1 = "PBE-MD5-DES PBE-SHA1-DES PBE-MD5-RC2-64 PBE-SHA1-RC2-64 PBE-SHA1-RC2-40 PBE-SHA1-RC2-128 PBE-SHA1-2DES PBE-SHA1-3DES";
    let prfs = "MD5 SHA1 SHA224 SHA256 SHA384 SHA512 SHA512-224 SHA512-256";
    let commands = (v1.split(' ').map(|name| format!("{pkcs8} -v1 {name}")))
        .chain(
            "aes128 aes192 aes256 des des3 rc2 rc2-40 rc2-64"
                .split(' ')
                .map(|name| format!("{pkcs8} -v2 {name}")),
        )
        .chain(
            prfs.split(' ')
                .map(|name| format!("{pkcs8} -v2 aes128 -v2prf hmacWith{name}")),
        )
        .chain(
            "des des-ede-cbc des3 aes128 aes192 aes256"
                .split(' ')
                .map(|name| format!("{traditional} -{name}")),
        )
        .chain([
            format!("{pkcs8} -noiter"),
            "openssl rsa -in key -text -noout > file".into(),
        ]);
    for command in commands {
        shell.ok(&command);
        loads(&shell, PASS, true);
    }
    for (command, what) in [
        (format!("{pkcs8} -v1 PBE-SHA1-RC4-128"), "RC4"),
        (format!("{pkcs8} -v2 camellia256 -outform DER"), "Camellia"),
        (format!("{pkcs8} -v2 aria128"), "ARIA"),
        (
            format!("{pkcs8} -v2 aes-128-ofb"),
            "AES in a mode other than CBC",
        ),
        (format!("{pkcs8} -v2 bf"), "a cipher other than"),
        (format!("{traditional} -camellia128"), "Camellia"),
        (format!("{traditional} -aes-256-cfb"), "a cipher other than"),
        (
            format!(
                "openssl rsa {LEGACY} -in key -outform PVK -pvk-strong -passout file:pass -out file"
            ),
            "PVK",
        ),
        (
            "openssl rsa -in key -outform MSBLOB -out file".into(),
            "MSBLOB",
        ),
    ] {
        shell.ok(&command);
        way_out(&shell, what, true);
    }
    shell.ok("openssl rsa -in key -pubout -outform MSBLOB -out file");
    way_out(&shell, "MSBLOB", false);
    for wrap in ["sed 's/^/    /'", "sed 's/^/> /'", "tr '\\n' ' '"] {
        shell.ok(&format!(
            "{traditional} -camellia128; {wrap} < file > wrapped"
        ));
        shell.fails(
            &format!("totient convert wrapped {PASS}"),
            2,
            &["Camellia", "put it in a FILE"],
        );
    }
}

#[test]
fn openssls_archives_and_bundles() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell();
    shell.ok(
        "openssl req -x509 -newkey rsa:1024 -nodes -keyout ca.key -subj /CN=ca -out ca
              openssl req -x509 -key key -subj /CN=leaf -CA ca -CAkey ca.key -out leaf",
    );
    let export = "openssl pkcs12 -export -inkey key -in leaf -certfile ca -name ours -out file";
    for options in [
        "",
        "-legacy",
        "-legacy -descert -nomaciter",
        "-nomac",
        "-keypbe NONE -certpbe NONE",
        "-macalg sha512 -keypbe aes-128-cbc -LMK -CSP provider -keysig",
        "-legacy -certpbe PBE-SHA1-RC4-40",
    ] {
        shell.ok(&format!("{export} -passout file:pass {options}"));
        loads(&shell, PASS, true);
        loads(&shell, &format!("{PASS} --kid ours"), true);
        shell.fails(
            "totient convert file --passphrase-file msg",
            2,
            &["passphrase is wrong"],
        );
        shell.fails("totient convert file", 2, &["passphrase is needed"]);
    }
    for passphrase in ["", "pässwört 世界 🔑"] {
        for options in ["", "-legacy"] {
            shell.write("word", format!("{passphrase}\n"));
            shell.ok(&format!("{export} -passout file:word {options}"));
            loads(
                &shell,
                if passphrase.is_empty() {
                    ""
                } else {
                    "--passphrase-file word"
                },
                true,
            );
        }
    }
    shell.ok(&format!("{export} -passout file:pass"));
    assert_eq!(
        shell.ok(&format!(
            "totient inspect file --all {PASS} | grep kind: | tr -s ' \n' ' '"
        )),
        "kind: certificate kind: certificate kind: private "
    );
    let mut altered = shell.read("file");
    let mac = altered.len() - 20;
    altered[mac] ^= 1;
    shell.write("file", altered);
    shell.fails(
        &format!("totient convert file {PASS}"),
        2,
        &["MAC does not match"],
    );

    shell.ok(&format!(
        "{export} -passout file:pass -legacy -keypbe PBE-SHA1-RC4-128"
    ));
    way_out(&shell, "RC4", true);
    for command in [
        "openssl pkcs12 -export -nokeys -in leaf -certfile ca -passout file:pass",
        "openssl crl2pkcs7 -nocrl -certfile leaf -certfile ca -outform DER",
        "openssl cms -sign -signer leaf -inkey key -in msg -stream -outform PEM",
        "cat leaf ca | openssl nseq -toseq",
        "openssl spkac -key key",
        "openssl x509 -in leaf -text -noout",
        "openssl x509 -in leaf -text; openssl x509 -in ca -text",
        "openssl rsa -in key -modulus -noout",
        "openssl x509 -in leaf -outform DER; openssl x509 -in ca -outform DER",
    ] {
        shell.ok(&format!("({command}) > file"));
        loads(&shell, PASS, false);
    }
}

#[test]
fn ssh_keygen_under_every_cipher() {
    if !have(&["ssh-keygen", "ssh"]) {
        return;
    }
    let shell = shell();
    let ciphers = shell.ok("ssh -Q cipher");
    for options in ciphers
        .lines()
        .map(|cipher| format!("-Z {cipher}"))
        .chain(["-m PEM", "-m PKCS8"].map(String::from))
    {
        shell.ok(&format!(
            "cp key file; ssh-keygen -q -p -a 1 -N 'open sesame' -f file {options}"
        ));
        loads(&shell, PASS, true);
        shell.fails(
            "totient convert file --passphrase-file msg",
            2,
            &["passphrase is wrong"],
        );
    }
    shell.ok("ssh-keygen -y -f key > id.pub; ssh-keygen -q -t ed25519 -N '' -f ca; ssh-keygen -q -t rsa -b 1024 -N '' -f third
              ssh-keygen -q -s ca -I ours id.pub third.pub");
    for command in [
        "ssh-keygen -e -m PEM -f id.pub",
        "ssh-keygen -e -m PKCS8 -f id.pub",
        "cat id-cert.pub",
        "fold -w 72 id-cert.pub",
        "cat third-cert.pub id.pub",
    ] {
        shell.ok(&format!("{command} > file"));
        loads(&shell, "", false);
    }
}

#[test]
fn puttygen_in_every_form() {
    if !have(&["puttygen"]) {
        return;
    }
    let shell = shell();
    shell.ok("totient convert key --format openssh -o id");
    let locked = "-P --new-passphrase pass";
    for options in [
        "--ppk-param version=2",
        "-C 'né: ici'",
        "-O text",
        "-O private-openssh",
        &format!("{locked} --ppk-param version=2"),
        &format!("{locked} --ppk-param kdf=argon2i,passes=2"),
        &format!("{locked} --ppk-param kdf=argon2d,passes=1,parallelism=2"),
        &format!("{locked} -O private-openssh"),
        // PuTTY pads this with a whole block, for one length of comment in 16.
        &format!("{locked} -O private-openssh-new -C 12345"),
        &format!("{locked} --ppk-param passes=1"),
    ] {
        shell.ok(&format!("puttygen id {options} -o file"));
        loads(&shell, PASS, true);
    }
    shell.ok("totient pubkey file | cmp - pub");
    shell.fails(
        "totient convert file --passphrase-file msg",
        2,
        &["passphrase is wrong"],
    );
    shell.fails(
        &format!("sed 's/^Comment:.*/Comment: other/' file | totient convert {PASS}"),
        2,
        &["MAC does not match"],
    );
    for comment in (0..16).map(|len| "c".repeat(len)) {
        shell.ok(&format!(
            "puttygen id -O private-openssh-new -C '{comment}' -o file"
        ));
        loads(&shell, "", true);
    }
    shell.ok("puttygen id -O public -C 'a \"long\" one' -o file");
    loads(&shell, "", false);
    shell.ok(&format!("puttygen id {locked} -O private-sshcom -o file"));
    way_out(&shell, "ssh.com", true);
    shell.fails(
        "puttygen -q -t ed25519 --new-passphrase pass --ppk-param passes=1 -o file; totient pubkey file",
        2,
        &["an Ed25519 key"],
    );
}

#[test]
fn keytools_stores() {
    if !have(&["keytool", "openssl"]) {
        return;
    }
    let shell = shell();
    shell.ok("openssl req -x509 -key key -subj /CN=ours | openssl pkcs12 -export -inkey key -name ours -passout file:pass -out start");
    let keytool = "keytool -J-XX:TieredStopAtLevel=1 -J-Xshare:auto";
    let import = format!(
        "rm -f file; {keytool} -importkeystore -srckeystore start -srcstorepass:file pass -destkeystore file -deststorepass:file pass"
    );
    shell.ok(&format!("{import} -J-Dkeystore.pkcs12.legacy"));
    loads(&shell, PASS, true);
    shell.ok(&format!("{import}; {keytool} -genkeypair -keyalg RSA -keysize 1024 -alias second -dname CN=second -keystore file -storepass:file pass"));
    shell.fails(
        &format!("totient convert file {PASS}"),
        2,
        &["different keys", "ours", "second"],
    );
    loads(&shell, &format!("{PASS} --kid ours"), true);
    for (kind, name) in [("jks", "(JKS)"), ("jceks", "(JCEKS)")] {
        shell.ok(&format!("{import} -deststoretype {kind}"));
        way_out(&shell, name, true);
    }
}

#[test]
fn gpgs_keys() {
    if !have(&["gpg", "gpgconf"]) {
        return;
    }
    let shell = shell();
    shell.ok("export GNUPGHOME=$PWD/ours; mkdir -m 700 ours; gpg --batch --passphrase '' --quick-gen-key test@example.org rsa2048 sign,auth
              gpg --export-ssh-key test@example.org | totient pubkey -o pub --force
              gpg --export > binary; gpg --export --armor > text; gpgconf --kill all");
    for name in ["binary", "text"] {
        shell.ok(&format!("cp {name} file"));
        way_out(&shell, "OpenPGP", false);
    }
    shell.ok("GNUPGHOME=$PWD/theirs gpgconf --kill all");
}

/// Archives that Windows and NSS wrote, one in BER and one under a passphrase that is not ASCII. They are
/// BoringSSL's, and are read from the folder that `TOTIENT_PUBLIC_SAMPLES` names.
#[test]
fn public_archives() {
    let Some(folder) = crate::shell::public_samples("pkcs12").filter(|_| have(&["openssl"])) else {
        return;
    };
    let shell = Shell::new();
    for (name, passphrase) in [
        ("windows", "foo"),
        ("nss", "foo"),
        ("empty_password_ber", ""),
        ("unicode_password", "Hello, 世界"),
    ] {
        shell.write(
            "file",
            std::fs::read(folder.join(format!("{name}.p12"))).unwrap(),
        );
        shell.write("pass", format!("{passphrase}\n"));
        let theirs = shell
            .ok("openssl pkcs12 -legacy -in file -passin file:pass -nocerts -nodes | openssl pkey -pubout");
        if shell
            .ok(&format!("totient inspect file --all {PASS}"))
            .contains("an EC key")
        {
            assert!(theirs.len() < 200, "{name}");
        } else {
            assert_eq!(
                shell.ok(&format!(
                    "totient convert file {PASS} --no-passphrase | totient pubkey"
                )),
                theirs
            );
        }
    }
}
