//! Compares totient's speed with that of other libraries and programs, its peers.
//!
//! `benches/run` builds and runs this program. The arguments name the groups of benchmarks to run.
//! With no arguments, every group runs. `docs/performance.md` explains how to read the results.

mod audit;
mod factor;
mod integers;
mod manifest;
mod memory;
mod prime_lists;
mod primes;
mod processes;
mod prove;
mod race;
mod rsa;

/// The name of each group and the function that runs it, in the order in which they run.
const GROUPS: &[(&str, fn())] = &[
    ("sign", rsa::sign),
    ("decrypt", rsa::decrypt),
    ("verify", rsa::verify),
    ("batch", rsa::batch),
    ("audit", audit::run),
    ("keygen", rsa::keygen),
    ("primes", primes::run),
    ("lists", prime_lists::lists),
    ("ranges", prime_lists::ranges),
    ("factor", factor::run),
    ("integers", integers::run),
    ("modpow", integers::modpow),
    ("reals", processes::reals),
    ("processes", processes::run),
    ("manifest", manifest::run),
    ("prove", prove::run),
];

fn main() {
    let requested: Vec<String> = std::env::args().skip(1).collect();
    let known: Vec<&str> = GROUPS.iter().map(|&(name, _)| name).collect();
    for name in &requested {
        if !known.contains(&name.as_str()) {
            panic!("no group '{name}': choose from {known:?}");
        }
    }

    let kernel = totient::kernel_name().unwrap();
    println!("kernel {kernel}; {}", openssl::version::version());

    for &(name, run) in GROUPS {
        if requested.is_empty() || requested.iter().any(|request| request == name) {
            run();
        }
    }
}

/// Returns the path of the release binary, which `benches/run` puts in the variable `TOTIENT`.
fn totient_binary() -> String {
    std::env::var("TOTIENT").expect("TOTIENT names the binary")
}
