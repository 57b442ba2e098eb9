//! Checks the private operation without padding, which RFC 8017 calls RSASP1 for signing and RSADP
//! for decryption.
//!
//! A case states either the output, inputᵈ mod n, or that the input must be rejected as out of
//! range.

use rand::rngs::SysRng;

use super::key::{private_key, public_key, require_key_size};
use crate::num::BigUint;
use crate::rsa::Error;
use crate::vectors::case::Case;
use crate::vectors::dialect::Dialect;
use crate::vectors::explain::DECRYPTER_RANGE_CLAUSE;
use crate::vectors::outcome::{Cause, CheckResult};

/// One of the two uses of the private operation.
#[derive(Clone, Copy, PartialEq)]
pub enum Primitive {
    /// RSASP1.
    Signature,
    /// RSADP.
    Decryption,
}

/// Checks a case of the first revision of ACVP's `decryptionPrimitive`. The module chooses a key
/// for each ciphertext of a list, in such a way that a given number of them are out of range.
pub fn check_decryption_list(case: &Case) -> CheckResult {
    let mut rejected = 0;
    for subcase in &case.subcases {
        Primitive::Decryption.check(subcase)?;
        if !Primitive::Decryption.states_output(subcase)? {
            rejected += 1;
        }
    }

    // NIST's files have the first name, and its specification has the second.
    let count_names = ["totalFailingCases", "totalFailingTests"];
    let Some(count_name) = count_names.into_iter().find(|name| case.has(name)) else {
        return Ok(());
    };
    let asked = case.decimal(count_name)?;
    if rejected != asked {
        let expected = format!("{asked} ciphertexts out of range");
        return Err(case.failure("resultsArray", expected, rejected));
    }
    Ok(())
}

