//! Numbers that are multiplied by many others, and keep their transform. That saves a third of each product.

use super::plan::Cut;
use crate::kernel::ntt::Residues;
use crate::limbs::partial::{add_cyclic, sub_cyclic};

pub(crate) struct Multiplicand {
    cut: Cut,
    values: Vec<Residues>,
    len: usize,
}

impl Multiplicand {
    /// For other operands of up to `longest` limbs.
    pub(crate) fn new(a: &[u64], longest: usize) -> Self {
        let cut = Cut::for_product(a.len(), longest);
        Self {
            cut,
            values: cut.transform(a),
            len: a.len(),
        }
    }

    pub(crate) fn times(&self, b: &[u64]) -> Vec<u64> {
        let mut out = vec![0; self.len + b.len()];
        self.cut.multiply(&mut out, b, Some(&self.values));
        out
    }
}

/// A number d whose multiples are taken from others, and leave at most a limb more than d has. So short a
/// difference is known from its residue modulo Bʷ − 1, which takes transforms of half the length.
pub(crate) struct Subtrahend {
    cut: Cut,
    values: Vec<Residues>,
}

impl Subtrahend {
    pub(crate) fn new(d: &[u64]) -> Self {
        let cut = Cut::wrapping(d.len() + 1);
        Self {
            cut,
            values: cut.transform(d),
        }
    }

    /// `a − q·d`.
    pub(crate) fn take(&self, q: &[u64], a: &[u64]) -> Vec<u64> {
        // The last coefficient reaches up to three limbs past the width.
        let mut multiple = vec![0; self.cut.width() + 3];
        self.cut
            .multiply(&mut multiple, &self.folded(q), Some(&self.values));
        let mut difference = self.folded(a);
        sub_cyclic(&mut difference, 0, &self.folded(&multiple));
        if difference.iter().all(|&limb| limb == u64::MAX) {
            Vec::new()
        } else {
            difference
        }
    }

    /// `a` modulo Bʷ − 1, where zero may come out as the modulus.
    fn folded(&self, a: &[u64]) -> Vec<u64> {
        let mut sum = vec![0; self.cut.width()];
        for part in a.chunks(sum.len()) {
            add_cyclic(&mut sum, 0, part);
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Operands, oracle};

    #[test]
    fn agree_with_plain_products_at_the_ends_of_each_length() {
        let mut operands = Operands::new(19);
        let widths = [1, 100, 200, 400, 800].map(|limbs| Cut::wrapping(limbs).width());
        for (len, round) in widths
            .into_iter()
            .flat_map(|w| [w - 1, w])
            .flat_map(|len| (0..6).map(move |i| (len, i)))
        {
            let mut draw = |len| {
                if round == 0 {
                    vec![u64::MAX; len]
                } else {
                    operands.limbs(len)
                }
            };
            let (d, q, rest) = (
                draw(len),
                draw(len * (1 + round) / 2),
                draw(if round % 2 == 0 { len } else { 0 }),
            );
            let product = oracle(&d) * oracle(&q);
            assert_eq!(
                oracle(&Multiplicand::new(&d, q.len() + round).times(&q)),
                product
            );
            let a = (product + oracle(&rest)).to_u64_digits();
            assert_eq!(oracle(&Subtrahend::new(&d).take(&q, &a)), oracle(&rest));
        }
    }
}
