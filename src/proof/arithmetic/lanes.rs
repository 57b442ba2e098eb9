//! Sums and products modulo several odd public numbers at once, one per *lane* of the vector unit.
//!
//! [`Lanes`] holds the moduli, and a [`Residue`] holds a value for each of them, in Montgomery
//! form: x·R mod m, for a power of two R. A single modulus uses the scalar kernel instead.
//!
//! The vector kernels only multiply, so sums are done here. They are left unreduced, in spare bits
//! above the modulus, and the next product reduces them. Each residue carries a bound on its size,
//! and each product asserts that the spare bits were enough.

use std::cell::RefCell;
use std::ops::{Add, Mul, Sub};

use crate::kernel::vector::integer_multiplier;
use crate::kernel::with_widest_vectors;
use crate::limbs::add::{add_mod, sub_mod};
use crate::limbs::buffer::Buffer;
use crate::limbs::shift::limbs_for;
use crate::modular::{Montgomery, PackedModuli, Ring};
use crate::num::BigUint;

/// The bits that we ask a kernel for, beyond the four that it always keeps above the modulus.
const SPARE_BITS: u64 = 4;

/// The greatest product of two operands' bounds that a multiplication allows.
///
/// R is at least this many times the modulus m. So for such operands x·y ≤ R·m, and the Montgomery
/// product is below (x·y + R·m)/R ≤ 2m.
const MAX_BOUND_PRODUCT: u32 = 16 << SPARE_BITS;

/// The bound of every product.
const PRODUCT_BOUND: u32 = 2;

/// The base-2 logarithm of the greatest bound that a subtracted residue may have.
const MAX_SUBTRAHEND_LOG: u64 = 5;

/// Odd moduli above 1, one per lane, and the means to compute modulo all of them.
pub(crate) struct Lanes<'a> {
    moduli: Vec<&'a BigUint>,
    backend: Backend,
    /// Working memory for products, which the operators reach through a shared reference.
    scratch: RefCell<Buffer>,
}

/// The arithmetic behind [`Lanes`].
enum Backend {
    /// One modulus. Residues are always fully reduced.
    Scalar(Montgomery),
    /// Several moduli. Residues are packed in digits, with each lane in a slot of the kernel.
    Vector(VectorBackend),
}

struct VectorBackend {
    packed: PackedModuli,
    /// Entry i is the moduli times 2ⁱ, packed. A subtraction adds one to stay above zero.
    multiples: Vec<Buffer>,
}

/// A value for each lane, in Montgomery form.
#[derive(Clone)]
pub(crate) struct Residue<'a> {
    lanes: &'a Lanes<'a>,
    words: Vec<u64>,
    /// Each lane's value is at most this many times its modulus.
    bound: u32,
}

/// Packs one number per lane.
fn pack(packed: &PackedModuli, values: &[BigUint]) -> Buffer {
    let limbs: Vec<&[u64]> = values.iter().map(BigUint::limbs).collect();
    packed.pack(&limbs)
}

impl VectorBackend {
    /// Prepares several moduli, no more than [`Lanes::count`] allows for the longest.
    fn new(moduli: &[&BigUint]) -> Self {
        let bits = moduli.iter().map(|m| m.bits()).max().unwrap_or(0);
        let lane_count = Lanes::count(bits);
        assert!(moduli.len() <= lane_count);
        let multiplier =
            integer_multiplier(lane_count, bits + SPARE_BITS).expect("there are lanes");

        let limbs: Vec<&[u64]> = moduli.iter().map(|m| m.limbs()).collect();
        let packed = PackedModuli::new(multiplier, &limbs);

        let mut multiples = Vec::new();
        for shift in 0..=MAX_SUBTRAHEND_LOG {
            let shifted: Vec<BigUint> = moduli.iter().map(|&m| m << shift).collect();
            multiples.push(pack(&packed, &shifted));
        }
        Self { packed, multiples }
    }

    /// Sets `x = x + y` in every lane.
    fn add(&self, x: &mut [u64], y: &[u64]) {
        let layout = self.packed.layout();
        with_widest_vectors(
            #[inline(always)]
            || match layout.slots {
                8 => add_packed::<8>(x, y, layout.digit_bits),
                _ => add_packed::<4>(x, y, layout.digit_bits),
            },
        );
    }

