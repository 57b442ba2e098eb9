//! Binary key files that common tools do not write: lax ASN.1, odd certificates, nested PKCS #12
//! archives, and unusual encryption parameters.
//!
//! The tests build these files byte by byte or with `openssl asn1parse -genconf`, following
//! RFC 5280 (certificates), RFC 7292 (PKCS #12) and RFC 8018 (PBES2).

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::{assert_loads_as, jwk, jwk_bytes};
use crate::shell::{Shell, have};

// ASN.1 tags.
const INTEGER: u8 = 0x02;
const BIT_STRING: u8 = 0x03;
const OCTET_STRING: u8 = 0x04;
const NULL: u8 = 0x05;
const OID: u8 = 0x06;
const UTC_TIME: u8 = 0x17;
const GENERALIZED_TIME: u8 = 0x18;
const SEQUENCE: u8 = 0x30;
const EXPLICIT_0: u8 = 0xa0;
const EXPLICIT_3: u8 = 0xa3;

/// The encoding of 1.2.840.113549.1, with which every PKCS object identifier starts.
const PKCS: &[u8] = &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1];

// The arcs that follow `PKCS` in each identifier.
const RSA_ENCRYPTION: &[u8] = &[1, 1];
const RSAES_OAEP: &[u8] = &[1, 7];
const SHA256_WITH_RSA: &[u8] = &[1, 11];
const PKCS7_DATA: &[u8] = &[7, 1];
const KEY_BAG: &[u8] = &[12, 10, 1, 1];
const SAFE_CONTENTS_BAG: &[u8] = &[12, 10, 1, 6];

/// The exponent 65537.
const E: &[u8] = &[1, 0, 1];

/// An X.509 name with no attributes.
const EMPTY_NAME: &[u8] = &[SEQUENCE, 0];

/// Encodes an ASN.1 value whose content is `parts` joined. A length over 127 always takes two
/// bytes, even where DER would use one.
fn asn1(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    let [high, low] = (content.len() as u16).to_be_bytes();

    let mut encoded = if content.len() < 128 {
        vec![tag, low]
    } else {
        vec![tag, 0x82, high, low]
    };
    encoded.extend(content);
    encoded
}

/// Encodes the PKCS object identifier that ends with `arcs`.
fn pkcs_oid(arcs: &[u8]) -> Vec<u8> {
    asn1(OID, &[PKCS, arcs])
}

/// Encodes a `SubjectPublicKeyInfo`. The bytes of `n` and `e` go into their INTEGERs unchanged.
fn spki(algorithm: &[u8], n: &[u8], e: &[u8]) -> Vec<u8> {
    let identifier = asn1(SEQUENCE, &[&pkcs_oid(algorithm), &[NULL, 0]]);
    let key = asn1(SEQUENCE, &[&asn1(INTEGER, &[n]), &asn1(INTEGER, &[e])]);
    asn1(SEQUENCE, &[&identifier, &asn1(BIT_STRING, &[&[0], &key])])
}

/// Returns the shell's modulus with the leading zero byte that makes it a positive INTEGER.
fn positive_modulus(shell: &Shell) -> Vec<u8> {
    let n = jwk_bytes(&jwk(shell, "pub"), "n");
    [&[0], &n[..]].concat()
}

/// Rewrites a value that has a four-byte header in BER's indefinite-length form.
fn with_indefinite_length(value: &[u8]) -> Vec<u8> {
    let tag = value[0];
    let content = &value[4..];
    [&[tag, 0x80], content, &[0, 0]].concat()
}

#[test]
fn keys_in_lax_asn1_load() {
    let shell = Shell::with_key();
    let n = positive_modulus(&shell);
    let strict = spki(RSA_ENCRYPTION, &n, E);

    for content in [
        // Without its leading zero, the modulus is strictly a negative number.
        spki(RSA_ENCRYPTION, &n[1..], E),
        // The exponent has a needless leading zero.
        spki(RSA_ENCRYPTION, &n, &[0, 1, 0, 1]),
        spki(RSAES_OAEP, &n, E),
        with_indefinite_length(&strict),
        // The outer length takes four bytes instead of two.
        [&[SEQUENCE, 0x84, 0, 0], &strict[2..]].concat(),
    ] {
        shell.write("file", content);
        assert_loads_as(&shell, "pub", "");
    }

    shell.ok("totient convert key --der -o der");
    shell.write("file", with_indefinite_length(&shell.read("der")));
    assert_loads_as(&shell, "key", "");
}

/// Encodes the identifier of the signature algorithm, without its usual NULL parameter.
fn signature_algorithm() -> Vec<u8> {
    asn1(SEQUENCE, &[&pkcs_oid(SHA256_WITH_RSA)])
}

/// Encodes a certificate or a request that has these `fields` and a one-byte dummy signature.
fn with_dummy_signature(fields: &[&[u8]]) -> Vec<u8> {
    let body = asn1(SEQUENCE, fields);
    let signature = asn1(BIT_STRING, &[&[0, 1]]);
    asn1(SEQUENCE, &[&body, &signature_algorithm(), &signature])
}

