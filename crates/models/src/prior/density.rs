//! A prior's log density in the coordinates that an estimator moves.

use std::f64::consts::{PI, TAU};

use newton::linear::{Cholesky, product};
use statrs::function::gamma::ln_gamma;

use super::belief::Belief;
use super::choice::PriorSummary;

/// Independent blocks. Each parameter in one moves on its belief's scale, so the density needs no change of variable.
#[derive(Clone, Debug)]
pub(crate) struct PriorDensity {
    pub(super) blocks: Vec<Block>,
    pub(crate) summary: PriorSummary,
}

/// A normal or t law for some coordinates.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) places: Vec<usize>,
    centre: Vec<f64>,
    /// The inverse of the covariance, by rows.
    precision: Vec<f64>,
    degrees_of_freedom: Option<f64>,
    /// The log density at the centre.
    height: f64,
}

impl Block {
    /// What a belief says of its terms `kept`, which stand at `places`, with its spreads times `width`.
    pub(super) fn new(belief: &Belief, kept: &[usize], places: Vec<usize>, width: f64) -> Block {
        let size = kept.len();
        let covariance = belief.covariance(kept).into_iter().map(|entry| entry * width * width).collect();
        let factor = Cholesky::new(covariance, size);
        let mut precision = Vec::new();
        let mut half_log_determinant = 0.0;
        for i in 0..size {
            let mut unit: Vec<f64> = (0..size).map(|j| f64::from(i == j)).collect();
            half_log_determinant += factor.times(&unit)[i].ln();
            factor.solve(&mut unit);
            precision.extend(unit);
        }
        let half = 0.5 * size as f64;
        let constant = match belief.degrees_of_freedom {
            Some(count) => ln_gamma(0.5 * count + half) - ln_gamma(0.5 * count) - half * (count * PI).ln(),
            None => -half * TAU.ln(),
        };
        Block {
            places,
            centre: kept.iter().map(|&i| belief.terms[i].scale.coordinate(belief.terms[i].centre)).collect(),
            precision,
            degrees_of_freedom: belief.degrees_of_freedom,
            height: constant - half_log_determinant,
        }
    }

    /// The precision times the gap from the centre, and the squared Mahalanobis distance.
    fn pull(&self, x: &[f64]) -> (Vec<f64>, f64) {
        let gap: Vec<f64> = self.places.iter().zip(&self.centre).map(|(&i, centre)| x[i] - centre).collect();
        let pull = product(&self.precision, &gap);
        let distance = simd_math::dot(&gap, &pull);
        (pull, distance)
    }

    /// The log density at a squared distance, and its first two derivatives by that.
    fn profile(&self, distance: f64) -> [f64; 3] {
        let Some(count) = self.degrees_of_freedom else { return [self.height - 0.5 * distance, -0.5, 0.0] };
        let power = 0.5 * (count + self.places.len() as f64);
        let slope = -power / (count + distance);
        [self.height - power * (distance / count).ln_1p(), slope, -slope / (count + distance)]
    }
}

impl PriorDensity {
    /// The log density.
    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        self.blocks.iter().map(|block| block.profile(block.pull(x).1)[0]).sum()
    }

    /// Adds its gradient and its Hessian, and returns its value.
    pub(crate) fn add_derivatives(&self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let mut total = 0.0;
        for block in &self.blocks {
            let (pull, distance) = block.pull(x);
            let [value, slope, curvature] = block.profile(distance);
            total += value;
            for (row, &i) in block.places.iter().enumerate() {
                gradient[i] += 2.0 * slope * pull[row];
                for (column, &j) in block.places.iter().enumerate() {
                    let precision = block.precision[row * pull.len() + column];
                    hessian[i * x.len() + j] +=
                        2.0 * slope * precision + 4.0 * curvature * pull[row] * pull[column];
                }
            }
        }
        total
    }

    /// Adds what the prior knows near `x` to an information matrix. Unlike minus the Hessian, it is never negative.
    pub(crate) fn add_information(&self, x: &[f64], information: &mut [f64]) {
        for block in &self.blocks {
            let [_, slope, _] = block.profile(block.pull(x).1);
            for (&i, row) in block.places.iter().zip(block.precision.chunks(block.places.len())) {
                for (&j, precision) in block.places.iter().zip(row) {
                    information[i * x.len() + j] -= 2.0 * slope * precision;
                }
            }
        }
    }

    /// Moves the coordinates that it covers to its centre.
    pub(crate) fn move_to_centre(&self, x: &mut [f64]) {
        for block in &self.blocks {
            for (&i, &centre) in block.places.iter().zip(&block.centre) {
                x[i] = centre;
            }
        }
    }

    pub(crate) fn covers(&self, place: usize) -> bool {
        self.blocks.iter().any(|block| block.places.contains(&place))
    }

    /// How many spreads `x` lies from the centre, in root mean square over the block in which that is largest.
    pub(crate) fn surprise(&self, x: &[f64]) -> f64 {
        self.blocks
            .iter()
            .map(|block| (block.pull(x).1 / block.places.len() as f64).sqrt())
            .fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use garch_core::Scale;

    use super::*;

    #[test]
    fn derivatives_match_finite_differences() {
        const STEP: f64 = 1e-5;
        let normal = Belief::new()
            .about("a", Scale::Log, 0.5, 0.4)
            .about("b", Scale::Linear, 1.0, 2.0)
            .correlations(&[0.7]);
        for belief in [normal.clone(), normal.degrees_of_freedom(3.0)] {
            let summary = PriorSummary { name: String::new(), parameters: Vec::new() };
            let density =
                PriorDensity { blocks: vec![Block::new(&belief, &[0, 1], vec![2, 0], 1.5)], summary };
            let derivatives = |x: &[f64]| {
                let (mut gradient, mut hessian) = ([0.0; 3], [0.0; 9]);
                (density.add_derivatives(x, &mut gradient, &mut hessian), gradient, hessian)
            };
            let x = [-0.8, 5.0, 0.3];
            let (value, gradient, hessian) = derivatives(&x);
            assert_eq!(value, density.value(&x));
            for i in 0..3 {
                let [above, below] = [STEP, -STEP].map(|step| {
                    let mut moved = x;
                    moved[i] += step;
                    derivatives(&moved)
                });
                assert_abs_diff_eq!(gradient[i], (above.0 - below.0) / (2.0 * STEP), epsilon = 1e-7);
                for j in 0..3 {
                    assert_abs_diff_eq!(
                        hessian[3 * i + j],
                        (above.1[j] - below.1[j]) / (2.0 * STEP),
                        epsilon = 1e-7
                    );
                }
            }
        }
    }
}
