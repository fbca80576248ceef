//! The shocks of a filtered historical simulation.

use rand::{Rng, RngExt};

use super::filter::Filter;
use crate::sample::mean;

/// No residual counts for more than this in the centre, so that one crash does not move all the others.
const LARGEST_FOR_CENTRE: f64 = 10.0;

/// Past standardised residuals, to be drawn in place of the model's law.
///
/// They are centred, so that paths have no drift but the model's. They are not rescaled: the model's
/// volatility has already scaled them, and their standard deviation is at the mercy of one outlier.
#[derive(Clone, Debug)]
pub(crate) struct PastShocks(Vec<f64>);

impl PastShocks {
    pub(crate) fn new(residuals: &[f64], filter: &Filter) -> PastShocks {
        let tamed: Vec<f64> =
            residuals.iter().map(|z| z.clamp(-LARGEST_FOR_CENTRE, LARGEST_FOR_CENTRE)).collect();
        let centre = if filter.has_moments() { mean(&tamed) } else { 0.0 };
        PastShocks(residuals.iter().map(|z| z - centre).collect())
    }

    /// The next return, if its shock is that of a past day.
    pub(crate) fn next_return(&self, filter: &Filter, day: usize) -> f64 {
        let (mean, volatility) = filter.moments();
        mean + volatility * self.0[day]
    }

    /// A past day, at random.
    pub(crate) fn draw_day(&self, rng: &mut dyn Rng) -> usize {
        rng.random_range(0..self.0.len())
    }

    /// The next return under each past day's shock.
    pub(crate) fn next_returns(&self, filter: &Filter) -> Vec<f64> {
        (0..self.0.len()).map(|day| self.next_return(filter, day)).collect()
    }
}
