//! Observations with their frequencies, and their densities under a mixing law.

use simd_math::{Lanes, vectorize};

use crate::mixture::Mixture;
use crate::{Error, Kernel};

#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub(crate) kernel: &'a dyn Kernel,
    pub(crate) frequencies: &'a [f64],
}

impl Sample<'_> {
    pub(crate) fn total(&self) -> f64 {
        simd_math::sum(self.frequencies)
    }

    pub(crate) fn column(&self, point: f64, structural: &[f64]) -> Vec<f64> {
        let mut column = vec![0.0; self.frequencies.len()];
        self.kernel.log_density(point, structural, &mut column);
        column
    }

    /// Each observation's log density under the mixture. One of frequency zero gets `+∞`, which
    /// makes all its ratios zero.
    pub(crate) fn log_densities(&self, mixture: &Mixture) -> Vec<f64> {
        let len = self.frequencies.len();
        let mut peak = vec![f64::MIN; len];
        let mut sum = vec![0.0; len];
        let mut column = vec![0.0; len];
        for (&point, &weight) in
            mixture.support.iter().zip(&mixture.weights).filter(|(_, weight)| **weight > 0.0)
        {
            self.kernel.log_density(point, &mixture.structural, &mut column);
            let ln_weight = weight.ln();
            vectorize!(|zero| for at in zero.offsets(len) {
                let old = zero.load(&peak, at);
                let new = zero.load(&column, at) + ln_weight;
                let total = zero.load(&sum, at);
                let ratio = Lanes::exp(-Lanes::abs(old - new));
                old.if_below(new, total * ratio + 1.0, total + ratio).store(&mut sum, at);
                old.if_below(new, new, old).store(&mut peak, at);
            });
        }
        simd_math::ln(&mut sum);
        for i in 0..len {
            sum[i] = if self.frequencies[i] > 0.0 { sum[i] + peak[i] } else { f64::INFINITY };
        }
        sum
    }

    pub(crate) fn log_likelihood(&self, log_densities: &[f64]) -> f64 {
        vectorize!(|zero| {
            let mut total = zero;
            for at in zero.offsets(log_densities.len()) {
                let frequency = zero.load(self.frequencies, at);
                total = total + zero.if_below(frequency, frequency * zero.load(log_densities, at), zero);
            }
            total.total()
        })
    }

    /// Names an observation whose log density is not finite.
    pub(crate) fn check(&self, log_densities: &[f64]) -> Result<(), Error> {
        match (0..log_densities.len()).find(|&i| self.frequencies[i] > 0.0 && !log_densities[i].is_finite()) {
            Some(index) if log_densities[index] == f64::NEG_INFINITY => Err(Error::Impossible { index }),
            Some(index) => {
                let what = "the kernel's log density";
                let expected = "a number or minus infinity";
                Err(Error::bad_value(what, index, log_densities[index], expected))
            }
            None => Ok(()),
        }
    }

    /// The kernel's density at `point` over the mixture's.
    pub(crate) fn ratios(&self, point: f64, structural: &[f64], log_densities: &[f64]) -> Vec<f64> {
        let mut column = self.column(point, structural);
        vectorize!(|zero| for at in zero.offsets(column.len()) {
            Lanes::exp(zero.load(&column, at) - zero.load(log_densities, at)).store(&mut column, at);
        });
        column
    }
}
