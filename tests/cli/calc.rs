//! `totient calc`: operators, functions, precision, errors, piped input and the accumulator.
//!
//! The expected values of long results come from mpmath, Python or PARI/GP, as each test says. The
//! others are small enough to check by hand.
//!
//! `tests/fuzz/seeds/expressions` takes its seeds from this file. It finds an expression by the
//! opening parenthesis directly before its string, so keep the cases as tuples.

use num_bigint::BigUint;

use crate::shell::{Run, Shell, have, saved_forms};

/// Checks that each expression prints the value beside it.
#[track_caller]
fn assert_values(cases: &[(&str, &str)]) {
    assert_values_with_flags("", cases);
}

/// Checks that each expression prints the value beside it when `calc` is given `flags`.
#[track_caller]
fn assert_values_with_flags(flags: &str, cases: &[(&str, &str)]) {
    let shell = Shell::new();
    for (expression, expected) in cases {
        let value = shell.ok(&format!("totient calc '{expression}' {flags}"));
        assert_eq!(value, *expected, "{expression}");
    }
}

#[test]
fn fractions_and_decimals_are_exact() {
    assert_values(&[("1/3 + 1/6", "1/2"), ("0.1 + 0.2", "3/10")]);
}

#[test]
fn integer_division_rounds_down() {
    assert_values(&[
        ("-7 // 2", "-4"),
        ("-7 % 2", "1"),
        ("7 % -2", "-1"),
        ("7/2 % (2/3)", "1/6"),
    ]);
}

#[test]
fn powers_and_factorials_follow_the_usual_conventions() {
    assert_values(&[
        ("-2^2", "-4"),
        ("2^-3", "1/8"),
        ("2^3^2", "512"),
        ("2**3!", "64"),
        ("(-1)^(10^99)", "1"),
        ("0^0", "1"),
        ("0!", "1"),
    ]);
}

#[test]
fn bitwise_operators_use_twos_complement() {
    assert_values(&[
        ("1 | 2 & 6 << 1 + 1", "1"),
        ("~5", "-6"),
        ("-5 >> 1", "-3"),
        ("-5 & 255", "251"),
        ("-1 >> 10^30", "-1"),
    ]);
}

#[test]
fn comparisons_give_1_or_0() {
    assert_values(&[
        ("1 < 2", "1"),
        ("2 <= 1", "0"),
        // This is 5! == 120.
        ("5!==120", "1"),
        ("5 != 5", "0"),
        ("pi > 3", "1"),
        ("2 >= 1 | 4", "0"),
    ]);
}

#[test]
fn a_primorial_binds_as_tightly_as_a_factorial() {
    assert_values(&[
        ("0#; 2#; 12#", "1\n2\n2310"),
        ("3!#; 3#!", "30\n720"),
        ("-5#; 2^3#; x = 7; x# + 1", "-30\n64\n211"),
    ]);
}

#[test]
fn primorials_agree_with_a_product_of_primes() {
    let is_prime = |n: &u32| (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor));
    for bound in [3, 4, 25, 97, 100_003] {
        let expected: BigUint = (2..=bound).filter(is_prime).product();
        assert_values(&[(&format!("{bound}#"), &expected.to_string())]);
    }
}

#[test]
fn a_superscript_is_an_exponent_unless_it_is_part_of_an_assigned_name() {
    assert_values(&[
        ("-2⁻²", "-1/4"),
        ("(1+1)¹⁰", "1024"),
        ("x = 3; x²; x² = 5; x²", "9\n5"),
    ]);
}

#[test]
fn a_literal_may_have_grouped_digits_or_a_radix() {
    assert_values(&[("gcd(1\u{a0}000, 15)", "5"), ("36#zz", "1295")]);
}

#[test]
fn variables_and_ans_hold_earlier_values() {
    assert_values(&[("x = 6; y = x * 7; y; ans + 1", "42\n43")]);
}

#[test]
fn phi_min_and_order_can_be_variables_but_gcd_cannot() {
    let script = "phi = 60 * 52; min = 7; order = 2; modinv(17, phi) + min(min, phi(9)) + order";
    assert_values(&[(script, "2761")]);

    Shell::new().fails("totient calc 'gcd = 1'", 2, &["built in"]);
}

