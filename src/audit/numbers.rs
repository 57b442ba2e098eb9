//! Decides which of the long numbers in a text are moduli.
//!
//! Digests, signatures and primes are written just as moduli are, and to check one as a key would
//! give a false finding. A number *looks like a modulus* if it is odd and composite and has no
//! factor below 2^16, as one random number in twenty does. A weak modulus may not, so numbers are
//! judged by the *column* that they are in: the JSON member that holds them, or else their position
//! among the long numbers of their line.
//!
//! | column | in a named file | in a file of a folder |
//! | --- | --- | --- |
//! | most lines hold only such a number, or it is headed `modulus` | all are moduli | as below |
//! | most look like moduli | all are moduli | see (1) |
//! | any other | see (2) | none is a modulus |
//!
//! 1. All are moduli if four look like moduli, or one of at least 2048 bits does. Otherwise they
//!    are reported.
//! 2. A number of at least 2048 bits that looks like a modulus is one. Any other of at least 1000
//!    bits is reported.
//!
//! A file is *named* if the user gave its own path, and not only that of its folder.
//!
//! Digits in groups or in base64 are more often something else, so they follow the rule for folders
//! even in a named file. A number with a name such as `signature` is no modulus. One with a name
//! such as `c` or `p` is in no column, and is not reported for being unlike a modulus.

use std::collections::{HashMap, HashSet};

use super::unchecked::Reason;
use crate::encoding::digits;
use crate::keyfile::{LooseNumber, NameHint, Radix};
use crate::num::BigUint;
use crate::prime;
use crate::search::Location;

/// How many numbers, spread evenly, a column is judged by. A list is known by this many of its
/// first lines.
const SAMPLE_LEN: usize = 32;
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
    /// Check the number as a key. If it has its line to itself, it is numbered among the file's
    /// entries.
    Modulus {
        value: BigUint,
        has_own_line: bool,
    },
    /// Report the number as unchecked.
    Report(Reason),
    Ignore,
}

impl Verdict {
    fn is_modulus_on_own_line(&self) -> bool {
        match self {
            Self::Modulus { has_own_line, .. } => *has_own_line,
            Self::Report(_) | Self::Ignore => false,
        }
    }
}

/// The lines of the text that the numbers are in.
pub(super) struct Lines<'a> {
    lines: Vec<&'a str>,
    first_line: usize,
}

impl<'a> Lines<'a> {
    /// Splits `text`, whose first line has the number `first_line` in its file.
    pub(super) fn new(text: &'a str, first_line: usize) -> Self {
        Self {
            lines: text.lines().collect(),
            first_line,
        }
    }

    /// Returns the number and the content of each line that has more than blanks and a comment.
    pub(super) fn with_content(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let contents = self.lines.iter().map(|line| content(line));
        (self.first_line..)
            .zip(contents)
            .filter(|(_, content)| !content.is_empty())
    }

    /// Returns the line on which `location` starts, or nothing if that is not in this text.
    fn line_at(&self, location: &Location) -> &'a str {
        let Some(index) = location.lines().start.checked_sub(self.first_line) else {
            return "";
        };
        self.lines.get(index).copied().unwrap_or("")
    }
}

/// Returns what is on a line, without its comment and the blanks around it.
fn content(line: &str) -> &str {
    line.split('#').next().unwrap_or(line).trim()
}

/// A number with what its surroundings say about it.
struct Candidate<'a> {
    number: &'a LooseNumber,
    location: &'a Location,
    value: BigUint,
    /// Whether the number is one word in hex or decimal, and all that its line has.
    has_own_line: bool,
    /// What the number's name, or that of the member that holds it, says that it is.
    naming: NameHint,
}

/// What the numbers of one column have in common.
#[derive(PartialEq, Eq, Hash)]
struct ColumnId<'a> {
    /// The name of the innermost member or variable that holds the numbers.
    member: Option<&'a str>,
    /// Which long number of its line, among those in the same radix, each number is, from 1. This
    /// is 0 inside a document or an assignment, where lines mean nothing.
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

