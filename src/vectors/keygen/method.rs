//! The five ways to make the primes of a key, and how a case names them and their inputs.

use super::provable::Seed;
use super::{probable, search};
use crate::num::BigUint;
use crate::vectors::case::Case;
use crate::vectors::check::scheme::hash;
use crate::vectors::outcome::{Checked, Miss};

/// The names of the inputs of p, and of q: where its search starts, and where those of its auxiliary primes do.
pub const STARTS: [[&str; 3]; 2] = [["xP", "xP1", "xP2"], ["xQ", "xQ1", "xQ2"]];
/// The fields that ask for p, and for q, to have a certain residue modulo 8.
pub const RESIDUES: [&str; 2] = ["pMod8", "qMod8"];

/// With conditions, p − 1 and p + 1 each have a large prime factor, the auxiliary primes, and so has q.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Provable,
    Probable,
    ProvableOnProvable,
    ProbableOnProvable,
    ProbableOnProbable,
}

/// Each method with its squeezed names in CAVP, in ACVP for FIPS 186-4, and in ACVP for FIPS 186-5.
const NAMES: [(Method, [&str; 3]); 5] = [
    (Method::Provable, ["provrp", "b32", "provable"]),
    (
        Method::Probable,
        ["probablerandomprimes", "b33", "probable"],
    ),
    (
        Method::ProvableOnProvable,
        ["provpc", "b34", "provablewithprovableaux"],
    ),
    (
        Method::ProbableOnProvable,
        ["bothpc", "b35", "probablewithprovableaux"],
    ),
    (
        Method::ProbableOnProbable,
        ["probpc", "b36", "probablewithprobableaux"],
    ),
];

impl Method {
    /// The method that the case names. The files of X9.31 name none, but no two methods have the same inputs.
    pub fn of(case: &Case) -> Checked<Self> {
        if let Ok(word) = case.word("PrimeMethod") {
            let named = NAMES.into_iter().find(|(_, names)| names.contains(&&*word));
            return named
                .map(|(method, _)| method)
                .ok_or_else(|| case.unsupported("method", "PrimeMethod"));
        }
        Ok(match (case.has("seed"), case.has("xP")) {
            (false, false) => Self::Probable,
            (false, true) => Self::ProbableOnProbable,
            (true, true) => Self::ProbableOnProvable,
            (true, false) if lengths_field(case).is_some() => Self::ProvableOnProvable,
            (true, false) => Self::Provable,
        })
    }

    /// Makes p and q again, each of `bits` bits. A skip says why that cannot be done.
    pub fn primes(self, case: &Case, bits: u64, e: &BigUint) -> Checked<[BigUint; 2]> {
        let [p, q] = match self {
            Self::Probable => return Err(Miss::Skipped("they are random".into())),
            Self::Provable | Self::ProvableOnProvable => {
                let lengths = if self == Self::Provable {
                    [[1; 2]; 2]
                } else {
                    lengths(case, bits)?
                };
                let mut seed = seed(case)?;
                lengths.map(|lengths| seed.factor(bits, lengths, e))
            }
            Self::ProbableOnProvable => {
                let (lengths, mut seed) = (lengths(case, bits)?, seed(case)?);
                on_auxiliaries(
                    case,
                    bits,
                    e,
                    lengths.map(|pair| pair.map(|bits| seed.prime(bits))),
                )?
            }
            Self::ProbableOnProbable => {
                let auxiliary = |name| start(case, name, bits).map(|x| search::next_prime(&x));
                let pair = |[_, first, second]: [&'static str; 3]| {
                    Ok([auxiliary(first)?, auxiliary(second)?])
                };
                on_auxiliaries(case, bits, e, [pair(STARTS[0])?, pair(STARTS[1])?])?
            }
        };
        let found = |name, prime: Option<_>| {
            prime.ok_or_else(|| {
                case.failure(
                    name,
                    "inputs from which the method finds a prime",
                    "it finds none",
                )
            })
        };
        Ok([found("p", p)?, found("q", q)?])
    }
}

fn on_auxiliaries(
    case: &Case,
    bits: u64,
    e: &BigUint,
    auxiliaries: [[Option<BigUint>; 2]; 2],
) -> Checked<[Option<BigUint>; 2]> {
    let factor = |i: usize| {
        let (x, residue) = (
            start(case, STARTS[i][0], bits)?,
            residue(case, RESIDUES[i])?,
        );
        let [Some(first), Some(second)] = &auxiliaries[i] else {
            return Ok(None);
        };
        Ok(probable::factor(bits, &x, [first, second], e, residue))
    };
    Ok([factor(0)?, factor(1)?])
}

fn start(case: &Case, name: &str, bits: u64) -> Checked<BigUint> {
    let x = case.key_part(name)?;
    if x.bits() > bits {
        return Err(case.failure(
            name,
            format!("at most {bits} bits"),
            format!("{} bits", x.bits()),
        ));
    }
    Ok(x)
}

/// The residue modulo 8 that field `name` asks for. Zero asks for none.
pub fn residue(case: &Case, name: &str) -> Checked<Option<u64>> {
    case.gives(name).then(|| case.decimal(name)).transpose()
}

fn seed(case: &Case) -> Checked<Seed> {
    // For its limit on length.
    case.key_part("seed")?;
    Ok(Seed::new(hash(case, "hash")?, &case.bytes("seed")?))
}

/// The field that gives the lengths of the auxiliary primes, or the first of them.
pub fn lengths_field(case: &Case) -> Option<&'static str> {
    ["bitlens", "bitlen1"]
        .into_iter()
        .find(|name| case.has(name))
}

/// The lengths of the auxiliary primes of p and of q, which have `bits` bits.
pub fn lengths(case: &Case, bits: u64) -> Checked<[[u64; 2]; 2]> {
    let field = lengths_field(case).unwrap_or("bitlens");
    let lengths: Vec<u64> = if field == "bitlen1" {
        ["bitlen1", "bitlen2", "bitlen3", "bitlen4"]
            .map(|name| case.decimal(name))
            .into_iter()
            .collect::<Checked<_>>()?
    } else {
        case.read(field, "a list of lengths", |list| {
            list.trim_matches(['[', ']'])
                .splitn(5, ',')
                .map(|length| length.parse().ok())
                .collect()
        })?
    };
    match lengths[..] {
        [p1, p2, q1, q2] if lengths.iter().all(|length| (2..bits).contains(length)) => {
            Ok([[p1, p2], [q1, q2]])
        }
        _ => Err(case.failure(
            field,
            format!("four lengths from 2 to {}", bits - 1),
            format!("{lengths:?}"),
        )),
    }
}
