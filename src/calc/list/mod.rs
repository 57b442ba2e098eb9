//! Cutting a list of numbers into *items*, each the text of one number or expression.
//!
//! A list may be a column of digits, a spreadsheet's export, or the output of Python or PARI/GP. It
//! is read as a stream, so it may be endless. Text that could be either one number or several, such
//! as `101,103`, is refused and not guessed at. Every character ends up in an item, a separator, a
//! comment or an error.
//!
//! Most such doubts are about *groups*: the runs of digits between the thousands separators of
//! `1,000,003` or `1 000 003`. A group is *padded* if it starts with a zero, which is a sign that
//! it is no number of its own. A *blank* is a space or a tab.
//!
//! A [`Splitter`] takes the text, and reports what it finds to a [`Sink`]. There are three levels:
//!
//! 1. [`lines`] handles the header, comments, and numbers that continue over several lines.
//! 2. [`brackets`] handles semicolons and the brackets of lists, and leaves *segments* of text.
//! 3. [`items`] splits each segment at its commas and blanks.
//!
//! [`partial`] finds how much of an unfinished line can be split already, [`nesting`] tracks an
//! item's own brackets and quotes, and [`sink`] defines the receiver of the results.

mod brackets;
mod items;
mod lines;
mod nesting;
mod partial;
mod sink;

