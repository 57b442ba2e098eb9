//! Spellings of a single number. Each table gives the decimal value beside its spellings.

use super::values_read;
use crate::shell::{Run, Shell, saved_forms};

/// Runs `isprime --json` on `text` three times: as an argument, in a file and on standard input.
fn run_from_each_source(shell: &Shell, text: &str) -> [Run; 3] {
    shell.write("n", text);
    let sources = [r#""$(cat n)""#, "@n", "- < n"];
    sources.map(|source| shell.run(&format!("totient isprime --json {source}")))
}

/// Checks that each of `spellings`, as an argument, has the absolute value `expected`.
#[track_caller]
fn assert_absolute_value(expected: &str, spellings: &[&str]) {
    let shell = Shell::new();
    for spelling in spellings {
        // gcd(n, 0) is |n|.
        let value = shell.ok(&format!("totient gcd '{spelling}' 0"));
        assert_eq!(value, expected, "{spelling}");
    }
}

/// Checks that each of `spellings` is read as `expected` from every source, with no warning.
#[track_caller]
fn assert_value_from_each_source(expected: &str, spellings: &[&str]) {
    let shell = Shell::new();
    for spelling in spellings {
        for run in run_from_each_source(&shell, spelling) {
            assert_eq!(values_read(&run), [expected], "{spelling:?}");
            assert_eq!(run.err, "", "{spelling:?}");
        }
    }
}

#[test]
fn an_integer_may_have_a_sign_padding_a_point_or_an_exponent() {
    assert_absolute_value(
        "7",
        &[
            "+7",
            " 7 ",
            "007",
            "7.0",
            "14/2",
            "\u{a0}7\t",
            "0.7e1",
            "-7",
        ],
    );
    assert_absolute_value("100000000000000000000000", &["1e23", "1E+23"]);
}

#[test]
fn a_number_may_be_in_another_radix() {
    assert_absolute_value(
        "17",
        &["0x11", "0X11", "0b10001", "0o21", "16#11", "-0x11", "-(17)"],
    );
    assert_absolute_value("4294967291", &["0xFFFF_FFFB", "00:ff:ff:ff:fb"]);
    assert_value_from_each_source("97", &["16#61#"]);
    assert_value_from_each_source("101", &["16#64#+1"]);
}

#[test]
fn digits_may_be_grouped() {
    assert_absolute_value(
        "1000003",
        &[
            "1_000_003",
            "1,000,003",
            "1 000 003",
            "1\u{202f}000\u{202f}003",
            "1,000,000 + 3",
        ],
    );
    assert_value_from_each_source(
        "104729",
        &[
            "104\u{a0}729",
            "104\u{2009}729",
            "104\u{202f}729",
            "104’729",
            "١٠٤٬٧٢٩",
        ],
    );
    assert_value_from_each_source(
        "1000003",
        &[
            "1'000'003",
            "1\u{a0}000\u{a0}003",
            "1_000_003",
            "\"1,000,003\"",
        ],
    );
}

#[test]
fn a_number_may_be_an_expression() {
    assert_absolute_value("2305843009213693951", &["2^61-1", "2**61 − 1", "-2^61+1"]);
    assert_absolute_value("3628801", &["10!+1"]);
}

#[test]
fn superscript_digits_are_an_exponent() {
    assert_value_from_each_source("1000003", &["10⁶+3"]);
    assert_value_from_each_source("2147483647", &["2³¹-1", "2³¹ − 1", "2⁻¹*2³²-1"]);
}

#[test]
fn a_hash_sign_after_a_number_can_be_a_primorial() {
    // 13# and 16# are both 2 * 3 * 5 * 7 * 11 * 13 = 30030.
    assert_value_from_each_source(
        "30031",
        &[
            "13#+1",
            "13# + 1",
            "16#+1",
            "(6+7)#+1 # Euclid",
            "１３＃＋１",
        ],
    );
    assert_value_from_each_source("30029", &["13#-1", "16#-1", "13# − 1"]);
    assert_value_from_each_source("30030", &["13#", "13# # note"]);
}

#[test]
fn a_hash_sign_can_start_a_comment() {
    assert_value_from_each_source(
        "97",
        &[
            "97 # note",
            "97# note",
            "97 #25",
            "97# 25th prime",
            "# -1\n97",
            "97 # = 100 - 3",
        ],
    );
    assert_value_from_each_source("101", &["101#note"]);
}

#[test]
fn digits_of_other_scripts_are_read() {
    // The last spelling is wrapped in invisible marks that set the direction to left-to-right.
    assert_value_from_each_source("97", &["９７", "٩٧", "९७", "𝟗𝟕", "\u{202d}97\u{202c}"]);
}

#[test]
fn a_number_may_be_quoted() {
    assert_value_from_each_source("97", &["\"97\"", "'97'", "=\"97\"", "“97”"]);
}

#[test]
fn numbers_as_openssl_and_bc_print_them_are_read() {
    assert_value_from_each_source(
        "12803841",
        &[
            "Modulus=C35F01",
            "00:c3:5f:01",
            "modulus:\n    00:c3:5f:\n    01\n",
            "1280\\\n3841",
        ],
    );
}

#[test]
fn hex_may_be_split_into_words_and_lines() {
    assert_value_from_each_source(
        "9223372036854775807",
        &[
            "0x7FFFFFFF FFFFFFFF",
            "0x7F FF FF FF\n  FF FF FF FF\n",
            "0x7FFF FFFF\nFFFF FFFF",
        ],
    );
    assert_value_from_each_source(
        "170141183460469231731687303715884105727",
        &["  0x7FFFFFFF FFFFFFFF\n    FFFFFFFF FFFFFFFF\n\n# the end\n"],
    );
}

#[test]
fn a_file_with_one_number_is_read_however_it_was_saved() {
    let shell = Shell::new();
    for text in [
        "modulus:\n    00:c3:5f:\n    01\n",
        "Modulus=C35F01\n",
        "# from bc\n1280\\\n3841\n",
        "\n0xc35f01",
    ] {
        for content in saved_forms(text) {
            shell.write("n", content);
            assert_eq!(shell.ok("totient gcd @n 0 --hex"), "0xc35f01");
        }
    }
}

#[test]
fn a_dash_reads_the_number_from_standard_input() {
    let shell = Shell::new();
    for (command, expected) in [
        ("isprime -", "7: prime"),
        ("nextprime -", "11"),
        ("gcd 21 -", "7"),
        ("calc -", "7"),
    ] {
        assert_eq!(shell.ok(&format!("echo 7 | totient {command}")), expected);
    }
}

#[test]
fn an_error_says_what_is_wrong_with_a_number_and_where() {
    let shell = Shell::new();
    let cases: &[(&str, &[&str])] = &[
        ("ff", &["argument 1, column 1", "0xff"]),
        ("12abc", &["column 3", "'a'"]),
        ("7.5", &["fraction"]),
        ("1,00", &["column 2", "three digits"]),
        ("1.000.003", &["column 6"]),
        ("0x", &["column 3"]),
        ("0b12", &["'2'", "base 2"]),
        ("7 11", &["column 3"]),
        ("gcd(1,000,000, 250)", &["column 7", "group of digits"]),
        ("", &["no number"]),
        ("sqrt(2)", &["approximate"]),
        ("@absent", &["absent"]),
        // An invisible character is named by its code point.
        ("9\u{2062}7", &["U+2062"]),
    ];
    for (text, fragments) in cases {
        shell.fails(&format!("totient isprime '{text}'"), 2, fragments);
    }
}

#[test]
fn a_file_with_two_numbers_is_not_one_number() {
    let shell = Shell::new();
    shell.write("n", "123\n456\n");
    shell.fails("totient isprime @n", 2, &["n, line 2", "more than one"]);

    // These two lines could be mistaken for one hex number that was wrapped.
    shell.write("n", "0x11\n1009\n");
    shell.fails("totient isprime @n", 2, &["more than one"]);
}

#[test]
fn ambiguous_or_incomplete_input_is_refused_and_not_read_in_part() {
    let shell = Shell::new();
    for spelling in [
        // The hash sign could mark a radix, a primorial or a comment.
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
        "13# times 7",
        "16#FF#E2",
        // These are a spreadsheet's error cells, which look like comments.
        "#WERT!",
        "#NV",
        "#N/A",
        // The number is cut short.
        "1280\\\n",
        "1280\\",
        "00:c3:5f:01:",
        // The superscript or subscript has no clear meaning.
        "2³!",
        "2³4",
        "101₂",
        // The separator could be a decimal comma, divide groups of digits or divide numbers.
        "2,30584E+18",
        "2,3E+18",
        "97,00",
        "1\u{2009}0000\u{2009}0003",
        "0x12345678 12345678",
        "FFFFFFFF 29024E08\n21683402 C90FDAA2",
        // A right-to-left override makes this display as 79.
        "\u{202e}97",
    ] {
        for run in run_from_each_source(&shell, spelling) {
            assert_eq!(run.code, Some(2), "{spelling:?}");
            assert_eq!(run.out, "", "{spelling:?}");
        }
    }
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
        for run in run_from_each_source(&shell, spelling) {
            let run = run.says(&["warning: ", warning]);
            assert_eq!(values_read(&run), [value]);
        }
    }
}
