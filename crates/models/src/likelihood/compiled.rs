//! A model's log-likelihood on a sample, compiled for Newton's method.

use garch_core::Dynamics;
use garch_core::engine::{Builder, Formula, Graph, Program, Series, View};
use newton::{ConstraintValue, Objective};

use super::constraints::Constraints;
use super::density::{Density, DensityInputs, OwnLaws};
use super::task::Task;
use crate::search::bowl::Bowl;
use crate::search::tuning;

/// The log-likelihood as a function of the coordinates. If the model has a prior, its log density is added.
#[derive(Clone, Debug)]
pub(crate) struct Likelihood<'a> {
    pub(crate) task: Task<'a>,
    pub(crate) program: Program,
    pub(crate) constraints: Constraints,
    /// Each day's log density.
    pub(crate) terms: View,
    /// Each component's state on each day.
    states: Vec<Series>,
    /// Each parameter in the data's units, and then the law's raw mean if it has one, with its gradient.
    pub(crate) reported: Formula,
    /// What the filter starts from.
    origin: Formula,
    /// Each component's state when its variance is the sample's times the last argument.
    state_at_share: Formula,
    /// Where the program last ran, and its value there.
    last: Option<(Vec<f64>, f64)>,
    derivatives: Derivatives,
    /// A climb is given up once it clearly leads no higher than this.
    pub(crate) to_beat: f64,
    /// A climb is given up once a variance falls below this share of the sample's.
    pub(crate) collapse: f64,
    /// A climb is given up once it is in one of these.
    pub(crate) bowls: Vec<Bowl>,
}

/// The last pass with derivatives.
#[derive(Clone, Debug, Default)]
struct Derivatives {
    x: Option<Vec<f64>>,
    value: f64,
    gradient: Vec<f64>,
    hessian: Vec<f64>,
}

impl<'a> Likelihood<'a> {
    pub(crate) fn new(task: Task<'a>) -> Likelihood<'a> {
        Likelihood::with_density(task, 0, None, &mut |inputs| inputs.mixture)
    }

    /// With another daily term, which may use `extra` coordinates after the model's.
    pub(crate) fn with_density(
        task: Task<'a>,
        extra: usize,
        laws: Option<OwnLaws<'_>>,
        density: Density<'_>,
    ) -> Likelihood<'a> {
        let Task { layout, window, .. } = task;
        let graph = Graph::default();
        let dimension = layout.len() + extra;
        let days = task.days();
        let builder = Builder::new(&graph, dimension);
        let values = layout.formulas(&graph, &window.units);
        let own_laws = laws.map(|make| make(&builder));
        let mut frame = layout.frame(&graph, &values);
        frame.laws = own_laws.as_deref().or(frame.laws);
        frame.has_atom = window.mask.is_some();
        let wired = frame.wire(&builder, window.data());

        let residual = builder.at(wired.residuals, 0);
        let states = wired.states.iter().map(|&series| builder.at(series, 0)).collect();
        let mut is_covered = graph.constant(1.0);
        if let Some(mask) = &window.mask {
            is_covered = builder.at(builder.data(mask.clone()), 0) - 0.5;
        }
        let constraints = Vec::new();
        let mut inputs = DensityInputs {
            builder: &builder,
            layout,
            frame,
            residual,
            states,
            mixture: wired.log_density,
            days,
            is_covered,
            constraints,
        };
        let term = density(&mut inputs);
        let term = inputs.masked(term);
        let constraints = Constraints::new(task, frame, inputs.constraints, dimension);
        let terms = builder.view(days, term);

        let mut reported = values.clone();
        if let Some((raw_mean, _)) = frame.raw_moments {
            reported.push(raw_mean);
        }
        let state_at_share: Vec<_> = (0..wired.states.len())
            .map(|k| frame.state(k, graph.argument(dimension) * window.variance()))
            .collect();
        Likelihood {
            task,
            program: builder.finish(days, term),
            constraints,
            terms,
            states: wired.states,
            reported: Formula::with_gradients(&reported, dimension),
            origin: Formula::new(&wired.origin),
            state_at_share: Formula::new(&state_at_share),
            last: None,
            derivatives: Derivatives::default(),
            to_beat: f64::NEG_INFINITY,
            collapse: 0.0,
            bowls: Vec::new(),
        }
    }

