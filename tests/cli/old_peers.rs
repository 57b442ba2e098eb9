//! `recover`, `--hash none`, MD5, `--padding none`, `--blocks` and `--label-hex`.

use crate::shell::{Shell, have};

#[test]
fn private_encrypt_and_public_decrypt_match_openssl() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl pkeyutl -sign -inkey key -in msg -out sig; totient sign -k key --padding pkcs1 --hash none msg | cmp - sig
              totient recover -k pub sig | cmp - msg; base64 sig | totient recover -k pub -o out; cmp out msg
              openssl pkeyutl -verifyrecover -inkey key -pkeyopt rsa_padding_mode:none -in sig -out block
              totient recover -k pub --padding none sig | cmp - block");
    assert_eq!(
        shell.ok("totient verify -k pub -s sig --padding pkcs1 --hash none msg"),
        "valid: PKCS#1 v1.5, no hash"
    );
    shell.fails(
        "totient verify -k pub -s sig msg",
        1,
        &["it passes with --padding pkcs1 --hash none"],
    );
    shell.fails(
        "echo other | totient verify -k pub -s sig --hash none",
        1,
        &["different data"],
    );
    shell.fails(
        "totient sign -k key msg | totient recover -k pub",
        1,
        &["PSS"],
    );
    shell.fails(
        "totient encrypt -k pub msg | totient recover -k pub",
        1,
        &["no known padding"],
    );
    for len in [0, 245] {
        shell.write("m", vec![0; len]);
        shell.ok("totient sign -k key --hash none m | totient recover -k pub | cmp - m");
    }
    shell.fails(
        "head -c 246 /dev/zero | totient sign -k key --hash none",
        2,
        &["245 bytes"],
    );
    shell.fails(
        "totient sign -k key --hash none --padding pss msg",
        2,
        &["--padding pss"],
    );
}

#[test]
fn md5_is_only_for_those_who_ask() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl dgst -md5 -sign key -out sig msg; totient sign -k key --padding pkcs1 --hash md5 --allow-weak msg | cmp - sig");
    shell.fails(
        "totient sign -k key --padding pkcs1 --hash md5 msg",
        2,
        &["--allow-weak"],
    );
    shell.fails(
        "totient verify -k pub -s sig msg",
        1,
        &["it passes with --padding pkcs1 --hash md5"],
    );
    for script in [
        "totient verify -k pub -s sig --hash md5 msg",
        "md5sum msg | totient verify -k pub -s sig --hash md5 --prehashed",
    ] {
        shell
            .run(script)
            .exits(0)
            .prints("valid: PKCS#1 v1.5, md5\n")
            .says(&["warning", "MD5"]);
    }
}

