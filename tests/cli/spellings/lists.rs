//! Lists of numbers on standard input. The expected values are the numbers written in each list.

use super::values_read;
use crate::shell::{Run, Shell, saved_forms};

/// Writes `text` to the file `list`, and runs `isprime --json` with that as standard input.
fn read_list(shell: &Shell, text: &str) -> Run {
    shell.write("list", text);
    shell.run("totient isprime --json < list")
}

#[test]
fn a_list_with_mixed_separators_is_read_however_it_was_saved() {
    let shell = Shell::new();
    let text = "# primes\n\
                2\n\
                101 103 107\n\
                2,3,5,7\n\
                2;3;5 # more\n\
                11, 13,\t17\n\
                2^5 - 1 gcd(6, 9) 16#1d\n\
                10\\\n09\n";
    let expected = "2|101|103|107|2|3|5|7|2|3|5|11|13|17|2^5 - 1|gcd(6, 9)|16#1d|1009";

    for content in saved_forms(text) {
        shell.write("list", content);
        let primes = shell.ok("totient isprime --only prime < list");
        assert_eq!(primes.replace('\n', "|"), expected);
    }
}

#[test]
fn form_feeds_and_vertical_tabs_separate_numbers() {
    Shell::new()
        .run(r"printf '2\f3\v5\n' | totient isprime --only prime")
        .exits(0)
        .prints("2\n3\n5\n");
}

#[test]
fn lists_are_read_as_other_programs_print_them() {
    let shell = Shell::new();
    for text in [
        // JSON, Python and similar languages print these.
        "[2, 3, 101, 103]",
        "[2,3,101,103]",
        r#"["2", "3", "101", "103"]"#,
        "['2','3','101','103']",
        "{2, 3, 101, 103}",
        "(2, 3, 101, 103)",
        "[\n  2,\n  3,\n  101,\n  103\n]\n",
        "[[2, 3], [101,103]]",
        "[(2, 3), (101, 103,)] # pairs",
        "primes = [2, 3,\n  101, 103];",
        // PARI/GP prints these.
        "%1 = [2, 3; 101, 103]~",
        "\x1b[0;35m[2, 3, 101, 103]\x1b[0m\n",
        "Vecsmall([2, 3, 101, 103])",
        // NumPy and gmpy2 print these.
        "[  2   3 101 103]",
        "array([  2,   3, 101, 103])",
        "[np.int64(2), np.uint8(3), mpz(101), mpz(103)]",
        // Spreadsheets export these.
        "sep=;\n2;3\n101;103\n",
        "2\t3\n\t101\t\t103\n",
        "\"2\";\"3\";\"\"\n=\"101\" =\"103\"\n",
        // People type these.
        "########\n2, 3 ## two\n101, 103, # and two more",
        "２，３、 １０１； １０３",
        "2\u{a0}3\u{a0}101\u{a0}103",
        "2#, {+, 3} [101] (100+3)",
    ] {
        let run = read_list(&shell, text);
        assert_eq!(values_read(&run), ["2", "3", "101", "103"], "{text:?}");
        assert_eq!(run.err, "", "{text:?}");
    }
}

#[test]
fn primorials_in_a_list_do_not_start_a_comment() {
    let run = read_list(&Shell::new(), "3# 5# 7#+1");
    assert_eq!(values_read(&run), ["6", "30", "211"]);
}

#[test]
fn quotes_keep_a_number_with_grouped_digits_together() {
    let shell = Shell::new();
    shell
        .run(r#"echo '"2","1,000,003"' | totient isprime"#)
        .exits(0)
        .prints("2: prime\n1,000,003: prime\n");

    let run = read_list(&shell, "\"1 009\"");
    assert_eq!(values_read(&run), ["1009"]);
}

#[test]
fn a_line_that_could_be_a_list_or_one_number_is_refused() {
    let shell = Shell::new();
    for line in [
        "1,000,003",
        "101,103,107",
        "1 000 003",
        "5 1,000,003",
        "1,234.0",
        "2*1,234+1",
        "7,1,000,003",
    ] {
        let script = format!("echo '{line}' | totient isprime");
        shell.fails(&script, 2, &["line 1", "a list", "one number"]);
    }
}

#[test]
fn a_line_that_could_be_a_list_or_one_expression_is_refused() {
    let script = "echo '2^61 -1' | totient isprime";
    Shell::new().fails(script, 2, &["a list", "one expression"]);
}

#[test]
fn the_error_for_a_malformed_or_ambiguous_list_gives_the_reason() {
    let shell = Shell::new();
    let deeply_nested = "[".repeat(257);
    for (text, reason) in [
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
        (&deeply_nested, "256 levels"),
    ] {
        read_list(&shell, text).exits(2).says(&["line 1", reason]);
    }
}

#[test]
fn a_spreadsheet_error_cell_does_not_hide_the_rest_of_its_row() {
    Shell::new()
        .run("echo '#DIV/0!,3' | totient isprime")
        .exits(2)
        .prints("3: prime\n");
}

#[test]
fn exact_numbers_with_exponents_get_no_warning() {
    let run = read_list(&Shell::new(), "1e23\n2.5e9\n1.04729E+05\n1E+18+3\n7.0\n");
    assert_eq!(run.err, "");
}

#[test]
fn a_list_gets_only_one_warning_about_lost_digits() {
    let run = read_list(&Shell::new(), "1.5E+12\n2.5E+12\n");
    assert_eq!(run.err.lines().count(), 1);
}

#[test]
fn a_list_that_could_be_one_number_in_indian_grouping_gets_a_warning() {
    let shell = Shell::new();
    let run = read_list(&shell, "12,34,567\n").says(&["warning: ", "Indian"]);
    assert_eq!(values_read(&run), ["12", "34", "567"]);

    // Brackets, spaces or the lengths of the numbers show that these lines are lists.
    let run = read_list(
        &shell,
        "[89,97,101]\n89, 97, 101\n2,3,101\n89,97,101,1009\n",
    );
    assert_eq!(run.err, "");
}

#[test]
fn a_header_row_is_reported_and_the_rest_is_answered() {
    Shell::new()
        .run(r"printf 'candidates\n7\n' | totient isprime")
        .exits(2)
        .prints("7: prime\n")
        .says(&["line 1", "heading"]);
}

#[test]
fn a_header_row_gives_one_error_that_skip_header_removes() {
    let shell = Shell::new();
    for header in [
        "n",
        "Primes of 2024",
        "\"Value (n)\",\"Next\"",
        "# from the survey\n\ncandidates:",
    ] {
        let run = read_list(&shell, &format!("{header}\n7\n11\n"))
            .exits(2)
            .says(&["heading", "--skip-header"]);
        assert_eq!(values_read(&run), ["7", "11"]);
        assert_eq!(run.err.matches("error:").count(), 1);

        let run = shell
            .run("totient isprime --skip-header < list")
            .exits(0)
            .prints("7: prime\n11: prime\n");
        assert_eq!(run.err, "");
    }
}

#[test]
fn skip_header_warns_when_it_skips_a_number() {
    let shell = Shell::new();
    shell
        .run("seq 2 3 | totient isprime --skip-header")
        .prints("3: prime\n")
        .says(&["warning", "a number"]);

    // The header `#,n` reads as a comment, so the first row of data is the one that is skipped.
    shell
        .run(r"printf '#,n\n1,91\n' | totient isprime --skip-header")
        .says(&["warning", "a number"]);
}

#[test]
fn skip_header_is_refused_with_arguments() {
    Shell::new().fails("totient isprime --skip-header 7", 2, &["standard input"]);
}
