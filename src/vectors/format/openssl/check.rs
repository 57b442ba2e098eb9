//! Runs the operation of a stanza, and compares what happens with its `Output` and its `Result`.

use super::controls::Settings;
use super::operation::{Action, Interface, Operation};
use super::values::{read_bytes, read_input};
use crate::echo;
use crate::rsa::{Error, PublicKey, SaltLength, Signing, Usage};
use crate::vectors::case::{Case, with_leading_zeros};
use crate::vectors::check::decryption::{Decrypted, decrypt};
use crate::vectors::format::shared::fields::{not_judged, skip};
use crate::vectors::format::shared::key::{private_key, public_key};
use crate::vectors::format::shared::signature::{SignaturePadding, open_signature};
use crate::vectors::outcome::{CheckError, CheckResult};

/// What the `Result` of a stanza says must happen.
#[derive(Clone, Copy, PartialEq)]
enum Expected {
    Success,
    /// The operation rejects its input.
    Rejection,
    /// The operation succeeds, with other bytes than `Output`.
    Mismatch,
    /// The key is an RSA-PSS key, and forbids the operation or its scheme.
    Restriction,
}

/// Checks a stanza that has been given its keys.
pub fn check(case: &Case) -> CheckResult {
    let operation = Operation::read(case)?;
    operation.require_known_fields(case)?;
    let expected = read_expected(case, &operation)?;
    let key = public_key(case)?;

    let test = Test {
        case,
        key,
        settings: Settings::read(case, &operation, key),
        operation,
        expected,
    };
    match (expected, test.is_restricted()) {
        (Expected::Restriction, true) => return Ok(()),
        // OpenSSL has other causes for the same errors, so this is no failure.
        (Expected::Restriction, false) => return Err(error_of_interface(case)),
        (Expected::Rejection | Expected::Mismatch, true) => {
            return Err(not_judged(Error::Restricted));
        }
        _ => {}
    }

    match test.operation.action {
        Action::Sign => test.check_signing(),
        Action::Verify => test.check_verification(),
        Action::Recover => test.check_recovery(),
        Action::Decrypt => test.check_decryption(),
        Action::CompareKeys => test.check_key_pair(),
    }
}

fn read_expected(case: &Case, operation: &Operation) -> CheckResult<Expected> {
    let Ok(result) = case.text("Result") else {
        return Ok(Expected::Success);
    };
    if result == operation.rejection_result() {
        Ok(Expected::Rejection)
    } else if Some(result) == operation.mismatch_result() {
        Ok(Expected::Mismatch)
    } else if Some(result) == operation.restriction_result() {
        Ok(Expected::Restriction)
    } else {
        Err(error_of_interface(case))
    }
}

/// Returns the skip for a `Result` that has no counterpart in the library.
fn error_of_interface(case: &Case) -> CheckError {
    let result = echo::shorten(case.text("Result").unwrap_or_default());
    skip(format!("it expects {result} from OpenSSL's own interface"))
}

/// A stanza that is ready to be run.
struct Test<'c> {
    case: &'c Case<'c>,
    key: &'c PublicKey,
    operation: Operation<'c>,
    settings: CheckResult<Settings>,
    expected: Expected,
}

