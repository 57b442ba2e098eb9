//! `totient calc`.

use crate::shell::{Shell, have, saved_forms};

#[track_caller]
fn check(flags: &str, cases: &[(&str, &str)]) {
    let shell = Shell::new();
    for (expression, value) in cases {
        assert_eq!(
            shell.ok(&format!("totient calc '{expression}' {flags}")),
            *value,
            "{expression}"
        );
    }
}

#[test]
fn approximate_results_have_fifty_right_places() {
    // From mpmath at 400 digits, rounded to nearest.
    check(
        "",
        &[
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
                "26881171418161354484126255515800135873611118.77374192241519160861528028703490956491415887109722",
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
                "(sqrt(10^100+1) - 10^50) * 10^50",
                "0.50000000000000000000000000000000000000000000000000",
            ),
            (
                "10 % pi",
                "0.57522203923062028461206985016149134740849180187468",
            ),
            (
                "sqrt(10^100+1) - 10^50",
                "0.00000000000000000000000000000000000000000000000000",
            ),
        ],
    );
}

#[test]
fn thousands_of_places_agree_with_pari() {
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
        // Short fractions have a series of their own: at both ends of its range, and far from 1.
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
        let expected = shell.ok(&format!(
            "echo 'default(realprecision, 5200); print(round(10^5000 * {theirs}))' | gp -qf"
        ));
        assert_eq!(
            shell
                .ok(&format!("totient calc --digits 5000 '{ours}'"))
                .replace('.', ""),
            expected,
            "{ours}"
        );
    }
}

#[test]
fn primorials_agree_with_a_product_of_primes() {
    let is_prime = |n: &u32| (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor));
    for bound in [3, 4, 25, 97, 100_003] {
        let expected: num_bigint::BigUint = (2..=bound).filter(is_prime).product();
        check("", &[(&format!("{bound}#"), &expected.to_string())]);
    }
}

#[test]
fn byte_lists_and_other_worked_examples() {
    // The operands are from I. M. A. Allam's thesis on multiple byte integers; the values from Python.
    check(
        "--byte-list",
        &[
            (
                "{+,56,78,98,245,160} + {+,45,3,68}",
                "{+, 101, 81, 166, 245, 160}",
            ),
            ("-256", "{-, 0, 1}"),
            ("0", "{+, 0}"),
        ],
    );
    check(
        "",
        &[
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
            (
                "{+,222,190,211} // {+,208,199}; {+,222,190,211} % {+,208,199}",
                "271\n14766",
            ),
            (
                "{+,87,75,129,89,221} ^ 4",
                "816873184254651732250638777463718999975272603681",
            ),
            ("{+,39,67,128,226} < {-,87,75,129,89,221}", "0"),
            (
                "1594347364730 // 7777; 1594347364730 % 7777",
                "205008019\n967",
            ),
            (
                "50!",
                "30414093201713378043612608166064768844377641568960512000000000000",
            ),
            ("hailstone(7); hailstone(50!)", "17\n1296"),
            ("f32bits(12.5); f32(0xC1C80000)", "1095237632\n-25"),
            ("approx(pi, 16)", "355/113"),
        ],
    );
}

#[test]
fn operators_and_functions() {
    check(
        "",
        &[
            ("1/3 + 1/6; 0.1 + 0.2", "1/2\n3/10"),
            ("-7 // 2; -7 % 2; 7 % -2; 7/2 % (2/3)", "-4\n1\n-1\n1/6"),
            (
                "-2^2; 2^-3; 2^3^2; 2**3!; (-1)^(10^99); 0^0; 0!",
                "-4\n1/8\n512\n64\n1\n1\n1",
            ),
            (
                "1 | 2 & 6 << 1 + 1; ~5; -5 >> 1; -5 & 255; -1 >> 10^30",
                "1\n-6\n-3\n251\n-1",
            ),
            (
                "1 < 2; 2 <= 1; 5!==120; 5 != 5; pi > 3; 2 >= 1 | 4",
                "1\n0\n1\n0\n1\n0",
            ),
            (
                "0#; 2#; 12#; 3!#; 3#!; -5#; 2^3#; x = 7; x# + 1",
                "1\n2\n2310\n30\n720\n-30\n64\n211",
            ),
            (
                "x = 3; x²; -2⁻²; (1+1)¹⁰; x² = 5; x²; gcd(1\u{a0}000, 15)",
                "9\n-1/4\n1024\n5\n5",
            ),
            ("x = 6; y = x * 7; y; ans + 1", "42\n43"),
            (
                "gcd(12,180,-8); lcm(4, 6); modinv(3, 7); modpow(2, -1, 9); jacobi(-1, 7)",
                "4\n12\n5\n5\n-1",
            ),
            (
                "isprime(2^61-1); isprime(-7); nextprime(7); prevprime(7); isqrt(99)",
                "1\n0\n11\n5\n9",
            ),
            (
                "abs(-1/2); floor(-1/2); ceil(pi); round(5/2); num(-6/4); den(-6/4)",
                "1/2\n-1\n4\n2\n-3\n2",
            ),
            (
                "xor(5, -1); andnot(7, 2); bitlen(256); popcount(255); testbit(-2, 99)",
                "-6\n5\n9\n8\n1",
            ),
            ("setbit(0, 4); clearbit(-1, 0); flipbit(5, 0)", "16\n-2\n4"),
            (
                "f64bits(0.1); f64(1) * 2^1074; f64bits(pi)",
                "4591870180066957722\n1\n4614256656552045848",
            ),
            (
                "sqrt(9/4); root(-8, 3); 27^(-2/3); exp(0); ln(1); 36#zz",
                "3/2\n-2\n1/9\n1\n0\n1295",
            ),
        ],
    );
    check(
        "--digits 2",
        &[(
            "1/8; 3/8; -1/1000; 2/3; 5; sqrt(2)^2; -pi",
            "0.12\n0.38\n0.00\n0.67\n5\n2.00\n-3.14",
        )],
    );
    check(
        "--digits 3",
        &[(
            "ln(exp(-20000)); exp(5000) / exp(4999); (1 + pi/10^30)^(10^30); exp(-10^20)",
            "-20000.000\n2.718\n23.141\n0.000",
        )],
    );
    check("--radix 2", &[("-5; 1/3", "-101\n1/11")]);
    check("--radix 16 --digits 4", &[("pi", "3.243f")]);
}

