//! Proofs, against certificates and lists of primes that were made elsewhere.

use std::num::NonZeroUsize;
use std::path::Path;

use totient::BigUint;
use totient::prime::{Method, PrimeGenerator, Test};
use totient::proof::{self, Error, Format, Prover};

use crate::operands::rng;

const ONE: NonZeroUsize = NonZeroUsize::MIN;

fn power(bits: u64) -> BigUint {
    BigUint::one() << bits
}

fn prime(bits: u64) -> BigUint {
    PrimeGenerator::new(bits).generate(&mut rng(bits)).unwrap()
}

fn verdict(text: &str) -> String {
    proof::check(text, ONE).map_or_else(|error| error.to_string(), |n| format!("{n}: prime"))
}

fn fixtures(folder: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/certificates")
        .join(folder);
    folder
        .read_dir()
        .unwrap()
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect()
}

/// `make.py` beside them says what each one is.
#[test]
fn independent_certificates_get_the_verdicts_on_their_first_lines() {
    let texts = [fixtures("sound"), fixtures("refused")].concat();
    assert_eq!(texts.len(), 27);
    for text in texts {
        assert_eq!(
            format!("\\\\ {}", verdict(&text)),
            text.lines().next().unwrap()
        );
    }
}

#[test]
fn stored_certificates_still_check() {
    let found: Vec<_> = fixtures("stored")
        .iter()
        .map(|text| proof::check(text, ONE))
        .collect();
    assert_eq!(found, vec![Ok(power(255) - 19); 4]);
}

/// A lane must answer for its own step, whatever its neighbours are.
#[test]
fn a_wrong_point_is_found_in_any_step() {
    let text = Prover::new().certify(&prime(448), Format::Pari).unwrap();
    let ends: Vec<_> = text.match_indices("]]").map(|(at, _)| at).collect();
    assert!(ends.len() > 8);
    for (end, wanted) in ends.into_iter().zip(1..) {
        let wrong = format!("{}1{}", &text[..end], &text[end..]);
        let found = proof::check(&wrong, NonZeroUsize::new(1 + wanted % 2).unwrap());
        assert!(
            matches!(found, Err(Error::Refused { step, .. }) if step == wanted),
            "{found:?}"
        );
    }
}

#[test]
fn a_forgery_is_refused_in_the_lanes_too() {
    // Only a step that has neighbours is given to the lanes.
    for name in ["composite-infinite", "composite-late"] {
        let path = format!(
            "{}/tests/fixtures/certificates/refused/{name}.cert",
            env!("CARGO_MANIFEST_DIR")
        );
        let text = std::fs::read_to_string(path).unwrap();
        let numbers: Vec<_> = text
            .lines()
            .nth(1)
            .unwrap()
            .split(['[', ',', ' '])
            .filter(|s| !s.is_empty())
            .collect();
        let [n, w, s] = [0, 1, 2].map(|i| numbers[i].parse::<totient::BigInt>().unwrap());
        // This one leads from R to R, and fails too, but later.
        let next = format!("[{}, 1, 1, 1, [1, 1]]", (n + 1 - w) / s);
        let joined = format!("{}, {next}]", text.trim_end().strip_suffix(']').unwrap());
        assert_eq!(
            format!("\\\\ {}", verdict(&joined)),
            text.lines().next().unwrap()
        );
    }
}

#[test]
fn certificates_check_in_both_formats() {
    // Among these, N − 1 has many twos, and N is at the edge of a word.
    let edges = [
        2u8.into(),
        power(64) - 59,
        power(64) + 13,
        power(224) - power(96) + 1,
        power(189) * 3 + 1,
    ];
    for n in (65..130)
        .chain([200, 252, 253, 260, 320])
        .map(prime)
        .chain(edges)
    {
        for format in [Format::Primo, Format::Pari] {
            assert_eq!(
                proof::check(&Prover::new().certify(&n, format).unwrap(), ONE).as_ref(),
                Ok(&n)
            );
        }
    }
}

#[test]
fn threads_do_not_change_a_certificate() {
    let certify = |threads| {
        Prover::new()
            .threads(threads)
            .certify(&prime(600), Format::Primo)
            .unwrap()
    };
    assert_eq!(certify(ONE), certify(NonZeroUsize::new(3).unwrap()));
}

#[test]
fn what_is_not_prime_gets_no_certificate() {
    // The last is a strong pseudoprime to the first thirteen prime bases.
    let hard =
        ["318665857834031151167461", "3317044064679887385961981"].map(|n| n.parse().unwrap());
    for n in [
        BigUint::ZERO,
        BigUint::one(),
        power(70),
        prime(80).pow(2),
        power(128) + 1,
    ]
    .into_iter()
    .chain(hard)
    {
        assert_eq!(
            Prover::new().certify(&n, Format::Primo),
            Err(Error::NotPrime)
        );
        assert_eq!(Prover::new().is_prime(&n), Ok(false));
    }
}

