//! The SNM likelihood in all its parameters at once, for a given number of support points.

use std::f64::consts::{FRAC_2_PI, TAU};

use garch_core::internal::Series;
use garch_core::{Constraint, Real};

use super::likelihood::{Likelihood, Task};

/// The variance of the skewed mixture is `c₂·Σπθ² − (c₁·Σπθ)²`. This gives `c₁` and `c₂`.
pub(crate) fn moment_factors<R: Real>(skew: R) -> (R, R) {
    ((skew - skew.recip()) * FRAC_2_PI.sqrt(), skew.square() + skew.square().recip() - 1.0)
}

/// The coordinates are the model's, then the log scales in increasing order, then the weights.
pub(crate) struct Joint<'a> {
    pub(crate) likelihood: Likelihood<'a>,
    pub(crate) points: usize,
    /// Each day's squared shock, with the skew undone.
    pub(crate) squares: Series,
    pub(crate) log_variances: Series,
    /// Whether the level is pinned, as 1 or 0, and the mean log variance that it is pinned at.
    switch: Series,
    level: Series,
}

impl<'a> Joint<'a> {
    pub(crate) fn new(task: Task<'a>, points: usize) -> Joint<'a> {
        let (k, mut series) = (task.layout.len(), Vec::new());
        let likelihood = Likelihood::with(task, 2 * points, &mut |scene| {
            let (builder, graph, len) = (scene.builder, scene.builder.graph(), scene.len);
            let skew =
                scene.frame.parameters.get(scene.layout.parts.len).copied().unwrap_or(graph.constant(1.0));
            let log_variances = builder.series(len, scene.frame.log_variance(0, scene.states[0]));
            let [switch, level] = [0; 2].map(|_| builder.data(vec![0.0]));
            // While the level is pinned, the variances are divided by their drift from it, so that the
            // climb cannot slip under the floor on the scales by shrinking them all.
            let drift =
                builder.total(switch) * (builder.total(log_variances) / len as f64 - builder.total(level));
            let shock = scene.frame.day(0, scene.residual, scene.states[0]).shock;
            let stretch = scene.residual.if_negative(skew.square(), skew.square().recip());
            let squares = builder.series(len, shock.square() * stretch * drift.exp());

            let (square, log_scale, weight) =
                (builder.at(squares, 0), |j| graph.argument(k + j), |j| graph.argument(k + points + j));
            let rate = |j| (log_scale(j) * -2.0).exp() * -0.5;
            // Taking out the widest component keeps the sum from underflowing.
            let shift = (square * rate(points - 1)).detach();
            let kernel = |j| (square * rate(j) - shift).exp() * (weight(j) * (-log_scale(j)).exp());
            let density = builder.at(builder.series(len, graph.sum((0..points).map(kernel))), 0);

            let moment =
                |power: f64| graph.sum((0..points).map(|j| weight(j) * (log_scale(j) * power).exp()));
            let (first, second) = moment_factors(skew);
            let variance = second * moment(2.0) - (first * moment(1.0)).square();
            scene
                .constraints
                .borrow_mut()
                .extend([variance, moment(0.0)].map(|one| Constraint::Zero(one - 1.0)));
            series = vec![squares, log_variances, switch, level];
            let constant = -((skew + skew.recip()) * (0.5 * TAU.sqrt())).ln();
            density.ln() + shift - builder.at(log_variances, 0) * 0.5 + (drift * 0.5 + constant)
        });
        Joint {
            likelihood,
            points,
            squares: series[0],
            log_variances: series[1],
            switch: series[2],
            level: series[3],
        }
    }

    pub(crate) fn mean_log_variance(&self) -> f64 {
        let logs = self.likelihood.program.values(self.log_variances);
        simd_math::sum(logs) / logs.len() as f64
    }

    /// Pins the level of the variances, or with `None` frees it.
    pub(crate) fn pin(&mut self, level: Option<f64>) {
        self.likelihood.program.data_mut(self.switch)[0] = f64::from(level.is_some());
        self.likelihood.program.data_mut(self.level)[0] = level.unwrap_or(0.0);
        self.likelihood.forget();
    }
}