/// Judges `numbers`, which are in the order of the text. `is_named` says that the user named the
/// file.
pub(super) fn judge(
    numbers: &[(&LooseNumber, &Location)],
    lines: &Lines,
    is_named: bool,
) -> Judgement {
    let candidates: Vec<_> = numbers
        .iter()
        .map(|&(number, location)| Candidate::new(number, location, lines))
        .collect();
    let is_mostly_numbers = has_number_on_most_lines(&candidates, lines);
    let columns = group_by_column(&candidates);

    let mut judge = Judge {
        is_named,
        known: HashMap::new(),
    };
    let mut verdicts: Vec<_> = candidates.iter().map(|_| Verdict::Ignore).collect();

    // The numbers that have no telling name are judged by their column.
    for indices in &columns {
        let column: Vec<&Candidate> = indices.iter().map(|&index| &candidates[index]).collect();
        let column_kind = if is_named && is_headed_modulus(column[0], lines, columns.len()) {
            ColumnKind::Moduli
        } else {
            judge.classify(&column)
        };

        for (&index, candidate) in indices.iter().zip(column) {
            let is_in_named_list = is_named && is_mostly_numbers && candidate.has_own_line;
            let kind = if is_in_named_list {
                ColumnKind::Moduli
            } else {
                column_kind
            };
            verdicts[index] = judge.verdict(candidate, kind);
        }
    }

    // A name such as `c` may be a mere label, so a number that looks like a modulus still counts.
    for (candidate, verdict) in candidates.iter().zip(&mut verdicts) {
        if candidate.naming == NameHint::LikelyOther && judge.looks_like_modulus(&candidate.value) {
            *verdict = judge.verdict(candidate, ColumnKind::Other);
        }
    }

    let is_list = is_mostly_numbers && verdicts.iter().any(Verdict::is_modulus_on_own_line);
    Judgement { verdicts, is_list }
}

impl<'a> Candidate<'a> {
    fn new(number: &'a LooseNumber, location: &'a Location, lines: &Lines) -> Self {
        let member_naming = match location.members().next() {
            Some(member) => NameHint::of(member),
            None => NameHint::Nothing,
        };
        Self {
            number,
            location,
            value: value_of(number),
            has_own_line: is_plain(number) && fills_line(number, lines.line_at(location)),
            naming: number.name_hint.max(member_naming),
        }
    }

    /// Returns the verdict that this number is to be checked as a key.
    fn as_modulus(&self) -> Verdict {
        Verdict::Modulus {
            value: self.value.clone(),
            has_own_line: self.has_own_line,
        }
    }
}

/// Whether `line` has nothing but `number`, a little punctuation and a comment.
fn fills_line(number: &LooseNumber, line: &str) -> bool {
    // Room for `"0x`, `"` and a comma.
    const MAX_PUNCTUATION: usize = 5;

    // A line may have thousands of numbers, so only its start is looked at.
    let digit_count = number.digits.len();
    let start = &line[..line.floor_char_boundary(2 * digit_count)];
    (digit_count..=digit_count + MAX_PUNCTUATION).contains(&content(start).len())
}

/// Whether `number` is one word in hex or decimal, which is how moduli are listed.
fn is_plain(number: &LooseNumber) -> bool {
    number.radix != Radix::Base64 && !number.is_grouped
}

/// Returns the value of `number`. Base64 that does not decode counts as zero, which does not look
/// like a modulus.
fn value_of(number: &LooseNumber) -> BigUint {
    let radix = match number.radix {
        Radix::Decimal => 10,
        Radix::Hex => 16,
        Radix::Base64 => {
            return BigUint::from_be_bytes(
                &digits::decode_base64(&number.digits).unwrap_or_default(),
            );
        }
    };
    BigUint::from_str_radix(&number.digits, radix).expect("the digits were checked")
}

/// Whether at least half of the first lines that have any content hold just one number.
fn has_number_on_most_lines(candidates: &[Candidate], lines: &Lines) -> bool {
    let number_lines: HashSet<usize> = candidates
        .iter()
        .filter(|candidate| candidate.has_own_line)
        .take(SAMPLE_LEN)
        .map(|candidate| candidate.location.lines().start)
        .collect();

    let mut line_count = 0;
    let mut number_count = 0;
    for (line, _) in lines.with_content().take(SAMPLE_LEN) {
        line_count += 1;
        if number_lines.contains(&line) {
            number_count += 1;
        }
    }
    number_count > 0 && 2 * number_count >= line_count
}

/// Groups the indices of `candidates` by column. A number that is named as something else is in
/// none.
fn group_by_column(candidates: &[Candidate]) -> Vec<Vec<usize>> {
    let mut columns = HashMap::<ColumnId, Vec<usize>>::new();
    // How many numbers in each base have come on the current line.
    let mut counts = HashMap::new();
    let mut line = 0;
    for (i, candidate) in candidates.iter().enumerate() {
        if candidate.naming != NameHint::Nothing {
            continue;
        }
        if candidate.location.lines().start != line {
            line = candidate.location.lines().start;
            counts.clear();
        }
        let count = counts.entry(candidate.number.radix).or_insert(0);
        *count += 1;

        let position = if candidate.location.is_top_level() {
            *count
        } else {
            0
        };
        let column = ColumnId {
            member: candidate.location.members().next(),
            position,
            radix: candidate.number.radix,
            is_grouped: candidate.number.is_grouped,
            is_short: candidate.value.bits() <= DIGEST_BITS,
        };
        columns.entry(column).or_default().push(i);
    }
    columns.into_values().collect()
}

