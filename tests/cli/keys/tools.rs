//! Keys in every format and cipher that OpenSSL, OpenSSH, PuTTY, Java's `keytool` and GnuPG write.
//!
//! The real tool writes each file. A supported file must load as the key it was made from. For an
//! unsupported one, the error must name the format, and the command in its hint must convert it.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{assert_loads_as, save_output};
use crate::pty::Terminal;
use crate::shell::{Shell, have, public_samples};

/// Gives the right passphrase.
const PASS: &str = "--passphrase-file pass";

/// Tries to read `file` with the text of `msg` as its passphrase.
const WRONG_PASSPHRASE: &str = "totient convert file --passphrase-file msg";

/// Returns a shell like [`Shell::with_key`] that also has a passphrase in the file `pass`.
fn shell_with_passphrase() -> Shell {
    let shell = Shell::with_key();
    shell.write("pass", "open sesame\n");
    shell
}

/// Asserts that `file` is rejected as the unsupported `format_name`, and that the command in the
/// hint converts it to a file that loads as `original`.
#[track_caller]
fn assert_hint_converts(shell: &Shell, format_name: &str, original: &str) {
    // The hint's command writes `file.` and an extension, so no such file may remain from before.
    shell.ok("rm -f file.*");
    let convert = format!("totient convert file {PASS}");
    let run = shell.fails(&convert, 2, &[format_name, "not supported"]);

    // The hint has the form "hint: ADVICE: COMMAND".
    let hint = run.err.lines().find_map(|line| line.strip_prefix("hint: "));
    let (_, command) = hint.unwrap().split_once(": ").unwrap();

    // The command may ask for the passphrase. If it runs GnuPG, that gets a keyring of its own.
    let script = format!(
        "export GNUPGHOME=$PWD/theirs
         mkdir -p -m 700 theirs
         {command}"
    );
    let mut terminal = Terminal::start(shell, &script);
    let exit_code = terminal.answer_prompts("open sesame\r");
    assert_eq!(exit_code, Some(0), "{command}\n{}", terminal.screen());

    shell.ok("mv file.* file");
    assert_loads_as(shell, original, PASS);
}

/// Encrypts `key` to `file` as PKCS #8. The legacy provider enables OpenSSL's old ciphers.
const OPENSSL_PKCS8: &str = "openssl pkcs8 -provider legacy -provider default \
                             -topk8 -in key -passout file:pass -out file";

/// Writes `key` to `file` in the format and with the cipher that further options select.
const OPENSSL_RSA: &str =
    "openssl rsa -provider legacy -provider default -in key -passout file:pass -out file";

