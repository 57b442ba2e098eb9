//! Compares filtering a list with Math::Prime::Util::GMP, and listing a range with that module and
//! with primesieve.
//!
//! The times are those of whole processes on one thread, whose output is discarded. Each pair of
//! commands is first run once to check that both print the same.

use std::path::Path;
use std::process::Command;

use rand::TryRng;
use rand::rngs::SysRng;
use rug::Integer;
use rug::integer::Order;

use crate::processes::{Task, compare};
use crate::totient_binary;

const ROUNDS: usize = 9;

/// The bits and the count of the numbers in each list. Perl's start takes under 2% of its time.
const LISTS: [(u32, usize); 5] = [
    (100, 1_000_000),
    (128, 1_000_000),
    (256, 400_000),
    (512, 120_000),
    (1024, 40_000),
];

/// Runs the group `lists`, which picks the primes out of random odd numbers.
///
/// The peer runs Baillie-PSW alone. totient adds eight rounds for each number that passes.
pub fn lists() {
    let folder = std::env::temp_dir().join(format!("peers-{}", std::process::id()));
    std::fs::create_dir(&folder).unwrap();

    for (bits, count) in LISTS {
        let mut list = String::new();
        for _ in 0..count {
            let mut bytes = vec![0u8; bits.div_ceil(8) as usize];
            SysRng.try_fill_bytes(&mut bytes).unwrap();
            let mut n = Integer::from_digits(&bytes, Order::Lsf).keep_bits(bits);
            n.set_bit(0, true).set_bit(bits - 1, true);
            list += &format!("{n}\n");
        }
        std::fs::write(folder.join("list"), list).unwrap();

        let task = Task {
            title: &format!("a list of {bits} bits"),
            rounds: ROUNDS,
            totient_command: "totient isprime --only prime --threads 1 < list",
            peer_name: "MPU::GMP",
            peer_command: "perl -MMath::Prime::Util::GMP=is_prob_prime \
                           -lne 'print if is_prob_prime($_)' < list",
        };
        check_and_compare(&task, &folder);
    }
    std::fs::remove_dir_all(folder).unwrap();
}

/// Runs the group `ranges`, which counts or prints the primes of a range.
pub fn ranges() {
    // The columns are the title, totient's arguments and primesieve's.
    let sieves = [
        ("counting to 1e10", "1e10 --total", "1e10"),
        (
            "counting 1e10 from 1e12",
            "1e12 1e12+1e10 --total",
            "1e12 --dist 1e10",
        ),
        (
            "counting 1e10 from 1e15",
            "1e15 1e15+1e10 --total",
            "1e15 --dist 1e10",
        ),
        (
            "counting 1e10 from 1e16",
            "1e16 1e16+1e10 --total",
            "1e16 --dist 1e10",
        ),
        (
            "counting 1e9 from 1e18",
            "1e18 1e18+1e9 --total",
            "1e18 --dist 1e9",
        ),
        (
            "counting 1e10 below 2^64",
            "2^64-1e10 2^64-1 --total",
            "2^64-1e10 2^64-1",
        ),
        ("printing to 1e9", "1e9", "1e9 --print"),
        (
            "printing 1e9 from 1e18",
            "1e18 1e18+1e9",
            "1e18 --dist 1e9 --print",
        ),
    ];
    let folder = std::env::temp_dir();
    for (title, ours, theirs) in sieves {
        let task = Task {
            title,
            rounds: 5,
            totient_command: &format!("totient primes {ours} --threads 1"),
            peer_name: "primesieve",
            peer_command: &format!("primesieve {theirs} --threads 1 --quiet"),
        };
        check_and_compare(&task, &folder);
    }

    let from = Integer::from(Integer::u_pow_u(10, 100));
    let to = Integer::from(&from + 2_000_000);
    let task = Task {
        title: "printing 2e6 from 1e100",
        rounds: ROUNDS,
        totient_command: &format!("totient primes {from} {to} --threads 1 2> /dev/null"),
        peer_name: "MPU::GMP",
        peer_command: &format!(
            "perl -MMath::Prime::Util::GMP=sieve_primes \
             -le 'print for sieve_primes(\"{from}\", \"{to}\")'"
        ),
    };
    check_and_compare(&task, &folder);
}

fn check_and_compare(task: &Task, folder: &Path) {
    let checksum = |command: &str| {
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-c", &format!("{command} | cksum")]);
        let output = shell.current_dir(folder).output().unwrap();
        assert!(output.status.success(), "{command}");
        output.stdout
    };
    let ours = checksum(&task.totient_command.replace("totient", &totient_binary()));
    assert_eq!(ours, checksum(task.peer_command), "{}", task.title);
    compare(task, folder);
}