impl Primitive {
    /// Returns the name of the field that holds the input.
    fn input_field(self) -> &'static str {
        match self {
            Self::Signature => "EM",
            Self::Decryption => "c",
        }
    }

    /// Returns the name of the field that holds the output.
    fn output_field(self) -> &'static str {
        match self {
            Self::Signature => "S",
            Self::Decryption => "k",
        }
    }

    /// Checks the output or the rejection that the case states.
    pub fn check(self, case: &Case) -> CheckResult {
        let input = case.key_number(self.input_field())?;
        let is_excluded = self.excludes(case, &input)?;

        let has_private_key =
            case.has_nonzero("d") || (case.has_nonzero("p") && case.has_nonzero("q"));
        if !has_private_key || case.is_under_test("n") {
            require_key_size(case)?;
        }

        let is_in_range = input < case.key_number("n")?;
        let output = if has_private_key {
            self.private_operation(case, &input)?
        } else {
            None
        };
        if is_excluded || !is_in_range {
            return self
                .expect_acceptance(case, false)
                .map_err(|failure| failure.because(self.range_cause(is_in_range)));
        }

        self.expect_acceptance(case, true)?;
        if has_private_key {
            case.expect_some_number(self.output_field(), output)?;
        } else {
            self.check_with_public_key(case, &input)?;
        }
        self.require_full_length(case)
    }

    /// Returns the cause for a module that accepted an input which it must reject.
    fn range_cause(self, is_below_modulus: bool) -> Cause {
        if is_below_modulus {
            let finding = "the ciphertext is out of range, as it is 0, 1 or n − 1";
            return Cause::new("SP 800-56B, 7.1.2", finding);
        }
        let clause = match self {
            Self::Signature => "RFC 8017, 5.2.1, step 1",
            Self::Decryption => DECRYPTER_RANGE_CLAUSE,
        };
        Cause::new(
            clause,
            "the input is out of range, as it is not below the modulus",
        )
    }

    /// Checks that a module's output is as long as the modulus. For the later revisions of these
    /// tests, NIST's server compares strings of bytes and not numbers.
    fn require_full_length(self, case: &Case) -> CheckResult {
        let name = self.output_field();
        let is_later_revision = match self {
            Self::Signature => case.text("revision").is_ok_and(|text| text == "2.0"),
            // The first revision calls the field `plainText`.
            Self::Decryption => case.has("pt"),
        };
        if !is_later_revision || !case.is_under_test(name) {
            return Ok(());
        }

        let key_size = case.key_number("n")?.bits().div_ceil(8) as usize;
        let len = case.bytes(name)?.len();
        if len == key_size {
            return Ok(());
        }
        let failure = case.failure(name, format!("{key_size} bytes"), format!("{len} bytes"));
        let finding = "the result is not padded with leading zeros to the length of the modulus";
        Err(failure.because(Cause::new("RFC 8017, 4.1", finding)))
    }

    /// Whether `input` must be rejected even if it is below n. For decryption, ACVP follows
    /// SP 800-56B, 7.1.2, and rejects 0, 1 and n − 1, which decrypt to themselves.
    fn excludes(self, case: &Case, input: &BigUint) -> CheckResult<bool> {
        if self == Self::Signature {
            return Ok(false);
        }
        let n = case.key_number("n")?;
        let is_trivial = input.is_zero() || input.is_one() || input + 1 == n;
        Ok(is_trivial && case.dialect == Dialect::Acvp)
    }

    /// Whether the case states an output, and not a rejection. The files for RSASP1 have no
    /// `Result`, and write a rejection as `S = FAIL`.
    fn states_output(self, case: &Case) -> CheckResult<bool> {
        if case.has("Result") {
            return case.stated_verdict();
        }
        let start = case.text(self.output_field())?.get(.."FAIL".len());
        let says_fail = start.is_some_and(|start| start.eq_ignore_ascii_case("FAIL"));
        Ok(!says_fail)
    }

    /// Checks that the case states an output if the input `is_accepted`, and a rejection otherwise.
    fn expect_acceptance(self, case: &Case, is_accepted: bool) -> CheckResult {
        if case.has("Result") {
            return case.expect_verdict(is_accepted);
        }
        match (self.states_output(case)?, is_accepted) {
            (true, false) => Err(case.disagreement(self.output_field(), "a result", "a refusal")),
            (false, true) => Err(case.disagreement(self.output_field(), "a refusal", "a result")),
            _ => Ok(()),
        }
    }

    /// Returns inputᵈ mod n, or `None` if `input` is not below n.
    fn private_operation(self, case: &Case, input: &BigUint) -> CheckResult<Option<BigUint>> {
        // The first revision of ACVP's `signaturePrimitive` could leave e out, and the library has
        // no key without e.
        if !case.has("e") && case.dialect == Dialect::Acvp && !case.is_under_test("d") {
            let n = case.key_number("n")?;
            let d = case.key_number("d")?;
            if *input >= n {
                return Ok(None);
            }
            return Ok(input.mod_pow(&d, &n));
        }

        match private_key(case)?.raw_private_operation(&input.to_be_bytes(), &mut SysRng) {
            Ok(output) => Ok(Some(BigUint::from_be_bytes(&output))),
            Err(Error::OutOfRange) => Ok(None),
            Err(error) => Err(case.failure(self.output_field(), "a result", error)),
        }
    }

    /// Checks that the public operation leads from the stated output back to `input`.
    fn check_with_public_key(self, case: &Case, input: &BigUint) -> CheckResult {
        let key = public_key(case)?;
        let output = case.key_number(self.output_field())?;

        let actual = match key.raw_public_operation(&output.to_be_bytes()) {
            Ok(power) if BigUint::from_be_bytes(&power) == *input => return Ok(()),
            Ok(_) => "one whose power is another number",
            Err(_) => "one that is not below the modulus",
        };
        let input_name = self.input_field();
        let input_spelling = case
            .field(input_name)
            .map_or(input_name, |field| field.name);
        let expected = format!("the number whose power to e is {input_spelling}");
        Err(case.failure(self.output_field(), expected, actual))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::Status::{self, Passed};
    use crate::vectors::testing::{D, Fields, N, PRIVATE_KEY, PUBLIC_KEY, case, failed, status};

    /// 2ᵈ mod n, for the sample key.
    const OUTPUT_FOR_2: &str = "\
        433b82a0caa41a6023485f2b77ab228f0a9b2f0c24491710af7204d1436e8864\
        28f7fc3b99f4b2d28682a20f428770b7920a610af14276e079ae26958d0086ec";

    fn sign(key: Fields, input: &str, output: &str) -> Status {
        let case = case(Dialect::Cavp, &[key, &[("EM", input), ("S", output)]]);
        status(Primitive::Signature.check(&case))
    }

    #[test]
    fn the_output_is_checked_with_either_key() {
        for key in [PRIVATE_KEY, PUBLIC_KEY] {
            assert_eq!(sign(key, "2", OUTPUT_FOR_2), Passed);
            assert_eq!(sign(key, "3", OUTPUT_FOR_2), failed("S"));
        }
    }

    #[test]
    fn exactly_the_inputs_from_the_modulus_up_are_rejected() {
        for key in [PRIVATE_KEY, PUBLIC_KEY] {
            assert_eq!(sign(key, N, "FAIL (out of range)"), Passed);
            assert_eq!(sign(key, N, "0"), failed("S"));
            assert_eq!(sign(key, "2", "FAIL"), failed("S"));
        }
    }

    #[test]
    fn acvp_may_leave_out_the_public_exponent() {
        let fields = [
            ("n", N),
            ("d", D),
            ("message", "02"),
            ("signature", OUTPUT_FOR_2),
        ];
        assert_eq!(
            status(Primitive::Signature.check(&case(Dialect::Acvp, &[&fields]))),
            Passed
        );
    }

    #[test]
    fn only_acvp_rejects_a_trivial_ciphertext() {
        let cavp = case(Dialect::Cavp, &[PRIVATE_KEY, &[("c", "1"), ("k", "1")]]);
        assert_eq!(status(Primitive::Decryption.check(&cavp)), Passed);

        let acvp = case(Dialect::Acvp, &[PRIVATE_KEY, &[("ct", "1"), ("pt", "1")]]);
        assert_eq!(status(Primitive::Decryption.check(&acvp)), failed("pt"));
    }

    #[test]
    fn a_list_must_have_the_stated_number_of_rejections() {
        let accepted = [
            ("cipherText", "02"),
            ("plainText", OUTPUT_FOR_2),
            ("testPassed", "true"),
        ];
        let rejected = [("cipherText", N), ("testPassed", "false")];

        for (count, expected) in [("1", Passed), ("2", failed("resultsArray"))] {
            let mut list = case(Dialect::Acvp, &[&[("totalFailingCases", count)]]);
            list.subcases = vec![
                case(Dialect::Acvp, &[PUBLIC_KEY, &accepted]),
                case(Dialect::Acvp, &[PUBLIC_KEY, &rejected]),
            ];
            assert_eq!(status(check_decryption_list(&list)), expected);
        }
    }
}
