//! The ground about a known peak, from which a climb can only lead to that peak.

use newton::Optimum;
use newton::linear::product;

use super::tuning;

/// The quadratic model of a log-likelihood at a peak.
#[derive(Clone, Debug)]
pub(crate) struct Bowl {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    hessian: Vec<f64>,
}

impl Bowl {
    pub(crate) fn of(peak: &Optimum) -> Bowl {
        Bowl {
            x: peak.x.clone(),
            value: peak.value,
            gradient: peak.gradient.clone(),
            hessian: peak.hessian.clone(),
        }
    }

    /// Whether a point is so near to the peak that the model still gives its value.
    pub(crate) fn holds(&self, x: &[f64], value: f64) -> bool {
        let gap: Vec<f64> = x.iter().zip(&self.x).map(|(x, peak)| x - peak).collect();
        // On a bound the gradient is not zero.
        let expected =
            -simd_math::dot(&self.gradient, &gap) - 0.5 * simd_math::dot(&gap, &product(&self.hessian, &gap));
        let drop = self.value - value;
        drop > 0.0 && drop < tuning::BOWL_DEPTH && tuning::BOWL_AGREEMENT.contains(&(drop / expected))
    }
}