#[test]
fn openssl_keys_load_under_every_supported_cipher() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_passphrase();

    let mut commands = Vec::new();
    for scheme in [
        "PBE-MD5-DES",
        "PBE-SHA1-DES",
        "PBE-MD5-RC2-64",
        "PBE-SHA1-RC2-64",
        "PBE-SHA1-RC2-40",
        "PBE-SHA1-RC2-128",
        "PBE-SHA1-2DES",
        "PBE-SHA1-3DES",
    ] {
        commands.push(format!("{OPENSSL_PKCS8} -v1 {scheme}"));
    }
    for cipher in [
        "aes128", "aes192", "aes256", "des", "des3", "rc2", "rc2-40", "rc2-64",
    ] {
        commands.push(format!("{OPENSSL_PKCS8} -v2 {cipher}"));
    }
    for hash in [
        "MD5",
        "SHA1",
        "SHA224",
        "SHA256",
        "SHA384",
        "SHA512",
        "SHA512-224",
        "SHA512-256",
    ] {
        commands.push(format!("{OPENSSL_PKCS8} -v2 aes128 -v2prf hmacWith{hash}"));
    }
    for cipher in ["des", "des-ede-cbc", "des3", "aes128", "aes192", "aes256"] {
        commands.push(format!("{OPENSSL_RSA} -traditional -{cipher}"));
    }
    commands.push(format!("{OPENSSL_PKCS8} -noiter"));
    commands.push("openssl rsa -in key -text -noout > file".to_owned());

    for command in commands {
        shell.ok(&command);
        assert_loads_as(&shell, "key", PASS);
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn unsupported_openssl_keys_get_a_hint_that_works() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_passphrase();

    for (options, cipher_name) in [
        ("-v1 PBE-SHA1-RC4-128", "RC4"),
        ("-v2 camellia256 -outform DER", "Camellia"),
        ("-v2 aria128", "ARIA"),
        ("-v2 aes-128-ofb", "AES in a mode other than CBC"),
        ("-v2 bf", "a cipher other than"),
    ] {
        shell.ok(&format!("{OPENSSL_PKCS8} {options}"));
        assert_hint_converts(&shell, cipher_name, "key");
    }
    for (options, format_name) in [
        ("-traditional -camellia128", "Camellia"),
        ("-traditional -aes-256-cfb", "a cipher other than"),
        ("-outform PVK -pvk-strong", "PVK"),
    ] {
        shell.ok(&format!("{OPENSSL_RSA} {options}"));
        assert_hint_converts(&shell, format_name, "key");
    }

    shell.ok("openssl rsa -in key -outform MSBLOB -out file");
    assert_hint_converts(&shell, "MSBLOB", "key");
    shell.ok("openssl rsa -in key -pubout -outform MSBLOB -out file");
    assert_hint_converts(&shell, "MSBLOB", "pub");
}

/// OpenSSL cannot read a key that is indented, quoted or on one line, so a hint to run it on such a
/// file would not work.
#[test]
fn the_hint_for_a_mangled_unsupported_key_says_to_extract_it_first() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_passphrase();
    shell.ok(&format!("{OPENSSL_RSA} -traditional -camellia128"));

    for mangle in ["sed 's/^/    /'", "sed 's/^/> /'", "tr '\\n' ' '"] {
        shell.ok(&format!("{mangle} < file > wrapped"));
        let convert = format!("totient convert wrapped {PASS}");
        shell.fails(&convert, 2, &["Camellia", "put the key in a FILE"]);
    }
}

/// Returns a shell with a passphrase, a certificate `leaf` for `key`, and its issuer `ca`.
fn shell_with_chain() -> Shell {
    let shell = shell_with_passphrase();
    shell.ok("openssl req -x509 -newkey rsa:1024 -nodes -keyout ca.key -subj /CN=ca -out ca");
    shell.ok("openssl req -x509 -key key -subj /CN=leaf -CA ca -CAkey ca.key -out leaf");
    shell
}

/// Writes `key` and its chain to `file` as a PKCS #12 archive, under the name "ours".
fn export_archive(shell: &Shell, options: &str) {
    shell.ok(&format!(
        "openssl pkcs12 -export -inkey key -in leaf -certfile ca -name ours -out file {options}"
    ));
}

#[test]
fn openssl_archives_load_only_with_the_right_passphrase() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_chain();

    for options in [
        "",
        "-legacy",
        "-legacy -descert -nomaciter",
        "-nomac",
        "-keypbe NONE -certpbe NONE",
        "-macalg sha512 -keypbe aes-128-cbc -LMK -CSP provider -keysig",
        // RC4 is not supported, but here it protects only the certificates.
        "-legacy -certpbe PBE-SHA1-RC4-40",
    ] {
        export_archive(&shell, &format!("-passout file:pass {options}"));

        assert_loads_as(&shell, "key", PASS);
        assert_loads_as(&shell, "key", &format!("{PASS} --kid ours"));
        shell.fails(WRONG_PASSPHRASE, 2, &["passphrase is wrong"]);
        shell.fails("totient convert file", 2, &["passphrase is needed"]);
    }

    export_archive(
        &shell,
        "-passout file:pass -legacy -keypbe PBE-SHA1-RC4-128",
    );
    assert_hint_converts(&shell, "RC4", "key");
}

