//! Tests of the features that exist to work with older systems: `recover`, `--hash none`, MD5,
//! `--padding none`, `--blocks` and `--label-hex`.
//!
//! Expected values come from OpenSSL and from Java's `Cipher`.

use crate::shell::{Shell, have};

// Signatures without a hash, which other libraries call "private encrypt" and "public decrypt"

#[test]
fn signing_without_a_hash_and_recovering_match_openssl() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl pkeyutl -sign -inkey key -in msg -out sig");
    shell.ok("totient sign -k key --padding pkcs1 --hash none msg | cmp - sig");

    shell.ok("totient recover -k pub sig | cmp - msg");
    shell.ok("base64 sig | totient recover -k pub -o out");
    shell.ok("cmp out msg");

    shell.ok("
        openssl pkeyutl -verifyrecover -inkey key -pkeyopt rsa_padding_mode:none -in sig -out block
        totient recover -k pub --padding none sig | cmp - block");
}

#[test]
fn verify_accepts_a_signature_without_a_hash_only_on_request() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl pkeyutl -sign -inkey key -in msg -out sig");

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
}

#[test]
fn recover_explains_an_input_that_holds_no_message() {
    let shell = Shell::with_key();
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
}

#[test]
fn a_signature_without_a_hash_holds_245_bytes() {
    let shell = Shell::with_key();

    // PKCS#1 v1.5 padding takes at least 11 of the key's 256 bytes.
    for len in [0, 245] {
        shell.write("m", vec![0; len]);
        shell.ok("totient sign -k key --hash none m | totient recover -k pub | cmp - m");
    }
    shell.fails(
        "head -c 246 /dev/zero | totient sign -k key --hash none",
        2,
        &["245 bytes"],
    );
}

#[test]
fn pss_needs_a_hash() {
    let shell = Shell::with_key();
    shell.fails(
        "totient sign -k key --hash none --padding pss msg",
        2,
        &["--padding pss"],
    );
}

// MD5 and binary labels

#[test]
fn md5_is_used_only_on_request() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl dgst -md5 -sign key -out sig msg");

    shell.fails(
        "totient sign -k key --padding pkcs1 --hash md5 msg",
        2,
        &["--allow-weak"],
    );
    shell.ok("totient sign -k key --padding pkcs1 --hash md5 --allow-weak msg | cmp - sig");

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
    let options = "-inkey key -pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md:sha256 \
                   -pkeyopt rsa_oaep_label:00ff10";

    shell.ok(&format!(
        "totient encrypt -k pub --label-hex 00FF10 msg |
             openssl pkeyutl -decrypt {options} |
             cmp - msg

         openssl pkeyutl -encrypt {options} -in msg |
             totient decrypt -k key --label-hex 00:ff:10 |
             cmp - msg"
    ));
    shell.fails(
        "totient encrypt -k pub --label-hex 0f0 msg",
        2,
        &["even number"],
    );
}

// Unpadded blocks, and messages that are encrypted block by block

/// Takes three arguments for each case: a padding, the size of a plaintext block, and a file. For
/// case `N`, the program decrypts `oursN` into `openedN` and encrypts the file into `theirsN`.
const JAVA_PEER: &str = r#"
import java.nio.file.*;
import java.security.*;
import java.security.spec.*;
import javax.crypto.Cipher;

class Peer {
    static byte[] read(String name) throws Exception {
        return Files.readAllBytes(Path.of(name));
    }

    static void processBlocks(Cipher cipher, int size, String from, String to) throws Exception {
        var input = read(from);
        try (var output = Files.newOutputStream(Path.of(to))) {
            for (int at = 0; at < input.length; at += size) {
                output.write(cipher.doFinal(input, at, Math.min(size, input.length - at)));
            }
        }
    }