    /// Sets `x = x + 2^shift·m − y` in every lane, for a `y` of at most 2^shift·m.
    fn sub(&self, x: &mut [u64], y: &[u64], shift: u32) {
        let layout = self.packed.layout();
        let multiple = &self.multiples[shift as usize];
        with_widest_vectors(
            #[inline(always)]
            || match layout.slots {
                8 => sub_packed::<8>(x, y, multiple, layout.digit_bits),
                _ => sub_packed::<4>(x, y, multiple, layout.digit_bits),
            },
        );
    }
}

/// Adds `addend` and `carries` to one digit of every lane, and replaces `carries` with the new
/// carries.
#[inline(always)]
fn add_digit<const LANES: usize>(
    digit: &mut [u64; LANES],
    addend: [u64; LANES],
    carries: &mut [u64; LANES],
    digit_bits: u32,
) {
    let digit_mask = (1 << digit_bits) - 1;
    let sums: [u64; LANES] = std::array::from_fn(|lane| digit[lane] + addend[lane] + carries[lane]);
    *digit = sums.map(|sum| sum & digit_mask);
    *carries = sums.map(|sum| sum >> digit_bits);
}

/// Sets `x = x + y` for packed numbers, in which each run of `LANES` words is one digit of every
/// lane.
#[inline(always)]
fn add_packed<const LANES: usize>(x: &mut [u64], y: &[u64], digit_bits: u32) {
    let (x_digits, _) = x.as_chunks_mut::<LANES>();
    let (y_digits, _) = y.as_chunks::<LANES>();

    let mut carries = [0; LANES];
    for (x, y) in x_digits.iter_mut().zip(y_digits) {
        add_digit(x, *y, &mut carries, digit_bits);
    }
}

/// Sets `x = x + multiple − y` for packed numbers, where `multiple` is at least `y` in every lane.
#[inline(always)]
fn sub_packed<const LANES: usize>(x: &mut [u64], y: &[u64], multiple: &[u64], digit_bits: u32) {
    let (x_digits, _) = x.as_chunks_mut::<LANES>();
    let (y_digits, _) = y.as_chunks::<LANES>();
    let (multiple_digits, _) = multiple.as_chunks::<LANES>();
    let digit_mask = (1 << digit_bits) - 1;

    // Modulo R, −y is the complement of y's digits plus 1. The 1 comes in as the first carry.
    let mut carries = [1; LANES];
    for ((x, y), multiple) in x_digits.iter_mut().zip(y_digits).zip(multiple_digits) {
        let addend = std::array::from_fn(|lane| multiple[lane] + (y[lane] ^ digit_mask));
        add_digit(x, addend, &mut carries, digit_bits);
    }
}

impl<'a> Lanes<'a> {
    /// Returns how many moduli of up to `bits` bits can be worked on at once.
    ///
    /// Only the kernels with 8 or 4 slots are used. Unlike the others, they leave every digit of a
    /// product within its bits, which a subtraction relies on.
    pub(crate) fn count(bits: u64) -> usize {
        [8, 4]
            .into_iter()
            .find(|&slots| integer_multiplier(slots, bits + SPARE_BITS).is_some())
            .unwrap_or(1)
    }

    /// Prepares up to [`Self::count`] moduli, which must be odd and above 1.
    pub(crate) fn new(moduli: Vec<&'a BigUint>) -> Self {
        let backend = if let [modulus] = moduli[..] {
            Backend::Scalar(Montgomery::public(modulus).expect("the modulus is odd and above 1"))
        } else {
            Backend::Vector(VectorBackend::new(&moduli))
        };
        let scratch = match &backend {
            Backend::Scalar(ring) => ring.scratch(),
            Backend::Vector(vector) => vector.packed.scratch(),
        };
        Self {
            moduli,
            backend,
            scratch: RefCell::new(scratch),
        }
    }

    /// Converts one value per lane, each below its modulus, to a residue.
    pub(crate) fn enter<'v>(
        &'a self,
        mut values: impl Iterator<Item = &'v BigUint>,
    ) -> Residue<'a> {
        let words = match &self.backend {
            Backend::Scalar(ring) => {
                let value = values.next().expect("there is a lane");
                ring.enter(&[value.limbs()])
            }
            Backend::Vector(VectorBackend { packed, .. }) => {
                let in_montgomery_form: Vec<BigUint> = values
                    .zip(&self.moduli)
                    .map(|(value, &modulus)| (value << packed.r_bits()) % modulus)
                    .collect();
                pack(packed, &in_montgomery_form)
            }
        };
        Residue {
            lanes: self,
            words: words.to_vec(),
            bound: 1,
        }
    }
}

