//! totient beside OpenSSL, AWS-LC, RustCrypto's `rsa` and GMP. `benches/run` builds and runs this.
//!
//! Arguments name the groups to run; with none, all run.

mod audit;
mod factor;
mod integers;
mod memory;
mod primes;
mod processes;
mod prove;
mod race;
mod rsa;

const GROUPS: &[(&str, fn())] = &[
    ("sign", rsa::sign),
    ("decrypt", rsa::decrypt),
    ("verify", rsa::verify),
    ("batch", rsa::batch),
    ("audit", audit::run),
    ("keygen", rsa::keygen),
    ("primes", primes::run),
    ("factor", factor::run),
    ("integers", integers::run),
    ("modpow", integers::modpow),
    ("reals", processes::reals),
    ("processes", processes::run),
    ("prove", prove::run),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = wanted
        .iter()
        .find(|name| GROUPS.iter().all(|(group, _)| group != name))
    {
        panic!(
            "no group '{unknown}': choose from {:?}",
            GROUPS.iter().map(|(name, _)| name).collect::<Vec<_>>()
        );
    }
    println!(
        "kernel {}; {}",
        totient::kernel_name().unwrap(),
        openssl::version::version()
    );
    for &(name, run) in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            run();
        }
    }
}
