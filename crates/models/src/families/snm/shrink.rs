//! The mixing law's posterior mode, under a Dirichlet prior that is centred on a fitted t law.
//!
//! A t law is a scale mixture of normals. The prior's weight on each scale acts as that many further returns whose scale
//! is known. So the posterior mode is the maximum likelihood estimate for a longer sample, which CNM finds and certifies.

use std::f64::consts::TAU;

use dists::{Predictive, ScaleMixture, StudentT};
use newton::linear::Cholesky;
use npmle_cnm::{Likelihoods, Status};

use super::settings::Snm;
use crate::error::Error;
use crate::model::member_fit::{MemberFit, Shrinkage};
use crate::model::shrunk_law::ShrunkLaw;

/// The grid's step in the log of the scale. Sums over it give a t's density to about a thousandth.
const STEP: f64 = 0.3;
/// The grid goes on beyond the largest shock for as long as a scale holds this share of the t's variance.
const LEAST_VARIANCE_SHARE: f64 = 1e-5;
/// It goes no further than this for that reason.
const WIDEST_SCALE: f64 = 1e3;
/// A weight of fewer returns than this is lost in rounding.
const LEAST_COUNT: f64 = 1e-6;
/// A narrow scale with less weight than this changes no density, and is dropped.
const LEAST_WEIGHT: f64 = 1e-10;
/// A wide one alone gives the density far out, and is kept down to this.
const LEAST_TAIL_WEIGHT: f64 = 1e-100;
/// No shock counts for more than this size in the weights. One bad tick would otherwise give a vast scale a day's weight,
/// and with it most of the law's variance and of its expected shortfall.
const LARGEST_SHOCK: f64 = 10.0;
/// Beyond this shape the t's mixing law is narrower than the grid can show, and is given this shape's width.
const GREATEST_SHAPE: f64 = 1e3;

/// A fit with t shocks, with its law replaced by the shrunk mixture.
pub(crate) fn shrink_law(fit: MemberFit, snm: &Snm, worth: f64) -> Result<MemberFit, Error> {
    let values = fit.opening.laws[0].values();
    let student = StudentT::new(values[0])?;
    let skewing = Skewing::new(&student, values.get(1).copied());
    let shocks = fit.shocks();
    let points: Vec<f64> = shocks.iter().map(|&z| skewing.undo(z)).collect();
    let largest = points.iter().fold(0.0, |largest: f64, point| largest.max(point.abs()));
    let (scales, prior) = mixing_law_of_t(values[0].min(GREATEST_SHAPE), snm.min_scale, largest);
    let counts: Vec<f64> = prior.iter().map(|weight| worth * weight).collect();

    let capped: Vec<f64> = points.iter().map(|point| point.abs().min(LARGEST_SHOCK)).collect();
    let columns: Vec<Vec<f64>> = scales.iter().map(|&scale| normal_densities(&capped, scale)).collect();
    let (weights, max_gradient) = posterior_mode(&columns, &counts)?;
    let mut densities = vec![0.0; points.len()];
    for (column, &weight) in columns.iter().zip(&weights) {
        simd_math::add_scaled(&mut densities, weight, column);
    }
    let free = effective_parameters(&columns, &densities, &weights, &counts);

    let is_needed =
        |&(scale, weight): &(f64, f64)| weight > if scale > 1.0 { LEAST_TAIL_WEIGHT } else { LEAST_WEIGHT };
    let (scales, weights): (Vec<f64>, Vec<f64>) = scales.into_iter().zip(weights).filter(is_needed).unzip();
    let mixture = ScaleMixture::with_skew(&scales, &weights, skewing.skew)?;
    // The mixture was brought to variance 1, which this undoes.
    let scale = scales[0] / mixture.scales()[0] / skewing.deviation;
    let law = ShrunkLaw::new(mixture, -skewing.mean / skewing.deviation, scale, worth)?;
    let mut gain = 0.0;
    for ((&z, &point), density) in shocks.iter().zip(&points).zip(densities) {
        gain += if point.abs() > LARGEST_SHOCK {
            law.ln_pdf(z) - fit.opening.laws[0].ln_pdf(z)
        } else {
            density.ln() - student.ln_pdf(point)
        };
    }
    Ok(fit.with_shrunk_law(law, Shrinkage { gain, free, max_gradient }))
}

/// How Fernández and Steel's skewing made a shock from a symmetric t.
struct Skewing {
    skew: Option<f64>,
    /// The mean and the standard deviation that it gave, before they were brought to 0 and 1.
    mean: f64,
    deviation: f64,
}

impl Skewing {
    fn new(student: &StudentT, skew: Option<f64>) -> Skewing {
        let stretch = skew.unwrap_or(1.0);
        let mean_size = -2.0 * student.partial_mean(0.0).unwrap_or(0.0);
        let mean = mean_size * (stretch - stretch.recip());
        Skewing { skew, mean, deviation: (stretch.powi(2) + stretch.powi(-2) - 1.0 - mean * mean).sqrt() }
    }

