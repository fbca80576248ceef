//! A model's log-likelihood on a sample, compiled.

use std::cell::RefCell;

use garch_core::internal::{Builder, Formula, Frame, Graph, Program, Series, View, wire};
use garch_core::{Constraint, Dynamics, Expr, Real};
use npmle_cnm::internal::{Objective, Row};

use super::constraints::Constraints;
use super::window::Window;
use crate::layout::Layout;

/// What is to be estimated, and from what.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) window: &'a Window<'a>,
    pub(crate) cap: Option<f64>,
    pub(crate) em_steps: usize,
    pub(crate) random_starts: (usize, u64),
}

/// What a formula for the daily log density may use.
pub(crate) struct Scene<'a, 'g> {
    pub(crate) builder: &'a Builder<'g>,
    pub(crate) layout: &'a Layout,
    pub(crate) frame: Frame<'a, 'g>,
    pub(crate) residual: Expr<'g>,
    pub(crate) states: Vec<Expr<'g>>,
    pub(crate) len: usize,
    /// Negative on the days that an atom at zero takes.
    present: Expr<'g>,
    pub(crate) constraints: RefCell<Vec<Constraint<'g>>>,
}

impl<'g> Scene<'_, 'g> {
    /// `term`, or zero on the days that an atom takes.
    pub(crate) fn masked(&self, term: Expr<'g>) -> Expr<'g> {
        self.present.if_negative(term.constant(0.0), term)
    }

    /// The residual's log density under one component.
    pub(crate) fn component(&self, k: usize) -> Expr<'g> {
        let shock = self.frame.day(k, self.residual, self.states[k]).shock;
        self.layout.family.log_density(shock, &self.frame.parameters[self.layout.laws[k].clone()])
            - self.frame.log_variance(k, self.states[k]) * 0.5
    }

    /// Its log density under the mixture of all.
    pub(crate) fn density(&self) -> Expr<'g> {
        let logs: Vec<_> = (0..self.states.len()).map(|k| self.component(k)).collect();
        if let [only] = logs[..] {
            return only;
        }
        let shift = logs[1..].iter().fold(logs[0], |most, &log| most.max(log)).detach();
        let terms = logs.iter().enumerate().map(|(k, &log)| self.frame.weight(k) * (log - shift).exp());
        self.builder.graph().sum(terms).ln() + shift
    }
}

pub(crate) type Density<'a> = &'a mut dyn for<'g> FnMut(&Scene<'_, 'g>) -> Expr<'g>;

#[derive(Clone, Debug)]
pub(crate) struct Likelihood<'a> {
    pub(crate) task: Task<'a>,
    pub(crate) program: Program,
    pub(crate) constraints: Constraints,
    /// Each day's log density.
    pub(crate) terms: View,
    states: Vec<Series>,
    /// Each parameter, and then the law's raw mean if it has one, with its gradient.
    pub(crate) natural: Formula,
    origin: Formula,
    /// Each component's state at the sample's variance, times the last argument.
    levels: Formula,
    /// Where the program last ran, and its value there.
    last: Option<(Vec<f64>, f64)>,
    /// Its last pass with derivatives.
    derived: Derived,
    /// A climb is given up once it clearly leads no higher than this.
    pub(crate) to_beat: f64,
    /// It is also given up once a variance falls below this share of the sample's.
    pub(crate) collapse: f64,
    /// Whether a higher point that is no peak was given up for the best true one.
    pub(crate) passed_over: bool,
}

#[derive(Clone, Debug, Default)]
struct Derived {
    x: Option<Vec<f64>>,
    value: f64,
    gradient: Vec<f64>,
    hessian: Vec<f64>,
}

