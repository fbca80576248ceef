//! One climb on a likelihood.

use garch_core::Predictive;
use npmle_cnm::internal::{Objective, Peak, Settings, Stop, maximize};

use super::likelihood::{Likelihood, Task};
use crate::persistence::absolute_moment;

/// A climb ends when a further step promises less than this.
const TOLERANCE: f64 = 1e-12;
/// At a kink, a promise this small is as near to the peak as Newton's method gets.
const SLIGHT: f64 = 2e-3;
const STEPS: usize = 200;

/// How far a climb goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// To the peak.
    Full,
    /// As one step of a longer iteration, so that running out of steps says nothing of the surface.
    Partial { tolerance: f64, steps: usize },
}

/// The end of a climb.
#[derive(Clone, Debug)]
pub(crate) struct Summit {
    pub(crate) peak: Peak,
    /// Whether the mean had to be held, at a kink.
    pub(crate) kink: bool,
}

impl Likelihood<'_> {
    /// Newton's method, with the cap on persistence brought up to date between climbs.
    pub(crate) fn climb(&mut self, start: &[f64], bounds: &[(f64, f64)]) -> Summit {
        self.update_moments(start);
        let mut summit = self.climb_over_kinks(start, bounds, Effort::Full);
        for _ in 0..20 {
            if !self.update_moments(&summit.peak.x) {
                break;
            }
            summit = self.climb_over_kinks(&summit.peak.x, bounds, Effort::Full);
        }
        summit
    }

    /// A loose climb that only brings a start near a peak.
    pub(crate) fn approach(&mut self, start: &[f64], bounds: &[(f64, f64)], tolerance: f64) -> Peak {
        maximize(self, start, Settings { bounds, tolerance, steps: 10, shortest: 0.1 })
    }

    fn update_moments(&mut self, x: &[f64]) -> bool {
        let Task { layout, cap: Some(_), .. } = self.task else { return false };
        let values = self.values(x);
        let Ok(laws) = layout.laws(&values) else { return false };
        let laws: Vec<_> =
            layout.weights(&values).into_iter().zip(laws.iter().map(|law| &**law as _)).collect();
        self.hold_moments(x, &laws)
    }

    /// Gives the cap on persistence the moments of these weighted laws. Returns whether any changed.
    pub(crate) fn hold_moments(&mut self, x: &[f64], laws: &[(f64, &dyn Predictive)]) -> bool {
        let share = (1.0 - self.task.window.zero_mass) / laws.iter().map(|law| law.0).sum::<f64>();
        self.constraints.update(x, &|power, below| {
            laws.iter().map(|&(weight, law)| Some(share * weight * absolute_moment(law, power, below)?)).sum()
        })
    }

    /// `|e|` in a recursion or a law makes a kink wherever a residual is zero, and the peak is often on
    /// one. Newton's method stalls there, so the mean is held while the rest finish.
    pub(crate) fn climb_over_kinks(
        &mut self,
        start: &[f64],
        bounds: &[(f64, f64)],
        effort: Effort,
    ) -> Summit {
        let (full, tolerance, steps) = match effort {
            Effort::Full => (true, TOLERANCE, STEPS),
            Effort::Partial { tolerance, steps } => (false, tolerance, steps),
        };
        let (mean, in_mean) = (self.task.layout.mean(), self.task.layout.parts.in_mean.is_some());
        let movable = bounds[mean.clone()].iter().any(|(lower, upper)| lower < upper);
        let climb = |this: &mut Self, x: &[f64], bounds: &[(f64, f64)], shortest| {
            maximize(this, x, Settings { bounds, tolerance, steps, shortest })
        };
        // A network's units can trade off along a valley so flat that its end is never reached.
        let slight = |peak: &Peak| match peak.stop {
            Stop::OutOfSteps => full && peak.promise < 0.05 * SLIGHT,
            stop => stop == Stop::Stalled && peak.promise < SLIGHT,
        };
        let mut peak = climb(self, start, bounds, if movable || in_mean { 0.03 } else { 0.0 });
        for round in 0..8 {
            if !(peak.stop == Stop::Stalled && (movable || in_mean)
                || peak.stop == Stop::OutOfSteps && movable && full && round == 0 && !slight(&peak))
            {
                break;
            }
            // With volatility in the mean every parameter moves the residuals, and none can be held.
            if in_mean && slight(&peak) {
                return Summit { peak: Peak { stop: Stop::Converged, ..peak }, kink: false };
            }
            let (mut held, mut x) = (bounds.to_vec(), peak.x.clone());
            // Returns tied at zero make the one large kink.
            mean.clone().for_each(|i| x[i] = 0f64.clamp(bounds[i].0, bounds[i].1));
            if !(self.value(&x) >= peak.value) {
                x.clone_from(&peak.x);
            }
            mean.clone().for_each(|i| held[i] = (x[i], x[i]));
            let mut rest = climb(self, &x, &held, if in_mean { 2e-3 } else { 0.0 });
            rest.stop = if slight(&rest) { Stop::Converged } else { rest.stop };
            if rest.stop != Stop::Converged || slight(&peak) && rest.value < peak.value + SLIGHT {
                return Summit {
                    peak: if rest.value >= peak.value - 1e-6 { rest } else { peak },
                    kink: true,
                };
            }
            peak = climb(self, &rest.x, bounds, 2e-3);
            if peak.stop != Stop::Converged && (peak.value < rest.value + 1e-4 || round == 7) {
                return Summit { peak: rest, kink: true };
            }
        }
        peak.stop = if slight(&peak) { Stop::Converged } else { peak.stop };
        Summit { peak, kink: false }
    }
}
