//! The interfaces of the vector arithmetic on public numbers, with a different residue in each
//! lane.
//!
//! Factoring uses [`LaneArithmetic`], in which the lanes share one modulus. Testing a list of
//! numbers uses [`SeparateModuli`], which gives each lane a modulus of its own.
//!
//! An operand has one vector for each digit, lowest first. With four lanes that hold the residues
//! a, b, c and d:
//!
//! ```text
//! word    0   1   2   3    4   5   6   7   ...
//!         a0  b0  c0  d0   a1  b1  c1  d1  ...
//! ```
//!
//! The modules `integers` and `short_limbs` implement both traits, and `floats` implements the
//! first. Nothing here promises constant time, and no memory is wiped after use.

const WORDS_PER_LINE: usize = 8;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u64; WORDS_PER_LINE]);

/// A fixed number of words that start on a cache line, so that no vector straddles two lines.
pub(crate) struct AlignedWords {
    lines: Box<[CacheLine]>,
    /// The number of words in use, which is at most the number that `lines` holds.
    len: usize,
}

impl AlignedWords {
    /// Returns an aligned copy of `content`.
    pub(crate) fn new(content: &[u64]) -> Self {
        let line_count = content.len().div_ceil(WORDS_PER_LINE);
        let mut aligned = Self {
            lines: vec![CacheLine([0; WORDS_PER_LINE]); line_count].into(),
            len: content.len(),
        };
        aligned.words_mut().copy_from_slice(content);
        aligned
    }

    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64] {
        // SAFETY: the lines hold at least `len` initialised words, with no padding between them.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.len) }
    }

    #[inline(always)]
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        // SAFETY: the lines hold at least `len` initialised words, with no padding between them,
        // and the slice borrows `self` exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.len) }
    }
}

impl Clone for AlignedWords {
    fn clone(&self) -> Self {
        Self {
            lines: self.lines.clone(),
            len: self.len,
        }
    }

    /// Copies without allocating, and panics if the lengths differ.
    fn clone_from(&mut self, source: &Self) {
        self.words_mut().copy_from_slice(source.words());
    }
}

/// The dimensions of an operand. Digit i of lane l is word `i·lanes + l`.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) lanes: usize,
    /// The number of digits in each residue. Montgomery's radix R is 2 to the power
    /// `digits·digit_bits`.
    pub(crate) digits: usize,
    pub(crate) digit_bits: u32,
}

impl Shape {
    /// Returns digit `i` of the number in `limbs`, which is zero past the end of the slice.
    pub(crate) fn digit(self, limbs: &[u64], i: usize) -> u64 {
        let limb = |index: usize| u128::from(limbs.get(index).copied().unwrap_or(0));

        let first_bit = i * self.digit_bits as usize;
        let two_limbs = (limb(first_bit / 64 + 1) << 64) | limb(first_bit / 64);
        let shifted = (two_limbs >> (first_bit % 64)) as u64;
        shifted & (u64::MAX >> (64 - self.digit_bits))
    }

    /// Returns an operand that is zero in every lane.
    pub(crate) fn zero(self) -> AlignedWords {
        AlignedWords::new(&vec![0; self.digits * self.lanes])
    }

    /// Sets one `lane` of `x` to the digits of the number in `limbs`.
    #[inline]
    pub(crate) fn set_lane(self, x: &mut AlignedWords, lane: usize, limbs: &[u64]) {
        let words = x.words_mut();
        for i in 0..self.digits {
            words[i * self.lanes + lane] = self.digit(limbs, i);
        }
    }
}

/// Arithmetic on a residue in each lane, modulo that lane's odd number m.
///
/// An operand is *reduced* if it is a product, or is below m. Only reduced operands may be added,
/// subtracted or doubled. The result of that is not reduced, but it may be multiplied.
pub(crate) trait LaneArithmetic {
    /// Returns the dimensions that every operand must have.
    fn shape(&self) -> Shape;

    /// Converts plain integer digits to the representation that the arithmetic works on. This does
    /// not multiply by R.
    fn enter(&self, _x: &mut AlignedWords) {}

    /// Converts back to plain integer digits. The number may change by a multiple of m.
    fn leave(&self, _x: &mut AlignedWords) {}

    /// Sets `out` to a number congruent to the Montgomery product `a·b/R`.
    fn mul(&mut self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords);

    /// Sets `out` to a number congruent to `a²/R`.
    fn square(&mut self, out: &mut AlignedWords, a: &AlignedWords);

    /// Sets `out = a + b`.
    fn add(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords);

    /// Sets `out` to a number congruent to `a − b`.
    fn sub(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords);
}

/// [`LaneArithmetic`] on plain integer digits, with an odd modulus m of its own in each lane.
///
/// The Montgomery product of any operand with a plain 1 is at most m.
///
/// A *selector* has a word for each lane. It selects the lanes whose word has the given `bit` set.
pub(crate) trait SeparateModuli: LaneArithmetic {
    /// Replaces the moduli. `inverses` holds m⁻¹ mod 2⁶⁴ for each lane.
    fn set_moduli(&mut self, moduli: &AlignedWords, inverses: &[u64]);

    /// Sets `x` to the Montgomery product of `x` and `y`. `spare` may be overwritten.
    fn mul_in_place(&mut self, x: &mut AlignedWords, y: &AlignedWords, spare: &mut AlignedWords) {
        self.mul(spare, x, y);
        std::mem::swap(x, spare);
    }

    /// Sets `x` to its Montgomery square. `spare` may be overwritten.
    fn square_in_place(&mut self, x: &mut AlignedWords, spare: &mut AlignedWords) {
        self.square(spare, x);
        std::mem::swap(x, spare);
    }

    /// Doubles the reduced operand `x` in the selected lanes.
    fn double_where(&self, x: &mut AlignedWords, selector: &[u64], bit: u32);

    /// Exchanges `a` and `b` in the selected lanes.
    fn swap_where(&self, a: &mut AlignedWords, b: &mut AlignedWords, selector: &[u64], bit: u32);
}