    /// The parameters in the data's units.
    pub(crate) fn values(&mut self, x: &[f64]) -> Vec<f64> {
        // Each value is followed by its gradient.
        self.reported.evaluate(x).step_by(x.len() + 1).take(self.task.layout.len()).collect()
    }

    /// The part of the value that is the prior's.
    pub(crate) fn log_prior(&self, x: &[f64]) -> Option<f64> {
        self.task.layout.prior.as_ref().map(|prior| prior.value(x))
    }

    /// What the filter starts from.
    pub(crate) fn origin(&mut self, x: &[f64]) -> Vec<f64> {
        self.program.move_to(x);
        self.origin.evaluate(self.program.scalars()).collect()
    }

    /// Forgets the last passes, after the program's data have changed.
    pub(crate) fn forget(&mut self) {
        self.last = None;
        self.derivatives.x = None;
    }

    /// Whether some component's variance ever falls below this share of the sample's.
    pub(crate) fn falls_below(&mut self, x: &[f64], share: f64) -> bool {
        self.program.move_to(x);
        let limits = self.state_at_share.evaluate(&[x, &[share]].concat());
        for (limit, &series) in limits.zip(&self.states) {
            // This is `any`, without the early exit that would keep it from being vectorised.
            if self.program.values(series).iter().fold(false, |low, &state| low | (state < limit)) {
                return true;
            }
        }
        false
    }

    /// Whether a log-variance filter magnifies its past instead of forgetting it.
    fn is_chaotic(&self, x: &[f64]) -> bool {
        let layout = self.task.layout;
        if !(layout.dynamics == Dynamics::LogLinear || layout.reads_score)
            || self.derivatives.x.as_deref() != Some(x)
        {
            return false;
        }
        let limit = tuning::CHAOTIC_CURVATURE * (self.task.days() as f64).powi(3);
        let is_too_curved = |i: usize| self.derivatives.hessian[i * x.len() + i].abs() > limit;
        if layout.constant_places().next().is_some() {
            return layout.constant_places().any(is_too_curved);
        }
        // Chaos magnifies the effect of every parameter. One alone may only have a long lever, as a phi near 1 has.
        let places = layout.places.components.iter().flat_map(|component| component.recursion.clone());
        places.filter(|&i| is_too_curved(i)).count() > 1
    }

    fn has_collapsed(&mut self, x: &[f64]) -> bool {
        // Anywhere else, the check would cost a pass of its own.
        let ran_here = self.last.as_ref().is_some_and(|(last, _)| last == x);
        self.collapse > 0.0 && ran_here && self.falls_below(x, self.collapse)
    }
}

impl Objective for Likelihood<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        if let Some((last, value)) = &self.last
            && last == x
        {
            return *value;
        }
        let value = self.program.value(x) + self.log_prior(x).unwrap_or(0.0);
        self.last = Some((x.to_vec(), value));
        value
    }

    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        if self.derivatives.x.as_deref() != Some(x) {
            let mut gradient = vec![0.0; x.len()];
            let mut hessian = vec![0.0; x.len() * x.len()];
            let mut value = self.program.derivatives(x, &mut gradient, &mut hessian);
            if let Some(prior) = &self.task.layout.prior {
                value += prior.add_derivatives(x, &mut gradient, &mut hessian);
            }
            self.derivatives = Derivatives { x: Some(x.to_vec()), value, gradient, hessian };
            self.last = Some((x.to_vec(), value));
        }
        gradient.copy_from_slice(&self.derivatives.gradient);
        hessian.copy_from_slice(&self.derivatives.hessian);
        self.derivatives.value
    }

    fn constraints(&mut self, x: &[f64]) -> Vec<ConstraintValue> {
        self.constraints.evaluate(x)
    }

    fn add_constraint_hessians(&mut self, x: &[f64], multipliers: &[f64], hessian: &mut [f64]) {
        self.constraints.add_hessians(x, multipliers, hessian);
    }

    fn should_abandon(&mut self, x: &[f64], value: f64, gain: f64) -> bool {
        let is_near_peak = gain < tuning::NEAR_PEAK_GAIN;
        let at_best = value + tuning::GAIN_SAFETY * gain;
        let cannot_win = is_near_peak && at_best < self.to_beat + tuning::WINNING_MARGIN;
        let is_known = self.bowls.iter().any(|bowl| bowl.holds(x, value));
        cannot_win || is_known || self.is_chaotic(x) || self.has_collapsed(x)
    }
}
