//! Follows a Jacobi symbol through the steps of Euclid's algorithm.
//!
//! A step subtracts a multiple of one number from the other. What that does to the symbol depends
//! only on the numbers and the quotient modulo 4. So the symbol can follow steps that were found
//! from the leading bits alone, and takes no longer than a gcd. The rules are those of Möller,
//! "Efficient computation of the Jacobi symbol" (2019).

use super::uint::BigUint;

/// What the steps so far have made of a symbol: a sign, times the symbol of the current pair.
#[derive(Clone, Copy)]
pub(super) struct Reciprocity {
    /// The current pair modulo 4.
    residues: [u8; 2],
    /// The index in the pair of the symbol's denominator, which is odd.
    denominator: usize,
    is_negated: bool,
}

impl Reciprocity {
    /// Starts from the symbol (`pair[0]`/`pair[1]`).
    pub(super) fn new(pair: &[BigUint; 2]) -> Self {
        Self {
            residues: pair.each_ref().map(|n| (n.low_word() % 4) as u8),
            denominator: 1,
            is_negated: false,
        }
    }

    /// Follows the step that subtracts `quotient` times the other number from `pair[reduced]`. Only
    /// the two lowest bits of the quotient matter.
    #[inline]
    pub(super) fn step(&mut self, reduced: usize, quotient: u64) {
        let q = (quotient % 4) as u8;
        let a = self.residues[reduced];
        let b = self.residues[1 - reduced];

        // Reducing the numerator of a symbol by its denominator changes nothing.
        if self.denominator == reduced {
            if b % 2 == 1 {
                // Turn the symbol over, by reciprocity, so that the numerator is reduced.
                self.is_negated ^= a == 3 && b == 3;
                self.denominator = 1 - reduced;
            } else if b == 2 {
                // The even number must stay the numerator. If it is 2 modulo 4, the exponent of −1
                // is q(a − 1)/2 + q(q − 1)/2, and the last term has the parity of q/2 rounded down.
                // If it is a multiple of 4, the symbol has the period b, and nothing changes.
                self.is_negated ^= (q * (a / 2) + q / 2) % 2 == 1;
            }
        }
        self.residues[reduced] = a.wrapping_sub(q * b) % 4;
    }

    /// Returns the factor, 1 or −1, between the first symbol and that of the current pair.
    pub(super) fn sign(self) -> i8 {
        if self.is_negated { -1 } else { 1 }
    }
}
