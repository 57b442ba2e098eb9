//! Checks a key against the criteria of FIPS 186-4, B.3.1, and the conditions of its method.
//!
//! An *auxiliary prime* is a large factor of p − 1, p + 1, q − 1 or q + 1, which some methods
//! choose first. A *start* is the number from which a method searches upward for a prime.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::inputs::{
    P_FIELDS, PrimeFields, Q_FIELDS, auxiliary_lengths_field, has_auxiliary_lengths,
    read_auxiliary_lengths, read_residue,
};
use super::method::Method;
use super::provable::key_prime_lower_bound;
use crate::num::BigUint;
use crate::rsa::PrivateKey;
use crate::vectors::case::Case;
use crate::vectors::check::key::require_fips_exponent;
use crate::vectors::dialect::Dialect;
use crate::vectors::outcome::{Cause, CheckError, CheckResult};

/// The sizes of key that are checked. Others are skipped.
const KEY_BITS: RangeInclusive<u64> = 512..=32768;

/// The 100 in criterion 2(d), which requires that |p − q| > 2^(bits − 100).
const DISTANCE_MARGIN_BITS: u64 = 100;

/// A prime lies less than 2²² times the product of its auxiliary primes above its start. The search
/// takes under 2¹⁹ steps, each of at most 8 times that product.
const SEARCH_RANGE_BITS: u64 = 22;

/// How much shorter than its stated length the start of an auxiliary prime may be in a CAVP file.
/// CAVS, NIST's own tool, draws that many random bits and does not set the top one.
const CAVS_SLACK_BITS: u64 = 32;

/// The table that limits the lengths of auxiliary primes. It is table B.1 in FIPS 186-4.
const AUXILIARY_TABLE: &str = "FIPS 186-5, table A.1";

/// One row of [`AUXILIARY_TABLE`]. All lengths are in bits.
struct AuxiliaryLimits {
    /// Each auxiliary prime must be longer than this.
    min_each: u64,
    /// The bound on the two lengths together, if the prime of the key is a probable prime.
    max_sum_probable: u64,
    /// The same bound for a provable prime.
    max_sum_provable: u64,
}

impl AuxiliaryLimits {
    /// Returns the row for a key whose primes have `prime_bits` bits.
    fn for_primes_of(prime_bits: u64) -> Self {
        let [min_each, max_sum_probable, max_sum_provable] = match prime_bits {
            ..=512 => [100, 496, 239],
            // The table has no row for these sizes, so they get the looser limit on each side.
            513..1024 => [100, 1007, 494],
            1024..1536 => [140, 1007, 494],
            1536..2048 => [170, 1518, 750],
            _ => [200, 2030, 1005],
        };
        Self {
            min_each,
            max_sum_probable,
            max_sum_provable,
        }
    }
}

/// The criteria for the key of one case.
pub struct Criteria<'a> {
    case: &'a Case<'a>,
    /// The length that p and q must have, which is half that of the modulus.
    pub prime_bits: u64,
}

impl<'a> Criteria<'a> {
    /// Returns the criteria for the key size that `case` asks for, or else for the size of its `n`.
    pub fn for_case(case: &'a Case) -> CheckResult<Self> {
        let key_bits = if case.has("mod") {
            case.decimal("mod")?
        } else {
            case.key_number("n")?.bits()
        };
        if !KEY_BITS.contains(&key_bits) {
            return Err(CheckError::Skipped(format!(
                "a key of {key_bits} bits is outside the limit of 512 to 32768 bits"
            )));
        }

        Ok(Self {
            case,
            prime_bits: key_bits.div_ceil(2),
        })
    }

    /// Whether `prime` lies between √2·2^(bits − 1) and 2^bits: criteria 2(b) and 2(c).
    pub fn is_in_range(&self, prime: &BigUint) -> bool {
        prime.bits() == self.prime_bits && *prime > key_prime_lower_bound(self.prime_bits)
    }

    /// Whether |p − q| is above 2^(bits − 100): criterion 2(d).
    pub fn are_far_apart(&self, p: &BigUint, q: &BigUint) -> bool {
        p.abs_diff(q) > BigUint::one() << (self.prime_bits - DISTANCE_MARGIN_BITS)
    }

    /// Checks the criteria for every key, and then the conditions of `method` if that is known.
    pub fn require_all(
        &self,
        method: Option<Method>,
        p: &BigUint,
        q: &BigUint,
        key: &PrivateKey,
    ) -> CheckResult {
        self.require_public_exponent(key)?;
        self.require_primes(p, q)?;
        self.require_private_exponent(key)?;
        match method {
            Some(method) => self.require_conditions(method, p, q),
            None => Ok(()),
        }
    }

