//! What a case asks: its check, and which of its fields are question and which are answer.

use super::case::{Case, Check};
use super::check::{arithmetic, encryption, primality, primitive, signature};
use super::dialect::Dialect;
use super::keygen;
use super::outcome::{Miss, Outcome};
use crate::echo;

type Names = &'static [&'static str];

#[derive(Clone, Copy)]
pub struct Task {
    check: Check,
    /// The field without which there is no question.
    pub subject: &'static str,
    /// The fields that answer it.
    pub results: Names,
    /// What the one who answers chooses, even if a sample of it stands among the questions.
    pub choices: Names,
    /// What the answer may repeat, unchanged, and must supply if the question leaves it open.
    pub inputs: Names,
}

const KEY: Names = &["n", "e", "d", "p", "q"];
const SEEDS: Names = &[
    "e", "seed", "bitlens", "bitlen1", "bitlen2", "bitlen3", "bitlen4", "xP", "xP1", "xP2", "xQ",
    "xQ1", "xQ2",
];

impl Task {
    pub const VERIFY: Self = Self {
        inputs: &["n", "e", "S"],
        ..Self::new(signature::verification, "Msg", &["Result"])
    };
    pub const SIGN: Self = Self {
        choices: &["n", "e", "d", "p", "q", "SaltVal"],
        ..Self::new(signature::generation, "Msg", &["S"])
    };
    pub const SIGN_RAW: Self = Self::new(primitive::signature, "EM", &["Result", "S"]);
    pub const DECRYPT_RAW: Self = Self {
        inputs: KEY,
        ..Self::new(primitive::decryption, "c", &["Result", "k"])
    };
    pub const DECRYPT_RAW_LIST: Self = Self {
        choices: KEY,
        ..Self::new(primitive::decryptions, "c", &["Result", "k"])
    };
    pub const JUDGE_PRIMES: Self = Self {
        inputs: &["e"],
        ..Self::new(keygen::candidates, "prandom", &["Result"])
    };
    pub const MAKE_KEY: Self = Self {
        inputs: SEEDS,
        ..Self::new(
            keygen::key,
            "mod",
            &["p", "q", "n", "d", "dP", "dQ", "qInv"],
        )
    };
    pub const MAKE_ANY_KEY: Self = Self {
        choices: SEEDS,
        inputs: &[],
        ..Self::MAKE_KEY
    };

    const fn new(check: Check, subject: &'static str, results: Names) -> Self {
        Self {
            check,
            subject,
            results,
            choices: &[],
            inputs: &[],
        }
    }

    /// The task of a case in a file that does not say what it tests.
    pub fn by_fields(case: &Case) -> Option<Self> {
        const WITH_MODULUS: [(Names, Task); 6] = [
            (&["CT"], Task::new(encryption::ciphertext, "CT", &[])),
            (&["Msg", "Result"], Task::VERIFY),
            (&["Msg"], Task::SIGN),
            (&["EM"], Task::SIGN_RAW),
            (&["c"], Task::DECRYPT_RAW),
            (&["p", "q", "d"], Task::MAKE_KEY),
        ];
        if let Some(check) = arithmetic::check(case).or_else(|| primality::check(case)) {
            return Some(Self::new(check, "", &[]));
        }
        let fits = |names: Names| case.has("n") && names.iter().all(|name| case.has(name));
        let task = WITH_MODULUS
            .into_iter()
            .find(|(names, _)| fits(names))
            .map(|(_, task)| task);
        task.or(case.has("prandom").then_some(Self::JUDGE_PRIMES))
    }
}

/// A case, ready to run.
#[derive(Clone)]
pub struct Job<'a> {
    pub case: Case<'a>,
    /// Its task, or else its end, which is known already.
    pub task: Result<Task, Miss>,
}

/// The most fields that the reason for a skip lists.
const MOST_NAMED_FIELDS: usize = 12;

impl<'a> Job<'a> {
    pub fn new(case: Case<'a>, task: Option<Task>) -> Self {
        let unknown = || {
            let names: Vec<_> = case
                .fields
                .iter()
                .take(MOST_NAMED_FIELDS)
                .map(|field| echo::shorten(field.name))
                .collect();
            let more = if case.fields.len() > names.len() {
                ", …"
            } else {
                ""
            };
            Miss::Skipped(format!(
                "no check is known for the fields {}{more}",
                names.join(", ")
            ))
        };
        Self {
            task: task.ok_or_else(unknown),
            case,
        }
    }

    pub fn run(&self) -> Outcome {
        let result = self.task.clone().and_then(|task| (task.check)(&self.case));
        Outcome {
            place: self.case.place,
            name: self.name(),
            result,
        }
    }

    /// ACVP numbers its cases. A CAVP answer is named by its question, since it stands in another file.
    fn name(&self) -> Option<String> {
        let case = &self.case;
        let number = |name: &str| {
            Some(format!(
                "{name} {}",
                echo::shorten(&case.field(name)?.value)
            ))
        };
        let numbers: Vec<_> = match case.dialect {
            Dialect::Acvp => ["vsId", "tgId", "tcId"]
                .into_iter()
                .filter_map(number)
                .collect(),
            _ if case.reply.is_none() => return None,
            _ => [format!("question on line {}", case.place.line)]
                .into_iter()
                .chain(number("COUNT"))
                .collect(),
        };
        Some(numbers.join(", ")).filter(|name| !name.is_empty())
    }
}