#[test]
fn an_archives_passphrase_may_be_empty_or_any_unicode() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_chain();

    // An empty passphrase needs no flag.
    for (passphrase, flags) in [("", ""), ("pässwört 世界 🔑", "--passphrase-file word")] {
        shell.write("word", format!("{passphrase}\n"));
        for options in ["", "-legacy"] {
            export_archive(&shell, &format!("-passout file:word {options}"));
            assert_loads_as(&shell, "key", flags);
        }
    }
}

#[test]
fn an_archives_passphrase_may_be_latin_1_on_either_side() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("latin1", b"caf\xe9\n");
    shell.write("utf8", "café\n");
    shell.ok("totient cert -k key localhost -o crt");

    for locked_with in ["latin1", "utf8"] {
        shell.ok(&format!(
            "openssl pkcs12 -export -inkey key -in crt -passout file:{locked_with} -out file"
        ));
        for opened_with in ["latin1", "utf8"] {
            assert_loads_as(&shell, "key", &format!("--passphrase-file {opened_with}"));
        }
    }
}

#[test]
fn an_archive_is_listed_in_full_and_its_mac_is_checked() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_chain();
    export_archive(&shell, "-passout file:pass");

    let kinds = shell.ok(&format!(
        "totient inspect file --all {PASS} | grep kind: | tr -s ' \n' ' '"
    ));
    assert_eq!(kinds, "kind: certificate kind: certificate kind: private ");

    // The archive ends with the MAC, its salt and its iteration count.
    let mut altered = shell.read("file");
    let in_mac = altered.len() - 20;
    altered[in_mac] ^= 1;
    shell.write("file", altered);
    let convert = format!("totient convert file {PASS}");
    shell.fails(&convert, 2, &["MAC does not match"]);
}

#[test]
fn the_public_key_loads_from_openssl_bundles_and_printouts() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_chain();

    for script in [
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
        save_output(&shell, script);
        assert_loads_as(&shell, "pub", PASS);
    }
}

#[test]
fn ssh_keygen_keys_load_under_every_cipher() {
    if !have(&["ssh-keygen", "ssh"]) {
        return;
    }
    let shell = shell_with_passphrase();

    let mut variants = vec!["-m PEM".to_owned(), "-m PKCS8".to_owned()];
    for cipher in shell.ok("ssh -Q cipher").lines() {
        variants.push(format!("-Z {cipher}"));
    }

    for options in variants {
        // `-a 1` asks for one round of key derivation, which keeps the test fast.
        shell.ok(&format!(
            "cp key file
             ssh-keygen -q -p -a 1 -N 'open sesame' -f file {options}"
        ));
        assert_loads_as(&shell, "key", PASS);
        shell.fails(WRONG_PASSPHRASE, 2, &["passphrase is wrong"]);
    }
}

