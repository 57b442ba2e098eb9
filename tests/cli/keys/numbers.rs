//! Keys written as named numbers, such as `n = …` and `e = …`, in notes or source code.
//!
//! The tests format the numbers of a known key with `num-bigint`. Each text must load as that key,
//! or be rejected with the reason; the program must never guess a different key.

use base64::prelude::{BASE64_STANDARD, Engine};
use num_bigint::BigUint;

use super::{assert_loads_as, inspect, jwk, jwk_bytes};
use crate::shell::Shell;
use crate::wrappers::folded;

/// The note that the program prints when it assumes the usual exponent.
const DEFAULT_EXPONENT_NOTE: &str = "note: file: no e was found";

/// Returns the numbers of the shell's private key that have these JWK `names`.
fn key_numbers<const N: usize>(shell: &Shell, names: [&str; N]) -> [BigUint; N] {
    let key = jwk(shell, "key");
    names.map(|name| BigUint::from_bytes_be(&jwk_bytes(&key, name)))
}

/// Splits `digits` into groups of `group_len` with spaces between them, on lines of `width`.
fn grouped(digits: &str, group_len: usize, width: usize) -> String {
    let one_line = folded(digits, group_len).join(" ");
    folded(&one_line, width).join("\n")
}

/// Asserts that `text` loads as the file `original`, and that the exponent is not assumed.
#[track_caller]
fn assert_loads_with_stated_exponent(shell: &Shell, original: &str, text: &str) {
    shell.write("file", text);
    assert_loads_as(shell, original, "");

    let run = shell.run("totient inspect file");
    assert!(!run.err.contains(DEFAULT_EXPONENT_NOTE), "{text}");
}

