//! Checks the verification and the making of signatures.
//!
//! A case has a key, a message `Msg` and a signature `S`. A verification case also has the `Result`
//! that verifying must give. In a signing case the signature must be valid.

use super::key::{key_error, private_key, public_key, require_fips_exponent, require_key_size};
use super::replay::ReplayRng;
use super::scheme::Scheme;
use crate::rsa::{Error, PublicKey, SaltLength, Signing};
use crate::vectors::case::{Case, with_leading_zeros};
use crate::vectors::dialect::Dialect;
use crate::vectors::explain::Role;
use crate::vectors::explain::signature::{Defect, SignedMessage, describe};
use crate::vectors::outcome::{CheckError, CheckResult};

/// Reads the message of a case, with its signature and the scheme that was used.
fn read_signed_message(case: &Case) -> CheckResult<SignedMessage> {
    let scheme = Scheme::read(case)?;
    Ok(SignedMessage {
        scheme,
        salt_len: read_salt_len(case, scheme)?,
        message: case.bytes("Msg")?,
        signature: read_signature(case)?,
    })
}

fn read_salt_len(case: &Case, scheme: Scheme) -> CheckResult<Option<usize>> {
    if !matches!(scheme, Scheme::Pss { .. }) || !case.has("saltLen") {
        return Ok(None);
    }
    let len = case.decimal("saltLen")?;
    Ok(Some(usize::try_from(len).unwrap_or(usize::MAX)))
}

/// Reads the signature. To NIST a signature is a number, and some of its files leave out leading
/// zeros, so those are put back.
fn read_signature(case: &Case) -> CheckResult<Vec<u8>> {
    let signature = case.bytes("S")?;
    if case.has_exact_lengths() {
        return Ok(signature);
    }

    let key_size = case.key_number("n")?.bits().div_ceil(8) as usize;
    Ok(with_leading_zeros(&signature, key_size))
}

/// Checks that verifying the signature gives the stated `Result`.
pub fn check_verification(case: &Case) -> CheckResult {
    let mut signed = read_signed_message(case)?;
    let n = case.key_number("n")?;
    let e = case.key_number("e")?;
    let key = match PublicKey::new(n, e) {
        Ok(key) => key,
        // One way to make a failing case is to change the exponent, which may leave no valid key.
        Err(Error::Exponent(_)) => return case.expect_verdict(false),
        Err(error) => return Err(key_error(case, error)),
    };

    // A verifier is told the length of the salt, but not its value.
    if signed.salt_len.is_none() {
        signed.salt_len = read_salt(case, &signed, &key)?.map(|salt| salt.len());
    }

    let is_valid = signed.verifies(&key);
    if case.stated_verdict()? == is_valid {
        return Ok(());
    }
    let cause = if is_valid {
        signed.wrongly_rejected(&key)
    } else {
        skip_if_scheme_was_guessed(case, &signed, &key)?;
        signed.cause(&key, Role::Receiver)
    };
    case.expect_verdict(is_valid)
        .map_err(|failure| failure.because(cause))
}

/// Makes the signature again if the case gives everything that this takes, and verifies it.
pub fn check_generation(case: &Case) -> CheckResult {
    let signed = read_signed_message(case)?;
    require_key_size(case)?;
    let key = public_key(case)?;
    // CAVP has tests for FIPS 186-2 too, which allowed small exponents, under the same titles.
    if case.dialect == Dialect::Acvp && case.is_under_test("e") {
        require_fips_exponent(case, key.exponent())?;
    }

    let is_valid = signed.verifies(&key);
    if !is_valid {
        skip_if_scheme_was_guessed(case, &signed, &key)?;
    }
    let salt = read_salt(case, &signed, &key)?;
    if case.has_nonzero("d") {
        expect_same_signature(case, &signed, &key, salt.as_deref())?;
    }
    if !is_valid {
        return Err(invalid_signature(case, &signed, &key));
    }

    if let Some(stated) = salt
        && let Some(actual) = signed.salt(&key)
        && stated != actual
    {
        return Err(case.failure("SaltVal", shown_salt(&stated), shown_salt(&actual)));
    }
    Ok(())
}

