//! How the primes of the quadratic sieve, and the values that belong to them, lie in memory.

/// The number of primes in a [`Row`]. Sixteen 32-bit values fill one AVX-512 register.
pub(crate) const PRIMES_PER_ROW: usize = 16;

/// One value for each of sixteen consecutive primes of the factor base, in rising order of the
/// primes. The primes are below 2³¹.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Row(pub(crate) [u32; PRIMES_PER_ROW]);

/// The two roots of the sieve's polynomial modulo each prime of a row. A root is the first position
/// at which the prime divides the polynomial's value.
pub(crate) type Roots = [Row; 2];

/// A row of odd primes, with the constants that test divisibility by one multiplication.
///
/// Multiplying by p⁻¹ modulo 2³² maps the multiples of p to their quotients, and so maps every
/// other word to something larger. So p divides x exactly when `x·p⁻¹ mod 2³²` is at most
/// ⌊(2³² − 1)/p⌋.
#[derive(Clone, Copy)]
pub(crate) struct Divisors {
    pub(crate) primes: Row,
    /// p⁻¹ mod 2³².
    pub(crate) inverses: Row,
    /// ⌊(2³² − 1)/p⌋.
    pub(crate) max_quotients: Row,
}
