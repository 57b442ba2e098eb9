//! Chooses the kernel, that is, the set of inner loops, that this process runs.
//!
//! The choice is the best kernel that the CPU supports. The environment variable `TOTIENT_KERNEL`
//! can lower it, but never raise it.

use std::sync::OnceLock;

use crate::echo;

/// A set of inner loops, from the least demanding to the most.
///
/// Each kernel also needs the CPU features of all the kernels before it, and falls back on their
/// loops where it has no faster ones. So `kernel >= Kernel::Adx` means that ADX can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kernel {
    /// Plain Rust, for every target.
    Portable,
    /// 64-bit limbs, with the instructions `mulx`, `adcx` and `adox`.
    Adx,
    /// Four lanes of 28-bit digits, with AVX2.
    Avx2,
    /// Eight lanes of 28-bit digits, with AVX-512F.
    Avx512,
    /// Eight lanes of 52-bit digits, with AVX-512 IFMA.
    Ifma,
}

static ACTIVE: OnceLock<Kernel> = OnceLock::new();

impl Kernel {
    /// Every kernel, in rising order.
    pub(crate) const ALL: [Self; 5] = [
        Self::Portable,
        Self::Adx,
        Self::Avx2,
        Self::Avx512,
        Self::Ifma,
    ];

    const HIGHEST: Self = Self::ALL[Self::ALL.len() - 1];

    /// Returns the name by which `TOTIENT_KERNEL` and the program's output know this kernel.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Adx => "adx",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Ifma => "ifma",
        }
    }

    fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|kernel| kernel.name().eq_ignore_ascii_case(name))
    }

    /// Returns the best kernel that both the CPU and `TOTIENT_KERNEL` allow.
    ///
    /// The `unsafe` code throughout `kernel/` relies on the answer never being above
    /// [`Kernel::detected`].
    #[inline]
    pub(crate) fn active() -> Self {
        *ACTIVE.get_or_init(|| {
            let detected = Self::detected();
            let limit = Self::limit_from_environment().unwrap_or(Self::Portable);
            detected.min(limit)
        })
    }

    /// Returns the highest kernel that `TOTIENT_KERNEL` allows. An unset or empty variable allows
    /// them all.
    fn limit_from_environment() -> Result<Self, UnknownKernel> {
        let value = std::env::var_os("TOTIENT_KERNEL").unwrap_or_default();
        let value = value.to_string_lossy();
        let name = value.trim();
        if name.is_empty() {
            return Ok(Self::HIGHEST);
        }
        Self::from_name(name).ok_or_else(|| UnknownKernel(echo::shorten(name).into_owned()))
    }

    /// Returns the best kernel that the CPU can run.
    pub(crate) fn detected() -> Self {
        Self::ALL
            .into_iter()
            .take_while(|kernel| kernel.cpu_has_own_features())
            .last()
            .unwrap_or(Self::Portable)
    }

    /// Whether the CPU has the features that this kernel adds to those of the kernel before it.
    #[cfg(target_arch = "x86_64")]
    fn cpu_has_own_features(self) -> bool {
        use std::arch::is_x86_feature_detected as has;

        // The taint check must reach every kernel. Valgrind runs ADX although it does not report
        // it, and that build replaces AVX-512 with an emulation.
        if cfg!(totient_taint) {
            return true;
        }
        match self {
            Self::Portable => true,
            Self::Adx => has!("adx") && has!("bmi2"),
            Self::Avx2 => has!("avx2") && has!("fma") && has!("bmi1") && has!("popcnt"),
            Self::Avx512 => has!("avx512f"),
            Self::Ifma => has!("avx512ifma") && has!("avx512dq"),
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn cpu_has_own_features(self) -> bool {
        self == Self::Portable
    }
}

/// A token that proves that the CPU has ADX and BMI2. Only [`HasAdx::active`] can make one.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(super) struct HasAdx(());

#[cfg(target_arch = "x86_64")]
impl HasAdx {
    /// Returns the token if the active kernel may use those instructions.
    #[inline]
    pub(super) fn active() -> Option<Self> {
        (Kernel::active() >= Kernel::Adx).then_some(Self(()))
    }
}

/// The error that the environment variable `TOTIENT_KERNEL` names no kernel.
///
/// The arithmetic still works in that case, on the portable kernel.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("TOTIENT_KERNEL is set to '{0}', which is none of {names}", names = Kernel::ALL.map(Kernel::name).join(", "))]
pub struct UnknownKernel(String);

/// Returns the name of the kernel, the set of CPU-specific inner loops, that this process runs.
///
/// From lowest to highest, the names are `portable`, `adx`, `avx2`, `avx512` and `ifma`. The
/// process runs the highest kernel that the CPU supports, unless the environment variable
/// `TOTIENT_KERNEL` names a lower one.
///
/// # Errors
/// Returns [`UnknownKernel`] if that variable names no kernel.
pub fn kernel_name() -> Result<&'static str, UnknownKernel> {
    Kernel::limit_from_environment()?;
    Ok(Kernel::active().name())
}
