//! Bayesian estimation by Markov chain Monte Carlo. Start from [`Sampler`].

mod chain;
mod posterior;
mod sampler;

pub use posterior::Posterior;
pub use sampler::Sampler;
