//! `prove` and `isprime --prove`.

use crate::shell::{Shell, have, saved_forms};

const P127: &str = "170141183460469231731687303715884105727";

#[test]
fn pari_accepts_our_certificates_and_we_accept_its() {
    if !have(&["gp"]) {
        return;
    }
    let shell = Shell::new();
    for bits in [65, 66, 96, 128, 192, 256, 384, 512, 768, 1024] {
        let draw = format!(
            "setrand({bits}); print(randomprime([2^{}, 2^{bits}]))",
            bits - 1
        );
        let n = shell.ok(&format!("echo '{draw}' | gp -qf"));
        shell.ok(&format!(
            "totient prove {n} --format pari -o ours; rm -f pari primo"
        ));
        shell.write(
            "script",
            format!(
                "c = read(\"ours\"); print(c[1][1], \" \", primecertisvalid(c))\n\
                 c = primecert({n}); write(\"pari\", c); write(\"primo\", primecertexport(c, 1))\n"
            ),
        );
        assert_eq!(shell.ok("gp -qf -s 200M < script"), format!("{n} 1"));
        assert_eq!(
            shell.ok("totient prove --check pari; totient prove --check primo"),
            format!("{n}: prime\n{n}: prime")
        );
    }
}

#[test]
fn each_kernel_makes_and_checks_the_same_certificate() {
    let shell = Shell::new();
    shell.ok("totient prove '2^400-593' -o first");
    for kernel in ["portable", "adx", "avx2", "avx512"] {
        let run = |command| {
            shell
                .run(&format!("TOTIENT_KERNEL={kernel} totient {command}"))
                .exits(0)
                .out
        };
        assert!(run("prove --check first").ends_with(": prime\n"));
        assert_eq!(run("prove '2^400-593'"), shell.text("first"));
    }
}

#[test]
fn a_certificate_is_read_however_it_was_saved() {
    let shell = Shell::new();
    let [primo, pari] = ["primo", "pari"]
        .map(|format| shell.ok(&format!("totient prove {P127} --format {format}")) + "\n");
    assert!(primo.starts_with("[PRIMO - Primality Certificate]\nFormat=4\n"));
    let wrapped = pari.as_bytes().chunks(30).collect::<Vec<_>>().join(&b'\n');
    let at_a_prompt = [
        format!("\x1b[0m%1 = \x1b[0;35m{pari}\x1b[0m"),
        format!("%2 = {primo:?}\n"),
    ];
    let others = at_a_prompt
        .into_iter()
        .chain([primo.replace('$', "0x")])
        .map(Vec::from)
        .chain([wrapped]);
    for bytes in [saved_forms(&primo), saved_forms(&pari), others.collect()].concat() {
        shell.write("cert", bytes);
        assert_eq!(
            shell.ok("totient prove --check < cert"),
            format!("{P127}: prime")
        );
    }
}

#[test]
fn no_is_exit_1_and_no_answer_is_exit_2() {
    let shell = Shell::new();
    shell.fails("totient prove '2^128+1' -o cert", 1, &["composite"]);
    shell.fails("totient prove -7", 1, &["not prime"]);
    shell.fails("totient prove --check cert", 2, &["cert"]);
    shell.fails(
        "totient prove --check",
        2,
        &["standard input", "no certificate"],
    );
    shell.fails("totient prove", 2, &[]);
    shell.fails("totient prove --check --format pari", 2, &["--format"]);
    shell.ok("totient prove '2^127-1' -o cert");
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
    shell.fails("totient prove cert", 2, &["totient prove --check cert"]);
    shell
        .run("sed 's/^W=.*/&0000/' cert | totient prove --check -")
        .exits(1)
        .prints("step 1 fails: W^2 must be below 4N\n");
    shell.fails(
        "head -c 34000000 /dev/zero | tr '\\0' 7 | totient prove --check",
        2,
        &["limit of 32 MiB"],
    );
}

#[test]
fn isprime_proves_on_request() {
    let shell = Shell::new();
    let numbers = "97 1 '2^127-1' '10^30+57' '2^128+1'";
    let answers = "97: prime\n1: not prime\n2^127-1: prime\n10^30+57: prime\n2^128+1: composite\n";
    shell
        .run(&format!("totient isprime --prove {numbers}"))
        .exits(1)
        .prints(answers);
    shell
        .run("totient isprime '10^30+57'")
        .exits(0)
        .prints("10^30+57: probable prime\n");
    assert_eq!(
        shell.ok("printf '2^89-1\\n2^90-1\\n5\\n' | totient isprime --prove --only prime"),
        "2^89-1\n5"
    );
    assert_eq!(
        shell
            .run("totient isprime --prove --json '2^127-1' 341")
            .exits(1)
            .out,
        format!(
            "{{\"n\":\"{P127}\",\"verdict\":\"prime\",\"method\":\"auto\"}}\n\
             {{\"n\":\"341\",\"verdict\":\"composite\",\"method\":\"auto\",\"factor\":\"11\"}}\n"
        )
    );
    shell.fails("totient isprime --prove --method fermat 7", 2, &["--prove"]);
}

#[test]
fn a_probable_prime_over_the_limit_has_no_answer() {
    // A Wagstaff prime.
    let run = Shell::new().run("totient isprime --prove '(2^10501+1)/3' 7");
    run.exits(2)
        .prints("7: prime\n")
        .says(&["(2^10501+1)/3", "limit of 8192 bits"]);
}
