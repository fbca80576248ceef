//! One loop, compiled for each instruction set.

/// Compiles the body once for each instruction set and runs the current one, with `zero` bound to
/// a vector of zeros. Whatever the body calls on vectors must be `#[inline(always)]`, or it is
/// compiled without the instruction set.
///
/// ```
/// use simd_math::{Lanes, vectorize};
///
/// fn sum_of_squares(values: &[f64]) -> f64 {
///     vectorize!(|zero| {
///         let mut sum = zero;
///         for at in zero.offsets(values.len()) {
///             let x = zero.load(values, at);
///             sum = x.fma(x, sum);
///         }
///         sum.total()
///     })
/// }
///
/// assert_eq!(sum_of_squares(&[1.0, 2.0, 3.0]), 14.0);
/// ```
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
