//! Compares integer arithmetic with GMP. Both contenders allocate their result in each call.

use rand::TryRng;
use rand::rngs::SysRng;
use rug::integer::Order;
use rug::{Complete, Integer};
use totient::BigUint;

use crate::memory;
use crate::race::{Contender, compare_medians};

/// The number of bits in a million decimal digits.
const MILLION_DIGITS: usize = 3_321_928;

/// The sizes of the operands, in bits. The last three also show how the cost grows with the size.
const SIZES: [usize; 9] = [
    1000,
    2000,
    4000,
    10_000,
    30_000,
    100_000,
    MILLION_DIGITS / 10,
    MILLION_DIGITS,
    10 * MILLION_DIGITS,
];

/// The same number in the types of both libraries.
struct Operand {
    totient: BigUint,
    gmp: Integer,
}

impl Operand {
    /// Returns a random number whose length is `bits`, rounded down to whole bytes.
    fn random(bits: usize) -> Self {
        let mut bytes = vec![0; bits / 8];
        SysRng.try_fill_bytes(&mut bytes).unwrap();
        bytes[0] |= 0x80;
        Self {
            totient: BigUint::from_be_bytes(&bytes),
            gmp: Integer::from_digits(&bytes, Order::Msf),
        }
    }

    /// Sets the lowest bit.
    fn into_odd(self) -> Self {
        Self {
            totient: self.totient | BigUint::one(),
            gmp: self.gmp | 1u8,
        }
    }
}

/// What one operation costs totient at one size.
struct Cost {
    seconds: f64,
    bytes: f64,
}

/// Runs the group `integers`.
pub fn run() {
    for operation in ["multiply", "divide", "print", "read", "gcd"] {
        let costs = SIZES.map(|bits| compare(operation, bits));

        let [.., small, medium, large] = costs;
        print_growth(
            operation,
            "time",
            [small.seconds, medium.seconds, large.seconds],
        );
        print_growth(
            operation,
            "memory",
            [small.bytes, medium.bytes, large.bytes],
        );
    }
}

/// Races `operation` on random numbers of `bits` bits, and returns what it costs totient.
fn compare(operation: &str, bits: usize) -> Cost {
    let a = Operand::random(bits);
    let b = Operand::random(bits);
    let dividend = Operand::random(2 * bits);
    let decimal = a.gmp.to_string();

    let mut contenders = match operation {
        "multiply" => vec![
            Contender::new("totient", || &a.totient * &b.totient),
            Contender::new("GMP", || (&a.gmp * &b.gmp).complete()),
        ],
        "divide" => vec![
            Contender::new("totient", || dividend.totient.div_rem(&b.totient)),
            Contender::new("GMP", || dividend.gmp.div_rem_ref(&b.gmp).complete()),
        ],
        "print" => vec![
            Contender::new("totient", || a.totient.to_string()),
            Contender::new("GMP", || a.gmp.to_string_radix(10)),
        ],
        "read" => vec![
            Contender::new("totient", || decimal.parse::<BigUint>()),
            Contender::new("GMP", || decimal.parse::<Integer>()),
        ],
        "gcd" => vec![
            Contender::new("totient", || a.totient.gcd(&b.totient)),
            Contender::new("GMP", || a.gmp.gcd_ref(&b.gmp).complete()),
        ],
        _ => unreachable!("there is no operation {operation}"),
    };

    let bytes = memory::peak_heap_bytes(|| {
        contenders[0].time(1);
    });
    let rounds = if bits > MILLION_DIGITS { 3 } else { 21 };
    let seconds = compare_medians(&format!("{operation} {bits} bits"), rounds, contenders);
    Cost { seconds, bytes }
}

/// Prints how the use of `resource` grows over three sizes, each ten times the previous size.
fn print_growth(operation: &str, resource: &str, [small, medium, large]: [f64; 3]) {
    println!(
        "{operation}: ten times the digits take {:.1}× and {:.1}× the {resource}",
        medium / small,
        large / medium
    );
}

/// Runs the group `modpow`. The times include the precomputation for the modulus.
pub fn modpow() {
    let sizes = [
        8192, 8448, 12_288, 16_384, 24_576, 32_768, 38_400, 49_152, 65_536,
    ];
    for bits in sizes {
        let base = Operand::random(bits - 8);
        // A longer exponent would only repeat the same steps.
        let exponent = Operand::random(2048);
        let modulus = Operand::random(bits).into_odd();

        let on_totient = || {
            let power = base.totient.mod_pow(&exponent.totient, &modulus.totient);
            power.unwrap()
        };
        let on_gmp = || {
            let power = base.gmp.pow_mod_ref(&exponent.gmp, &modulus.gmp);
            Integer::from(power.unwrap())
        };
        assert_eq!(on_totient().to_string(), on_gmp().to_string());

        let contenders = vec![
            Contender::new("totient", on_totient),
            Contender::new("GMP", on_gmp),
        ];
        compare_medians(&format!("modpow {bits} bits"), 5, contenders);
    }
}
