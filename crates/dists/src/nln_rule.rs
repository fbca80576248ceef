//! The trapezoid rule for the normal log-normal law, in vector lanes.
//!
//! Given the standardised log variance `y`, the raw variable `u` is normal with mean `ρ·y·e^(σy/2)`
//! and variance `(1 − ρ²)·e^(σy)`. Over the real line the rule converges geometrically.

use simd_math::{Lanes, vectorize};

use crate::normal::LN_ROOT_TAU;
use crate::table::interpolate;

/// The most nodes on each side of zero. Only a parameter far outside any fit's range asks for more.
const MOST_NODES: f64 = 4000.0;
/// The integrand's peak is sought at `y = 1.5ᵏ − 1`: finely near zero, and coarsely far from it.
const PROBE_GROWTH: f64 = 1.5;
/// This many probes reach `y = 85`, which is past the peak for any return of interest.
const PROBES: i32 = 12;
/// The peak's squared distance from zero is capped at this, so that the range stays finite.
const GREATEST_SQUARED_RADIUS: f64 = 1e6;
/// Where `y²` is this much more than at the peak, the integrand has fallen by `e⁻²⁸`, or under 1e-12.
const SQUARED_MARGIN: f64 = 56.0;
/// The bulk of `y` reaches this far, so the step must suit it even where the peak is nearer.
const LEAST_RADIUS: f64 = 3.0;
/// The step, in widths of the integrand's peak, that gives about ten digits.
const STEP_IN_WIDTHS: f64 = 0.65;

/// Evenly spaced values of `y`, around zero.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    /// How far `y` matters, on each side.
    pub(crate) range: f64,
    pub(crate) step: f64,
}

impl Rule {
    /// A rule that gives about ten digits, for `|u|` up to `size`.
    pub(crate) fn new(size: f64, sigma: f64, rho: f64) -> Rule {
        let precision = 1.0 / (1.0 - rho * rho);
        // No `y` matters whose own square is much more than the least of `y² + shock²`.
        let mut squared_radius = GREATEST_SQUARED_RADIUS;
        for k in 0..PROBES {
            let y = PROBE_GROWTH.powi(k) - 1.0;
            let deviation = size * (-0.5 * sigma * y).exp() + (rho * y).abs();
            squared_radius = squared_radius.min(y * y + precision * deviation.powi(2));
        }
        let radius = squared_radius.sqrt();
        let range = (radius * radius + SQUARED_MARGIN).sqrt() + 0.5 * sigma;
        let steepness = rho.abs() + 0.5 * sigma * (1.0 + rho.abs()) * radius.max(LEAST_RADIUS);
        let step = STEP_IN_WIDTHS / (1.0 + precision * steepness * steepness).sqrt();
        Rule { range, step: step.max(range / MOST_NODES) }
    }

    pub(crate) fn nodes(self) -> impl Iterator<Item = f64> {
        let count = (self.range / self.step).ceil() as i32;
        (-count..=count).map(move |k| f64::from(k) * self.step)
    }
}

/// What a node's term needs that does not depend on `u`.
struct Node {
    y: f64,
    /// `e^(−σy/2)`, which takes `u` to `ε`.
    shrink: f64,
    /// The log of `shrink` times the density of `y`, but for a constant.
    ln_weight: f64,
}

/// The log density of `u` as a primitive of the formula engine, with shape `[σ, ρ]`.
pub(crate) fn ln_density(u: &[f64], shape: [f64; 2], out: &mut [&mut [f64]], memo: &mut Vec<f64>) {
    let [sigma, rho] = shape;
    // About half the spread of the narrowest normal that has much weight: the one at `y = −3`.
    let unit = 0.5 * (-1.5 * sigma).exp() * (1.0 - rho * rho).sqrt();
    interpolate(&|u, out| by_rule(u, shape, out), unit, u, out, memo);
}

/// Fills `out` with the log density and, if it has more columns, the derivatives by `u`, `σ` and `ρ`.
///
/// The density is `Σ exp(ℓ)` over the nodes, where `ℓ = ln_weight − p·d²/2`, `d = u·shrink − ρ·y` and
/// `p = 1/(1 − ρ²)`. Weighted by those terms, the log density's gradient is the mean of `ℓ′`, and its Hessian
/// is the mean of `ℓ′·ℓ′ᵀ + ℓ″`, less the gradient times its transpose.
fn by_rule(u: &[f64], [sigma, rho]: [f64; 2], out: &mut [&mut [f64]]) {
    let rule = Rule::new(u.iter().fold(0.0, |size, u| u.abs().max(size)), sigma, rho);
    let node = |y: f64| Node { y, shrink: (-0.5 * sigma * y).exp(), ln_weight: -0.5 * y * (y + sigma) };
    let nodes: Vec<Node> = rule.nodes().map(node).collect();
    let p = 1.0 / (1.0 - rho * rho);
    let constant = rule.step.ln() + 0.5 * p.ln() - 2.0 * LN_ROOT_TAU;
    vectorize!(|zero| for at in zero.offsets(u.len()) {
        let u = zero.load(u, at);
        let mut peak = zero.splat(f64::NEG_INFINITY);
        for &Node { y, shrink, ln_weight } in &nodes {
            let d = u * shrink - rho * y;
            peak = (d * d * (-0.5 * p) + ln_weight).at_least(peak);
        }
        // The total, then the sums of the first and second derivatives of each term.
        let mut sums = [zero; 10];
        for &Node { y, shrink, ln_weight } in &nodes {
            let v = u * shrink;
            let d = v - rho * y;
            let term = Lanes::exp(d * d * (-0.5 * p) + ln_weight - peak);
            sums[0] = sums[0] + term;
            if out.len() == 1 {
                continue;
            }
            let by_u = d * (-p * shrink);
            let by_sigma = d * v * (0.5 * p * y) - 0.5 * y;
            let by_rho = d * (d * (-rho * p * p) + p * y) + rho * p;
            let cross = d * (2.0 * rho * p * p) - p * y;
            let rho_curvature = d * (d * (-p * p * (1.0 + 4.0 * rho * rho * p)) + 4.0 * rho * p * p * y);
            let terms = [
                by_u,
                by_sigma,
                by_rho,
                by_u * by_u - p * shrink * shrink,
                by_u.fma(by_sigma, (v + d) * (0.5 * p * shrink * y)),
                by_u.fma(by_rho, cross * -shrink),
                by_sigma.fma(by_sigma, v * (v + d) * (-0.25 * p * y * y)),
                by_sigma.fma(by_rho, v * cross * (0.5 * y)),
                by_rho.fma(by_rho, rho_curvature + p * (1.0 + 2.0 * rho * rho * p - y * y)),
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
            // Each second derivative's column, and those of the two first derivatives that it pairs.
            for (i, a, b) in [(4, 1, 1), (5, 1, 2), (6, 1, 3), (7, 2, 2), (8, 2, 3), (9, 3, 3)] {
                (sums[i] * inverse - sums[a] * sums[b]).store(out[i], at);
            }
        }
    });
}
