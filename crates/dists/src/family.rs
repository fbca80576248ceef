//! The families by name.

use std::sync::Arc;

use crate::{
    Cauchy, Error, Ged, HansenT, Innovation, JohnsonSu, Nig, Nln, Normal, ShiftedGamma, Skewed, StudentT,
    TwoNormal,
};

/// The names that [`by_name`] knows.
///
/// ```
/// for &name in dists::NAMES {
///     assert_eq!(dists::by_name(name)?.name(), name);
/// }
/// # Ok::<(), dists::Error>(())
/// ```
pub const NAMES: &[&str] = &[
    "normal",
    "t",
    "ged",
    "skew-normal",
    "skew-t",
    "skew-ged",
    "hansen-t",
    "nig",
    "gamma",
    "mirrored-gamma",
    "nln",
    "two-normal",
    "cauchy",
    "jsu",
];

/// A typical member of the family with this name.
///
/// # Errors
///
/// If the name is not one of [`NAMES`].
///
/// # Examples
///
/// ```
/// let law = dists::by_name("skew-t")?.with_values(&[5.0, 1.3])?;
/// assert!(law.skewness().unwrap() > 0.0);
/// # Ok::<(), dists::Error>(())
/// ```
pub fn by_name(name: &str) -> Result<Arc<dyn Innovation>, Error> {
    Ok(match name {
        "normal" => Arc::new(Normal),
        "t" => Arc::new(StudentT::default()),
        "ged" => Arc::new(Ged::default()),
        "skew-normal" => Arc::new(Skewed::<Normal>::default()),
        "skew-t" => Arc::new(Skewed::<StudentT>::default()),
        "skew-ged" => Arc::new(Skewed::<Ged>::default()),
        "hansen-t" => Arc::new(HansenT::default()),
        "nig" => Arc::new(Nig::default()),
        "gamma" => Arc::new(ShiftedGamma::default()),
        "mirrored-gamma" => Arc::new(ShiftedGamma::default().mirrored()),
        "nln" => Arc::new(Nln::default()),
        "two-normal" => Arc::new(TwoNormal::default()),
        "cauchy" => Arc::new(Cauchy),
        "jsu" => Arc::new(JohnsonSu::default()),
        _ => return Err(Error::unknown("a law", name, NAMES)),
    })
}
