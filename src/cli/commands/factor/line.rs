//! Formatting the line of output for each number, and buffering the lines.
//!
//! For a long list of small numbers, formatting is a large part of the work. So the default style
//! has a fast path for numbers of 64 bits, with its own conversion to decimal.

use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

use crate::cli::error::CliResult;
use crate::cli::io::output;
use crate::factor::{Factorization, factor_word};
use crate::num::BigUint;

/// The longest that lines should wait in the buffer. A reader would notice a longer delay.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);

/// How a factorisation is written. In the two text styles, an unfactored part is in parentheses.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// `360: 2 2 2 3 3 5`, as GNU `factor` prints it.
    Repeated,
    /// `360: 2^3 3^2 5`.
    Exponents,
    /// A JSON object.
    Json,
}

/// Lines that wait to be written to standard output.
pub struct LineBuffer {
    style: Style,
    /// The lines, which are ASCII.
    text: Vec<u8>,
    last_flush: Instant,
}

impl LineBuffer {
    pub fn new(style: Style) -> Self {
        Self {
            style,
            text: Vec::new(),
            last_flush: Instant::now(),
        }
    }

    pub fn is_flush_due(&self) -> bool {
        self.last_flush.elapsed() > FLUSH_INTERVAL
    }

    /// Writes the lines, and empties the buffer even if that fails.
    pub fn flush(&mut self) -> CliResult<()> {
        let text = str::from_utf8(&self.text).expect("the lines are ASCII");
        let write_result = output::print_text(text);
        self.text.clear();
        self.last_flush = Instant::now();
        write_result
    }

    /// Appends the line for `n`, whose factors are known.
    pub fn push_factorisation(&mut self, n: &BigUint, factors: &Factorization) {
        self.push_line(n, factors.primes(), factors.unfactored());
    }

    /// Factors `n` and appends its line. Zero, like 1, is shown with no factors.
    #[inline]
    pub fn factor_and_push(&mut self, n: u64) {
        if self.style == Style::Repeated && n > 0 {
            self.factor_and_push_repeated(n);
        } else {
            self.factor_and_push_any_style(n);
        }
    }

    /// The general path of [`Self::factor_and_push`]. Inlining it would slow the fast path down.
    #[inline(never)]
    fn factor_and_push_any_style(&mut self, n: u64) {
        let mut primes = Vec::new();
        if n > 0 {
            factor_word(n, |prime| primes.push(prime));
        }
        // The primes come in ascending order, so the length of each run is an exponent.
        let runs = primes.chunk_by(u64::eq);
        let powers: Vec<_> = runs.map(|run| (run[0], run.len() as u64)).collect();
        self.push_line(n, &powers, &[]);
    }

    /// The fast path of [`Self::factor_and_push`], for the default style and a positive `n`.
    ///
    /// Most of the time goes to loops whose end the processor cannot predict. So each prime is
    /// written as it is found, with no second loop. The leading twos are written with no loop at
    /// all: seven are copied, and the surplus is cut off.
    #[inline]
    fn factor_and_push_repeated(&mut self, n: u64) {
        const MAX_TWOS: usize = 7;
        const COLON_AND_TWOS: &[u8; 1 + 2 * MAX_TWOS] = b": 2 2 2 2 2 2 2";

        let text = &mut self.text;
        push_decimal(text, n);

        let twos = (n.trailing_zeros() as usize).min(MAX_TWOS);
        text.extend_from_slice(COLON_AND_TWOS);
        text.truncate(text.len() - " 2".len() * (MAX_TWOS - twos));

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

    /// Appends a line. `primes` and `unfactored` hold each factor with its exponent.
    fn push_line<N: Display>(
        &mut self,
        n: impl Display,
        primes: &[(N, u64)],
        unfactored: &[(N, u64)],
    ) {
        // Writing to a `Vec` cannot fail.
        if self.style == Style::Json {
            let factors = format_json_objects("prime", primes);
            let unfactored = format_json_objects("n", unfactored);
            let _ = writeln!(
                self.text,
                r#"{{"n":"{n}","factors":[{factors}],"unfactored":[{unfactored}]}}"#
            );
        } else {
            let factors = format_factors(primes, unfactored, self.style);
            let _ = writeln!(self.text, "{n}:{factors}");
        }
    }
}

/// Formats factors in one of the text styles, with a space before each.
pub fn format_factors<N: Display>(
    primes: &[(N, u64)],
    unfactored: &[(N, u64)],
    style: Style,
) -> String {
    let mut text = String::new();
    for (prime, exponent) in primes {
        text += &format_power(&format!(" {prime}"), *exponent, style);
    }
    for (part, exponent) in unfactored {
        text += &format_power(&format!(" ({part})"), *exponent, style);
    }
    text
}

/// Formats a power of `base`, which includes its leading space.
fn format_power(base: &str, exponent: u64, style: Style) -> String {
    if style == Style::Exponents && exponent > 1 {
        return format!("{base}^{exponent}");
    }
    base.repeat(exponent as usize)
}

/// Formats each power as a JSON object whose base is the member `base_name`, with commas between.
fn format_json_objects(base_name: &str, powers: &[(impl Display, u64)]) -> String {
    let mut objects = Vec::with_capacity(powers.len());
    for (base, exponent) in powers {
        objects.push(format!(
            r#"{{"{base_name}":"{base}","exponent":{exponent}}}"#
        ));
    }
    objects.join(",")
}

/// Appends `n` in decimal, as `write!` would, but faster.
///
/// Eight digits are computed at once in the bytes of one word (SWAR), with no branch on how many of
/// them are leading zeros.
#[inline(always)]
fn push_decimal(text: &mut Vec<u8>, n: u64) {
    const TEN_TO_THE_8: u64 = 100_000_000;
    const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

    let has_upper_digits = n >= TEN_TO_THE_8;
    if has_upper_digits {
        push_upper_digits(text, n / TEN_TO_THE_8);
    }

    // Split the low eight digits into two lanes of four digits, then four lanes of two, then eight
    // lanes of one. The more significant part always goes in the lower lane, so the bytes end up in
    // reading order. All lanes are divided at once: (x·10486) >> 20 is x/100 for x < 10⁴, and
    // (x·103) >> 10 is x/10 for x < 100. Each mask drops what was shifted in from the next lane.
    let quads = (n % TEN_TO_THE_8 / 10_000) | (n % 10_000) << 32;
    let hundreds = ((quads * 10_486) >> 20) & 0x7f_0000_007f;
    let pairs = hundreds | (quads - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | (pairs - 10 * tens) << 8;

    // The leading zeros are the lowest bytes. Setting a bit in the last digit keeps it if n is 0.
    let leading_zeros = if has_upper_digits {
        0
    } else {
        (digits | 1 << 56).trailing_zeros() / 8
    };

    // Copying eight bytes and cutting off the surplus is faster than a copy of variable length.
    let ascii = (digits | ASCII_ZEROS) >> (8 * leading_zeros);
    text.extend_from_slice(&ascii.to_le_bytes());
    text.truncate(text.len() - leading_zeros as usize);
}

/// Appends the digits above the low eight. The recursion goes through this function, so that
/// [`push_decimal`] itself can always be inlined.
#[inline(never)]
fn push_upper_digits(text: &mut Vec<u8>, upper: u64) {
    push_decimal(text, upper);
}
