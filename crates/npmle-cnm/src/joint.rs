//! Newton's method on the weights, the support points and the structural parameters together.

use newton::{ConstraintValue, Newton, Objective, Optimum};
use simd_math::{add_product, dot, gram};

use crate::kernel::Structural;
use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::tuning::{JOINT_TOLERANCE, LEAST_LOG_FACTOR};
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
    sample: Sample<'_>,
    mixture: &mut Mixture,
    parameters: &[Structural],
    grid: &[f64],
    moving: Moving,
    steps: usize,
) -> Optimum {
    let units = units(mixture, parameters, grid);
    let size = units.len();
    let mut start = [&mixture.weights[..], &mixture.support, &mixture.structural].concat();
    let mut bounds = bounds(mixture, parameters, sample.kernel.range(&mixture.structural), moving);
    for i in 0..size {
        let (lower, upper) = bounds[i];
        bounds[i] = (lower / units[i], upper / units[i]);
        start[i] /= units[i];
    }

    let mut joint = Joint { sample, count: mixture.support.len(), units, scores: Vec::new() };
    let newton = Newton::new(&bounds).tolerance(JOINT_TOLERANCE).max_steps(steps);
    let mut optimum = newton.maximize(&mut joint, &start);
    if optimum.steps > 0 {
        *mixture = joint.mixture(&optimum.x);
    }
    for i in 0..size {
        optimum.gradient[i] /= joint.units[i];
        for j in 0..size {
            optimum.hessian[i * size + j] /= joint.units[i] * joint.units[j];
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
fn bounds(
    mixture: &Mixture,
    parameters: &[Structural],
    range: (f64, f64),
    moving: Moving,
) -> Vec<(f64, f64)> {
    let frozen = |&value: &f64| (value, value);
    let mut bounds = Vec::with_capacity(2 * mixture.support.len() + parameters.len());
    if moving == Moving::Structural {
        bounds.extend(mixture.weights.iter().chain(&mixture.support).map(frozen));
    } else {
        let (lower, upper) = range;
        bounds.resize(mixture.weights.len(), (0.0, f64::INFINITY));
        // The range follows the structural parameters, and may have left a point outside.
        bounds.extend(mixture.support.iter().map(|&point| (lower.min(point), upper.max(point))));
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
    sample: Sample<'a>,
    /// How many support points there are.
    count: usize,
    units: Vec<f64>,
    /// For each coordinate, the derivative of each observation's log density.
    scores: Vec<Vec<f64>>,
}

/// One support point's columns, each with a value for each observation.
struct Component {
    /// The kernel's density over the mixture's.
    ratios: Vec<f64>,
    /// Each ratio times its observation's frequency.
    weighted_ratios: Vec<f64>,
    /// The first derivative of the kernel's log density by the point.
    by_point: Vec<f64>,
    /// The second derivative of the kernel's log density by the point.
    by_point_twice: Vec<f64>,
    /// The columns of [`Kernel::structural_derivatives`](crate::Kernel::structural_derivatives).
    structural: Vec<Vec<f64>>,
}

/// The derivatives of the kernel's log density by one structural parameter.
struct ByParameter<'a> {
    alone: &'a [f64],
    and_point: &'a [f64],
    /// By it and each parameter up to itself.
    and_parameter: &'a [Vec<f64>],
}

/// How many columns of derivatives this many structural parameters have: `3 + 4 + 5 + …`.
fn structural_columns(parameters: usize) -> usize {
    parameters * (parameters + 5) / 2
}

impl Component {
    fn new(observations: usize, parameters: usize) -> Component {
        Component {
            ratios: Vec::new(),
            weighted_ratios: vec![0.0; observations],
            by_point: vec![0.0; observations],
            by_point_twice: vec![0.0; observations],
            structural: vec![vec![0.0; observations]; structural_columns(parameters)],
        }
    }

    /// Fills every column for this point. `log_densities` are the mixture's.
    fn evaluate(&mut self, sample: Sample<'_>, point: f64, structural: &[f64], log_densities: &[f64]) {
        let Sample { kernel, frequencies } = sample;
        kernel.derivatives(
            point,
            structural,
            [&mut self.ratios, &mut self.by_point, &mut self.by_point_twice],
        );
        for (ratio, log_density) in self.ratios.iter_mut().zip(log_densities) {
            *ratio = (*ratio - log_density).max(LEAST_LOG_FACTOR);
        }
        simd_math::exp(&mut self.ratios);
        for ((weighted, ratio), frequency) in
            self.weighted_ratios.iter_mut().zip(&self.ratios).zip(frequencies)
        {
            *weighted = frequency * ratio;
        }
        if !structural.is_empty() {
            let mut columns: Vec<&mut [f64]> = self.structural.iter_mut().map(Vec::as_mut_slice).collect();
            kernel.structural_derivatives(point, structural, &mut columns);
        }
    }

    fn by_parameter(&self, a: usize) -> ByParameter<'_> {
        let columns = &self.structural[structural_columns(a)..structural_columns(a + 1)];
        ByParameter { alone: &columns[0], and_point: &columns[1], and_parameter: &columns[2..] }
    }

    /// `Σ frequency · (∂kernel/∂x)/mixture`, from the derivative of the log density by `x`.
    fn first_derivative(&self, by_x: &[f64]) -> f64 {
        dot(&self.weighted_ratios, by_x)
    }

    /// `Σ frequency · (∂²kernel/∂x∂y)/mixture`, from the derivatives of the log density.
    fn second_derivative(&self, by_x: &[f64], by_y: &[f64], by_both: &[f64]) -> f64 {
        gram(&self.weighted_ratios, &[by_x], Some(&[by_y]))[0] + dot(&self.weighted_ratios, by_both)
    }
}

impl Joint<'_> {
    fn mixture(&self, x: &[f64]) -> Mixture {
        let mut weights: Vec<f64> = x.iter().zip(&self.units).map(|(x, unit)| x * unit).collect();
        let structural = weights.split_off(2 * self.count);
        let support = weights.split_off(self.count);
        Mixture { support, weights, structural }
    }

    /// Adds the part of the point at `j` to the scores, and its second derivatives to the Hessian.
    fn add_component(&mut self, j: usize, weight: f64, component: &Component, hessian: &mut [f64]) {
        let size = self.units.len();
        let mut add = |row: usize, column: usize, value: f64| {
            hessian[row * size + column] += value;
            if row != column {
                hessian[column * size + row] += value;
            }
        };
        let Component { ratios, by_point, by_point_twice, .. } = component;
        let point = self.count + j;
        let first_parameter = 2 * self.count;

        add_product(&mut self.scores[point], weight, ratios, by_point);
        add(j, point, component.first_derivative(by_point));
        add(point, point, weight * component.second_derivative(by_point, by_point, by_point_twice));
        for a in 0..size - first_parameter {
            let parameter = first_parameter + a;
            let by_a = component.by_parameter(a);
            add_product(&mut self.scores[parameter], weight, ratios, by_a.alone);
            add(j, parameter, component.first_derivative(by_a.alone));
            add(point, parameter, weight * component.second_derivative(by_point, by_a.alone, by_a.and_point));
            for b in 0..=a {
                let by_b = component.by_parameter(b);
                let by_both = component.second_derivative(by_a.alone, by_b.alone, &by_a.and_parameter[b]);
                add(parameter, first_parameter + b, weight * by_both);
            }
        }
    }
}

impl Objective for Joint<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.sample.log_likelihood_of(&self.mixture(x))
    }

    /// The Hessian is `Σ frequency · (second derivatives of the density)/density`, less the scores' outer product.
    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let frequencies = self.sample.frequencies;
        let size = x.len();
        let mixture = self.mixture(x);
        let log_densities = self.sample.log_densities(&mixture);
        self.scores.resize_with(size, || vec![0.0; frequencies.len()]);
        for column in &mut self.scores[self.count..] {
            column.fill(0.0);
        }
        hessian.fill(0.0);

        let mut component = Component::new(frequencies.len(), mixture.structural.len());
        for j in 0..self.count {
            // A weight's score is its point's ratio, so the component borrows that column and fills it.
            component.ratios = std::mem::take(&mut self.scores[j]);
            component.evaluate(self.sample, mixture.support[j], &mixture.structural, &log_densities);
            self.add_component(j, mixture.weights[j], &component, hessian);
            self.scores[j] = std::mem::take(&mut component.ratios);
        }

        let scores: Vec<&[f64]> = self.scores.iter().map(Vec::as_slice).collect();
        let outer_product = gram(frequencies, &scores, None);
        for i in 0..size {
            gradient[i] = dot(frequencies, scores[i]) * self.units[i];
            for j in 0..size {
                let at = i * size + j;
                hessian[at] = (hessian[at] - outer_product[at]) * self.units[i] * self.units[j];
            }
        }
        // On the simplex this changes nothing, and it spares the step a cancellation.
        let total = self.sample.total();
        for slope in &mut gradient[..self.count] {
            *slope -= total;
        }
        self.sample.log_likelihood(&log_densities)
    }

    /// The weights sum to 1.
    fn constraints(&mut self, x: &[f64]) -> Vec<ConstraintValue> {
        let mut coefficients = vec![0.0; x.len()];
        coefficients[..self.count].fill(1.0);
        vec![ConstraintValue::linear(coefficients, x, 1.0)]
    }
}