pub use lines::Splitter;
pub use sink::Sink;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calc::error::{Cause, Error};

    /// A sink that writes down what it receives. `BLANKS` is its [`Sink::BLANKS_SEPARATE`].
    #[derive(Default)]
    struct Recorder<const BLANKS: bool> {
        /// The text of each item, and a word in angle brackets for everything else.
        events: Vec<String>,
        /// The line of each event.
        lines: Vec<u64>,
    }

    impl<const BLANKS: bool> Recorder<BLANKS> {
        fn record(&mut self, event: &str, line: u64) {
            self.events.push(event.to_owned());
            self.lines.push(line);
        }
    }

    impl<const BLANKS: bool> Sink for Recorder<BLANKS> {
        type FatalError = Error;
        const BLANKS_SEPARATE: bool = BLANKS;

        fn item(&mut self, text: &str, line: u64) -> Result<(), Error> {
            self.record(text, line);
            Ok(())
        }

        fn unreadable(&mut self, error: Error, line: u64) -> Result<(), Error> {
            match error.cause {
                Some(Cause::Heading) => self.record("<heading>", line),
                _ => self.record("<error>", line),
            }
            Ok(())
        }

        fn warning(&mut self, _: String, line: u64) {
            self.record("<warning>", line);
        }

        fn header(&mut self, _: &str, line: u64) {
            self.record("<header>", line);
        }
    }

    /// Splits `text`, which arrives `chunk_len` characters at a time.
    fn split_in_chunks(text: &str, chunk_len: usize, skip_header: bool) -> Recorder<false> {
        let mut splitter = Splitter::new(skip_header);
        let mut recorder = Recorder::default();
        let mut buffer = String::new();
        let characters: Vec<_> = text.chars().collect();
        for chunk in characters.chunks(chunk_len) {
            buffer.extend(chunk);
            let used_len = splitter.split(&buffer, false, &mut recorder).unwrap();
            buffer.drain(..used_len);
        }
        splitter.split(&buffer, true, &mut recorder).unwrap();
        recorder
    }

    /// Checks that each text gives its events, which have a `|` between them, however it arrives.
    #[track_caller]
    fn assert_events(cases: &[(&str, &str)]) {
        for (text, expected) in cases {
            for chunk_len in [1, 3, usize::MAX] {
                let events = split_in_chunks(text, chunk_len, false).events.join("|");
                assert_eq!(events, *expected, "{text:?} in chunks of {chunk_len}");
            }
        }
    }

    #[test]
    fn every_separator_separates() {
        assert_events(&[
            ("2\n3;5,7\t11  13, 17\n", "2|3|5|7|11|13|17"),
            ("101 103 107", "101|103|107"),
            ("01 02 03", "01|02|03"),
            ("5 -1", "5|-1"),
            ("\"2\",=\"3\" '5',,\"\"", "2|3|5"),
            ("# primes\n2 # even\n\n3", "2|3"),
        ]);
    }

    #[test]
    fn an_expression_is_one_item() {
        assert_events(&[
            ("2^61 - 1, 7", "2^61 - 1|7"),
            ("gcd(4, 6) (2 + 3)", "gcd(4, 6)|(2 + 3)"),
            ("{+, 1, 2} 1.5 E60", "{+, 1, 2}|1.5 E60"),
            ("\"1,000\" 1'009,1'013", "1,000|1'009|1'013"),
            ("5# 7#", "5#|7#"),
            ("2^10 mod 7 5", "2^10 mod 7|5"),
        ]);
    }

    #[test]
    fn the_brackets_of_a_list_are_dropped() {
        assert_events(&[
            ("%1 = [2, [3, 5]]~", "2|3|5"),
            ("primes = (2,\n 3)", "2|3"),
            ("{2, 3} Vec([5]) c(7, 11)", "2|3|5|7|11"),
            ("[101,103] [97 101]", "101|103|97|101"),
            ("[2, 3", "2|3|<error>"),
            ("[2^61]-1", "2^61|<error>"),
        ]);
    }

    #[test]
    fn text_that_could_be_one_number_is_refused() {
        for text in [
            "101,103,107",
            "2 147 483 647",
            "1 0000 0007",
            "[1,000]",
            "(101,103)",
            "2,30584E+18",
            "97,00",
            "1'234,5",
            "2^61 -1",
            "0x12345678 12345678",
            "7FFFFFFF FFFFFFFF",
        ] {
            assert_events(&[(text, "<error>")]);
        }
        assert_events(&[("89,97,101", "<warning>|89|97|101")]);
    }

    #[test]
    fn the_reading_continues_after_an_error() {
        assert_events(&[("2;97,00;3\n5,#N/A,7", "2|<error>|3|5|<error>|7")]);
    }

    #[test]
    fn a_number_may_span_lines() {
        assert_events(&[
            ("12\\\n34\n5", "1234|5"),
            ("modulus:\n 00:c3:\n\n 5f:01\n7", "00:c3:5f:01|7"),
            (
                "0x7FFFFFFF FFFFFFFF\nFFFFFFFF\n\n7",
                "0x7FFFFFFF FFFFFFFF FFFFFFFF|7",
            ),
            ("12\\\n", "<error>"),
            ("00:c3:\n7", "<error>|7"),
        ]);
    }

    #[test]
    fn an_item_has_the_line_on_which_it_starts() {
        let recorder = split_in_chunks("2\n3\n\n1\\\n1 13\n17\n", usize::MAX, false);
        assert_eq!(recorder.events, ["2", "3", "11", "13", "17"]);
        assert_eq!(recorder.lines, [1, 2, 4, 4, 6]);
    }

    #[test]
    fn a_heading_is_refused_unless_it_is_skipped() {
        assert_events(&[("id;value\n1;97", "<heading>|1|97"), ("pi\n2", "pi|2")]);

        for chunk_len in [1, usize::MAX] {
            let recorder = split_in_chunks("sep=;\n# note\nid;value\n1;97", chunk_len, true);
            assert_eq!(recorder.events, ["<header>", "1", "97"]);
        }
    }

    #[test]
    fn a_sink_may_ask_for_every_blank_to_separate() {
        let mut recorder = Recorder::<true>::default();
        let text = "1 000 2^3 -1 (2 + 3)";
        Splitter::default()
            .split(text, true, &mut recorder)
            .unwrap();
        assert_eq!(recorder.events, ["1", "000", "2^3", "-1", "(2 + 3)"]);
    }

    #[test]
    fn a_long_line_is_split_before_it_ends() {
        let text = format!("[{}", "97, ".repeat(5000));
        let mut recorder = Recorder::<false>::default();
        let used_len = Splitter::default()
            .split(&text, false, &mut recorder)
            .unwrap();

        assert!(used_len > text.len() / 2);
        assert_eq!(recorder.events, vec!["97"; used_len / "97, ".len()]);
    }

    #[test]
    fn a_long_line_is_never_cut_inside_a_number() {
        let assert_same_as_whole = |text: &str, chunk_len: usize| {
            let whole = split_in_chunks(text, usize::MAX, false).events;
            let chunked = split_in_chunks(text, chunk_len, false).events;
            assert!(
                chunked == whole,
                "{:?} in chunks of {chunk_len}",
                &text[..20]
            );
        };
        for piece in [
            "1 009, ",
            "101 103, ",
            "5 mod 3 ",
            "1.5 E60, ",
            "1.5 E60 ",
            "1.5  E60\t",
        ] {
            for chunk_len in 4200..4210 {
                assert_same_as_whole(&piece.repeat(1500), chunk_len);
            }
        }

        // One number in groups, wherever it stands among plain ones, is refused.
        for position in 45..60 {
            let text = format!("{}1 009 {}", "5 ".repeat(position), "5 ".repeat(3000));
            let events = split_in_chunks(&text, 4200, false).events;
            assert!(events.iter().any(|event| event == "<error>"), "{position}");
        }
    }

    #[test]
    fn endless_nesting_stops_the_reading() {
        let mut recorder = Recorder::<false>::default();
        assert!(
            Splitter::default()
                .split(&"[".repeat(257), true, &mut recorder)
                .is_err()
        );
    }
}
