//! Chooses the vector arithmetic for residues modulo a number that is being factored.

#[cfg(target_arch = "x86_64")]
use super::integers;
use super::lanes::LaneArithmetic;
use crate::kernel::choice::Kernel;

/// Returns the fastest arithmetic that the active kernel has for the odd modulus `m`, which has
/// `bits` bits. `inverse` is m⁻¹ mod 2⁶⁴.
///
/// Returns `None` if the kernel has no vectors, or if `m` is too long for them.
pub(crate) fn lane_arithmetic(
    m: &[u64],
    bits: u64,
    inverse: u64,
) -> Option<Box<dyn LaneArithmetic>> {
    match Kernel::active() {
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Ifma => {
            let simd = super::avx512::Avx512Ifma::detect()?;
            integers::for_modulus(simd, m, bits, inverse)
        }
        #[cfg(all(target_arch = "x86_64", not(totient_taint)))]
        Kernel::Avx512 => {
            let simd = super::avx512::Avx512F::detect()?;
            integers::for_modulus(simd, m, bits, inverse)
        }
        #[cfg(target_arch = "x86_64")]
        Kernel::Avx2 => {
            let simd = super::avx2::Avx2::detect()?;
            super::floats::for_modulus(simd, m, bits, inverse)
                .or_else(|| integers::for_modulus(simd, m, bits, inverse))
        }
        _ => None,
    }
}
