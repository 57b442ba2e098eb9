//! Decides which of the long numbers in a text are moduli.
//!
//! Digests, signatures and primes are written just as moduli are, and to check one as a key would give a false
//! finding. A number *looks like a modulus* if it is odd and composite and has no factor below 2^16, as one
//! random number in twenty does. A weak modulus may not, so numbers are judged by the *column* that they are
//! in: the JSON member that holds them, or else their position among the long numbers of their line.
//!
//! | column | in a named file | in a file of a folder |
//! | --- | --- | --- |
//! | most lines hold only such a number, or it is headed `modulus` | all are moduli | as below |
//! | most look like moduli | all are moduli | all are moduli, given four or one of 2048 bits; else they are reported |
//! | any other | those of 2048 bits that look like moduli are; others of 1000 bits are reported | none is |
//!
//! Digits in groups or in base64 are more often something else, so they follow the rule for folders
//! even in a named file. A number with a name such as `signature` is no modulus. One with a name such as `c` or
//! `p` is in no column, and is not reported for being unlike a modulus.

use std::collections::{HashMap, HashSet};

use super::unchecked::Reason;
use crate::encoding::digits;
use crate::keyfile::{LooseNumber, Naming, Radix};
use crate::num::BigUint;
use crate::prime;
use crate::search::Location;

/// How many numbers, spread evenly, a column is judged by. A list is known by this many of its first lines.
const SAMPLE: usize = 32;
/// A digest has at most this many bits.
const DIGEST_BITS: u64 = 512;
/// A shorter number that does not look like a modulus is too common to report.
const REPORTED_BITS: u64 = 1000;
/// A number of this many bits that looks like a modulus needs no other evidence.
const CONVINCING_BITS: u64 = 2048;
/// This many numbers of any size that look like moduli need no other evidence either.
const CONVINCING_COUNT: usize = 4;

/// What to do with a number.
#[derive(Debug, PartialEq)]
pub(super) enum Verdict {
    /// Check it. One that has its line to itself in a list is counted among the file's entries.
    Modulus {
        value: BigUint,
        has_own_line: bool,
    },
    Report(Reason),
    Ignore,
}

/// The lines of the text that the numbers are in.
pub(super) struct Lines<'a> {
    lines: Vec<&'a str>,
    first_line: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str, first_line: usize) -> Self {
        Self {
            lines: text.lines().collect(),
            first_line,
        }
    }

    /// The number and the content of each line that has more than blanks and a comment.
    pub(super) fn with_content(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let contents = self.lines.iter().map(|line| content(line));
        (self.first_line..)
            .zip(contents)
            .filter(|(_, content)| !content.is_empty())
    }

    fn of(&self, location: &Location) -> &'a str {
        let index = location.lines().start.checked_sub(self.first_line);
        index
            .and_then(|index| self.lines.get(index))
            .copied()
            .unwrap_or("")
    }
}

/// What is on a line, without its comment and the blanks around it.
fn content(line: &str) -> &str {
    line.split('#').next().unwrap_or(line).trim()
}

/// A number with what its surroundings say about it.
struct Candidate<'a> {
    number: &'a LooseNumber,
    location: &'a Location,
    value: BigUint,
    has_own_line: bool,
    naming: Naming,
}

#[derive(PartialEq, Eq, Hash)]
struct Column<'a> {
    member: Option<&'a str>,
    position: usize,
    radix: Radix,
    is_grouped: bool,
    /// Digests are judged apart from longer numbers in the same position.
    is_short: bool,
}

/// The verdicts on the numbers of one text.
pub(super) struct Judgement {
    /// One for each number, in their order.
    pub(super) verdicts: Vec<Verdict>,
    /// Whether the text is a list with a modulus on most lines.
    pub(super) is_list: bool,
}

