//! Ready-made kernels. In each, `θ` is an observation's own, unknown point.
//!
//! | Kernel | An observation, given `θ` | Structural parameters |
//! |---|---|---|
//! | [`normal`] | normal with mean `θ` | |
//! | [`t`] | `θ` plus a standard error times a t variable | |
//! | [`gamma`] | a sample variance, of normal values with variance `θ` | |
//! | [`normal_scale`] | normal with mean 0 and standard deviation `θ` | |
//! | [`poisson`] | a count at rate `θ` | |
//! | [`binomial`] | successes at probability `θ` | |
//! | [`geometric`], [`negative_binomial`] | failures before a success, at probability `θ` | |
//! | [`truncated`] | any of those counts, given that it lies in a window | |
//! | [`exponential`] | a wait at rate `θ` | |
//! | [`logistic()`] | successes at log odds `θ + Σ slope · covariate` | the slopes |
//! | [`common_variance()`] | a group of normal values with mean `θ` | the standard deviation |
//!
//! Each function fails on empty or unequal lists, and names the first value that its law does not
//! allow. A value counts as finite if it is under 1e150 in size, and as positive if it is above 1e-150.

mod bins;
mod blocks;
mod common_variance;
mod densities;
mod exponential_family;
mod grid;
mod groups;
mod laws;
mod location;
mod logistic;
pub mod new_rows;
mod power_series;
mod student;
pub mod truncated;

pub use common_variance::common_variance;
pub use laws::{binomial, exponential, gamma, geometric, negative_binomial, normal_scale, poisson};
pub use location::normal;
pub use logistic::logistic;
pub use student::t;