fn indices(range: std::ops::Range<u32>, form: impl Fn(u32) -> BigUint) -> Vec<u32> {
    range
        .filter(|&i| Prover::new().is_prime(&form(i)).unwrap())
        .collect()
}

/// The OEIS has these as A000043, A002253, A002235, A002981 and A002982.
#[test]
fn special_forms_give_the_known_lists() {
    assert_eq!(
        indices(60..1300, |i| power(i.into()) - 1),
        [61, 89, 107, 127, 521, 607, 1279]
    );
    assert_eq!(
        indices(60..600, |i| power(i.into()) * 3 + 1),
        [66, 189, 201, 209, 276, 353, 408, 438, 534]
    );
    assert_eq!(
        indices(60..400, |i| power(i.into()) * 3 - 1),
        [64, 76, 94, 103, 143, 206, 216, 306, 324, 391]
    );
    assert_eq!(
        indices(20..160, |i| BigUint::factorial(i) + 1),
        [27, 37, 41, 73, 77, 116, 154]
    );
    assert_eq!(
        indices(20..170, |i| BigUint::factorial(i) - 1),
        [30, 32, 33, 38, 94, 166]
    );
}

#[test]
fn special_forms_agree_with_a_test() {
    let bases = [
        power(70),
        power(150),
        BigUint::from(3u8).pow(60) * 2,
        BigUint::from(10u8).pow(30),
    ];
    for (base, k) in bases
        .iter()
        .flat_map(|base| (1..300).map(move |k| (base, k)))
    {
        for n in [
            base * k - 1,
            base * k + 1,
            base * (power(66) + k) - 1,
            base * (power(66) + k) + 1,
        ] {
            let passed = Test::new(Method::Bpsw)
                .run(&n, &mut rng(0))
                .unwrap()
                .passed();
            assert_eq!(Prover::new().is_prime(&n), Ok(passed), "{n}");
        }
    }
    // A square has no non-residue.
    assert_eq!(Prover::new().is_prime(&(power(127) - 1).pow(2)), Ok(false));
}

#[test]
fn only_special_forms_pass_the_limit() {
    let mersenne = power(9689) - 1;
    assert_eq!(Prover::new().is_prime(&mersenne), Ok(true));
    assert_eq!(
        Prover::new().certify(&mersenne, Format::Primo),
        Err(Error::TooLong)
    );
}

#[test]
fn what_cannot_be_read_is_placed_and_named() {
    let primo =
        |rest: &str| format!("[PRIMO - Primality Certificate]\nFormat=4\n[Candidate]\n{rest}");
    let row = "[7,1,1,1,[1,1]]";
    for (text, start) in [
        (String::new(), "line 1: there is no certificate"),
        ("hello".into(), "line 1: this is neither"),
        ("[]".into(), "line 1: expected a row"),
        ("[101, [2, 5]]".into(), "line 1: expected a row"),
        (format!("[{row},\n{row}\n"), "line 2: the text ends"),
        (format!("[{row}]\n[{row}]"), "line 2: there is more"),
        ("[[7,1,1,1,1,1]]".into(), "line 1: expected '['"),
        ("[[-7,1,1,1,[1,1]]]".into(), "line 1: N is negative"),
        (
            format!("[{}]", vec![row; 8193].join(",")),
            "line 1: the certificate is over the limit of 8192 steps",
        ),
        (
            format!("{}", power(32768)),
            "line 1: a number is over the limit of 32768 bits",
        ),
        (
            " ".repeat((32 << 20) + 1),
            "line 1: the text is over the limit of 32 MiB",
        ),
        (
            primo("N=7").replace("=4", "=3"),
            "line 2: only Primo's format 4",
        ),
        (
            primo("N=7").replace("=4", "=4\nTestCount=0") + "\n[1]\nS=2\nB=3",
            "line 3: TestCount is less",
        ),
        (primo(""), "line 3: this section has no N"),
        (primo("N=$"), "line 4: expected an integer"),
        (primo("N=1F"), "line 4: expected an integer"),
        (primo("N=7\nN=9"), "line 5: N is given twice"),
        (
            primo("N=9\n[Candidate]\nN=7"),
            "line 5: this section has come before",
        ),
        (
            primo("N=7\n[1]\nS=2\nB=3\nQ=3"),
            "line 5: a step has the keys",
        ),
        (primo("N=7\n[1]\nS"), "line 6: expected KEY=VALUE"),
        (primo("N=7\n[0]"), "line 5: steps are counted from 1"),
        (
            primo("N=7\n[8193]"),
            "line 5: the certificate is over the limit",
        ),
    ] {
        assert!(
            verdict(&text).starts_with(start),
            "{start}: {}",
            verdict(&text)
        );
    }
}
