//! Laws for the shocks of a volatility model.
//!
//! Each has variance 1 and mean 0, but for [`Cauchy`], which has neither, and a skewed
//! [`ScaleMixture`], whose mode is 0. Densities, quantiles, tail means, moments and samples come
//! through [`Predictive`].
//!
//! ```
//! use dists::{Normal, Predictive, Skewed, StudentT, hellinger};
//!
//! let law = Skewed::new(StudentT::new(5.0)?, 0.9)?;
//! assert!(law.quantile(0.01) < Normal.quantile(0.01));
//! assert!(hellinger(&law, &Normal) < 0.12);
//! # Ok::<(), dists::Error>(())
//! ```

mod bessel;
mod cauchy;
mod check;
mod delegate;
mod derivatives;
mod distance;
mod family;
mod gamma;
mod ged;
mod hansen;
mod incomplete_gamma;
mod johnson;
mod moments;
mod nig;
mod nln;
mod nln_rule;
mod normal;
mod romberg;
mod scale_mixture;
mod skewed;
mod student;
mod symmetric;
mod table;
mod two_normal;
mod two_piece;

pub use cauchy::Cauchy;
pub use derivatives::{Derivatives, derivatives};
pub use distance::{hellinger, integrated_squared, jensen_shannon, kullback_leibler};
pub use family::{NAMES, by_name};
pub use gamma::ShiftedGamma;
pub use garch_core::{self, Error, Innovation, Level, Position, Predictive, Risk, stream};
pub use ged::Ged;
pub use hansen::HansenT;
pub use johnson::JohnsonSu;
pub use nig::Nig;
pub use nln::Nln;
pub use normal::Normal;
pub use romberg::{Integral, romberg};
pub use scale_mixture::ScaleMixture;
pub use skewed::Skewed;
pub use student::StudentT;
pub use symmetric::Symmetric;
pub use two_normal::TwoNormal;