/// Returns the failure for a signing case whose signature does not verify.
fn invalid_signature(case: &Case, signed: &SignedMessage, key: &PublicKey) -> CheckError {
    let failure = match (signed.defect(key), signed.salt_len) {
        (Some(Defect::SaltLength(_)), Some(len)) => {
            let expected = format!("a signature with a salt of {len} bytes");
            case.failure("S", expected, "one with a salt of another length")
        }
        _ => case.failure("S", "a valid signature", Error::Signature),
    };
    failure.because(signed.cause(key, Role::Sender))
}

fn shown_salt(salt: &[u8]) -> String {
    format!("a salt of {} bytes: {}", salt.len(), hex::encode(salt))
}

/// Skips a case whose signature does not verify, if the reason may be a default for something that
/// the file does not state. NIST's files state their whole scheme.
fn skip_if_scheme_was_guessed(case: &Case, signed: &SignedMessage, key: &PublicKey) -> CheckResult {
    if case.dialect != Dialect::Plain {
        return Ok(());
    }
    match signed.defect(key) {
        Some(Defect::OtherScheme(actual)) if agrees_with_case(case, signed.scheme, actual) => {
            Err(CheckError::scheme_not_stated(&describe(actual)))
        }
        Some(Defect::NoPadding | Defect::DigestInfo) if case.assumes("Padding") => {
            Err(CheckError::padding_not_stated())
        }
        _ => Ok(()),
    }
}

/// Whether `actual` differs from the scheme that was `tried` only in what the case does not state.
fn agrees_with_case(case: &Case, tried: Scheme, actual: Signing) -> bool {
    let Some(tried) = tried.to_library_scheme(SaltLength::Auto) else {
        return false;
    };
    let padding_agrees = match (tried, actual) {
        (Signing::Pkcs1 { .. }, Signing::Pkcs1 { .. }) => true,
        (
            Signing::Pss { mgf1_hash, .. },
            Signing::Pss {
                mgf1_hash: actual_mgf1_hash,
                ..
            },
        ) => mgf1_hash == actual_mgf1_hash || !case.states("MGFAlg"),
        _ => !case.states("Padding"),
    };
    padding_agrees && (tried.hash() == actual.hash() || !case.states("SHAAlg"))
}

/// Signs the message with the private key of the case, and checks that this gives the stated
/// signature. Does nothing for PSS with an unknown salt or with SHAKE, which can only be verified.
fn expect_same_signature(
    case: &Case,
    signed: &SignedMessage,
    key: &PublicKey,
    salt: Option<&[u8]>,
) -> CheckResult {
    let salt = match (signed.scheme, salt) {
        (Scheme::X931(x931), _) => {
            // If the hash has several accepted ids, use the id that the stated signature has.
            let hash_id = x931.verify(key, &signed.message, &signed.signature);
            let computed = x931.sign(&private_key(case)?, &signed.message, hash_id);
            return case.expect_some_number("S", computed.ok());
        }
        (Scheme::Pss { .. }, None) => return Ok(()),
        (_, salt) => salt.unwrap_or_default(),
    };

    let Some(scheme) = signed
        .scheme
        .to_library_scheme(SaltLength::Exact(salt.len()))
    else {
        return Ok(());
    };
    let computed = private_key(case)?.sign(scheme, &signed.message, &mut ReplayRng::new(salt));
    let result = case.expect_bytes("S", &signed.signature, computed);
    if result.is_err() && case.is_under_test("S") && !signed.verifies(key) {
        return result.map_err(|failure| failure.because(signed.cause(key, Role::Sender)));
    }
    result
}

