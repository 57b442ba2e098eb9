//! What the unit tests of every floor share.

#[path = "../tests/common/operands.rs"]
mod operands;

pub(crate) use operands::{Operands, oracle, rng};

#[test]
fn on_every_kernel() {
    operands::repeat_on_lower_kernels(
        crate::kernel::Kernel::active().name(),
        &["limbs::", "modular::", "rsa::"],
    );
}