/// Judges `numbers`, which are in the order of the text. `is_named` says that the user named the file.
pub(super) fn judge(
    numbers: &[(&LooseNumber, &Location)],
    lines: &Lines,
    is_named: bool,
) -> Judgement {
    let candidates: Vec<_> = numbers
        .iter()
        .map(|&(number, location)| Candidate::new(number, location, lines))
        .collect();
    let is_list = has_one_on_most_lines(&candidates, lines);
    let columns = columns(&candidates);

    let mut judge = Judge {
        is_named,
        known: HashMap::new(),
    };
    let mut verdicts: Vec<_> = candidates.iter().map(|_| Verdict::Ignore).collect();
    for indices in &columns {
        let column: Vec<_> = indices.iter().map(|&i| &candidates[i]).collect();
        let is_headed = is_named && is_headed(column[0], lines, columns.len());
        let likeness = if is_headed {
            Likeness::Moduli
        } else {
            judge.likeness(&column)
        };
        for (&i, candidate) in indices.iter().zip(column) {
            let is_in_named_list = is_named && is_list && candidate.has_own_line;
            verdicts[i] = judge.verdict(
                candidate,
                if is_in_named_list {
                    Likeness::Moduli
                } else {
                    likeness
                },
            );
        }
    }

    for (candidate, verdict) in candidates.iter().zip(&mut verdicts) {
        if candidate.naming == Naming::LikelyOther && judge.looks_like_modulus(&candidate.value) {
            *verdict = judge.verdict(candidate, Likeness::Other);
        }
    }

    let has_modulus = verdicts.iter().any(|verdict| {
        matches!(
            verdict,
            Verdict::Modulus {
                has_own_line: true,
                ..
            }
        )
    });
    Judgement {
        verdicts,
        is_list: is_list && has_modulus,
    }
}

impl<'a> Candidate<'a> {
    fn new(number: &'a LooseNumber, location: &'a Location, lines: &Lines) -> Self {
        // Room for `"0x`, `"` and a comma.
        const PUNCTUATION: usize = 5;
        let line = lines.of(location);
        // A line may have thousands of numbers, so only its start is looked at.
        let near = &line[..line.floor_char_boundary(2 * number.digits.len())];
        let fills_line = (number.digits.len()..=number.digits.len() + PUNCTUATION)
            .contains(&content(near).len());
        let member = location.members().next();
        Self {
            number,
            location,
            naming: number
                .naming
                .max(member.map_or(Naming::Nothing, Naming::of)),
            value: value_of(number),
            has_own_line: fills_line && is_plain(number),
        }
    }
}

/// Whether `number` is one word in hex or decimal, which is how moduli are listed.
fn is_plain(number: &LooseNumber) -> bool {
    number.radix != Radix::Base64 && !number.is_grouped
}

/// Base64 that does not decode counts as zero, which does not look like a modulus.
fn value_of(number: &LooseNumber) -> BigUint {
    let radix = match number.radix {
        Radix::Decimal => 10,
        Radix::Hex => 16,
        Radix::Base64 => {
            return BigUint::from_be_bytes(&digits::base64(&number.digits).unwrap_or_default());
        }
    };
    BigUint::from_str_radix(&number.digits, radix).expect("the digits were checked")
}

fn has_one_on_most_lines(candidates: &[Candidate], lines: &Lines) -> bool {
    let alone = candidates.iter().filter(|candidate| candidate.has_own_line);
    let own_lines: HashSet<_> = alone
        .take(SAMPLE)
        .map(|candidate| candidate.location.lines().start)
        .collect();
    let first_lines: Vec<_> = lines.with_content().take(SAMPLE).collect();
    let count = first_lines
        .iter()
        .filter(|(number, _)| own_lines.contains(number))
        .count();
    count > 0 && 2 * count >= first_lines.len()
}

/// Groups the indices of `candidates` by column. A number that is named as something else is in none.
fn columns(candidates: &[Candidate]) -> Vec<Vec<usize>> {
    let mut columns = HashMap::<Column, Vec<usize>>::new();
    // How many numbers in each base have come on the current line.
    let mut counts = HashMap::new();
    let mut line = 0;
    for (i, candidate) in candidates.iter().enumerate() {
        if candidate.naming != Naming::Nothing {
            continue;
        }
        if candidate.location.lines().start != line {
            line = candidate.location.lines().start;
            counts.clear();
        }
        let count = counts.entry(candidate.number.radix).or_insert(0);
        *count += 1;

        let column = Column {
            member: candidate.location.members().next(),
            position: if candidate.location.is_top_level() {
                *count
            } else {
                0
            },
            radix: candidate.number.radix,
            is_grouped: candidate.number.is_grouped,
            is_short: candidate.value.bits() <= DIGEST_BITS,
        };
        columns.entry(column).or_default().push(i);
    }
    columns.into_values().collect()
}

