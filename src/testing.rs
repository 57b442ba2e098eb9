//! What the unit tests of every floor share.

#[path = "../tests/common/operands.rs"]
mod operands;

pub(crate) use operands::{Operands, rng};