/// Reads the salt, if the scheme is PSS and the case states one. NIST writes an empty salt as `00`,
/// so only the signature can tell that from a salt of one zero byte.
fn read_salt(case: &Case, signed: &SignedMessage, key: &PublicKey) -> CheckResult<Option<Vec<u8>>> {
    if !matches!(signed.scheme, Scheme::Pss { .. }) || !case.has("SaltVal") {
        return Ok(None);
    }
    let salt = case.bytes("SaltVal")?;
    if salt == [0] && signed.verifies_with_salt_len(key, Some(0)) {
        return Ok(Some(Vec::new()));
    }
    Ok(Some(salt))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::Status::{self, Passed, Skipped};
    use crate::vectors::testing::{
        Fields, MESSAGE, N, PKCS1_SIGNATURE, PRIVATE_KEY, PUBLIC_KEY, case, failed, status,
    };

    /// The salt of the PSS signatures below, unless their names say otherwise.
    const SALT: &str = "01020304";

    // Signatures of the sample message, with SHA-256 unless their names say otherwise.
    const PSS: &str = "\
        73a71d06e3728572d9c7561ed238b30c1a0598e6c0adc41113180f30b52ff225\
        f3013b517b8e9bf658c5866e9de63e5f1b1bdb4fa116bb495bd8c561e967a058";
    const PSS_EMPTY_SALT: &str = "\
        25813542fdd0dc376381709244127a5084abe0ec2a13196ed9a0c18a356966a5\
        06ad543bbf970f858dc63290829fd8b26bd0d57555d7ec907c76b1ab3ff5a1c4";
    const PSS_SHAKE128_WITH_SHAKE_MASK: &str = "\
        48717dff09d822b5c155d7cfefd408e535c307099f66fef8d2f0a0993eac6ccf\
        1de900b43af8130d12937a849f89711b19fb62836aa727299735bd572a00ceb3";
    const PSS_SHAKE128_WITH_MGF1: &str = "\
        185a8f10bf2efbcaff7d4d8f64ab91e70be092ae3af160f941345d5674cb8f71\
        71764212f24d8d02188e65eeade87ceb7d88f3d86415e7fa2e3ae67467cc22d0";
    const X931: &str = "\
        470b6d4063ecb422b68146ec5e33f4271e13ff625897edcd50191047aaec033d\
        fe149912ea9b412a5130ecb8bc14cb52ef0260ed018b1d2f306fb890e9c826f5";
    const X931_SHA512_256_WITH_ID_40: &str = "\
        28f37074b3507a96fb68e2ac788786edbecefb63d1da9dbf689c7bfe6609e53e\
        ba70cf864953d26f6881679524c36e26e5d914335b2ebfd1208f8896e2a9fb52";

    /// A message, and its PKCS #1 v1.5 signature without the zero byte with which that starts.
    const SHORT_SIGNATURE_MESSAGE: &str = "001b";
    const SHORT_SIGNATURE: &str = "\
        6dadfce90547b6015401d4bd049d09b1aa711d2e431cb1580fa536f55f531558\
        5fdd39db7aabf7efc5f5120da1c5f00c48bee3700e240f0e25f92c3caa23bf";

    /// Fields that apply unless a test gives others of the same names.
    const DEFAULTS: Fields = &[("SHAAlg", "SHA256"), ("Msg", MESSAGE)];

    fn sign(key: Fields, fields: Fields) -> Status {
        status(check_generation(&case(
            Dialect::Plain,
            &[fields, key, DEFAULTS],
        )))
    }

    fn verify(fields: Fields) -> Status {
        status(check_verification(&case(
            Dialect::Plain,
            &[fields, PUBLIC_KEY, DEFAULTS],
        )))
    }

    #[test]
    fn each_scheme_accepts_a_signature_only_for_its_message() {
        let schemes: [Fields; 5] = [
            &[("S", PKCS1_SIGNATURE)],
            &[("S", PSS), ("SaltVal", SALT)],
            &[("S", X931), ("Padding", "X9.31")],
            &[
                ("S", PSS_SHAKE128_WITH_MGF1),
                ("Padding", "PSS"),
                ("SHAAlg", "SHAKE-128"),
            ],
            &[
                ("S", PSS_SHAKE128_WITH_SHAKE_MASK),
                ("Padding", "PSS"),
                ("SHAAlg", "SHAKE-128"),
                ("maskFunction", "shake-128"),
            ],
        ];
        for fields in schemes {
            let with_other_message = [fields, &[("Msg", "00")]].concat();
            for key in [PUBLIC_KEY, PRIVATE_KEY] {
                assert_eq!(sign(key, fields), Passed, "{fields:?}");
                assert_eq!(sign(key, &with_other_message), failed("S"), "{fields:?}");
            }
        }
    }

    #[test]
    fn verification_must_give_the_stated_result() {
        assert_eq!(verify(&[("S", PKCS1_SIGNATURE), ("Result", "P")]), Passed);
        assert_eq!(
            verify(&[("S", PKCS1_SIGNATURE), ("Result", "F")]),
            failed("Result")
        );
        assert_eq!(verify(&[("S", PSS), ("Result", "F")]), Passed);
        assert_eq!(
            verify(&[("S", PSS), ("Padding", "PKCS1"), ("Result", "P")]),
            failed("Result")
        );
    }

    #[test]
    fn a_default_padding_is_not_guessed_into_a_failure() {
        assert_eq!(verify(&[("S", PSS), ("Result", "P")]), Skipped);
        assert_eq!(sign(PRIVATE_KEY, &[("S", PSS)]), Skipped);
        assert_eq!(
            sign(PRIVATE_KEY, &[("S", PSS), ("SHAAlg", "SHA1")]),
            failed("S")
        );
    }

    #[test]
    fn a_stated_salt_counts_without_the_private_key() {
        for other_salt in ["0102030405", "04030201"] {
            assert_eq!(
                sign(PUBLIC_KEY, &[("S", PSS), ("SaltVal", other_salt)]),
                failed("SaltVal")
            );
        }
        let with_salt = |salt| [("S", PSS), ("SaltVal", salt), ("Result", "P")];
        assert_eq!(verify(&with_salt(SALT)), Passed);
        assert_eq!(verify(&with_salt("0102030405")), failed("Result"));
    }

    #[test]
    fn nothing_verifies_under_an_invalid_exponent() {
        assert_eq!(
            verify(&[
                ("n", N),
                ("e", "2"),
                ("S", PKCS1_SIGNATURE),
                ("Result", "F")
            ]),
            Passed
        );
    }

    #[test]
    fn the_salt_must_be_as_stated() {
        let with_len = |len| [("S", PSS), ("Padding", "PSS"), ("saltLen", len)];
        assert_eq!(sign(PUBLIC_KEY, &with_len("4")), Passed);
        assert_eq!(sign(PUBLIC_KEY, &with_len("5")), failed("S"));
        assert_eq!(
            sign(PRIVATE_KEY, &[("S", PSS), ("SaltVal", "04030201")]),
            failed("S")
        );
    }

    #[test]
    fn an_empty_salt_may_be_written_as_a_zero_byte() {
        assert_eq!(
            sign(PRIVATE_KEY, &[("S", PSS_EMPTY_SALT), ("SaltVal", "00")]),
            Passed
        );
    }

    #[test]
    fn only_cavp_allows_its_own_quirks() {
        let without_leading_zero: Fields = &[
            ("Padding", "PKCS1"),
            ("Msg", SHORT_SIGNATURE_MESSAGE),
            ("S", SHORT_SIGNATURE),
        ];
        let with_wrong_hash_id: Fields = &[
            ("Padding", "X9.31"),
            ("SHAAlg", "SHA512/256"),
            ("S", X931_SHA512_256_WITH_ID_40),
        ];

        for fields in [without_leading_zero, with_wrong_hash_id] {
            let cavp = case(Dialect::Cavp, &[fields, PRIVATE_KEY, DEFAULTS]);
            assert_eq!(status(check_generation(&cavp)), Passed, "{fields:?}");
            assert_eq!(sign(PRIVATE_KEY, fields), failed("S"), "{fields:?}");
        }
    }

    #[test]
    fn an_unsupported_scheme_is_skipped() {
        let unsupported: [Fields; 5] = [
            &[("SHAAlg", "Whirlpool")],
            &[("Padding", "ISO 9796")],
            &[("Padding", "X9.31"), ("SHAAlg", "SHA3-256")],
            &[("Padding", "PSS"), ("maskFunction", "mgf2")],
            &[("conformance", "SP800-106")],
        ];
        for fields in unsupported {
            let fields = [fields, &[("S", PKCS1_SIGNATURE)]].concat();
            assert_eq!(sign(PUBLIC_KEY, &fields), Skipped, "{fields:?}");
        }
    }
}
