//! The constraints on a model's parameters, compiled for Newton's method.

use std::cell::RefCell;

use garch_core::engine::Formula;
use garch_core::recursion::{Frame, Linearized};
use garch_core::{Constraint, Expr, Real, Shocks};
use newton::ConstraintValue;

use super::linear_form::{Totals, feedback, linear_forms};
use super::task::Task;
use crate::search::tuning;

/// Estimates stay this far under the cap on persistence, so that rounding never takes the reported figure over.
const CAP_MARGIN: f64 = 1e-10;
/// In a mixture each memory stays this far under the cap, at which the feedback has a pole.
const MEMORY_MARGIN: f64 = 1e-6;
/// At a trial point that breaks that constraint, the feedback is taken this near to its pole, and not beyond.
const POLE_MARGIN: f64 = 1e-7;

/// No move of a chain is less likely than this, as the bounds of those that are parameters say too.
const LEAST_CHANCE: f64 = 1e-9;

/// The plane `normal · x = offset`.
#[derive(Clone, Debug)]
struct Plane {
    normal: Vec<f64>,
    offset: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraints {
    /// Each constraint's value and gradient.
    values: Formula,
    /// Each entry of each gradient, with its own gradient. `None` if all constraints are linear.
    hessians: Option<Formula>,
    is_equality: Vec<bool>,
    /// The cap on persistence uses moments of the law. Each is the normal law's times a ratio, which is held
    /// during a climb. This gives each one's power and normal value.
    moments: Formula,
    /// Whether each of those moments is over the negative shocks alone.
    is_below: Vec<bool>,
    /// The coordinates, then the ratios.
    arguments: Vec<f64>,
    /// What takes the place of the first constraint.
    plane: Option<Plane>,
}

/// The moments of the law that the cap on persistence has asked for.
#[derive(Default)]
struct Moments<'g> {
    powers_and_normal_values: Vec<Expr<'g>>,
    is_below: Vec<bool>,
}

impl Constraints {
    /// `own` are an estimator's constraints, and come first. `dimension` counts the coordinates.
    pub(crate) fn new<'g>(
        task: Task<'_>,
        frame: Frame<'_, 'g>,
        own: Vec<Constraint<'g>>,
        dimension: usize,
    ) -> Constraints {
        let graph = frame.graph;
        let components = frame.structure.components;
        let mut all = own;
        for k in 0..components {
            all.extend(frame.structure.variance.constraints(frame.recursion(k)));
        }
        if frame.structure.switching {
            all.extend(last_chances(frame));
        } else if components > 1 {
            all.push(Constraint::Zero(graph.sum((0..components).map(|k| frame.weight(k))) - 1.0));
        }
        let moments = RefCell::default();
        if let Some(cap) = task.cap {
            all.extend(cap_persistence(task, frame, cap, dimension, &moments));
        }
        let Moments { powers_and_normal_values, is_below } = moments.into_inner();

        let mut values = Vec::new();
        let mut is_equality = Vec::new();
        for constraint in all {
            if let Constraint::Zero(value) | Constraint::NonNegative(value) = constraint {
                values.push(value);
                is_equality.push(matches!(constraint, Constraint::Zero(_)));
            }
        }
        let mut slopes = Vec::new();
        for value in &values {
            slopes.extend((0..dimension).map(|i| value.derivative(graph.argument(i))));
        }
        let is_curved = slopes.iter().any(|slope| slope.known().is_none());
        let hessians = is_curved.then(|| Formula::with_gradients(&slopes, dimension));
        Constraints {
            values: Formula::with_gradients(&values, dimension),
            hessians,
            is_equality,
            moments: Formula::new(&powers_and_normal_values),
            arguments: vec![1.0; dimension + is_below.len()],
            is_below,
            plane: None,
        }
    }

    /// Puts the plane through `x` with this normal in place of the first constraint.
    pub(crate) fn replace_first(&mut self, normal: Vec<f64>, x: &[f64]) {
        self.plane = Some(Plane { offset: simd_math::dot(&normal, x), normal });
    }

    pub(crate) fn restore_first(&mut self) {
        self.plane = None;
    }

    pub(crate) fn evaluate(&mut self, x: &[f64]) -> Vec<ConstraintValue> {
        self.arguments[..x.len()].copy_from_slice(x);
        let mut outputs = self.values.evaluate(&self.arguments);
        let mut all = Vec::with_capacity(self.is_equality.len());
        for &is_equality in &self.is_equality {
            let value = outputs.next().unwrap_or(f64::NAN);
            let gradient = outputs.by_ref().take(x.len()).collect();
            if is_equality {
                all.push(ConstraintValue::zero(value, gradient));
            } else {
                all.push(ConstraintValue::non_negative(value, gradient));
            }
        }
        if let Some(Plane { normal, offset }) = &self.plane {
            all[0] = ConstraintValue::linear(normal.clone(), x, *offset);
        }
        all
    }

    /// Adds each constraint's Hessian, times its multiplier.
    pub(crate) fn add_hessians(&mut self, x: &[f64], multipliers: &[f64], hessian: &mut [f64]) {
        let Some(hessians) = &mut self.hessians else { return };
        let dimension = x.len();
        self.arguments[..dimension].copy_from_slice(x);
        let mut outputs = hessians.evaluate(&self.arguments);
        for place in 0..self.is_equality.len() {
            let is_plane = place == 0 && self.plane.is_some();
            let counts = !is_plane && multipliers[place] != 0.0;
            for row in hessian.chunks_mut(dimension) {
                // The gradient's own entry comes before its derivatives.
                outputs.next();
                for (sum, entry) in row.iter_mut().zip(outputs.by_ref()) {
                    if counts {
                        *sum += multipliers[place] * entry;
                    }
                }
            }
        }
    }

    /// Brings the held ratios up to date with a law's absolute moments. Returns whether any changed.
    pub(crate) fn update(&mut self, x: &[f64], moment: &dyn Fn(f64, bool) -> Option<f64>) -> bool {
        self.arguments[..x.len()].copy_from_slice(x);
        let outputs: Vec<f64> = self.moments.evaluate(&self.arguments).collect();
        let mut changed = false;
        for (i, &is_below) in self.is_below.iter().enumerate() {
            let power = outputs[2 * i];
            let normal_value = outputs[2 * i + 1];
            let ratio = moment(power, is_below).map_or(1.0, |moment| moment / normal_value);
            let held = &mut self.arguments[x.len() + i];
            changed |= (ratio - *held).abs() > tuning::MOMENT_TOLERANCE;
            *held = ratio;
        }
        changed
    }
}

