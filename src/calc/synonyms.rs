//! The names that other programs have for the calculator's functions.
//!
//! They come from PARI/GP, Python, SymPy, gmpy2, SageMath and Mathematica. Such a name is never
//! accepted, because the function behind it may differ in its details. The error names ours.

/// Each of our functions, and its other names in lower case and without underscores.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("totient", &["eulerphi", "eulertotient", "euler", "φ", "ϕ"]),
    (
        "carmichael",
        &["carmichaellambda", "reducedtotient", "lambda", "λ"],
    ),
    (
        "order",
        &["znorder", "multiplicativeorder", "norder", "ord"],
    ),
    ("primroot", &["znprimroot", "primitiveroot"]),
    ("sigma", &["divisorsigma", "sumdiv", "σ"]),
    ("crt", &["chinese", "chineseremainder"]),
    (
        "modpow",
        &["powmod", "powermod", "modexp", "expmod", "powm"],
    ),
    (
        "modinv",
        &[
            "invmod",
            "inversemod",
            "modinverse",
            "modularinverse",
            "invert",
            "inverse",
        ],
    ),
    ("sqrtmod", &["modsqrt"]),
    (
        "jacobi",
        &["kronecker", "legendre", "jacobisymbol", "legendresymbol"],
    ),
    ("isprime", &["primeq", "ispseudoprime", "isprobableprime"]),
    ("prevprime", &["precprime", "previousprime"]),
    ("isqrt", &["sqrtint"]),
    ("root", &["sqrtn", "nthroot"]),
    ("ilog", &["logint", "integerlog"]),
    ("log", &["log2", "log10"]),
    ("binomial", &["comb", "choose", "ncr"]),
    ("bitlen", &["bitlength"]),
    ("popcount", &["hammingweight", "bitcount"]),
    ("xor", &["bitxor"]),
    ("num", &["numerator"]),
    ("den", &["denominator"]),
    ("ceil", &["ceiling"]),
];

/// Returns `name` in lower case and without underscores, and then as we call that function.
pub fn our_name(name: &str) -> String {
    let plain = name.to_lowercase().replace('_', "");
    let entry = SYNONYMS
        .iter()
        .find(|(_, others)| others.contains(&&*plain));
    entry.map_or(plain.clone(), |(ours, _)| (*ours).to_owned())
}

/// Returns the hint for a function that is no function here, but an operator or a command.
pub fn hint_for_other_form(name: &str) -> Option<&'static str> {
    match &*our_name(name) {
        "mod" => Some("write mod between its operands, as in 17^-1 mod 3120"),
        "pow" | "power" => Some("write a^b for a power, or a^b mod m for a modular one"),
        "factorial" => Some("write n! for the factorial"),
        "primorial" => Some("write n# for the product of the primes up to n"),
        "factor" | "factorint" | "factorinteger" => Some("run `totient factor N`"),
        "primes" | "primerange" => Some("run `totient primes FROM TO`"),
        "primepi" => Some("run `totient primes N --total`"),
        "gcdext" | "xgcd" | "egcd" | "bezout" => Some("run `totient gcd A B --extended`"),
        _ => None,
    }
}

#[cfg(test)]
pub fn our_names() -> impl Iterator<Item = &'static str> {
    SYNONYMS.iter().map(|&(ours, _)| ours)
}