impl<'a> Likelihood<'a> {
    pub(crate) fn new(task: Task<'a>) -> Likelihood<'a> {
        Likelihood::with(task, 0, &mut |scene| scene.density())
    }

    /// With another daily term, which may use `extra` more coordinates.
    pub(crate) fn with(task: Task<'a>, extra: usize, density: Density<'_>) -> Likelihood<'a> {
        let (Task { layout, window, .. }, graph) = (task, Graph::default());
        let (k, len) = (layout.len() + extra, window.returns.len());
        let (builder, values) = (Builder::new(&graph, k), layout.formulas(&graph, &window.units));
        let frame = layout.frame(&graph, &values);
        let wired = wire(&builder, frame, window.data());
        let (residual, states) =
            (builder.at(wired.residuals, 0), wired.states.iter().map(|&s| builder.at(s, 0)).collect());
        let present = window
            .mask
            .as_ref()
            .map_or(graph.constant(1.0), |mask| builder.at(builder.data(mask.clone()), 0) - 0.5);
        let scene = Scene {
            builder: &builder,
            layout,
            frame,
            residual,
            states,
            len,
            present,
            constraints: RefCell::default(),
        };
        let term = scene.masked(density(&scene));
        let constraints =
            Constraints::new(&graph, frame, window, task.cap, scene.constraints.into_inner(), k);
        let terms = builder.view(len, term);
        let reported: Vec<_> =
            values.iter().copied().chain(frame.raw_moments.map(|moments| moments.0)).collect();
        let levels: Vec<_> =
            (0..wired.states.len()).map(|c| frame.state(c, graph.argument(k) * window.variance())).collect();
        Likelihood {
            task,
            program: builder.finish(len, term),
            constraints,
            terms,
            states: wired.states,
            natural: Formula::with_gradients(&reported, k),
            origin: Formula::new(&wired.origin),
            levels: Formula::new(&levels),
            last: None,
            derived: Derived::default(),
            to_beat: f64::NEG_INFINITY,
            collapse: 0.0,
            passed_over: false,
        }
    }

    /// The parameters in the data's units.
    pub(crate) fn values(&mut self, x: &[f64]) -> Vec<f64> {
        self.natural.evaluate(x).step_by(x.len() + 1).take(self.task.layout.len()).collect()
    }

    /// The filter's memory before the first day.
    pub(crate) fn origin(&mut self, x: &[f64]) -> Vec<f64> {
        self.program.move_to(x);
        self.origin.evaluate(self.program.scalars()).collect()
    }

    fn differentiate(&mut self, x: &[f64]) {
        if self.derived.x.as_deref() != Some(x) {
            let (mut gradient, mut hessian) = (vec![0.0; x.len()], vec![0.0; x.len() * x.len()]);
            let value = self.program.derivatives(x, &mut gradient, &mut hessian);
            self.derived = Derived { x: Some(x.to_vec()), value, gradient, hessian };
            self.last = Some((x.to_vec(), value));
        }
    }

    /// Forgets the last passes, after the program's data have changed.
    pub(crate) fn forget(&mut self) {
        (self.last, self.derived.x) = (None, None);
    }

    /// Whether a log-variance filter magnifies its past instead of forgetting it. One that merely
    /// remembers all n days has a curvature in omega of about n³/6. Beyond that the likelihood is
    /// chaotic, with ridges that rise without end.
    fn is_chaotic(&self, x: &[f64]) -> bool {
        let (layout, most) = (self.task.layout, 10.0 * (self.task.window.returns.len() as f64).powi(3));
        let mut omegas = layout.constant_places();
        layout.dynamics == Dynamics::LogLinear
            && self.derived.x.as_deref() == Some(x)
            && omegas.any(|i| self.derived.hessian[i * x.len() + i].abs() > most)
    }

    /// Whether some component's variance ever falls below this share of the sample's.
    pub(crate) fn falls_below(&mut self, x: &[f64], share: f64) -> bool {
        self.program.move_to(x);
        let levels = self.levels.evaluate(&[x, &[share]].concat());
        levels.zip(&self.states).any(|(level, &series)| {
            self.program.values(series).iter().fold(false, |low, &state| low | (state < level))
        })
    }
}

impl Objective for Likelihood<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        match &self.last {
            Some((last, value)) if last == x => *value,
            _ => self.last.insert((x.to_vec(), self.program.value(x))).1,
        }
    }

    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        self.differentiate(x);
        gradient.copy_from_slice(&self.derived.gradient);
        hessian.copy_from_slice(&self.derived.hessian);
        self.derived.value
    }

    fn constraints(&mut self, x: &[f64]) -> Vec<Row> {
        self.constraints.rows(x)
    }

    fn bend(&mut self, x: &[f64], multipliers: &[f64], hessian: &mut [f64]) {
        self.constraints.bend(x, multipliers, hessian);
    }

    fn abandon(&mut self, x: &[f64], value: f64, gain: f64) -> bool {
        gain < 0.02 && value + 1.5 * gain < self.to_beat + 0.005
            || self.is_chaotic(x)
            || self.collapse > 0.0
                && self.last.as_ref().is_some_and(|last| last.0 == x)
                && self.falls_below(x, self.collapse)
    }
}
