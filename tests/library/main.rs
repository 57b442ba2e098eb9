//! Tests of the library through its public API.
//!
//! Each module says where its expected values come from. For arithmetic they come from an oracle:
//! an independent implementation, usually `num-bigint`. All random inputs are seeded, so a failure
//! repeats on every run.

mod factor;
mod fractions;
mod integers;
mod keyfile;
mod large;
mod modular;
#[path = "../common/operands.rs"]
mod operands;
mod pairs;
mod patterns;
mod prime_lists;
mod prime_ranges;
mod primes;
mod proof;
mod rsa;
#[path = "../common/wrappers.rs"]
mod wrappers;

/// The other tests run on the kernel that the library chooses for this CPU. This test runs those of
/// basic arithmetic again on each kernel below that one.
#[test]
fn arithmetic_on_every_kernel() {
    let active = totient::kernel_name().unwrap();
    operands::repeat_on_lower_kernels(active, &["integers::", "modular::", "prime_lists::"]);
}

/// Does the same for all the tests, including the slow ones.
#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn everything_on_every_kernel() {
    let active = totient::kernel_name().unwrap();
    operands::repeat_on_lower_kernels(active, &["--include-ignored"]);
}
