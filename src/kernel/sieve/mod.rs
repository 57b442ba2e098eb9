//! The inner loops of the self-initialising quadratic sieve (SIQS). Variable time.
//!
//! The sieve looks for positions at which the value of a polynomial has only small prime factors. A
//! prime p divides the value at two *roots*, and at every p-th position after each. Each such
//! position is a *hit*. The sieve has a byte for each position, which sums the logarithms of the
//! primes that hit it.
//!
//! All the loops work on a [`Row`] of sixteen primes at a time, as [`row`] defines it. [`portable`]
//! has them in plain Rust, which the compiler vectorises, and `avx512` has them in intrinsics.
//! `avx2` has only [`add_logs`], and shares `batch` with `avx512`. The functions here choose among
//! them.

#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
mod avx2;
#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
mod avx512;
#[cfg(all(target_arch = "x86_64", not(totient_taint)))]
mod batch;
mod portable;
mod row;

pub(crate) use row::{Divisors, PRIMES_PER_ROW, Roots, Row};

/// Makes the given call in `avx512` if the active kernel allows that, and otherwise in `portable`.
macro_rules! dispatch {
    ($($call:tt)*) => {{
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        if super::choice::Kernel::active() >= super::choice::Kernel::Avx512 {
            // SAFETY: the CPU supports the active kernel, so it has AVX-512F. Every CPU with
            // AVX-512F has POPCNT too.
            return unsafe { avx512::$($call)* };
        }
        super::widest::with_widest_vectors(#[inline(always)] || portable::$($call)*)
    }};
}

/// Adds `log` to the byte of `sieve` at every hit of the `primes`.
///
/// With `ADVANCE_ROOTS`, each root becomes the first hit in the block that follows `sieve`, counted
/// from the start of that block. Otherwise the roots stay as they are.
pub(crate) fn add_logs<const ADVANCE_ROOTS: bool>(
    sieve: &mut [u8],
    primes: &[Row],
    roots: &mut [Roots],
    log: u8,
) {
    #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
    if super::choice::Kernel::active() == super::choice::Kernel::Avx2 {
        // SAFETY: the CPU supports the active kernel, which needs AVX2 and POPCNT.
        return unsafe { avx2::add_logs::<ADVANCE_ROOTS>(sieve, primes, roots, log) };
    }
    dispatch!(add_logs::<ADVANCE_ROOTS>(sieve, primes, roots, log))
}

/// Adds the `shifts` to both roots if `UP`, and otherwise subtracts them, modulo the `primes`. This
/// is how the sieve moves on to its next polynomial.
pub(crate) fn shift_roots<const UP: bool>(roots: &mut [Roots], shifts: &[Row], primes: &[Row]) {
    dispatch!(shift_roots::<UP>(roots, shifts, primes))
}

/// Appends to `found` the index of each prime that hits `position`, in rising order.
pub(crate) fn find_primes_hitting(
    position: u32,
    divisors: &[Divisors],
    roots: &[Roots],
    found: &mut Vec<u32>,
) {
    dispatch!(find_primes_hitting(position, divisors, roots, found))
}

/// Appends to `found` the index of each prime that has a root equal to `position`, in rising order.
/// The first prime in `roots` has the index `first_index`.
///
/// A prime greater than `position` can hit it in no other way, so such primes need no test for
/// divisibility.
pub(crate) fn find_primes_with_root(
    position: u32,
    roots: &[Roots],
    first_index: u32,
    found: &mut Vec<u32>,
) {
    dispatch!(find_primes_with_root(position, roots, first_index, found))
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;
    use crate::limbs::word::inverse;
    use crate::testing::Operands;

    const SIEVE_LEN: usize = 3000;
    const ROWS: usize = 40;
    /// The primes from this row up are greater than every position.
    const FIRST_LARGE_ROW: usize = 30;
    const LOG: u8 = 3;

    fn random_roots(primes: &Row, operands: &mut Operands) -> Roots {
        from_fn(|_| Row(primes.0.map(|p| operands.below(p as usize) as u32)))
    }

    fn divisors_of(primes: &Row) -> Divisors {
        Divisors {
            primes: *primes,
            inverses: Row(primes.0.map(|p| inverse(p.into()) as u32)),
            max_quotients: Row(primes.0.map(|p| u32::MAX / p)),
        }
    }

    /// Returns the index of a prime once for each of its roots that hits `position`.
    fn hits_by_division(position: u32, primes: &[Row], roots: &[Roots]) -> Vec<u32> {
        let mut hits = Vec::new();
        for index in 0..ROWS * PRIMES_PER_ROW {
            let row = index / PRIMES_PER_ROW;
            let lane = index % PRIMES_PER_ROW;
            for root in &roots[row] {
                if position % primes[row].0[lane] == root.0[lane] {
                    hits.push(index as u32);
                }
            }
        }
        hits
    }

    /// Returns rising odd numbers, which serve the loops as well as primes do.
    fn odd_numbers() -> Vec<Row> {
        (0..ROWS)
            .map(|row| Row(from_fn(|lane| 3 + 8 * (row * PRIMES_PER_ROW + lane) as u32)))
            .collect()
    }

    #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
    #[test]
    fn the_vector_kernels_add_the_same_logs_as_the_portable_one() {
        use crate::kernel::Kernel;

        type AddLogs = unsafe fn(&mut [u8], &[Row], &mut [Roots], u8);

        let primes = odd_numbers();
        let mut operands = Operands::new(27);
        let mut roots: Vec<_> = primes
            .iter()
            .map(|row| random_roots(row, &mut operands))
            .collect();
        // A root may lie far beyond the sieve.
        roots[1][0].0[3] = 1 << 30;
        roots[2][1].0[12] = u32::MAX;

        let mut expected = vec![0; SIEVE_LEN];
        let mut expected_roots = roots.clone();
        portable::add_logs::<true>(&mut expected, &primes, &mut expected_roots, LOG);

        let kernels: [(Kernel, AddLogs); 2] = [
            (Kernel::Avx2, avx2::add_logs::<true>),
            (Kernel::Avx512, avx512::add_logs::<true>),
        ];
        for (kernel, add_logs) in kernels {
            if Kernel::detected() < kernel {
                return crate::testing::skip_kernel(kernel);
            }
            let mut sieve = vec![0; SIEVE_LEN];
            let mut roots = roots.clone();
            // SAFETY: the CPU has the kernel's instructions.
            unsafe { add_logs(&mut sieve, &primes, &mut roots, LOG) };
            assert_eq!(sieve, expected);
            assert_eq!(roots, expected_roots);
        }
    }

    #[test]
    fn each_position_gets_the_primes_that_divide_its_distance_from_a_root() {
        let primes = odd_numbers();
        let divisors: Vec<_> = primes.iter().map(divisors_of).collect();
        let mut operands = Operands::new(16);
        let mut roots = Vec::new();
        for row in &primes {
            roots.push(random_roots(row, &mut operands));
        }

        let mut whole = vec![0; SIEVE_LEN];
        add_logs::<false>(&mut whole, &primes, &mut roots.clone(), LOG);

        let mut in_blocks = vec![0; SIEVE_LEN];
        let mut advancing_roots = roots.clone();
        for block in in_blocks.chunks_mut(700) {
            add_logs::<true>(block, &primes, &mut advancing_roots, LOG);
        }
        assert_eq!(whole, in_blocks);

        let large_roots = &roots[FIRST_LARGE_ROW..];
        let first_large_index = (FIRST_LARGE_ROW * PRIMES_PER_ROW) as u32;
        for (position, &sum) in (0..).zip(&whole) {
            let mut expected = hits_by_division(position, &primes, &roots);
            assert_eq!(usize::from(sum), usize::from(LOG) * expected.len());

            let mut found = Vec::new();
            find_primes_hitting(position, &divisors[..FIRST_LARGE_ROW], &roots, &mut found);
            find_primes_with_root(position, large_roots, first_large_index, &mut found);
            expected.dedup();
            assert_eq!(found, expected);
        }
    }
}