impl Residue<'_> {
    /// Returns, for each lane, the gcd of its value and its modulus.
    ///
    /// The gcd is 1 if the value is invertible, and the modulus itself if the value is zero.
    pub(crate) fn gcds_with_moduli(&self) -> Vec<BigUint> {
        // There is no need to leave Montgomery form: R is a power of two and the moduli are odd.
        let moduli = self.lanes.moduli.iter().enumerate();
        moduli
            .map(|(lane, modulus)| self.stored_value(lane).gcd(modulus))
            .collect()
    }

    /// Returns the number in one lane as it is stored: in Montgomery form, and perhaps unreduced.
    fn stored_value(&self, lane: usize) -> BigUint {
        match &self.lanes.backend {
            Backend::Scalar(_) => BigUint::from_limbs(&self.words[..]),
            Backend::Vector(VectorBackend { packed, .. }) => {
                let value = packed.unpack(&self.words, lane, limbs_for(packed.r_bits()));
                BigUint::from_limbs(value.limbs())
            }
        }
    }

    /// Returns the residue whose lane i is lane i of `sources[i]`.
    pub(crate) fn blend(sources: &[&Self]) -> Self {
        let mut blended = sources[0].clone();
        let Backend::Vector(vector) = &blended.lanes.backend else {
            return blended;
        };

        let layout = vector.packed.layout();
        for (lane, source) in sources.iter().enumerate().skip(1) {
            for index in (lane..layout.words).step_by(layout.slots) {
                blended.words[index] = source.words[index];
            }
            blended.bound = blended.bound.max(source.bound);
        }
        blended
    }

    pub(crate) fn square(&self) -> Self {
        assert!(self.bound.pow(2) <= MAX_BOUND_PRODUCT);
        let mut square = self.clone();
        let mut scratch = self.lanes.scratch.borrow_mut();
        match &self.lanes.backend {
            Backend::Scalar(ring) => ring.square(&mut square.words, &mut scratch),
            Backend::Vector(vector) => vector.packed.square(&mut square.words, &mut scratch),
        }
        square.bound = PRODUCT_BOUND;
        square
    }

    pub(crate) fn twice(&self) -> Self {
        self.clone() + self
    }

    pub(crate) fn negated(&self) -> Self {
        let zero = Self {
            lanes: self.lanes,
            words: vec![0; self.words.len()],
            bound: 0,
        };
        zero - self
    }
}

// Each operator takes its left operand by value, and reuses that operand's memory for the result.

impl Mul<&Self> for Residue<'_> {
    type Output = Self;

    fn mul(mut self, other: &Self) -> Self {
        assert!(self.bound * other.bound <= MAX_BOUND_PRODUCT);
        let words = &mut self.words;
        let mut scratch = self.lanes.scratch.borrow_mut();
        match &self.lanes.backend {
            Backend::Scalar(ring) => ring.mul(words, &other.words, &mut scratch),
            Backend::Vector(vector) => vector.packed.mul(words, &other.words, &mut scratch),
        }
        self.bound = PRODUCT_BOUND;
        self
    }
}

impl Add<&Self> for Residue<'_> {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        match &self.lanes.backend {
            Backend::Scalar(ring) => add_mod(&mut self.words, &other.words, ring.modulus().limbs()),
            Backend::Vector(vector) => vector.add(&mut self.words, &other.words),
        }
        self.bound += other.bound;
        self
    }
}

impl Sub<&Self> for Residue<'_> {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        // Adding 2^shift moduli, which is at least `other`, keeps the difference from going
        // negative.
        let shift = other.bound.next_power_of_two().ilog2();
        match &self.lanes.backend {
            Backend::Scalar(ring) => sub_mod(&mut self.words, &other.words, ring.modulus().limbs()),
            Backend::Vector(vector) => vector.sub(&mut self.words, &other.words, shift),
        }
        self.bound += 1 << shift;
        self
    }
}