#[test]
fn integer_functions_give_known_values() {
    assert_values(&[
        ("gcd(12,180,-8)", "4"),
        ("lcm(4, 6)", "12"),
        ("modinv(3, 7)", "5"),
        ("modpow(2, -1, 9)", "5"),
        ("jacobi(-1, 7)", "-1"),
        ("isprime(2^61-1)", "1"),
        ("isprime(-7)", "0"),
        ("nextprime(7)", "11"),
        ("prevprime(7)", "5"),
        ("isqrt(99)", "9"),
    ]);
}

#[test]
fn rounding_and_fraction_functions_give_known_values() {
    assert_values(&[
        ("abs(-1/2)", "1/2"),
        ("floor(-1/2)", "-1"),
        ("ceil(pi)", "4"),
        // A tie rounds to the even neighbour.
        ("round(5/2)", "2"),
        ("num(-6/4)", "-3"),
        ("den(-6/4)", "2"),
    ]);
}

#[test]
fn bit_functions_give_known_values() {
    assert_values(&[
        ("xor(5, -1)", "-6"),
        ("andnot(7, 2)", "5"),
        ("bitlen(256)", "9"),
        ("popcount(255)", "8"),
        ("testbit(-2, 99)", "1"),
        ("setbit(0, 4)", "16"),
        ("clearbit(-1, 0)", "-2"),
        ("flipbit(5, 0)", "4"),
    ]);
}

#[test]
fn floats_convert_to_and_from_their_bits() {
    assert_values(&[
        ("f64bits(0.1)", "4591870180066957722"),
        // The bit pattern 1 is the smallest subnormal number.
        ("f64(1) * 2^1074", "1"),
        ("f64bits(pi)", "4614256656552045848"),
    ]);
}

#[test]
fn real_functions_are_exact_where_the_result_is_rational() {
    assert_values(&[
        ("sqrt(9/4)", "3/2"),
        ("root(-8, 3)", "-2"),
        ("27^(-2/3)", "1/9"),
        ("exp(0)", "1"),
        ("ln(1)", "0"),
        ("log(1000, 10)", "3"),
        ("log(4, 8)", "2/3"),
        ("log(8/27, 9/4)", "-3/2"),
        ("log(1, pi)", "0"),
        ("log(6^1001, 1/6^34)", "-1001/34"),
        ("floor(log(2^64, 2))", "64"),
        ("min(3, pi)", "3"),
    ]);
}

#[test]
fn digits_rounds_all_but_exact_integers_with_ties_to_even() {
    let cases = [
        ("1/8", "0.12"),
        ("3/8", "0.38"),
        ("-1/1000", "0.00"),
        ("2/3", "0.67"),
        ("5", "5"),
        ("sqrt(2)^2", "2.00"),
        ("-pi", "-3.14"),
    ];
    assert_values_with_flags("--digits 2", &cases);
}

#[test]
fn huge_and_tiny_intermediate_values_lose_no_digits() {
    let cases = [
        ("ln(exp(-20000))", "-20000.000"),
        ("exp(5000) / exp(4999)", "2.718"),
        ("(1 + pi/10^30)^(10^30)", "23.141"),
        ("exp(-10^20)", "0.000"),
    ];
    assert_values_with_flags("--digits 3", &cases);
}

#[test]
fn radix_applies_to_integers_fractions_and_approximations() {
    assert_values_with_flags("--radix 2", &[("-5; 1/3", "-101\n1/11")]);
    assert_values_with_flags("--radix 16 --digits 4", &[("pi", "3.243f")]);
}

