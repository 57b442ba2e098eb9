//! PARI/GP's certificates: a vector of rows `[N, t, s, a, [x, y]]`, or a prime below 2⁶⁴ by itself.
//!
//! Its t and s are Primo's W and S. As in GP, blanks count for nothing and `\\` starts a comment. So does `#`.

use super::common::{candidate, integer, too_many_steps, unreadable};
use crate::num::{BigInt, BigUint};
use crate::proof::certificate::{Certificate, Curve, Group, Model, Row, Step};
use crate::proof::error::Error;
use crate::proof::limits::MAX_STEPS;

/// On one line, which is how GP's `read` wants it.
pub(super) fn write(n: &BigUint, rows: &[Row]) -> String {
    let row = |Row { n, s, w, curve }: &Row| {
        let Model { a, x, y, .. } = curve.model(n);
        format!("[{n}, {w}, {s}, {a}, [{x}, {y}]]")
    };
    match rows {
        [] => format!("{n}\n"),
        _ => format!(
            "[{}]\n",
            rows.iter().map(row).collect::<Vec<_>>().join(", ")
        ),
    }
}

pub(super) fn read(text: &str) -> Result<Certificate, Error> {
    let mut reader = Reader { rest: text };
    reader.certificate().map_err(|reason| {
        let before = if reader.rest.is_empty() {
            text.trim_end()
        } else {
            &text[..text.len() - reader.rest.len()]
        };
        unreadable(1 + before.matches('\n').count(), reason)
    })
}

struct Reader<'a> {
    rest: &'a str,
}

impl Reader<'_> {
    fn certificate(&mut self) -> Result<Certificate, String> {
        let mut steps = Vec::new();
        // GP numbers its results.
        if self.take('%') {
            self.word()?;
            self.expect("=")?;
        }
        let n = match self.peek() {
            Some('[') => {
                self.rows(&mut steps)?;
                steps[0].n.clone().unwrap_or_default()
            }
            Some('0'..='9') => candidate(self.word()?)?,
            Some(_) => return Err("this is neither a Primo certificate nor a PARI vector".into()),
            None => return Err("there is no certificate".into()),
        };
        self.take(';');
        match self.peek() {
            None => Ok(Certificate {
                n,
                steps,
                has_gap: false,
            }),
            Some(_) => Err("there is more after the end of the certificate".into()),
        }
    }

    fn rows(&mut self, steps: &mut Vec<Step>) -> Result<(), String> {
        self.expect("[")?;
        if self.peek().is_some_and(|next| next != '[') {
            return Err(
                "expected a row [N, t, s, a, [x, y]], as primecert(N) makes without a flag".into(),
            );
        }
        while steps.len() < MAX_STEPS {
            steps.push(self.row()?);
            if !self.take(',') {
                return self.expect("]");
            }
        }
        Err(too_many_steps())
    }

    fn row(&mut self) -> Result<Step, String> {
        let mut after = |marks| self.expect(marks).and_then(|()| self.integer());
        let (n, w, s) = (candidate(after("[")?)?, after(",")?, after(",")?);
        let curve = Curve::Through {
            a: after(",")?,
            x: after(",[")?,
            y: after(",")?,
        };
        self.expect("]]")?;
        Ok(Step {
            n: Some(n),
            s,
            group: Group::Elliptic { w, curve },
        })
    }

    /// The next character that counts. A backslash by itself joins two lines.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.rest = self.rest.trim_start();
            self.rest = match self.rest.as_bytes() {
                [b'\\', b'\\', ..] | [b'#', ..] => self.rest.trim_start_matches(|c| c != '\n'),
                [b'\\', b'\r' | b'\n', ..] => &self.rest[1..],
                _ => return self.rest.chars().next(),
            };
        }
    }

    fn take(&mut self, mark: char) -> bool {
        let found = self.peek() == Some(mark);
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn expect(&mut self, marks: &str) -> Result<(), String> {
        match marks.chars().find(|&mark| !self.take(mark)) {
            None => Ok(()),
            Some(mark) if self.rest.is_empty() => {
                Err(format!("the text ends where '{mark}' should follow"))
            }
            Some(mark) => Err(format!(
                "expected '{mark}' in the rows [N, t, s, a, [x, y]]"
            )),
        }
    }

    /// An integer with no blank in it. Outside the rows, a second would be another number.
    fn word(&mut self) -> Result<BigInt, String> {
        let after = self
            .rest
            .trim_start_matches(|c: char| c.is_ascii_alphanumeric());
        let word = &self.rest[..self.rest.len() - after.len()];
        self.rest = after;
        integer(word)
    }

    /// One that a mail or a terminal may have broken across lines.
    fn integer(&mut self) -> Result<BigInt, String> {
        let mut text = String::new();
        while let Some(next) = self
            .peek()
            .filter(|&next| next.is_ascii_alphanumeric() || next == '-')
        {
            text.push(next);
            self.rest = &self.rest[1..];
        }
        integer(&text)
    }
}
