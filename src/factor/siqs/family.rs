//! A family of polynomials that share a leading coefficient A, and their roots modulo each prime.
//!
//! Take an odd B with B² ≡ kn (mod A), and let y = 2Ax + B. Then y² − kn is a multiple of the odd
//! A, and of 4 as well, because y is odd and kn ≡ 1 (mod 8). The polynomial that is sieved is the
//! quotient (y² − kn)/4A = Ax² + Bx + (B² − kn)/4A. For a prime p with t² ≡ kn (mod p), its *roots*
//! are x ≡ (±t − B)/2A. Those are the x at which p divides the value.
//!
//! If A is a product of s primes q, the Chinese remainder theorem gives B as a sum of s terms
//! γ·A/q, one for each q. The factor γ makes its term a square root of kn modulo q, so each term
//! may take either sign. B and −B give the same values, so there are 2ˢ⁻¹ polynomials that differ.
//!
//! They are visited in the order of a Gray code, in which each has one sign changed from the last.
//! B then changes by 2γ·A/q, so every root moves by γ/q mod p, which is known beforehand. That
//! cheap change of polynomial is the "self-initialisation" of the sieve's name.

use super::factor_base::{FactorBase, remainder};
use super::field::PrimeFields;
use super::parameters::Parameters;
use crate::kernel::sieve::{self, PRIMES_PER_ROW, Roots, Row};
use crate::num::{BigInt, BigUint};

/// A root that lies beyond every interval. It stands in for the roots modulo the primes of A, to
/// which the formula does not apply.
const UNREACHABLE_ROOT: u32 = 1 << 30;

/// The polynomials with one leading coefficient, of which one is current.
pub(super) struct Family {
    /// The indices in the factor base of the primes of A.
    pub(super) a_indices: Vec<usize>,
    pub(super) a: BigUint,
    /// The B of the current polynomial.
    pub(super) b: BigInt,
    /// The two roots of the current polynomial modulo each prime, as positions counted from the
    /// start of the interval.
    pub(super) roots: Vec<Roots>,
    terms: Vec<Term>,
    /// The number of polynomials that came before the current one.
    position: u32,
}

/// What changes when one term γ·A/q of B turns from positive to negative.
struct Term {
    /// Twice the term, which is the amount by which B falls.
    doubled: BigInt,
    /// γ/q modulo each prime, which is the amount by which the roots rise.
    root_shifts: Vec<Row>,
}

impl Family {
    /// Sets up the family whose A has the primes at `a_indices`. In its first polynomial, every
    /// term of B is positive.
    pub(super) fn new(
        base: &FactorBase,
        fields: &PrimeFields,
        parameters: &Parameters,
        a_indices: Vec<usize>,
    ) -> Self {
        let a_primes: Vec<u32> = a_indices.iter().map(|&i| base.primes[i]).collect();
        let a: BigUint = a_primes.iter().map(|&q| BigUint::from(q)).product();
        let inverses = Inverses::new(fields, &a_primes);

        // Build B and, modulo each prime, B/A.
        let mut b = BigUint::ZERO;
        let mut b_over_a = fields.constant(0.0);
        let mut terms = Vec::new();
        for (&index, q_inverse) in a_indices.iter().zip(inverses.of_primes).rev() {
            // Modulo q every other term is zero, so this term must be the root of kn.
            let q = base.primes[index];
            let a_over_q = &a / u64::from(q);
            let kn_root = base.kn_roots[index];
            let gamma = divide_modulo(kn_root.into(), remainder(&a_over_q, q), q.into());

            let mut gamma_over_q = q_inverse;
            fields.scale(&mut gamma_over_q, gamma as f64);
            fields.update(&mut b_over_a, &gamma_over_q, |sum, term| sum + term);
            b += &a_over_q * gamma;
            terms.push(Term {
                doubled: BigInt::from(a_over_q * (2 * gamma)),
                root_shifts: fields.to_rows(&gamma_over_q),
            });
        }

        // Adding A makes B odd, and no change of sign makes it even again.
        if !b.is_odd() {
            b += &a;
            for residue in &mut b_over_a {
                *residue += 1.0;
            }
        }

        let roots = first_roots(base, fields, parameters, b_over_a, &inverses.of_2a);
        let mut family = Self {
            a_indices,
            a,
            b: b.into(),
            roots,
            terms,
            position: 0,
        };
        family.hide_primes_of_a();
        family
    }