/// With more than two components, the one chance in each row of the transition matrix that is no parameter has no
/// bound of its own. It gets that of the others.
fn last_chances<'g>(frame: Frame<'_, 'g>) -> Vec<Constraint<'g>> {
    let mut constraints = Vec::new();
    for component in frame.places.components.iter().filter(|component| component.transitions.len() > 1) {
        let others = frame.graph.sum(frame.parameters[component.transitions.clone()].iter().copied());
        constraints.push(Constraint::NonNegative(1.0 - others - LEAST_CHANCE));
    }
    constraints
}

/// The constraints that keep each real root of a linear form at or below `cap`: no coefficient of its characteristic
/// polynomial in `z − cap` is negative. Horner's rule, repeated, gives them.
fn cap_roots<'g>(form: &Linearized<'g>, cap: Expr<'g>) -> Vec<Constraint<'g>> {
    let mut coefficients = vec![cap.constant(1.0)];
    coefficients.extend(form.news.iter().zip(&form.memory).map(|(&news, &memory)| -(news + memory)));
    for end in (1..coefficients.len()).rev() {
        for i in 1..=end {
            coefficients[i] = coefficients[i] + cap * coefficients[i - 1];
        }
    }
    coefficients[1..].iter().copied().map(Constraint::NonNegative).collect()
}

/// The constraints that keep the persistence under `cap`. Each moment that they use is noted in `asked`, and
/// its ratio becomes an argument after the coordinates.
fn cap_persistence<'g>(
    task: Task<'_>,
    frame: Frame<'_, 'g>,
    cap: f64,
    dimension: usize,
    asked: &RefCell<Moments<'g>>,
) -> Vec<Constraint<'g>> {
    let graph = frame.graph;
    let moment = |power: Expr<'g>, is_below: bool| {
        let normal = Shocks::normal();
        let normal_value = if is_below { normal.moment_below(power) } else { normal.moment(power) };
        let mut asked = asked.borrow_mut();
        let ratio = graph.argument(dimension + asked.is_below.len());
        asked.powers_and_normal_values.extend([power, normal_value]);
        asked.is_below.push(is_below);
        normal_value * ratio
    };
    let cap = graph.constant(cap - CAP_MARGIN);
    let regressors = graph.constants(&task.window.regressor_means());
    let forms = linear_forms(frame, task.window.variance(), &regressors, Shocks::with_moments(&moment));
    if let [only] = &forms[..] {
        if task.layout.has_extras {
            return cap_roots(&only.by_lag, cap);
        }
        return vec![Constraint::NonNegative(cap - only.totals.news - only.totals.memory)];
    }
    let mut constraints = Vec::new();
    for form in &forms {
        constraints.push(Constraint::NonNegative(cap - MEMORY_MARGIN - form.totals.memory));
    }
    // The smaller of the memory and `cap − POLE_MARGIN`.
    let short_of_pole = |memory: Expr<'g>| -(-memory).max(POLE_MARGIN - cap);
    let totals = forms.iter().map(|form| Totals { memory: short_of_pole(form.totals.memory), ..form.totals });
    constraints.push(Constraint::NonNegative(1.0 - feedback(totals, cap)));
    constraints
}
