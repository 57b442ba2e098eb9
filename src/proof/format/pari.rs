//! PARI/GP's certificate format.
//!
//! A certificate is a vector with one row per step, or just the number if that is a prime below
//! 2⁶⁴:
//!
//! ```text
//! [[N, t, s, a, [x, y]], [N, t, s, a, [x, y]], …]
//! ```
//!
//! Every step is elliptic, and its t and s are what Primo calls W and S. As in GP, white space is
//! ignored and `\\` starts a comment. So does `#`.

use super::common::{MAX_STEPS, parse_integer, to_candidate, too_many_steps, unreadable};
use crate::num::{BigInt, BigUint};
use crate::proof::certificate::{Certificate, Curve, CurveStep, ExplicitCurve, Group, Step};
use crate::proof::error::Error;

/// Writes a certificate, on one line because GP's `read` needs that.
pub(super) fn write(n: &BigUint, steps: &[CurveStep]) -> String {
    if steps.is_empty() {
        return format!("{n}\n");
    }
    let rows: Vec<String> = steps.iter().map(write_row).collect();
    format!("[{}]\n", rows.join(", "))
}

fn write_row(step: &CurveStep) -> String {
    let CurveStep { n, s, w, curve } = step;
    let ExplicitCurve { a, x, y, .. } = curve.to_explicit(n);
    format!("[{n}, {w}, {s}, {a}, [{x}, {y}]]")
}

/// Reads a certificate, which must be all that `text` holds apart from comments.
pub(super) fn read(text: &str) -> Result<Certificate, Error> {
    let mut parser = Parser { rest: text };
    parser
        .certificate()
        .map_err(|reason| unreadable(line_number(text, parser.rest), reason))
}

/// Returns the line of `text` on which its tail `rest` starts. If nothing is left, that is the last
/// line that is not blank.
fn line_number(text: &str, rest: &str) -> usize {
    let consumed = if rest.is_empty() {
        text.trim_end()
    } else {
        &text[..text.len() - rest.len()]
    };
    1 + consumed.matches('\n').count()
}

/// A recursive-descent parser. When a method fails, `rest` shows where.
struct Parser<'a> {
    /// The text that has not been read yet.
    rest: &'a str,
}

impl Parser<'_> {
    fn certificate(&mut self) -> Result<Certificate, String> {
        // At its prompt, GP prints a label such as `%1 =` before a result.
        if self.accept('%') {
            self.unbroken_integer()?;
            self.expect("=")?;
        }

        let (n, steps) = match self.peek() {
            Some('[') => {
                let steps = self.rows()?;
                let n = steps[0].n.clone().expect("every row states its N");
                (n, steps)
            }
            Some('0'..='9') => (to_candidate(self.unbroken_integer()?)?, Vec::new()),
            Some(_) => return Err("this is neither a Primo certificate nor a PARI vector".into()),
            None => return Err("there is no certificate".into()),
        };

        self.accept(';');
        if self.peek().is_some() {
            return Err("there is more after the end of the certificate".into());
        }
        Ok(Certificate {
            n,
            steps,
            has_missing_step: false,
        })
    }

    /// Reads a vector of one or more rows.
    fn rows(&mut self) -> Result<Vec<Step>, String> {
        self.expect("[")?;
        if self.peek().is_some_and(|next| next != '[') {
            return Err(
                "expected a row [N, t, s, a, [x, y]], as primecert(N) makes without a flag".into(),
            );
        }

        let mut steps = Vec::new();
        while steps.len() < MAX_STEPS {
            steps.push(self.row()?);
            if !self.accept(',') {
                self.expect("]")?;
                return Ok(steps);
            }
        }
        Err(too_many_steps())
    }

    /// Reads one row, `[N, t, s, a, [x, y]]`.
    fn row(&mut self) -> Result<Step, String> {
        let n = to_candidate(self.integer_after("[")?)?;
        let w = self.integer_after(",")?;
        let s = self.integer_after(",")?;
        let a = self.integer_after(",")?;
        let x = self.integer_after(",[")?;
        let y = self.integer_after(",")?;
        self.expect("]]")?;

        let curve = Curve::ThroughPoint { a, x, y };
        Ok(Step {
            n: Some(n),
            s,
            group: Group::Elliptic { w, curve },
        })
    }

    /// Reads the `punctuation` and then an integer within a row.
    ///
    /// The integer may contain white space, since a mail or a terminal may have broken it across
    /// lines.
    fn integer_after(&mut self, punctuation: &str) -> Result<BigInt, String> {
        self.expect(punctuation)?;

        let mut text = String::new();
        while let Some(next) = self.peek()
            && (next.is_ascii_alphanumeric() || next == '-')
        {
            text.push(next);
            self.rest = &self.rest[1..];
        }
        parse_integer(&text)
    }

    /// Reads an integer that ends at white space. Outside the rows, any digits after that would be
    /// another number.
    fn unbroken_integer(&mut self) -> Result<BigInt, String> {
        let len = self
            .rest
            .find(|c: char| !c.is_ascii_alphanumeric())
            .unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(len);
        self.rest = rest;
        parse_integer(word)
    }

    /// Skips white space and comments, and returns the next character without consuming it.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.rest = self.rest.trim_start();
            self.rest = match self.rest.as_bytes() {
                // A comment runs to the end of its line.
                [b'\\', b'\\', ..] | [b'#', ..] => self.rest.trim_start_matches(|c| c != '\n'),
                // A backslash at the end of a line joins it to the next.
                [b'\\', b'\r' | b'\n', ..] => &self.rest[1..],
                _ => return self.rest.chars().next(),
            };
        }
    }

    /// Consumes `mark` if it comes next, and returns whether it did.
    fn accept(&mut self, mark: char) -> bool {
        if self.peek() != Some(mark) {
            return false;
        }
        self.rest = &self.rest[mark.len_utf8()..];
        true
    }

    /// Consumes each character of `punctuation` in turn, or fails at the first that is not there.
    fn expect(&mut self, punctuation: &str) -> Result<(), String> {
        for mark in punctuation.chars() {
            if self.accept(mark) {
                continue;
            }
            if self.rest.is_empty() {
                return Err(format!("the text ends where '{mark}' should follow"));
            }
            return Err(format!(
                "expected '{mark}' in the rows [N, t, s, a, [x, y]]"
            ));
        }
        Ok(())
    }
}