    /// Moves to the next polynomial, and returns whether there was one.
    pub(super) fn advance(&mut self, base: &FactorBase) -> bool {
        // In a Gray code, step i changes the bit at the position of the lowest set bit of i.
        self.position += 1;
        let changed = self.position.trailing_zeros() as usize;
        // The last term keeps its sign, because −B gives the same values as B.
        if changed >= self.terms.len() - 1 {
            return false;
        }

        // A term turns negative and positive by turns, and the next bit up tells which turn it is.
        let term = &self.terms[changed];
        let turns_negative = (self.position >> changed) & 0b10 == 0;
        if turns_negative {
            self.b -= &term.doubled;
            sieve::shift_roots::<true>(&mut self.roots, &term.root_shifts, &base.rows);
        } else {
            self.b += &term.doubled;
            sieve::shift_roots::<false>(&mut self.roots, &term.root_shifts, &base.rows);
        }
        self.hide_primes_of_a();
        true
    }

    /// Keeps the sieve from using the primes of A, whose computed roots mean nothing.
    fn hide_primes_of_a(&mut self) {
        for &index in &self.a_indices {
            for Row(roots) in &mut self.roots[index / PRIMES_PER_ROW] {
                roots[index % PRIMES_PER_ROW] = UNREACHABLE_ROOT;
            }
        }
    }
}

/// The inverses that a family needs, modulo each prime of the factor base.
struct Inverses {
    /// 1/2A.
    of_2a: Vec<f64>,
    /// 1/q for each prime q of A.
    of_primes: Vec<Vec<f64>>,
}

impl Inverses {
    /// Computes all the inverses with a single inversion (Montgomery's trick).
    fn new(fields: &PrimeFields, a_primes: &[u32]) -> Self {
        // Going forward, keep for each q the product of 2 and the primes before q.
        let mut of_primes = Vec::with_capacity(a_primes.len());
        let mut product = fields.constant(2.0);
        for &q in a_primes {
            of_primes.push(product.clone());
            fields.scale(&mut product, q.into());
        }
        let of_2a = fields.inverse(&product);

        // Going back, multiply each of those by the inverse of the product up to and including q.
        let mut product_inverse = of_2a.clone();
        for (&q, entry) in a_primes.iter().zip(&mut of_primes).rev() {
            fields.mul(entry, &product_inverse);
            fields.scale(&mut product_inverse, q.into());
        }
        Self { of_2a, of_primes }
    }
}

/// Computes the positions M + (±t − B)/2A modulo each prime, where the interval starts at x = −M.
fn first_roots(
    base: &FactorBase,
    fields: &PrimeFields,
    parameters: &Parameters,
    b_over_a: Vec<f64>,
    inverse_of_2a: &[f64],
) -> Vec<Roots> {
    // The two roots lie on either side of M − B/2A.
    let m = parameters.half_interval() as f64;
    let mut centres = b_over_a;
    fields.update(&mut centres, &fields.half(), |b_over_a, half| {
        m - b_over_a * half
    });

    let [plus, minus] = [1.0, -1.0].map(|sign| {
        let mut roots = centres.clone();
        let operands = inverse_of_2a.iter().zip(&base.kn_roots);
        fields.update(&mut roots, operands, |centre, (inverse, &t)| {
            centre + sign * f64::from(t) * inverse
        });
        fields.to_rows(&roots)
    });
    plus.into_iter().zip(minus).map(Roots::from).collect()
}

/// Computes a/b modulo the prime `q`, which is below 2³², as a·b^(q−2).
fn divide_modulo(a: u64, b: u64, q: u64) -> u64 {
    let mut b_inverse = 1;
    for bit in (0..=q.ilog2()).rev() {
        b_inverse = b_inverse * b_inverse % q;
        if ((q - 2) >> bit) & 1 == 1 {
            b_inverse = b_inverse * b % q;
        }
    }
    a * b_inverse % q
}