#[test]
fn a_key_written_as_numbers_loads() {
    let shell = Shell::with_key();
    let [n, p, q] = key_numbers(&shell, ["n", "p", "q"]);

    let hex = format!("{n:x}");
    let (high, low) = hex.split_at(256);
    let bytes = n.to_bytes_be();
    let base64 = BASE64_STANDARD.encode(&bytes);
    let quoted_base64url = jwk(&shell, "pub")["n"].to_string();
    let hex_lines = folded(&hex, 64).join("\n");
    let hex_pairs = grouped(&hex, 2, 48);
    let hex_words = grouped(&hex.to_uppercase(), 8, 54);
    let continued_decimal = folded(&n.to_string(), 70).join("\\\n");

    for text in [
        // Notes and program output use decimal, hex or base64.
        format!("n = {n}\ne = 65537\n"),
        format!("N: {n:#x}, E: 0x10001"),
        format!("modulus = {n:X}\nexponent = 10001"),
        format!("e=010001\nc=12345\nn={n:x}"),
        format!("n = {quoted_base64url}\ne = AQAB"),
        format!("Modulus (2048 bits):\n  {hex_pairs}\nexponent (17 bits):\n  01 00 01"),
        // Source code splits long literals, and gives them suffixes.
        format!("String modulus = \"{high}\"\n    + \"{low}\";\nString exponent = \"010001\";"),
        format!("n = (\"{high}\"\n    \"{low}\")\ne = 65537"),
        format!("modulus = \"{high}\";\nmodulus += \"{low}\";\nexponent = \"AQAB\";"),
        format!("n = {continued_decimal}L\ne = 65537L"),
        format!("const n = {n:#x}n;\nconst e = 65537n;"),
        // Serialized objects may have empty private fields.
        format!(r#"{{"n": "{base64}", "e": "AQAB", "d": None}}"#),
        format!(
            "key:\n  d: null\n  exponent: AQAB\n  ops:\n  - verify\n  n: {base64}\n  p: null\n"
        ),
        format!(r#"{{"modulus": {bytes:?}, "exponent": [1, 0, 1]}}"#),
        format!(r#"{{"n": {n}, "e": 65537}}"#),
        // The line after the modulus starts like more digits, but is not part of it.
        format!("e = 65537\nModulus={n:X}\nAdded by Bob\n"),
        format!("e = 65537\nn = {n}\n1\n"),
        format!("e = 65537\nn = {hex_lines}\n1 row\n"),
        format!("e = 65537\nn = {hex_words}\nadded: 2025\n"),
    ] {
        assert_loads_with_stated_exponent(&shell, "pub", &text);
    }

    let primes = format!("p = {p}\nq = {q}\ne = 65537");
    assert_loads_with_stated_exponent(&shell, "key", &primes);
}

#[test]
fn a_missing_exponent_defaults_to_65537_with_a_note() {
    let shell = Shell::with_key();
    let [n, d, p, q] = key_numbers(&shell, ["n", "d", "p", "q"]);
    let hex = format!("{n:x}");
    let (high, low) = hex.split_at(256);

    for (original, text) in [
        ("pub", format!("$n = '{high}' .\n '{low}';")),
        ("pub", format!("Modulus={n:X}")),
        ("key", format!("n = {n}\nd = {d}")),
        ("key", format!("n = {n:x}; p = {p:x}")),
        (
            "key",
            format!("# the key\nq = {q:#x}\n\np = {p:#x}\nd = {d}\n"),
        ),
    ] {
        shell.write("file", &text);
        assert_loads_as(&shell, original, "");

        let run = shell.run("totient inspect file");
        assert!(run.err.contains(DEFAULT_EXPONENT_NOTE), "{text}");
    }
}

#[test]
fn a_stated_exponent_is_never_replaced_by_the_default() {
    let shell = Shell::with_key();
    let [n] = key_numbers(&shell, ["n"]);
    let ciphertext = &n - 12345u32;

    // Another value stands between the modulus and the exponent.
    for (text, exponent) in [
        (format!("n={n}, c={ciphertext}, e=3"), "3"),
        (format!("n = {n}\nflag = 'x y'\ne = 17\n"), "17"),
    ] {
        shell.write("file", text);
        assert_eq!(inspect(&shell, "file")["exponent"], exponent);
        assert_eq!(shell.run("totient inspect file").err, "");
    }

    // This exponent is in another object, so it may or may not belong to the modulus.
    shell.write("file", format!(r#"{{"e": 3, "key": {{"n": {n}}}}}"#));
    shell.fails("totient inspect file", 2, &["it states an e", "write e = "]);
}

#[test]
fn ambiguous_or_inconsistent_numbers_are_rejected() {
    let shell = Shell::with_key();
    let [n, d, p, q] = key_numbers(&shell, ["n", "d", "p", "q"]);
    let high = &format!("{n:x}")[..256];

    for (text, reason) in [
        (format!("n = {n:x}\ne = 17"), "decimal or hex"),
        (format!("n = {n}\ne = 65,537"), "not plain"),
        (format!("n = {n}\ne = 2^16+1"), "not plain"),
        (format!("n = {n}\nd = {d}x"), "not plain"),
        (
            format!("n = {n}\ne = BigInteger.valueOf(3)"),
            "as plain digits",
        ),
        (format!("n = \"{high}\" + rest"), "not plain"),
        (format!(r#"{{"n": {n}, "e": {{"value": 3}}}}"#), "not plain"),
        (
            format!("<RSAKeyValue><Modulus>{n:X}</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>"),
            "not base64",
        ),
        (format!("n = {n}\np = {}", &p + 2u8), "not the product"),
        (format!("p = {p}\nq = {q}\ng = 2"), "DSA"),
        ("n = 3233\ne = 17".to_owned(), "12 bits"),
        ("p = 61\nq = 53\ne = 17".to_owned(), "12 bits"),
    ] {
        shell.write("file", text);
        shell.fails("totient convert file", 2, &[reason]);
    }
}

#[test]
fn the_private_exponent_settles_whether_e_is_decimal_or_hex() {
    let shell = Shell::new();

    // Next to hex numbers, "17" may mean 17 or 0x17, which is 23.
    for exponent in [17, 23] {
        shell.ok(&format!(
            "totient keygen --bits 2048 --exponent {exponent} --allow-weak -o key --force"
        ));
        let [n, d] = key_numbers(&shell, ["n", "d"]);

        shell.write("file", format!("n = {n:x}\ne = 17\nd = {d:x}"));
        assert_loads_as(&shell, "key", "");
    }
}

#[test]
fn a_modulus_without_a_name_gets_a_hint() {
    let shell = Shell::with_key();
    let [n] = key_numbers(&shell, ["n"]);
    shell.write("file", format!("{n:x}"));

    shell.fails("totient inspect file", 2, &["no key", "write n = …"]);
}

/// Primes near a power of two have long runs of equal bytes, so their encodings look unlike those
/// of random keys.
#[test]
fn keys_with_patterned_primes_are_written_and_read_back() {
    let shell = Shell::new();

    for (p_command, q_command) in [
        ("totient calc 2^1279-1", "totient calc 2^2203-1"),
        ("totient nextprime 2^1028", "totient nextprime 3^646"),
    ] {
        let p: BigUint = shell.ok(p_command).parse().unwrap();
        let q: BigUint = shell.ok(q_command).parse().unwrap();
        let modulus = format!("{:x}", &p * &q);
        shell.write("numbers", format!("p = {p}\nq = {q}\n"));

        for format in ["pkcs8", "pkcs1", "openssh", "jwk"] {
            shell.ok(&format!("totient convert numbers --format {format} > file"));
            assert_eq!(inspect(&shell, "file")["modulus"], modulus, "{format}");
        }
    }
}

#[test]
fn a_textbook_key_can_be_inspected_but_not_used() {
    let shell = Shell::with_key();
    // Both files hold the key with n = 61 × 53 = 0xca1.
    shell.write("numbers", "p = 61\nq = 53\ne = 17\n");
    shell.write("line", "ssh-rsa AAAAB3NzaC1yc2EAAAABEQAAAAIMoQ== toy\n");

    for file in ["numbers", "line"] {
        let facts = inspect(&shell, file);
        assert_eq!(facts["modulus"], "ca1");
        assert_eq!(facts["exponent"], "17");

        let listing = shell.ok(&format!("totient inspect {file} --all"));
        assert!(listing.contains("bits:         12"), "{listing}");
        assert!(!listing.contains("damaged"), "{listing}");

        for command in ["pubkey", "sign msg -k", "encrypt msg -k"] {
            let script = format!("totient {command} {file}");
            let run = shell.fails(&script, 2, &["too small", "12 bits"]);
            // The file is intact, so the hint for a damaged file would mislead.
            assert!(!run.err.contains("fresh copy"), "{}", run.err);
        }
    }

    // An even modulus is invalid at any size.
    shell.write("even", "n = 3232\ne = 17\n");
    shell.run("totient inspect even").exits(2);
}
