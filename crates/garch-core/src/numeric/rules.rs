//! Fixed rules that stand a few weighted shocks in for a law.

use crate::{Predictive, Real};

/// A negative shock, zero and a positive shock, each with its weight. They give the exact mean of any
/// continuous function that is a quadratic on each side of zero, as most news is.
///
/// `whole` holds `E |z|` and `E z²`, and `below` the parts of them that come from negative `z`.
///
/// ```
/// // A law that is symmetric, with a mean size of 0.8 and a variance of 1.
/// let rule = garch_core::numeric::three_point_rule([0.8, 1.0], [0.4, 0.5]);
/// let variance: f64 = rule.iter().map(|(z, weight)| weight * z * z).sum();
/// assert!((variance - 1.0).abs() < 1e-12);
/// ```
pub fn three_point_rule<R: Real>(whole: [R; 2], below: [R; 2]) -> [(R, R); 3] {
    /// Keeps a side with no mass from dividing by zero.
    const TINY: f64 = 1e-30;
    let side = |first: R, second: R| (second / (first + TINY), first * first / (second + TINY));
    let (left, left_weight) = side(below[0], below[1]);
    let (right, right_weight) = side(whole[0] - below[0], whole[1] - below[1]);
    [(-left, left_weight), (left.constant(0.0), -left_weight - right_weight + 1.0), (right, right_weight)]
}

/// Shocks and their probabilities, by the midpoint rule in `asinh z` with this step. They reach to
/// about ±550.
///
/// ```
/// #[derive(Debug)]
/// struct Normal;
///
/// impl garch_core::Predictive for Normal {
///     fn ln_pdf(&self, x: f64) -> f64 {
///         -0.5 * (x * x + std::f64::consts::TAU.ln())
///     }
/// }
///
/// let kurtosis: f64 = garch_core::numeric::midpoint_rule(&Normal, 0.1).map(|(z, mass)| mass * z.powi(4)).sum();
/// assert!((kurtosis - 3.0).abs() < 1e-9);
/// ```
pub fn midpoint_rule(law: &dyn Predictive, step: f64) -> impl Iterator<Item = (f64, f64)> {
    /// In `asinh z`. Beyond it, a law with a variance has next to no mass.
    const REACH: f64 = 7.0;
    let count = (REACH / step).round() as i32;
    (-count..count).map(move |k| {
        let t = (f64::from(k) + 0.5) * step;
        (t.sinh(), step * t.cosh() * law.pdf(t.sinh()))
    })
}

/// A fine rule for a law, less the [`three_point_rule`] with the same moments. It sums to zero over a
/// function for which those three points are exact, and to their error over any other.
///
/// ```
/// #[derive(Debug)]
/// struct Normal;
///
/// impl garch_core::Predictive for Normal {
///     fn ln_pdf(&self, x: f64) -> f64 {
///         -0.5 * (x * x + std::f64::consts::TAU.ln())
///     }
/// }
///
/// let rule = garch_core::numeric::remainder_rule(&Normal);
/// let missed = |power: i32| rule.iter().map(|(z, weight)| weight * z.powi(power)).sum::<f64>();
/// assert!(missed(2).abs() < 1e-12 && missed(4) > 1.0);
/// ```
pub fn remainder_rule(law: &dyn Predictive) -> Vec<(f64, f64)> {
    /// Fine enough that a kink in the function costs only about its square.
    const STEP: f64 = 0.02;
    let mut rule: Vec<(f64, f64)> = midpoint_rule(law, STEP).filter(|point| point.1 > 0.0).collect();
    let moment = |power: i32, below: bool| -> f64 {
        rule.iter().filter(|point| !below || point.0 < 0.0).map(|(z, mass)| mass * z.abs().powi(power)).sum()
    };
    let missing_mass = 1.0 - moment(0, false);
    let three = three_point_rule([moment(1, false), moment(2, false)], [moment(1, true), moment(2, true)]);
    rule.push((0.0, missing_mass));
    rule.extend(three.map(|(z, weight)| (z, -weight)));
    rule
}