    /// Fails field `name` unless `holds` is true. `clause` is the rule that requires it.
    fn require(
        &self,
        holds: bool,
        name: &str,
        expected: impl Display,
        clause: &'static str,
    ) -> CheckResult {
        if holds {
            return Ok(());
        }
        let cause = Cause::new(clause, format!("{name} must be {expected}"));
        let failure = self.case.failure(name, expected, "one that is not");
        Err(failure.because(cause))
    }

    /// Whether the question gave a module the input in field `name`, so that it had no choice.
    fn is_dictated(&self, name: &str) -> bool {
        self.case.is_under_test("p") && !self.case.is_under_test(name)
    }

    /// Whether the key follows X9.31. Only its keys have auxiliary primes but no method or lengths.
    fn is_x931(&self) -> bool {
        self.case.has("xP1") && !self.case.has("PrimeMethod") && !has_auxiliary_lengths(self.case)
    }

    /// Checks criterion 1(b). X9.31 allows any odd exponent.
    fn require_public_exponent(&self, key: &PrivateKey) -> CheckResult {
        if self.is_x931() {
            return Ok(());
        }
        require_fips_exponent(self.case, key.public_key().exponent())
    }

    /// Checks criteria 2(b), 2(c) and 2(d).
    fn require_primes(&self, p: &BigUint, q: &BigUint) -> CheckResult {
        let bits = self.prime_bits;

        let expected = format!("a prime between √2·2^{} and 2^{bits}", bits - 1);
        let clause = "FIPS 186-5, A.1.1, criteria 2.b and 2.c";
        self.require(self.is_in_range(p), "p", &expected, clause)?;
        self.require(self.is_in_range(q), "q", &expected, clause)?;

        let expected = format!("a prime over 2^{} away from p", bits - DISTANCE_MARGIN_BITS);
        let clause = "FIPS 186-5, A.1.1, criterion 2.d";
        self.require(self.are_far_apart(p, q), "q", expected, clause)
    }

    /// Checks criterion 3(a), that d is longer than the primes.
    fn require_private_exponent(&self, key: &PrivateKey) -> CheckResult {
        let bits = self.prime_bits;
        let d = BigUint::from_be_bytes(&key.private_exponent());
        let expected = format!("an exponent above 2^{bits}");
        let clause = "FIPS 186-5, A.1.1, criterion 3.a";
        self.require(d.bits() > bits, "d", expected, clause)
    }

    /// Checks the conditions of `method` that do not depend on making the primes again.
    fn require_conditions(&self, method: Method, p: &BigUint, q: &BigUint) -> CheckResult {
        match method {
            Method::Provable => self.require_long_seed(),
            Method::Probable => {
                self.require_residue(&P_FIELDS, p)?;
                self.require_residue(&Q_FIELDS, q)
            }
            Method::ProbableWithProbableAux if self.is_x931() => Ok(()),
            Method::ProbableWithProbableAux => self.require_auxiliary_lengths(method),
            Method::ProvableWithProvableAux => {
                self.require_long_seed()?;
                self.require_auxiliary_lengths(method)
            }
            Method::ProbableWithProvableAux => {
                self.require_long_seed()?;
                self.require_residue(&P_FIELDS, p)?;
                self.require_residue(&Q_FIELDS, q)?;

                let lengths = read_auxiliary_lengths(self.case, self.prime_bits)?;
                self.require_near_start(&P_FIELDS, p, lengths.p)?;
                self.require_near_start(&Q_FIELDS, q, lengths.q)?;

                self.require_auxiliary_lengths(method)
            }
        }
    }

    /// Checks that the seed has at least twice as many bits as the key's security strength.
    fn require_long_seed(&self) -> CheckResult {
        if !self.case.has("seed") || self.is_dictated("seed") {
            return Ok(());
        }

        // From SP 800-57, part 1, table 2.
        let strength = match 2 * self.prime_bits {
            ..2048 => 80,
            2048..3072 => 112,
            3072..7680 => 128,
            7680..15360 => 192,
            _ => 256,
        };
        let min_bits = 2 * strength;
        let is_long = 8 * self.case.key_sized_bytes("seed")?.len() >= min_bits;
        let expected = format!("a seed of at least {min_bits} bits");
        self.require(is_long, "seed", expected, "FIPS 186-5, A.1.2")
    }

    /// Checks that `prime` has the residue modulo 8 that the case asks for, if it asks for one.
    fn require_residue(&self, fields: &PrimeFields, prime: &BigUint) -> CheckResult {
        let Some(residue) = read_residue(self.case, fields)? else {
            return Ok(());
        };
        let expected = format!("a prime that is {residue} modulo 8");
        let has_residue = prime.low_word() % 8 == residue;
        self.require(has_residue, fields.prime, expected, "FIPS 186-5, A.1")
    }

