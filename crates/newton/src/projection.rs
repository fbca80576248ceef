//! Bringing a point onto the constraints.

use crate::active_set::ActiveSet;
use crate::linear::Cholesky;
use crate::objective::{ConstraintValue, Objective};
use crate::tuning::{CONSTRAINT_SLACK, MOST_PROJECTIONS};

/// Moves `x` the least distance into the bounds and onto the constraints, by Gauss–Newton steps. All that
/// is in `keep` stays active, and its scales measure the distance. Gives the constraints at the new point,
/// or `None` if it finds none that is feasible.
pub(crate) fn project(
    objective: &mut dyn Objective,
    x: &mut [f64],
    bounds: &[(f64, f64)],
    keep: Option<&ActiveSet>,
) -> Option<Vec<ConstraintValue>> {
    let mut on_bound = keep.map_or_else(|| vec![false; x.len()], |set| set.on_bound.clone());
    let mut active = keep.map_or_else(Vec::new, |set| set.constraints().to_vec());
    let scale = |i: usize| keep.map_or(1.0, |set| set.scales[i]);
    for _ in 0..MOST_PROJECTIONS {
        for (i, &(lower, upper)) in bounds.iter().enumerate() {
            on_bound[i] |= x[i] < lower || x[i] > upper || lower == upper;
            x[i] = x[i].max(lower).min(upper);
        }
        let constraints = objective.constraints(x);
        for (i, constraint) in constraints.iter().enumerate() {
            let is_violated = !(constraint.value >= -CONSTRAINT_SLACK);
            if (constraint.is_equality || is_violated) && !active.contains(&i) {
                active.push(i);
            }
        }
        if active.iter().all(|&i| constraints[i].value.abs() <= CONSTRAINT_SLACK) {
            return Some(constraints);
        }
        let normal = |&i: &usize| -> Vec<f64> {
            (0..x.len())
                .map(|j| if on_bound[j] { 0.0 } else { constraints[i].gradient[j] / scale(j) })
                .collect()
        };
        let normals: Vec<Vec<f64>> = active.iter().map(normal).collect();
        let mut amounts: Vec<f64> = active.iter().map(|&i| constraints[i].value).collect();
        Cholesky::of_products(&normals).solve(&mut amounts);
        for (normal, amount) in normals.iter().zip(amounts) {
            for j in 0..x.len() {
                x[j] -= amount * normal[j] / scale(j);
            }
        }
    }
    None
}
