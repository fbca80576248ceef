//! The law of the shocks under a mixing law that was shrunk toward a t's.

use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::{Expr, Innovation, Parameter, Predictive};
use rand::Rng;

use crate::error::Error;

/// `mode + scale·Z`, where `Z` is a scale mixture with mode 0 and variance 1. The recursion was fitted under the t law,
/// so the mean and the variance are near 0 and 1, but are whatever the weights make them.
#[derive(Clone, Debug)]
pub(crate) struct ShrunkLaw {
    pub(crate) mixture: ScaleMixture,
    pub(crate) mode: f64,
    pub(crate) scale: f64,
    /// How many returns the prior on the weights was worth.
    pub(crate) worth: f64,
}

impl ShrunkLaw {
    pub(crate) fn new(mixture: ScaleMixture, mode: f64, scale: f64, worth: f64) -> Result<ShrunkLaw, Error> {
        garch_core::Error::check_finite("the shrunk law's mode", &[mode])?;
        for (name, value) in [("scale", scale), ("worth", worth)] {
            if !(value > 0.0 && value.is_finite()) {
                return Err(Error::range(format!("the shrunk law's {name}"), value, "positive and finite"));
            }
        }
        Ok(ShrunkLaw { mixture, mode, scale, worth })
    }

    fn inner(&self, x: f64) -> f64 {
        (x - self.mode) / self.scale
    }

    fn outer(&self, z: f64) -> f64 {
        self.mode + self.scale * z
    }
}

impl Predictive for ShrunkLaw {
    fn ln_pdf(&self, x: f64) -> f64 {
        self.mixture.ln_pdf(self.inner(x)) - self.scale.ln()
    }

    fn breakpoints(&self) -> Vec<f64> {
        self.mixture.breakpoints().into_iter().map(|z| self.outer(z)).collect()
    }

    fn cdf(&self, x: f64) -> f64 {
        self.mixture.cdf(self.inner(x))
    }

    fn sf(&self, x: f64) -> f64 {
        self.mixture.sf(self.inner(x))
    }

    fn quantile(&self, p: f64) -> f64 {
        self.outer(self.mixture.quantile(p))
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        Some(self.mode * self.cdf(x) + self.scale * self.mixture.partial_mean(self.inner(x))?)
    }

    fn mean(&self) -> Option<f64> {
        Some(self.outer(self.mixture.mean()?))
    }

    fn variance(&self) -> Option<f64> {
        Some(self.scale * self.scale)
    }

    fn skewness(&self) -> Option<f64> {
        self.mixture.skewness()
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        self.mixture.excess_kurtosis()
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        self.outer(self.mixture.sample(rng))
    }
}

/// It is one law, and no family: it has no parameters.
impl Innovation for ShrunkLaw {
    fn name(&self) -> &str {
        if self.mixture.skew().is_some() { "skew-snm" } else { "snm" }
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn values(&self) -> Vec<f64> {
        Vec::new()
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, garch_core::Error> {
        garch_core::Error::check_count("values", 0, values.len())?;
        Ok(Arc::new(self.clone()))
    }

    fn log_density<'g>(&self, z: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        let skew: Vec<_> =
            self.mixture.values().into_iter().map(|value| garch_core::Real::constant(z, value)).collect();
        self.mixture.log_density((z - self.mode) / self.scale, &skew) - self.scale.ln()
    }

    fn scales_and_weights(&self) -> Option<(&[f64], &[f64])> {
        self.mixture.scales_and_weights()
    }
}
