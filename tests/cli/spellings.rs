//! A number is read as it was meant, or it is refused. It is never read as another.

use num_bigint::BigUint;

use crate::operands::Operands;
use crate::shell::{Run, Shell};

/// The numbers that `isprime --json` read.
fn values(run: &Run) -> Vec<&str> {
    run.out
        .lines()
        .map(|line| line.split('"').nth(3).unwrap())
        .collect()
}

/// `text` as an argument, in a file and on standard input.
fn each_way(shell: &Shell, text: &str) -> [Run; 3] {
    shell.write("n", text);
    [r#""$(cat n)""#, "@n", "- < n"].map(|way| shell.run(&format!("totient isprime --json {way}")))
}

fn listed(shell: &Shell, text: &str) -> Run {
    shell.write("list", text);
    shell.run("totient isprime --json < list")
}

#[test]
fn a_spelling_means_the_same_wherever_it_stands() {
    let shell = Shell::new();
    for (value, spellings) in [
        (
            "30031",
            &[
                "13#+1",
                "13# + 1",
                "16#+1",
                "(6+7)#+1 # Euclid",
                "１３＃＋１",
            ][..],
        ),
        ("30029", &["13#-1", "16#-1", "13# − 1"]),
        ("30030", &["13#", "13# # note"]),
        (
            "97",
            &[
                "97 # note",
                "97# note",
                "97 #25",
                "97# 25th prime",
                "# -1\n97",
                "97 # = 100 - 3",
            ],
        ),
        (
            "97",
            &[
                "９７",
                "٩٧",
                "९७",
                "𝟗𝟕",
                "\u{202d}97\u{202c}",
                "\"97\"",
                "'97'",
                "=\"97\"",
                "“97”",
                "16#61#",
            ],
        ),
        ("101", &["101#note", "16#64#+1"]),
        (
            "104729",
            &[
                "104\u{a0}729",
                "104\u{2009}729",
                "104\u{202f}729",
                "104’729",
                "١٠٤٬٧٢٩",
            ],
        ),
        (
            "1000003",
            &[
                "1'000'003",
                "1\u{a0}000\u{a0}003",
                "10⁶+3",
                "1_000_003",
                "\"1,000,003\"",
            ],
        ),
        ("2147483647", &["2³¹-1", "2³¹ − 1", "2⁻¹*2³²-1"]),
        (
            "12803841",
            &[
                "Modulus=C35F01",
                "00:c3:5f:01",
                "modulus:\n    00:c3:5f:\n    01\n",
                "1280\\\n3841",
            ],
        ),
        (
            "9223372036854775807",
            &[
                "0x7FFFFFFF FFFFFFFF",
                "0x7F FF FF FF\n  FF FF FF FF\n",
                "0x7FFF FFFF\nFFFF FFFF",
            ],
        ),
        (
            "170141183460469231731687303715884105727",
            &["  0x7FFFFFFF FFFFFFFF\n    FFFFFFFF FFFFFFFF\n\n# the end\n"],
        ),
    ] {
        for spelling in spellings {
            for run in each_way(&shell, spelling) {
                assert_eq!((values(&run), &*run.err), (vec![value], ""), "{spelling:?}");
            }
        }
    }
}

#[test]
fn no_input_is_judged_by_a_part_of_it() {
    let shell = Shell::new();
    for spelling in [
        "16#-ff",
        "16#-11",
        "16# ff",
        "16# 11 # note",
        "256#ff",
        "100#12",
        "13 #+1",
        "13 # + 1",
        "13#(2)",
        "13# x 2 + 1",
        "13# mod 7",
        "1280\\\n",
        "#WERT!",
        "#NV",
        "16#FF#E2",
        "2³!",
        "2³4",
        "101₂",
        "2,30584E+18",
        "2,3E+18",
        "97,00",
        "1\u{2009}0000\u{2009}0003",
        "1280\\",
        "00:c3:5f:01:",
        "0x12345678 12345678",
        "FFFFFFFF 29024E08\n21683402 C90FDAA2",
        "\u{202e}97",
        "#N/A",
    ] {
        for run in each_way(&shell, spelling) {
            assert_eq!((run.code, values(&run)), (Some(2), vec![]), "{spelling:?}");
        }
    }
    shell.fails("totient isprime '9\u{2062}7'", 2, &["U+2062"]);
    shell.fails(
        r"printf '0x11\n1009\n' > n; totient isprime @n",
        2,
        &["more than one"],
    );
}

#[test]
fn a_number_that_may_have_lost_digits_gets_a_warning() {
    let shell = Shell::new();
    for (spelling, value, warning) in [
        ("2.30584E+18", "2305840000000000000", "digits may be lost"),
        (
            "2.305843009213694e18",
            "2305843009213694000",
            "digits may be lost",
        ),
        ("1.60694 E20", "160694000000000000000", "digits may be lost"),
        ("2.000", "2", "if the point groups digits"),
    ] {
        for run in each_way(&shell, spelling) {
            assert_eq!(values(&run.says(&["warning: ", warning])), [value]);
        }
    }
    assert_eq!(
        listed(&shell, "1e23\n2.5e9\n1.04729E+05\n1E+18+3\n7.0\n").err,
        ""
    );
    assert_eq!(listed(&shell, "1.5E+12\n2.5E+12\n").err.lines().count(), 1);
}

#[test]
fn a_list_that_could_be_a_number_in_lakhs_gets_a_warning() {
    let shell = Shell::new();
    assert_eq!(
        values(&listed(&shell, "12,34,567\n").says(&["warning: ", "Indian"])),
        ["12", "34", "567"]
    );
    assert_eq!(
        listed(
            &shell,
            "[89,97,101]\n89, 97, 101\n2,3,101\n89,97,101,1009\n"
        )
        .err,
        ""
    );
}

#[test]
fn lists_as_other_programs_write_them() {
    let shell = Shell::new();
    for text in [
        "[2, 3, 101, 103]",
        "[2,3,101,103]",
        r#"["2", "3", "101", "103"]"#,
        "['2','3','101','103']",
        "{2, 3, 101, 103}",
        "(2, 3, 101, 103)",
        "[\n  2,\n  3,\n  101,\n  103\n]\n",
        "[[2, 3], [101,103]]",
        "[(2, 3), (101, 103,)] # pairs",
        "%1 = [2, 3; 101, 103]~",
        "\x1b[0;35m[2, 3, 101, 103]\x1b[0m\n",
        "sep=;\n2;3\n101;103\n",
        "Vecsmall([2, 3, 101, 103])",
        "primes = [2, 3,\n  101, 103];",
        "[  2   3 101 103]",
        "array([  2,   3, 101, 103])",
        "[np.int64(2), np.uint8(3), mpz(101), mpz(103)]",
        "########\n2, 3 ## two\n101, 103, # and two more",
        "2\t3\n\t101\t\t103\n",
        "\"2\";\"3\";\"\"\n=\"101\" =\"103\"\n",
        "２，３、 １０１； １０３",
        "2\u{a0}3\u{a0}101\u{a0}103",
        "2#, {+, 3} [101] (100+3)",
    ] {
        let run = listed(&shell, text);
        assert_eq!(
            (values(&run), &*run.err),
            (vec!["2", "3", "101", "103"], ""),
            "{text:?}"
        );
    }
    assert_eq!(values(&listed(&shell, "3# 5# 7#+1")), ["6", "30", "211"]);
    assert_eq!(values(&listed(&shell, "\"1 009\"")), ["1009"]);
    for (text, complaint) in [
        ("[2, 3, 9", "no ']'"),
        ("[2^61]-1", "follows the end"),
        ("[1,000,003]", "in groups"),
        ("[1 234, 5 678]", "in groups"),
        ("(101,103)", "in groups"),
        ("2 147 483 645 + 2", "in groups"),
        ("1 0000 0007", "in groups"),
        ("1\u{a0}234,5", "decimal comma"),
        ("13# +1", "one expression"),
        ("1e9 +7", "one expression"),
        ("2,#WERT!,3", "a spreadsheet shows"),
        ("97,########,91", "a spreadsheet shows"),
        ("97;###", "a spreadsheet shows"),
        ("#¡VALOR!", "a spreadsheet shows"),
        (&"[".repeat(257), "256 levels"),
    ] {
        listed(&shell, text).exits(2).says(&["line 1", complaint]);
    }
}

#[test]
fn a_list_in_brackets_streams() {
    let shell = Shell::new();
    for (open, each, close) in [
        ("[", r#""&","#, "]"),
        ("{", "&, ", "}"),
        ("(", "&, ", ")"),
        ("\\033[0;35mVecsmall([", "&, ", "])"),
    ] {
        let list = format!(
            "(printf '{open}'; seq 2 700000 | sed 's/.*/{each}/' | tr -d '\\n'; echo '{close}')"
        );
        assert_eq!(
            shell
                .ok(&format!("{list} | totient isprime --only prime | wc -l"))
                .trim(),
            "56543"
        );
    }
}

#[test]
fn a_title_row_is_named_and_can_be_passed_over() {
    let shell = Shell::new();
    for title in [
        "n",
        "Primes of 2024",
        "\"Value (n)\",\"Next\"",
        "# from the survey\n\ncandidates:",
    ] {
        let run = listed(&shell, &format!("{title}\n7\n11\n"))
            .exits(2)
            .says(&["heading", "--skip-header"]);
        assert_eq!(
            (values(&run), run.err.matches("error:").count()),
            (vec!["7", "11"], 1)
        );
        assert_eq!(
            shell
                .run("totient isprime --skip-header < list")
                .exits(0)
                .prints("7: prime\n11: prime\n")
                .err,
            ""
        );
    }
    shell
        .run("seq 2 3 | totient isprime --skip-header")
        .prints("3: prime\n")
        .says(&["warning", "a number"]);
    shell
        .run(r"printf '#,n\n1,91\n' | totient isprime --skip-header")
        .says(&["warning", "a number"]);
    shell.fails("totient isprime --skip-header 7", 2, &["standard input"]);
}

#[test]
fn a_dash_is_standard_input() {
    let shell = Shell::new();
    for (command, result) in [
        ("isprime -", "7: prime"),
        ("nextprime -", "11"),
        ("gcd 21 -", "7"),
        ("calc -", "7"),
    ] {
        assert_eq!(shell.ok(&format!("echo 7 | totient {command}")), result);
    }
}

/// Writes numbers and lists at random.
struct Scribe(Operands);

impl Scribe {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.below(choices.len())]
    }

    /// Most are short, since those can be mistaken for groups and radixes.
    fn number(&mut self) -> BigUint {
        let len = self.pick(&[1, 2, 2, 3, 3, 3, 4, 6, 7, 10, 20, 45]);
        (0..len).fold(BigUint::ZERO, |n, _| {
            n * 10u8 + self.pick(&[0u8, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9])
        })
    }

    /// In a list, what the manual makes a separator is not used for a group unless it says so by its shape.
    fn grouped(&mut self, n: &BigUint, alone: bool) -> String {
        let (digits, separator) = (
            n.to_string(),
            self.pick(&["_", "'", "’", "\u{a0}", "\u{2009}", "\u{202f}", ",", " "]),
        );
        let is_list = separator == " " && digits.len().is_multiple_of(3);
        let groups: Vec<_> = digits
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(|group| str::from_utf8(group).unwrap())
            .collect();
        let text = groups.join(separator);
        if is_list || !alone && [",", " "].contains(&separator) {
            format!("\"{text}\"")
        } else {
            text
        }
    }

    fn hex_dump(&mut self, n: &BigUint) -> String {
        let (width, prefix, gap, line_end) =
            self.pick(&[(2, "", ":", ":\n    "), (8, "0x", " ", "\n  ")]);
        let digits = format!(
            "{n:0len$X}",
            len = (n.bits() as usize)
                .div_ceil(4)
                .next_multiple_of(width)
                .max(4 * width)
        );
        let words: Vec<_> = digits
            .as_bytes()
            .chunks(width)
            .map(|word| str::from_utf8(word).unwrap())
            .collect();
        let lines: Vec<_> = words
            .chunks(2 + self.0.below(5))
            .map(|line| line.join(gap))
            .collect();
        format!("{prefix}{}", lines.join(line_end))
    }

    /// `alone` is for a number that has its lines to itself.
    fn spelling(&mut self, n: &BigUint, alone: bool) -> String {
        let (decimal, gap) = (n.to_string(), self.pick(&["", " "]));
        let in_script = |digits: &str, script: &str| -> String {
            digits
                .bytes()
                .map(|digit| script.chars().nth(usize::from(digit - b'0')).unwrap())
                .collect()
        };
        match self.0.below(16) {
            0..=2 => self.grouped(n, alone),
            3 => in_script(
                &decimal,
                self.pick(&["０１２３４５６７８９", "٠١٢٣٤٥٦٧٨٩", "०१२३४५६७८९"]),
            ),
            4 => format!("{n:#x}"),
            5 => {
                let radix = self.pick(&[2, 8, 10, 16, 36]);
                format!("{radix}#{}", n.to_str_radix(radix))
            }
            6 => {
                let power = in_script(&n.bits().to_string(), "⁰¹²³⁴⁵⁶⁷⁸⁹");
                format!(
                    "2{power}{gap}-{gap}{}",
                    (BigUint::from(1u8) << n.bits()) - n
                )
            }
            7 => {
                let (bound, primorial) =
                    self.pick(&[(2, 2u32), (8, 210), (10, 210), (13, 30030), (16, 30030)]);
                let (sign, rest) = if *n < primorial.into() {
                    ('-', primorial - n)
                } else {
                    ('+', n - primorial)
                };
                format!("{bound}#{gap}{sign}{gap}{rest}")
            }
            8 => format!(
                "{}{}{}E+{}",
                &decimal[..1],
                if alone { self.pick(&['.', ',']) } else { '.' },
                &decimal[1..],
                decimal.len() - 1
            ),
            9 => format!("{quote}{n}{quote}", quote = self.pick(&['"', '\''])),
            10 if alone => self.hex_dump(n),
            11 if alone => format!("Modulus={n:X}"),
            12 if decimal.len() > 1 => format!("{}\\\n{}", &decimal[..1], &decimal[1..]),
            _ => decimal,
        }
    }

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
        let items: Vec<_> = numbers.iter().map(|n| self.spelling(n, false)).collect();
        format!("{open}{}{close}", items.join(separator))
    }
}