#[test]
fn approximate_results_have_fifty_correct_decimal_places() {
    // The values are from mpmath at 400 digits, rounded to nearest.
    assert_values(&[
        ("pi", "3.14159265358979323846264338327950288419716939937511"),
        (
            "sqrt(2)",
            "1.41421356237309504880168872420969807856967187537695",
        ),
        (
            "exp(1)",
            "2.71828182845904523536028747135266249775724709369996",
        ),
        (
            "ln(2)",
            "0.69314718055994530941723212145817656807550013436026",
        ),
        (
            "exp(-37/3)",
            "0.00000440252052997392799901534858441625939032086878",
        ),
        (
            "exp(100)",
            "26881171418161354484126255515800135873611118.\
             77374192241519160861528028703490956491415887109722",
        ),
        (
            "ln(1e-30)",
            "-69.07755278982137052053974364053092622803304465886319",
        ),
        (
            "root(-5, 3)",
            "-1.70997594667669698935310887254386010986805511054305",
        ),
        (
            "root(7, 1000)",
            "1.00194780466086003250355662823978246828301465413689",
        ),
        (
            "pi^-sqrt(2)",
            "0.19811798739632994320937234635476281082960411196881",
        ),
        (
            "exp(pi * sqrt(163))",
            "262537412640768743.99999999999925007259719818568887935385633733699086",
        ),
        (
            "10 % pi",
            "0.57522203923062028461206985016149134740849180187468",
        ),
        // In the last two, the subtraction cancels a hundred digits.
        (
            "(sqrt(10^100+1) - 10^50) * 10^50",
            "0.50000000000000000000000000000000000000000000000000",
        ),
        (
            "sqrt(10^100+1) - 10^50",
            "0.00000000000000000000000000000000000000000000000000",
        ),
    ]);
}

#[test]
fn five_thousand_decimal_places_agree_with_pari() {
    if !have(&["gp"]) {
        return;
    }
    let shell = Shell::new();
    for (ours, theirs) in [
        ("pi", "Pi"),
        ("root(3, 5)", "sqrtn(3, 5)"),
        ("exp(77/3)", "exp(77/3)"),
        ("ln(pi + 10^40)", "log(Pi + 10^40)"),
        ("1/ln(1 + 2^-70)", "1/log(1 + 2^-70)"),
        ("exp(1)", "exp(1)"),
        ("1/exp(-pi)", "exp(Pi)"),
        // The logarithm of a short fraction uses a separate series. These cases lie at both ends of
        // that series' range, and far from 1.
        ("-ln(1/8)", "log(8)"),
        ("ln(3)", "log(3)"),
        ("9 * ln(99/70)", "9 * log(99/70)"),
        ("-9 * ln(70/99)", "9 * log(99/70)"),
        (
            "1/ln(4294967295/4294967294)",
            "1/log(4294967295/4294967294)",
        ),
        ("ln(2^63 + 1)", "log(2^63 + 1)"),
        ("ln(2^65 - 1)", "log(2^65 - 1)"),
        ("ln(sqrt(17) * 2^9)", "log(sqrt(17) * 2^9)"),
    ] {
        // PARI prints the digits as an integer. Every value is above 1, so no leading zero is lost.
        let script = format!("default(realprecision, 5200); print(round(10^5000 * {theirs}))");
        let expected = shell.ok(&format!("echo '{script}' | gp -qf"));

        let value = shell.ok(&format!("totient calc --digits 5000 '{ours}'"));
        assert_eq!(value.replace('.', ""), expected, "{ours}");
    }
}

#[test]
fn byte_list_prints_the_sign_and_then_the_bytes_from_the_lowest() {
    let cases = [
        (
            "{+,56,78,98,245,160} + {+,45,3,68}",
            "{+, 101, 81, 166, 245, 160}",
        ),
        ("-256", "{-, 0, 1}"),
        ("0", "{+, 0}"),
    ];
    assert_values_with_flags("--byte-list", &cases);
}