    /// The point of the symmetric law that a shock came from.
    fn undo(&self, z: f64) -> f64 {
        let stretch = self.skew.unwrap_or(1.0);
        let skewed = self.mean + self.deviation * z;
        if skewed < 0.0 { skewed * stretch } else { skewed / stretch }
    }
}

/// A grid of scales from the floor to beyond the largest shock, and the weights that a t of variance 1 gives them. Its
/// squared scale is inverse gamma.
fn mixing_law_of_t(shape: f64, floor: f64, largest: f64) -> (Vec<f64>, Vec<f64>) {
    // The grid passes through the mode of the log of the scale, where the weight is taken as 1.
    let mode = (1.0 - 2.0 / shape).sqrt();
    let mut scales = Vec::new();
    let mut weights = Vec::new();
    for k in (floor.ln() / STEP).ceil() as i32.. {
        let log = STEP * f64::from(k);
        let scale = mode * log.exp();
        let weight = (-shape * (log + 0.5 * (-2.0 * log).exp_m1())).exp();
        scales.push(scale);
        weights.push(weight);
        let holds_variance = weight * scale * scale > LEAST_VARIANCE_SHARE && scale < WIDEST_SCALE;
        if k > 0 && scale > largest && !holds_variance {
            break;
        }
    }
    let total = simd_math::sum(&weights);
    (scales, weights.into_iter().map(|weight| weight / total).collect())
}

fn normal_densities(points: &[f64], scale: f64) -> Vec<f64> {
    let constant = -(scale * TAU.sqrt()).ln();
    let rate = -0.5 / (scale * scale);
    let mut densities: Vec<f64> = points.iter().map(|point| constant + rate * point * point).collect();
    simd_math::exp(&mut densities);
    densities
}

/// The weights, and the most that any others could add to the log posterior.
fn posterior_mode(columns: &[Vec<f64>], counts: &[f64]) -> Result<(Vec<f64>, f64), Error> {
    let width = columns.len();
    let days = columns[0].len();
    let mut rows = Vec::with_capacity((days + width) * width);
    for t in 0..days {
        rows.extend(columns.iter().map(|column| column[t]));
    }
    let mut frequencies = vec![1.0; days];
    for (j, &count) in counts.iter().enumerate().filter(|(_, count)| **count > LEAST_COUNT) {
        rows.extend((0..width).map(|other| f64::from(other == j)));
        frequencies.push(count);
    }
    let start: Vec<f64> = counts.iter().map(|&count| if count > LEAST_COUNT { count } else { 0.0 }).collect();
    let solve = || Ok(Likelihoods::new(&rows, width)?.frequencies(&frequencies)?.start(&start)?.solve());
    let found =
        solve().map_err(|error: npmle_cnm::Error| Error::invalid(format!("the mixing law: {error}")))?;
    if found.status != Status::Converged {
        return Err(Error::failed("the mixing law's weights did not converge"));
    }
    // At the mode no weight is below the prior's own share. That restores the far tail, which the solver cannot resolve.
    let total = simd_math::sum(&frequencies);
    let weights = found.weights.iter().zip(counts).map(|(weight, count)| weight.max(count / total)).collect();
    Ok((weights, found.max_gradient))
}

/// How many of the weights the sample decided, and not the prior: the trace of the sample's share of the information.
fn effective_parameters(columns: &[Vec<f64>], densities: &[f64], weights: &[f64], counts: &[f64]) -> f64 {
    /// Keeps the information invertible where two scales that have no prior are alike.
    const RIDGE: f64 = 1e-6;
    let used: Vec<usize> =
        (0..weights.len()).filter(|&j| weights[j] * densities.len() as f64 > LEAST_COUNT).collect();
    let size = used.len();
    let precisions: Vec<f64> = densities.iter().map(|density| density.powi(-2)).collect();
    let used_columns: Vec<&[f64]> = used.iter().map(|&j| &columns[j][..]).collect();
    // The information is about the log of each weight, in which the prior's is its count.
    let mut of_sample = simd_math::gram(&precisions, &used_columns, None);
    for (i, entry) in of_sample.iter_mut().enumerate() {
        *entry *= weights[used[i / size]] * weights[used[i % size]];
    }
    let mut whole = of_sample.clone();
    for (i, &j) in used.iter().enumerate() {
        whole[i * size + i] += counts[j] + RIDGE;
    }
    let factor = Cholesky::new(whole, size);
    let mut trace = 0.0;
    for (i, row) in of_sample.chunks_mut(size).enumerate() {
        factor.solve(row);
        trace += row[i];
    }
    // One direction only changes the weights' sum.
    let days = densities.len() as f64;
    (trace - days / (days + simd_math::sum(counts))).max(0.0)
}
