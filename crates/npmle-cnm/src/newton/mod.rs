//! Newton's method with a trust region, bounds and smooth constraints. Every iterate is feasible.

mod dense;
mod face;

use argmin::core::{Executor, IterState, KV, Problem, Solver, TerminationReason, TerminationStatus};
pub use dense::{Cholesky, product, sandwich, spectral_radius};
pub use face::{Face, Inverse};

use dense::dot;

/// A constraint at a point: `value ≥ 0`, or `value = 0`.
#[derive(Clone, Debug)]
pub struct Row {
    pub value: f64,
    pub gradient: Vec<f64>,
    pub equality: bool,
}

/// A function to maximise. A value that is not finite marks a point as infeasible.
pub trait Objective {
    fn value(&mut self, x: &[f64]) -> f64;

    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64;

    fn constraints(&mut self, _x: &[f64]) -> Vec<Row> {
        Vec::new()
    }

    /// Adds each constraint's Hessian times its multiplier.
    fn bend(&mut self, _x: &[f64], _multipliers: &[f64], _hessian: &mut [f64]) {}

    /// Whether the climb may be given up at this point, whose quadratic model promises `gain`.
    fn abandon(&mut self, _x: &[f64], _value: f64, _gain: f64) -> bool {
        false
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// No feasible step promises more than the tolerance.
    Converged,
    /// Steps promise a gain, but even tiny ones do not deliver it, as at a kink.
    Stalled,
    OutOfSteps,
    Abandoned,
    Infeasible,
}

#[derive(Clone, Debug)]
pub struct Peak {
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    /// The Hessian of the Lagrangian.
    pub hessian: Vec<f64>,
    /// The bounds and constraints that bind.
    pub face: Face,
    /// `gradient + Σ multiplier · row` is zero on the free coordinates.
    pub multipliers: Vec<f64>,
    /// What a further step promises.
    pub gain: f64,
    /// What the last step that the trust region did not shorten promised.
    pub promise: f64,
    pub stop: Stop,
    pub steps: usize,
    pub rejections: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings<'a> {
    /// A coordinate whose bounds are equal is frozen.
    pub bounds: &'a [(f64, f64)],
    /// The promised gain at which to stop.
    pub tolerance: f64,
    pub steps: usize,
    /// A step this short that lowers the value ends the climb as stalled.
    pub shortest: f64,
}

/// The first trust radius, in conditional standard errors.
const RADIUS: f64 = 30.0;
/// How far a constraint may be missed.
const SLACK: f64 = 1e-11;

pub fn maximize(objective: &mut dyn Objective, start: &[f64], settings: Settings<'_>) -> Peak {
    let k = start.len();
    let mut peak = Peak {
        x: start.to_vec(),
        value: f64::NEG_INFINITY,
        gradient: vec![0.0; k],
        hessian: vec![0.0; k * k],
        face: Face::default(),
        multipliers: Vec::new(),
        gain: f64::INFINITY,
        promise: f64::INFINITY,
        stop: Stop::Infeasible,
        steps: 0,
        rejections: 0,
    };
    let Some(rows) = restore(objective, &mut peak.x, settings.bounds, &vec![1.0; k], None) else {
        return peak;
    };
    let value = objective.derivatives(&peak.x, &mut peak.gradient, &mut peak.hessian);
    if !finite(value, &peak.hessian) {
        return peak;
    }
    peak.value = value;
    let solver = Newton { peak: &mut peak, rows, settings, radius: RADIUS, bent: false, done: false };
    if Executor::new(objective, solver).run().is_err() {
        peak.stop = Stop::Stalled;
    }
    peak
}

fn finite(value: f64, hessian: &[f64]) -> bool {
    (value + hessian.iter().sum::<f64>()).is_finite()
}

/// Moves `x` the least distance into the bounds and onto the constraints, keeping to `face`.
pub fn restore(
    objective: &mut dyn Objective,
    x: &mut [f64],
    bounds: &[(f64, f64)],
    scales: &[f64],
    face: Option<&Face>,
) -> Option<Vec<Row>> {
    let mut held: Vec<bool> = (0..x.len()).map(|i| face.is_some_and(|face| face.held[i])).collect();
    let mut binding: Vec<usize> = face.map_or_else(Vec::new, |face| face.binding.clone());
    for _ in 0..30 {
        for (i, &(lower, upper)) in bounds.iter().enumerate() {
            held[i] |= x[i] < lower || x[i] > upper || lower == upper;
            x[i] = x[i].max(lower).min(upper);
        }
        let rows = objective.constraints(x);
        for (i, row) in rows.iter().enumerate() {
            if (row.equality || !(row.value >= -SLACK)) && !binding.contains(&i) {
                binding.push(i);
            }
        }
        if binding.iter().all(|&i| rows[i].value.abs() <= SLACK) {
            return Some(rows);
        }
        let normals: Vec<Vec<f64>> = (binding.iter())
            .map(|&i| {
                (0..x.len()).map(|j| if held[j] { 0.0 } else { rows[i].gradient[j] / scales[j] }).collect()
            })
            .collect();
        let mut gaps: Vec<f64> = binding.iter().map(|&i| rows[i].value).collect();
        Cholesky::of_products(&normals).solve(&mut gaps);
        for (normal, gap) in normals.iter().zip(gaps) {
            (0..x.len()).for_each(|j| x[j] -= gap * normal[j] / scales[j]);
        }
    }
    None
}

struct Newton<'a> {
    peak: &'a mut Peak,
    rows: Vec<Row>,
    settings: Settings<'a>,
    radius: f64,
    /// Whether the Hessian has had the constraints' curvature added.
    bent: bool,
    done: bool,
}