#[test]
fn byte_lists_work_as_operands() {
    // The operands are from I. M. A. Allam's thesis on multiple byte integers, and the values are
    // from Python.
    assert_values(&[
        ("{+,56,78,98,245,160} + {+,45,3,68}", "691316085093"),
        ("{+,34,120,36,86} + {-,100,200}", "1445179326"),
        ("{-,34,25,78,90,200} + {+,200,220,98}", "-860502047834"),
        ("{-,120,38,98} + {-,36,200}", "-6483612"),
        ("{+,200,39,87,65,55} - {+,48,98,120}", "237311542680"),
        ("{-,46,24,33,78,200} - {+,47,75,98}", "-860310692701"),
        ("{+,40,39,28,36,20} - {-,200,180}", "86505217008"),
        ("{-,230,48,170,78} - {-,49,160,120,35,84}", "360052584267"),
        ("{+,160,147,222} * {+,250,59}", "223965481536"),
        ("{+,20,49,120,223} * {-,98,78,57}", "-14080548178420136"),
        ("{-,206,187,135} * {+,24,69,47}", "-27556999471440"),
        ("{-,201,167,96,58} * {-,222,189,49}", "3192758850938190"),
        ("{+,222,190,211} // {+,208,199}", "271"),
        ("{+,222,190,211} % {+,208,199}", "14766"),
        (
            "{+,87,75,129,89,221} ^ 4",
            "816873184254651732250638777463718999975272603681",
        ),
        ("{+,39,67,128,226} < {-,87,75,129,89,221}", "0"),
    ]);
}

#[test]
fn worked_examples_agree_with_python() {
    assert_values(&[
        ("1594347364730 // 7777", "205008019"),
        ("1594347364730 % 7777", "967"),
        (
            "50!",
            "30414093201713378043612608166064768844377641568960512000000000000",
        ),
        ("hailstone(7)", "17"),
        ("hailstone(50!)", "1296"),
        ("f32bits(12.5)", "1095237632"),
        ("f32(0xC1C80000)", "-25"),
        ("approx(pi, 16)", "355/113"),
    ]);
}

/// A PARI/GP script that prints lines of the form `EXPRESSION;VALUE`, where the expression is in
/// the syntax of `calc` and the value is PARI's. In GP, braces let a statement span several lines.
const PARI_CASES: &str = r#"
    emit(name, arguments, value) = print(name, "(", strjoin(arguments, ","), ");", value);
    setrand(16);

    moduli = concat([[1..130], vector(60, i, 1 + random(2^(2 * i))), [2^200, 3^90 * 8, 60!]]);
    {
        foreach(moduli, n,
            emit("totient", [n], eulerphi(n));
            emit("phi", [n], eulerphi(n));
            emit("carmichael", [n], lcm(concat(1, znstar(n).cyc)));
            foreach([-1, 2, 3, 10, 7^30], a,
                if(gcd(a, n) == 1, emit("order", [a, n], znorder(Mod(a, n))))));
    }

    moduli = concat([primes(12), vector(30, i, randomprime(2^(9 * i))), [2^224 - 2^96 + 1]]);
    {
        foreach(moduli, p,
            for(i = 0, 5,
                a = (i * random(p))^2 - i * p;
                r = lift(sqrt(Mod(a, p)));
                emit("sqrtmod", [a, p], min(r, p - r))));
    }

    for(n = -7, 12, for(k = -2, 13, emit("binomial", [n, k], binomial(n, k))));
    pairs = [[3000, 1500], [3000, 11], [3000, 12], [10^30, 40], [-10^20, 7]];
    foreach(pairs, x, emit("binomial", x, binomial(x[1], x[2])));
    \\ PARI needs k to fit in a word, so this case relies on C(n, k) = C(n, n - k).
    emit("binomial", [10^30, 10^30 - 3], binomial(10^30, 3));

    {
        foreach([2, 3, 10, 2^64 - 1, 10^30], b,
            foreach([1, 2, 53, 400], e,
                for(d = -1, 1, emit("ilog", [b^e + d, b], logint(b^e + d, b)))));
    }

    {
        for(i = 1, 20,
            x = vector(3, j, (random(99) - 50) / (1 + random(9)));
            emit("min", x, vecmin(x));
            emit("max", x, vecmax(x)));
    }

    default(realprecision, 100);
    {
        foreach([[10, 2], [1/3, 7], [12, 18], [5, 2/3], [9/2, 3/2]], x,
            value = round(10^60 * log(x[1]) / log(x[2]));
            print("round(10^60 * log(", x[1], ",", x[2], "));", value));
    }
