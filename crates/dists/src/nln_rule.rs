//! The trapezoid rule for the NLN law, in vector lanes.
//!
//! Given the standardised log variance `y`, the raw variable `u` is normal with mean `ρ·y·e^(σy/2)`
//! and variance `(1 − ρ²)·e^(σy)`. Over the real line the rule converges geometrically.

use simd_math::{Lanes, vectorize};

use crate::normal::LN_ROOT_TAU;
use crate::table::interpolate;

/// Only a parameter far outside any fit's range asks for more.
const MOST_NODES: f64 = 4000.0;

/// How far `y` matters, and a step fine enough for about ten digits, for `|u|` up to `size`.
pub(crate) fn range_and_step(size: f64, sigma: f64, rho: f64) -> (f64, f64) {
    let precision = 1.0 / (1.0 - rho * rho);
    // No `y` matters whose own square is much more than the least of `y² + shock²`.
    let cost = |y: f64| y * y + precision * (size * (-0.5 * sigma * y).exp() + (rho * y).abs()).powi(2);
    let radius = (0..12).map(|k| cost(1.5f64.powi(k) - 1.0)).fold(f64::INFINITY, f64::min).min(1e6).sqrt();
    let range = (radius * radius + 56.0).sqrt() + 0.5 * sigma;
    let steepness = rho.abs() + 0.5 * sigma * (1.0 + rho.abs()) * radius.max(3.0);
    (range, (0.65 / (1.0 + precision * steepness * steepness).sqrt()).max(range / MOST_NODES))
}

/// The step and the nodes.
pub(crate) fn nodes(size: f64, sigma: f64, rho: f64) -> (f64, impl Iterator<Item = f64>) {
    let (range, step) = range_and_step(size, sigma, rho);
    let count = (range / step).ceil() as i32;
    (step, (-count..=count).map(move |k| f64::from(k) * step))
}

/// The log density of `u` as a primitive of the formula engine, with shape `[σ, ρ]`.
pub(crate) fn ln_density(u: &[f64], shape: [f64; 2], out: &mut [&mut [f64]], memo: &mut Vec<f64>) {
    // About the spread of the narrowest normal that has much weight.
    let unit = 0.5 * (-1.5 * shape[0]).exp() * (1.0 - shape[1] * shape[1]).sqrt();
    interpolate(&|u, out| by_rule(u, shape, out), unit, u, out, memo);
}

fn by_rule(u: &[f64], [sigma, rho]: [f64; 2], out: &mut [&mut [f64]]) {
    let (step, nodes) = nodes(u.iter().fold(0.0, |size, u| u.abs().max(size)), sigma, rho);
    let nodes: Vec<[f64; 3]> = nodes.map(|y| [y, (-0.5 * sigma * y).exp(), -0.5 * y * (y + sigma)]).collect();
    let p = 1.0 / (1.0 - rho * rho);
    let constant = step.ln() + 0.5 * p.ln() - 2.0 * LN_ROOT_TAU;
    vectorize!(|zero| for at in zero.offsets(u.len()) {
        let u = zero.load(u, at);
        let mut peak = zero.splat(f64::NEG_INFINITY);
        for &[y, shrink, prior] in &nodes {
            let d = u * shrink - rho * y;
            peak = (d * d * (-0.5 * p) + prior).at_least(peak);
        }
        // The total, then the sums of the first and second derivatives of each term.
        let mut sums = [zero; 10];
        for &[y, shrink, prior] in &nodes {
            let v = u * shrink;
            let d = v - rho * y;
            let term = Lanes::exp(d * d * (-0.5 * p) + prior - peak);
            sums[0] = sums[0] + term;
            if out.len() == 1 {
                continue;
            }
            let by_u = d * (-p * shrink);
            let by_sigma = d * v * (0.5 * p * y) - 0.5 * y;
            let by_rho = d * (d * (-rho * p * p) + p * y) + rho * p;
            let cross = d * (2.0 * rho * p * p) - p * y;
            let bend = d * (d * (-p * p * (1.0 + 4.0 * rho * rho * p)) + 4.0 * rho * p * p * y);
            let terms = [
                by_u,
                by_sigma,
                by_rho,
                by_u * by_u - p * shrink * shrink,
                by_u.fma(by_sigma, (v + d) * (0.5 * p * shrink * y)),
                by_u.fma(by_rho, cross * -shrink),
                by_sigma.fma(by_sigma, v * (v + d) * (-0.25 * p * y * y)),
                by_sigma.fma(by_rho, v * cross * (0.5 * y)),
                by_rho.fma(by_rho, bend + p * (1.0 + 2.0 * rho * rho * p - y * y)),
            ];
            for i in 0..9 {
                sums[i + 1] = term.fma(terms[i], sums[i + 1]);
            }
        }
        (Lanes::ln(sums[0]) + peak + constant).store(out[0], at);
        if out.len() > 1 {
            let inverse = zero.splat(1.0) / sums[0];
            for i in 1..4 {
                sums[i] = sums[i] * inverse;
                sums[i].store(out[i], at);
            }
            for (i, a, b) in [(4, 1, 1), (5, 1, 2), (6, 1, 3), (7, 2, 2), (8, 2, 3), (9, 3, 3)] {
                (sums[i] * inverse - sums[a] * sums[b]).store(out[i], at);
            }
        }
    });
}
