//! Arithmetic beside GMP. Each contender allocates its result.

use rand::TryRng;
use rand::rngs::SysRng;
use rug::integer::Order;
use rug::{Complete, Integer};
use totient::BigUint;

use crate::memory;
use crate::race::{contender, medians};

const MILLION_DIGITS: usize = 3_321_928;

fn random(bits: usize) -> (BigUint, Integer) {
    let mut bytes = vec![0; bits / 8];
    SysRng.try_fill_bytes(&mut bytes).unwrap();
    bytes[0] |= 0x80;
    (
        BigUint::from_be_bytes(&bytes),
        Integer::from_digits(&bytes, Order::Msf),
    )
}

pub fn run() {
    let sizes = [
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
    for operation in ["multiply", "divide", "print", "read", "gcd"] {
        let costs = sizes.map(|bits| {
            let ((a, x), (b, y), (double, z)) = (random(bits), random(bits), random(2 * bits));
            let text = x.to_string();
            let mut contenders = match operation {
                "multiply" => {
                    vec![
                        contender("totient", || &a * &b),
                        contender("GMP", || (&x * &y).complete()),
                    ]
                }
                "divide" => vec![
                    contender("totient", || double.div_rem(&b)),
                    contender("GMP", || z.div_rem_ref(&y).complete()),
                ],
                "print" => {
                    vec![
                        contender("totient", || a.to_string()),
                        contender("GMP", || x.to_string_radix(10)),
                    ]
                }
                "read" => vec![
                    contender("totient", || text.parse::<BigUint>()),
                    contender("GMP", || text.parse::<Integer>()),
                ],
                _ => vec![
                    contender("totient", || a.gcd(&b)),
                    contender("GMP", || x.gcd_ref(&y).complete()),
                ],
            };
            let held = memory::peak(|| _ = contenders[0].time(1));
            [
                medians(
                    &format!("{operation} {bits} bits"),
                    if bits > MILLION_DIGITS { 3 } else { 21 },
                    contenders,
                ),
                held,
            ]
        });
        let [.., tenth, million, tenfold] = costs;
        for (i, cost) in ["time", "memory"].into_iter().enumerate() {
            println!(
                "{operation}: ten times the digits take {:.1}× and {:.1}× the {cost}",
                million[i] / tenth[i],
                tenfold[i] / million[i]
            );
        }
    }
}

/// Setting up the modulus is counted. The exponent has 2048 bits, since a longer one only repeats the same steps.
pub fn modpow() {
    for bits in [
        8192, 8448, 12_288, 16_384, 24_576, 32_768, 38_400, 49_152, 65_536,
    ] {
        let ((a, x), (e, y), (m, z)) = (random(bits - 8), random(2048), random(bits));
        let (m, z) = (m | BigUint::one(), z | 1u8);
        let (ours, theirs) = (
            || a.mod_pow(&e, &m).unwrap(),
            || Integer::from(x.pow_mod_ref(&y, &z).unwrap()),
        );
        assert_eq!(ours().to_string(), theirs().to_string());
        medians(
            &format!("modpow {bits} bits"),
            5,
            vec![contender("totient", ours), contender("GMP", theirs)],
        );
    }
}