"#;

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn number_theory_functions_agree_with_pari() {
    if !have(&["gp"]) {
        return;
    }
    let shell = Shell::new();
    shell.write("script", PARI_CASES);

    // After an error, GP skips the rest of the statement and still exits with 0.
    let run = shell.run("gp -qf < script > cases").exits(0);
    assert_eq!(run.err, "");
    let cases = shell.text("cases");
    assert!(cases.lines().count() > 1800);

    let values = shell.ok("cut -d ';' -f 1 cases | totient calc");
    assert_eq!(values.lines().count(), cases.lines().count());
    for (case, value) in cases.lines().zip(values.lines()) {
        let (expression, expected) = case.split_once(';').unwrap();
        assert_eq!(value, expected, "{expression}");
    }
}

#[test]
fn an_error_shows_the_expression_with_a_caret_under_its_column() {
    Shell::new().fails(
        "totient calc '1 + 2 / (3 - 3)'",
        2,
        &["column 7: division by zero\n    1 + 2 / (3 - 3)\n          ^\n"],
    );
}

#[test]
fn an_error_gives_its_column_and_its_reason() {
    let shell = Shell::new();
    for (expression, fragments) in [
        ("(1 + 2", ["column 7", "')'"]),
        ("1 +* 2", ["column 4", "a number"]),
        ("gcd(1)", ["column 1", "two arguments"]),
        ("sin(1)", ["column 1", "no function"]),
        ("1 < 2 < 3", ["column 7", "chain"]),
        ("{+, 256}", ["column 5", "255"]),
        ("2 * sqrt(-1)", ["column 5", "negative"]),
        ("ln(3 - pi)", ["column 1", "not positive"]),
        ("(1/2)!", ["column 6", "integer"]),
        // No amount of precision shows that the approximate sqrt(2)^2 is exactly 2.
        ("floor(sqrt(2)^2)", ["column 1", "cannot be decided"]),
        ("1/(sqrt(2)^2 - 2)", ["column 2", "cannot be decided"]),
        ("f32(0x7f800000)", ["column 1", "infinity"]),
        ("pi = 3", ["column 1", "built in"]),
    ] {
        shell.fails(&format!("totient calc '{expression}'"), 2, &fragments);
    }
}

