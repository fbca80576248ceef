//! A model's log-likelihood on a sample, compiled, and one climb on it.

use std::cell::RefCell;

use garch_core::internal::{Builder, Formula, Frame, Graph, Program, Series, View, wire};
use garch_core::{Constraint, Expr, Predictive, Real};
use npmle_cnm::internal::{Objective, Peak, Row, Settings, Stop, maximize};

use super::constraints::Constraints;
use super::window::Window;
use crate::layout::Layout;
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

/// The end of a climb.
#[derive(Clone, Debug)]
pub(crate) struct Summit {
    pub(crate) peak: Peak,
    /// Whether the mean had to be held, at a kink.
    pub(crate) kink: bool,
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
        let frame = layout.frame(&values);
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

    /// Whether some component's variance ever falls below this share of the sample's.
    pub(crate) fn falls_below(&mut self, x: &[f64], share: f64) -> bool {
        self.program.move_to(x);
        let levels = self.levels.evaluate(&[x, &[share]].concat());
        levels.zip(&self.states).any(|(level, &series)| {
            self.program.values(series).iter().fold(false, |low, &state| low | (state < level))
        })
    }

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
    pub(crate) fn approach(&mut self, start: &[f64], bounds: &[(f64, f64)]) -> Vec<f64> {
        maximize(self, start, Settings { bounds, tolerance: 2.0, steps: 10, shortest: 0.1 }).x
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
            || self.collapse > 0.0
                && self.last.as_ref().is_some_and(|last| last.0 == x)
                && self.falls_below(x, self.collapse)
    }
}