#[test]
fn a_label_in_hex_matches_openssl() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let options = "-inkey key -pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md:sha256 -pkeyopt rsa_oaep_label:00ff10";
    shell.ok(&format!("totient encrypt -k pub --label-hex 00FF10 msg | openssl pkeyutl -decrypt {options} | cmp - msg
                       openssl pkeyutl -encrypt {options} -in msg | totient decrypt -k key --label-hex 00:ff:10 | cmp - msg"));
    shell.fails(
        "totient encrypt -k pub --label-hex 0f0 msg",
        2,
        &["even number"],
    );
}

#[test]
fn java_reads_and_writes_unpadded_and_joined_blocks() {
    if !have(&["java"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("Peer.java", r#"
import java.nio.file.*;
import java.security.*;
import java.security.spec.*;
import javax.crypto.Cipher;

class Peer {
    static void each(String padding, int mode, Key key, int size, String from, String to) throws Exception {
        var cipher = Cipher.getInstance("RSA/ECB/" + padding);
        cipher.init(mode, key);
        var in = Files.readAllBytes(Path.of(from));
        try (var out = Files.newOutputStream(Path.of(to))) {
            for (int at = 0; at < in.length; at += size) out.write(cipher.doFinal(in, at, Math.min(size, in.length - at)));
        }
    }

    public static void main(String[] args) throws Exception {
        var keys = KeyFactory.getInstance("RSA");
        var key = keys.generatePrivate(new PKCS8EncodedKeySpec(Files.readAllBytes(Path.of("key.der"))));
        var half = keys.generatePublic(new X509EncodedKeySpec(Files.readAllBytes(Path.of("pub.der"))));
        for (int i = 0; i < args.length; i += 3) {
            each(args[i], Cipher.DECRYPT_MODE, key, 256, "ours" + i / 3, "opened" + i / 3);
            each(args[i], Cipher.ENCRYPT_MODE, half, Integer.parseInt(args[i + 1]), args[i + 2], "theirs" + i / 3);
        }
    }
}
"#);
    shell.write("padded", [&[0; 241][..], &shell.read("msg")].concat());
    shell.ok("totient convert key --der -o key.der; totient pubkey key --der -o pub.der; seq 1000 > long; head -c 512 long > two");
    let cases = [
        ("NoPadding 256 msg", "--padding none", "padded"),
        ("NoPadding 256 two", "--padding none --blocks", "two"),
        ("PKCS1Padding 117 long", "--padding pkcs1 --blocks", "long"),
        ("OAEPPadding 214 long", "--hash sha1 --blocks", "long"),
    ];
    for (i, (java, flags, _)) in cases.iter().enumerate() {
        shell
            .run(&format!(
                "totient encrypt -k pub {flags} {} -o ours{i}",
                java.rsplit(' ').next().unwrap()
            ))
            .exits(0)
            .says(&["warning"]);
    }
    shell.ok(&format!(
        "java -XX:TieredStopAtLevel=1 Peer.java {}",
        cases.map(|(java, ..)| java).join(" ")
    ));
    for (i, (_, flags, plaintext)) in cases.iter().enumerate() {
        shell
            .run(&format!(
                "cmp opened{i} {plaintext}; totient decrypt -k key {flags} theirs{i} | cmp - {plaintext}"
            ))
            .exits(0)
            .says(&["warning"]);
    }
}

#[test]
fn each_joined_block_is_decrypted_as_it_is_alone() {
    let shell = Shell::with_key();
    shell.ok("seq 700 > long; totient encrypt -k pub --padding pkcs1 --blocks long -o joined");
    let mut joined = shell.read("joined");
    joined[3 * 256 + 9] ^= 1;
    shell.write("joined", joined);
    let decrypt = "totient decrypt -k key --padding pkcs1";
    shell.ok(&format!(
        "split -b 256 joined part; for part in part*; do {decrypt} $part; done > alone
         {decrypt} --blocks joined | cmp - alone; base64 joined | {decrypt} --blocks --threads 1 | cmp - alone
         for part in part*; do base64 $part | tr -d '\n'; echo; done > lines; {decrypt} --blocks lines | cmp - alone"
    ));
    assert_ne!(shell.read("alone"), shell.read("long"));
    shell.fails(&format!("{decrypt} joined"), 1, &["--blocks"]);
    shell.fails(&format!("{decrypt} lines"), 2, &["--blocks"]);
    shell.fails(
        &format!("head -c 600 joined | {decrypt} --blocks"),
        1,
        &["600 bytes"],
    );
    // A line has 345 bytes, so this leaves 309 digits of the third. No base64 has 4k + 1 digits,
    // whereas a cut at another length may decode, depending on the random ciphertext.
    shell.fails(
        &format!("head -c 999 lines | {decrypt} --blocks"),
        1,
        &["does not decode"],
    );
    shell.ok(&format!(
        "{decrypt} --blocks --encoding base64 lines | cmp - alone"
    ));
    shell.ok(&format!(
        "(echo Blocks; cat lines; echo; echo Regards) | {decrypt} --blocks | cmp - alone"
    ));
    for cut in [
        "head -c 1055 lines",
        "sed -E '2s/^(.{40}).*/\\1/' lines",
        "sed -E '1s/.*(.{24})$/\\1/' lines",
        r#"(echo '{"data": ['; sed -E '2s/^(.{40}).*/\1/; s/.*/"&",/' lines; echo '""]}')"#,
    ] {
        shell.fails(&format!("{cut} | {decrypt} --blocks"), 1, &["no whole one"]);
    }
    shell.fails(
        "(totient encrypt -k pub --blocks long; head -c 256 joined) | totient decrypt -k key --blocks",
        1,
        &["decryption failed"],
    );
    shell.ok(": > none; totient encrypt -k pub --blocks none | totient decrypt -k key --blocks | cmp - none");

    shell.write("large", [0xff; 256]);
    shell.fails(
        "totient encrypt -k pub --padding none large",
        2,
        &["not below the modulus"],
    );
    shell.fails(
        "totient encrypt -k pub --padding none --blocks long",
        2,
        &["whole number of blocks"],
    );
    shell.fails(
        "totient encrypt -k pub --padding pkcs1 long",
        2,
        &["in place of", "--blocks"],
    );
    shell.fails(
        "totient encrypt -k pub --blocks /dev/zero",
        2,
        &["limit", "--envelope"],
    );
}
