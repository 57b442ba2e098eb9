//! Numbers and lists in spellings that are drawn from a fixed seed. The expected values are the
//! numbers that the generator set out to write.

use num_bigint::BigUint;

use super::values_read;
use crate::operands::Operands;
use crate::shell::Shell;

/// Where a number is written, which decides the spellings that it may have.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// The number is the whole input.
    Alone,
    /// The number is an item of a list.
    InList,
}

/// Draws numbers, and writes them in random spellings.
struct Generator(Operands);

impl Generator {
    /// Draws one of `choices`.
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.below(choices.len())]
    }

    /// Draws a number. Most are short, since those can be mistaken for digit groups and radixes.
    fn number(&mut self) -> BigUint {
        let len = self.pick(&[1, 2, 2, 3, 3, 3, 4, 6, 7, 10, 20, 45]);
        let mut n = BigUint::ZERO;
        for _ in 0..len {
            let digit = self.pick(&[0u8, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
            n = n * 10u8 + digit;
        }
        n
    }

    /// Writes `n` in a random spelling.
    fn spelling(&mut self, n: &BigUint, position: Position) -> String {
        let decimal = n.to_string();
        let space = self.pick(&["", " "]);
        match self.0.below(16) {
            0..=2 => self.grouped(n, position),
            3 => {
                let script = self.pick(&["０１２３４５６７８９", "٠١٢٣٤٥٦٧٨٩", "०१२३४५६७८९"]);
                in_script(&decimal, script)
            }
            4 => format!("{n:#x}"),
            5 => {
                let radix = self.pick(&[2, 8, 10, 16, 36]);
                format!("{radix}#{}", n.to_str_radix(radix))
            }
            6 => below_power_of_two(n, space),
            7 => self.near_primorial(n, space),
            8 => self.scientific(&decimal, position),
            9 => {
                let quote = self.pick(&['"', '\'']);
                format!("{quote}{n}{quote}")
            }
            10 if position == Position::Alone => self.hex_dump(n),
            11 if position == Position::Alone => format!("Modulus={n:X}"),
            12 if decimal.len() > 1 => {
                // bc continues a long number on the next line in this way.
                let (first, rest) = decimal.split_at(1);
                format!("{first}\\\n{rest}")
            }
            _ => decimal,
        }
    }

    /// Writes `n` in groups of three digits, with quotes where the groups would read as a list.
    fn grouped(&mut self, n: &BigUint, position: Position) -> String {
        let digits = n.to_string();
        let separator = self.pick(&["_", "'", "’", "\u{a0}", "\u{2009}", "\u{202f}", ",", " "]);
        let groups: Vec<_> = digits
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(|group| str::from_utf8(group).unwrap())
            .collect();
        let text = groups.join(separator);

        let needs_quotes = match position {
            // Full groups with spaces between them, such as `101 103`, are a list by definition.
            Position::Alone => separator == " " && digits.len().is_multiple_of(3),
            Position::InList => separator == " " || separator == ",",
        };
        if needs_quotes {
            format!("\"{text}\"")
        } else {
            text
        }
    }

    /// Writes `n` as a primorial plus or minus the difference, such as `13# + 1`.
    fn near_primorial(&mut self, n: &BigUint, space: &str) -> String {
        // Most of these bounds are also common radixes.
        let (bound, primorial) =
            self.pick(&[(2, 2u32), (8, 210), (10, 210), (13, 30030), (16, 30030)]);
        if *n < primorial.into() {
            format!("{bound}#{space}-{space}{}", primorial - n)
        } else {
            format!("{bound}#{space}+{space}{}", n - primorial)
        }
    }

    /// Writes all the digits of `decimal` in scientific notation, such as `1.009E+3`.
    fn scientific(&mut self, decimal: &str, position: Position) -> String {
        let point = match position {
            Position::Alone => self.pick(&['.', ',']),
            Position::InList => '.',
        };
        let (first, rest) = decimal.split_at(1);
        format!("{first}{point}{rest}E+{}", rest.len())
    }

    /// Writes `n` in hex over several lines, as bytes with colons or as 32-bit words with spaces.
    fn hex_dump(&mut self, n: &BigUint) -> String {
        let (word_len, prefix, separator, line_break) =
            self.pick(&[(2, "", ":", ":\n    "), (8, "0x", " ", "\n  ")]);

        // Pad to a whole number of words, and to at least four.
        let significant_digits = (n.bits() as usize).div_ceil(4);
        let word_count = significant_digits.div_ceil(word_len).max(4);
        let digits = format!("{n:0len$X}", len = word_count * word_len);

        let words: Vec<_> = digits
            .as_bytes()
            .chunks(word_len)
            .map(|word| str::from_utf8(word).unwrap())
            .collect();
        let words_per_line = 2 + self.0.below(5);
        let lines: Vec<_> = words
            .chunks(words_per_line)
            .map(|line| line.join(separator))
            .collect();
        format!("{prefix}{}", lines.join(line_break))
    }

    /// Writes `numbers` as a list, with random brackets, separators and spellings.
    fn list(&mut self, numbers: &[BigUint]) -> String {
        let (open, close) = self.pick(&[
            ("", ""),
            ("", ""),
            ("[", "]"),
            ("{", "}"),
            ("[\n", "\n]"),
            ("%1 = [", "]~"),
        ]);
        let separator = self.pick(&[
            ",",
            ", ",
            " ",
            ";",
            "\t",
            "\n",
            "\r\n",
            ",\n",
            " # a note\n",
        ]);
        let items: Vec<_> = numbers
            .iter()
            .map(|n| self.spelling(n, Position::InList))
            .collect();
        format!("{open}{}{close}", items.join(separator))
    }
}

/// Rewrites ASCII `digits` in `script`, which holds the characters for 0 to 9 in order.
fn in_script(digits: &str, script: &str) -> String {
    let script: Vec<char> = script.chars().collect();
    digits
        .bytes()
        .map(|digit| script[usize::from(digit - b'0')])
        .collect()
}

/// Writes `n` as a power of two minus the difference, such as `2⁷ - 31`.
fn below_power_of_two(n: &BigUint, space: &str) -> String {
    let exponent = in_script(&n.bits().to_string(), "⁰¹²³⁴⁵⁶⁷⁸⁹");
    let difference = (BigUint::from(1u8) << n.bits()) - n;
    format!("2{exponent}{space}-{space}{difference}")
}

/// Returns whether `part` is `whole` with any number of items left out.
fn is_subsequence(part: &[&str], whole: &[String]) -> bool {
    let mut remaining = whole.iter();
    part.iter().all(|item| remaining.any(|next| next == item))
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn random_spellings_are_read_correctly_or_refused() {
    const CASES: usize = 1500;
    const SOURCES: [&str; 3] = [r#""$(cat n)""#, "@n", "< n"];

    let shell = Shell::new();
    let mut generator = Generator(Operands::new(12));
    let mut refused = 0;
    for case in 0..CASES {
        let count = generator.pick(&[1, 1, 2, 3, 6]);
        let numbers: Vec<_> = (0..count).map(|_| generator.number()).collect();
        let expected: Vec<_> = numbers.iter().map(BigUint::to_string).collect();

        // A single number comes from each source in turn. A list must come from standard input.
        let text = match &numbers[..] {
            [n] => generator.spelling(n, Position::Alone),
            _ => generator.list(&numbers),
        };
        let source = if count == 1 { SOURCES[case % 3] } else { "< n" };
        shell.write("n", &text);

        let script = format!("exec totient isprime --json --method fermat --bases 2 {source}");
        let run = shell.run(&script);
        let read = values_read(&run);
        if run.code == Some(2) && run.err.starts_with("error: ") {
            // The rest of a list is still answered, so those values must be right too.
            assert!(
                is_subsequence(&read, &expected),
                "{text:?} {source}: {read:?}"
            );
            refused += 1;
        } else {
            assert_eq!(read, expected, "{text:?} {source}");
        }
    }

    // Some spellings are ambiguous, but a reader that refused everything must not pass.
    assert!((1..CASES / 10).contains(&refused), "{refused} were refused");
}
