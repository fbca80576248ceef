//! Choosing the instruction set.

use std::cell::Cell;
use std::sync::OnceLock;

/// An instruction set.
///
/// ```
/// use simd_math::Isa;
///
/// let total = Isa::Scalar.scope(|| simd_math::sum(&[1.0, 2.0]));
/// assert_eq!(total, Some(3.0));
/// assert_eq!(Isa::available().last(), Some(&Isa::current()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Isa {
    /// One value at a time, through the standard library.
    Scalar,
    /// Two lanes, on 64-bit Arm.
    Neon,
    /// Four lanes, with fused multiply-add.
    Avx2,
    /// Eight lanes.
    Avx512,
}

thread_local! {
    /// The set that [`Isa::scope`] holds this thread to, if any.
    static OVERRIDE: Cell<Option<Unit>> = const { Cell::new(None) };
}

impl Isa {
    /// The sets that this processor runs, narrowest first.
    ///
    /// ```
    /// assert_eq!(simd_math::Isa::available()[0], simd_math::Isa::Scalar);
    /// ```
    pub fn available() -> Vec<Isa> {
        [Isa::Scalar, Isa::Neon, Isa::Avx2, Isa::Avx512]
            .into_iter()
            .filter(|isa| isa.unit().is_some())
            .collect()
    }

    /// The set that this thread uses.
    pub fn current() -> Isa {
        match Unit::current() {
            Unit::Scalar => Isa::Scalar,
            #[cfg(target_arch = "aarch64")]
            Unit::Neon(_) => Isa::Neon,
            #[cfg(target_arch = "x86_64")]
            Unit::Avx2(_) => Isa::Avx2,
            #[cfg(target_arch = "x86_64")]
            Unit::Avx512(_) => Isa::Avx512,
        }
    }

    /// Runs `work` with this thread held to this set. `None` if the processor lacks it.
    ///
    /// ```
    /// use simd_math::Isa;
    ///
    /// for isa in Isa::available() {
    ///     assert_eq!(isa.scope(Isa::current), Some(isa));
    /// }
    /// ```
    pub fn scope<T>(self, work: impl FnOnce() -> T) -> Option<T> {
        /// Puts the earlier choice back, even if the work panics.
        struct Restore(Option<Unit>);
        impl Drop for Restore {
            fn drop(&mut self) {
                OVERRIDE.set(self.0);
            }
        }
        let unit = self.unit()?;
        let previous = OVERRIDE.replace(Some(unit));
        let _restore = Restore(previous);
        Some(work())
    }

    /// The proof that the processor has this set, if it has.
    fn unit(self) -> Option<Unit> {
        match self {
            Isa::Scalar => Some(Unit::Scalar),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon => pulp::aarch64::Neon::try_new().map(Unit::Neon),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => pulp::x86::V3::try_new().map(Unit::Avx2),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => pulp::x86::V4::try_new().map(Unit::Avx512),
            _ => None,
        }
    }
}

/// An instruction set, with the proof that the processor has it.
#[derive(Clone, Copy, Debug)]
pub enum Unit {
    /// Plain `f64`, which needs no proof.
    Scalar,
    /// Arm's Neon.
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    /// AVX2, with fused multiply-add.
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    /// AVX-512.
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Unit {
    /// The set that this thread is held to, or else the widest.
    #[inline]
    pub fn current() -> Unit {
        static WIDEST: OnceLock<Unit> = OnceLock::new();
        match OVERRIDE.get() {
            Some(unit) => unit,
            None => *WIDEST.get_or_init(Unit::widest),
        }
    }

    fn widest() -> Unit {
        Isa::available().last().and_then(|isa| isa.unit()).unwrap_or(Unit::Scalar)
    }
}
