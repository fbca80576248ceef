//! What skewing needs of a symmetric law.

use garch_core::{Expr, Real};

use crate::{Error, Innovation};

/// A law that [`Skewed`](crate::Skewed) can skew: [`Normal`](crate::Normal), [`StudentT`](crate::StudentT) or
/// [`Ged`](crate::Ged). The trait is sealed, so no other crate can implement it.
///
/// ```
/// use dists::{Error, Ged, Normal, Predictive, Skewed, Symmetric};
///
/// fn leans_left(base: impl Symmetric) -> Result<bool, Error> {
///     Ok(Skewed::new(base, 0.8)?.skewness() < Some(0.0))
/// }
/// assert!(leans_left(Normal)? && leans_left(Ged::new(1.5)?)?);
/// # Ok::<(), Error>(())
/// ```
pub trait Symmetric: Base {}

/// The formulas of a [`Symmetric`] law. The crate does not export this trait, which seals that one.
#[allow(unreachable_pub)]
pub trait Base: Innovation + Clone + Default + 'static {
    /// The name of the skewed law.
    const SKEWED_NAME: &str;

    /// The law with these values of its parameters.
    ///
    /// # Errors
    ///
    /// If the count of values is wrong, or one is out of range.
    fn build(values: &[f64]) -> Result<Self, Error>;

    /// The log density.
    fn formula<R: Real>(z: R, parameters: &[R]) -> R;

    /// The log density's slope over `−z`, which is the weight of its score. `None` if that has no bound at zero.
    fn weight<'g>(z: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Expr<'g>>;

    /// `E |z|^order`, for a whole order.
    fn absolute_moment<R: Real>(order: R, parameters: &[R]) -> R;
}