    /// Checks that a search from the stated start could have reached `prime`. This works even if
    /// the case names no hash, so that its auxiliary primes cannot be made again.
    fn require_near_start(
        &self,
        fields: &PrimeFields,
        prime: &BigUint,
        auxiliary_bits: [u64; 2],
    ) -> CheckResult {
        let start = self.case.key_number(fields.start)?;
        let max_distance_bits = auxiliary_bits[0] + auxiliary_bits[1] + SEARCH_RANGE_BITS;
        let is_near = prime
            .checked_sub(&start)
            .is_some_and(|distance| distance.bits() <= max_distance_bits);

        let expected = format!("a prime that the search from {} can reach", fields.start);
        self.require(is_near, fields.prime, expected, "FIPS 186-5, B.9")
    }

    /// Checks that the auxiliary primes are neither too short nor too long.
    fn require_auxiliary_lengths(&self, method: Method) -> CheckResult {
        self.require_long_auxiliaries(method)?;
        self.require_short_auxiliaries(method)
    }

    /// Checks that the two auxiliary primes of p are not too long together, and likewise for q.
    fn require_short_auxiliaries(&self, method: Method) -> CheckResult {
        let limits = AuxiliaryLimits::for_primes_of(self.prime_bits);
        let mut max_sum = match method {
            Method::ProvableWithProvableAux => limits.max_sum_provable,
            _ => limits.max_sum_probable,
        };
        // In FIPS 186-4 the sum must be below the number in the table.
        let revision = self.case.keyword("revision").unwrap_or_default();
        if revision != "fips1865" {
            max_sum -= 1;
        }

        let lengths_field = auxiliary_lengths_field(self.case);
        if has_auxiliary_lengths(self.case) && !self.is_dictated(lengths_field) {
            let lengths = read_auxiliary_lengths(self.case, self.prime_bits)?;
            let are_short = [lengths.p, lengths.q]
                .iter()
                .all(|[first, second]| first + second <= max_sum);
            let expected = format!("a list whose pairs of lengths add up to at most {max_sum}");
            self.require(are_short, lengths_field, expected, AUXILIARY_TABLE)?;
        }

        // An auxiliary prime is at least as long as its start, whatever length is stated for it.
        if method == Method::ProbableWithProbableAux && !self.is_dictated("xP1") {
            for [first, second] in [P_FIELDS.auxiliary_starts, Q_FIELDS.auxiliary_starts] {
                if !self.case.has(first) || !self.case.has(second) {
                    continue;
                }
                let sum =
                    self.case.key_number(first)?.bits() + self.case.key_number(second)?.bits();
                let expected = format!("a number of at most {max_sum} bits together with {second}");
                self.require(sum <= max_sum, first, expected, AUXILIARY_TABLE)?;
            }
        }
        Ok(())
    }

    /// Checks that a module which chose its own auxiliary primes made them long enough.
    fn require_long_auxiliaries(&self, method: Method) -> CheckResult {
        let lengths_field = auxiliary_lengths_field(self.case);
        if !self.case.is_under_test(lengths_field) && !self.case.is_under_test("xP1") {
            return Ok(());
        }

        let bound = AuxiliaryLimits::for_primes_of(self.prime_bits).min_each;
        let lengths = read_auxiliary_lengths(self.case, self.prime_bits)?;
        let are_long = lengths.p.iter().chain(&lengths.q).all(|&bits| bits > bound);
        let expected = format!("a list of lengths above {bound}");
        self.require(are_long, lengths_field, expected, AUXILIARY_TABLE)?;

        if method == Method::ProbableWithProbableAux {
            self.require_auxiliary_starts(&P_FIELDS, lengths.p)?;
            self.require_auxiliary_starts(&Q_FIELDS, lengths.q)?;
        }
        Ok(())
    }

