//! The SNM likelihood in all its parameters at once, for a given number of support points.
//!
//! A climb could slip under the floor on the scales by making every variance smaller. So it can *pin* the sum of the
//! squared shocks: the variances are then rescaled as they move, so that the sum stays as it was.

use std::f64::consts::TAU;

use garch_core::engine::{Builder, Series};
use garch_core::recursion::Laws;
use garch_core::{Constraint, Expr, Real};
use npmle_cnm::steps::Mixture;

use super::rescaling::moment_factors;
use super::score::{Feedback, MixingFormulas};
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::density::{DensityInputs, OwnLaws};
use crate::likelihood::task::Task;

/// The coordinates are the model's, then the log scales in increasing order, then the weights.
pub(super) struct Joint<'a> {
    pub(super) likelihood: Likelihood<'a>,
    pub(super) points: usize,
    inputs: Inputs,
    /// If the score drives the recursion, the effect of each day's precision on the log-likelihood.
    effects: Option<Series>,
}

#[derive(Clone, Copy)]
struct Inputs {
    /// Each day's squared shock, with the skew undone.
    squares: Series,
    /// One number: 1 if the sum of those is pinned, and otherwise 0.
    is_pinned: Series,
    /// One number: the log of the sum that it is pinned at.
    pinned_log_total: Series,
}

impl<'a> Joint<'a> {
    pub(super) fn new(task: Task<'a>, points: usize) -> Joint<'a> {
        let mut inputs = None;
        let mut effects = None;
        let mut mixing = laws_from(|builder| {
            let (nudges, watched) = builder.watched_zeros(task.days());
            effects = Some(watched);
            Box::new(MixingFormulas::new(builder, task.layout.len(), points, task.layout.places.len, nudges))
        });
        let laws: Option<OwnLaws<'_>> = if task.layout.reads_score { Some(&mut mixing) } else { None };
        let likelihood = Likelihood::with_density(task, 2 * points, laws, &mut |density| {
            let (term, made) = log_density(density, points);
            inputs = Some(made);
            term
        });
        Joint { likelihood, points, effects, inputs: inputs.expect("a likelihood builds its density") }
    }

    /// The size of each day's shock at `x`, with the skew undone.
    pub(super) fn sizes(&mut self, x: &[f64]) -> Vec<f64> {
        self.likelihood.program.move_to(x);
        self.likelihood.program.values(self.inputs.squares).iter().map(|square| square.sqrt()).collect()
    }

    /// What the law at `x` does through the scores. `None` unless they drive the recursion.
    pub(super) fn feedback(&mut self, x: &[f64], law: &Mixture) -> Option<Feedback> {
        let effects = self.effects?;
        let program = &mut self.likelihood.program;
        program.derivatives(x, &mut vec![0.0; x.len()], &mut vec![0.0; x.len() * x.len()]);
        Some(Feedback::new(
            law,
            program.values(self.inputs.squares).to_vec(),
            program.values(effects).to_vec(),
        ))
    }

    /// The log of the sum of the squared shocks, in the last pass.
    pub(super) fn log_total(&self) -> f64 {
        simd_math::sum(self.likelihood.program.values(self.inputs.squares)).ln()
    }

    /// Pins the sum of the squared shocks, whose log at `x` is `log_total`. The likelihood is then flat as all
    /// variances move together, so the constraint on the law's variance gives way to a plane across that direction.
    pub(super) fn pin(&mut self, x: &[f64], log_total: f64) {
        self.set_pin(Some(log_total));
        let tangents = self.likelihood.program.tangents(x, self.inputs.squares);
        let normal = tangents.iter().map(|tangent| simd_math::sum(tangent) / log_total.exp()).collect();
        self.likelihood.constraints.replace_first(normal, x);
    }

    pub(super) fn unpin(&mut self) {
        self.likelihood.constraints.restore_first();
        self.set_pin(None);
    }

    fn set_pin(&mut self, log_total: Option<f64>) {
        self.likelihood.program.data_mut(self.inputs.is_pinned)[0] = f64::from(log_total.is_some());
        self.likelihood.program.data_mut(self.inputs.pinned_log_total)[0] = log_total.unwrap_or(0.0);
        self.likelihood.forget();
    }
}

/// Tells the compiler that a closure's result lives as long as its argument's graph.
fn laws_from<F: for<'g> FnMut(&Builder<'g>) -> Box<dyn Laws<'g> + 'g>>(make: F) -> F {
    make
}

/// A day's log density. This also adds two constraints: the law's variance is 1, and so is its mass.
fn log_density<'g>(density: &mut DensityInputs<'_, 'g>, points: usize) -> (Expr<'g>, Inputs) {
    let builder = density.builder;
    let graph = builder.graph();
    let frame = density.frame;
    let state = density.states[0];
    let skew = frame.parameters.get(density.layout.places.len).copied().unwrap_or(graph.constant(1.0));

    let shock = frame.shock(0, density.residual, state);
    let stretch = density.residual.if_negative(skew.square(), skew.square().recip());
    let square = shock.square() * stretch;
    // An atom's day has no density, but it still has a score.
    let squares = builder
        .series(density.days, if density.layout.reads_score { square } else { density.masked(square) });
    let is_pinned = builder.data(vec![0.0]);
    let pinned_log_total = builder.data(vec![0.0]);
    let total = |len: usize, series: Series| builder.sum(len, builder.at(series, 0));
    // The log of the factor that takes the sum of the squares back to where it is pinned.
    let log_factor = total(1, is_pinned) * (total(1, pinned_log_total) - total(density.days, squares).ln());
    let square = builder.stage(builder.at(squares, 0) * log_factor.exp());

    let first_of_law = density.layout.len();
    let log_scale = |j: usize| graph.argument(first_of_law + j);
    let weight = |j: usize| graph.argument(first_of_law + points + j);
    let rate = |j: usize| (log_scale(j) * -2.0).exp() * -0.5;
    // Taking out the widest component keeps the sum from underflowing.
    let shift = (square * rate(points - 1)).detach();
    let kernel = |j: usize| (square * rate(j) - shift).exp() * (weight(j) * (-log_scale(j)).exp());
    let mixture = builder.stage(graph.sum((0..points).map(kernel)));

    let moment = |power: f64| graph.sum((0..points).map(|j| weight(j) * (log_scale(j) * power).exp()));
    let (first, second) = moment_factors(skew);
    let variance = second * moment(2.0) - (first * moment(1.0)).square();
    let mass = moment(0.0);
    density.constraints.push(Constraint::Zero(variance - 1.0));
    density.constraints.push(Constraint::Zero(mass - 1.0));

    let constant = -((skew + skew.recip()) * (0.5 * TAU.sqrt())).ln();
    let term = mixture.ln() + shift - frame.log_variance(0, state) * 0.5 + (log_factor * 0.5 + constant);
    (term, Inputs { squares, is_pinned, pinned_log_total })
}
