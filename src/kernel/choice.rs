//! Which kernel this process runs.

use std::sync::OnceLock;

use crate::echo;

/// A set of inner loops. Each needs the CPU features of those before it, and falls back on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kernel {
    /// Plain Rust, for every target.
    Portable,
    /// 64-bit limbs on `mulx`, `adcx` and `adox`.
    Adx,
    /// Four lanes of 28-bit digits.
    Avx2,
    /// Eight lanes of 28-bit digits, on AVX-512F.
    Avx512,
    /// Eight lanes of 52-bit digits, on AVX-512 IFMA.
    Ifma,
}

static ACTIVE: OnceLock<Kernel> = OnceLock::new();

impl Kernel {
    pub(crate) const ALL: [Self; 5] = [
        Self::Portable,
        Self::Adx,
        Self::Avx2,
        Self::Avx512,
        Self::Ifma,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Adx => "adx",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Ifma => "ifma",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|kernel| kernel.name().eq_ignore_ascii_case(name))
    }

    /// The best kernel that the CPU and `TOTIENT_KERNEL` allow. The `unsafe` code of this floor
    /// relies on the answer never being above [`Kernel::detected`].
    #[inline]
    pub(crate) fn active() -> Self {
        *ACTIVE.get_or_init(|| Self::detected().min(Self::cap().unwrap_or(Self::Portable)))
    }

    /// The limit that `TOTIENT_KERNEL` sets, or the variable's value if that names no kernel.
    pub(crate) fn cap() -> Result<Self, String> {
        let value = std::env::var_os("TOTIENT_KERNEL").unwrap_or_default();
        match value.to_string_lossy().trim() {
            "" => Ok(Self::ALL[Self::ALL.len() - 1]),
            name => Self::named(name).ok_or_else(|| echo::shorten(name).into_owned()),
        }
    }

    /// The best kernel that the CPU can run.
    pub(crate) fn detected() -> Self {
        Self::ALL
            .into_iter()
            .take_while(|kernel| kernel.is_supported())
            .last()
            .unwrap_or(Self::Portable)
    }

    #[cfg(target_arch = "x86_64")]
    fn is_supported(self) -> bool {
        use std::arch::is_x86_feature_detected as has;
        match self {
            // Valgrind runs ADX but hides it, and AVX-512 is emulated for it.
            _ if cfg!(totient_taint) => true,
            Self::Portable => true,
            Self::Adx => has!("adx") && has!("bmi2"),
            Self::Avx2 => has!("avx2") && has!("fma"),
            Self::Avx512 => has!("avx512f"),
            Self::Ifma => has!("avx512ifma") && has!("avx512dq"),
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn is_supported(self) -> bool {
        self == Self::Portable
    }
}

/// The proof that the CPU has ADX and BMI2.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(super) struct HasAdx(());

#[cfg(target_arch = "x86_64")]
impl HasAdx {
    /// If the active kernel may use them.
    #[inline]
    pub(super) fn active() -> Option<Self> {
        (Kernel::active() >= Kernel::Adx).then_some(Self(()))
    }
}

/// `TOTIENT_KERNEL` is set to something that names no kernel. The portable one runs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("TOTIENT_KERNEL is set to '{0}', which is none of {names}", names = Kernel::ALL.map(Kernel::name).join(", "))]
pub struct UnknownKernel(String);

/// The name of the set of inner loops that this process runs: the best that the CPU has, capped by
/// the environment variable `TOTIENT_KERNEL`.
///
/// # Errors
/// If that variable names no kernel.
pub fn kernel_name() -> Result<&'static str, UnknownKernel> {
    Kernel::cap()
        .map(|_| Kernel::active().name())
        .map_err(UnknownKernel)
}