/// Whether the column that starts with `first` is called `modulus` or `moduli`: by its member or,
/// if the text has only one column, by its own line or the text's first.
fn is_headed_modulus(first: &Candidate, lines: &Lines, column_count: usize) -> bool {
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
    says_modulus(heading) || says_modulus(lines.line_at(first.location))
}

/// Whether `text` has the word `modulus` or `moduli`, in any letter case.
fn says_modulus(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_ascii_alphabetic());
    words.any(|word| word.eq_ignore_ascii_case("modulus") || word.eq_ignore_ascii_case("moduli"))
}

/// What the numbers of a column are, taken as a whole.
#[derive(Clone, Copy)]
enum ColumnKind {
    Moduli,
    /// Most of its numbers look like moduli, but so few and such short ones could do so by chance.
    PerhapsModuli,
    Other,
}

/// Applies the table at the head of this module to the numbers of one text.
struct Judge<'a> {
    is_named: bool,
    /// Which numbers look like moduli. The test is slow, and a text may repeat a number many times.
    known: HashMap<&'a BigUint, bool>,
}

impl<'a> Judge<'a> {
    /// Whether `n` is at least as long as any digest, is odd and composite, and has no factor below
    /// 2^16.
    fn looks_like_modulus(&mut self, n: &'a BigUint) -> bool {
        let test = || {
            n.bits() >= DIGEST_BITS
                && n.is_odd()
                && prime::small_factor(n, 1 << 16).is_none()
                && !prime::passes_bpsw(n)
        };
        *self.known.entry(n).or_insert_with(test)
    }

    /// Decides from a sample of `column` what its numbers are.
    fn classify(&mut self, column: &[&'a Candidate]) -> ColumnKind {
        let step = column.len().div_ceil(SAMPLE_LEN);
        let sample: Vec<&Candidate> = column.iter().copied().step_by(step).collect();
        let mut likely = sample.clone();
        likely.retain(|candidate| self.looks_like_modulus(&candidate.value));

        // All the numbers of a column are written in the same way, so the first stands for them.
        let first = sample[0].number;
        // In a named file, half of the sample is enough. Elsewhere it takes more than half.
        if self.is_named && is_plain(first) && 2 * likely.len() >= sample.len() {
            return ColumnKind::Moduli;
        }
        if 2 * likely.len() <= sample.len() {
            return ColumnKind::Other;
        }

        let has_convincing_number = first.radix != Radix::Base64
            && likely
                .iter()
                .any(|candidate| candidate.value.bits() >= CONVINCING_BITS);
        if likely.len() >= CONVINCING_COUNT || has_convincing_number {
            return ColumnKind::Moduli;
        }
        ColumnKind::PerhapsModuli
    }

    /// Decides what to do with a number that is in a column of the given `kind`.
    fn verdict(&mut self, candidate: &'a Candidate, kind: ColumnKind) -> Verdict {
        match kind {
            ColumnKind::Moduli => candidate.as_modulus(),
            ColumnKind::PerhapsModuli => self.verdict_among_possible_moduli(candidate),
            ColumnKind::Other => self.verdict_among_other_numbers(candidate),
        }
    }

    fn verdict_among_possible_moduli(&self, candidate: &Candidate) -> Verdict {
        let bits = candidate.value.bits();
        // Signatures in base64 are all over a repository, and one in twenty would be reported.
        let is_likely_signature = !self.is_named && candidate.number.radix == Radix::Base64;
        if bits <= DIGEST_BITS || is_likely_signature {
            return Verdict::Ignore;
        }
        Verdict::Report(Reason::PossibleModulus { bits })
    }

    fn verdict_among_other_numbers(&mut self, candidate: &'a Candidate) -> Verdict {
        let bits = candidate.value.bits();
        if !self.is_named || !is_plain(candidate.number) || bits < REPORTED_BITS {
            return Verdict::Ignore;
        }
        if !self.looks_like_modulus(&candidate.value) {
            return Verdict::Report(Reason::UnlikelyModulus { bits });
        }
        if bits < CONVINCING_BITS {
            return Verdict::Report(Reason::PossibleModulus { bits });
        }
        candidate.as_modulus()
    }
}