impl Test<'_> {
    fn settings(&self) -> CheckResult<&Settings> {
        self.settings.as_ref().map_err(CheckError::clone)
    }

    /// Whether the library refuses to use the key in this way, whatever the input.
    fn is_restricted(&self) -> bool {
        let Ok(settings) = &self.settings else {
            return false;
        };

        let error = match self.operation.action {
            Action::CompareKeys => None,
            Action::Decrypt => self.key.usage().permit_encryption().err(),
            Action::Sign | Action::Verify | Action::Recover => {
                let padding = settings.signature_padding(self.key);
                let input = match padding {
                    SignaturePadding::Standard(scheme) => scheme.hash().digest(&[]),
                    SignaturePadding::Bare | SignaturePadding::Raw => Vec::new(),
                };
                padding.verify(self.key, &input, &[]).err()
            }
        };
        error == Some(Error::Restricted)
    }

    fn check_signing(&self) -> CheckResult {
        let key = private_key(self.case)?;
        let settings = self.settings()?;
        let mut padding = settings.signature_padding(self.key);
        let input = self.read_signed_input(padding)?;
        if self.expected == Expected::Mismatch && is_randomised(padding) {
            return Err(skip("it expects a random signature to differ"));
        }

        // A signature with a random salt is made again with the salt that `Output` holds.
        let mut salt = Vec::new();
        if self.expected == Expected::Success {
            let signature = read_bytes(self.case, "Output")?;
            salt = padding.salt_of(self.key, &signature);
            if let Some(older) = settings.older_signature_padding(self.key)
                && older.verify(self.key, &input, &signature).is_ok()
            {
                padding = older;
            }
        }

        if padding == SignaturePadding::Raw && input.len() != self.key.size() {
            return self.expect_output(Err(Error::OutOfRange));
        }
        self.expect_output(padding.sign(key, &input, &salt))
    }

    fn check_verification(&self) -> CheckResult {
        let padding = self.settings()?.signature_padding(self.key);
        let input = self.read_signed_input(padding)?;
        let signature = self.read_signature("Output", padding)?;

        let verdict = if padding == SignaturePadding::Raw && input.len() != self.key.size() {
            Err(Error::Signature)
        } else {
            padding.verify(self.key, &input, &signature)
        };
        match (self.expected, verdict) {
            (Expected::Success, Ok(())) => Ok(()),
            (Expected::Success, Err(error)) => {
                Err(self.case.failure("Output", "a valid signature", error))
            }
            (_, Ok(())) => Err(self.wrong_result("a valid signature")),
            (_, Err(error)) => require_rejection_of_input(error),
        }
    }

    fn check_recovery(&self) -> CheckResult {
        let padding = self.settings()?.signature_padding(self.key);
        let signature = self.read_signature("Input", padding)?;
        self.expect_output(recover(self.key, padding, &signature))
    }

    fn check_decryption(&self) -> CheckResult {
        let key = private_key(self.case)?;
        let settings = self.settings()?;

        // OpenSSL reads a ciphertext as a number.
        let mut ciphertext = read_input(self.case)?;
        if !ciphertext.is_empty() {
            ciphertext = with_leading_zeros(&ciphertext, self.key.size());
        }

        // Implicit rejection became the default in OpenSSL 3.2. If no control says which to use,
        // an expected error shows that the stanza is for an earlier version.
        let is_implicit = settings
            .implicit_rejection
            .unwrap_or(self.expected != Expected::Rejection);
        let output = match decrypt(key, settings.encryption().as_ref(), &ciphertext) {
            Ok(Decrypted::Substitute(substitute)) if is_implicit => Ok(substitute),
            Ok(decrypted) => decrypted.into_message(),
            // A scheme that does not fit the key says nothing about the ciphertext.
            Err(error) if self.expected == Expected::Rejection => return Err(not_judged(error)),
            Err(error) => Err(error),
        };
        self.expect_output(output)
    }

    fn check_key_pair(&self) -> CheckResult {
        let [private, public] = &self.case.keys[..] else {
            return Err(skip("it does not name two keys"));
        };
        let private = private.public_key();
        let public = public.public_key();
        if (private.usage() == Usage::Any) != (public.usage() == Usage::Any) {
            return Err(skip("it compares an RSA key with an RSA-PSS key"));
        }

        match (self.expected, private.is_same_key(public)) {
            (Expected::Success, false) => {
                let heading = self.operation.heading;
                Err(self.case.failure(heading, "a pair", "two different keys"))
            }
            (Expected::Rejection, true) => Err(self.wrong_result("a pair")),
            _ => Ok(()),
        }
    }

    /// Reads what is signed. If the input is a message, this is its digest.
    fn read_signed_input(&self, padding: SignaturePadding) -> CheckResult<Vec<u8>> {
        let input = read_input(self.case)?;
        match padding {
            SignaturePadding::Standard(scheme) if self.operation.interface != Interface::Direct => {
                Ok(scheme.hash().digest(&input))
            }
            _ => Ok(input),
        }
    }

    /// Reads the signature in field `name`. OpenSSL reads a signature as a number, which may lack
    /// its leading zeros, except under PKCS #1 v1.5 with a hash.
    fn read_signature(&self, name: &str, padding: SignaturePadding) -> CheckResult<Vec<u8>> {
        let signature = read_bytes(self.case, name)?;
        if matches!(padding, SignaturePadding::Standard(Signing::Pkcs1 { .. })) {
            return Ok(signature);
        }
        Ok(with_leading_zeros(&signature, self.key.size()))
    }

    /// Compares the result of an operation that gives bytes with what the stanza expects.
    fn expect_output(&self, computed: Result<Vec<u8>, Error>) -> CheckResult {
        let case = self.case;
        match (self.expected, computed) {
            (Expected::Success, computed) => {
                case.expect_bytes("Output", &read_bytes(case, "Output")?, computed)
            }
            (Expected::Mismatch, Ok(bytes)) if bytes != read_bytes(case, "Output")? => Ok(()),
            (Expected::Mismatch, Err(error)) => Err(self.wrong_result(&error.to_string())),
            (_, Ok(bytes)) => {
                Err(self.wrong_result(&format!("the output '{}'", hex::encode(bytes))))
            }
            (_, Err(error)) => require_rejection_of_input(error),
        }
    }

    /// Returns the failure for a stanza that expects an error, and got `actual`.
    fn wrong_result(&self, actual: &str) -> CheckError {
        let result = self.case.text("Result").unwrap_or_default();
        self.case.failure("Result", result, actual)
    }
}

/// Passes if `error` is one for which OpenSSL fails the operation itself, and not its set-up.
fn require_rejection_of_input(error: Error) -> CheckResult {
    match error {
        Error::Signature
        | Error::Decryption
        | Error::DigestLength { .. }
        | Error::MessageTooLong { .. }
        | Error::OutOfRange
        | Error::KeyTooSmall => Ok(()),
        _ => Err(not_judged(error)),
    }
}

/// Whether signing twice gives two different signatures.
fn is_randomised(padding: SignaturePadding) -> bool {
    match padding {
        SignaturePadding::Standard(Signing::Pss { salt, .. }) => salt != SaltLength::Exact(0),
        _ => false,
    }
}

/// Returns the input that `signature` was made from.
fn recover(key: &PublicKey, padding: SignaturePadding, signature: &[u8]) -> Result<Vec<u8>, Error> {
    let scheme = match padding {
        SignaturePadding::Raw => return open_signature(key, signature),
        SignaturePadding::Bare => return key.recover(signature),
        SignaturePadding::Standard(scheme) => scheme,
    };

    // The digest is at the end of the `DigestInfo`, and verifying checks all that comes before it.
    let mut digest_info = key.recover(signature)?;
    let digest_start = digest_info.len().saturating_sub(scheme.hash().size());
    let digest = digest_info.split_off(digest_start);
    key.verify_digest(scheme, &digest, signature)?;
    Ok(digest)
}