#[test]
fn an_error_points_at_its_column() {
    let shell = Shell::new();
    shell.fails(
        "totient calc '1 + 2 / (3 - 3)'",
        2,
        &["column 7: division by zero\n    1 + 2 / (3 - 3)\n          ^\n"],
    );
    for (expression, words) in [
        ("(1 + 2", ["column 7", "')'"]),
        ("1 +* 2", ["column 4", "a number"]),
        ("gcd(1)", ["column 1", "two arguments"]),
        ("sin(1)", ["column 1", "no function"]),
        ("1 < 2 < 3", ["column 7", "chain"]),
        ("{+, 256}", ["column 5", "255"]),
        ("2 * sqrt(-1)", ["column 5", "negative"]),
        ("ln(3 - pi)", ["column 1", "not positive"]),
        ("(1/2)!", ["column 6", "integer"]),
        ("floor(sqrt(2)^2)", ["column 1", "cannot be decided"]),
        ("1/(sqrt(2)^2 - 2)", ["column 2", "cannot be decided"]),
        ("f32(0x7f800000)", ["column 1", "infinity"]),
        ("pi = 3", ["column 1", "built in"]),
    ] {
        shell.fails(&format!("totient calc '{expression}'"), 2, &words);
    }
}

#[test]
fn a_pipe_is_silent_and_goes_on_after_an_error() {
    let shell = Shell::new();
    for content in saved_forms("x = 2^10 # a comment\nx + 1\nans * 2\n") {
        shell.write("lines", content);
        shell
            .run("totient calc < lines")
            .exits(0)
            .prints("1025\n2050\n");
    }
    shell
        .run("printf '1/0\\n7\\n' | totient calc")
        .exits(2)
        .prints("7\n")
        .says(&["line 1, column 2"]);
    shell.write(
        "chain",
        format!("{}1\n{}pi", "1+".repeat(100_000), "1+".repeat(100_000)),
    );
    shell
        .run("totient calc --digits 2 < chain")
        .exits(0)
        .prints("100001\n100003.14\n");
}