/// Encodes a certificate for `spki` that has a negative serial number, empty names, and one
/// extension with an empty value.
fn odd_certificate(spki: &[u8], not_before: &[u8], extension_oid: &[u8]) -> Vec<u8> {
    let version_3 = asn1(EXPLICIT_0, &[&[INTEGER, 1, 2]]);
    let serial_number = [INTEGER, 1, 0xff];

    let not_before = asn1(UTC_TIME, &[not_before]);
    let not_after = asn1(GENERALIZED_TIME, &[b"99991231235959Z"]);
    let validity = asn1(SEQUENCE, &[&not_before, &not_after]);

    let extension_id = asn1(OID, &[extension_oid]);
    let extension = asn1(SEQUENCE, &[&extension_id, &[OCTET_STRING, 0]]);
    let extensions = asn1(EXPLICIT_3, &[&asn1(SEQUENCE, &[&extension])]);

    with_dummy_signature(&[
        &version_3,
        &serial_number,
        &signature_algorithm(),
        EMPTY_NAME,
        &validity,
        EMPTY_NAME,
        spki,
        &extensions,
    ])
}

#[test]
fn the_key_of_an_odd_certificate_or_request_loads() {
    const EXAMPLE_OID: &[u8] = &[0x88, 0x37, 1];
    const SUBJECT_ALT_NAME: &[u8] = &[0x55, 0x1d, 0x11];

    let shell = Shell::with_key();
    let key = spki(RSA_ENCRYPTION, &positive_modulus(&shell), E);

    let request_without_attributes = with_dummy_signature(&[&[INTEGER, 1, 0], EMPTY_NAME, &key]);
    let undated = odd_certificate(&key, b"no date", EXAMPLE_OID);
    let from_1969 = odd_certificate(&key, b"690101000000Z", SUBJECT_ALT_NAME);
    let base64 = BASE64_STANDARD.encode(&from_1969);
    let in_jwk = json!({ "kty": "RSA", "x5c": [base64] }).to_string();
    let in_xml = format!("<X509Data><ds:X509Certificate>{base64}</ds:X509Certificate></X509Data>");

    for content in [
        &request_without_attributes,
        &undated,
        &from_1969,
        in_jwk.as_bytes(),
        in_xml.as_bytes(),
    ] {
        shell.write("file", content);
        assert_loads_as(&shell, "pub", "");
    }

    // A two-digit year from 50 up is in the twentieth century.
    shell.write("file", from_1969);
    let shown = shell.ok("totient inspect file");
    assert!(shown.contains("1969-01-01T00:00:00Z"), "{shown}");
}

/// Encodes a `ContentInfo` or a `SafeBag`. Both are a type identifier followed by a value.
fn typed_value(type_arcs: &[u8], value: &[u8]) -> Vec<u8> {
    let value = asn1(EXPLICIT_0, &[value]);
    asn1(SEQUENCE, &[&pkcs_oid(type_arcs), &value])
}

/// Encodes an unencrypted `ContentInfo` that holds a list of one `item`.
fn data_content(item: &[u8]) -> Vec<u8> {
    let list = asn1(SEQUENCE, &[item]);
    typed_value(PKCS7_DATA, &asn1(OCTET_STRING, &[&list]))
}

/// Encodes a PKCS #12 archive without a MAC, in which `key` is inside `depth` nested bags.
fn nested_archive(key: &[u8], depth: usize) -> Vec<u8> {
    let mut bag = typed_value(KEY_BAG, key);
    for _ in 0..depth {
        bag = typed_value(SAFE_CONTENTS_BAG, &asn1(SEQUENCE, &[&bag]));
    }

    let version = [INTEGER, 1, 3];
    let authenticated_safe = data_content(&data_content(&bag));
    asn1(SEQUENCE, &[&version, &authenticated_safe])
}

#[test]
fn an_archive_may_nest_its_bags_16_deep() {
    let shell = Shell::with_key();
    shell.ok("totient convert key --der -o der");
    let key = shell.read("der");

    for depth in [0, 2, 16] {
        shell.write("file", nested_archive(&key, depth));
        assert_loads_as(&shell, "key", "");
        let run = shell.run("totient inspect file");
        run.says(&["warning: ", "no MAC"]);
    }

    shell.write("file", nested_archive(&key, 17));
    shell.fails("totient inspect file", 2, &["nested over 16 deep"]);
}

/// Reads the big-endian length field at `offset` in an OpenSSH key.
fn length_at(bytes: &[u8], offset: usize) -> u32 {
    u32::from_be_bytes(bytes[offset..offset + 4].try_into().unwrap())
}