impl Newton<'_> {
    fn step(&mut self, objective: &mut dyn Objective) -> Option<Stop> {
        let (peak, bounds, k) = (&mut *self.peak, self.settings.bounds, self.settings.bounds.len());
        let scales: Vec<f64> = (0..k).map(|i| peak.hessian[i * k + i].abs().max(1.0).sqrt()).collect();
        let face = Face::at(&peak.x, bounds, &self.rows, scales);
        if !self.bent && !face.binding.is_empty() {
            let mut multipliers = face.multipliers(&peak.gradient, self.rows.len());
            multipliers
                .iter_mut()
                .zip(&self.rows)
                .filter(|(_, row)| !row.equality)
                .for_each(|(x, _)| *x = x.max(0.0));
            objective.bend(&peak.x, &multipliers, &mut peak.hessian);
        }
        let plan = face.plan(peak, bounds, &self.rows, self.radius);
        // Below this, a change in the value is lost in its rounding.
        let noise = 1e-9 + 1e-12 * peak.value.abs();
        let (last_gain, was_rejected) = (peak.gain, self.bent);
        (peak.gain, peak.face, self.bent) = (plan.gain, plan.face, true);
        peak.multipliers = peak.face.multipliers(&peak.gradient, self.rows.len());
        peak.promise = if plan.cut { peak.promise } else { plan.gain };
        let stuck = plan.gain < noise && plan.gain > 0.25 * last_gain;
        if plan.gain <= self.settings.tolerance || stuck {
            return Some(if plan.cut && self.radius < 1e-3 { Stop::Stalled } else { Stop::Converged });
        } else if self.radius < 1e-6 || peak.rejections > 60 + peak.steps {
            return Some(Stop::Stalled);
        } else if peak.steps >= self.settings.steps {
            return Some(Stop::OutOfSteps);
        } else if objective.abandon(&peak.x, peak.value, if plan.cut { f64::INFINITY } else { plan.gain }) {
            return Some(Stop::Abandoned);
        }

        let (mut x, mut gradient, mut hessian) = (plan.x, vec![0.0; k], vec![0.0; k * k]);
        let rows = restore(objective, &mut x, bounds, &peak.face.scales, Some(&peak.face));
        let least = peak.value + if plan.gain < noise { -noise } else { 1e-4 * plan.gain };
        // After a failure, a cheap look at the value comes first.
        let value = match rows.as_ref().map(|_| if was_rejected { objective.value(&x) } else { least }) {
            Some(value) if value >= least => objective.derivatives(&x, &mut gradient, &mut hessian),
            other => other.unwrap_or(f64::NAN),
        };
        if !(value >= least && finite(value, &hessian)) {
            peak.rejections += 1;
            peak.gain = f64::INFINITY;
            self.radius = 0.25 * plan.length.min(self.radius);
            return match plan.gain < noise && !plan.cut {
                true => Some(Stop::Converged),
                false => (value.is_finite() && plan.length < self.settings.shortest).then_some(Stop::Stalled),
            };
        }
        match (value - peak.value) / plan.gain {
            _ if plan.gain < noise => {}
            ..0.25 => self.radius = 0.5 * plan.length,
            0.6.. => self.radius = self.radius.max(3.0 * plan.length),
            _ => {}
        }
        (peak.x, peak.value, peak.gradient, peak.hessian) = (x, value, gradient, hessian);
        (self.rows, self.bent) = (rows.unwrap_or_default(), false);
        peak.steps += 1;
        None
    }
}

type State = IterState<(), (), (), (), (), f64>;

impl<'o> Solver<&'o mut (dyn Objective + 'o), State> for Newton<'_> {
    fn name(&self) -> &str {
        "constrained trust-region Newton"
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<&'o mut (dyn Objective + 'o)>,
        state: State,
    ) -> Result<(State, Option<KV>), argmin::core::Error> {
        if let Some(stop) =
            problem.problem.as_mut().map_or(Some(Stop::Stalled), |objective| self.step(*objective))
        {
            (self.peak.stop, self.done) = (stop, true);
        }
        Ok((state.cost(-self.peak.value), None))
    }

    fn terminate(&mut self, _: &State) -> TerminationStatus {
        match self.done {
            true => TerminationStatus::Terminated(TerminationReason::SolverConverged),
            false => TerminationStatus::NotTerminated,
        }
    }
}

impl Peak {
    /// Takes the face to be all that `x` touches, whatever the next step would leave or meet.
    pub fn stay(&mut self, bounds: &[(f64, f64)], rows: &[Row]) {
        self.face = Face::at(&self.x, bounds, rows, std::mem::take(&mut self.face.scales));
    }
}

impl Row {
    /// The constraint `gradient · x = level`.
    pub fn linear(gradient: Vec<f64>, x: &[f64], level: f64) -> Row {
        Row { value: dot(&gradient, x) - level, gradient, equality: true }
    }
}
