//! NLN-EGARCH: a damped EGARCH whose shocks are a normal times a correlated log-normal (NLN).
//!
//! Yang (2004), "Normal log-normal mixture: leptokurtosis, skewness and applications", Econometric Society
//! Australasian Meetings, paper 186.
//!
//! [`Spec::nln_egarch`](crate::Spec::nln_egarch) is the model, and its estimator is that of any parametric law. This
//! module has what the paper adds: the split of the volatility's effect on the mean, the test for a mixture, and the
//! regression for a cross-section.

mod mean_effects;
mod mixture_test;
mod presets;

pub use mean_effects::{MeanEffects, mean_effects};
pub use mixture_test::{MixtureTest, SimulatedNull, mixture_test};
pub use presets::cross_section;
