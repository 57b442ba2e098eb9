//! What the vector unit offers to factoring: one public modulus, and a residue in each lane.

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u64; 8]);

/// Words that start on a cache line. Digit i of lane l is word `i·lanes + l`.
pub(crate) struct Aligned {
    lines: Box<[CacheLine]>,
    /// No more than the lines hold.
    len: usize,
}

impl Aligned {
    pub(crate) fn new(content: &[u64]) -> Self {
        let lines = vec![CacheLine([0; 8]); content.len().div_ceil(8)].into();
        let mut aligned = Self {
            lines,
            len: content.len(),
        };
        aligned.words_mut().copy_from_slice(content);
        aligned
    }

    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64] {
        // SAFETY: the lines hold so many words, with nothing between them.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.len) }
    }

    #[inline(always)]
    pub(super) fn words_mut(&mut self) -> &mut [u64] {
        // SAFETY: as for `words`.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.len) }
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        Self {
            lines: self.lines.clone(),
            len: self.len,
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.words_mut().copy_from_slice(source.words());
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) lanes: usize,
    pub(crate) digits: usize,
    pub(crate) digit_bits: u32,
}

impl Shape {
    /// Digit `i` of a number.
    pub(crate) fn digit(self, limbs: &[u64], i: usize) -> u64 {
        let (bit, limb) = (i * self.digit_bits as usize, |at| {
            u128::from(limbs.get(at).copied().unwrap_or(0))
        });
        ((limb(bit / 64 + 1) << 64 | limb(bit / 64)) >> (bit % 64)) as u64
            & ((1 << self.digit_bits) - 1)
    }
}

/// Products are Montgomery's, and have a factor 1/R. A sum or a difference is not reduced, so it may only be
/// multiplied.
pub(crate) trait Lanes {
    fn shape(&self) -> Shape;
    /// Turns exact digits into the form that the arithmetic works on.
    fn enter(&self, _x: &mut Aligned) {}
    /// The way back. The number may change by a multiple of the modulus.
    fn leave(&self, _x: &mut Aligned) {}
    fn mul(&mut self, out: &mut Aligned, a: &Aligned, b: &Aligned);
    fn square(&mut self, out: &mut Aligned, a: &Aligned);
    fn add(&self, out: &mut Aligned, a: &Aligned, b: &Aligned);
    fn sub(&self, out: &mut Aligned, a: &Aligned, b: &Aligned);
}