#[test]
fn the_accumulator() {
    let shell = Shell::new();
    let run = |lines: &str| {
        shell.write("lines", lines);
        shell.run("totient calc --accumulator < lines")
    };
    let values = |out: &str| {
        out.lines()
            .filter_map(|line| line.strip_prefix("Accumulator: "))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let out = run("= + 1 2 3\n*-123456789012345678901234567890\n/-123\n=7\nh\n-2\nf\n* 111 222 333 444 555 666 777 888 999\n/5\n").exits(0).out;
    assert_eq!(
        values(&out),
        "+0 +123 -15185185048518518504851851850470 +123456789012345678901234567890 +7 +7 +5 +5 \
         +556111667222778333889444995 +111222333444555666777888999"
    );
    assert!(
        out.contains("+7\n> +7\n> +22\n")
            && out.contains("> +1\nlength of the hailstone(+7) sequence: +17\nAccumulator: +7\n")
    );
    assert!(
        out.contains("+5\n+1! = +1\n+2! = +2\n+3! = +6\n+4! = +24\n+5! = +120\nAccumulator: +5\n")
    );
    assert_eq!(values(&run("+1\n/0\n\n").exits(2).out), "+0 +1 +1 +1");
    assert_eq!(
        values(&run("+3\n\n!\nn\n%\t7\nc\nq\n+1\n").exits(0).out),
        "+0 +3 +6 +720 -720 -6 +0"
    );
    assert_eq!(
        values(
            &run("=-7\n/0\nx\n+\nh\n/2")
                .exits(2)
                .says(&["line 2: division by zero", "line 3", "line 4", "line 5"])
                .out
        ),
        "+0 -7 -7 -7 -7 -7 -3"
    );
}

#[test]
fn functions_of_number_theory_agree_with_pari() {
    if !have(&["gp"]) {
        return;
    }
    // PARI prints each question in our words, then its own answer.
    let script = r#"
        ask(f, x, y) = print(f, "(", strjoin(x, ","), ");", y);
        setrand(16); moduli = concat([[1..130], vector(60, i, 1 + random(2^(2 * i))), [2^200, 3^90 * 8, 60!]]);
        foreach(moduli, n, ask("totient", [n], eulerphi(n)); ask("phi", [n], eulerphi(n)); \
            ask("carmichael", [n], lcm(concat(1, znstar(n).cyc))); \
            foreach([-1, 2, 3, 10, 7^30], a, if(gcd(a, n) == 1, ask("order", [a, n], znorder(Mod(a, n))))));
        foreach(concat([primes(12), vector(30, i, randomprime(2^(9 * i))), [2^224 - 2^96 + 1]]), p, \
            for(i = 0, 5, a = (i * random(p))^2 - i * p; r = lift(sqrt(Mod(a, p))); ask("sqrtmod", [a, p], min(r, p - r))));
        for(n = -7, 12, for(k = -2, 13, ask("binomial", [n, k], binomial(n, k))));
        foreach([[3000, 1500], [3000, 11], [3000, 12], [10^30, 40], [10^30, 10^30 - 3], [-10^20, 7]], x, \
            ask("binomial", x, binomial(x[1], x[2])));
        foreach([2, 3, 10, 2^64 - 1, 10^30], b, foreach([1, 2, 53, 400], e, for(d = -1, 1, \
            ask("ilog", [b^e + d, b], logint(b^e + d, b)))));
        for(i = 1, 20, x = vector(3, j, (random(99) - 50) / (1 + random(9))); ask("min", x, vecmin(x)); ask("max", x, vecmax(x)));
        default(realprecision, 100);
        foreach([[10, 2], [1/3, 7], [12, 18], [5, 2/3], [9/2, 3/2]], x, \
            print("round(10^60 * log(", x[1], ",", x[2], "));", round(10^60 * log(x[1]) / log(x[2]))));
    "#;
    let shell = Shell::new();
    shell.write("script", script);
    let cases = shell.ok("gp -qf < script > cases; cat cases");
    let answers = shell.ok("cut -d ';' -f 1 cases | totient calc");
    assert!(cases.lines().count() > 1800 && cases.lines().count() == answers.lines().count());
    for (case, answer) in cases.lines().zip(answers.lines()) {
        assert_eq!(case.split_once(';').unwrap().1, answer, "{case}");
    }
}

#[test]
fn a_logarithm_is_exact_where_it_is_rational() {
    let cases = [
        ("log(1000, 10)", "3"),
        ("log(4, 8)", "2/3"),
        ("log(8/27, 9/4)", "-3/2"),
        ("log(1, pi)", "0"),
    ];
    check("", &cases);
    check(
        "",
        &[
            ("log(6^1001, 1/6^34)", "-1001/34"),
            ("floor(log(2^64, 2))", "64"),
            ("min(3, pi)", "3"),
        ],
    );
}

#[test]
fn the_names_that_scripts_use_stay_free_for_variables() {
    check(
        "",
        &[(
            "phi = 60 * 52; min = 7; order = 2; modinv(17, phi) + min(min, phi(9)) + order",
            "2761",
        )],
    );
    Shell::new().fails("totient calc 'gcd = 1'", 2, &["built in"]);
}

#[test]
fn functions_of_number_theory_refuse_what_has_no_answer_or_is_past_their_limit() {
    let shell = Shell::new();
    for (expression, code, words) in [
        ("totient(0)", 2, "below 1"),
        ("order(6, 9)", 1, "share a factor"),
        ("sqrtmod(3, 7)", 1, "not a square"),
        ("sqrtmod(4, 15)", 2, "not prime"),
        ("sqrtmod(4, 0)", 2, "not prime"),
        ("ilog(0, 2)", 2, "not defined"),
        ("log(5, 1)", 2, "base 1"),
        ("log(-5, 2)", 2, "not positive"),
        ("binomial(10^30, 10^20)", 2, "2^30 bits"),
        (
            "totient(nextprime(3^900) * nextprime(5^600))",
            2,
            "limit of 70 digits",
        ),
        ("carmichael(2^19937 - 1)", 2, "limit of 2^14 bits"),
    ] {
        shell.fails(&format!("totient calc '{expression}'"), code, &[words]);
    }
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

        let count = parameters.split(", ").count();
        let arguments = ["4", "3", "5"][..count].join(", ");
        calls.push(format!("{name}({arguments})"));
    }
    let results = shell.ok(&format!("totient calc '{}'", calls.join("; ")));
    assert_eq!(results.lines().count(), calls.len());
}
