//! Observations with their frequencies, and their densities under a mixing law.

use simd_math::{Lanes, vectorize};

use crate::error::Error;
use crate::kernel::Kernel;
use crate::mixture::Mixture;

/// A kernel's observations, and how many times each counts.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub(crate) kernel: &'a dyn Kernel,
    pub(crate) frequencies: &'a [f64],
}

impl Sample<'_> {
    /// The sum of the frequencies.
    pub(crate) fn total(&self) -> f64 {
        simd_math::sum(self.frequencies)
    }

    /// Each observation's log density under the mixture. One of frequency zero gets `+∞`, which
    /// makes all its ratios zero.
    pub(crate) fn log_densities(&self, mixture: &Mixture) -> Vec<f64> {
        let len = self.frequencies.len();
        // Each density is kept as `exp(largest) · sum`, where `largest` is the log of its largest term so far.
        let mut largest = vec![f64::MIN; len];
        let mut sum = vec![0.0; len];
        let mut column = vec![0.0; len];
        for (point, weight) in mixture.atoms() {
            self.kernel.log_density(point, &mixture.structural, &mut column);
            let ln_weight = weight.ln();
            vectorize!(|zero| for at in zero.offsets(len) {
                let old = zero.load(&largest, at);
                let new = zero.load(&column, at) + ln_weight;
                let total = zero.load(&sum, at);
                let ratio = Lanes::exp(-Lanes::abs(old - new));
                old.if_below(new, total * ratio + 1.0, total + ratio).store(&mut sum, at);
                old.if_below(new, new, old).store(&mut largest, at);
            });
        }
        simd_math::ln(&mut sum);
        for i in 0..len {
            sum[i] = if self.frequencies[i] > 0.0 { sum[i] + largest[i] } else { f64::INFINITY };
        }
        sum
    }

    pub(crate) fn log_likelihood_of(&self, mixture: &Mixture) -> f64 {
        self.log_likelihood(&self.log_densities(mixture))
    }

    /// `Σ frequency · log density`, over the observations that have a positive frequency.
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
        for (index, (&value, &frequency)) in log_densities.iter().zip(self.frequencies).enumerate() {
            if value.is_finite() || !(frequency > 0.0) {
                continue;
            }
            if value == f64::NEG_INFINITY {
                return Err(Error::Impossible { index });
            }
            return Err(Error::bad_value(
                "the kernel's log density",
                index,
                value,
                "a number or minus infinity",
            ));
        }
        Ok(())
    }

    /// The kernel's density at `point` over the mixture's.
    pub(crate) fn ratios(&self, point: f64, structural: &[f64], log_densities: &[f64]) -> Vec<f64> {
        let mut column = vec![0.0; self.frequencies.len()];
        self.kernel.log_density(point, structural, &mut column);
        vectorize!(|zero| for at in zero.offsets(column.len()) {
            Lanes::exp(zero.load(&column, at) - zero.load(log_densities, at)).store(&mut column, at);
        });
        column
    }
}