#[test]
fn a_function_with_no_solution_exits_with_1() {
    let shell = Shell::new();
    for (expression, reason) in [
        ("order(6, 9)", "share a factor"),
        ("sqrtmod(3, 7)", "not a square"),
    ] {
        shell.fails(&format!("totient calc '{expression}'"), 1, &[reason]);
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn an_argument_outside_a_functions_domain_or_limit_exits_with_2() {
    let shell = Shell::new();
    for (expression, reason) in [
        ("totient(0)", "below 1"),
        ("sqrtmod(4, 15)", "not prime"),
        ("sqrtmod(4, 0)", "not prime"),
        ("ilog(0, 2)", "not defined"),
        ("log(5, 1)", "base 1"),
        ("log(-5, 2)", "not positive"),
        ("binomial(10^30, 10^20)", "2^30 bits"),
        (
            "totient(nextprime(3^900) * nextprime(5^600))",
            "limit of 70 digits",
        ),
        ("carmichael(2^19937 - 1)", "limit of 2^14 bits"),
    ] {
        shell.fails(&format!("totient calc '{expression}'"), 2, &[reason]);
    }
}

#[test]
fn a_piped_script_prints_only_its_results_however_it_was_saved() {
    let shell = Shell::new();
    for content in saved_forms("x = 2^10 # a comment\nx + 1\nans * 2\n") {
        shell.write("lines", content);
        shell
            .run("totient calc < lines")
            .exits(0)
            .prints("1025\n2050\n");
    }
}

#[test]
fn a_piped_script_continues_after_an_error() {
    Shell::new()
        .run(r"printf '1/0\n7\n' | totient calc")
        .exits(2)
        .prints("7\n")
        .says(&["line 1, column 2"]);
}

#[test]
fn a_long_sum_does_not_count_as_deep_nesting() {
    let shell = Shell::new();
    let ones = "1+".repeat(100_000);
    shell.write("sums", format!("{ones}1\n{ones}pi"));
    shell
        .run("totient calc --digits 2 < sums")
        .exits(0)
        .prints("100001\n100003.14\n");
}

/// Runs `calc --accumulator` with `input` on standard input.
fn run_accumulator(input: &str) -> Run {
    let shell = Shell::new();
    shell.write("input", input);
    shell.run("totient calc --accumulator < input")
}

/// Returns the accumulator's value at the start and after each line, separated by spaces.
fn accumulator_values(run: &Run) -> String {
    let values: Vec<_> = run
        .out
        .lines()
        .filter_map(|line| line.strip_prefix("Accumulator: "))
        .collect();
    values.join(" ")
}

#[test]
fn the_accumulator_does_arithmetic_and_lists_hailstones_and_factorials() {
    // Spaces inside a number are ignored. `h` and `f` print lists and leave the value as it is.
    let input = "= + 1 2 3\n\
                 *-123456789012345678901234567890\n\
                 /-123\n\
                 =7\n\
                 h\n\
                 -2\n\
                 f\n\
                 * 111 222 333 444 555 666 777 888 999\n\
                 /5\n";
    let run = run_accumulator(input).exits(0);
    assert_eq!(
        accumulator_values(&run),
        "+0 +123 -15185185048518518504851851850470 +123456789012345678901234567890 +7 +7 +5 +5 \
         +556111667222778333889444995 +111222333444555666777888999"
    );

    let hailstone_start = "+7\n> +7\n> +22\n";
    let hailstone_end = "> +1\nlength of the hailstone(+7) sequence: +17\nAccumulator: +7\n";
    let factorials = "+5\n+1! = +1\n+2! = +2\n+3! = +6\n+4! = +24\n+5! = +120\nAccumulator: +5\n";
    for expected in [hailstone_start, hailstone_end, factorials] {
        assert!(run.out.contains(expected), "{}", run.out);
    }
}

#[test]
fn the_accumulator_repeats_negates_clears_and_quits() {
    // An empty line repeats the last operation. The line after `q` is never run.
    let run = run_accumulator("+3\n\n!\nn\n%\t7\nc\nq\n+1\n").exits(0);
    assert_eq!(accumulator_values(&run), "+0 +3 +6 +720 -720 -6 +0");
}

#[test]
fn an_empty_line_repeats_even_an_operation_that_failed() {
    let run = run_accumulator("+1\n/0\n\n").exits(2);
    assert_eq!(accumulator_values(&run), "+0 +1 +1 +1");
}

#[test]
fn the_accumulator_reports_each_bad_line_and_keeps_its_value() {
    // Lines 2 to 5 divide by zero, name no operation, lack an operand, and ask for the hailstone
    // sequence of a negative number.
    let run = run_accumulator("=-7\n/0\nx\n+\nh\n/2").exits(2).says(&[
        "line 2: division by zero",
        "line 3",
        "line 4",
        "line 5",
    ]);
    assert_eq!(accumulator_values(&run), "+0 -7 -7 -7 -7 -7 -3");
}

#[test]
fn the_help_shows_how_to_call_each_function() {
    let shell = Shell::new();
    let help = shell.ok("totient calc --help");
    let (_, rest) = help.split_once("Functions:\n").unwrap();
    let (table, _) = rest.split_once("\n\n").unwrap();
    assert!(table.contains("modpow(base, exponent, modulus)  base^exponent modulo"));
    assert!(table.contains("gcd(a, b, …)"));
    assert!(shell.ok("echo help | totient calc").contains(table));

    // Each row fits a terminal, has a description, and shows a call that works.
    let mut calls = Vec::new();
    for row in table.lines() {
        assert!(row.chars().count() <= 80, "{row}");
        let (name, rest) = row.trim().split_once('(').unwrap();
        let (parameters, summary) = rest.split_once(')').unwrap();
        assert!(!summary.trim().is_empty(), "{row}");

        let count = parameters.trim_end_matches(", …").split(", ").count();
        let arguments = ["4", "3", "5", "7"][..count].join(", ");
        calls.push(format!("{name}({arguments})"));
    }
    let results = shell.ok(&format!("totient calc '{}'", calls.join("; ")));
    assert_eq!(results.lines().count(), calls.len());
}