/// Whether the column that starts with `first` is called `modulus` or `moduli`: by its member or, if the text
/// has only one column, by its own line or the text's first.
fn is_headed(first: &Candidate, lines: &Lines, column_count: usize) -> bool {
    let says_modulus = |text: &str| {
        let mut words = text.split(|c: char| !c.is_ascii_alphabetic());
        words
            .any(|word| word.eq_ignore_ascii_case("modulus") || word.eq_ignore_ascii_case("moduli"))
    };
    if !is_plain(first.number) {
        return false;
    }
    if let Some(member) = first.location.members().next() {
        return says_modulus(member);
    }
    if column_count > 1 {
        return false;
    }
    let heading = lines
        .with_content()
        .next()
        .map_or("", |(_, content)| content);
    says_modulus(heading) || says_modulus(lines.of(first.location))
}

/// What a column is as a whole.
#[derive(Clone, Copy)]
enum Likeness {
    Moduli,
    /// Most of its numbers look like moduli, but so few and such short ones could do so by chance.
    PerhapsModuli,
    Other,
}

struct Judge<'a> {
    is_named: bool,
    /// Which numbers look like moduli. The test is slow, and a text may repeat a number many times.
    known: HashMap<&'a BigUint, bool>,
}

impl<'a> Judge<'a> {
    fn looks_like_modulus(&mut self, n: &'a BigUint) -> bool {
        let test = || {
            n.bits() >= DIGEST_BITS
                && n.is_odd()
                && prime::small_factor(n, 1 << 16).is_none()
                && !prime::passes_bpsw(n)
        };
        *self.known.entry(n).or_insert_with(test)
    }

    fn likeness(&mut self, column: &[&'a Candidate]) -> Likeness {
        let step = column.len().div_ceil(SAMPLE);
        let sample: Vec<_> = column.iter().copied().step_by(step).collect();
        let mut likely = sample.clone();
        likely.retain(|candidate| self.looks_like_modulus(&candidate.value));

        let first = sample[0];
        if self.is_named && is_plain(first.number) && 2 * likely.len() >= sample.len() {
            return Likeness::Moduli;
        }
        if 2 * likely.len() <= sample.len() {
            return Likeness::Other;
        }
        let has_long = likely
            .iter()
            .any(|candidate| candidate.value.bits() >= CONVINCING_BITS);
        if likely.len() >= CONVINCING_COUNT || has_long && first.number.radix != Radix::Base64 {
            return Likeness::Moduli;
        }
        Likeness::PerhapsModuli
    }

    fn verdict(&mut self, candidate: &'a Candidate, likeness: Likeness) -> Verdict {
        let value = &candidate.value;
        let bits = value.bits();
        let modulus = || Verdict::Modulus {
            value: value.clone(),
            has_own_line: candidate.has_own_line,
        };
        // Signatures in base64 are all over a repository, and one in twenty would be reported.
        let may_report =
            bits > DIGEST_BITS && (self.is_named || candidate.number.radix != Radix::Base64);

        match likeness {
            Likeness::Moduli => modulus(),
            Likeness::PerhapsModuli if may_report => {
                Verdict::Report(Reason::PossibleModulus { bits })
            }
            Likeness::Other
                if self.is_named && is_plain(candidate.number) && bits >= REPORTED_BITS =>
            {
                if !self.looks_like_modulus(value) {
                    Verdict::Report(Reason::UnlikelyModulus { bits })
                } else if bits < CONVINCING_BITS {
                    Verdict::Report(Reason::PossibleModulus { bits })
                } else {
                    modulus()
                }
            }
            Likeness::PerhapsModuli | Likeness::Other => Verdict::Ignore,
        }
    }
}
