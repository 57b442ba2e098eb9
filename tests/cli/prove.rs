//! Primality certificates: `totient prove` and `totient isprime --prove`.
//!
//! PARI/GP is the independent check. It verifies our certificates and makes its own for us to
//! verify. The other tests use well-known primes and composites.

use crate::shell::{Shell, have, saved_forms};

/// The Mersenne prime 2¹²⁷ - 1.
const M127: &str = "170141183460469231731687303715884105727";

/// Returns a shell in which the file `cert` holds a certificate for [`M127`].
fn shell_with_certificate() -> Shell {
    let shell = Shell::new();
    shell.ok("totient prove '2^127-1' -o cert");
    shell
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn pari_and_totient_accept_each_others_certificates() {
    if !have(&["gp"]) {
        return;
    }
    let shell = Shell::new();
    for bits in [65, 66, 96, 128, 192, 256, 384, 512, 768, 1024] {
        let draw_prime = format!(
            "setrand({bits}); print(randomprime([2^{}, 2^{bits}]))",
            bits - 1
        );
        let n = shell.ok(&format!("echo '{draw_prime}' | gp -qf"));
        shell.ok(&format!("totient prove {n} --format pari -o ours"));

        // PARI checks our certificate, and then writes its own in both formats. Its `write`
        // appends, so the files of the previous round must go first.
        shell.ok("rm -f pari primo");
        let script = format!(
            r#"c = read("ours");
               print(c[1][1], " ", primecertisvalid(c))
               c = primecert({n});
               write("pari", c);
               write("primo", primecertexport(c, 1));
            "#
        );
        shell.write("script", script);
        assert_eq!(shell.ok("gp -qf -s 200M < script"), format!("{n} 1"));

        for file in ["pari", "primo"] {
            let verdict = shell.ok(&format!("totient prove --check {file}"));
            assert_eq!(verdict, format!("{n}: prime"));
        }
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_kernel_makes_and_checks_the_same_certificate() {
    let shell = Shell::new();
    shell.ok("totient prove '2^400-593' -o first");

    for kernel in ["portable", "adx", "avx2", "avx512"] {
        let prove = format!("TOTIENT_KERNEL={kernel} totient prove");

        let checked = shell.run(&format!("{prove} --check first")).exits(0);
        assert!(checked.out.ends_with(": prime\n"), "{kernel}");

        shell
            .run(&format!("{prove} '2^400-593'"))
            .exits(0)
            .prints(&shell.text("first"));
    }
}

#[test]
fn a_certificate_is_read_however_it_was_saved() {
    let shell = Shell::new();
    let primo = shell.ok(&format!("totient prove {M127} --format primo")) + "\n";
    let pari = shell.ok(&format!("totient prove {M127} --format pari")) + "\n";
    assert!(primo.starts_with("[PRIMO - Primality Certificate]\nFormat=4\n"));

    let mut files = saved_forms(&primo);
    files.extend(saved_forms(&pari));

    // These two are copied from GP's prompt: a coloured vector and a quoted string.
    files.push(format!("\x1b[0m%1 = \x1b[0;35m{pari}\x1b[0m").into());
    files.push(format!("%2 = {primo:?}\n").into());

    // Primo's format may mark hex with `0x` in place of `$`.
    files.push(primo.replace('$', "0x").into());

    // A terminal may wrap lines in the middle of a number.
    let wrapped_lines: Vec<_> = pari.as_bytes().chunks(30).collect();
    files.push(wrapped_lines.join(&b'\n'));

    for content in files {
        shell.write("cert", content);
        let verdict = shell.ok("totient prove --check < cert");
        assert_eq!(verdict, format!("{M127}: prime"));
    }
}

#[test]
fn a_number_that_is_not_prime_exits_with_1_and_gets_no_certificate() {
    let shell = Shell::new();
    shell.fails("totient prove -7", 1, &["not prime"]);
    shell.fails("totient prove '2^128+1' -o cert", 1, &["composite"]);

    // The failed command wrote no file.
    shell.fails("totient prove --check cert", 2, &["cert"]);
}

#[test]
fn an_invalid_certificate_exits_with_1_and_names_the_failing_step() {
    shell_with_certificate()
        .run("sed 's/^W=.*/&0000/' cert | totient prove --check -")
        .exits(1)
        .prints("step 1 fails: W^2 must be below 4N\n");
}

#[test]
fn missing_input_exits_with_2() {
    let shell = Shell::new();
    shell.fails("totient prove", 2, &[]);
    shell.fails(
        "totient prove --check",
        2,
        &["standard input", "no certificate"],
    );
}

#[test]
fn check_does_not_take_a_format() {
    Shell::new().fails("totient prove --check --format pari", 2, &["--format"]);
}

#[test]
fn anything_after_a_certificate_is_refused() {
    let shell = shell_with_certificate();
    shell.fails(
        r"printf '91\n1\n' | totient prove --check",
        2,
        &["line 2", "more after the end"],
    );
    shell.fails(
        "totient prove '2^89-1' --format pari | cat - cert | totient prove --check",
        2,
        &["second"],
    );
}

#[test]
fn a_file_in_place_of_a_number_gets_a_hint_to_use_check() {
    let shell = shell_with_certificate();
    shell.fails("totient prove cert", 2, &["totient prove --check cert"]);
}

#[test]
fn a_certificate_over_the_size_limit_is_refused() {
    Shell::new().fails(
        r"head -c 34000000 /dev/zero | tr '\0' 7 | totient prove --check",
        2,
        &["limit of 32 MiB"],
    );
}

#[test]
fn isprime_with_prove_says_prime_in_place_of_probable_prime() {
    let shell = Shell::new();
    shell
        .run("totient isprime '10^30+57'")
        .exits(0)
        .prints("10^30+57: probable prime\n");
    shell
        .run("totient isprime --prove 97 1 '2^127-1' '10^30+57' '2^128+1'")
        .exits(1)
        .prints("97: prime\n1: not prime\n2^127-1: prime\n10^30+57: prime\n2^128+1: composite\n");
}

#[test]
fn isprime_with_prove_filters_a_list() {
    let script = r"printf '2^89-1\n2^90-1\n5\n' | totient isprime --prove --only prime";
    assert_eq!(Shell::new().ok(script), "2^89-1\n5");
}

#[test]
fn isprime_with_prove_writes_json() {
    let expected = format!(
        "{{\"n\":\"{M127}\",\"verdict\":\"prime\",\"method\":\"auto\"}}\n\
         {{\"n\":\"341\",\"verdict\":\"composite\",\"method\":\"auto\",\"factor\":\"11\"}}\n"
    );
    Shell::new()
        .run("totient isprime --prove --json '2^127-1' 341")
        .exits(1)
        .prints(&expected);
}

#[test]
fn isprime_with_prove_does_not_take_a_method() {
    Shell::new().fails("totient isprime --prove --method fermat 7", 2, &["--prove"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_probable_prime_too_large_to_prove_gets_an_error_and_no_verdict() {
    // The first number is a Wagstaff prime.
    Shell::new()
        .run("totient isprime --prove '(2^10501+1)/3' 7")
        .exits(2)
        .prints("7: prime\n")
        .says(&["(2^10501+1)/3", "limit of 8192 bits"]);
}

#[test]
fn a_number_far_over_the_limit_is_refused_without_a_test() {
    let shell = Shell::new();
    // Testing this Mersenne prime would take hours.
    shell.fails("totient prove 2^859433-1", 2, &["limit of 8192 bits"]);
    shell.fails("totient prove 2^859433+1", 1, &["composite"]);
}

#[test]
fn the_output_file_may_be_attached_to_its_flag() {
    let shell = Shell::new();
    shell.ok("totient prove 1000003 -ocert.txt");
    assert_eq!(shell.ok("totient prove --check cert.txt"), "1000003: prime");
    shell.fails("totient prove -7 -ocert.txt", 1, &["not prime"]);
}
