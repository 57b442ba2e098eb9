//! The answers of `isprime`: their lines of output, and what the exit code depends on.

use std::fmt::Write;

use clap::ValueEnum;

use crate::cli::args::method::MethodName;
use crate::cli::error::CliResult;
use crate::cli::io::output;
use crate::num::BigUint;
use crate::prime::{Evidence, Verdict};

/// The values of `--only`.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Kind {
    Prime,
    Composite,
}

/// The answer for one number. It is like a [`Verdict`], except that a composite need not come with
/// evidence: the 64-bit test and the prover say only yes or no.
#[derive(Clone, Copy)]
pub enum Primality<'a> {
    Prime,
    ProbablePrime,
    Composite(Option<&'a Evidence>),
    BelowTwo,
}

impl<'a> From<&'a Verdict> for Primality<'a> {
    fn from(verdict: &'a Verdict) -> Self {
        match verdict {
            Verdict::Prime => Self::Prime,
            Verdict::ProbablePrime => Self::ProbablePrime,
            Verdict::Composite(evidence) => Self::Composite(Some(evidence)),
            Verdict::BelowTwo => Self::BelowTwo,
        }
    }
}

impl Primality<'_> {
    /// Returns the value of `--only` that selects such a number.
    fn kind(self) -> Option<Kind> {
        match self {
            Self::Prime | Self::ProbablePrime => Some(Kind::Prime),
            Self::Composite(_) => Some(Kind::Composite),
            Self::BelowTwo => None,
        }
    }

    /// Returns all that follows the number on its line. It is one string, so that a long list needs
    /// only one copy for it.
    fn line_ending(self) -> &'static str {
        match self {
            Self::Prime => ": prime\n",
            Self::ProbablePrime => ": probable prime\n",
            Self::Composite(_) => ": composite\n",
            Self::BelowTwo => ": not prime\n",
        }
    }

    /// Returns the value of the JSON member `verdict`.
    fn json_value(self) -> &'static str {
        match self {
            Self::Prime => "prime",
            Self::ProbablePrime => "probable prime",
            Self::Composite(_) => "composite",
            Self::BelowTwo => "not prime",
        }
    }
}

/// What the exit code depends on.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub any_tested: bool,
    pub any_not_prime: bool,
    /// Whether any number was of the kind that `--only` asks for.
    pub any_selected: bool,
    /// Whether any number could not be read or proved, or was too long for `--steps`.
    pub any_unanswered: bool,
}

/// The form in which answers are printed.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Text,
    /// JSON, which names the method too.
    Json(MethodName),
    Quiet,
}

/// Collects the answers of one run of the command.
pub struct Answers {
    style: Style,
    only: Option<Kind>,
    /// The lines that wait to be written.
    lines: String,
    pub summary: Summary,
}

impl Answers {
    pub fn new(style: Style, only: Option<Kind>) -> Self {
        Self {
            style,
            only,
            lines: String::new(),
            summary: Summary::default(),
        }
    }

    /// Counts the answer for one number, and adds its line to the output if it is to be printed.
    ///
    /// `name` is the number as it was typed, or for JSON its decimal digits.
    #[inline(always)]
    pub fn record(&mut self, name: &str, primality: Primality) {
        let kind = primality.kind();
        let is_selected = self.only.is_none() || self.only == kind;
        self.summary.any_tested = true;
        self.summary.any_not_prime |= kind != Some(Kind::Prime);
        self.summary.any_selected |= is_selected;
        if !is_selected {
            return;
        }

        match self.style {
            Style::Quiet => {}
            Style::Json(method) => self.write_json(name, primality, method),
            Style::Text if self.only.is_some() => {
                self.lines.push_str(name);
                self.lines.push('\n');
            }
            Style::Text => {
                self.lines.push_str(name);
                self.lines.push_str(primality.line_ending());
            }
        }
    }

    fn write_json(&mut self, digits: &str, primality: Primality, method: MethodName) {
        let verdict = primality.json_value();
        let method_value = method.to_possible_value().unwrap_or_default();
        let method = method_value.get_name();
        let evidence = match primality {
            Primality::Composite(Some(evidence)) => json_members(evidence, digits),
            _ => String::new(),
        };
        // Writing to a `String` cannot fail.
        let _ = writeln!(
            self.lines,
            r#"{{"n":"{digits}","verdict":"{verdict}","method":"{method}"{evidence}}}"#
        );
    }

    /// Writes the lines that are waiting.
    pub fn flush(&mut self) -> CliResult<()> {
        let write_result = output::print_text(&self.lines);
        self.lines.clear();
        write_result
    }
}

/// Returns the members of JSON that give the `evidence` against the number with these `digits`,
/// each with a comma before it.
fn json_members(evidence: &Evidence, digits: &str) -> String {
    match evidence {
        Evidence::Factor(factor) => format!(r#","factor":"{factor}""#),
        Evidence::Witness(base) => {
            let n: BigUint = digits.parse().expect("a composite is positive");
            // No witness is a multiple of n, so a shared factor is a proper one.
            let shared = base.gcd(&n);
            if shared.is_one() {
                format!(r#","witness":"{base}""#)
            } else {
                format!(r#","witness":"{base}","factor":"{shared}""#)
            }
        }
        Evidence::Lucas => String::new(),
    }
}
