//! Floor 2: algorithms on slices of 64-bit limbs, least significant first. B stands for 2⁶⁴.
//!
//! Both integer types are built on these. A function is constant time, for given lengths, unless
//! its name ends in `_vartime` or its file says otherwise.

pub(crate) mod add;
pub(crate) mod buffer;
pub(crate) mod bytes;
pub(crate) mod compare;
pub(crate) mod divide;
mod karatsuba;
pub(crate) mod lehmer;
pub(crate) mod mask;
pub(crate) mod multiply;
pub(crate) mod ntt;
pub(crate) mod partial;
pub(crate) mod select;
pub(crate) mod shift;
pub(crate) mod word;
