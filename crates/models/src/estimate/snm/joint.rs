//! The SNM likelihood in all its parameters at once, for a given number of support points.

use std::f64::consts::{FRAC_2_PI, TAU};

use garch_core::internal::Series;
use garch_core::{Constraint, Real};

use crate::estimate::likelihood::{Likelihood, Task};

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
    /// Whether the level is pinned, as 1 or 0, and the value that it is pinned at.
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
            let shock = scene.frame.day(0, scene.residual, scene.states[0]).shock;
            let stretch = scene.residual.if_negative(skew.square(), skew.square().recip());
            let raw = builder.series(len, scene.masked(shock.square() * stretch));
            // The rescaling makes the shocks' mean square about 1. While that is pinned, the variances
            // are rescaled as they move, so that the climb cannot slip under the floor on the scales.
            let [switch, level] = [0; 2].map(|_| builder.data(vec![0.0]));
            let total = |len: usize, series: Series| builder.sum(len, builder.at(series, 0));
            let drift = total(1, switch) * (total(1, level) - total(len, raw).ln());
            let square = builder.stage(builder.at(raw, 0) * drift.exp());

            let (log_scale, weight) = (|j| graph.argument(k + j), |j| graph.argument(k + points + j));
            let rate = |j| (log_scale(j) * -2.0).exp() * -0.5;
            // Taking out the widest component keeps the sum from underflowing.
            let shift = (square * rate(points - 1)).detach();
            let kernel = |j| (square * rate(j) - shift).exp() * (weight(j) * (-log_scale(j)).exp());
            let density = builder.stage(graph.sum((0..points).map(kernel)));

            let moment =
                |power: f64| graph.sum((0..points).map(|j| weight(j) * (log_scale(j) * power).exp()));
            let (first, second) = moment_factors(skew);
            let variance = second * moment(2.0) - (first * moment(1.0)).square();
            scene
                .constraints
                .borrow_mut()
                .extend([variance, moment(0.0)].map(|one| Constraint::Zero(one - 1.0)));
            series = vec![raw, switch, level];
            let constant = -((skew + skew.recip()) * (0.5 * TAU.sqrt())).ln();
            density.ln() + shift - scene.frame.log_variance(0, scene.states[0]) * 0.5
                + (drift * 0.5 + constant)
        });
        Joint { likelihood, points, squares: series[0], switch: series[1], level: series[2] }
    }

    /// The log of the sum of squared shocks, in the last pass.
    pub(crate) fn level(&self) -> f64 {
        simd_math::sum(self.likelihood.program.values(self.squares)).ln()
    }

    /// Pins the level of the variances, or with `None` frees it.
    pub(crate) fn pin(&mut self, level: Option<f64>) {
        self.likelihood.program.data_mut(self.switch)[0] = f64::from(level.is_some());
        self.likelihood.program.data_mut(self.level)[0] = level.unwrap_or(0.0);
        self.likelihood.forget();
    }
}