#[test]
fn an_openssh_key_may_have_a_whole_extra_block_of_padding() {
    // The magic string, three short strings and the key count come before the public key.
    const PUBLIC_OFFSET: usize = 39;
    const BLOCK_LEN: u8 = 8;

    let shell = Shell::with_key();
    let base64 = shell.ok("totient convert key --format openssh | grep -v -- ----- | tr -d '\n'");
    let mut bytes = BASE64_STANDARD.decode(base64).unwrap();

    // The padding counts 1, 2, 3 and so on, and ends the file.
    let last = *bytes.last().unwrap();
    bytes.extend(last + 1..=last + BLOCK_LEN);

    // The padding belongs to the private section, which follows the public key.
    let private_offset = PUBLIC_OFFSET + 4 + length_at(&bytes, PUBLIC_OFFSET) as usize;
    let private_len = length_at(&bytes, private_offset) + u32::from(BLOCK_LEN);
    bytes[private_offset..private_offset + 4].copy_from_slice(&private_len.to_be_bytes());

    shell.write("file", bytes);
    assert_loads_as(&shell, "key", "");
}

/// An `AlgorithmIdentifier`, in the notation of `openssl asn1parse -genconf`.
struct Algorithm<'a> {
    /// OpenSSL's name for the object identifier.
    name: &'a str,
    /// The values of the parameters, such as `INT:1`.
    parameters: &'a [&'a str],
}

/// Writes `file` as a PKCS #8 key that is encrypted with PBES2. The cipher's only parameter is its
/// IV, and `ciphertext` is in the same notation as the parameters.
fn write_pbes2_key(shell: &Shell, kdf: &Algorithm, cipher: &Algorithm, ciphertext: &str) {
    let mut layout = format!(
        "asn1 = SEQUENCE:encrypted_key
         [encrypted_key]
         algorithm = SEQUENCE:pbes2
         ciphertext = {ciphertext}
         [pbes2]
         id = OID:PBES2
         parameters = SEQUENCE:pbes2_parameters
         [pbes2_parameters]
         kdf = SEQUENCE:kdf
         cipher = SEQUENCE:cipher
         [cipher]
         id = OID:{cipher_name}
         iv = {iv}
         [kdf]
         id = OID:{kdf_name}
         parameters = SEQUENCE:kdf_parameters
         [kdf_parameters]\n",
        cipher_name = cipher.name,
        iv = cipher.parameters[0],
        kdf_name = kdf.name,
    );
    for (index, value) in kdf.parameters.iter().enumerate() {
        layout += &format!("parameter{index} = {value}\n");
    }

    shell.write("layout", layout);
    shell.ok("openssl asn1parse -genconf layout -noout -out file");
}

#[test]
fn a_key_encrypted_with_a_64_byte_salt_loads() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "word\n");

    let salt = shell.ok("openssl rand -hex 64");
    let iv = shell.ok("openssl rand -hex 16");
    let aes_key = shell.ok(&format!(
        "openssl kdf -keylen 32 -kdfopt digest:SHA1 -kdfopt pass:word \
             -kdfopt hexsalt:{salt} -kdfopt iter:9 PBKDF2 |
             tr -d ':\\n'"
    ));
    let ciphertext = shell.ok(&format!(
        "openssl pkcs8 -topk8 -nocrypt -in key -outform DER |
             openssl enc -aes-256-cbc -K {aes_key} -iv {iv} |
             od -An -vtx1 |
             tr -d ' \\n'"
    ));

    let kdf = Algorithm {
        name: "PBKDF2",
        parameters: &[&format!("FORMAT:HEX,OCT:{salt}"), "INT:9"],
    };
    let cipher = Algorithm {
        name: "aes-256-cbc",
        parameters: &[&format!("FORMAT:HEX,OCT:{iv}")],
    };
    let ciphertext = format!("FORMAT:HEX,OCT:{ciphertext}");
    write_pbes2_key(&shell, &kdf, &cipher, &ciphertext);

    // OpenSSL confirms that the file is well formed.
    shell.ok("openssl pkey -in file -passin file:pass | cmp - key");
    assert_loads_as(&shell, "key", "--passphrase-file pass");
}

/// The crates behind the ciphers and key derivations may panic on parameters like these, so the
/// program has to check them first.
#[test]
fn invalid_encryption_parameters_are_reported_as_damage() {
    const SALT: &str = "OCT:saltsalt";
    const IV: &str = "OCT:12345678";

    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();

    // PBKDF2 takes a salt, an iteration count and a key length. Scrypt takes a salt, N, r and p.
    for (name, parameters, iv) in [
        // The IV is one byte short.
        ("PBKDF2", &[SALT, "INT:1"][..], "OCT:1234567"),
        // There are no iterations.
        ("PBKDF2", &[SALT, "INT:0"], IV),
        // The key length does not suit the cipher.
        ("PBKDF2", &[SALT, "INT:1", "INT:99"], IV),
        // N is not a power of two.
        ("id-scrypt", &[SALT, "INT:0", "INT:1", "INT:1"], IV),
        ("id-scrypt", &[SALT, "INT:3", "INT:1", "INT:1"], IV),
        // The block size r is zero.
        ("id-scrypt", &[SALT, "INT:2", "INT:0", "INT:1"], IV),
    ] {
        let kdf = Algorithm { name, parameters };
        let cipher = Algorithm {
            name: "des-ede3-cbc",
            parameters: &[iv],
        };
        write_pbes2_key(&shell, &kdf, &cipher, "OCT:0123456789abcdef");

        let sign = "totient sign -k file --passphrase-file msg msg";
        shell.fails(sign, 2, &["damaged"]);
    }
}
