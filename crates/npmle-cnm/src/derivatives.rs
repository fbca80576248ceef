//! The log-likelihood's derivatives by the weights, the support points and the structural parameters.

use simd_math::{Lanes, add_product, dot, gram, vectorize};

use crate::mixture::Mixture;
use crate::sample::{Block, Densities, Sample};
use crate::tuning::LEAST_LOG_FACTOR;

/// The log-likelihood to second order. Its coordinates are the weights, then the points, then the structural
/// parameters, which the points [follow](Sample::follow).
pub(crate) struct Derivatives {
    pub(crate) value: f64,
    /// The slope by each weight is less the total frequency. On the simplex that changes nothing, and it spares a
    /// step a cancellation.
    pub(crate) gradient: Vec<f64>,
    /// By rows.
    pub(crate) hessian: Vec<f64>,
}

/// The memory for one block's work.
struct Room {
    component: Component,
    /// For each coordinate, the derivative of each observation's log density.
    scores: Vec<Vec<f64>>,
}

impl Derivatives {
    /// The Hessian is `Σ frequency · (second derivatives of the density)/density`, less the scores' outer product.
    pub(crate) fn at(sample: &Sample<'_>, mixture: &Mixture) -> Derivatives {
        let count = mixture.support.len();
        let size = 2 * count + mixture.structural.len();
        let mut sum = Derivatives { value: 0.0, gradient: vec![0.0; size], hessian: vec![0.0; size * size] };
        let mut room =
            Room { component: Component::new(mixture.structural.len()), scores: vec![Vec::new(); size] };
        let atoms = mixture.sorted_atoms();
        for block in &sample.blocks {
            let densities = block.densities(&atoms, &mixture.structural);
            sum.value += block.log_likelihood(&densities);
            sum.add_block(block, &densities, mixture, &mut room);
        }
        for slope in &mut sum.gradient[..count] {
            *slope -= sample.total;
        }
        let following: Vec<usize> = (0..count).filter(|&j| sample.null != Some(mixture.support[j])).collect();
        for (a, &drift) in sample.drifts.iter().enumerate() {
            for j in &following {
                sum.tie(2 * count + a, count + j, drift);
            }
        }
        sum
    }

    /// Makes a change in the coordinate `leader` also move `follower`, at this rate.
    fn tie(&mut self, leader: usize, follower: usize, rate: f64) {
        let size = self.gradient.len();
        self.gradient[leader] += rate * self.gradient[follower];
        for row in self.hessian.chunks_mut(size) {
            row[leader] += rate * row[follower];
        }
        for column in 0..size {
            self.hessian[leader * size + column] += rate * self.hessian[follower * size + column];
        }
    }

    fn add_block(&mut self, block: &Block<'_>, densities: &Densities, mixture: &Mixture, room: &mut Room) {
        let Room { component, scores } = room;
        let count = mixture.support.len();
        let size = self.gradient.len();
        let reached: Vec<usize> = (0..count).filter(|&j| densities.reaches(mixture.support[j])).collect();
        let points = reached.iter().map(|j| count + j);
        let coordinates: Vec<usize> = reached.iter().copied().chain(points).chain(2 * count..size).collect();
        for &i in &coordinates {
            scores[i].clear();
            scores[i].resize(block.len(), 0.0);
        }
        for &j in &reached {
            component.evaluate(block, mixture.support[j], &mixture.structural, &densities.logs);
            self.add_component(mixture, j, component, scores);
        }

        let columns: Vec<&[f64]> = coordinates.iter().map(|&i| &scores[i][..]).collect();
        let outer_product = gram(block.frequencies, &columns, None);
        for (a, &i) in coordinates.iter().enumerate() {
            self.gradient[i] += dot(block.frequencies, columns[a]);
            for (&j, product) in coordinates.iter().zip(&outer_product[a * columns.len()..]) {
                self.hessian[i * size + j] -= product;
            }
        }
    }

    /// Adds the part of the point at `j` to the scores, and its second derivatives to the Hessian.
    fn add_component(&mut self, mixture: &Mixture, j: usize, component: &Component, scores: &mut [Vec<f64>]) {
        let size = self.gradient.len();
        let mut add = |row: usize, column: usize, value: f64| {
            self.hessian[row * size + column] += value;
            if row != column {
                self.hessian[column * size + row] += value;
            }
        };
        let Component { ratios, by_point, by_point_twice, .. } = component;
        let weight = mixture.weights[j];
        let point = mixture.support.len() + j;
        let first_parameter = 2 * mixture.support.len();

        scores[j].copy_from_slice(ratios);
        add_product(&mut scores[point], weight, ratios, by_point);
        add(j, point, component.first_derivative(by_point));
        add(point, point, weight * component.second_derivative(by_point, by_point, by_point_twice));
        for a in 0..size - first_parameter {
            let parameter = first_parameter + a;
            let by_a = component.by_parameter(a);
            add_product(&mut scores[parameter], weight, ratios, by_a.alone);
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

/// One support point's columns, each with a value for each observation.
#[derive(Default)]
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
    fn new(parameters: usize) -> Component {
        Component { structural: vec![Vec::new(); structural_columns(parameters)], ..Component::default() }
    }

    /// Fills every column for this point. `log_densities` are the mixture's.
    fn evaluate(&mut self, block: &Block<'_>, point: f64, structural: &[f64], log_densities: &[f64]) {
        let Block { kernel, frequencies, .. } = block;
        let Component { ratios, weighted_ratios, by_point, by_point_twice, structural: by_structural } = self;
        for column in
            [&mut *ratios, weighted_ratios, by_point, by_point_twice].into_iter().chain(by_structural)
        {
            column.resize(block.len(), 0.0);
        }
        kernel.derivatives(point, structural, [ratios, by_point, by_point_twice]);
        vectorize!(|zero| for at in zero.offsets(frequencies.len()) {
            let log_ratio = zero.load(ratios, at) - zero.load(log_densities, at);
            let ratio = Lanes::exp(log_ratio.at_least(zero.splat(LEAST_LOG_FACTOR)));
            ratio.store(ratios, at);
            (ratio * zero.load(frequencies, at)).store(weighted_ratios, at);
        });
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
