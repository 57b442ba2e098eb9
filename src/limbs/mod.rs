//! Arithmetic on natural numbers that are stored as slices of 64-bit *limbs*, least significant
//! first. Throughout this folder B stands for 2⁶⁴, the base.
//!
//! Both the public integers of `num/` and the secret ones of `secret/` are built on these
//! functions. For given lengths, a function runs in constant time unless its name ends in
//! `_vartime` or its file says otherwise.
//!
//! | file | contents |
//! | --- | --- |
//! | [`add`] | sums and differences, plain and modular |
//! | [`compare`] | comparisons and lengths |
//! | [`shift`] | shifts and bit fields |
//! | [`word`] | arithmetic with a single limb |
//! | [`bytes`] | conversion to and from big-endian bytes |
//! | [`mask`] | truth values for constant-time code |
//! | [`select`] | table look-up at a secret index |
//! | [`buffer`] | aligned working memory that is wiped |
//!
//! These run in variable time, for public numbers only:
//!
//! | file | contents |
//! | --- | --- |
//! | [`multiply`] | products, by the schoolbook method, [`karatsuba`] or [`ntt`] |
//! | [`partial`] | products modulo Bⁿ and modulo Bⁿ − 1 |
//! | [`divide`] | quotients and remainders |
//! | [`lehmer`] | the inner step of Lehmer's gcd |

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
