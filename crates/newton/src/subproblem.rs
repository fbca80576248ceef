//! The trust-region subproblem: the best step for the quadratic model, among the bounds and the
//! linearised constraints.

use argmin_math::{ArgminDot, ArgminL2Norm, ArgminMul, ArgminSub};

use crate::active_set::{ActiveSet, Restriction};
use crate::linear::{Cholesky, add_scaled, combine, dot, product, sandwich, symmetric_eigen};
use crate::objective::ConstraintValue;
use crate::tuning::{CHANGES_PER_COORDINATE, LEAST_CURVATURE, LEAST_PULL, MOST_SHIFTS, RADIUS_OVERSHOOT};

/// The quadratic model at a point.
pub(crate) struct Subproblem<'a> {
    pub(crate) x: &'a Vec<f64>,
    pub(crate) gradient: &'a Vec<f64>,
    pub(crate) hessian: &'a [f64],
    pub(crate) bounds: &'a [(f64, f64)],
    pub(crate) constraints: &'a [ConstraintValue],
    pub(crate) radius: f64,
}

/// The model's best point.
pub(crate) struct Proposal {
    pub(crate) x: Vec<f64>,
    /// What the model promises there.
    pub(crate) gain: f64,
    /// The step's length, in scaled units.
    pub(crate) length: f64,
    /// Whether the trust region shortened the step.
    pub(crate) is_shortened: bool,
}

/// A step that keeps an active set as it is.
struct Leg {
    step: Vec<f64>,
    is_shortened: bool,
}

impl Subproblem<'_> {
    /// Moves in straight legs. A leg that meets a restriction makes it active, and one that ends freely
    /// releases a restriction that holds it back. `active` ends as the set at the proposal.
    pub(crate) fn solve(&self, active: &mut ActiveSet) -> Proposal {
        let mut x = self.x.clone();
        let mut gradient = self.gradient.clone();
        // How far each linearised constraint is from zero.
        let mut room: Vec<f64> =
            self.constraints.iter().map(|constraint| constraint.value.max(0.0)).collect();
        let mut is_shortened = false;
        // Nothing is released twice, which could cycle.
        let mut released = Vec::new();
        while let Some(restriction) = self.worst_restriction(active, &x, &gradient, &[]) {
            active.release(restriction);
        }
        for _ in 0..CHANGES_PER_COORDINATE * (x.len() + 1) {
            let leg = self.best_leg(active, &gradient);
            let rates: Vec<f64> =
                self.constraints.iter().map(|constraint| dot(&constraint.gradient, &leg.step)).collect();
            let blocking = self.first_blocking(active, &x, &leg.step, &room, &rates);
            let share = blocking.map_or(1.0, |(share, _)| share.max(0.0));
            add_scaled(&mut x, share, &leg.step);
            add_scaled(&mut gradient, share, &product(self.hessian, &leg.step));
            add_scaled(&mut room, share, &rates);
            is_shortened |= leg.is_shortened && share > 0.0;

            if let Some((_, restriction)) = blocking {
                if let Restriction::Bound(i) = restriction {
                    x[i] = self.bound_ahead(i, &leg.step);
                }
                active.add(restriction, self.constraints);
                continue;
            }
            if leg.is_shortened {
                break;
            }
            let Some(restriction) = self.worst_restriction(active, &x, &gradient, &released) else { break };
            active.release(restriction);
            released.push(restriction);
        }
        if x.is_empty() {
            // There is nothing to estimate, and argmin-math takes no empty vectors.
            return Proposal { x, gain: 0.0, length: 0.0, is_shortened };
        }
        let step = x.sub(self.x);
        // The trapezium rule is exact for a quadratic.
        let slopes: [f64; 2] = [step.dot(self.gradient), step.dot(&gradient)];
        let gain = 0.5 * (slopes[0] + slopes[1]);
        Proposal { x, gain, length: step.mul(&active.scales).l2_norm(), is_shortened }
    }

    /// The bound that a coordinate moves towards.
    fn bound_ahead(&self, i: usize, step: &[f64]) -> f64 {
        if step[i] > 0.0 { self.bounds[i].1 } else { self.bounds[i].0 }
    }

    /// The first restriction that a step meets, and the share of the step that reaches it. Each
    /// constraint's `room` changes by its entry in `rates` over the whole step.
    fn first_blocking(
        &self,
        active: &ActiveSet,
        x: &[f64],
        step: &[f64],
        room: &[f64],
        rates: &[f64],
    ) -> Option<(f64, Restriction)> {
        let moving = (0..x.len()).filter(|&i| step[i] != 0.0);
        let bounds = moving.map(|i| ((self.bound_ahead(i, step) - x[i]) / step[i], Restriction::Bound(i)));
        let closing = (0..rates.len()).filter(|i| rates[*i] < 0.0 && !active.constraints().contains(i));
        let constraints = closing.map(|i| (room[i] / -rates[i], Restriction::Constraint(i)));
        bounds.chain(constraints).filter(|(share, _)| *share < 1.0).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The active restriction, not among `except`, that the gradient pulls away from hardest.
    fn worst_restriction(
        &self,
        active: &ActiveSet,
        x: &[f64],
        gradient: &[f64],
        except: &[Restriction],
    ) -> Option<Restriction> {
        let multipliers = active.multipliers(gradient, self.constraints.len());
        let from_bound = |i: usize| {
            let terms = self.constraints.iter().zip(&multipliers);
            let slope =
                gradient[i] + terms.map(|(own, multiplier)| multiplier * own.gradient[i]).sum::<f64>();
            let inwards = if x[i] <= self.bounds[i].0 { slope } else { -slope };
            (inwards / active.scales[i], Restriction::Bound(i))
        };
        let from_constraint = |&i: &usize| {
            let normal = active.scaled(&self.constraints[i].gradient);
            (-multipliers[i] * normal.l2_norm(), Restriction::Constraint(i))
        };
        let bounds = (0..x.len()).filter(|&i| active.on_bound[i] && self.bounds[i].0 < self.bounds[i].1);
        let inequalities = active.constraints().iter().filter(|&&i| !self.constraints[i].is_equality);
        let pulls = bounds.map(from_bound).chain(inequalities.map(from_constraint));
        let releasable =
            pulls.filter(|(pull, restriction)| *pull > LEAST_PULL && !except.contains(restriction));
        releasable.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, restriction)| restriction)
    }

    /// The best step within the radius that keeps the active set, from a point with this gradient.
    fn best_leg(&self, active: &ActiveSet, gradient: &[f64]) -> Leg {
        let directions = active.free_directions();
        let curvature: Vec<f64> = sandwich(&directions, self.hessian).iter().map(|x| -x).collect();
        let slopes: Vec<f64> = directions.iter().map(|direction| dot(direction, gradient)).collect();
        let factor = Cholesky::new(curvature.clone(), directions.len());
        let mut newton_step = slopes.clone();
        factor.solve(&mut newton_step);
        let is_concave = factor.least_pivot() > LEAST_CURVATURE;
        let reduced = if is_concave && dot(&newton_step, &newton_step) <= self.radius * self.radius {
            Leg { step: newton_step, is_shortened: false }
        } else {
            shifted_step(&curvature, &slopes, self.radius)
        };
        Leg { step: combine(&directions, &reduced.step, gradient.len()), ..reduced }
    }
}