    /// Checks that the starts of two auxiliary primes have the stated `lengths`.
    fn require_auxiliary_starts(&self, fields: &PrimeFields, lengths: [u64; 2]) -> CheckResult {
        let slack = match self.case.dialect {
            Dialect::Cavp => CAVS_SLACK_BITS,
            Dialect::Acvp | Dialect::Plain => 0,
        };
        for (name, length) in fields.auxiliary_starts.into_iter().zip(lengths) {
            let bits = self.case.key_number(name)?.bits();
            let has_length = (bits..=bits + slack).contains(&length);
            let expected = format!("a number of {length} bits");
            self.require(has_length, name, expected, "FIPS 186-5, A.1.6")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::case::{AnswerFields, MergedAnswer};
    use crate::vectors::outcome::FileRole;
    use crate::vectors::testing::Status::{self, Passed};
    use crate::vectors::testing::{Fields, P, Q, case, failed, status};

    /// The size of the key, under its names in CAVP and in ACVP.
    const KEY_SIZE: Fields = &[("mod", "512"), ("modulo", "512")];

    /// Checks the auxiliary primes of a module's answer that has `fields`.
    fn check_auxiliaries(dialect: Dialect, method: Method, fields: Fields) -> Status {
        let mut case = case(dialect, &[KEY_SIZE, fields]);
        for field in &mut case.fields {
            field.location.file = FileRole::Answers;
        }
        case.answer = Some(MergedAnswer {
            location: case.location,
            required: AnswerFields::default(),
            is_under_test: true,
        });
        status(
            Criteria::for_case(&case)
                .unwrap()
                .require_auxiliary_lengths(method),
        )
    }

    #[test]
    fn only_x931_allows_a_small_exponent() {
        // 17 is coprime to p − 1 and q − 1 of the sample key.
        let [p, q] = [P, Q].map(|prime| hex::decode(prime).unwrap());
        let key = PrivateKey::from_primes(&BigUint::from(17u8), &p, &q).unwrap();

        let x931_inputs: Fields = &[("xP1", "1")];
        for (fields, expected) in [(x931_inputs, Passed), (&[], failed("e"))] {
            let case = case(Dialect::Cavp, &[KEY_SIZE, fields]);
            let criteria = Criteria::for_case(&case).unwrap();
            assert_eq!(status(criteria.require_public_exponent(&key)), expected);
        }
    }

    #[test]
    fn a_prime_must_lie_a_little_above_its_start() {
        let case = case(Dialect::Cavp, &[KEY_SIZE, &[("xP", "100")]]);
        let criteria = Criteria::for_case(&case).unwrap();
        let check =
            |prime: u64| status(criteria.require_near_start(&P_FIELDS, &prime.into(), [4, 4]));

        assert_eq!(check(0xff), failed("p"));
        assert_eq!(check(0xff + (1 << 30)), Passed);
        assert_eq!(check(0x100 + (1 << 30)), failed("p"));
    }

    #[test]
    fn a_module_must_choose_long_auxiliary_primes() {
        let method = Method::ProvableWithProvableAux;
        let check = |lengths| check_auxiliaries(Dialect::Acvp, method, &[("bitlens", lengths)]);
        assert_eq!(check("[101,101,101,101]"), Passed);
        assert_eq!(check("[101,101,101,100]"), failed("bitlens"));
    }

    #[test]
    fn the_bound_on_a_pair_of_auxiliary_primes_depends_on_the_method_and_the_revision() {
        let check = |method, revision, lengths| {
            let fields = [("revision", revision), ("bitlens", lengths)];
            check_auxiliaries(Dialect::Acvp, method, &fields)
        };
        let provable = Method::ProvableWithProvableAux;
        let probable = Method::ProbableWithProvableAux;
        let too_long = failed("bitlens");

        assert_eq!(check(provable, "FIPS186-4", "[119,119,101,137]"), Passed);
        assert_eq!(check(provable, "FIPS186-4", "[119,119,101,138]"), too_long);
        assert_eq!(check(provable, "FIPS186-5", "[119,120,101,101]"), Passed);
        assert_eq!(check(provable, "FIPS186-5", "[120,120,101,101]"), too_long);
        assert_eq!(check(probable, "FIPS186-4", "[247,248,101,101]"), Passed);
        assert_eq!(check(probable, "FIPS186-4", "[248,248,101,101]"), too_long);
    }

    #[test]
    fn a_seed_must_have_twice_the_security_strength() {
        for (bits, len) in [("1024", 20), ("2048", 28), ("3072", 32)] {
            for (len, expected) in [(len, Passed), (len - 1, failed("seed"))] {
                let seed = "00".repeat(len);
                let case = case(Dialect::Cavp, &[&[("mod", bits), ("seed", &seed)]]);
                let criteria = Criteria::for_case(&case).unwrap();
                assert_eq!(status(criteria.require_long_seed()), expected);
            }
        }
    }

    #[test]
    fn only_in_cavp_may_a_start_be_shorter_than_stated() {
        let of_104_bits = "f".repeat(26);
        let of_100_bits = "f".repeat(25);
        let fields = [
            ("bitlens", "[104,104,104,104]"),
            ("xP1", &of_104_bits),
            ("xP2", &of_104_bits),
            ("xQ1", &of_104_bits),
            ("xQ2", &of_100_bits),
        ];

        let method = Method::ProbableWithProbableAux;
        assert_eq!(check_auxiliaries(Dialect::Cavp, method, &fields), Passed);
        assert_eq!(
            check_auxiliaries(Dialect::Acvp, method, &fields),
            failed("xQ2")
        );
    }
}
