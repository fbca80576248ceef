//! The EM algorithm for a mixture of recursions.

use garch_core::internal::{Series, View};
use npmle_cnm::internal::{Settings, maximize};

use super::likelihood::{Likelihood, Task};

/// The expected log-likelihood when each day's component is known up to its posterior probability.
pub(crate) struct Em<'a> {
    expected: Likelihood<'a>,
    /// Each component's log density, and its posterior probability.
    columns: Vec<(View, Series)>,
}

impl<'a> Em<'a> {
    pub(crate) fn new(task: Task<'a>) -> Em<'a> {
        let mut columns = Vec::new();
        let expected = Likelihood::with(task, 0, &mut |scene| {
            let builder = scene.builder;
            let column =
                |k| (builder.view(scene.len, scene.component(k)), builder.data(vec![0.0; scene.len]));
            columns = (0..scene.states.len()).map(column).collect();
            builder.graph().sum(
                columns.iter().enumerate().map(|(k, column)| scene.component(k) * builder.at(column.1, 0)),
            )
        });
        Em { expected, columns }
    }

    /// One step, which never lowers the likelihood: the weights go to their mean posterior
    /// probabilities, and the rest take one safeguarded Newton step.
    pub(crate) fn step(&mut self, x: &mut Vec<f64>, bounds: &[(f64, f64)]) {
        let Task { layout, window, cap, .. } = self.expected.task;
        let (weights, len) = (layout.weights(&self.expected.values(x)), window.returns.len());
        let program = &mut self.expected.program;
        let mut shares: Vec<Vec<f64>> =
            self.columns.iter().map(|column| program.view(x, column.0).to_vec()).collect();
        let (mut shift, mut total) = (vec![f64::MIN; len], vec![0.0; len]);
        for logs in &shares {
            shift.iter_mut().zip(logs).for_each(|(most, &log)| *most = if log > *most { log } else { *most });
        }
        for (share, weight) in shares.iter_mut().zip(weights.iter().map(|weight| weight.ln())) {
            share.iter_mut().zip(&shift).for_each(|(log, most)| *log += weight - most);
            simd_math::exp(share);
            simd_math::internal::add_scaled(&mut total, 1.0, share);
        }
        let mut masses = Vec::new();
        for (&(_, posterior), share) in self.columns.iter().zip(&shares) {
            let column = program.data_mut(posterior);
            (0..len).for_each(|t| column[t] = share[t] / total[t]);
            masses.push(
                window
                    .mask
                    .as_ref()
                    .map_or_else(|| simd_math::sum(column), |mask| simd_math::dot(column, mask)),
            );
        }
        self.expected.forget();

        let mut held = bounds.to_vec();
        let places = layout.parts.components.iter().filter_map(|component| component.weight).zip(masses);
        let free: Vec<(usize, f64)> = places.filter(|&(i, _)| bounds[i].0 < bounds[i].1).collect();
        let (room, mass) = free.iter().fold((0.0, 0.0), |sums, &(i, mass)| (sums.0 + x[i], sums.1 + mass));
        // The weights also enter the cap and the volatility in the mean, and then have no closed form.
        let closed = cap.is_none() && layout.parts.in_mean.is_none() && mass > 0.0;
        for (i, own) in free {
            x[i] = if closed { room * own / mass } else { x[i] };
            held[i] = (x[i], x[i]);
        }
        let peak = maximize(
            &mut self.expected,
            x,
            Settings { bounds: &held, tolerance: 1e-9, steps: 1, shortest: 0.0 },
        );
        if peak.steps > 0 {
            *x = peak.x;
        }
    }
}