/// The step `(|C| + shift)⁻¹ · slopes`, with the least shift that keeps it within the radius. `|C|` is the
/// curvature with its eigenvalues made positive, so the step goes uphill where the surface curves upward too.
fn shifted_step(curvature: &[f64], slopes: &[f64], radius: f64) -> Leg {
    let eigenpairs = symmetric_eigen(curvature, slopes.len()).unwrap_or_default();
    let sizes: Vec<f64> = eigenpairs.iter().map(|(value, _)| value.abs().max(LEAST_CURVATURE)).collect();
    let rotated: Vec<f64> = eigenpairs.iter().map(|(_, vector)| dot(vector, slopes)).collect();
    let mut shift = 0.0;
    let mut is_shortened = false;
    // Moré and Sorensen's iteration: Newton's method on 1/length, which is nearly linear in the shift.
    for _ in 0..MOST_SHIFTS {
        let sum = |power: i32| -> f64 {
            sizes.iter().zip(&rotated).map(|(size, slope)| slope * slope / (size + shift).powi(power)).sum()
        };
        let length = sum(2).sqrt();
        if length <= RADIUS_OVERSHOOT * radius {
            break;
        }
        shift += (length / radius - 1.0) * sum(2) / sum(3);
        is_shortened = true;
    }
    let mut step = vec![0.0; slopes.len()];
    for (j, (_, vector)) in eigenpairs.iter().enumerate() {
        for (entry, part) in step.iter_mut().zip(vector) {
            *entry += part * rotated[j] / (sizes[j] + shift);
        }
    }
    Leg { step, is_shortened }
}
