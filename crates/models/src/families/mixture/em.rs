//! The EM algorithm for a mixture of recursions.

use garch_core::engine::{Series, View};
use newton::Newton;

use crate::likelihood::compiled::Likelihood;
use crate::likelihood::task::Task;
use crate::search::climb::holding;
use crate::search::tuning;

/// The expected log-likelihood when each day's component is known up to its posterior probability.
pub(super) struct Em<'a> {
    expected: Likelihood<'a>,
    /// Each component's log density on each day.
    log_densities: Vec<View>,
    /// The probability that each day came from each component.
    posteriors: Vec<Series>,
}

impl<'a> Em<'a> {
    pub(super) fn new(task: Task<'a>) -> Em<'a> {
        let mut log_densities = Vec::new();
        let mut posteriors = Vec::new();
        let expected = Likelihood::with_density(task, 0, None, &mut |inputs| {
            let builder = inputs.builder;
            let components = 0..inputs.states.len();
            for k in components.clone() {
                log_densities.push(builder.view(inputs.days, inputs.component(k)));
                posteriors.push(builder.data(vec![0.0; inputs.days]));
            }
            builder.graph().sum(components.map(|k| inputs.component(k) * builder.at(posteriors[k], 0)))
        });
        Em { expected, log_densities, posteriors }
    }

    /// One step, which never lowers the likelihood: the weights go to their mean posterior probabilities, and the
    /// rest take one safeguarded Newton step.
    pub(super) fn step(&mut self, x: &mut Vec<f64>, bounds: &[(f64, f64)]) {
        let Task { layout, cap, .. } = self.expected.task;
        let days = self.update_posteriors(x);

        let mut free = Vec::new();
        let mut free_weight = 0.0;
        let mut free_days = 0.0;
        for (i, own_days) in layout.weight_places().zip(days) {
            if bounds[i].0 < bounds[i].1 {
                free.push((i, own_days));
                free_weight += x[i];
                free_days += own_days;
            }
        }
        // The weights also enter the cap and the volatility in the mean, and then have no closed form.
        let has_closed_form = cap.is_none() && layout.places.in_mean.is_none() && free_days > 0.0;
        if has_closed_form {
            for &(i, own_days) in &free {
                x[i] = free_weight * own_days / free_days;
            }
        }

        let held = holding(bounds, x, free.iter().map(|&(i, _)| i));
        let newton = Newton::new(&held).tolerance(tuning::EM_STEP.tolerance).max_steps(tuning::EM_STEP.steps);
        let optimum = newton.maximize(&mut self.expected, x);
        if optimum.steps > 0 {
            *x = optimum.x;
        }
    }

    /// The E step. Returns how many days each component is expected to account for.
    fn update_posteriors(&mut self, x: &[f64]) -> Vec<f64> {
        let task = self.expected.task;
        let weights = task.layout.weights(&self.expected.values(x));
        let program = &mut self.expected.program;
        let mut terms: Vec<Vec<f64>> =
            self.log_densities.iter().map(|&view| program.view(x, view).to_vec()).collect();

        // Taking out each day's largest log density keeps the sum from underflowing.
        let mut largest = vec![f64::MIN; task.days()];
        for logs in &terms {
            for (most, &log) in largest.iter_mut().zip(logs) {
                // Unlike `max`, this compiles to one vector instruction.
                *most = if log > *most { log } else { *most };
            }
        }
        let mut total = vec![0.0; task.days()];
        for (term, weight) in terms.iter_mut().zip(weights) {
            let log_weight = weight.ln();
            for (log, most) in term.iter_mut().zip(&largest) {
                *log += log_weight - most;
            }
            simd_math::exp(term);
            simd_math::add_scaled(&mut total, 1.0, term);
        }

        let mut days = Vec::new();
        for (&series, term) in self.posteriors.iter().zip(&terms) {
            let posterior = program.data_mut(series);
            for t in 0..task.days() {
                posterior[t] = term[t] / total[t];
            }
            days.push(match &task.window.mask {
                Some(mask) => simd_math::dot(posterior, mask),
                None => simd_math::sum(posterior),
            });
        }
        self.expected.forget();
        days
    }
}
