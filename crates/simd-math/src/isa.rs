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
    static OVERRIDE: Cell<Option<Unit>> = const { Cell::new(None) };
}

impl Isa {
    /// The sets that this processor runs, narrowest first.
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
    pub fn scope<T>(self, work: impl FnOnce() -> T) -> Option<T> {
        struct Restore(Option<Unit>);
        impl Drop for Restore {
            fn drop(&mut self) {
                OVERRIDE.set(self.0);
            }
        }
        let _restore = Restore(OVERRIDE.replace(Some(self.unit()?)));
        Some(work())
    }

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
    Scalar,
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Unit {
    #[inline]
    pub fn current() -> Unit {
        static WIDEST: OnceLock<Unit> = OnceLock::new();
        OVERRIDE.get().unwrap_or_else(|| {
            *WIDEST.get_or_init(|| Isa::available().last().and_then(|isa| isa.unit()).unwrap_or(Unit::Scalar))
        })
    }
}

/// Compiles the body once for each instruction set and runs the current one, with `zero` bound to
/// a vector of zeros. Whatever the body calls on vectors must be `#[inline(always)]`, or it is
/// compiled without the instruction set.
#[macro_export]
macro_rules! vectorize {
    (|$zero:ident| $body:expr) => {
        $crate::vectorize!(@ $zero, $body, "aarch64" Neon, "x86_64" Avx2, "x86_64" Avx512)
    };
    (@ $zero:ident, $body:expr, $($arch:literal $unit:ident),*) => {
        match $crate::macro_support::Unit::current() {
            $crate::macro_support::Unit::Scalar => {
                let $zero = 0.0_f64;
                $body
            }
            $(#[cfg(target_arch = $arch)]
            $crate::macro_support::Unit::$unit(unit) => {
                // Consuming this makes the closure `FnOnce`. Any other kind is called through a shim
                // that is not always inlined.
                let once = ::std::iter::empty::<()>();
                unit.vectorize(
                    #[inline(always)]
                    || {
                        let _consumed = once;
                        let $zero = $crate::macro_support::Pack::zero(unit);
                        $body
                    },
                )
            })*
        }
    };
}