#[test]
fn ssh_keygen_exports_and_certificates_load() {
    if !have(&["ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    // The last command writes the certificates `id-cert.pub` and `third-cert.pub`.
    shell.ok("ssh-keygen -y -f key > id.pub
              ssh-keygen -q -t ed25519 -N '' -f ca
              ssh-keygen -q -t rsa -b 1024 -N '' -f third
              ssh-keygen -q -s ca -I ours id.pub third.pub");

    for script in [
        "ssh-keygen -e -m PEM -f id.pub",
        "ssh-keygen -e -m PKCS8 -f id.pub",
        "cat id-cert.pub",
        "fold -w 72 id-cert.pub",
        // A plain key takes precedence over another key's certificate.
        "cat third-cert.pub id.pub",
    ] {
        save_output(&shell, script);
        assert_loads_as(&shell, "pub", "");
    }
}

/// Makes `puttygen` encrypt its output with the passphrase in `pass`.
const PUTTY_LOCK: &str = "-P --new-passphrase pass";

/// Returns a shell with a passphrase, and with the key as `id` in a format that `puttygen` reads.
fn shell_for_puttygen() -> Shell {
    let shell = shell_with_passphrase();
    shell.ok("totient convert key --format openssh -o id");
    shell
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn puttygen_keys_load_in_every_supported_format() {
    if !have(&["puttygen"]) {
        return;
    }
    let shell = shell_for_puttygen();

    for options in [
        "--ppk-param version=2",
        "-C 'né: ici'",
        "-O text",
        "-O private-openssh",
        &format!("{PUTTY_LOCK} --ppk-param version=2"),
        &format!("{PUTTY_LOCK} --ppk-param kdf=argon2i,passes=2"),
        &format!("{PUTTY_LOCK} --ppk-param kdf=argon2d,passes=1,parallelism=2"),
        &format!("{PUTTY_LOCK} --ppk-param passes=1"),
        &format!("{PUTTY_LOCK} -O private-openssh"),
        // With a comment of this length, PuTTY adds a whole block of padding.
        &format!("{PUTTY_LOCK} -O private-openssh-new -C 12345"),
    ] {
        shell.ok(&format!("puttygen id {options} -o file"));
        assert_loads_as(&shell, "key", PASS);
    }

    // Sixteen lengths of comment give every length of padding.
    for len in 0..16 {
        let comment = "c".repeat(len);
        shell.ok(&format!(
            "puttygen id -O private-openssh-new -C '{comment}' -o file"
        ));
        assert_loads_as(&shell, "key", "");
    }

    shell.ok(r#"puttygen id -O public -C 'a "long" one' -o file"#);
    assert_loads_as(&shell, "pub", "");
}

#[test]
fn a_locked_putty_key_reveals_its_public_key_and_has_its_mac_checked() {
    if !have(&["puttygen"]) {
        return;
    }
    let shell = shell_for_puttygen();
    shell.ok(&format!(
        "puttygen id {PUTTY_LOCK} --ppk-param passes=1 -o file"
    ));

    shell.ok("totient pubkey file | cmp - pub");
    shell.fails(WRONG_PASSPHRASE, 2, &["passphrase is wrong"]);

    // The comment is not encrypted, but the MAC covers it.
    shell.fails(
        &format!("sed 's/^Comment:.*/Comment: other/' file | totient convert {PASS}"),
        2,
        &["MAC does not match"],
    );
}

#[test]
fn a_putty_comment_may_hold_unicode_spaces() {
    if !have(&["puttygen"]) {
        return;
    }
    let shell = shell_for_puttygen();
    let locked = format!("{PUTTY_LOCK} --ppk-param version=2");

    // The MAC covers the comment, so the reader must not normalize these spaces.
    for comment in ["my\u{a0}key", "my\u{3000}key\u{200b}"] {
        for options in ["", &locked] {
            shell.ok(&format!("puttygen id -C '{comment}' {options} -o ppk"));
            let ppk = shell.text("ppk");

            for text in [ppk.replace('\n', "\r\n"), BASE64_STANDARD.encode(&ppk), ppk] {
                shell.write("file", text);
                assert_loads_as(&shell, "key", PASS);
            }
        }
    }
}

#[test]
fn unsupported_puttygen_keys_are_named() {
    if !have(&["puttygen"]) {
        return;
    }
    let shell = shell_for_puttygen();

    shell.ok(&format!(
        "puttygen id {PUTTY_LOCK} -O private-sshcom -o file"
    ));
    assert_hint_converts(&shell, "ssh.com", "key");

    shell.ok("puttygen -q -t ed25519 --new-passphrase pass --ppk-param passes=1 -o file");
    shell.fails("totient pubkey file", 2, &["an Ed25519 key"]);
}

/// Runs `keytool` with the options that make Java start fastest.
const KEYTOOL: &str = "keytool -J-XX:TieredStopAtLevel=1 -J-Xshare:auto";

/// Returns a shell with a passphrase, and with the key in a PKCS #12 archive called `start`.
fn shell_for_keytool() -> Shell {
    let shell = shell_with_passphrase();
    shell.ok("openssl req -x509 -key key -subj /CN=ours |
                  openssl pkcs12 -export -inkey key -name ours -passout file:pass -out start");
    shell
}

/// Has `keytool` copy the archive `start` into a new keystore called `file`.
fn import_keystore(shell: &Shell, options: &str) {
    shell.ok(&format!(
        "rm -f file
         {KEYTOOL} -importkeystore -srckeystore start -srcstorepass:file pass \
             -destkeystore file -deststorepass:file pass {options}"
    ));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn keytools_pkcs12_keystores_load() {
    if !have(&["keytool", "openssl"]) {
        return;
    }
    let shell = shell_for_keytool();

    import_keystore(&shell, "-J-Dkeystore.pkcs12.legacy");
    assert_loads_as(&shell, "key", PASS);

    // With a second key in the store, the user must choose one by its alias.
    import_keystore(&shell, "");
    shell.ok(&format!(
        "{KEYTOOL} -genkeypair -keyalg RSA -keysize 1024 -alias second -dname CN=second \
             -keystore file -storepass:file pass"
    ));
    let convert = format!("totient convert file {PASS}");
    shell.fails(&convert, 2, &["different keys", "ours", "second"]);
    assert_loads_as(&shell, "key", &format!("{PASS} --kid ours"));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn javas_own_keystore_formats_get_a_hint_that_works() {
    if !have(&["keytool", "openssl"]) {
        return;
    }
    let shell = shell_for_keytool();

    for (store_type, format_name) in [("jks", "(JKS)"), ("jceks", "(JCEKS)")] {
        import_keystore(&shell, &format!("-deststoretype {store_type}"));
        assert_hint_converts(&shell, format_name, "key");
    }
}

#[test]
fn openpgp_keys_get_a_hint_that_works() {
    if !have(&["gpg", "gpgconf"]) {
        return;
    }
    let shell = shell_with_passphrase();
    // GnuPG generates a key of its own, whose public half replaces `pub`.
    shell.ok("export GNUPGHOME=$PWD/ours
              mkdir -m 700 ours
              gpg --batch --passphrase '' --quick-gen-key test@example.org rsa2048 sign,auth
              gpg --export-ssh-key test@example.org | totient pubkey -o pub --force
              gpg --export > binary
              gpg --export --armor > text
              gpgconf --kill all");

    for export in ["binary", "text"] {
        shell.ok(&format!("cp {export} file"));
        assert_hint_converts(&shell, "OpenPGP", "pub");
    }

    // Stop the agent that the hint's command started.
    shell.ok("GNUPGHOME=$PWD/theirs gpgconf --kill all");
}

/// The samples are BoringSSL's, and come from the folder that `TOTIENT_PUBLIC_SAMPLES` names. They
/// include archives by Windows and NSS, one in BER, and one whose passphrase is not ASCII.
#[test]
fn public_sample_archives_give_the_same_key_as_in_openssl() {
    let Some(folder) = public_samples("pkcs12") else {
        return;
    };
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::new();

    for (name, passphrase) in [
        ("windows", "foo"),
        ("nss", "foo"),
        ("empty_password_ber", ""),
        ("unicode_password", "Hello, 世界"),
    ] {
        let archive = std::fs::read(folder.join(format!("{name}.p12"))).unwrap();
        shell.write("file", archive);
        shell.write("pass", format!("{passphrase}\n"));
        let expected = shell.ok(
            "openssl pkcs12 -legacy -in file -passin file:pass -nocerts -nodes |
                 openssl pkey -pubout",
        );

        let listing = shell.ok(&format!("totient inspect file --all {PASS}"));
        if listing.contains("an EC key") {
            // OpenSSL must have found a key that is too short to be RSA.
            assert!(expected.len() < 200, "{name}");
            continue;
        }
        let found = shell.ok(&format!(
            "totient convert file {PASS} --no-passphrase | totient pubkey"
        ));
        assert_eq!(found, expected, "{name}");
    }
}
