//! Jumps so large that a sample's variance says little about its other days.

use crate::sample::quantile;

/// A residual this many times the ordinary spread is a jump, and no ordinary heavy tail.
const JUMP: f64 = 15.0;
/// Jumps matter once they hold more than this share of the residuals' variance.
const MOST_OF_VARIANCE: f64 = 0.5;

/// The largest of a sample's jumps, such as a devaluation or a bad tick.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jump {
    /// Its place in the sample.
    pub(crate) day: usize,
    /// The share of the residuals' variance that the days with no jump hold.
    pub(crate) ordinary_share: f64,
}

impl Jump {
    /// From the returns and their standardised residuals.
    pub(crate) fn find(returns: &[f64], residuals: &[f64]) -> Option<Jump> {
        /// The spread is measured at this quantile of the sizes, which a few jumps cannot move.
        const QUANTILE: f64 = 0.9;
        /// That quantile of the size of a normal shock.
        const OF_NORMAL: f64 = 1.645;
        // Days with no trade would make the spread seem smaller than it is.
        let traded = returns.iter().zip(residuals).filter(|(value, _)| **value != 0.0);
        let mut sizes: Vec<f64> = traded.map(|(_, z)| z.abs()).collect();
        let limit = JUMP * quantile(&mut sizes, QUANTILE) / OF_NORMAL;
        let ordinary: f64 = sizes.iter().filter(|&&size| size <= limit).map(|size| size * size).sum();
        let ordinary_share = ordinary / simd_math::dot(&sizes, &sizes);
        let day = (0..residuals.len()).max_by(|&s, &t| residuals[s].abs().total_cmp(&residuals[t].abs()))?;
        (ordinary_share < 1.0 - MOST_OF_VARIANCE).then_some(Jump { day, ordinary_share })
    }
}