    public static void main(String[] args) throws Exception {
        var factory = KeyFactory.getInstance("RSA");
        var privateKey = factory.generatePrivate(new PKCS8EncodedKeySpec(read("key.der")));
        var publicKey = factory.generatePublic(new X509EncodedKeySpec(read("pub.der")));

        for (int n = 0; n < args.length / 3; n++) {
            var cipher = Cipher.getInstance("RSA/ECB/" + args[3 * n]);
            var blockSize = Integer.parseInt(args[3 * n + 1]);
            var file = args[3 * n + 2];

            cipher.init(Cipher.DECRYPT_MODE, privateKey);
            processBlocks(cipher, 256, "ours" + n, "opened" + n);

            cipher.init(Cipher.ENCRYPT_MODE, publicKey);
            processBlocks(cipher, blockSize, file, "theirs" + n);
        }
    }
}
"#;

/// One scheme in which totient and Java exchange a file.
struct JavaCase {
    our_flags: &'static str,
    java_padding: &'static str,
    /// The number of plaintext bytes that Java puts in each block.
    java_block_size: usize,
    /// The file that both sides encrypt.
    input: &'static str,
    /// The file that holds what both sides must get from decryption.
    expected: &'static str,
}

const JAVA_CASES: [JavaCase; 4] = [
    JavaCase {
        our_flags: "--padding none",
        java_padding: "NoPadding",
        java_block_size: 256,
        input: "msg",
        expected: "zero-extended",
    },
    JavaCase {
        our_flags: "--padding none --blocks",
        java_padding: "NoPadding",
        java_block_size: 256,
        input: "two-blocks",
        expected: "two-blocks",
    },
    JavaCase {
        our_flags: "--padding pkcs1 --blocks",
        java_padding: "PKCS1Padding",
        java_block_size: 117,
        input: "long",
        expected: "long",
    },
    JavaCase {
        our_flags: "--hash sha1 --blocks",
        java_padding: "OAEPPadding",
        java_block_size: 214,
        input: "long",
        expected: "long",
    },
];

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn java_reads_and_writes_unpadded_and_joined_blocks() {
    if !have(&["java"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("Peer.java", JAVA_PEER);
    shell.ok("
        totient convert key --der -o key.der
        totient pubkey key --der -o pub.der
        seq 1000 > long
        head -c 512 long > two-blocks");
    // Without padding, the 15 bytes of `msg` come back as a whole block with leading zeros.
    shell.write("zero-extended", [vec![0; 241], shell.read("msg")].concat());

    // Java is slow to start, so one run handles every case.
    let mut java = String::from("java -XX:TieredStopAtLevel=1 Peer.java");
    for (n, case) in JAVA_CASES.iter().enumerate() {
        let encrypt = format!(
            "totient encrypt -k pub {} {} -o ours{n}",
            case.our_flags, case.input
        );
        shell.run(&encrypt).exits(0).says(&["warning"]);
        java += &format!(
            " {} {} {}",
            case.java_padding, case.java_block_size, case.input
        );
    }
    shell.ok(&java);

    for (n, case) in JAVA_CASES.iter().enumerate() {
        let expected = case.expected;
        shell.ok(&format!("cmp opened{n} {expected}"));

        let decrypt = format!("totient decrypt -k key {} theirs{n}", case.our_flags);
        let run = shell.run(&format!("{decrypt} | cmp - {expected}"));
        run.exits(0).says(&["warning"]);
    }
}

const DECRYPT_PKCS1: &str = "totient decrypt -k key --padding pkcs1";

/// Returns a shell with these files beside those of [`Shell::with_key`]:
///
/// - `long` is a message of several blocks.
/// - `joined` is its PKCS#1 v1.5 encryption, with one bit of the fourth block flipped.
/// - `partaa`, `partab` and so on are the blocks of `joined`.
/// - `lines` has each of those blocks on one line, in base64.
fn shell_with_blocks() -> Shell {
    let shell = Shell::with_key();
    shell.ok("seq 700 > long");
    shell.ok("totient encrypt -k pub --padding pkcs1 --blocks long -o joined");

    let mut joined = shell.read("joined");
    joined[3 * 256 + 9] ^= 1;
    shell.write("joined", joined);

    shell.ok(r"
        split -b 256 joined part
        for part in part*; do
            base64 $part | tr -d '\n'
            echo
        done > lines");
    shell
}

#[test]
fn joined_blocks_decrypt_as_they_do_one_at_a_time() {
    let shell = shell_with_blocks();
    shell.ok(&format!(
        "for part in part*; do {DECRYPT_PKCS1} $part; done > expected"
    ));
    // The damaged block decrypts to meaningless bytes instead of causing an error.
    assert_ne!(shell.read("expected"), shell.read("long"));

    for script in [
        format!("{DECRYPT_PKCS1} --blocks joined"),
        format!("base64 joined | {DECRYPT_PKCS1} --blocks --threads 1"),
        format!("{DECRYPT_PKCS1} --blocks lines"),
        format!("{DECRYPT_PKCS1} --blocks --encoding base64 lines"),
        format!("(echo Blocks; cat lines; echo; echo Regards) | {DECRYPT_PKCS1} --blocks"),
    ] {
        shell.ok(&format!("{script} | cmp - expected"));
    }
}

#[test]
fn several_blocks_without_the_blocks_flag_get_a_hint() {
    let shell = shell_with_blocks();
    shell.fails(&format!("{DECRYPT_PKCS1} joined"), 1, &["--blocks"]);
    shell.fails(&format!("{DECRYPT_PKCS1} lines"), 2, &["--blocks"]);
    shell.fails(
        "totient encrypt -k pub --padding pkcs1 long",
        2,
        &["in place of", "--blocks"],
    );
}

#[test]
fn an_incomplete_block_is_an_error() {
    let shell = shell_with_blocks();
    for (print_damaged, fragment) in [
        ("head -c 600 joined", "600 bytes"),
        // A line has 345 bytes, so this leaves 309 digits of the third. No base64 has 4k + 1
        // digits, whereas a cut at another length may decode, depending on the random ciphertext.
        ("head -c 999 lines", "does not decode"),
        // The fourth line keeps its first 20 digits.
        ("head -c 1055 lines", "do not make up a whole block"),
        // The second line keeps its first 40 digits.
        (
            r"sed -E '2s/^(.{40}).*/\1/' lines",
            "do not make up a whole block",
        ),
        // The first line keeps its last 24 digits.
        (
            r"sed -E '1s/.*(.{24})$/\1/' lines",
            "do not make up a whole block",
        ),
        // The lines become a JSON array, whose second string keeps its first 40 digits.
        (
            r#"(echo '{"data": ['; sed -E '2s/^(.{40}).*/\1/; s/.*/"&",/' lines; echo '""]}')"#,
            "do not make up a whole block",
        ),
    ] {
        shell.fails(
            &format!("{print_damaged} | {DECRYPT_PKCS1} --blocks"),
            1,
            &[fragment],
        );
    }
}

#[test]
fn one_bad_oaep_block_fails_the_whole_message() {
    // The last block has PKCS#1 v1.5 padding.
    shell_with_blocks().fails(
        "(totient encrypt -k pub --blocks long; head -c 256 joined) |
             totient decrypt -k key --blocks",
        1,
        &["decryption failed"],
    );
}

#[test]
fn an_empty_message_can_be_encrypted_in_blocks() {
    let shell = Shell::with_key();
    shell.write("empty", "");
    shell.ok(
        "totient encrypt -k pub --blocks empty | totient decrypt -k key --blocks | cmp - empty",
    );
}

#[test]
fn encrypt_refuses_input_that_does_not_fit_into_blocks() {
    let shell = Shell::with_key();
    shell.write("large", [0xff; 256]);
    shell.ok("seq 700 > long");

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
        "totient encrypt -k pub --blocks /dev/zero",
        2,
        &["limit", "--envelope"],
    );
}
