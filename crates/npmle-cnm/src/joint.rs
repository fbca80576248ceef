//! Newton's method on the weights, the support points and the structural parameters together.

use newton::{ConstraintValue, Newton, Objective, Optimum};

use crate::derivatives::Derivatives;
use crate::kernel::Structural;
use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::tuning::{JOINT_TOLERANCE, LARGEST_JOINT_SAMPLE};
use crate::update::spacing;

/// What a joint climb may move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Moving {
    /// The weights and the support points.
    Law,
    Structural,
    All,
}

/// Takes at most `steps` Newton steps from `mixture`, and leaves it where they end, untidied.
///
/// The result's coordinates are the weights, then the points, then the structural parameters. Its gradient and
/// Hessian are by those values themselves, whatever their units.
pub(crate) fn climb(
    sample: &Sample<'_>,
    mixture: &mut Mixture,
    parameters: &[Structural],
    grid: &[f64],
    moving: Moving,
    steps: usize,
) -> Optimum {
    let units = units(mixture, parameters, grid);
    let size = units.len();
    let mut start = mixture.coordinates();
    let mut bounds = bounds(sample, mixture, parameters, moving);
    for i in 0..size {
        let (lower, upper) = bounds[i];
        bounds[i] = (lower / units[i], upper / units[i]);
        start[i] /= units[i];
    }

    let scale = (LARGEST_JOINT_SAMPLE / sample.total).min(1.0);
    let first_structural = mixture.structural.clone();
    let mut joint = Joint { sample, count: mixture.support.len(), units, scale, first_structural };
    let newton = Newton::new(&bounds).tolerance(JOINT_TOLERANCE).max_steps(steps);
    let mut optimum = newton.maximize(&mut joint, &start);
    if optimum.steps > 0 {
        *mixture = joint.mixture(&optimum.x);
    }
    optimum.value /= scale;
    optimum.gain /= scale;
    for i in 0..size {
        optimum.gradient[i] /= scale * joint.units[i];
        for j in 0..size {
            optimum.hessian[i * size + j] /= scale * joint.units[i] * joint.units[j];
        }
    }
    optimum
}

/// The size of a large change in each weight, point and structural parameter. Each is a power of two, so that a
/// value on a bound comes back exactly on it.
fn units(mixture: &Mixture, parameters: &[Structural], grid: &[f64]) -> Vec<f64> {
    let nearest_power_of_two = |unit: f64| unit.log2().round().exp2();
    let mut units = vec![1.0; mixture.support.len()];
    units.extend(mixture.support.iter().map(|&point| nearest_power_of_two(spacing(grid, point))));
    units.extend(parameters.iter().map(|parameter| nearest_power_of_two(parameter.unit)));
    units
}

/// The bounds on each weight, point and structural parameter. What may not move has its own value for both.
pub(crate) fn bounds(
    sample: &Sample<'_>,
    mixture: &Mixture,
    parameters: &[Structural],
    moving: Moving,
) -> Vec<(f64, f64)> {
    let frozen = |&value: &f64| (value, value);
    let mut bounds = Vec::with_capacity(2 * mixture.support.len() + parameters.len());
    if moving == Moving::Structural {
        bounds.extend(mixture.weights.iter().chain(&mixture.support).map(frozen));
    } else {
        let (lower, upper) = sample.kernel.range(&mixture.structural);
        bounds.resize(mixture.weights.len(), (0.0, f64::INFINITY));
        for point in &mixture.support {
            // The range follows the structural parameters, and may have left a point outside.
            let free = (lower.min(*point), upper.max(*point));
            bounds.push(if sample.null == Some(*point) { frozen(point) } else { free });
        }
    }
    if moving == Moving::Law {
        bounds.extend(mixture.structural.iter().map(frozen));
    } else {
        bounds.extend(parameters.iter().map(|parameter| parameter.bounds));
    }
    bounds
}

/// The log-likelihood of the weights, then the points, then the structural parameters, each in its unit.
struct Joint<'a> {
    sample: &'a Sample<'a>,
    /// How many support points there are.
    count: usize,
    units: Vec<f64>,
    /// What the log-likelihood is multiplied by.
    scale: f64,
    /// The structural parameters at the start. A point's coordinate is where it would be at those.
    first_structural: Vec<f64>,
}

impl Joint<'_> {
    fn mixture(&self, x: &[f64]) -> Mixture {
        let values = x.iter().zip(&self.units).map(|(x, unit)| x * unit).collect();
        let mut mixture = Mixture::from_coordinates(values, self.count);
        self.sample.follow(&mut mixture, &self.first_structural);
        mixture
    }
}

impl Objective for Joint<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.scale * self.sample.log_likelihood_of(&self.mixture(x))
    }

    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let size = x.len();
        let derivatives = Derivatives::at(self.sample, &self.mixture(x));
        for i in 0..size {
            gradient[i] = self.scale * derivatives.gradient[i] * self.units[i];
            for j in 0..size {
                hessian[i * size + j] =
                    self.scale * derivatives.hessian[i * size + j] * self.units[i] * self.units[j];
            }
        }
        self.scale * derivatives.value
    }

    /// The weights sum to 1.
    fn constraints(&mut self, x: &[f64]) -> Vec<ConstraintValue> {
        let mut coefficients = vec![0.0; x.len()];
        coefficients[..self.count].fill(1.0);
        vec![ConstraintValue::linear(coefficients, x, 1.0)]
    }
}
