//! The line for each number: as GNU `factor` prints it, or as JSON.

use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

use crate::cli::failure::Outcome;
use crate::cli::io::output;
use crate::factor::{Factorization, factor_word};
use crate::num::BigUint;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Repeated,
    Exponents,
    Json,
}

/// Lines that wait to be written.
pub struct Lines {
    style: Style,
    text: Vec<u8>,
    flushed: Instant,
}

impl Lines {
    pub fn new(style: Style) -> Self {
        Self {
            style,
            text: Vec::new(),
            flushed: Instant::now(),
        }
    }

    /// Whether a reader has been kept waiting long enough to notice.
    pub fn is_due(&self) -> bool {
        self.flushed.elapsed() > Duration::from_millis(100)
    }

    pub fn flush(&mut self) -> Outcome<()> {
        let written = output::print_text(str::from_utf8(&self.text).expect("the lines are ASCII"));
        self.text.clear();
        self.flushed = Instant::now();
        written
    }

    /// Factors `n` too.
    #[inline]
    pub fn word(&mut self, n: u64) {
        if self.style == Style::Repeated && n > 0 {
            return self.plain_word(n);
        }
        let mut primes = Vec::new();
        if n > 0 {
            factor_word(n, |prime| primes.push(prime));
        }
        let powers = primes
            .chunk_by(u64::eq)
            .map(|run| (run[0], run.len() as u64));
        self.line(n, &powers.collect::<Vec<_>>(), &[]);
    }

    /// The case where speed shows. Most of the time goes to loops whose end cannot be predicted, so the primes are
    /// written as they are found, and the first twos all at once.
    #[inline]
    fn plain_word(&mut self, n: u64) {
        let (text, twos) = (&mut self.text, n.trailing_zeros().min(7) as usize);
        push_decimal(text, n);
        text.extend_from_slice(b": 2 2 2 2 2 2 2");
        text.truncate(text.len() - 2 * (7 - twos));
        factor_word(
            n >> twos,
            #[inline(always)]
            |prime| {
                text.push(b' ');
                push_decimal(text, prime);
            },
        );
        text.push(b'\n');
    }

    pub fn number(&mut self, n: &BigUint, factors: &Factorization) {
        self.line(n, factors.primes(), factors.unfactored());
    }

    fn line<N: Display>(&mut self, n: impl Display, primes: &[(N, u64)], unfactored: &[(N, u64)]) {
        let _ = match self.style {
            Style::Json => writeln!(
                self.text,
                r#"{{"n":"{n}","factors":[{}],"unfactored":[{}]}}"#,
                objects("prime", primes),
                objects("n", unfactored)
            ),
            style => writeln!(self.text, "{n}:{}", powers(primes, unfactored, style)),
        };
    }
}

/// Each with a space before it.
pub fn powers<N: Display>(primes: &[(N, u64)], unfactored: &[(N, u64)], style: Style) -> String {
    let primes = primes
        .iter()
        .map(|(prime, exponent)| (format!(" {prime}"), *exponent));
    let unfactored = unfactored
        .iter()
        .map(|(part, exponent)| (format!(" ({part})"), *exponent));
    let power = |(base, exponent): (String, u64)| match style {
        Style::Exponents if exponent > 1 => format!("{base}^{exponent}"),
        _ => base.repeat(exponent as usize),
    };
    primes.chain(unfactored).map(power).collect()
}

fn objects(name: &str, powers: &[(impl Display, u64)]) -> String {
    let object =
        |(base, exponent): &(_, u64)| format!(r#"{{"{name}":"{base}","exponent":{exponent}}}"#);
    powers.iter().map(object).collect::<Vec<_>>().join(",")
}

/// What `write!` does, eight digits at a time and without a branch on how many there are.
#[inline(always)]
fn push_decimal(text: &mut Vec<u8>, n: u64) {
    const EIGHT: u64 = 100_000_000;
    if n >= EIGHT {
        push_long(text, n / EIGHT);
    }
    // The word is split into two parts of four digits, then four of two, then eight of one.
    let fours = (n % EIGHT / 10_000) | (n % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | (twos - 10 * tens) << 8;
    let zeros = if n >= EIGHT {
        0
    } else {
        (digits | 1 << 56).trailing_zeros() / 8
    };
    text.extend_from_slice(
        &((digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros)).to_le_bytes(),
    );
    text.truncate(text.len() - zeros as usize);
}

#[inline(never)]
fn push_long(text: &mut Vec<u8>, upper: u64) {
    push_decimal(text, upper);
}
