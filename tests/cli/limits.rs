//! Input that exceeds a limit must be refused before it uses much memory or time.
//!
//! The commands run under `ulimit`, so one that starts the work is killed and fails its test. The
//! expected limits are those that the manual states.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::shell::{Shell, have};

/// Caps a script at 256 MiB, where the system allows that, and ten seconds of processor time.
const RESOURCE_CAPS: &str = "ulimit -v 262144 2> /dev/null || true; ulimit -t 10;";

/// Checks that `command`, under [`RESOURCE_CAPS`], exits with `code` and an error with `fragment`.
#[track_caller]
fn assert_fails_cheaply(shell: &Shell, command: &str, code: i32, fragment: &str) {
    shell.fails(&format!("{RESOURCE_CAPS} {command}"), code, &[fragment]);
}

/// Returns the digit 1 inside `depth` pairs of `open` and `close`.
fn nested(depth: usize, open: &str, close: &str) -> String {
    format!("{}1{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn an_expression_may_nest_256_levels_and_no_more() {
    let shell = Shell::new();
    let deepest_allowed = nested(256, "(", ")");
    assert_eq!(shell.ok(&format!("totient calc '{deepest_allowed}'")), "1");

    for expression in [
        nested(257, "(", ")"),
        nested(100_000, "-", ""),
        nested(100_000, "1^", ""),
        nested(100_000, "abs(", ")"),
    ] {
        shell.write("deep", expression);
        assert_fails_cheaply(&shell, "totient calc @deep", 2, "256 levels");
    }
}

#[test]
fn deeply_nested_json_is_refused() {
    let shell = Shell::new();
    let arrays = nested(100_000, "[", "]");
    shell.write("deep", format!(r#"{{"kty": {arrays}}}"#));
    shell.fails("totient inspect deep", 2, &["JSON"]);
}

#[test]
fn a_result_over_the_size_limit_is_refused() {
    let shell = Shell::new();
    for command in [
        "totient calc '9^9^9^9'",
        "totient calc '10^12!'",
        "totient calc '(10^12)!'",
        "totient calc '2^2^30'",
        "totient calc '1e9#'",
        "totient calc '1 << 2^30'",
        "totient calc '1e999999999999'",
        "totient calc '(2/3)^10^10'",
        "totient calc 'setbit(0, 2^40)'",
        "totient calc 'exp(10^10)'",
        "totient calc 'pi^10^30'",
        "totient calc pi --digits 400000000",
        "totient coprime 7 --bits 2000000000",
        // The accumulator's `f` lists the factorials up to its value.
        r"printf '=99999999999\nf\n' | totient calc --accumulator > /dev/null",
    ] {
        assert_fails_cheaply(&shell, command, 2, "2^30 bits");
    }
}

#[test]
fn primality_tests_and_modular_powers_have_a_lower_size_limit() {
    let shell = Shell::new();
    for command in [
        "totient isprime 2^2^20",
        "totient isprime 3^600000000+2",
        "totient nextprime 2^2^20",
        "totient genprime --bits 1048577",
        "totient modpow 2 3 2^2^20",
        "totient calc 'modpow(2, 2^2^20, 3)'",
    ] {
        assert_fails_cheaply(&shell, command, 2, "2^20 bits");
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn an_endless_number_is_refused() {
    let shell = Shell::new();
    for command in [
        r"tr '\0' 7 < /dev/zero | totient isprime",
        // A trailing colon or backslash continues a number on the next line.
        "yes 00: | totient isprime",
        r"yes '0\' | totient isprime",
        "yes | totient isprime @-",
    ] {
        assert_fails_cheaply(&shell, command, 2, "2^20 bits");
    }
}

#[test]
fn endless_binary_data_in_place_of_text_is_refused() {
    let shell = Shell::new();
    for command in [
        "totient isprime < /dev/zero",
        "totient calc < /dev/zero",
        "totient gcd @/dev/zero 1",
        "totient vectors /dev/zero > /dev/null",
    ] {
        assert_fails_cheaply(&shell, command, 2, "not text");
    }
}

#[test]
fn endless_input_to_an_rsa_command_is_refused() {
    let shell = Shell::with_key();
    for command in [
        "totient sign -k /dev/zero msg",
        "totient verify -k pub -s /dev/zero msg",
        "totient sign -k key --prehashed /dev/zero",
        "totient sign -k key --passphrase-file /dev/zero msg",
    ] {
        assert_fails_cheaply(&shell, command, 2, "4 MiB");
    }

    let endless_ciphertext = "totient decrypt -k key /dev/zero";
    assert_fails_cheaply(&shell, endless_ciphertext, 1, "decryption failed");

    // The header of this age file has an endless list of recipients.
    let endless_header = "(
                              echo age-encryption.org/v1
                              yes -- '-> x' | sed G
                          ) | totient decrypt -k key";
    assert_fails_cheaply(&shell, endless_header, 1, "over the limit of 4 MiB");
}

/// Overwrites the first occurrence of `old` in `bytes` with `new`, which has the same length.
fn overwrite(bytes: &mut [u8], old: &[u8], new: &[u8]) {
    let start = bytes
        .windows(old.len())
        .position(|window| window == old)
        .unwrap();
    bytes[start..start + old.len()].copy_from_slice(new);
}

/// Returns an OpenSSH key, encrypted under the passphrase in `pass`, that asks for 2¹⁹ rounds of
/// bcrypt.
fn costly_bcrypt_key(shell: &Shell) -> Vec<u8> {
    let base64 = shell
        .ok("totient convert key --new-passphrase-file pass --format openssh | grep -v -- -----");
    let mut key = BASE64_STANDARD.decode(base64.replace('\n', "")).unwrap();
    overwrite(&mut key, &32u32.to_be_bytes(), &(1u32 << 19).to_be_bytes());
    key
}

/// Returns a PKCS#8 key, encrypted under the passphrase in `pass`, that asks for scrypt with
/// r = p = 127.
fn costly_scrypt_key(shell: &Shell) -> Vec<u8> {
    shell.ok("openssl pkcs8 -topk8 -in key -passout file:pass -outform DER -scrypt -out scrypt");
    let mut key = shell.read("scrypt");

    // OpenSSL writes r = 8 and p = 1, each as a DER integer: a tag, a length and one byte.
    overwrite(&mut key, &[2, 1, 8, 2, 1, 1], &[2, 1, 127, 2, 1, 127]);
    key
}

/// Returns a PKCS#8 key with dummy contents that asks for `iterations` of PBKDF2.
fn costly_pbkdf2_key(shell: &Shell, iterations: u32) -> Vec<u8> {
    let layout = format!(
        "asn1=SEQUENCE:info
         [info]
         a=SEQUENCE:scheme
         b=OCTETSTRING:0123456789abcdef
         [scheme]
         a=OID:PBES2
         b=SEQUENCE:both
         [both]
         a=SEQUENCE:kdf
         b=SEQUENCE:cipher
         [kdf]
         a=OID:PBKDF2
         b=SEQUENCE:cost
         [cost]
         a=OCTETSTRING:saltsalt
         b=INTEGER:{iterations}
         [cipher]
         a=OID:aes-256-cbc
         b=OCTETSTRING:0123456789abcdef\n"
    );
    shell.write("layout", layout);
    shell.ok("openssl asn1parse -genconf layout -out pbkdf2");
    shell.read("pbkdf2")
}

#[test]
fn a_costly_key_derivation_is_refused_before_it_starts() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "word\n");

    for key in [
        costly_bcrypt_key(&shell),
        costly_scrypt_key(&shell),
        // The first count is close to the largest signed 32-bit integer.
        costly_pbkdf2_key(&shell, 2_000_000_000),
        costly_pbkdf2_key(&shell, 20_000_000),
    ] {
        shell.write("file", key);
        let sign = "totient sign -k file --passphrase-file pass msg";
        assert_fails_cheaply(&shell, sign, 2, "above the limit");
    }
}
