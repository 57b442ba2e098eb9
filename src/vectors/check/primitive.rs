//! The bare private operation, RSASP1 or RSADP, and its refusal of an input that is out of range.

use rand::rngs::SysRng;

use super::key::{private_key, public_key, require_size};
use crate::num::BigUint;
use crate::rsa::Error;
use crate::vectors::case::Case;
use crate::vectors::dialect::Dialect;
use crate::vectors::outcome::Checked;

pub fn signature(case: &Case) -> Checked {
    root(case, "EM", "S", true)
}

/// ACVP follows SP 800-56B, 7.1.2, and refuses 0, 1 and n − 1, which are their own roots.
pub fn decryption(case: &Case) -> Checked {
    let (c, n) = (case.key_part("c")?, case.key_part("n")?);
    root(
        case,
        "c",
        "k",
        case.dialect != Dialect::Acvp || c.bits() > 1 && c + 1 != n,
    )
}

/// The first revision of ACVP's decryptionPrimitive. The module chooses a key for each ciphertext of a
/// list, so that a given number of them are out of range.
pub fn decryptions(case: &Case) -> Checked {
    let mut refused = 0;
    for part in &case.parts {
        decryption(part)?;
        refused += u64::from(!has_result(part, "k")?);
    }
    // The files have the first name, and the specification the second.
    match ["totalFailingCases", "totalFailingTests"]
        .into_iter()
        .find(|name| case.has(name))
    {
        Some(name) if case.decimal(name)? != refused => Err(case.failure(
            "resultsArray",
            format!("{} ciphertexts out of range", case.decimal(name)?),
            refused,
        )),
        _ => Ok(()),
    }
}

/// Whether the case states a result, and not a refusal. RSASP1's files write `S = FAIL`.
fn has_result(case: &Case, output: &str) -> Checked<bool> {
    if case.has("Result") {
        return case.verdict();
    }
    Ok(!case
        .text(output)?
        .get(..4)
        .is_some_and(|start| start.eq_ignore_ascii_case("FAIL")))
}

fn expect_range(case: &Case, output: &str, in_range: bool) -> Checked {
    let words = |result: bool| if result { "a result" } else { "a refusal" };
    if case.has("Result") {
        case.expect_verdict(in_range)
    } else if has_result(case, output)? != in_range {
        Err(case.disagreement(output, words(!in_range), words(in_range)))
    } else {
        Ok(())
    }
}

/// Holds `output` to be the root of `input`, if that is `allowed` and below the modulus.
fn root(case: &Case, input: &str, output: &str, allowed: bool) -> Checked {
    let value = case.key_part(input)?;
    let is_private = case.gives("d") || case.gives("p") && case.gives("q");
    if !is_private || case.is_judged("n") {
        require_size(case)?;
    }
    if !is_private {
        let in_range = allowed && value < case.key_part("n")?;
        expect_range(case, output, in_range)?;
        return if in_range {
            undo(case, input, output)
        } else {
            Ok(())
        };
    }
    let root = private_operation(case, output, &value)?.filter(|_| allowed);
    expect_range(case, output, root.is_some())?;
    if root.is_some() {
        case.expect(output, root)
    } else {
        Ok(())
    }
}

/// The root, or nothing if the value is not below the modulus.
fn private_operation(case: &Case, output: &str, value: &BigUint) -> Checked<Option<BigUint>> {
    // The first revision of signaturePrimitive could leave e out, and the library has no key without it.
    if !case.has("e") && case.dialect == Dialect::Acvp && !case.is_judged("d") {
        let n = case.key_part("n")?;
        return Ok(value
            .mod_pow(&case.key_part("d")?, &n)
            .filter(|_| *value < n));
    }
    match private_key(case)?.raw_private_operation(&value.to_be_bytes(), &mut SysRng) {
        Ok(root) => Ok(Some(BigUint::from_be_bytes(&root))),
        Err(Error::OutOfRange) => Ok(None),
        Err(error) => Err(case.failure(output, "a result", error)),
    }
}

/// Without the private key, the public operation must lead back to the input.
fn undo(case: &Case, input: &str, output: &str) -> Checked {
    let actual = match public_key(case)?.raw_public_operation(&case.key_part(output)?.to_be_bytes())
    {
        Ok(power) if BigUint::from_be_bytes(&power) == case.key_part(input)? => return Ok(()),
        Ok(_) => "one whose power is another number",
        Err(_) => "one that is not below the modulus",
    };
    let input = case.field(input).map_or(input, |field| field.name);
    Err(case.failure(
        output,
        format!("the number whose power to e is {input}"),
        actual,
    ))
}