#[test]
fn random_spellings_give_the_same_values_or_a_refusal() {
    const CASES: usize = 1500;
    let (shell, mut scribe, mut refused) = (Shell::new(), Scribe(Operands::new(12)), 0);
    for case in 0..CASES {
        let numbers: Vec<_> = (0..scribe.pick(&[1, 1, 2, 3, 6]))
            .map(|_| scribe.number())
            .collect();
        let (text, way) = match &numbers[..] {
            [n] => (
                scribe.spelling(n, true),
                [r#""$(cat n)""#, "@n", "< n"][case % 3],
            ),
            _ => (scribe.list(&numbers), "< n"),
        };
        shell.write("n", &text);
        let run = shell.run(&format!(
            "exec totient isprime --json --method fermat --bases 2 {way}"
        ));
        let (read, meant): (_, Vec<_>) = (
            values(&run),
            numbers.iter().map(BigUint::to_string).collect(),
        );
        if run.code == Some(2) && run.err.starts_with("error: ") {
            // The rest of a list is still answered, and with nothing that was not in it.
            let mut meant = meant.iter();
            assert!(
                read.iter().all(|value| meant.any(|n| n == value)),
                "{text:?} {way}: {read:?}"
            );
            refused += 1;
        } else {
            assert_eq!(read, meant, "{text:?} {way}");
        }
    }
    assert!((1..CASES / 10).contains(&refused), "{refused} were refused");
}
